"""Takes out of a signature the types that no path leads to (Leroy, "A Modular Module System").

Those are the types of a functor's argument that has no name, of an opened `struct`, and the included ones that a later
item shadows. An abbreviation is as good as what it stands for. For any other, a type or a module type that needs it
becomes abstract, and a value that needs it is an error.
"""

from __future__ import annotations

from collections.abc import Callable

from mlc.frontend.typesystem.modules import Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.typesystem.packages import package_head
from mlc.frontend.typesystem.types import Applied, Constructor, Declaration, Type, Value, Variance, resolve

IsHidden = Callable[[Declaration], bool]
Need = tuple[Item, Declaration]  # an item, and a hidden type that it cannot do without


def eliminate(module: Module, is_hidden: IsHidden) -> Need | None:
    """Changes the module's own declarations. Gives what makes that impossible, if anything does."""
    return _Elimination(is_hidden).module(module, may_forget=True)


class _Elimination:
    def __init__(self, is_hidden: IsHidden) -> None:
        self._is_hidden = is_hidden
        self._needs: dict[Type | Declaration, Declaration | None] = {}

    def module(self, module: Module, may_forget: bool, owner: Item | None = None) -> Need | None:
        """What a functor asks of its argument may not be forgotten. `owner` is the item that the module is in."""
        if owner and (abstract := self._abstract(module)):
            return owner, abstract
        if functor := module.functor:
            need = functor.parameter and self.module(functor.parameter, False, owner)
            return need or self.module(functor.result, may_forget, owner)
        for item in list(module.current_items()):
            if isinstance(item, Submodule) and module.has_own(item):
                if need := self.module(item.module, may_forget, item):
                    return need
            elif isinstance(item, NamedSignature) and (need := self.module(item.module, False, item)):
                if not may_forget:
                    return need
                item.module.abstract, item.module.functor, item.module.declared = item.module, None, None
                item.module.set_items([])
                for head in item.module.packages.values():
                    head.alias = None
            elif isinstance(item, TypeGroup):
                self._needs |= dict.fromkeys(each for each in item.declarations if not self._is_hidden(each))
                for each in item.declarations:
                    if module.owns(each.home) and (hidden := self._declaration(each, module, may_forget)):
                        return item, hidden
            elif isinstance(item, Value | Constructor) and (hidden := self._first(_types_in(item))):
                return item, hidden
        return None

    def _abstract(self, module: Module) -> Declaration | None:
        """A hidden abstract module type is needed as its package type would be, unless it was given another name."""
        if module.abstract is None or not self._is_hidden(hidden := package_head(module.abstract, ())):
            return None
        named = module.declared
        while named and named.abstract is not named:
            named = named.declared
        if named is None or named is module.abstract:
            return hidden
        module.abstract = named
        return None

    def _declaration(self, declaration: Declaration, module: Module, may_forget: bool) -> Declaration | None:
        in_alias = self._first([each for each in (declaration.alias, declaration.private_alias) if each])
        parts = [each.type for each in declaration.fields or ()]
        in_parts = self._first(parts + [each for one in declaration.constructors or () for each in _types_in(one)])
        if declaration.class_type:  # a class cannot become abstract
            return in_alias or self._needed(declaration.class_type.as_one_type())
        if not may_forget:
            return in_alias or in_parts
        if in_alias:
            declaration.alias = declaration.private_alias = None
        if in_parts:
            declaration.opaque, declaration.private = True, False
            module.set_items(module.items)
        return None

    def _first(self, types: list[Type]) -> Declaration | None:
        return next(filter(None, map(self._needed, types)), None)

    def _needed(self, type_: Type) -> Declaration | None:
        type_ = resolve(type_)
        if type_ not in self._needs:
            self._needs[type_] = None  # for a variant that contains itself
            if isinstance(type_, Applied):
                self._needs[type_] = self._needed_by_head(type_.head) or self._first(_used_arguments(type_))
            elif type_.row:
                self._needs[type_] = self._first(type_.row.arguments)
        return self._needs[type_]

    def _needed_by_head(self, head: Declaration) -> Declaration | None:
        if head not in self._needs:
            self._needs[head] = None
            if head.alias:  # it is no item of the module, and may have no name
                self._needs[head] = self._needed(head.alias)
            elif self._is_hidden(head):
                self._needs[head] = head
        return self._needs[head]


def _used_arguments(type_: Applied) -> list[Type]:
    if type_.head.alias is None:
        return type_.arguments
    pairs = zip(type_.arguments, type_.head.variance, strict=True)
    return [argument for argument, variance in pairs if variance is not Variance.UNUSED]


def _types_in(item: Value | Constructor) -> list[Type]:
    if isinstance(item, Value):
        return [item.type]
    return [item.result, *([each.type for each in item.record.fields or ()] if item.record else item.arguments)]
