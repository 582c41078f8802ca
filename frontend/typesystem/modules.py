"""What the type checker knows of a module: its items, or its parameter and result.

A module type is a module that nothing implements. Two types are the same if their declarations are one object, so a
module is copied (see substitution.py) wherever OCaml would make new types.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import field
from typing import Any, TypeVar

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Span
from mlc.frontend.typesystem.types import Constructor, Declaration, Field, Value

Born = TypeVar("Born", bound="Declaration | Module")


@node
class TypeGroup:
    recursive: bool
    declarations: list[Declaration]


@node
class Submodule:
    name: str
    module: Module
    is_alias: bool = False  # `module` then belongs to another module, or is a copy of one that does
    keyword: str = "module"  # among recursive modules, "module rec" and then "and"


@node
class NamedSignature:
    name: str
    module: Module


Item = Value | TypeGroup | Constructor | Submodule | NamedSignature  # a constructor here is an exception or extension


@node
class Namespace:
    """Shadowed constructors and fields are kept, newest first, for a known type to choose from."""

    values: dict[str, Value] = field(default_factory=dict)
    types: dict[str, Declaration] = field(default_factory=dict)
    modules: dict[str, Module] = field(default_factory=dict)
    signatures: dict[str, Module] = field(default_factory=dict)
    constructors: dict[str, tuple[Constructor, ...]] = field(default_factory=dict)
    fields: dict[str, tuple[Field, ...]] = field(default_factory=dict)
    aliases: dict[str, bool] = field(default_factory=dict)  # whether each of the modules is one

    @staticmethod
    def of(items: Iterable[Item]) -> Namespace:
        names = Namespace()
        for item in items:
            names.add(item)
        return names

    def tables(self) -> list[dict[str, Any]]:
        return [self.values, self.types, self.modules, self.signatures, self.constructors, self.fields, self.aliases]

    def add(self, item: Item) -> None:
        match item:
            case Value():
                self.values[item.name] = item
            case Submodule():
                self.modules[item.name], self.aliases[item.name] = item.module, item.is_alias
            case NamedSignature():
                self.signatures[item.name] = item.module
            case Constructor():
                self.constructors[item.name] = (item, *self.constructors.get(item.name, ()))
            case TypeGroup():
                for declaration in item.declarations:
                    self.types[declaration.name] = declaration
                    if declaration.opaque:
                        continue
                    for constructor in declaration.constructors or ():
                        self.add(constructor)
                    for each in declaration.fields or ():
                        self.fields[each.name] = (each, *self.fields.get(each.name, ()))

    def extension(self, name: str) -> Constructor | None:
        return next((each for each in self.constructors.get(name, ()) if each.identity), None)


@node
class Functor:
    parameter: Module | None  # None: `()`
    result: Module


@node
class Module:
    name: str = ""  # empty if it has none, or if it is always open
    parent: Module | None = None
    level: int = 0  # of its types
    is_local: bool = False  # inside a functor or an expression
    births: list[Declaration | Module] = field(default_factory=list)  # one list for a whole unit: see `settle`
    argument: Module | None = None  # set if it is the path `parent(argument)`
    functor_of: Module | None = None  # for a parameter
    items: list[Item] = field(default_factory=list)
    names: Namespace = field(default_factory=Namespace)
    functor: Functor | None = None
    declared: Module | None = None  # the named module type that it was given
    abstract: Module | None = None  # the abstract module type that it has; no structure has one
    original: Module | None = None  # set on the copy that stands for an alias of a local module
    applications: dict[Module, Module] = field(default_factory=dict)  # by argument
    packages: dict[tuple[str, ...], Declaration] = field(default_factory=dict)  # of a module type: see packages.py
    block: Value | None = None  # the variable that holds it, if a pattern has unpacked it
    is_recursive: bool = False  # so its items may mention later ones
    is_incomplete: bool = False  # it is recursive, and its group is still being checked
    spans: dict[object, Span] = field(default_factory=dict)  # where each value, exception and type was written
    internal: Module | None = None  # one of the library's as the library itself sees it
    is_recent: bool = False  # the library's, and newer than OCaml 4.13
    meaning: Any = None  # for lowering: what implements it, if it is at the top level

    def add(self, item: Item, span: Span | None = None) -> None:
        self.items.append(item)
        self.names.add(item)
        if span:
            self.spans |= dict.fromkeys(item.declarations if isinstance(item, TypeGroup) else [item], span)

    def set_items(self, items: list[Item]) -> None:
        self.items, self.names = items, Namespace.of(items)

    def child(self, name: str = "") -> Module:
        return self.born(Module(name, self, self.level, self.is_local, self.births))

    def local(self, name: str, parent: Module | None, level: int) -> Module:
        """A module of the same unit that is inside a functor or an expression. A parameter has no parent."""
        return self.born(Module(name, parent, level, True, self.births, functor_of=None if parent else self))

    def born(self, thing: Born) -> Born:
        self.births.append(thing)
        return thing

    def settle(self, level: int) -> None:
        """Levels order a unit's types among its own variables. To later units, all are of one age."""
        for each in self.births:
            each.level = level
        self.births.clear()

    @property
    def canonical(self) -> Module:
        """The same for all the aliases of one module."""
        return self.original.canonical if self.original else self

    @property
    def parameter(self) -> Module | None:
        """The functor's parameter that it is, or is a part of."""
        *_, outermost = self.lineage()
        return outermost if outermost.is_local and outermost.parent is None else None

    @property
    def may_have_aliases(self) -> bool:
        return self.parameter is None and not any(each.is_incomplete for each in self.lineage())

    def depends_on(self, other: Module) -> bool:
        """Whether its path mentions that module."""
        steps = [each for each in (self.parent, self.argument) if each]
        return self is other or any(each.depends_on(other) for each in steps)

    @property
    def is_anonymous(self) -> bool:
        return not self.name and self.argument is None and self.parent is not None

    def lineage(self) -> Iterator[Module]:
        """It, and those that it is written inside."""
        module: Module | None = self
        while module:
            yield module
            module = None if module.argument else module.parent

    def surroundings(self) -> list[Module]:
        """Its lineage, and also that of the functor whose parameter it is in."""
        *inner, outermost = self.lineage()
        return [*inner, outermost, *(outermost.functor_of.surroundings() if outermost.functor_of else ())]

    def owns(self, home: Module | None) -> bool:
        """Whether what was defined in `home` was defined here, perhaps in a structure that this one includes."""
        while home is not None and home is not self and home.is_anonymous:
            home = home.parent
        return home is self

    def has_own(self, item: Submodule) -> bool:
        """False if the module belongs to another."""
        return self.owns(item.module.parent) and item.module.name == item.name

    def layout(self) -> object:
        """What OCaml would store in it, in order."""
        if functor := self.functor:
            return functor.parameter and functor.parameter.layout(), functor.result.layout()
        if self.abstract:
            return self.abstract.name
        return [(each.name, isinstance(each, Submodule) and each.module.layout()) for each in self.stored_items()]

    def stored_items(self) -> list[Value | Constructor | Submodule]:
        """Those that exist at run time."""
        return [
            item
            for item in self.current_items()
            if isinstance(item, Value | Constructor) or (isinstance(item, Submodule) and not item.is_alias)
        ]

    def all_values(self) -> Iterator[Value]:
        """Also those of its own submodules, and of a functor's result."""
        for item in self.items:
            if isinstance(item, Value):
                yield item
            elif isinstance(item, Submodule) and not item.is_alias and self.owns(item.module.parent):
                yield from item.module.all_values()
        if self.functor:
            yield from self.functor.result.all_values()

    def current_items(self) -> Iterator[Item]:
        """Less what is shadowed."""
        names = self.names
        for item in self.items:
            if isinstance(item, TypeGroup):
                if kept := [each for each in item.declarations if names.types.get(each.name) is each]:
                    yield TypeGroup(item.recursive, kept)
            elif isinstance(item, Submodule | NamedSignature):
                if (names.modules if isinstance(item, Submodule) else names.signatures)[item.name] is item.module:
                    yield item
            elif item is (names.values[item.name] if isinstance(item, Value) else names.extension(item.name)):
                yield item


ERROR_MODULE = Module()  # stands for one whose definition has an error
UNDEFINED_MODULE = Module()  # stands for a recursive one whose signature is not even outlined yet
