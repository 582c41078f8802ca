"""Turns a format literal into ordinary syntax, which is then typed and optimised like any other.

`"%d items\\n"` becomes

    Formats.{ source = "%d items\\n"; run = fun k -> fun x -> k [ Text (decimal x); Text " items\\n" ] }

so nothing interprets a format at run time, and a saturated `printf` inlines to direct calls.
"""

from __future__ import annotations

import re

from mlc.frontend import syntax as s
from mlc.frontend.diagnostics import CompileError, unsupported
from mlc.frontend.source import Span, readable
from mlc.frontend.tree_builder import TreeBuilder

FORMATS_MODULE = "Formats"

_DIRECTIVE = re.compile(r"%([-0+ #]*)([0-9]+|\*)?(?:\.([0-9]*|\*)(?![0-9*]))?([lnL][diuxXo]|.?)", re.DOTALL)
_FLAG_BITS = {"-": 1, "0": 2, "+": 4, " ": 8, "#": 16}  # as formats.ml reads them
_PLAIN = {"s": "plain_string", "S": "quoted_string", "c": "plain_char", "C": "quoted_char", "b": "bool", "B": "bool"}
_UNSUPPORTED = {"{": "nested formats", "(": "nested formats", **dict.fromkeys("[r_", "scanning formats")}


def expand_format(span: Span, literal: bytes) -> s.Expr:
    return _Expansion(span).expand(literal)


class _Expansion:
    def __init__(self, span: Span) -> None:
        self._span = span
        self._parameters = ["k"]
        self._pieces: list[s.Expr] = []
        self._text = ""

    def expand(self, literal: bytes) -> s.Expr:
        span, builder = self._span, TreeBuilder()
        text = literal.decode("latin-1")
        position = 0
        for directive in _DIRECTIVE.finditer(text):
            self._text += text[position : directive.start()]
            position = directive.end()
            self._directive(directive)
        self._text += text[position:]
        self._end_text()
        body = s.Apply(span, s.Variable(span, s.Name(span, "k")), [builder.list_of(span, self._pieces)])
        run = builder.fun(span, [s.BindPattern(span, name) for name in self._parameters], body)
        return s.Record(span, None, [(self._name("source"), s.Literal(span, literal)), (self._name("run"), run)])

    def _directive(self, directive: re.Match[str]) -> None:
        span = self._span
        flags, width, precision, letter = directive.groups()
        if letter in ("%", "@", ","):
            self._text += letter.strip(",")
            return
        self._end_text()
        if letter == "!":
            self._pieces.append(s.Construct(span, self._name("Flush"), None))
        elif letter in ("a", "t"):
            operands = [self._parameter() for _ in range(2 if letter == "a" else 1)]
            self._pieces.append(self._call("printed_by" if letter == "a" else "action", *operands))
        elif letter in _PLAIN or (len(letter) == 1 and letter in "diuxXoNlnLfFeEgGhH"):
            bits = s.Literal(span, sum(_FLAG_BITS[flag] for flag in set(flags)))
            sizes = [self._size(width, 0), self._size(precision, -1)]
            value = self._parameter()
            code = s.Character(span, ord("u" if letter in "NlnL" else letter))
            if letter in _PLAIN:
                shown = self._call(_PLAIN[letter], value)
                if width and letter not in "cC":
                    shown = self._call("padded", bits, sizes[0], shown)
            elif directive[0] in ("%d", "%i"):
                shown = self._call("decimal", value)
            else:
                converter = {"F": "float_literal", "h": "hex_float", "H": "hex_float"}.get(letter)
                converter = converter or ("float" if letter in "feEgG" else "integer")
                shown = self._call(converter, code, bits, *sizes, value)
            self._pieces.append(s.Construct(span, self._name("Text"), shown))
        elif letter in _UNSUPPORTED or len(letter) == 2:
            raise unsupported(span, _UNSUPPORTED.get(letter, "int32, int64 and nativeint conversions"))
        else:
            shown_directive = readable(directive[0]).replace("\n", "\\n")
            raise CompileError(
                span, f"invalid conversion `{shown_directive}` in this format", "`%%` prints a percent sign"
            )

    def _size(self, written: str | None, absent: int) -> s.Expr:
        if written == "*":
            return self._parameter()
        if written and len(written) > 9:
            raise CompileError(self._span, "a width or precision in this format is too large")
        return s.Literal(self._span, absent if written is None else int(written or "0"))

    def _end_text(self) -> None:
        if self._text:
            literal = s.Literal(self._span, self._text.encode("latin-1"))
            self._pieces.append(s.Construct(self._span, self._name("Text"), literal))
            self._text = ""

    def _parameter(self) -> s.Expr:
        self._parameters.append(f"x{len(self._parameters)}")
        return s.Variable(self._span, s.Name(self._span, self._parameters[-1]))

    def _name(self, text: str) -> s.Name:
        return s.Name(self._span, text)

    def _call(self, function: str, *arguments: s.Expr) -> s.Expr:
        return s.Apply(self._span, s.Variable(self._span, self._name(function)), list(arguments))
