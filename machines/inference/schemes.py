"""Polymorphism, which the lecture's algorithm W lacks: Milner's, with the compiler's relaxed value restriction."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from mlc.machines.inference.types import ARROW, Applied, Substitution, Type, Unknown
from mlc.machines.tracing import terms as t


class Scheme(NamedTuple):
    quantified: list[Unknown]
    type: Type
    fixed: list[Unknown]  # the other unknowns in it

    def instance(self, fresh: Iterator[Unknown]) -> Type:
        renaming = Substitution()
        for unknown in self.quantified:
            renaming.bind(unknown, next(fresh))
        return renaming(self.type)


def generalised(type_: Type, fixed: list[Type], solution: Substitution) -> Scheme:
    kept, own = set(solution.unknowns_in(*fixed)), solution.unknowns_in(type_)
    return Scheme([each for each in own if each not in kept], solution(type_), [each for each in own if each in kept])


def is_value(term: t.Term) -> bool:
    """Such that evaluating it applies no function."""
    match term:
        case t.Integer() | t.Boolean() | t.Variable() | t.Lambda() | t.Fail():
            return True
        case t.If(_, _, then, otherwise):
            return is_value(then) and is_value(otherwise)
        case t.Seq(_, _, second):
            return is_value(second)
        case t.Mu() | t.Let() | t.LetRec() | t.Destructure() | t.Construct() | t.Match():
            return all([is_value(part) for _, part in t.scopes(term)])  # noqa: C419 - a generator would recurse in C
    return False


def consumed(type_: Type, is_covariant: Callable[[str], bool]) -> list[Type]:
    """The parts of it that a value of the type may take in. Only their unknowns are restricted."""
    found: list[Type] = []
    seen, pending = set(), [type_]
    while pending:
        if isinstance(part := pending.pop(), Applied) and part not in seen:
            seen.add(part)
            count = 1 if part.constructor == ARROW else 0 if is_covariant(part.constructor) else len(part.arguments)
            found += part.arguments[:count]
            pending += part.arguments[count:]
    return found
