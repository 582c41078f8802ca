"""A structure or a signature may have one type, module, module type and exception of each name.

What `include` brings in may be shadowed later. What is written out may not, not even by an `include`.
"""

from __future__ import annotations

from collections.abc import Iterator

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.hidden_types import eliminate
from mlc.frontend.typesystem.modules import Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.typesystem.types import Constructor, Declaration, Value


class UniqueNames:
    def __init__(self, module: Module) -> None:
        self._module = module
        self._written: set[tuple[str, str]] = set()
        self._hidden: dict[Module | Declaration, Span] = {}  # each with the item that hides it

    def add(self, written: s.Item, items: list[Item]) -> CompileError | None:
        """Before the items, which are what was written, are added to the module."""
        names, span = self._module.names, written.span
        added = [each for item in items for each in _names_of(item)]
        for sort, name in added:
            if (sort, name) in self._written:
                return CompileError(_place_of(name, written), f"the {sort} `{name}` is defined twice in this module")
            if sort == "type" and name in names.types and self._module.owns(names.types[name].home):
                self._hidden[names.types[name]] = span
            if (
                sort == "module"
                and name in names.modules
                and self._module.has_own(Submodule(name, names.modules[name]))
            ):
                self._hidden[names.modules[name]] = span
            if sort == "module type" and name in names.signatures and self._module.owns(names.signatures[name].parent):
                self._hidden[names.signatures[name]] = span
        if not isinstance(written, s.Include | s.IncludeSignature):
            self._written.update(added)
        return None

    def hide(self, span: Span, opened: Module) -> None:
        self._hidden[opened] = span

    def hidden_type_error(self) -> CompileError | None:
        """Once the module is complete."""
        if self._hidden and (need := eliminate(self._module, lambda head: self._hider(head) is not None)):
            item, hidden = need
            span = self._hider(hidden)
            assert span is not None
            return CompileError(span, f"this hides the type `{hidden.name}`, which {described(item)} needs")
        return None

    def _hider(self, head: Declaration) -> Span | None:
        for each, span in self._hidden.items():
            place = head.package.signature if head.package else head.home
            if each is head or (isinstance(each, Module) and place and place.depends_on(each)):
                return span
        return None


def _place_of(name: str, written: s.Item) -> Span:
    if isinstance(written, s.Types):
        return next(each.span for each in written.definitions if each.name == name)
    return written.span


def described(item: Item) -> str:
    sort, name = next(_names_of(item), ("value", item.name if isinstance(item, Value) else ""))
    return f"the {sort} `{name}`"


def _names_of(item: Item) -> Iterator[tuple[str, str]]:
    match item:
        case TypeGroup():
            yield from (("type", each.name) for each in item.declarations)
        case Submodule():
            yield "module", item.name
        case NamedSignature():
            yield "module type", item.name
        case Constructor():
            yield "constructor", item.name
