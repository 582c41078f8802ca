"""Learns equations from a GADT's constructor in a pattern.

Matching `Pair : 'x ty * 'y ty -> ('x * 'y) ty` against `a ty` is unification, except that it can also solve for an
abstract type. Here that gives `a = $0 * $1`: the variables of an equation become new abstract types, since the pattern
shows only that some such types exist.

Nothing follows from `a t = b t` unless `t` is injective. Where nothing follows, the pattern is still allowed if some
signature might be hiding that the two types are equal.
"""

from __future__ import annotations

from itertools import count

from mlc.frontend.typesystem.equations import ASSUMED, Equation
from mlc.frontend.typesystem.expansion import (
    any_row_of,
    argument_pairs,
    expand,
    expand_once,
    is_exposed,
    with_arguments,
)
from mlc.frontend.typesystem.generalisation import Snapshot
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.types import (
    BUILTIN_TYPES,
    FORALL,
    GENERIC,
    Applied,
    Declaration,
    Type,
    Variable,
    Variance,
    is_free,
    parts_of,
    resolve,
    variances,
)
from mlc.frontend.typesystem.unification import Mismatch, unify
from mlc.frontend.typesystem.universal_types import is_universal

Pairs = list[tuple[Type, Type]]


def hidden_type(name: str, variable: Variable, level: int) -> Applied:
    """A new abstract type for the variable to stand for. One with a row becomes a private row type."""
    declaration = Declaration(name, [], level=level)
    if variable.row:
        declaration.private_alias = Variable(GENERIC, row=variable.row.mapped(lambda part: part))
    return Applied(declaration, [])


def hidden_parts(type_: Type) -> list[Applied]:
    return [part for part in parts_of(type_) if isinstance(part, Applied) and part.head.name.startswith("$")]


class Refinement:
    """For the patterns of one case, which is at `level` in the module `inside`."""

    def __init__(self, level: int, inside: Module) -> None:
        self._level = level
        self._inside = inside
        self._numbers = count(len({part.head for each in ASSUMED.values() for part in hidden_parts(each.type)}))

    def assume(self, actual: Type, expected: Type) -> None:
        """Adds to the equations until the two are equal. Raises Mismatch if they surely are not."""
        pending = [(actual, expected)]
        done: set[tuple[Type, Type]] = set()
        unfolded: dict[object, Type] = {}
        while pending:
            written = pending.pop()
            one, other = (expand_once(each, unfolded) for each in written)
            if one is other or (one, other) in done:
                continue
            done.add((one, other))
            if any(isinstance(each, Variable) and each.row is None for each in (one, other)):
                unify(*written)
            elif (pairs := self._implied(one, other)) is not None:
                pending += reversed(pairs)
            elif solvable := [each for each in (one, other) if isinstance(each, Applied) and self._is_solvable(each)]:
                youngest = max(solvable, key=lambda each: each.head.level)
                self._equate(youngest.head, written[1] if youngest is one else written[0])
            elif not _try_to_unify(one, other):
                if self._are_distinct(one, other, set()):
                    raise Mismatch(one, other)
                self._freeze(one)
                self._freeze(other)

    def _implied(self, one: Type, other: Type) -> Pairs | None:
        """The parts that are equal exactly if the two are, where there are such."""
        if isinstance(one, Variable) and isinstance(other, Variable):
            return _fixed_row_pairs(one, other)
        pairs = None if is_universal(one) else argument_pairs(one, other)
        if pairs is None or not isinstance(one, Applied) or one.head.package or all(self._injective_places(one)):
            return pairs
        # Equal arguments are enough, though not needed. So those may bind variables, but give no equation.
        for pair, is_injective in zip(pairs, self._injective_places(one), strict=True):
            if not is_injective and not _try_to_unify(*pair):
                self._freeze(pair[0])
                self._freeze(pair[1])
        return [pair for pair, is_injective in zip(pairs, self._injective_places(one), strict=True) if is_injective]

    def _injective_places(self, type_: Applied) -> list[bool]:
        return [self._is_own(type_.head) or Variance.INJECTIVE in each for each in variances(type_)]

    def _is_own(self, head: Declaration) -> bool:
        """Whether its whole definition is in sight, so that it is not secretly another type."""
        if head.home is None:
            return head.label is not None or BUILTIN_TYPES.get(head.name) is head
        around = list(self._inside.lineage())
        return any(each.owns(head.home) for each in around) or (
            _is_phrase(around[-1]) and _is_phrase(head.home) and not head.opaque
        )

    def _is_abstract(self, head: Declaration) -> bool:
        return not (head.is_concrete or head.private_alias or head.package or self._is_own(head))

    def _is_solvable(self, type_: Applied) -> bool:
        return not type_.arguments and self._is_abstract(type_.head)

    def _equate(self, head: Declaration, type_: Type) -> None:
        """`a = a list` is left out, since unfolding it would never end."""
        self._freeze(type_)
        if not is_exposed(head, type_):
            ASSUMED[head] = Equation(head, type_, self._level)

    def _freeze(self, type_: Type) -> None:
        for part in parts_of(type_):
            if isinstance(part, Variable) and part.link is None and is_free(part):
                unify(hidden_type(f"${next(self._numbers)}", part, self._level), part)

    def _are_distinct(self, one: Type, other: Type, seen: set[tuple[Type, Type]]) -> bool:
        """Whether they differ whatever the signatures hide."""
        if (key := (resolve(one), resolve(other))) in seen:
            return False
        seen.add(key)
        one, other = _revealed(one), _revealed(other)
        heads = {each.head if isinstance(each, Applied) else None for each in (one, other)}
        if len(heads) > 1 and any(head and self._is_abstract(head) for head in heads):
            return False
        if isinstance(one, Variable) or isinstance(other, Variable):
            return self._have_distinct_rows(one, other, seen)
        if FORALL in (one.head, other.head) or (one.head.package and other.head.package):
            return False
        if one.head is not other.head or len(one.arguments) != len(other.arguments):
            is_hideable = not (self._is_own(one.head) and self._is_own(other.head))
            return not (is_hideable and one.head.is_concrete and _outline(one.head) == _outline(other.head))
        places = zip(one.arguments, other.arguments, self._injective_places(one), strict=True)
        return any(is_injective and self._are_distinct(first, second, seen) for first, second, is_injective in places)

    def _have_distinct_rows(self, one: Type, other: Type, seen: set[tuple[Type, Type]]) -> bool:
        first, second = any_row_of(one), any_row_of(other)
        if not (first and second):
            return not any(isinstance(each, Variable) and each.row is None for each in (one, other))
        if first.is_object != second.is_object:
            return True
        if any(
            row.closed and not rival.required <= row.tags.keys() for row, rival in ((first, second), (second, first))
        ):
            return True
        for tag in first.required & second.required:
            found, wanted = first.tags[tag], second.tags[tag]
            if self._are_distinct(found, wanted, seen) if found and wanted else found or wanted:
                return True
        return False


def _is_phrase(module: Module) -> bool:
    """The phrases of a session count as one module."""
    return not module.name and module.parent is None and not module.is_local


def _fixed_row_pairs(one: Variable, other: Variable) -> Pairs | None:
    first, second = one.row, other.row
    if not (first and second and first.is_fixed and second.is_fixed and first.is_object == second.is_object):
        return None
    if first.tags.keys() != second.tags.keys() or first.methods.keys() != second.methods.keys():
        return None
    return [(each, second.methods[name]) for name, each in first.methods.items()]


def _try_to_unify(one: Type, other: Type) -> bool:
    snapshot = Snapshot([one, other])
    try:
        unify(one, other)
    except Mismatch:
        snapshot.restore()
        return False
    return True


def _revealed(type_: Type) -> Type:
    """A private abbreviation may be equal to what it abbreviates."""
    while isinstance(type_ := expand(type_), Applied) and type_.head.private_alias:
        type_ = with_arguments(type_.head.private_alias, type_)
    return type_


def _outline(head: Declaration) -> object:
    constructors = [(each.name, len(each.arguments)) for each in head.constructors or ()]
    return constructors, [(each.name, each.mutable) for each in head.fields or ()], head.extensible
