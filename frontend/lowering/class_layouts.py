"""A class's table as the compiler works it out. These follow `layout` and `scope` in objects.ml, which does the same at
run time for the other classes.
"""

from __future__ import annotations

from dataclasses import field

from mlc.frontend.base.nodes import node
from mlc.frontend.core import ir as c

TABLE_FIELD = 1  # of an object, after its number
FIRST_SLOT = 2


@node
class Cell:
    method: int = -1  # which of the layout's


@node
class Layout:
    """What a class and all its ancestors share."""

    first_level: int  # of its methods, which are one recursive group
    size: int = FIRST_SLOT
    unboxed: list[int] = field(default_factory=list)
    initializers: list[Cell] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # of all the methods, even those that are overridden
    methods: dict[int, c.Lambda] = field(default_factory=dict)  # by their places among those
    blocks: list[tuple[c.Prim, bool]] = field(default_factory=list)  # objects that are made, or copied: they lack slots

    @property
    def levels(self) -> range:
        return range(self.first_level, self.first_level + len(self.names))

    def reserve(self, count: int) -> int:
        self.size += count
        return self.size - count

    def reference(self, cell: Cell, depth: int) -> c.Expr:
        return c.Var(depth - 1 - self.first_level - cell.method)


@node
class Scope:
    """The members that one of them can see."""

    layout: Layout
    methods: dict[str, Cell] = field(default_factory=dict)
    subclass: Scope | None = None  # set if this is a parent's
    shown: frozenset[str] = frozenset()  # the variables that it shares with that
    variables: dict[str, int] = field(default_factory=dict)
    first_method: int = 0  # of those that its `object ... end` defines

    def cell(self, name: str) -> Cell:
        return self.methods.setdefault(name, Cell())

    def method(self, name: str, depth: int) -> c.Expr:
        return self.layout.reference(self.methods[name], depth)

    def variable_slot(self, name: str, is_unboxed: bool) -> int:
        if self.subclass and name in self.shown:
            return self.subclass.variable_slot(name, is_unboxed)
        if name not in self.variables:
            index = self.layout.reserve(1)
            self.variables[name] = -index if is_unboxed else index
            self.layout.unboxed += [index] if is_unboxed else []
        return self.variables[name]

    def narrow(self, methods: list[str], variables: list[str]) -> Scope:
        return Scope(self.layout, {name: self.cell(name) for name in methods}, self, frozenset(variables))

    def as_it_is_now(self) -> Scope:
        return Scope(self.layout, {name: Cell(cell.method) for name, cell in self.methods.items()})

    def define(self, names: list[str]) -> None:
        self.first_method = len(self.layout.names)
        for position, name in enumerate(names, self.first_method):
            self.cell(name).method = position
        self.layout.names += names
