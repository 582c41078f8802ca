"""Copies modules, and replaces some modules by others throughout: what signatures and functors do to types."""

from __future__ import annotations

from mlc.frontend.modules import Functor, Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.nodes import replace
from mlc.frontend.types import GENERIC, Applied, Constructor, Declaration, Type, Value, Variable, resolve
from mlc.frontend.unification import map_row


def instantiate_functor(functor: Functor, argument: Module | None, target: Module) -> Module:
    substitution = Substitution()
    if functor.parameter and argument:
        substitution.pair(functor.parameter, argument)
    return substitution.copy(functor.result, target)


def applied_path(functor: Module, argument: Module) -> Module:
    """Functors are applicative: `F(X)` has the same types wherever it is written."""
    if argument not in functor.applications:
        assert functor.functor is not None
        path = functor.applications[argument] = Module("", functor, max(functor.level, argument.level), argument)
        instantiate_functor(functor.functor, argument, path)
    return functor.applications[argument]


class Substitution:
    def __init__(self) -> None:
        self._modules: dict[Module, Module] = {}
        self._declarations: dict[Declaration, Declaration] = {}
        self._strengthened: set[Module] = set()
        self._replaced: dict[Module, tuple[Module, bool]] = {}

    def pair(self, formal: Module, actual: Module) -> None:
        """Replaces each part of `formal` by the part of `actual` that has its name."""
        self._modules[formal] = actual
        own, other = formal.names, actual.names
        for name, declaration in own.types.items():
            if formal.owns(declaration.home) and name in other.types:
                self._declarations[declaration] = other.types[name]
        for name, module in own.modules.items():
            if formal.owns(module.parent) and name in other.modules:
                self.pair(module, other.modules[name])
        for name, module in own.signatures.items():
            if formal.owns(module.parent) and name in other.signatures:
                self._modules[module] = other.signatures[name]

    def identify(self, formal: Declaration, actual: Declaration) -> None:
        self._declarations[formal] = actual

    def replace(self, submodule: Module, by: Module, destructive: bool) -> None:
        """For `with module`, in the copy that follows."""
        self._replaced[submodule] = by, destructive

    def module(self, module: Module) -> Module:
        if module not in self._modules:
            parent = module.parent and self.module(module.parent)
            if module in self._modules:  # as a part of its parent
                return self._modules[module]
            self._modules[module] = module
            if parent and module.argument:
                argument = self.module(module.argument)
                if (parent, argument) != (module.parent, module.argument):
                    self.pair(module, applied_path(parent, argument))
            elif parent and parent is not module.parent and module.parent not in self._strengthened:
                self.copy(module, parent.child(module.name))  # no item leads to it, but a type does
        return self._modules[module]

    def declaration(self, declaration: Declaration) -> Declaration:
        if declaration.home is None:
            return declaration
        if declaration not in self._declarations:
            home = self.module(declaration.home)
            if home is declaration.home or declaration.home in self._strengthened:
                self._declarations.setdefault(declaration, declaration)
            else:
                self._copy_declarations([declaration], home, False)
        return self._declarations[declaration]

    def type(self, type_: Type, copies: dict[Type, Type] | None = None) -> Type:
        """Quantified variables are shared with the original, since neither is ever bound."""
        type_, known = resolve(type_), {} if copies is None else copies
        if type_ not in known:
            if isinstance(type_, Applied):
                arguments = [self.type(argument, known) for argument in type_.arguments]
                known[type_] = Applied(self.declaration(type_.head), arguments)
            elif type_.row and (type_.level == GENERIC or type_.row.is_fixed):
                copy = known[type_] = Variable(type_.level, name=type_.name)
                copy.row = map_row(type_.row, lambda part: self.type(part, known))
            else:
                return type_
        return known[type_]

    def copy(self, source: Module, target: Module, strengthen: bool = False) -> Module:
        """Adds to `target` items like those of `source`. Its types are new, unless it is strengthened."""
        self._modules[source] = target
        if strengthen:
            self._strengthened.add(source)
        elif source.declared:
            target.declared = self.module(source.declared)
        if source.functor:
            formal, level = source.functor.parameter, target.level + 1
            parameter = formal and self.copy(formal, Module(formal.name, None, level))
            target.functor = Functor(parameter, self.copy(source.functor.result, Module("", target, level)))
        for item in list(source.current_items()):
            if copy := self._copy_item(item, source, target, strengthen):
                target.add(copy)
        return target

    def _copy_item(self, item: Item, source: Module, target: Module, strengthen: bool) -> Item | None:
        match item:
            case Value():
                type_ = self.type(item.type)
                return Value(item.name, type_, is_external=item.is_external, is_recent=item.is_recent, home=target)
            case Constructor():
                identity = Value(item.name, item.result, home=target)
                return self._copy_constructor(item, identity, target, strengthen)
            case TypeGroup():
                own = [each for each in item.declarations if source.owns(each.home)]
                self._copy_declarations(own, target, strengthen)
                return TypeGroup(item.recursive, [self.declaration(each) for each in item.declarations])
            case NamedSignature():
                return NamedSignature(item.name, self.copy(item.module, target.child(item.name)))
            case Submodule(name, module) if module in self._replaced:
                by, destructive = self._replaced[module]
                self.pair(module, by if destructive else Substitution().copy(by, target.child(name), True))
                return None if destructive else Submodule(name, self._modules[module])
            case Submodule(name, module):
                if source.owns(module.parent) and module.name == name:
                    return Submodule(name, self.copy(module, target.child(name), strengthen))
                return Submodule(name, self.module(module))

    def _copy_declarations(self, group: list[Declaration], home: Module, strengthen: bool) -> None:
        copies = {each: replace(each, home=home, level=home.level) for each in group if each not in self._declarations}
        self._declarations |= copies
        for original, copy in copies.items():
            itself = Applied(copy, copy.parameters)
            copy.alias = original.alias and self.type(original.alias)
            copy.private_alias = original.private_alias and self.type(original.private_alias)
            if strengthen and copy.alias is None:
                copy.alias, copy.private_alias = Applied(original, copy.parameters), None
            if original.fields is not None:
                copy.fields = [replace(each, type=self.type(each.type), record=itself) for each in original.fields]
            if original.constructors is not None:
                copy.constructors = [
                    self._copy_constructor(each, None, home, strengthen) for each in original.constructors
                ]

    def _copy_constructor(
        self, original: Constructor, identity: Value | None, home: Module, strengthen: bool
    ) -> Constructor:
        if original.record:
            self._declarations.pop(original.record, None)  # two names of one exception each need their own
            self._copy_declarations([original.record], home, strengthen)
        result = self.type(original.result)
        assert isinstance(result, Applied)
        copy = Constructor(
            original.name, [self.type(each) for each in original.arguments], result, original.tag, identity
        )
        if copy.record:
            copy.record.inlined_in = copy
        return copy
