"""What recursive modules do to types (Leroy, "A Proposal for Recursive Modules in Objective Caml").

    module rec A : sig type t val f : B.t -> t end = struct type t = int  let f x = x end
    and B : sig type t end = struct type t = A.t end

The bodies are checked knowing only the signatures. When `A`'s body is then compared with its signature, `B.t` and `A.t`
are replaced by what the bodies say that they are, so `f` does have the type `B.t -> int`.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Span
from mlc.frontend.typesystem.expansion import concrete_head
from mlc.frontend.typesystem.inclusion import require_inclusion
from mlc.frontend.typesystem.modules import Item, Module, Submodule, TypeGroup
from mlc.frontend.typesystem.substitution import Substitution
from mlc.frontend.typesystem.types import Applied, Declaration


class DoubleVision:
    """In the body of the recursive module `A`, a new type `t` is known to be `A.t`, and so on in its submodules."""

    def __init__(self) -> None:
        self._counterparts: dict[Module, Module] = {}
        self._revealed: list[Declaration] = []

    @contextmanager
    def of(self, body: Module, declared: Module | None) -> Iterator[None]:
        """The body's own types are new again afterwards, when they are compared with the signature."""
        earlier = len(self._revealed)
        if declared:
            self._counterparts[body] = declared
        try:
            yield
        finally:
            self._counterparts.pop(body, None)
            for declaration in self._revealed[earlier:]:
                declaration.alias = None
            del self._revealed[earlier:]

    def counterpart(self, body: Module, name: str | None = None) -> Module | None:
        """What the signature declares for the body, or for its submodule of that name."""
        declared = self._counterparts.get(body)
        return declared if declared is None or name is None else declared.names.modules.get(name)

    def reveal(self, body: Module, item: Item) -> None:
        """Once the body has the item."""
        if declared := self._counterparts.get(body):
            self._reveal(body, declared, item)

    def _reveal(self, body: Module, declared: Module, item: Item) -> None:
        if isinstance(item, Submodule) and body.has_own(item) and (inner := declared.names.modules.get(item.name)):
            for each in item.module.current_items():
                self._reveal(item.module, inner, each)
        for own in item.declarations if isinstance(item, TypeGroup) else ():
            other = declared.names.types.get(own.name)
            is_new = own.alias is None and own.private_alias is None and body.owns(own.home)
            if is_new and other and _may_be(own, other):
                own.alias = Applied(other, own.parameters)
                self._revealed.append(own)


def _may_be(own: Declaration, declared: Declaration) -> bool:
    """If it plainly is not, the comparison with the signature says so later."""
    known = concrete_head(Applied(declared, declared.parameters))
    return len(own.parameters) == len(declared.parameters) and (known is None or _outline(known) == _outline(own))


def _outline(head: Declaration) -> list[tuple[str, int]]:
    constructors = [(each.name, len(each.arguments)) for each in head.constructors or ()]
    return constructors + [(each.name, each.index) for each in head.fields or ()]


@node
class Group:
    """The signatures of some recursive modules."""

    drafts: list[Module]  # as they were written: `t` is a draft's own type, but `A.t` is that of an earlier reading
    earlier: list[Module]
    modules: list[Module]  # in which both are the module's own


def tie(group: Group) -> None:
    """Fills its modules, which are empty."""
    substitution = Substitution()
    for earlier, draft, module in zip(group.earlier, group.drafts, group.modules, strict=True):
        substitution.identify(earlier, draft, module)
    for draft, module in zip(group.drafts, group.modules, strict=True):
        substitution.copy(draft, module).is_recursive = True


def declarations_in(module: Module) -> Iterator[Declaration]:
    for item in module.current_items():
        if isinstance(item, TypeGroup):
            yield from item.declarations
        elif isinstance(item, Submodule) and not item.is_alias:
            yield from declarations_in(item.module)


def require_recursive_inclusion(spans: list[Span], bodies: list[Module], group: Group) -> None:
    """The replacement is made once for each module, and no more, since a hidden type may be defined as itself."""
    unrolled = bodies
    for _ in bodies[1:]:
        unrolled = [_unrolled(body, group.modules, unrolled) for body in bodies]
    for span, body, draft in zip(spans, bodies, group.drafts, strict=True):
        actual = _unrolled(body, group.modules, unrolled)
        actual.spans = _spans_by_name(body, actual)
        require_inclusion(span, actual, draft, substitution=_replacing(group.earlier, unrolled))


def _spans_by_name(body: Module, copy: Module) -> dict[object, Span]:
    spans: dict[object, Span] = {}
    for own, copied in zip(body.names.tables(), copy.names.tables(), strict=True):
        spans |= {copied[name]: body.spans[each] for name, each in own.items() if each in body.spans}
    return spans


def _unrolled(body: Module, signatures: list[Module], replacements: list[Module]) -> Module:
    place = Module(body.name, body.parent, body.level, body.is_local, body.births)
    return _replacing(signatures, replacements).copy(body, place, strengthen=True)


def _replacing(signatures: list[Module], replacements: list[Module]) -> Substitution:
    substitution = Substitution()
    for signature, replacement in zip(signatures, replacements, strict=True):
        substitution.pair(signature, replacement)
    return substitution
