"""Source text to tokens. Nested comments and quoted strings are beyond lark's own lexers.

A token's kind is its text for keywords and punctuation, and the grammar's terminal name otherwise.
"""

from __future__ import annotations

import re
import unicodedata

from mlc.frontend.diagnostics import CompileError, unsupported
from mlc.frontend.source import Span, readable

Token = tuple[str, object, int, int]  # kind, value, start, end

END = "$END"

_KEYWORDS = """and as assert begin do done downto else end exception external false for fun function functor if in
    include lazy let match module mutable nonrec of open private rec sig struct then to true try type val when while
    with _"""
_WORD_OPERATORS = "mod land lor lxor lsl lsr asr or"
_WORD_KINDS = {word: word for word in _KEYWORDS.split()} | dict.fromkeys(_WORD_OPERATORS.split(), "INFIX")
KEYWORDS = frozenset(_WORD_KINDS)
_OWN_KIND = {"=", "*", "+", "+.", "-", "-.", "|", "->", "<-", ">", "&", ":=", "+=", "~", "?"}
_UNSUPPORTED = {
    **dict.fromkeys(["object", "method", "new", "inherit", "initializer", "virtual"], "objects"),
    "class": "classes and objects",
    "constraint": "type constraints",
}

_OPERATOR_CHAR = r"[!$%&*+\-./:<=>?@^|~]"
_ESCAPE = r"""\\(?:[\\"'ntbr ]|[0-9]{3}|x[0-9a-fA-F]{2}|o[0-3][0-7]{2})"""
CHARACTER = rf"'(?:[^\\'\r]|{_ESCAPE})'"
_TOKEN = re.compile(
    rf"""[ \t\r\n\f]*(?:
      (?P<LETOP>let[$&*+\-/<=>@^|]{_OPERATOR_CHAR}*)
    | (?P<ANDOP>and[$&*+\-/<=>@^|]{_OPERATOR_CHAR}*)
    | (?P<extension>\[%|(?:let|match|fun|function|if|try|module|type)%(?=[a-z]))
    | (?P<label>[~?][a-z_][\w']*:)
    | (?P<word>[a-z_][\w']*)
    | (?P<UIDENT>[A-Z][\w']*)
    | (?P<comment>\(\*)
    | (?P<quoted>\{{[a-z_]*\|)
    | (?P<attribute>\[@{{1,3}})
    | (?P<punctuation>\[[|<>]|\|\]|;;|:[:>]|\.\.|[()\[\]{{}},;.`\#]|:(?!=))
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


def tokenise(text: str) -> list[Token]:
    tokens: list[Token] = []
    position = len(text.partition("\n")[0]) if text.startswith("#!") else 0
    while True:
        found = _TOKEN.match(text, position)
        assert found is not None and found.lastgroup is not None
        group = found.lastgroup
        start, position = span = found.span(group)
        lexeme = found[group]
        value: object = lexeme
        match group:
            case "word":
                if lexeme in _UNSUPPORTED:
                    raise unsupported(span, _UNSUPPORTED[lexeme])
                kind = _WORD_KINDS.get(lexeme, "LIDENT")
            case "punctuation":
                kind = lexeme
            case "operator":
                is_prefix = lexeme[0] in "!~?" and lexeme != "!="
                kind = lexeme if lexeme in _OWN_KIND else "PREFIX" if is_prefix else "INFIX"
            case "UIDENT" | "TYPE_VARIABLE" | "LETOP" | "ANDOP":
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
                continue
            case "extension":
                raise unsupported(span, "extension nodes")
            case "end":
                last = tokens[-1][3] if tokens else 0
                tokens.append((END, "", last, last))
                return tokens
            case _:
                raise _illegal_character(text, start)
        tokens.append((kind, value, start, position))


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
    if text[start] == '"':
        if rest := _STRING_REST.match(text, inside):
            return rest.end()
    elif (closer := text.find(f"|{text[start + 1 : inside - 1]}}}", inside)) >= 0:
        return closer + inside - start
    raise CompileError(opener, "this string is never closed")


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
    depth, position = 1, span[1]
    while depth:
        part = parts.search(text, position)
        if part is None:
            raise CompileError(span, f"this {what} is never closed")
        position = part.end()
        if part[0][0] in '"{':
            try:
                position = _string_end(text, part.span())
            except CompileError:
                raise CompileError(part.span(), f"this string, inside a {what}, is never closed") from None
        depth += (part[0] == opener) - (part[0] == closer)
    return position


def _illegal_character(text: str, start: int) -> CompileError:
    if text[start] == "'":
        return CompileError((start, start + 1), "invalid character literal", "strings take double quotes")
    size = next((size for size in (2, 3, 4) if len(readable(text[start : start + size])) == 1), 1)
    char = readable(text[start : start + size])
    name = unicodedata.name(char, "control character").lower()
    return CompileError((start, start + size), f"illegal character U+{ord(char):04X} ({name})")
