"""What names mean at one point of a program."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

from mlc.frontend.base.diagnostics import Cascade, CompileError, Unbound, unsupported
from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.syntax import AppliedPath, Name, Path
from mlc.frontend.typesystem.inclusion import require_argument
from mlc.frontend.typesystem.modules import (
    ERROR_MODULE,
    UNDEFINED_MODULE,
    Item,
    Module,
    NamedSignature,
    Namespace,
    Submodule,
    TypeGroup,
)
from mlc.frontend.typesystem.substitution import applied_path
from mlc.frontend.typesystem.types import BUILTIN_TYPES, Constructor, Declaration, Field, Value

Entry = TypeVar("Entry")

STDLIB = "Stdlib"
_USUAL_MODULES = ("List", "Array", "String", "Printf", "Seq")
_OUTSIDE_SUBSET = "Condition Domain Dynarray Graphics Mutex Num Semaphore Thread"


class Units(Protocol):
    """The other compilation units, which are loaded when first named."""

    def find(self, name: str, span: Span) -> Module | None: ...
    def library(self, name: str) -> Module | None: ...  # as programs see it
    def internal(self, name: str) -> Module: ...  # of the library, whether programs can name it or not
    def loaded(self) -> dict[str, Module]: ...  # the program's own
    def known(self) -> Iterable[str]: ...
    def hints(self, name: str) -> list[str]: ...  # for when that module, or something in it, is missing


class Scope:
    def __init__(self, units: Units, in_library: bool, inherited: Namespace | None, as_4_13: bool) -> None:
        self.units = units
        self.has_withheld = False
        self._as_4_13 = as_4_13
        self._in_library = in_library
        self._undo: list[tuple[dict[str, Any], str, object]] = []
        self.names = Namespace.of([TypeGroup(True, list(BUILTIN_TYPES.values()))])
        if inherited:
            self.names = Namespace(*(table.copy() for table in inherited.tables()))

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

    def keep_all(self) -> None:
        """Frees what has been shadowed. No mark may be in use."""
        self._undo.clear()

    def _set(self, table: dict[str, Entry], name: str, entry: Entry) -> None:
        self._undo.append((table, name, table.get(name)))
        table[name] = entry

    def add_value(self, value: Value) -> None:
        self._set(self.names.values, value.name, value)

    def add(self, *items: Item) -> None:
        self.open(Namespace.of(items), is_own=True)

    def add_written(self, written: s.Item, items: list[Item]) -> None:
        """Where the types of a group share a constructor or a field, the first has it; but the last, from outside."""
        if isinstance(written, s.Types):
            items = [TypeGroup(True, each.declarations[::-1]) for each in items if isinstance(each, TypeGroup)]
        self.add(*items)

    def open(self, other: Namespace, is_own: bool = False) -> None:
        for table, added in zip(self.names.tables(), other.tables(), strict=True):
            for name, entry in added.items():
                if (is_own and isinstance(entry, Module)) or not self.withholds(entry, self.names):
                    self._set(table, name, entry + table.get(name, ()) if isinstance(entry, tuple) else entry)

    def withholds(self, incoming: object, names: Namespace) -> bool:
        """Whether OCaml 4.13's library lacks it, so that it must not shadow a name that a program has."""
        match incoming:
            case Value(is_recent=False) | bool():
                return False
            case TypeGroup(_, declarations):
                return any(self.withholds(each, names) for each in declarations)
            case tuple():
                incoming = incoming[0]
            case Submodule() | NamedSignature():
                incoming = incoming.module
        if not (self._as_4_13 and _is_recent(incoming)):
            return False
        assert isinstance(incoming, Value | Module | Declaration | Constructor | Field)
        own = _namesake(incoming, names)
        is_file = isinstance(incoming, Module) and incoming.name in self.units.loaded()
        would_shadow = not _is_recent(own) if own else is_file
        self.has_withheld |= would_shadow
        return would_shadow

    def contents(self, span: Span, module: Module) -> Module:
        """As this unit sees them."""
        if module is ERROR_MODULE:
            raise Cascade(span)
        if module.abstract:
            raise CompileError(span, f"the module type `{module.abstract.name}` is abstract, and shows no contents")
        if module.functor:
            raise CompileError(span, "this is a functor, and has no contents until it is applied")
        return module.internal if self._in_library and module.internal else module

    def module(self, name: Name) -> Module:
        return self.follow(name.span, (*name.modules, name.text))

    def follow(self, span: Span, path: Path) -> Module:
        first = path[0]
        if isinstance(first, AppliedPath):
            functor, argument = self.follow(span, first.functor), self.follow(span, first.argument)
            if require_argument(span, functor, argument).parameter is None:
                raise CompileError(span, "a functor that takes `()` cannot be applied in a path")
            module = applied_path(functor, argument)
        else:
            module = self.names.modules.get(first) or self.units.find(first, span) or self._missing(span, first)
            if module is UNDEFINED_MODULE:
                hint = "the signatures of recursive modules may use only each other's types"
                raise CompileError(span, f"the recursive module `{first}` cannot be used like this here", hint)
        for position, step in enumerate(map(str, path[1:]), 1):
            inner = self.contents(span, module).names.modules
            found = inner.get(step) or (self.units.library(step) if module is self.units.library(STDLIB) else None)
            if found is None:
                raise Unbound(span, "module", step, inner, "".join(f"{each}." for each in path[:position]))
            module = found
        if module is ERROR_MODULE:
            raise Cascade(span)
        return module

    def is_through_alias(self, name: Name) -> bool:
        """The library's modules are aliases too, in OCaml."""
        names, path = self.names, (*name.modules, name.text)
        for length, step in enumerate(map(str, path), 1):
            is_file = length == 1 and step in self.units.loaded()
            if names.aliases[step] if step in names.aliases else not is_file and self._is_library_alias(step):
                return True
            names = self.follow(name.span, path[:length]).names
        return False

    def _is_library_alias(self, name: str) -> bool:
        return name != STDLIB and self.units.library(name) is not None

    def _missing(self, span: Span, name: str) -> Module:
        if name == "Effect":
            raise unsupported(span, "effects")
        if name in _OUTSIDE_SUBSET.split():
            raise CompileError(span, f"OCaml's module `{name}` is not supported")
        error = Unbound(span, "module", name, [*self.names.modules, *self.units.known()])
        error.notes += [] if error.notes else self.units.hints(name)
        raise error

    def _find(self, name: Name, what: str, table_of: Callable[[Namespace], dict[str, Entry]]) -> Entry:
        names = self.contents(name.span, self.follow(name.span, name.modules)).names if name.modules else self.names
        table = table_of(names)
        if name.text not in table:
            error = Unbound(name.span, what, name.text, table, "".join(f"{module}." for module in name.modules))
            if name.modules and (first := str(name.modules[0])) not in self.names.modules and self.units.library(first):
                error.notes += self.units.hints(first)
            if not name.modules and not error.is_foreign:
                self._suggest_modules(error, table_of)
            raise error
        return table[name.text]

    def _suggest_modules(self, error: Unbound, table_of: Callable[[Namespace], dict[str, Entry]]) -> None:
        usual = {name: self.units.library(name) for name in _USUAL_MODULES if not self._in_library}
        modules = usual | self.units.loaded() | self.names.modules
        owners = [name for name, module in modules.items() if module and error.name in table_of(module.names)]
        if error.name[0].isalpha() and owners:
            error.is_elsewhere = error.what != "value"
            error.notes[:0] = ["did you mean " + " or ".join(f"`{each}.{error.name}`" for each in owners[:3]) + "?"]

    def value(self, name: Name) -> Value:
        return self._find(name, "value", lambda names: names.values)

    def type(self, name: Name) -> Declaration:
        return self._find(name, "type", lambda names: names.types)

    def signature(self, name: Name) -> Module:
        return self._find(name, "module type", lambda names: names.signatures)

    def constructors(self, name: Name) -> tuple[Constructor, ...]:
        return self._find(name, "constructor", lambda names: names.constructors)

    def fields(self, name: Name) -> tuple[Field, ...]:
        return self._find(name, "record field", lambda names: names.fields)


def _is_recent(thing: object) -> bool:
    match thing:
        case Constructor():
            return (thing.identity or thing.result.head).is_recent
        case Field():
            return thing.record.head.is_recent
    return isinstance(thing, Value | Module | Declaration) and thing.is_recent


def _namesake(thing: Value | Module | Declaration | Constructor | Field, names: Namespace) -> object:
    """What its name means so far."""
    match thing:
        case Value(name):
            return names.values.get(name)
        case Module(name):
            return names.modules.get(name) or names.signatures.get(name)
        case Declaration(name):
            return names.types.get(name)
    meanings = (names.fields if isinstance(thing, Field) else names.constructors).get(thing.name)
    return meanings[0] if meanings else None
