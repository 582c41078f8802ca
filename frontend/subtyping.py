"""Coercions: `(e :> t)` may add tags to a polymorphic variant, and see through a private abbreviation."""

from __future__ import annotations

from mlc.frontend.types import Applied, Row, Type, Variable, is_covariant, resolve
from mlc.frontend.unification import Mismatch, expand, unify, with_arguments


def coerce(actual: Type, target: Type, level: int) -> None:
    """Raises Mismatch unless `actual` can be made a subtype of `target`."""
    pending, done = [(actual, target)], set()
    while pending:
        actual, target = pending.pop()
        key = _key(actual), _key(target)
        if key[0] == key[1] or key in done:
            continue
        done.add(key)
        actual, target = expand(actual), expand(target)
        if isinstance(actual, Variable) and isinstance(target, Variable) and target.row:
            pending += _variants(actual, target, level)
        elif isinstance(actual, Variable) or isinstance(target, Variable):
            if (
                isinstance(actual, Applied)
                and actual.head.private_alias
                and isinstance(target, Variable)
                and target.row
            ):
                pending.append((with_arguments(actual.head.private_alias, actual), target))
            else:
                unify(actual, target)
        elif actual.head is target.head and len(actual.arguments) == len(target.arguments):
            for position, pair in enumerate(zip(actual.arguments, target.arguments, strict=True)):
                if is_covariant(actual.head, position):
                    pending.append(pair)
                elif actual.head.label is not None:
                    pending.append((pair[1], pair[0]))
                else:
                    unify(*pair)
        elif actual.head.private_alias:
            pending.append((with_arguments(actual.head.private_alias, actual), target))
        else:
            raise Mismatch(actual, target)


def _key(type_: Type) -> tuple[object, ...]:
    type_ = resolve(type_)
    return (type_.head, *map(resolve, type_.arguments)) if isinstance(type_, Applied) else (type_,)


def _variants(actual: Variable, target: Variable, level: int) -> list[tuple[Type, Type]]:
    """Gives the pairs of arguments that must be coerced too."""
    assert target.row
    if actual.row is None or not actual.row.closed:
        unify(actual, Variable(level, row=Row(target.row.tags, frozenset(), True)) if target.row.closed else target)
        return []
    tags = {tag: each for tag, each in actual.row.tags.items() if tag in target.row.tags or not target.row.closed}
    if stray := actual.row.required - tags.keys():
        raise Mismatch(actual, target, reason=f"the second does not allow the tag `{min(stray)}")
    unify(actual, Variable(level, row=Row(tags, frozenset(), True)))
    widened: dict[str, Type | None] = {tag: each and Variable(level) for tag, each in tags.items()}
    unify(Variable(level, row=Row(widened, frozenset(tags), False)), target)
    return [(one, other) for one, other in zip(tags.values(), widened.values(), strict=True) if one and other]
