"""Keeps a type that rests on an equation inside that equation's case (Garrigue and Rémy, "Ambivalent Types for
Principal Type Inference with GADTs").

Under `a = int`, the type of `if c then (x : a) else 0` is `a` and `int` at once: it is *ambivalent*. Outside the case
the two differ, and neither is the better choice, so no variable from outside may stand for that type.

Only what is inferred inside the case can become ambivalent. So a variable that is bound there gets its own copy of the
type, in which each node has a `Sharing`. An annotation, or a type that was known before the case, has none.
"""

from __future__ import annotations

from mlc.frontend.typesystem.equations import ASSUMED, Equation
from mlc.frontend.typesystem.expansion import unfold, written_size
from mlc.frontend.typesystem.types import Applied, Sharing, Type, Variable, resolve
from mlc.frontend.typesystem.unification import Ambiguity

_LARGEST_FOLLOWED = 1000  # nodes; a type that is ambivalent is only ambiguous, and never unsound


class Ambivalence:
    """Follows unification while some equation holds."""

    def __init__(self) -> None:
        self._case = object()

    def start_case(self) -> None:
        """All that has been inferred so far now counts as known."""
        self._case = object()

    def held_by(self, variable: Variable, type_: Type) -> Type:
        """What to bind the variable to."""
        return self._own(type_, variable.level) if written_size(type_, {}) <= _LARGEST_FOLLOWED else type_

    def _own(self, type_: Type, level: int) -> Type:
        part = resolve(type_)
        if isinstance(part, Variable):
            return type_
        sharing = _root(part)
        arguments = [self._own(each, level) for each in part.arguments]
        if sharing is None or sharing.case is not self._case:
            sharing = Sharing(self._case, level, sharing.equation if sharing else None)
            type_ = Applied(part.head, arguments, part.guess, sharing=sharing)
        sharing.level = min(sharing.level, level)
        _require_inside(sharing)
        return type_

    def meet(self, one: Type, other: Type) -> None:
        """Before the two are unified."""
        sharings = [each for each in (_root(one), _root(other)) if each]
        inferred = [each for each in sharings if each.case is self._case]
        if not inferred:
            return
        first, last = inferred[0], inferred[-1]
        used = [*_equations_between(one, other), *(each.equation for each in sharings if each.equation)]
        first.equation = max(used, key=lambda each: each.level, default=None)
        first.level = min(first.level, last.level)
        if last is not first:
            last.link = first
        _require_inside(first)


def _root(type_: Type) -> Sharing | None:
    sharing = type_.sharing if isinstance(type_, Applied) else None
    while sharing and sharing.link:
        sharing = sharing.link
    return sharing


def _require_inside(sharing: Sharing) -> None:
    if sharing.equation and sharing.level < sharing.equation.level:
        raise Ambiguity(sharing.equation)


def _equations_between(one: Type, other: Type) -> list[Equation]:
    """Those that it takes to give the two one head. An equation can only lead to a newer one."""
    used: list[Equation] = []
    sides = [one, other]
    while True:
        for index, side in enumerate(map(resolve, sides)):
            while isinstance(side, Applied) and side.head.alias:
                side = resolve(unfold(side))
            sides[index] = side
        heads = [each.head if isinstance(each, Applied) else None for each in sides]
        oldest = next((each for each in ASSUMED.values() if each.head in heads), None)
        if oldest is None or heads[0] is heads[1]:
            return used
        used.append(oldest)
        sides[heads.index(oldest.head)] = oldest.type
