"""Proves that a judgement gives at most one result, and that two judgements never hold together.

The proof is by induction on one derivation and cases on the other. For each pair of rules, it assumes that both apply
to one input. Premises with equal inputs then have equal outputs. That must end in a contradiction, or in equal results.
If it does not, the proof goes through the rules that could derive a premise: `n → e` has none.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, permutations, product

from mlc.frontend.base.diagnostics import CompileError, Label
from mlc.machines.rules.checking.facts import Contradiction, Facts
from mlc.machines.rules.definitions import Claim, Judgement, Premise, Reading, Rule
from mlc.machines.rules.printer import Printer
from mlc.machines.rules.terms import Term, Variable, substitute_all, variables_in

_DEEPEST = 2  # premises that are taken apart, one inside another

Statement = tuple[Judgement, Judgement]  # a judgement with itself is deterministic, and with another excludes it


@dataclass(eq=False)
class Lemma:
    """Statements about one group of mutually recursive judgements, which are proved together."""

    group: list[Judgement]
    statements: list[Statement]
    uses: dict[Statement, None] = field(default_factory=dict)
    depth: int = 0


class Prover:
    def __init__(self, groups: dict[Judgement, list[Judgement]]) -> None:
        self.lemmas: list[Lemma] = []  # each after those that it uses
        self._groups = groups
        self._proved: set[Statement] = set()
        self._tried: set[Statement] = set()
        self._serials = count(1)

    def require_deterministic(self, group: list[Judgement]) -> None:
        self._require(Lemma(group, [(each, each) for each in group if each.outputs]))

    def require_exclusive(self, divergences: list[Judgement]) -> None:
        """No input both has a result and diverges."""
        statements = [(each.base, each) for each in divergences if each.base]
        for group in dict.fromkeys(tuple(self._groups[base]) for base, _ in statements):
            self._require(Lemma(list(group), [each for each in statements if each[0] in group]))

    def _require(self, lemma: Lemma) -> None:
        self._tried = set(lemma.statements)
        for (judgement, other), first, second, facts in self._counterexamples(lemma):
            goal = Printer().goal(judgement, facts.watched[: len(first.inputs)])
            if judgement is other:
                message = f"the rules `{first.name}` and `{second.name}` could give different results for one input"
                hint = "make their inputs differ, or give them premises that cannot both hold, such as `x ≠ y`"
            else:
                message = f"an input could both have a result by `{first.name}`, and diverge by `{second.name}`"
                hint = "a rule for divergence follows one for a result, up to a premise that diverges"
            label = Label(first.span, "this is the other rule")
            raise CompileError(second.span, message, f"both may apply to `{goal}`", hint, labels=[label])

    def _counterexamples(self, lemma: Lemma) -> Iterator[tuple[Statement, Rule, Rule, Facts]]:
        """If there is none, the lemma is recorded."""
        for statement in lemma.statements:
            for first, second in product(statement[0].rules, statement[1].rules):
                inputs, premises, outputs = self._renamed(second)
                own = [each for each in first.premises if isinstance(each, Claim)]
                results = (*first.outputs, *outputs) if statement[0] is statement[1] else ()
                facts = Facts(own, (*first.inputs, *results))
                conditions = [each for each in first.premises if not isinstance(each, Claim)]
                try:
                    facts.assume([*conditions, *premises], zip(first.inputs, inputs, strict=True))
                except Contradiction:
                    continue
                depth = next((n for n in range(_DEEPEST + 1) if self._closes(lemma, facts, len(results), n)), None)
                if depth is None:
                    yield statement, first, second, facts
                    return
                lemma.depth = max(lemma.depth, depth)
        if lemma.statements:
            self.lemmas.append(lemma)
            self._proved.update(lemma.statements)

    def _renamed(self, rule: Rule) -> tuple[tuple[Term, ...], list[Premise], tuple[Term, ...]]:
        serial = next(self._serials)
        renaming = {each: each._replace(name=each.name + "'", serial=serial) for each in variables_in(rule.terms)}
        premises = [each.substituted(renaming) for each in rule.premises]
        return substitute_all(rule.inputs, renaming), premises, substitute_all(rule.outputs, renaming)

    def _closes(self, lemma: Lemma, facts: Facts, results: int, depth: int) -> bool:
        """Whether the facts are contradictory, or the last `results` watched terms are the same half twice."""
        try:
            while self._use_lemma(lemma, facts):
                pass
        except Contradiction:
            return True
        if results and facts.watched[-results : -results // 2] == facts.watched[-results // 2 :]:
            return True
        return depth > 0 and any(
            all(self._closes(lemma, case, results, depth - 1) for case in self._cases(claim, facts))
            for claim in (*facts.hypotheses, *facts.claims)
            if not all(isinstance(each, Variable) for each in claim.inputs)
        )

    def _cases(self, claim: Claim, facts: Facts) -> Iterator[Facts]:
        for rule in claim.judgement.rules:
            inputs, premises, outputs = self._renamed(rule)
            case = facts.copy()
            try:
                case.assume(premises, zip((*claim.inputs, *claim.outputs), (*inputs, *outputs), strict=True))
            except Contradiction:
                continue
            yield case

    def _use_lemma(self, lemma: Lemma, facts: Facts) -> bool:
        """Whether that told something new."""
        for one, other in permutations([*facts.hypotheses, *facts.claims], 2):
            statement = one.judgement, other.judgement
            if one.inputs != other.inputs or one == other:
                continue
            is_assumed = one in facts.hypotheses and statement in lemma.statements
            if not is_assumed and not self._holds(statement):
                continue
            if not is_assumed:
                lemma.uses[statement] = None
            if one.judgement is not other.judgement:
                raise Contradiction
            facts.forget(other)
            facts.assume([], zip(one.outputs, other.outputs, strict=True))
            return True
        return False

    def _holds(self, statement: Statement) -> bool:
        """That a value takes no step, say, is proved when it is first needed."""
        judgement, other = statement
        is_new = statement not in self._proved and statement not in self._tried
        if is_new and judgement is not other and judgement.reading is other.reading is Reading.INDUCTIVE:
            group = self._groups[judgement]
            statements = [statement, (other, judgement)] if other in group else [statement]  # as for even and odd
            self._tried.update(statements)
            next(self._counterexamples(Lemma(group, statements)), None)
        return statement in self._proved
