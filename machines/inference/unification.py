"""Martelli and Montanari's unification. Each step rewrites the first equation by one of six rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from mlc.machines.inference.types import Applied, Substitution, Type, Unknown, show_type

Equation = tuple[Type, Type]

# Is told each rule, what that has bound, and the equations that are left, the first of them last.
Watcher = Callable[[str, Unknown | None, list[Equation]], None]


class NoUnifier(Exception):
    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(reason)
        self.rule = rule


def unify(equations: Iterable[Equation], substitution: Substitution, watch: Watcher) -> None:
    """Composes their most general unifier onto `substitution`."""
    pending = list(equations)[::-1]
    while pending:
        left, right = map(substitution.head, pending.pop())
        match left, right:
            case Unknown(), Unknown() if left is right:
                watch("Delete", None, pending)
            case Unknown() as unknown, _ if unknown in substitution.unknowns_in(right):
                raise NoUnifier("Occurs-Check", f"{unknown.name} occurs in {show_type(substitution(right))}")
            case Unknown() as unknown, _:
                substitution.bind(unknown, right)
                watch("Elim", unknown, pending)
            case Applied(), Unknown():
                pending.append((right, left))
                watch("Swap", None, pending)
            case Applied(one, these), Applied(other, those) if one == other and len(these) == len(those):
                pending += reversed(list(zip(these, those, strict=True)))
                watch("Decompose", None, pending)
            case _:
                shown = [show_type(substitution(side)) for side in (left, right)]
                raise NoUnifier("Clash", f"{shown[0]} and {shown[1]} have different constructors")
