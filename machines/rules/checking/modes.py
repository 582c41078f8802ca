"""Modes: which metavariables are known at each point of a rule.

The inputs of the conclusion are known at first. A premise can run once its inputs are known, and then its outputs are
too. At the end the outputs of the conclusion must be known. A side condition runs as early as it can.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.machines.rules import built_ins as b
from mlc.machines.rules.definitions import Claim, Condition, Phrase, Premise, Quantifier, Rule, Theorem, terms_of
from mlc.machines.rules.terms import Application, Term, Variable, variables_in


class Clause(NamedTuple):
    """A rule whose patterns have only constructors, and variables that occur once. The rest has become conditions."""

    rule: Rule
    patterns: tuple[Term, ...]
    premises: list[Premise]


class Plan(NamedTuple):
    """How a theorem is tested."""

    unknowns: list[Variable]  # to be chosen at random
    hypotheses: list[Premise]
    alternatives: list[list[Premise]]


def _is_computed(pattern: Term) -> bool:
    if isinstance(pattern, int):
        return pattern > b.LARGEST_PATTERN
    return not isinstance(pattern, Variable) and not b.constructed(pattern)


def _matched(patterns: Iterable[Term]) -> Iterator[Variable]:
    """The variables that matching gives values to. It cannot find c1 and c2 from `c1 · c2`."""
    for pattern in patterns:
        if isinstance(pattern, Variable):
            yield pattern
        elif isinstance(pattern, Application) and not _is_computed(pattern):
            yield from _matched(pattern.arguments)


def _lacking(premise: Premise, known: set[Variable]) -> list[Variable]:
    found = known | set(_matched(premise.outputs))
    in_outputs = [each for each in variables_in(premise.outputs) if each not in found]
    return [each for each in variables_in(premise.inputs) if each not in known] + in_outputs


def _oriented(premise: Premise, known: set[Variable]) -> Premise:
    """`a = b` gives values to the variables of one side, if those of the other are known."""
    match premise:
        case Condition(Application(test, (left, right)), b.TRUE) if test.name == "same" and _lacking(premise, known):
            return min(Condition(right, left), Condition(left, right), key=lambda each: len(_lacking(each, known)))
    return premise


def _scheduled(premises: list[Premise], known: set[Variable]) -> tuple[list[Premise], list[Premise]]:
    """Those that can run, in order, and the others. It adds to `known`."""
    ordered, rest = [], list(premises)
    while ready := [each for each in rest if not _lacking(_oriented(each, known), known)]:
        chosen = next((each for each in ready if isinstance(each, Condition)), ready[0])
        rest.remove(chosen)
        ordered.append(_oriented(chosen, known))
        known.update(variables_in(ordered[-1].outputs))
    return ordered, [_oriented(each, known) for each in rest]


def _place(variable: Variable, phrases: list[Phrase], otherwise: Span) -> Span:
    return next((token.span for phrase in phrases for token in phrase if token.text == variable.name), otherwise)


def _unknown(premise: Premise, known: set[Variable], phrases: list[Phrase], span: Span) -> CompileError:
    variable = _lacking(premise, known)[0]
    hint = "it must come from an input of the conclusion, or from an output of another premise"
    if variable not in variables_in(premise.inputs):
        hint = "it is inside a call, a sum or a joining of lists, and those cannot be taken apart"
    elif isinstance(premise, Claim) and not premise.outputs:
        name, last = premise.judgement.name, premise.judgement.inputs[-1].name
        hint += f"; if `{name}` has a result, write a line such as `output {last}` under its declaration"
    return CompileError(_place(variable, phrases, span), f"nothing gives `{variable.name}` a value here", hint)


def check_modes(rule: Rule) -> None:
    """It puts the premises in order."""
    known = set(_matched(rule.inputs))
    for variable in variables_in(rule.inputs):
        if variable not in known:
            hint = "it is inside a call, a sum or a joining of lists, and those cannot be taken apart"
            place = _place(variable, [rule.below], rule.span)
            raise CompileError(place, f"an input cannot be matched to find `{variable.name}`", hint)
    rule.premises, blocked = _scheduled(rule.premises, known)
    if blocked:
        raise _unknown(blocked[0], known, rule.above, rule.span)
    for variable in variables_in(rule.outputs):
        if variable not in known:
            others = sorted(each.name for each in known if each.sort is variable.sort)
            hint = f"did you mean {' or '.join(f'`{name}`' for name in others)}?" if others else ""
            raise CompileError(
                _place(variable, [rule.below], rule.span),
                f"`{variable.name}` is unbound in the output of `{rule.name}`",
                hint or "an output must come from an input, or from an output of a premise",
            )


def clause_of(rule: Rule) -> Clause:
    """`(x, v) · Γ ⊢ x ↦ v` becomes `(x, v) · Γ ⊢ x' ↦ v`, if `x' = x`."""
    known: set[Variable] = set()
    tests: list[Premise] = []
    serials = count(1)

    def linear(pattern: Term) -> Term:
        if pattern in known or _is_computed(pattern):
            sort = b.sort_of(pattern)
            fresh = Variable(pattern.name if isinstance(pattern, Variable) else sort.letter, sort, -next(serials))
            tests.append(Condition(Application(b.same(sort), (fresh, pattern)), b.TRUE))
            return fresh
        if isinstance(pattern, Variable):
            known.add(pattern)
        if isinstance(pattern, Application):
            return Application(pattern.symbol, tuple(map(linear, pattern.arguments)))
        return pattern

    patterns = tuple(map(linear, rule.inputs))
    for premise in rule.premises:
        position, outputs = len(tests), tuple(map(linear, premise.outputs))
        made = premise._replace(outputs=outputs) if isinstance(premise, Claim) else Condition(premise.term, *outputs)
        tests.insert(position, made)
    return Clause(rule, patterns, tests)


def universal_variables(theorem: Theorem) -> list[Variable]:
    """Those of the hypotheses, and those of the conclusion that no quantifier binds."""
    found = variables_in(terms_of(theorem.hypotheses))
    for alternative in theorem.alternatives:
        bound: list[Variable] = []
        for item in alternative:
            if isinstance(item, Quantifier):
                bound += item.variables
            else:
                found += [each for each in variables_in(terms_of([item])) if each not in bound]
    return list(dict.fromkeys(found))


def plan_of(theorem: Theorem) -> Plan:
    universal, unknowns, hypotheses = universal_variables(theorem), [], []
    known: set[Variable] = set()
    blocked = theorem.hypotheses
    while blocked:
        ordered, blocked = _scheduled(blocked, known)
        hypotheses += ordered
        unknowns += _lacking(blocked[0], known) if blocked else []
        known.update(unknowns)
    alternatives = []
    for alternative in theorem.alternatives:
        given = list(universal)
        for item in (each for each in alternative if isinstance(each, Quantifier)):
            for variable in set(item.variables) & set(universal):
                place = _place(variable, theorem.below, theorem.span)
                raise CompileError(place, f"`{variable.name}` is also used outside its quantifier", "rename one")
            given += item.variables if item.word == "forall" else []
        unknowns += [each for each in given if each not in known and each not in unknowns]
        inner = known | set(given)
        ordered, blocked = _scheduled([each for each in alternative if not isinstance(each, Quantifier)], inner)
        if blocked:
            raise _unknown(blocked[0], inner, theorem.below, theorem.span)
        alternatives.append(ordered)
    return Plan(list(dict.fromkeys(unknowns)), hypotheses, alternatives)
