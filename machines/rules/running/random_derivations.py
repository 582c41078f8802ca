"""Makes terms that are likely to satisfy a judgement, by building a derivation at random.

It picks a rule for the goal, unifies the two, and goes on with the premises, as Prolog would. A coinductive goal
may also be unified with one below it, which closes a cycle. Calls and side conditions are ignored, so the terms must
still be checked.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from random import Random

from mlc.machines.rules import built_ins as b
from mlc.machines.rules.definitions import Claim, Reading
from mlc.machines.rules.running.random_terms import Generator
from mlc.machines.rules.terms import Application, Term, Variable, subterms, variables_in

_MOST_ATTEMPTS = 150  # to unify, for one derivation

Bindings = dict[Variable, Term]


def _resolved(term: Term, bindings: Bindings) -> Term:
    while isinstance(term, Variable) and term in bindings:
        term = bindings[term]
    return term


def _occurs(variable: Variable, term: Term, bindings: Bindings) -> bool:
    found = (each for each in subterms(term) if isinstance(each, Variable))
    return any(each == variable or (each in bindings and _occurs(variable, bindings[each], bindings)) for each in found)


def _unified(one: Claim, other: Claim, bindings: Bindings) -> Bindings | None:
    bindings = dict(bindings)
    pending = list(zip((*one.inputs, *one.outputs), (*other.inputs, *other.outputs), strict=True))
    while pending:
        left, right = (_resolved(each, bindings) for each in pending.pop())
        if isinstance(right, Variable):
            left, right = right, left
        if left == right or any(isinstance(each, Application) and not b.constructed(each) for each in (left, right)):
            continue
        if isinstance(left, Variable):
            if _occurs(left, right, bindings):
                return None
            bindings[left] = right
            continue
        heads = b.constructed(left), b.constructed(right)
        if not heads[0] or not heads[1] or heads[0][0] is not heads[1][0] or type(left) is type(right) is int:
            return None
        pending += zip(heads[0][1], heads[1][1], strict=True)
    return bindings


class Deriver:
    def __init__(self, generator: Generator, random: Random) -> None:
        self._generator = generator
        self._random = random
        self._serials = count(1)
        self._attempts = 0

    def instance(self, goal: Claim, unknowns: list[Variable]) -> tuple[Term, ...] | None:
        self._attempts = 0
        bindings = next(self._derivations(goal, [], self._random.randint(1, 4), {}), None)
        return None if bindings is None else tuple(self._filled(each, bindings) for each in unknowns)

    def _derivations(self, goal: Claim, below: list[Claim], height: int, bindings: Bindings) -> Iterator[Bindings]:
        for earlier in below if goal.judgement.reading is Reading.COINDUCTIVE else ():
            if earlier.judgement is goal.judgement and (cyclic := _unified(goal, earlier, bindings)) is not None:
                yield cyclic
        for rule in self._random.sample(goal.judgement.rules, len(goal.judgement.rules)):
            premises = [each for each in rule.premises if isinstance(each, Claim)]
            if self._attempts > _MOST_ATTEMPTS or (
                height <= 0 and any(p.judgement is goal.judgement for p in premises)
            ):
                continue
            self._attempts += 1
            serial = next(self._serials)
            renaming = {each: each._replace(serial=serial) for each in variables_in(rule.terms)}
            conclusion = Claim(goal.judgement, rule.inputs, rule.outputs).substituted(renaming)
            if (unified := _unified(goal, conclusion, bindings)) is not None:
                renamed = [each.substituted(renaming) for each in premises]
                yield from self._all(renamed, [*below, goal], height - 1, unified)

    def _all(self, goals: list[Claim], below: list[Claim], height: int, bindings: Bindings) -> Iterator[Bindings]:
        if not goals:
            yield bindings
            return
        for extended in self._derivations(goals[0], below, height, bindings):
            yield from self._all(goals[1:], below, height, extended)

    def _filled(self, term: Term, bindings: Bindings) -> Term:
        """What the derivation leaves open is chosen at random."""
        term = _resolved(term, bindings)
        if isinstance(term, Variable):
            bindings[term] = self._generator.term(term.sort, self._random.randint(0, 1))
            return bindings[term]
        if not isinstance(term, Application):
            return term
        if not b.constructed(term):
            return self._generator.term(term.symbol.sort, 1)
        arguments = tuple(self._filled(each, bindings) for each in term.arguments)
        is_number = term.symbol is b.SUCCESSOR
        return b.apply_operator(b.ADD, (*arguments, 1)) if is_number else Application(term.symbol, arguments)
