"""Tests a theorem on random terms, and shrinks a counterexample.

A case that combines rules in a way that no earlier case did is kept, and later cases are made from it.
Divergence is known when a goal or a state comes back. A case that runs out of fuel decides nothing.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, auto
from random import Random
from typing import NamedTuple

from mlc.machines.rules.checking.modes import Plan
from mlc.machines.rules.checking.program import Program
from mlc.machines.rules.definitions import Claim, Premise, Reading, Theorem, is_divergence
from mlc.machines.rules.printer import Printer
from mlc.machines.rules.running.evaluator import Derivation, Evaluator, Loop, NoRule, Values
from mlc.machines.rules.running.random_derivations import Deriver
from mlc.machines.rules.running.random_terms import Generator, size
from mlc.machines.rules.terms import Term, subterms
from mlc.machines.tracing.outcomes import OutOfFuel

_FUEL = 200  # for the hypotheses, and for a conclusion that something diverges
_CONCLUSION_FUEL = 2_000
_LARGEST_CASE = 60  # in nodes
_MOST_SHRINKING = 3_000  # cases

Case = tuple[Term, ...]  # a value for each unknown of the plan


class Verdict(Enum):
    DISCARDED = auto()  # the hypotheses do not hold
    HOLDS = auto()
    UNDECIDED = auto()
    FAILS = auto()


class Report(NamedTuple):
    held: int
    undecided: int
    counterexample: list[str]  # its lines, if there is one


class _Search:
    """For the values that make some premises hold. Only `→*` and `→+` can have several."""

    def __init__(self, program: Program, fuel: int) -> None:
        self.combinations: set[object] = set()  # each rule that was used, with the rule of each of its premises
        self.furthest: tuple[int, Premise, Values, tuple[Term, ...] | None] | None = None
        self._evaluator = Evaluator(program, fuel, fuel)
        self._evaluator.on_conclusion = self._note

    def _note(self, derivation: Derivation) -> None:
        premises = [premise.rule for premise in derivation.premises] or [""]
        self.combinations.update((derivation.judgement, derivation.rule, *each) for each in enumerate(premises))

    def solutions(self, premises: list[Premise], values: Values, done: int = 0) -> Iterator[Values]:
        if done == len(premises):
            yield values
            return
        premise, outputs = premises[done], None
        for outputs in self._results(premise, self._evaluator.values(premise.inputs, values)):
            if self._evaluator.matches(premise.outputs, outputs, extended := dict(values)):
                yield from self.solutions(premises, extended, done + 1)
        if not self.furthest or done > self.furthest[0]:
            self.furthest = done, premise, values, outputs

    def _results(self, premise: Premise, inputs: tuple[Term, ...]) -> Iterator[tuple[Term, ...]]:
        if not isinstance(premise, Claim):
            yield inputs
            return
        judgement = premise.judgement
        if judgement.reading in (Reading.INDUCTIVE, Reading.COINDUCTIVE):
            if (outputs := self._derived(Derivation(judgement, inputs))) is not None:
                yield outputs
            return
        assert judgement.base
        if judgement.reading is Reading.STAR:
            yield inputs
        seen = set()
        while inputs not in seen:
            seen.add(inputs)
            if not (inputs := self._derived(Derivation(judgement.base, inputs)) or ()):
                return
            if judgement.reading is not Reading.FOREVER:
                yield inputs
        if judgement.reading is Reading.FOREVER:
            yield ()

    def _derived(self, derivation: Derivation) -> tuple[Term, ...] | None:
        try:
            return self._evaluator.derive(derivation)
        except (NoRule, Loop):
            return None

    def explanation(self) -> str:
        """Of the premise that could not be made to hold."""
        assert self.furthest
        _, premise, values, outputs = self.furthest
        printer, inputs = Printer(), self._evaluator.values(premise.inputs, values)
        if not isinstance(premise, Claim):
            return "a side condition of the conclusion does not hold"
        wanted = [self._worked_out(each, values) for each in premise.outputs]
        text = f"{printer.claim(Claim(premise.judgement, inputs, tuple(wanted)))} does not hold"
        return f"{text}; the rules give {printer.result(premise.judgement, inputs, outputs)}" if outputs else text

    def _worked_out(self, term: Term, values: Values) -> Term:
        try:
            return self._evaluator.value(term, values)
        except KeyError:  # it has an existential variable
            return term


def _fuel_for(conclusion: list[Premise]) -> int:
    return _FUEL if any(map(is_divergence, conclusion)) else _CONCLUSION_FUEL


class _Trial:
    def __init__(self, program: Program, plan: Plan, case: Case) -> None:
        self.values: Values = dict(zip(plan.unknowns, case, strict=True))
        self.hypotheses = _Search(program, _FUEL)
        self.failures: list[_Search] = []
        self.verdict = Verdict.DISCARDED
        try:
            for values in self.hypotheses.solutions(plan.hypotheses, self.values):
                self.verdict = Verdict.UNDECIDED
                self.failures = [_Search(program, _fuel_for(each)) for each in plan.alternatives]
                pairs = zip(self.failures, plan.alternatives, strict=True)
                if all(next(search.solutions(premises, values), None) is None for search, premises in pairs):
                    self.verdict, self.values = Verdict.FAILS, values
                    return
                self.verdict = Verdict.HOLDS
        except OutOfFuel:
            pass


def check_theorem(program: Program, theorem: Theorem, count: int, seed: int) -> Report:
    plan, random, file = program.plans[theorem], Random(seed), program.file
    rules = [rule for each in file.judgements for rule in each.rules]
    rules += [rule for function in file.functions for rule in function.rules]
    constants = [each for rule in rules for each in subterms(*rule.terms) if isinstance(each, int | str)]
    generator = Generator(file.sorts, list(dict.fromkeys(constants)), random)
    deriver, goals = Deriver(generator, random), [each for each in plan.hypotheses if isinstance(each, Claim)]
    goals = [each for each in goals[:1] if each.judgement.rules]
    verdicts: dict[Case, Verdict] = {}
    kept: list[Case] = []
    passed: list[Case] = []  # those of them that met the hypotheses
    combinations: set[object] = set()
    for _ in range(count):
        case = tuple(generator.term(each.sort, random.randint(0, 4)) for each in plan.unknowns)
        if goals and random.random() < 0.15:
            case = deriver.instance(goals[0], plan.unknowns) or case
        elif kept and case and random.random() < 0.8:
            case = random.choice(passed if passed and random.random() < 0.5 else kept)
            (place,) = random.choices(range(len(case)), [size(each) + 2 for each in case])
            case = (*case[:place], generator.changed(case[place]), *case[place + 1 :])
        if case in verdicts or sum(map(size, case)) > _LARGEST_CASE:
            continue
        trial = _Trial(program, plan, case)
        verdicts[case] = trial.verdict
        if trial.verdict is Verdict.FAILS:
            return Report(0, 0, _described(_shrunk(program, plan, generator, case, trial)))
        used = {(trial.verdict, each) for each in trial.hypotheses.combinations}
        if used - combinations or (trial.verdict is not Verdict.DISCARDED and random.random() < 0.05):
            combinations |= used
            passed += [] if trial.verdict is Verdict.DISCARDED else [case]
            kept.append(case)
            for term in case:
                generator.keep(term)
    found = list(verdicts.values())
    return Report(found.count(Verdict.HOLDS), found.count(Verdict.UNDECIDED), [])


def _shrunk(program: Program, plan: Plan, generator: Generator, case: Case, trial: _Trial) -> _Trial:
    def smaller(case: Case) -> Iterator[Case]:
        for place, term in enumerate(case):
            yield from ((*case[:place], each, *case[place + 1 :]) for each in generator.smaller(term))

    candidates = smaller(case)
    for _ in range(_MOST_SHRINKING):
        if (candidate := next(candidates, None)) is None:
            break
        if (attempt := _Trial(program, plan, candidate)).verdict is Verdict.FAILS:
            trial, candidates = attempt, smaller(candidate)
    return trial


def _described(trial: _Trial) -> list[str]:
    lines = [f"{variable.name} = {Printer().term(value)}" for variable, value in trial.values.items()]
    return lines + [search.explanation() for search in trial.failures]
