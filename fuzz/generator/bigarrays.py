"""Bigarrays of one kind and layout, in one to three dimensions, and views that share their elements.

Each dimension has at least two elements. A parameter without an annotation is accessed without knowing its kind.
"""

from __future__ import annotations

from collections.abc import Iterator

from fuzz.generator.scope import Effects, Encapsulated, Name, Operation, Scope
from fuzz.generator.structures import Extension, Structures
from fuzz.generator.types import CHAR, FLOAT, INDEX, INT, INT64, UNIT, Type

_KINDS = {
    "float64": FLOAT,
    "float32": FLOAT,
    "int": INT,
    "int8_signed": INT,
    "int8_unsigned": INT,
    "int16_signed": INT,
    "int16_unsigned": INT,
    "int64": INT64,
    "char": CHAR,
}


class _Bigarray(Encapsulated):
    def __init__(self, writer: Structures, kind: str, layout: str, rank: int) -> None:
        self._writer, self._kind, self._layout, self._rank = writer, kind, layout, rank
        self._element, self._first = _KINDS[kind], int(layout == "fortran")
        self.module, stored = f"Bigarray.Array{rank}", "int8_unsigned" if kind == "char" else kind
        parameters = f"{self._element}, Bigarray.{stored}_elt, Bigarray.{layout}_layout"
        self.type = self.named(f"(({parameters}) {self.module}.t)", may_hold_code=False)

    def build(self, scope: Scope, type_: Type, size: int) -> str:
        dimensions = " ".join(str(self._writer.choices.pick([2, 3, 2, 4])) for _ in range(self._rank))
        # The body is a plain expression, so that at size 0 nothing is called that could have an effect.
        counters = [Name(self._writer.choices.name("i"), INT) for _ in range(self._rank)]
        element = self._writer.expression(scope.bind(counters), self._element, size)
        function = f"(fun {' '.join(each.text for each in counters)} -> {element})"
        return f"({self.module}.init Bigarray.{self._kind} Bigarray.{self._layout}_layout {dimensions} {function})"

    def _corner(self, text: str) -> str:
        indices = [str(self._first + self._writer.choices.below(2)) for _ in range(self._rank)]
        return f"{text}.{{{', '.join(indices)}}}"

    def digest(self, scope: Scope, name: Name, depth: int) -> str:
        return self._writer.digests(scope, [Name(self._corner(name.text), self._element) for _ in range(3)])

    def uses(self, name: Name, effects: Effects) -> Iterator[Operation]:
        indices, element = (INDEX,) * self._rank, self._element
        place = f"{name.text}.{{{', '.join(['1 + $' if self._first else '$'] * self._rank)}}}"
        unchecked = f"({self.module}.unsafe_get {name.text}{f' ({self._first} + $ land 1)' * self._rank})"
        yield Operation(unchecked, indices, element, effects, is_ordered=False)
        yield Operation(place, indices, element, max(effects, Effects.OUTPUT), is_ordered=False)
        yield Operation(f"({place} <- $)", (*indices, element), UNIT, Effects.MUTATION, is_ordered=False, stores=True)
        yield Operation(f"({self.module}.fill {name.text} $)", (element,), UNIT, Effects.MUTATION, stores=True)

    def views(self, narrower: _Bigarray | None) -> Iterator[Operation]:
        side = "_right" if self._first else "_left"
        yield Operation(f"({self.module}.sub{side * (self._rank > 1)} $ {self._first} 2)", (self.type,), self.type)
        if narrower:
            slice_ = f"{self.module}.slice{side}{'_2' * (self._rank == 3)}"
            yield Operation(f"({slice_} $ {self._first + 1})", (self.type,), narrower.type)


def declare(writer: Structures, scope: Scope, size: int) -> Extension:
    choices, narrower = writer.choices, None
    kind, layout = choices.pick(list(_KINDS)), choices.pick(["c", "c", "fortran"])
    for rank in choices.pick([[1], [1, 2], [2], [2, 3]]):
        array = _Bigarray(writer, kind, layout, rank)
        scope, narrower = scope.declare(array.type).offer(array.views(narrower)), array
    return [], scope
