"""The function that computes a judgement, with the lemmas that it is sound and complete.

It is called an interpreter in a language, and a compiler in a translation. It takes fuel unless its recursion is on the
parts of one input. The tactics are in Prelude.v.
"""

from __future__ import annotations

from mlc.machines.rules.checking.program import Program, callees
from mlc.machines.rules.coq.names import Names, Scope
from mlc.machines.rules.coq.notation import ARGUMENT, binders, ended, indented, proposition, tupled, type_of
from mlc.machines.rules.coq.relations import (
    by_induction,
    for_all,
    general_claim,
    general_scope,
    lemma_name,
    proved_together,
)
from mlc.machines.rules.coq.trees import TreeWriter
from mlc.machines.rules.definitions import Judgement
from mlc.machines.rules.terms import Variable

_ITERATION = ("sound", "complete", "sound_for_divergence", "complete_for_divergence")


class Interpreters:
    def __init__(self, program: Program, names: Names) -> None:
        self._program = program
        self._names = names
        self._nouns = {
            judgement: "compiler" if section.is_translation else "interpreter"
            for section in program.file.sections
            for judgement in section.judgements
        }
        self.functions: list[str] = []  # those that have been written
        self.lemmas: list[str] = []  # and their main lemmas

    def _name(self, judgement: Judgement, suffix: str = "") -> str:
        return self._names(judgement, self._nouns[judgement] + (f"_{suffix}" if suffix else ""))

    def _needs_fuel(self, judgement: Judgement) -> bool:
        return self._program.procedures[judgement].needs_fuel

    def _fuelled(self, judgement: Judgement, fuel: str = "fuel") -> str:
        return f"{self._name(judgement)} {fuel}" if self._needs_fuel(judgement) else self._name(judgement)

    def _sides(self, judgement: Judgement, fuel: str = "fuel") -> tuple[Scope, str, str, str]:
        """For a lemma: the call of the interpreter, its result, and the judgement."""
        scope = general_scope(judgement, self._names)
        call = " ".join([self._fuelled(judgement, fuel), *(scope[each] for each in judgement.inputs)])
        result = f"Some {tupled([scope[each] for each in judgement.outputs])}"
        return scope, call, result, proposition(general_claim(judgement), scope)

    def _opening(self, group: list[Judgement]) -> str:
        """The tactic that unfolds the interpreter in the goal once."""
        if group[0] not in (each for judgement in group for each in callees(judgement)):
            return f"unfold {self._name(group[0])}"
        functions = [self._name(each) for each in group]
        opens = [f"progress open {each}" for each in functions]
        first = f"first [{' | '.join(opens)}]" if group[1:] else f"open {functions[0]}"
        return f"{first}; fold {' '.join(functions)}"

    def _lemmas_of_callees(self, group: list[Judgement], suffix: str) -> str:
        others = dict.fromkeys(each for judgement in group for each in callees(judgement) if each not in group)
        return tupled([self._name(each, suffix) for each in others])

    def of_group(self, group: list[Judgement]) -> list[list[str]]:
        self.functions += [self._name(each) for each in group]
        self.lemmas += [self._name(each, suffix) for each in group for suffix in ("sound", "complete")]
        paragraphs = [self._definitions(group), *self._soundness(group)]
        paragraphs += [*map(self._agreement, group), *self._completeness(group)]
        for judgement in group:
            if judgement.is_transition and not self._needs_fuel(judgement):
                paragraphs += self._iteration(judgement)
        return paragraphs

    def _definitions(self, group: list[Judgement]) -> list[str]:
        lines: list[str] = []
        is_recursive = any(group[0] in callees(each) for each in group)
        for judgement in group:
            parameters, tree, shrinking, needs_fuel = self._program.procedures[judgement]
            scope = Scope(self._names).binding(parameters)
            body = TreeWriter(self._fuelled).lines(tree, scope)
            words = ["with" if lines else "Fixpoint" if is_recursive else "Definition", self._name(judgement)]
            words += ["(fuel : nat)" if needs_fuel else "", binders(parameters, scope)]
            if needs_fuel:
                body = ["match fuel with", "| 0 => None", "| S fuel =>", *indented(body, 4), "end"]
            if is_recursive:
                words.append(f"{{struct {'fuel' if shrinking is None else scope[parameters[shrinking]]}}}")
            types = [type_of(each.sort, self._names, ARGUMENT) for each in judgement.outputs]
            result = f"({' * '.join(types)})" if types[1:] else types[0] if types else "unit"
            lines += [f"{' '.join(filter(None, words))} : option {result} :=", *indented(body)]
        return ended(lines)

    def _soundness(self, group: list[Judgement]) -> list[list[str]]:
        statements: list[tuple[str | None, str]] = []
        start, needs_fuel = "", self._needs_fuel(group[0])
        for judgement in group:
            scope, call, result, claim = self._sides(judgement)
            variables = [*judgement.inputs, *judgement.outputs]
            if (shrinking := self._program.procedures[judgement].shrinking) is not None:
                variables.insert(0, variables.pop(shrinking))
                start = f"induction {scope[variables[0]]}; "
            statements.append(
                (self._name(judgement, "sound"), f"{for_all(variables, scope)}{call} = {result} -> {claim}")
            )
        paths = f"intros *; {self._opening(group)}; by_every_path {self._lemmas_of_callees(group, 'sound')}."
        if not needs_fuel:
            return proved_together("", statements, [start + paths])
        if not group[1:]:
            return proved_together("", statements, ["induction fuel; [discriminate |].", paths], "forall fuel, ")
        hypotheses = " & ".join("?" for _ in group)
        proof = [
            f"induction fuel as [| fuel ({hypotheses})]; [repeat apply conj; discriminate |].",
            f"repeat apply conj; {paths}",
        ]
        return proved_together(self._name(group[0], "group_sound"), statements, proof, "forall fuel, ")

    def _with_fuel(self, judgement: Judgement, statement: str) -> str:
        return f"eventually (fun fuel => {statement})" if self._needs_fuel(judgement) else statement

    def _agreement(self, judgement: Judgement) -> list[str]:
        """If the interpreter gives any result, that is the one."""
        scope, call, result, claim = self._sides(judgement)
        found = _destructuring(judgement)
        proof = ["intros * derivation."]
        if self._needs_fuel(judgement):
            proof.append("apply eventually_using, eventually_always; intro fuel.")
        uses = lemma_name((judgement, judgement), self._names) if judgement.outputs else "tt"
        proof.append(f"destruct ({call}) as [{found} |] eqn:result; [intros _ | congruence].")
        proof.append(f"apply {self._name(judgement, 'sound')} in result. conclude {uses} 0.")
        quantifier = for_all([*judgement.inputs, *judgement.outputs], scope)
        return [
            f"Lemma {self._name(judgement, 'agrees')} : {quantifier}{claim} ->",
            f"  {self._with_fuel(judgement, f'{call} <> None')} ->",
            f"  {self._with_fuel(judgement, f'{call} = {result}')}.",
            *["Proof.", *indented(proof), "Qed."],
        ]

    def _completeness(self, group: list[Judgement]) -> list[list[str]]:
        statements: list[tuple[str | None, str]] = []
        for judgement in group:
            scope, call, result, claim = self._sides(judgement)
            text = f"{claim} -> {self._with_fuel(judgement, f'{call} = {result}')}"
            statements.append(
                (self._name(judgement, "complete"), for_all([*judgement.inputs, *judgement.outputs], scope) + text)
            )
        agrees = " | ".join(f"apply {self._name(each, 'agrees')}" for each in group)
        agrees = f"first [{agrees}]" if group[1:] else agrees
        steps = [f"use_completeness {self._lemmas_of_callees(group, 'complete')}"]
        if self._needs_fuel(group[0]):
            steps.append("with_enough_fuel")
        elif (place := self._program.procedures[group[0]].shrinking) is not None and any(
            isinstance(rule.inputs[place], Variable) for rule in group[0].rules
        ):
            arguments = " ".join("?part" if n == place else "_" for n in range(len(group[0].inputs)))
            steps.append(f"try lazymatch goal with |- _ {arguments} <> _ => is_var part; destruct part end")
        proof = [
            f"{by_induction(group, self._names)}; intros; ({agrees}; [by_a_rule |]).",
            f"all: {'; '.join(steps)}.",
            f"all: {self._opening(group)}; by_the_premises.",
        ]
        return proved_together(self._name(group[0], "group_complete") if group[1:] else "", statements, proof)

    def _iteration(self, transition: Judgement) -> list[list[str]]:
        run, step, next_ = self._names(transition, "run"), self._names(transition), self._name(transition)
        statements = [
            f"forall fuel m m', {run} fuel m = Some m' -> star {step} m m' /\\ halted {step} m'",
            f"forall m m', star {step} m m' -> halted {step} m' -> eventually (fun fuel => {run} fuel m = Some m')",
            f"forall fuel m, forever {step} m -> {run} fuel m = None",
            f"forall m, (forall fuel, {run} fuel m = None) -> forever {step} m",
        ]
        lemmas = [self._names(transition, f"run_{suffix}") for suffix in _ITERATION]
        self.functions.append(run)
        self.lemmas += lemmas
        facts = f"auto using {self._name(transition, 'sound')}, {self._name(transition, 'complete')}"
        return [[f"Definition {run} := iterate {next_}."]] + [
            [f"Lemma {name} :", f"  {statement}.", f"Proof. apply iterate_{suffix}; {facts}. Qed."]
            for name, statement, suffix in zip(lemmas, statements, _ITERATION, strict=True)
        ]

    def of_divergence(self, divergence: Judgement) -> list[list[str]]:
        """What the interpreter of its base does with an input that diverges."""
        base = divergence.base
        assert base
        scope, call, _, claim = self._sides(base)
        sound, complete = (self._name(base, f"{each}_for_divergence") for each in ("sound", "complete"))
        self.lemmas += [sound, complete]
        quantifier = ("forall fuel, " if self._needs_fuel(base) else "") + for_all(base.inputs, scope)
        exists = for_all(base.outputs, scope).replace("forall", "exists", 1)
        diverges = proposition(general_claim(divergence)._replace(inputs=tuple(base.inputs)), scope)
        excludes = lemma_name((base, divergence), self._names)
        paragraph = [
            *[f"Lemma {sound} :", f"  {quantifier}{diverges} -> {call} = None.", "Proof."],
            f"  intros. destruct ({call}) as [{_destructuring(base)} |] eqn:result; [| reflexivity].",
            f"  exfalso. eauto using {self._name(base, 'sound')}, {excludes}.",
            "Qed.",
        ]
        if self._needs_fuel(base):
            _, later, result, _ = self._sides(base, "more")
            otherwise = [f"  ~ ({exists}{claim}) \\/ exists more, more > fuel /\\ {exists}{later} = {result}."]
            proof = f"intros. by_excluded_middle fuel {self._name(base, 'complete')}."
        else:
            otherwise, unpacked = [f"  ~ ({exists}{claim})."], "(" + "? & " * len(base.outputs) + "derivation)"
            proof = f"intros * result {unpacked if base.outputs else 'derivation'}. "
            proof += f"apply {self._name(base, 'complete')} in derivation. congruence."
        return [paragraph, [f"Lemma {complete} : {quantifier}{call} = None ->", *otherwise, f"Proof. {proof} Qed."]]


def _destructuring(judgement: Judgement) -> str:
    """The pattern that takes an interpreter's result apart."""
    pattern = "?" if judgement.outputs else "[]"
    for _ in judgement.outputs[1:]:
        pattern = f"[{pattern} ?]"
    return pattern
