"""What names mean at one point of a program."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from mlc.frontend.diagnostics import CompileError, unbound
from mlc.frontend.syntax import Name
from mlc.frontend.types import BUILTIN_TYPES, Constructor, Declaration, Field, Value

Entry = TypeVar("Entry")


@dataclass(slots=True, eq=False, repr=False)
class Namespace:
    """A module's contents. Shadowed constructors and fields are kept, newest first, for a known type to choose from."""

    values: dict[str, Value] = field(default_factory=dict)
    types: dict[str, Declaration] = field(default_factory=dict)
    constructors: dict[str, tuple[Constructor, ...]] = field(default_factory=dict)
    fields: dict[str, tuple[Field, ...]] = field(default_factory=dict)

    def absorb(self, other: Namespace) -> None:
        self.values |= other.values
        self.types |= other.types
        for name, constructors in other.constructors.items():
            self.constructors[name] = constructors + self.constructors.get(name, ())
        for name, fields in other.fields.items():
            self.fields[name] = fields + self.fields.get(name, ())

    def declare_type(self, name: str, declaration: Declaration) -> None:
        constructors = {each.name: (each,) for each in declaration.constructors or ()}
        fields = {each.name: (each,) for each in declaration.fields or ()}
        self.absorb(Namespace({}, {name: declaration}, dict(constructors), dict(fields)))


@dataclass(slots=True, eq=False, repr=False)
class Modules:
    """The other compilation units, loaded when first named."""

    visible: frozenset[str]
    load: Callable[[str], Namespace]
    load_internal: Callable[[str], Namespace]  # the library's, with the names that only the compiler may use


class Scope:
    def __init__(self, modules: Modules) -> None:
        self.modules = modules
        self.names = Namespace()
        self._undo: list[tuple[dict[str, Any], str, object]] = []
        for name, declaration in BUILTIN_TYPES.items():
            self.names.declare_type(name, declaration)

    def mark(self) -> int:
        return len(self._undo)

    def restore(self, mark: int) -> None:
        """Forgets every name added since `mark`."""
        while len(self._undo) > mark:
            table, name, shadowed = self._undo.pop()
            if shadowed is None:
                del table[name]
            else:
                table[name] = shadowed

    def _set(self, table: dict[str, Entry], name: str, entry: Entry) -> None:
        self._undo.append((table, name, table.get(name)))
        table[name] = entry

    def add_value(self, value: Value) -> None:
        self._set(self.names.values, value.name, value)

    def open(self, other: Namespace) -> None:
        names = self.names
        for name, value in other.values.items():
            self._set(names.values, name, value)
        for name, declaration in other.types.items():
            self._set(names.types, name, declaration)
        for name, constructors in other.constructors.items():
            self._set(names.constructors, name, constructors + names.constructors.get(name, ()))
        for name, fields in other.fields.items():
            self._set(names.fields, name, fields + names.fields.get(name, ()))

    def module(self, name: Name) -> Namespace:
        return self._follow(name, (*name.modules, name.text))

    def _follow(self, name: Name, path: tuple[str, ...]) -> Namespace:
        if len(path) > 1 and path[0] == "Stdlib":
            path = path[1:]
        if len(path) > 1:
            raise CompileError(name.span, f"unbound module `{'.'.join(path)}`")
        if path[0] not in self.modules.visible:
            error = unbound(name.span, "module", path[0], self.modules.visible)
            error.notes += (f"the library has {', '.join(sorted(self.modules.visible))}",)
            raise error
        return self.modules.load(path[0])

    def _find(self, name: Name, what: str, table_of: Callable[[Namespace], dict[str, Entry]]) -> Entry:
        table = table_of(self._follow(name, name.modules) if name.modules else self.names)
        if name.text not in table:
            raise unbound(name.span, what, name.text, table, "".join(f"{module}." for module in name.modules))
        return table[name.text]

    def value(self, name: Name) -> Value:
        return self._find(name, "value", lambda names: names.values)

    def type(self, name: Name) -> Declaration:
        return self._find(name, "type", lambda names: names.types)

    def constructors(self, name: Name) -> tuple[Constructor, ...]:
        return self._find(name, "constructor", lambda names: names.constructors)

    def fields(self, name: Name) -> tuple[Field, ...]:
        return self._find(name, "record field", lambda names: names.fields)
