"""Copies modules, and replaces some modules by others throughout: what signatures and functors do to types."""

from __future__ import annotations

from collections.abc import Iterator

from mlc.frontend.base.nodes import replace
from mlc.frontend.typesystem.modules import Functor, Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.typesystem.types import (
    GENERIC,
    UNIVERSAL,
    Applied,
    Constructor,
    Declaration,
    Field,
    Type,
    Value,
    Variable,
    resolve,
)


def instantiate_functor(functor: Functor, argument: Module | None, target: Module) -> Module:
    substitution = Substitution()
    if functor.parameter and argument:
        substitution.pair(functor.parameter, argument)
    return substitution.copy(functor.result, target)


def applied_path(functor: Module, argument: Module) -> Module:
    """Functors are applicative: `F(X)` has the same types wherever it is written."""
    functor, argument = functor.canonical, argument.canonical
    if argument not in functor.applications:
        assert functor.functor is not None
        younger = max(argument, functor, key=lambda each: each.level)
        path = Module("", functor, younger.level, functor.is_local or argument.is_local, younger.births, argument)
        functor.applications[argument] = younger.born(path)
        instantiate_functor(functor.functor, argument, path)
    return functor.applications[argument]


def instantiate_signature(signature: Module, place: Module) -> Module:
    """Fills `place` with a module that has this module type, and types of its own."""
    return _named(Substitution().instantiate(signature, place), signature)


def _named(module: Module, signature: Module) -> Module:
    module.declared = signature if signature.name else signature.declared
    return module


def _is_alike(one: Declaration, other: Declaration) -> bool:
    return len(one.parameters) == len(other.parameters)


def alias(name: str, module: Module, owner: Module, is_specified: bool = False) -> Submodule:
    """Another name for a module. A local one is copied, since a copy of what is around it could not follow an alias."""
    if not module.is_local and module.may_have_aliases:
        return Submodule(name, module, is_alias=True)
    copy = strengthened(module, owner.child(name))
    if is_specified:  # a signature may ask for an alias of a parameter, though no structure can have one
        _note_originals(copy, module)
    return Submodule(name, copy, is_alias=copy.original is not None)


def strengthened(module: Module, place: Module) -> Module:
    """A copy that stands for it. As in OCaml, that of a functor's parameter has the same types, but is another path."""
    Substitution().copy(module, place, strengthen=True)
    if module.may_have_aliases:
        _note_originals(place, module)
    return place


def _note_originals(copy: Module, original: Module) -> None:
    copy.original = original
    for name, inner in copy.names.modules.items():
        if inner.parent is copy:
            _note_originals(inner, original.names.modules[name])


class Substitution:
    def __init__(self) -> None:
        self._modules: dict[Module, Module] = {}
        self._declarations: dict[Declaration, Declaration] = {}
        self._strengthened: set[Module] = set()
        self._replaced: dict[Module, tuple[Module, bool]] = {}
        self._reserved: set[Module | Declaration] = set()  # their copies exist, but have no definitions yet
        self._instantiated: dict[Module, Module] = {}
        self._identified: Substitution | None = None  # which is applied first

    def pair(self, formal: Module, actual: Module) -> None:
        """Replaces each part of `formal` by the part of `actual` that has its name."""
        self._modules[formal] = actual
        own, other = formal.names, actual.names
        for name, declaration in own.types.items():
            if formal.owns(declaration.home) and name in other.types and _is_alike(declaration, other.types[name]):
                self._declarations[declaration] = other.types[name]
        for name, module in own.modules.items():
            if formal.owns(module.parent) and name in other.modules:
                self.pair(module, other.modules[name])
        for name, module in own.signatures.items():
            if formal.owns(module.parent) and name in other.signatures:
                self._modules[module] = other.signatures[name]

    def instantiate(self, signature: Module, place: Module) -> Module:
        """Copies a module type. If it mentions its own package type, that is still the module type's."""
        self._instantiated[signature] = self.module(signature)
        return self.copy(signature, place)

    def signature(self, signature: Module) -> Module:
        return self._instantiated.get(signature) or self.module(signature)

    def replace(self, member: Module, by: Module, destructive: bool) -> None:
        """For `with module` and `with module type`, in the copy that follows."""
        self._replaced[member] = by, destructive

    def identify(self, other: Module, source: Module, target: Module) -> None:
        """Before `source` is copied to `target`, which is then to stand for `other` too."""
        self._identified = self._identified or Substitution()
        self._identified.pair(other, source)
        self._reserve(source, target)

    def _reserve(self, source: Module, target: Module) -> None:
        """Recursive modules mention parts that have not been copied yet, so those are first made empty."""
        self._modules[source], own = target, source.names
        for name, declaration in own.types.items():
            if source.owns(declaration.home):
                target.names.types[name] = replace(declaration, home=target, level=target.level)
                self._declarations[declaration] = target.names.types[name]
                self._reserved.add(declaration)
        for table, copies in (own.modules, target.names.modules), (own.signatures, target.names.signatures):
            for name, inner in table.items():
                if source.has_own(Submodule(name, inner)):
                    copies[name] = target.child(name)
                    self._reserved.add(inner)
                    self._reserve(inner, copies[name])

    def module(self, module: Module) -> Module:
        if self._identified:
            module = self._identified._modules.get(module, module)
        if module not in self._modules:
            parent = module.parent and self.module(module.parent)
            if module in self._modules:  # as a part of its parent
                return self._modules[module]
            self._modules[module] = module
            if parent and module.argument:
                argument = self.module(module.argument)
                if module.parent and module.parent.functor and not parent.functor:  # it is only reserved
                    self.copy(module.parent, parent)
                if parent.functor and (parent, argument) != (module.parent, module.argument):
                    self.pair(module, applied_path(parent, argument))
            elif parent and parent is not module.parent and module.parent not in self._strengthened:
                self._copy_member(module, parent, False)  # no item leads to it, but a type does
        return self._modules[module]

    def declaration(self, declaration: Declaration) -> Declaration:
        if self._identified:
            declaration = self._identified._declarations.get(declaration, declaration)
        if declaration.home is None:
            return declaration
        if package := declaration.package:
            from mlc.frontend.typesystem.packages import package_head

            return package_head(self.signature(package.signature), package.names)
        if declaration not in self._declarations:
            home = self.module(declaration.home)
            around = next((each for each in declaration.home.lineage() if each in self._strengthened), None)
            if home is not declaration.home and declaration.home not in self._strengthened:
                self._copy_declarations([declaration], home, False)
            elif around and declaration.alias:  # no item leads to it, but what it stands for may change
                self._copy_declarations([declaration], self._modules[around].child(), strengthen=True)
            else:
                self._declarations.setdefault(declaration, declaration)
        return self._declarations[declaration]

    def type(self, type_: Type, copies: dict[Type, Type] | None = None) -> Type:
        """Quantified variables are shared with the original, since neither is ever bound."""
        type_, known = resolve(type_), {} if copies is None else copies
        if type_ not in known:
            if isinstance(type_, Applied):
                arguments = [self.type(argument, known) for argument in type_.arguments]
                known[type_] = Applied(self.declaration(type_.head), arguments, type_.guess)
            elif type_.row and (type_.level in (GENERIC, UNIVERSAL) or type_.row.is_fixed):
                copy = known[type_] = Variable(type_.level, name=type_.name)
                copy.row = type_.row.mapped(lambda part: self.type(part, known))
            else:
                return type_
        return known[type_]

    def copy(self, source: Module, target: Module, strengthen: bool = False) -> Module:
        """Adds to `target` items like those of `source`. Its types are new, unless it is strengthened."""
        given = source.abstract and self.signature(source.declared or source.abstract)
        self._modules[source], target.abstract = target, given and given.abstract
        if given:  # an abstract module type, which may have been replaced by any other
            return instantiate_signature(given, target) if not given.abstract else _named(target, given)
        if strengthen:
            self._strengthened.add(source)
        elif source.declared:
            _named(target, self.signature(source.declared))
        target.is_recursive = source.is_recursive
        if source.is_recursive and not (target.names.types or target.names.modules or target.names.signatures):
            self._reserve(source, target)
        if source.functor:
            target.functor = self._copy_functor(source, source.functor, target, strengthen)
        for item in self.copy_items(source, target, strengthen):
            target.add(item)
        return target

    def copy_items(self, source: Module, target: Module, strengthen: bool = False) -> Iterator[Item]:
        """They belong to `target`, but are not added to it."""
        self._modules[source] = target
        items = list(source.current_items())
        for item in items:
            if isinstance(item, Submodule) and item.keyword != "module" and source.has_own(item):
                if item.module in self._replaced:
                    self._replacement(item.module, target)
                elif item.module not in self._reserved:
                    self._reserved.add(item.module)
                    self._reserve(item.module, target.child(item.name))
        for item in items:
            if copy := self._copy_item(item, source, target, strengthen):
                yield copy

    def _copy_functor(self, source: Module, functor: Functor, target: Module, strengthen: bool) -> Functor:
        formal, level = functor.parameter, target.level + 1
        parameter = formal and self.copy(formal, target.local(formal.name, None, level))
        result = target.local("", target, level)
        if strengthen and parameter and not source.is_anonymous:  # its results are those of the original
            return Functor(parameter, self.copy(applied_path(source, parameter), result, strengthen=True))
        return Functor(parameter, self.copy(functor.result, result))

    def _copy_item(self, item: Item, source: Module, target: Module, strengthen: bool) -> Item | None:
        match item:
            case Value():
                value = Value(item.name, self.type(item.type), is_recent=item.is_recent, home=target)
                value.is_external, value.external = item.is_external, item.external
                return value
            case Constructor():
                is_recent = item.identity is not None and item.identity.is_recent
                identity = Value(item.name, item.result, is_recent=is_recent, home=target)
                return self._copy_constructor(item, identity, target, {})
            case TypeGroup():
                own = [each for each in item.declarations if source.owns(each.home)]
                self._copy_declarations(own, target, strengthen)
                return TypeGroup(item.recursive, [self.declaration(each) for each in item.declarations])
            case NamedSignature(name, module) if module in self._replaced:
                by, destructive = self._replaced[module]
                self._modules[module] = by if destructive else instantiate_signature(by, target.child(name))
                return None if destructive else NamedSignature(name, self._modules[module])
            case NamedSignature(name, module):
                if module.abstract is module and not source.owns(module.parent):  # `include` gave it
                    return NamedSignature(name, instantiate_signature(self.signature(module), target.child(name)))
                if module.abstract is module and strengthen:
                    return NamedSignature(name, instantiate_signature(module, self._place_of(module, target)))
                return NamedSignature(name, self._copy_member(module, target, False))
            case Submodule(name, module) if module in self._replaced and source.has_own(item):
                replacement = self._modules[module] if item.keyword != "module" else self._replacement(module, target)
                return None if self._replaced[module][1] else Submodule(name, replacement, keyword=item.keyword)
            case Submodule(name, module):
                if not source.has_own(item):
                    return Submodule(name, self.module(module), item.is_alias)
                copy = self._copy_member(module, target, strengthen)
                copy.original = module.original and self.module(module.original)
                return Submodule(name, copy, item.is_alias, item.keyword)

    def _replacement(self, module: Module, owner: Module) -> Module:
        by, destructive = self._replaced[module]
        self.pair(module, by if destructive else Substitution().copy(by, owner.child(module.name), True))
        return self._modules[module]

    def _place_of(self, member: Module, owner: Module) -> Module:
        if member not in self._reserved:
            self._modules[member] = owner.child(member.name)
        self._reserved.discard(member)
        return self._modules[member]

    def _copy_member(self, member: Module, owner: Module, strengthen: bool) -> Module:
        """A module or a module type. An abstract module type is made anew, as a type is."""
        place = self._place_of(member, owner)
        if member.abstract is not member:
            return self.copy(member, place, strengthen)
        place.abstract = place
        return place

    def _copy_declarations(self, group: list[Declaration], home: Module, strengthen: bool) -> None:
        copies = {each: replace(each, home=home, level=home.level) for each in group if each not in self._declarations}
        if self._reserved:
            copies |= {each: self._declarations[each] for each in group if each in self._reserved}
            self._reserved.difference_update(group)
        self._declarations |= copies
        for original, copy in copies.items():
            self._copy_definition(original, home.born(copy), {})
            if strengthen and copy.alias is None:
                copy.alias, copy.private_alias = Applied(original, copy.parameters), None

    def _copy_definition(self, original: Declaration, copy: Declaration, known: dict[Type, Type]) -> None:
        """All its parts share `known`, since they may share a row."""
        assert copy.home is not None
        copy.parameters = [self.type(each, known) for each in original.parameters]
        copy.alias = original.alias and self.type(original.alias, known)
        copy.private_alias = original.private_alias and self.type(original.private_alias, known)
        copy.class_type = original.class_type and original.class_type.mapped(lambda part: self.type(part, known))
        if original.fields is not None:
            copy.fields = [self._copy_field(each, Applied(copy, copy.parameters), known) for each in original.fields]
        if original.constructors is not None:
            copy.constructors = [self._copy_constructor(each, None, copy.home, known) for each in original.constructors]

    def _copy_field(self, original: Field, record: Applied, known: dict[Type, Type]) -> Field:
        quantified = tuple(self.type(each, known) for each in original.quantified)
        return replace(original, type=self.type(original.type, known), record=record, quantified=quantified)

    def _copy_constructor(
        self, original: Constructor, identity: Value | None, home: Module, known: dict[Type, Type]
    ) -> Constructor:
        if record := original.record:  # no other type can be equal to it, and two names of one exception each need one
            self._declarations[record] = home.born(replace(record, home=home, level=home.level))
            self._copy_definition(record, self._declarations[record], known)
        arguments = [self.type(each, known) for each in original.arguments]
        copy = replace(original, arguments=arguments, result=self.type(original.result, known), identity=identity)
        copy.existentials = original.existentials and tuple(self.type(each, known) for each in original.existentials)
        if copy.record:
            copy.record.inlined_in = copy
        return copy
