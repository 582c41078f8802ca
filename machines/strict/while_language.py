"""The language While, read and translated to the code of the machine AM in one pass.

    S ::= x := a | skip | S; S | if b then S else S | while b do S | (S)
    a ::= n | x | a + a | a - a | a * a | -a | (a)
    b ::= true | false | a = a | a <= a | not b | b and b | (b)

The other comparisons and `or` are written with these. The top of the stack is an operator's left operand, so the
code of the right one comes first.
"""

from __future__ import annotations

import re
from typing import NamedTuple

from mlc.frontend.base.diagnostics import CompileError, Label
from mlc.frontend.base.source import Source, Span, readable
from mlc.frontend.parsing.lexer import MAX_NESTING, too_deep
from mlc.machines.strict.code import Code, Instruction
from mlc.machines.strict.values import MOST_DIGITS
from mlc.machines.tracing.sharing import joined

_SYNONYMS = {"≤": "<=", "≥": ">=", "≠": "<>", "!=": "<>", "==": "=", "¬": "not", "!": "not", "∧": "and", "&&": "and"}
_SYNONYMS |= {"\N{LOGICAL OR}": "or", "||": "or", "\N{MINUS SIGN}": "-", "\N{MULTIPLICATION SIGN}": "*", "&": "and"}
_SIGNS = {sign.encode().decode("latin-1"): plain for sign, plain in _SYNONYMS.items()}
_TOKEN = re.compile(
    r"(?P<blank>\s+|(?:\#|//)[^\n]*|\(\*.*?\*\))|[0-9]+|[A-Za-z_][\w']*|:=|<=|>=|<>|"
    + "|".join(map(re.escape, _SIGNS))
    + r"|[\xc0-\xff][\x80-\xbf]*|.",
    re.ASCII | re.DOTALL,
)
_NAME = re.compile(r"[A-Za-z_][\w']*", re.ASCII)
_KEYWORDS = {"skip", "if", "then", "else", "while", "do", "true", "false", "not", "and", "or", "begin", "end"}
_BRACKETS = {"(": ")", "{": "}", "begin": "end"}

NUMBER, BOOLEAN = "a number", "a boolean"
_COMPARISON = 3
# The level, the kind of the operands, whether they change places, and the instructions.
_OPERATORS = {
    "or": (1, BOOLEAN, False, ["AND", "NEG"]),
    "and": (2, BOOLEAN, False, ["AND"]),
    "=": (_COMPARISON, NUMBER, False, ["EQ"]),
    "<>": (_COMPARISON, NUMBER, False, ["EQ", "NEG"]),
    "<=": (_COMPARISON, NUMBER, False, ["LE"]),
    ">": (_COMPARISON, NUMBER, False, ["LE", "NEG"]),
    ">=": (_COMPARISON, NUMBER, True, ["LE"]),
    "<": (_COMPARISON, NUMBER, True, ["LE", "NEG"]),
    "+": (4, NUMBER, False, ["ADD"]),
    "-": (4, NUMBER, False, ["SUB"]),
    "*": (5, NUMBER, False, ["MULT"]),
}

Pieces = list["Instruction | Pieces"]  # joined once, at the end


class _Phrase(NamedTuple):
    span: Span
    kind: str
    code: Pieces


def translate(source: Source) -> Code:
    parser = _Parser(source.text)
    code = parser.statements()
    parser.expect("")
    return _code(code)


def _code(pieces: Pieces) -> Code:
    flat, pending = [], [*reversed(pieces)]
    while pending:
        if isinstance(piece := pending.pop(), list):
            pending += reversed(piece)
        else:
            flat.append(piece)
    return joined(flat)


def _plain(*names: str) -> Pieces:
    return [Instruction(name, ()) for name in names]


class _Parser:
    def __init__(self, text: str) -> None:
        found = [(_SIGNS.get(each[0], each[0]), each.span()) for each in _TOKEN.finditer(text) if not each["blank"]]
        end = found[-1][1][1] if found else 0
        self._tokens = [("", (end, end)), *reversed(found)]
        self._depth = 0

    @property
    def _next(self) -> str:
        return self._tokens[-1][0]

    def _take(self, text: str) -> bool:
        if is_there := self._next == text:
            self._tokens.pop()
        return is_there

    def _unexpected(self, wanted: str, *labels: Label) -> CompileError:
        text, span = self._tokens[-1]
        found = f"`{readable(text)}`" if text else "the end"
        note = "machine `am` takes the language While, as in `x := 5; while 1 <= x do x := x - 1`"
        return CompileError(span, f"syntax error: expected {wanted}, but found {found}", note, labels=labels)

    def expect(self, text: str, *labels: Label) -> None:
        if not self._take(text):
            raise self._unexpected(f"`{text}`" if text else "`;` or the end", *labels)

    def _deeper(self, levels: int) -> None:
        self._depth += levels
        if self._depth > MAX_NESTING:
            raise too_deep(self._tokens[-1][1])

    def statements(self) -> Pieces:
        code: Pieces = [self._statement()]
        while self._take(";") and self._next not in ("", *_BRACKETS.values()):
            code.append(self._statement())
        return code

    def _statement(self) -> Pieces:
        word, span = self._tokens[-1]
        self._deeper(1)
        if self._take("skip"):
            code = _plain("NOOP")
        elif self._take("if"):
            condition = self._expression(BOOLEAN)
            self.expect("then")
            then, otherwise = self._statement(), self._statement() if self._take("else") else _plain("NOOP")
            code = [condition, Instruction("BRANCH", (_code(then), _code(otherwise)))]
        elif self._take("while"):
            condition = self._expression(BOOLEAN)
            self.expect("do")
            code = [Instruction("LOOP", (_code(condition), _code(self._statement())))]
        elif word in _BRACKETS and self._take(word):
            code = self.statements()
            self.expect(_BRACKETS[word], Label(span, "to close this"))
        elif _NAME.fullmatch(word) and word not in _KEYWORDS and self._take(word):
            self.expect(":=")
            code = [self._expression(NUMBER), Instruction("STORE", (word,))]
        else:
            raise self._unexpected("a statement")
        self._deeper(-1)
        return code

    def _expression(self, kind: str) -> Pieces:
        return self._of_kind(self._phrase(0), kind)

    def _of_kind(self, phrase: _Phrase, kind: str) -> Pieces:
        if phrase.kind != kind:
            raise CompileError(phrase.span, f"this is {phrase.kind}, where {kind} is needed")
        return phrase.code

    def _phrase(self, least: int) -> _Phrase:
        self._deeper(1)
        left = self._operand()
        while self._next in _OPERATORS and _OPERATORS[self._next][0] >= least:
            operator = self._tokens.pop()[0]
            level, kind, is_mirrored, names = _OPERATORS[operator]
            right = self._phrase(level + 1)
            operands = [self._of_kind(each, kind) for each in (left, right)]
            negation = _plain("NEG") if operator == "or" else []
            first, second = operands if is_mirrored else reversed(operands)
            result = NUMBER if level > _COMPARISON else BOOLEAN
            left = _Phrase((left.span[0], right.span[1]), result, [first, negation, second, negation, _plain(*names)])
        self._deeper(-1)
        return left

    def _operand(self) -> _Phrase:
        word, span = self._tokens[-1]
        if self._take("("):
            inner = self._phrase(0)
            end = self._tokens[-1][1][1]
            self.expect(")", Label(span, "to close this"))
            return inner._replace(span=(span[0], end))
        if self._take("not"):
            inner = self._phrase(_COMPARISON)
            return _Phrase((span[0], inner.span[1]), BOOLEAN, [self._of_kind(inner, BOOLEAN), _plain("NEG")])
        if self._take("-"):
            inner = self._phrase(_OPERATORS["*"][0] + 1)
            code: Pieces = [self._of_kind(inner, NUMBER), Instruction("PUSH", (0,)), _plain("SUB")]
            return _Phrase((span[0], inner.span[1]), NUMBER, code)
        if word in ("true", "false") and self._take(word):
            return _Phrase(span, BOOLEAN, _plain(word.upper()))
        if word.isascii() and word.isdigit() and self._take(word):
            if len(word) > MOST_DIGITS:
                raise CompileError(span, f"this number has over {MOST_DIGITS:,} digits")
            return _Phrase(span, NUMBER, [Instruction("PUSH", (int(word),))])
        if _NAME.fullmatch(word) and word not in _KEYWORDS and self._take(word):
            return _Phrase(span, NUMBER, [Instruction("FETCH", (word,))])
        raise self._unexpected("an expression")
