"""Writes types as OCaml does."""

from __future__ import annotations

from collections.abc import Mapping

from mlc.frontend.layout import Box, Break, Document, joined, one_line
from mlc.frontend.types import ARROW, GENERIC, TUPLE, Applied, Declaration, Type, Variable, resolve
from mlc.frontend.unification import parts_of, variables, written_size

_LONGEST_SHOWN = 300  # nodes of a type in a message


class TypePrinter:
    """Names each variable once, so that types printed together agree."""

    def __init__(
        self,
        types: list[Type],
        weak: dict[Variable, str] | None = None,
        visible: Mapping[str, Declaration] | None = None,
    ) -> None:
        self._numbered = _number_shadowed(types, visible) if visible else {}
        self._names: dict[Variable, str] = {}
        self._weak = weak  # when given, variables that are not quantified are numbered through it
        self._taken: set[str] = set()
        self._next_letter = 0
        for type_ in types:
            for variable in variables(type_):
                if variable.name and variable.name not in self._taken:
                    self._names[variable] = variable.name
                    self._taken.add(variable.name)

    def text(self, type_: Type) -> str:
        if written_size(type_, {}) > _LONGEST_SHOWN:
            return "(a type too large to show)"
        return one_line(self.document(type_))

    def document(self, type_: Type) -> Document:
        type_ = resolve(type_)
        if isinstance(type_, Applied) and type_.head is ARROW:
            parameter, result = type_.arguments
            return Box(0, [self._product(parameter), " ->", Break(), self.document(result)])
        return self._product(type_)

    def _product(self, type_: Type) -> Document:
        type_ = resolve(type_)
        if isinstance(type_, Applied) and type_.head is TUPLE:
            return Box(0, self.factors(type_.arguments))
        return self._simple(type_)

    def factors(self, types: list[Type]) -> list[Document]:
        return joined([" *", Break()], [self._simple(item) for item in types])

    def _simple(self, type_: Type) -> Document:
        type_ = resolve(type_)
        if isinstance(type_, Variable):
            return self._name(type_)
        if type_.head in (ARROW, TUPLE):
            return Box(1, ["(", self.document(type_), ")"])
        name = self._numbered.get(type_.head, type_.head.name)
        match type_.arguments:
            case []:
                return Box(0, [name])
            case [argument]:
                return Box(0, [self._simple(argument), Break(), name])
            case arguments:
                listed = joined([",", Break()], [self.document(argument) for argument in arguments])
                return Box(0, [Box(1, ["(", *listed, ")"]), Break(), name])

    def _name(self, variable: Variable) -> str:
        if self._weak is not None and variable.level != GENERIC:
            if variable.name:
                return f"'_{variable.name[1:]}"
            return self._weak.setdefault(variable, f"'_weak{len(self._weak) + 1}")
        while variable not in self._names:
            lap, letter = divmod(self._next_letter, 26)
            self._next_letter += 1
            name = f"'{chr(ord('a') + letter)}{lap or ''}"
            if name not in self._taken:
                self._names[variable] = name
        return self._names[variable]


def _number_shadowed(types: list[Type], visible: Mapping[str, Declaration]) -> dict[Declaration, str]:
    """Types whose name now means another are `t/2`, `t/3`, ...; beside them, that other is `t/1`."""
    shadowed: dict[str, dict[Declaration, None]] = {}
    for head in (part.head for type_ in types for part in parts_of(type_) if isinstance(part, Applied)):
        if visible.get(head.name, head) is not head:
            shadowed.setdefault(head.name, {})[head] = None
    return {
        declaration: f"{name}/{number}"
        for name, older in shadowed.items()
        for number, declaration in enumerate([visible[name], *older], 1)
    }
