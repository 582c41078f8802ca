"""Turns a format literal into ordinary syntax, which is then typed and optimised like any other.

`"%d items\\n"` becomes

    Formats.{ _source = "%d items\\n"; _run = fun k -> fun x -> k [ Text (decimal x); Literal " items\\n" ] }

so `printf` interprets nothing at run time, and a saturated call inlines to direct ones. Scanf reads `_source`.
"""

from __future__ import annotations

import re

from mlc.frontend.base.diagnostics import CompileError, unsupported
from mlc.frontend.base.source import Span, readable
from mlc.frontend.core.ir import KEYED_TAG
from mlc.frontend.core.primitives import SpecialForm
from mlc.frontend.inference.context import Check, Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.tree_builder import TreeBuilder
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Applied, Type, arrow, resolve
from mlc.frontend.typesystem.unification import as_arrow, head_of, unify

_DIRECTIVE = re.compile(
    r"%(_?)([-0+ #]*)([0-9]+|\*)?(?:\.([0-9]*|\*)(?![0-9*]))?([lnL][diuxXo]|\[\^?.[^\]]*\]|.?)", re.DOTALL
)
_FLAG_BITS = {"-": 1, "0": 2, "+": 4, " ": 8, "#": 16}  # as formats.ml reads them
_PLAIN = {"s": "plain_string", "S": "quoted_string", "c": "plain_char", "C": "quoted_char", "b": "bool", "B": "bool"}
_FLOATS = tuple("feEgGhHF")
_CONVERTERS = {
    **dict.fromkeys("diuxXoNlnL", "integer"),
    **dict.fromkeys("feEgG", "float"),
    **dict.fromkeys("hH", "hex_float"),
    **{
        size + letter: name
        for size, name in (("l", "int32"), ("L", "int64"), ("n", "nativeint"))
        for letter in "diuxXo"
    },
    "F": "float_literal",
}


def is_format(type_: Type) -> bool:
    head = head_of(type_)
    return head is not None and head.name == "format6" and bool(head.fields) and not (head.home and head.home.name)


def check_format(context: Context, check: Check, span: Span, literal: bytes, expected: Type) -> t.Expr:
    scope, expansion, actual = context.scope, _Expansion(span, context.source.text[span[0] : span[1]]), context.fresh()
    mark, formats = scope.mark(), scope.units.internal("Formats")
    scope.open((formats.internal or formats).names)
    checked = check(expansion.expand(literal), actual)
    scope.restore(mark)
    if isinstance(checked, t.Primitive):
        checked.index = KEYED_TAG  # so that formats are compared by their text
    type_ = resolve(actual)
    assert isinstance(type_, Applied)
    rest, source, _, readers, receiver, _ = type_.arguments
    parameters: list[Type] = []
    while parts := as_arrow(rest):
        parameters.append(parts[1])
        rest = parts[2]
    for position in reversed(expansion.readers):  # each `%r` takes a function, before the receiver
        receiver = arrow(arrow(source, context.fresh() if position is None else parameters[position]), receiver)
    unify(readers, receiver)
    context.expect(span, actual, expected, "format")
    # So that its arguments are demanded before anything is printed
    return t.Primitive(SpecialForm.EAGERLY, [checked], actual)


def _sizes_used(flags: str, width: str | None, precision: str | None, letter: str) -> tuple[str | None, str | None]:
    """OCaml ignores a size that means nothing to a conversion, and takes a string's lone precision for its width."""
    if letter in ("s", "S", "b", "B"):
        return (precision or None) if width is None and ("0" not in flags or "-" in flags) else width, None
    if letter in tuple("CnlLNr!%@,"):
        return None, None
    return width, None if letter == "c" else precision


class _Expansion:
    def __init__(self, span: Span, written: str) -> None:
        self._places = [(span[0] + each.start(), span[0] + each.end()) for each in _DIRECTIVE.finditer(written)]
        self.readers: list[int | None] = []  # which of the format's arguments each `%r` gives
        self._span = span
        self._parameters = ["k"]
        self._pieces: list[s.Expr] = []
        self._text = ""

    def expand(self, literal: bytes) -> s.Expr:
        span, builder = self._span, TreeBuilder()
        text = literal.decode("latin-1")
        position = 0
        directives = list(_DIRECTIVE.finditer(text))
        places = (
            self._places if len(self._places) == len(directives) else [span] * len(directives)
        )  # `\\037` is one too
        for directive, place in zip(directives, places, strict=True):
            self._span = place
            self._text += text[position : directive.start()]
            position = directive.end()
            self._directive(directive)
        self._span = span
        self._text += text[position:]
        self._end_text()
        body = s.Apply(span, s.Variable(span, s.Name(span, "k")), [builder.list_of(span, self._pieces)])
        run = builder.fun(span, [builder.parameter(span, s.BindPattern(span, name)) for name in self._parameters], body)
        return s.Record(span, None, [(self._name("_source"), s.Literal(span, literal)), (self._name("_run"), run)])

    def _directive(self, directive: re.Match[str]) -> None:
        span = self._span
        skipped, flags, width, precision, letter = directive.groups()
        is_set = letter[:1] == "[" and len(letter) > 1
        if letter in ("{", "("):
            raise unsupported(span, "nested formats")
        is_known = is_set or letter in _PLAIN or letter in _CONVERTERS or letter in tuple("%@,!atr")
        width, precision = _sizes_used(flags, width, precision, letter)
        cannot_skip = skipped and (width == "*" or (precision == "*" and letter in _FLOATS) or letter in ("a", "t"))
        if not is_known or cannot_skip or (width == "*" and (is_set or letter == "c")):
            shown_directive = readable(directive[0]).replace("\n", "\\n")
            hint = "`%%` prints a percent sign"
            raise CompileError(span, f"invalid conversion `{shown_directive}` in this format", hint)
        if letter == "%":
            self._text += letter
            return
        self._end_text()
        if letter == "r":
            self.readers.append(None if skipped else len(self._parameters) - 1)
        if skipped or letter == ",":
            return
        if letter == "!":
            self._pieces.append(s.Construct(span, self._name("Flush"), None))
        elif letter in ("a", "t"):
            operands = [self._parameter() for _ in range(2 if letter == "a" else 1)]
            self._pieces.append(self._call("printed_by" if letter == "a" else "action", *operands))
        else:
            if letter == "@":
                shown: s.Expr = s.Literal(span, b"@")
            elif is_set or letter == "r":
                shown = self._call("character_set" if is_set else "read_by_function", self._parameter())
            else:
                shown = self._conversion(flags, width, precision, letter)
            self._pieces.append(s.Construct(span, self._name("Text"), shown))

    def _conversion(self, flags: str, width: str | None, precision: str | None, letter: str) -> s.Expr:
        bits = s.Literal(self._span, sum(_FLAG_BITS[flag] for flag in set(flags)))
        sizes = [self._size(width, 0), self._size(precision, -1)]
        if precision == "*" and letter not in "hH":  # where a negative one counts as none
            sizes[1] = self._call("given_precision", sizes[1])
        value = self._parameter()
        if letter in _PLAIN:
            shown = self._call(_PLAIN[letter], value)
            return self._call("padded", bits, sizes[0], shown) if width and letter not in "cC" else shown
        if letter in ("d", "i") and not (flags or width) and precision is None:
            return self._call("decimal", value)
        code = s.Character(self._span, ord("u" if letter in tuple("NlnL") else letter[-1]))
        return self._call(_CONVERTERS[letter], code, bits, *sizes, value)

    def _size(self, written: str | None, absent: int) -> s.Expr:
        if written == "*":
            return self._parameter()
        if written and len(written) > 9:
            raise CompileError(self._span, "a width or precision in this format is too large")
        return s.Literal(self._span, absent if written is None else int(written or "0"))

    def _end_text(self) -> None:
        if self._text:
            literal = s.Literal(self._span, self._text.encode("latin-1"))
            self._pieces.append(s.Construct(self._span, self._name("Literal"), literal))
            self._text = ""

    def _parameter(self) -> s.Expr:
        self._parameters.append(f"x{len(self._parameters)}")
        return s.Variable(self._span, s.Name(self._span, self._parameters[-1]))

    def _name(self, text: str) -> s.Name:
        return s.Name(self._span, text)

    def _call(self, function: str, *arguments: s.Expr) -> s.Expr:
        return s.Apply(self._span, s.Variable(self._span, self._name(function)), [*arguments])
