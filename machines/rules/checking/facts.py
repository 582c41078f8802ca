"""What follows from the premises of two rules, if both apply to one input.

This is a small prover. It must stay weaker than the tactic `conclude` of Prelude.v, which takes the same steps, so that
Coq accepts every lemma that it does.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product

from mlc.machines.rules import built_ins as b
from mlc.machines.rules.definitions import Claim, Condition, Premise
from mlc.machines.rules.terms import Application, Term, Variable, substitute, substitute_all, variables_in

Pair = tuple[Term, Term]


class Contradiction(Exception):
    pass


class Facts:
    def __init__(self, hypotheses: list[Claim], watched: tuple[Term, ...]) -> None:
        self.hypotheses = hypotheses  # for which the induction hypothesis holds
        self.claims: list[Claim] = []
        self.watched = watched  # terms that only follow the substitution
        self._conditions: list[Condition] = []

    def copy(self) -> Facts:
        facts = Facts(self.hypotheses, self.watched)
        facts.claims, facts._conditions = list(self.claims), list(self._conditions)
        return facts

    def forget(self, claim: Claim) -> None:
        self.claims = [each for each in self.claims if each != claim]
        self.hypotheses = [each for each in self.hypotheses if each != claim]

    def assume(self, premises: Iterable[Premise], equations: Iterable[Pair]) -> None:
        for premise in premises:
            if isinstance(premise, Claim):
                self.claims.append(premise)
            else:
                self._conditions.append(premise)
        pending = list(equations)
        while pending or (pending := self._next_equation()):
            pending = self._unify(*pending.pop(), pending)
        self._check_tests()

    def _unify(self, left: Term, right: Term, pending: list[Pair]) -> list[Pair]:
        if left == right:
            return pending
        if isinstance(left, int | str) and isinstance(right, int | str):
            raise Contradiction
        one, other = b.constructed(left), b.constructed(right)
        if one and other:
            if one[0] is not other[0]:
                raise Contradiction
            return pending + list(zip(one[1], other[1], strict=True))
        for variable, term in ((right, left), (left, right)):
            if isinstance(variable, Variable) and variable not in variables_in([term]):
                binding = {variable: term}
                self.hypotheses = [each.substituted(binding) for each in self.hypotheses]
                self.claims = [each.substituted(binding) for each in self.claims]
                self._conditions = [each.substituted(binding) for each in self._conditions]
                self.watched = substitute_all(self.watched, binding)
                return [(substitute(x, binding), substitute(y, binding)) for x, y in pending]
        if _is_call(left) or _is_call(right):
            self._conditions.append(Condition(left, right) if _is_call(left) else Condition(right, left))
        return pending

    def _next_equation(self) -> list[Pair]:
        """Takes out a condition that says no more than an equation."""
        for place, (term, pattern) in enumerate(self._conditions):
            equation = None
            if operands := _operands(term, "same"):
                equation = operands if pattern == b.TRUE else None
            elif _operands(term, "at most"):
                continue
            elif not _is_call(term) or (isinstance(pattern, Variable) and pattern not in variables_in([term])):
                equation = term, pattern
            elif earlier := [each for each in self._conditions[:place] if each.term == term]:
                equation = earlier[0].pattern, pattern
            if equation:
                del self._conditions[place]
                return [equation]
        return []

    def _check_tests(self) -> None:
        bounds = []
        for term, pattern in self._conditions:
            if pair := _operands(term, "same"):
                if pair[0] == pair[1] or pair in self._conditions or pair[::-1] in self._conditions:
                    raise Contradiction
            elif pair := _operands(term, "at most"):
                bounds.append((*pair, 0) if pattern == b.TRUE else (pair[1], pair[0], 1))
        if _is_impossible(bounds):
            raise Contradiction


def _is_call(term: Term) -> bool:
    return isinstance(term, Application) and not b.constructed(term)


def _operands(term: Term, test: str) -> Pair | None:
    if isinstance(term, Application) and term.symbol.name == test and not term.symbol.forms:
        return term.arguments[0], term.arguments[1]
    return None


def _is_impossible(bounds: list[tuple[Term, Term, int]]) -> bool:
    """Each is `low + gap ≤ high`. They contradict each other if they go round in a cycle that gains."""
    gaps: dict[Pair, int] = {}
    for low, high, gap in bounds:
        (low, below), (high, above) = _base_and_offset(low), _base_and_offset(high)
        for pair, least in (((low, high), gap + below - above), ((0, low), 0), ((0, high), 0)):
            gaps[pair] = max(gaps.get(pair, least), least)
    terms = list(dict.fromkeys(term for pair in gaps for term in pair))
    for middle, low, high in product(terms, repeat=3):
        if (low, middle) in gaps and (middle, high) in gaps:
            through = gaps[low, middle] + gaps[middle, high]
            gaps[low, high] = max(gaps.get((low, high), through), through)
    return any(gaps.get((term, term), 0) > 0 for term in terms)


def _base_and_offset(term: Term) -> tuple[Term, int]:
    offset = 0
    while isinstance(term, Application) and term.symbol is b.SUCCESSOR:
        term, offset = term.arguments[0], offset + 1
    return (0, offset + term) if isinstance(term, int) else (term, offset)
