"""Turns a format literal into ordinary syntax, which is then typed and optimised like any other.

`"%d items\\n"` becomes

    Formats.{ _source = "%d items\\n"; _run = fun k -> fun x -> k [ Text (decimal x); Literal " items\\n" ] }

so `printf` interprets nothing at run time, and a saturated call inlines to direct ones. Scanf reads `_source`.
The format that `%(...%)` takes is an exception: `nested_formats.ml` interprets it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span, readable
from mlc.frontend.core.ir import KEYED_TAG
from mlc.frontend.core.primitives import SpecialForm
from mlc.frontend.inference.context import Check, Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.tree_builder import TreeBuilder
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import as_arrow, head_of
from mlc.frontend.typesystem.types import Applied, Type, arrow, resolve
from mlc.frontend.typesystem.unification import unify

_DIRECTIVE = re.compile(
    r"%(_?)([-0+ #]*)([0-9]+|\*)?(?:\.([0-9]*|\*)(?![0-9*]))?([lnL][diuxXo]|\[\^?.[^\]]*\]|.?)", re.DOTALL
)
_FLAG_BITS = {"-": 1, "0": 2, "+": 4, " ": 8, "#": 16}  # as formats.ml reads them
_PLAIN = {"s": "plain_string", "S": "quoted_string", "c": "plain_char", "C": "quoted_char", "b": "bool", "B": "bool"}
_CLOSERS = {"(": ")", "{": "}"}
_DEEPEST_NESTING = 6  # each level doubles the type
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
    expanded = expansion.expand(literal)
    for module in [scope.units.internal("Nested_formats"), formats] if expansion.is_nesting else [formats]:
        scope.open((module.internal or module).names)
    checked = check(expanded, actual)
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


def _closer_of(opener: re.Match[str], span: Span, remaining: Iterator[tuple[re.Match[str], Span]]) -> re.Match[str]:
    """Takes the directives of a nested format out of `remaining`."""
    awaited = [_CLOSERS[opener[5]]]
    for directive, place in remaining:
        if directive[5] in _CLOSERS:
            awaited.append(_CLOSERS[directive[5]])
        elif directive[5] == awaited[-1]:
            awaited.pop()
        if not awaited:
            return directive
        if len(awaited) > _DEEPEST_NESTING:
            raise CompileError(place, f"formats cannot be nested more than {_DEEPEST_NESTING} deep")
    raise CompileError(span, f"this `%{opener[5]}` is never closed", f"a nested format ends with `%{awaited[0]}`")


class _Expansion:
    def __init__(self, span: Span, written: str) -> None:
        self._places = [(span[0] + each.start(), span[0] + each.end()) for each in _DIRECTIVE.finditer(written)]
        self.readers: list[int | None] = []  # which of the format's arguments each `%r` gives
        self.is_nesting = False
        self._arity = 0
        self._span = span
        self._parameters = ["k"]
        self._substitutions: list[tuple[list[str], s.Expr]] = []  # each `%(`, and the parameters that come before it
        self._groups: list[s.Expr] = []  # the lists of pieces up to the last `%(`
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
        remaining = zip(directives, places, strict=True)
        for directive, place in remaining:
            self._span = place
            self._text += text[position : directive.start()]
            if directive[5] in _CLOSERS:
                closer = _closer_of(directive, place, remaining)
                self._nested(directive, literal[directive.end() : closer.start()])
                position = closer.end()
            else:
                self._directive(directive)
                position = directive.end()
        self._span = span
        self._text += text[position:]
        self._end_text()
        pieces = builder.list_of(span, self._pieces)
        for group in reversed(self._groups):
            pieces = self._call("followed_by", group, pieces)
        run = self._function(self._parameters, self._call("k", pieces))
        for parameters, format_ in reversed(self._substitutions):
            run = self._function(parameters, s.Apply(span, s.GetField(span, format_, self._name("_run")), [run]))
        return s.Record(span, None, [(self._name("_source"), s.Literal(span, literal)), (self._name("_run"), run)])

    def _nested(self, opener: re.Match[str], inner: bytes) -> None:
        """`%(%d%)` is `fun x -> (substituted "%d" x "%d")._run (fun pieces -> ...)`, and the rest goes inside that."""
        span, is_skipped = self._span, bool(opener[1])
        model = s.Literal(span, inner)
        self.is_nesting = True
        self._end_text()
        if opener[5] == "{":
            shown = (
                self._call("passed_over", model) if is_skipped else self._call("described", model, self._parameter())
            )
            self._pieces.append(s.Construct(span, self._name("Text"), shown))
            return
        used = (
            self._call("skipped", model) if is_skipped else self._call("substituted", model, self._parameter(), model)
        )
        (expansion := _Expansion(span, "")).expand(inner)
        self.readers += [each if each is None else self._arity + each for each in expansion.readers]
        self._arity += expansion._arity
        self._substitutions.append((self._parameters, used))
        self._parameters = [f"pieces{len(self._substitutions)}"]
        self._groups += TreeBuilder().list_of(span, self._pieces), s.Variable(span, self._name(self._parameters[0]))
        self._pieces = []

    def _function(self, parameters: list[str], body: s.Expr) -> s.Expr:
        span, builder = self._span, TreeBuilder()
        return builder.fun(span, [builder.parameter(span, s.BindPattern(span, name)) for name in parameters], body)

    def _directive(self, directive: re.Match[str]) -> None:
        span = self._span
        skipped, flags, width, precision, letter = directive.groups()
        is_set = letter[:1] == "[" and len(letter) > 1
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
            self.readers.append(None if skipped else self._arity)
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
        self._arity += 1
        self._parameters.append(f"x{self._arity}")
        return s.Variable(self._span, s.Name(self._span, self._parameters[-1]))

    def _name(self, text: str) -> s.Name:
        return s.Name(self._span, text)

    def _call(self, function: str, *arguments: s.Expr) -> s.Expr:
        return s.Apply(self._span, s.Variable(self._span, self._name(function)), [*arguments])
