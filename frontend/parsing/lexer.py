"""Source text to tokens. Nested comments and quoted strings are beyond lark's own lexers.

A token's kind is its text for keywords and punctuation, and the grammar's terminal name otherwise.
"""

from __future__ import annotations

import re
import unicodedata

from mlc.frontend.base.diagnostics import CompileError, Label, Unfinished, unsupported
from mlc.frontend.base.source import Attributes, Directives, Span, readable

Token = tuple[str, object, int, int]  # kind, value, start, end

MAX_NESTING = 10_000
_LONGEST_LINE_NUMBER = 18  # digits

END = "$END"
ERROR = "$ERROR"  # its value is the CompileError
BROKEN = "BROKEN"

_KEYWORDS = """and as assert begin do done downto else end exception external false for fun function functor if in
    include lazy let match module mutable nonrec of open private rec sig struct then to true try type val when while
    with _ class constraint inherit initializer method new object virtual"""
_WORD_OPERATORS = "mod land lor lxor lsl lsr asr or"
_WORD_KINDS = {word: word for word in _KEYWORDS.split()} | dict.fromkeys(_WORD_OPERATORS.split(), "INFIX")
KEYWORDS = frozenset(_WORD_KINDS)
_OWN_KIND = {"=", "*", "+", "+.", "-", "-.", "|", "->", "<-", "<", ">", "&", ":=", "+=", "~", "?"}

_OPERATOR_CHAR = r"[!$%&*+\-./:<=>?@^|~]"
_ESCAPE = r"""\\(?:[\\"'ntbr ]|[0-9]{3}|x[0-9a-fA-F]{2}|o[0-3][0-7]{2})"""
CHARACTER = rf"'(?:[^\\'\r]|{_ESCAPE})'"
_TOKEN = re.compile(
    rf"""[ \t\r\n\f]*(?:
      (?P<LETOP>let[$&*+\-/<=>@^|]{_OPERATOR_CHAR}*)
    | (?P<ANDOP>and[$&*+\-/<=>@^|]{_OPERATOR_CHAR}*)
    | (?P<EXTENSION_CONSTRUCTOR>\[%\s*(?:ocaml\.)?extension_constructor\b)
    | (?P<extension>\[%|(?:let|match|fun|function|if|try|module|type)%(?=[a-z]))
    | (?P<label>[~?][a-z_][\w']*:)
    | (?P<word>[a-z_][\w']*)
    | (?P<UIDENT>[A-Z][\w']*)
    | (?P<comment>\(\*)
    | (?P<quoted>\{{[a-z_]*\|)
    | (?P<attribute>\[@{{1,3}})
    | (?P<directive>(?<![^\n])\#[ \t]*(?P<line>[0-9]+)[ \t]*"(?P<file>[^"\r\n]*)"[^\n]*)
    | (?P<HASHOP>\#(?:\#|{_OPERATOR_CHAR})+)
    | (?P<DOTOP>\.[!$%&*+\-/:=>?@^|]{_OPERATOR_CHAR}*(?=\s*[(\[{{]))
    | (?P<punctuation>\{{<|>\}}|\[[|<>]|\|\]|;;|:[:>]|\.\.|[()\[\]{{}},;.`\#]|:(?!=))
    | (?P<number>0[xX][0-9a-fA-F][0-9a-fA-F_]*(?:\.[0-9a-fA-F_]*)?(?:[pP][+-]?[0-9][0-9_]*)?[\w']*
        | [0-9][0-9_]*(?:\.[0-9_]*)?(?:[eE][+-]?[0-9][0-9_]*)?[\w']*)
    | (?P<operator>:=|[!~?$&*+\-/%<=>@^|]{_OPERATOR_CHAR}*)
    | (?P<string>")
    | (?P<char>{CHARACTER})
    | (?P<TYPE_VARIABLE>'[a-zA-Z_][\w']*)
    | (?P<end>\Z)
    | (?P<other>.))""",
    re.VERBOSE | re.ASCII | re.DOTALL,
)
_INT = re.compile(r"0[xX][0-9a-fA-F][0-9a-fA-F_]*|0[oO][0-7][0-7_]*|0[bB][01][01_]*|[0-9][0-9_]*")
_STRING_REST = re.compile(r'(?:[^"\\]++|\\.)*+"', re.DOTALL)
_STRING_ESCAPE = re.compile(rf"{_ESCAPE}|\\u\{{[0-9a-fA-F]+\}}|\\\r*\n[ \t]*")
_COMMENT_PART = re.compile(rf"""\(\*|\*\)|"|\{{[a-z_]*\||{CHARACTER}|[A-Za-z_][\w']*""", re.ASCII)
_ATTRIBUTE_PART = re.compile(rf"""[\[\]"]|\{{[a-z_]*\||{CHARACTER}""")
_NAMED_ESCAPES = {"n": "\n", "t": "\t", "b": "\b", "r": "\r"}
_LOOKALIKES = {  # what typesetting makes of a program
    "\u201c\u201d\u201e\u201f\u2033\xab\xbb": '`"`',
    "\u2018\u2019\u201a\u2032\xb4": "`'`",
    "\u2010\u2011\u2012\u2013\u2014\u2212": "`-`",
    "\u2192\u27f6": "`->`",
    "\u2190": "`<-`",
    "\u2217\xd7": "`*`",
    "\u2264": "`<=`",
    "\u2265": "`>=`",
    "\u2260": "`<>`",
    "\u02c6": "`^`",
    "\u03bb": "`fun`",
    "\ufb01": "`fi`",
    "\ufb02": "`fl`",
}


def tokenise(text: str, attributes: Attributes | None = None, directives: Directives | None = None) -> list[Token]:
    """Attributes and line directives are skipped, and are noted in those arguments."""
    tokens: list[Token] = []
    depth = 0
    position = len(text.partition("\n")[0]) if text.startswith("#!") else 0
    while True:
        found = _TOKEN.match(text, position)
        assert found is not None and found.lastgroup is not None
        group = found.lastgroup
        start, position = span = found.span(group)
        lexeme = found[group]
        value: object = lexeme
        try:
            match group:
                case "word":
                    kind = _WORD_KINDS.get(lexeme, "LIDENT")
                case "punctuation":
                    kind = lexeme
                    depth += (kind[0] in "([{") - (kind[-1] in ")]}")
                    if depth > MAX_NESTING:
                        position = len(text)  # since it is refused at once
                        raise too_deep(span)
                case "operator":
                    is_prefix = lexeme[0] in "!~?" and lexeme != "!="
                    kind = lexeme if lexeme in _OWN_KIND else "PREFIX" if is_prefix else "INFIX"
                case "UIDENT" | "TYPE_VARIABLE" | "LETOP" | "ANDOP" | "HASHOP" | "DOTOP" | "EXTENSION_CONSTRUCTOR":
                    kind = group
                case "label":
                    kind, value = "LABEL" if lexeme[0] == "~" else "OPTLABEL", lexeme[:-1]
                case "number":
                    kind, value = _number(lexeme, span)
                case "string":
                    position = _string_end(text, span)
                    kind, value = "STRING", _unescape(text[start + 1 : position - 1], start + 1)
                case "quoted":
                    position = _string_end(text, span)
                    kind, value = "STRING", text[span[1] : position - len(lexeme)].encode("latin-1")
                case "char":
                    kind, value = "CHAR", _unescape(lexeme[1:-1], start + 1)[0]
                case "comment":
                    position = _skip_nested(text, span, _COMMENT_PART, "(*", "*)", "comment")
                    continue
                case "attribute":
                    position = _skip_nested(text, span, _ATTRIBUTE_PART, "[", "]", "attribute")
                    if attributes is not None:
                        attributes.setdefault(tokens[-1][3] if tokens else 0, []).append((start, position))
                    continue
                case "directive":
                    if len(found["line"]) > _LONGEST_LINE_NUMBER:
                        raise CompileError(span, "the line number of this directive is too large")
                    if directives is not None:
                        name = found["file"].encode("latin-1").decode(errors="surrogateescape")
                        directives.append((position + 1, name, int(found["line"])))
                    continue
                case "extension":
                    raise unsupported(span, "extension nodes")
                case "end":
                    tokens.append((END, "", start, start))
                    return tokens
                case _:
                    raise _illegal_character(text, start)
        except CompileError as error:
            kind, value = ERROR, error
            position = len(text) if isinstance(error, Unfinished) else max(position, error.span[1])
        tokens.append((kind, value, start, position))


def too_deep(span: Span) -> CompileError:
    return CompileError(span, f"the nesting here is over the limit of {MAX_NESTING:,} levels")


def _number(lexeme: str, span: Span) -> tuple[str, object]:
    if _INT.fullmatch(lexeme[:-1] if lexeme[-1] in "lLn" else lexeme):
        return "INT", lexeme  # its range depends on a sign that the parser has yet to see
    digits = lexeme.replace("_", "")
    try:
        return "FLOAT", float.fromhex(digits) if digits[:2] in ("0x", "0X") else float(digits)
    except OverflowError:
        return "FLOAT", float("inf")
    except ValueError:
        raise CompileError(span, f"invalid number `{lexeme}`") from None


def _string_end(text: str, opener: Span) -> int:
    start, inside = opener
    closer = '"' if text[start] == '"' else f"|{text[start + 1 : inside - 1]}}}"
    if text[start] == '"':
        if rest := _STRING_REST.match(text, inside):
            return rest.end()
    elif (last := text.find(closer, inside)) >= 0:
        return last + len(closer)
    raise Unfinished(opener, "this string is never closed", f"a string ends with `{closer}`")


def _unescape(body: str, offset: int) -> bytes:
    def replace(found: re.Match[str]) -> str:
        escape = found[0][1:]
        span = (offset + found.start(), offset + found.end())
        if escape[0] in "\r\n":
            return ""
        if escape[0] == "u":
            code = int(escape[2:-1], 16)
            if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF:
                raise CompileError(span, f"`{found[0]}` is not a Unicode scalar value")
            return chr(code).encode().decode("latin-1")
        if len(escape) == 1:
            return _NAMED_ESCAPES.get(escape, escape)
        code = int(escape) if escape[0].isdigit() else int("0" + escape, 0)
        if code > 255:
            raise CompileError(span, f"the escape `{found[0]}` is outside the range of characters, 0 to 255")
        return chr(code)

    return _STRING_ESCAPE.sub(replace, body).encode("latin-1")


def _skip_nested(text: str, span: Span, parts: re.Pattern[str], opener: str, closer: str, what: str) -> int:
    depth, nested, position = 1, 0, span[1]
    while depth:
        part = parts.search(text, position)
        if part is None:
            notes = [f"{what}s nest, so each `{opener}` inside needs its own `{closer}`"] if nested > 0 else []
            if text.startswith("(*)", span[0]):
                notes = ["the operator is written with spaces: `( * )`"]
            raise Unfinished(span, f"this {what} is never closed", *notes)
        position = part.end()
        if part[0][0] in '"{':
            try:
                position = _string_end(text, part.span())
            except CompileError:
                message, label = (
                    f"this string, inside a {what}, is never closed",
                    Label(span, f"the {what} begins here"),
                )
                raise Unfinished(part.span(), message, "quotes must pair up even there", labels=[label]) from None
        nested += part[0] == opener
        depth += (part[0] == opener) - (part[0] == closer)
    return position


def _illegal_character(text: str, start: int) -> CompileError:
    if text[start] == "'":
        return CompileError((start, start + 1), "invalid character literal", "strings take double quotes")
    sizes = range(2, min(4, len(text) - start) + 1)
    size = next((size for size in sizes if len(readable(text[start : start + size])) == 1), 1)
    char = readable(text[start : start + size])
    if size == 1:  # most often from Windows, which has quotes and dashes where Latin-1 has control characters
        char = char.encode("latin-1").decode("cp1252", "ignore") or char
    name = unicodedata.name(char, "control character").lower()
    notes = [f"write {plain} instead" for chars, plain in _LOOKALIKES.items() if char in chars]
    if not notes and char.isalpha():
        notes = ["outside strings and comments, only ASCII letters can be used"]
    elif not notes and unicodedata.category(char) in ("Zs", "Cf"):
        notes = [
            "it looks like a space, or cannot be seen: " + ("write a space instead" if char.isspace() else "delete it")
        ]
    return CompileError((start, start + size), f"illegal character U+{ord(char):04X} ({name})", *notes)
