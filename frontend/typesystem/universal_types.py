"""The types of polymorphic methods (Garrigue and Rémy, "Semi-Explicit First-Class Polymorphism for ML").

In `< id : 'a. 'a -> 'a >`, the method has the type `Applied(FORALL, ['a -> 'a, 'a])`. Such a type stands only directly
in an object's row. Its bound variables have the level UNIVERSAL, and so do the rows that mention them. Nothing ever
unifies with those: each use works on a copy of the body that has new variables in their place.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from mlc.frontend.typesystem.types import FORALL, UNIVERSAL, Applied, Type, Variable, parts_of, resolve


def quantify(body: Type, variables: Iterable[Type]) -> Type:
    """Binds those of the variables that occur, which nothing else may mention."""
    parts, dependent = parts_of(body), dependent_parts(body, variables)
    bound = [each for each in parts if each in dependent and isinstance(each, Variable) and each.level != UNIVERSAL]
    for each in bound:
        each.level = UNIVERSAL
    return Applied(FORALL, [body, *bound]) if bound else body


def dependent_parts(type_: Type, variables: Iterable[Type]) -> set[Type]:
    """The parts of the type that are one of the variables, or mention one."""
    around: dict[Type, list[Type]] = defaultdict(list)
    for part in parts_of(type_):
        for inner in part.arguments if isinstance(part, Applied) else part.row.arguments if part.row else ():
            around[resolve(inner)].append(part)
    found: set[Type] = set()
    pending = list(map(resolve, variables))
    while pending:
        if (part := pending.pop()) not in found:
            found.add(part)
            pending += around[part]
    return found


def is_universal(type_: Type) -> bool:
    return isinstance(type_, Applied) and type_.head is FORALL


def instance_of(type_: Type, level: int) -> tuple[Type, list[Variable]]:
    """The body with new variables in place of the bound ones, and those variables."""
    type_ = resolve(type_)
    if not isinstance(type_, Applied) or type_.head is not FORALL:
        return type_, []
    body, *bound = map(resolve, type_.arguments)
    copies: dict[Type, Type] = {}
    fresh: list[Variable] = []

    def copy(part: Type) -> Type:
        part = resolve(part)
        if part in copies:
            return copies[part]
        if isinstance(part, Applied):
            arguments = list(map(copy, part.arguments))
            copies[part] = part if arguments == part.arguments else Applied(part.head, arguments)
        elif part in bound or (part.level == UNIVERSAL and part.row):  # the latter is bound by a method inside
            variable = copies[part] = Variable(level if part in bound else UNIVERSAL, name=part.name)
            variable.row = part.row and part.row.mapped(copy)
            fresh.extend([variable] if part in bound else [])
        return copies.get(part, part)

    return copy(body), fresh
