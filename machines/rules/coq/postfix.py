"""What a proof about divergence needs when the target is postfix code (steps 8 to 12 of the algorithm's second part).

A proof by coinduction must use a rule before it uses its own hypothesis. But when `e1 + e2` diverges in `e1`, its code
begins with that of `e1`, and the machine has no step to take yet. So divergence gets a counter: the machine may *sleep*
that many times before it must *perform* a step. The left height of the term is enough. The thesis has the idea from
Leroy, and adapts it to a big-step machine.
"""

from __future__ import annotations

from mlc.machines.rules import built_ins as b
from mlc.machines.rules.checking.program import Program
from mlc.machines.rules.checking.sequences import Preservation, Sequencing
from mlc.machines.rules.coq.names import Names, Scope
from mlc.machines.rules.coq.notation import comment, ended, indented, proposition, type_of
from mlc.machines.rules.coq.relations import claims_of, constructor, for_all, relation_type, statement_of
from mlc.machines.rules.definitions import Claim, Judgement, Premise, Rule
from mlc.machines.rules.terms import Application, Sort, Variable, variables_in

_TRANSITION = """\
CoInductive {counted} : nat -> {state} -> Prop :=
| {sleep} : forall n m, {counted} n m -> {counted} (S n) m
| {perform} : forall n n' m m',
    plus {step} m m' -> {counted} n' m' -> {counted} n m.

Lemma {first} :
  forall n m, {counted} n m -> exists n' m', {step} m m' /\\ {counted} n' m'.
Proof.
  induction n as [n IH] using lt_wf_ind. intros m derivation.
  destruct derivation as [n m asleep | n n' m m' [] awake].
  - apply (IH n); auto.
  - eauto.
  - exists 0. eauto using {perform}.
Qed.

Lemma {equivalent} : forall n m, forever {step} m <-> {counted} n m.
Proof.
  split; revert n m; cofix again; intros n m derivation.
  - destruct derivation. eapply ({perform} _ 0); [apply plus_one; eassumption | apply again; assumption].
  - apply {first} in derivation as (n' & m' & ? & ?). eapply forever_step; [| eapply again]; eassumption.
Qed."""

_SLEEP_AND_PERFORM = """\
| {sleep} : forall {n} {s} {c1} {c2},
    {counted} {n} {s_c1} ->
    {counted} (S {n}) {s_c1c2}
| {perform} : forall {n} {n2} {s} {t} {c1} {c2},
    {c1} <> [] ->
    {run} {s_c1} {t} ->
    {counted} {n2} {t_c2} ->
    {counted} {n} {s_c1c2}"""

_FIRST_INSTRUCTION = """\
Lemma {first} : forall {n} {s} {c1}, {counted} {n} {s_c1} ->
  exists {i} {c2}, {c1} = {i} :: {c2} /\\
  ({head} {s_i} \\/ exists {n2} {t}, {execute} {s_i} {t} /\\ {counted} {n2} {t_c2}).
Proof.
  induction {n} as [{n} IH] using lt_wf_ind. intros * derivation.
  destruct derivation as [{skip} ? ? ? derivation | {skip} {skip} ? ? ? ? ? result derivation |].
  - apply IH in derivation as (? & ? & -> & [? | (? & {skip_and}? & ?)]); [| | lia];
      eexists _, _; (split; [reflexivity |]); eauto 20 using {sleep}.
  - inversion result; subst; try congruence. clear result.
    eexists _, _. split; [rewrite <- app_comm_cons; reflexivity |]. right.
    lazymatch goal with rest : {run} {blanks} |- _ => inversion rest; subst end.
    all: lazymatch goal with |- context [[] ++ _] => eauto 20 | _ => exists 0 end.
    {witnesses}split; [eassumption |]. eapply {perform}; [discriminate | eassumption ..].
  - eauto 20.
Qed."""


class Postfix:
    def __init__(self, program: Program, names: Names) -> None:
        self._program = program
        self._names = names
        self._written: set[Judgement | Sort] = set()
        self.lemmas: list[str] = []

    def of_theorem(self, preservation: Preservation) -> list[list[str]]:
        theorem, source, term, target, sequencing = preservation
        machine = target.judgement if sequencing else target.judgement.base
        assert machine
        names, paragraphs = self._names, []
        if machine not in self._written:
            paragraphs.append(
                [comment("Divergence with a counter: it may sleep that often before it performs a step.")]
            )
            texts = self._big_step(machine, sequencing) if sequencing else self._small_step(machine)
            paragraphs += [text.split("\n") for text in texts]
            self.lemmas.append(self._part(machine, "equivalent"))
        if term.sort not in self._written:
            paragraphs.append(self._height(term.sort, source))
        self._written |= {machine, term.sort}

        def concluded(premise: Premise, scope: Scope) -> str:
            counted = f"{self._part(machine)} ({names(term.sort, 'left_height')} {scope[term]})"
            return proposition(premise, scope, counted if premise is target else None)

        return [*paragraphs, statement_of(names(theorem, "by_height_statement"), theorem, names, concluded)]

    def _part(self, judgement: Judgement, suffix: str = "") -> str:
        stem = "forever_counted" if judgement.is_transition else "counted"
        return self._names(judgement, f"{stem}_{suffix}" if suffix else stem)

    def _parts(self, judgement: Judgement) -> dict[str, str]:
        parts = {each: self._part(judgement, each) for each in ("sleep", "perform", "first", "equivalent")}
        return parts | {"counted": self._part(judgement)}

    def _height(self, sort: Sort, source: Claim) -> list[str]:
        """A form that no rule for divergence has, such as a λ, is an atom."""
        names, patterns = self._names, [each for rule in source.judgement.rules for each in rule.inputs]
        diverging = {each.symbol for each in patterns if isinstance(each, Application)}
        name, lines = names(sort, "left_height"), []
        term = Scope(names).binding([whole := Variable(sort.letter, sort)])[whole]
        for form in sort.constructors:
            if form in diverging and sort in form.parameters:
                fields = [term if n == form.parameters.index(sort) else "_" for n in range(len(form.parameters))]
                lines.append(f"  | {names(form)} {' '.join(fields)} => S ({name} {term})")
        header = f"{'Fixpoint' if lines else 'Definition'} {name} ({term} : {names(sort)}) : nat :="
        return [header, f"  match {term} with", *lines, "  | _ => 0", "  end."]

    def _small_step(self, transition: Judgement) -> list[str]:
        state = type_of(transition.inputs[0].sort, self._names)
        return _TRANSITION.format(step=self._names(transition), state=state, **self._parts(transition)).split("\n\n")

    def _big_step(self, code: Judgement, sequencing: Sequencing) -> list[str]:
        """The other judgements of its group are copied, and only that for code gets the counter."""
        names, place = self._names, sequencing.place
        groups = [group.judgements for each in self._program.groups.values() for group in each]
        group = [code, *(each for each in next(each for each in groups if code in each) if each is not code)]
        run, (in_head,), first = code.base, sequencing.in_head.premises, sequencing.sequence.premises[0]
        assert run and isinstance(in_head, Claim) and isinstance(first, Claim)
        state = [each for n, each in enumerate(code.inputs) if n != place]
        after = [each._replace(serial=1) for each in state]
        letter, sort = code.inputs[place].name, code.inputs[place].sort
        others = {"n": Variable("n", b.NAT, 2), "n2": Variable("n", b.NAT, 3), "i": Variable("i", sort.element, 2)}
        others |= {"c1": Variable(f"{letter}1", sort, 2), "c2": Variable(f"{letter}2", sort, 3)}
        scope = Scope(names).binding([*state, *after, *others.values()])
        words = {key: scope[variable] for key, variable in others.items()}

        def inputs(variables: list[Variable], middle: str) -> str:
            return " ".join(
                [*(scope[each] for each in variables[:place]), middle, *(scope[each] for each in variables[place:])]
            )

        words |= self._parts(code) | {
            "run": names(run),
            "execute": names(first.judgement),
            "head": self._part(in_head.judgement) if in_head.judgement in group else names(in_head.judgement),
            "s": " ".join(scope[each] for each in state),
            "t": " ".join(scope[each] for each in after),
            "s_c1": inputs(state, words["c1"]),
            "s_c1c2": inputs(state, f"({words['c1']} ++ {words['c2']})"),
            "s_i": inputs(state, words["i"]),
            "t_c2": inputs(after, words["c2"]),
            "skip": " ".join("?" for _ in state),
            "skip_and": "".join("? & " for _ in state),
            "witnesses": "".join("eexists. " for _ in state),
            "blanks": " ".join("_" for _ in (*run.inputs, *run.outputs)),
        }
        lines: list[str] = []
        for judgement in group:
            type_ = ("nat -> " if judgement is code else "") + relation_type(judgement, names)
            lines.append(f"{'with' if lines else 'CoInductive'} {self._part(judgement)} : {type_} :=")
            lines += [_SLEEP_AND_PERFORM.format(**words)] if judgement is code else []
            for rule in (each for each in judgement.rules if each is not sequencing.in_tail):
                lines += self._counted_rule(judgement, rule, group)
        return ["\n".join(ended(lines)), _FIRST_INSTRUCTION.format(**words), *self._equivalence(group, sequencing)]

    def _counted_rule(self, judgement: Judgement, rule: Rule, group: list[Judgement]) -> list[str]:
        claims = claims_of(judgement, rule)
        counters = {
            place: Variable("n", b.NAT, place + 1)
            for place, each in enumerate(claims)
            if isinstance(each, Claim) and each.judgement is group[0]
        }
        scope = Scope(self._names).binding(variables := [*variables_in(rule.terms), *counters.values()])
        propositions = []
        for place, each in enumerate(claims):
            relation = self._part(each.judgement) if isinstance(each, Claim) and each.judgement in group else None
            propositions.append(
                proposition(each, scope, f"{relation} {scope[counters[place]]}" if place in counters else relation)
            )
        return constructor(self._names.rule(judgement, rule.name, "counted_"), variables, propositions, scope)

    def _equivalence(self, group: list[Judgement], sequencing: Sequencing) -> list[str]:
        names, code = self._names, group[0]
        counter = Variable("n", b.NAT, 1)
        sides = {}
        for judgement in group:
            variables = [counter, *judgement.inputs] if judgement is code else judgement.inputs
            scope, claim = Scope(names).binding(variables), Claim(judgement, tuple(judgement.inputs), ())
            counted = self._part(judgement) + (f" {scope[counter]}" if judgement is code else "")
            sides[judgement] = for_all(variables, scope), proposition(claim, scope), proposition(claim, scope, counted)
        texts = []
        for direction in ("from_plain", "to_plain"):
            is_from = direction == "from_plain"
            again = [f"eapply {self._part(each, direction)}" for each in group]
            again[0] = f"apply ({self._part(code, direction)} 0)" if is_from else again[0]
            premises = ended(["first [ eassumption", *(f"      | {each}; eassumption" for each in again)], " ]")
            statements = [
                f"{self._part(judgement, direction)} : {quantifier}"
                + (f"{plain} -> {counted}" if is_from else f"{counted} -> {plain}")
                for judgement, (quantifier, plain, counted) in sides.items()
            ]
            # Coq 8.16 gives the wrong type to all but the first of several lemmas by mutual coinduction. So each is
            # proved in turn, together with those that are still to come.
            for number, judgement in enumerate(group):
                together = [f"  cofix {self._part(judgement, direction)}{' with' if group[number + 1 :] else ''}"]
                together += [f"    ({each})" for each in statements[number + 1 :]]
                lines = [f"Lemma {statements[number]}.", "Proof.", *ended(together)]
                for each in group[number:]:
                    lines += self._cases(each, sequencing if each is code else None, is_from, premises)
                texts.append("\n".join([*lines, "Qed."]))
        for judgement, (quantifier, plain, counted) in sides.items():
            lemmas = f"apply {self._part(judgement, 'from_plain')} | apply {self._part(judgement, 'to_plain')}"
            statement = f"Lemma {self._part(judgement, 'equivalent')} : {quantifier}{plain} <-> {counted}."
            texts.append(f"{statement}\nProof. split; [{lemmas}]. Qed.")
        return texts

    def _cases(
        self, judgement: Judgement, sequencing: Sequencing | None, is_from: bool, premises: list[str]
    ) -> list[str]:
        """The proof of one direction for one judgement. Each rule is answered by its counterpart."""
        names, start, rules = self._names, "destruct derivation", judgement.rules
        if sequencing and not is_from:
            state = "".join("? & " for _ in judgement.inputs[1:])
            start = f"apply {self._part(judgement, 'first')} in derivation as (? & ? & -> & [? | (? & {state}? & ?)])"
            rules = [sequencing.in_head, sequencing.in_tail]
        answers = []
        for rule in rules:
            if sequencing and is_from and rule is sequencing.in_tail:
                run = judgement.base
                assert run
                sequence, empty = names.rule(run, sequencing.sequence.name), names.rule(run, sequencing.empty.name)
                answers.append("| lazymatch goal with |- context [?i :: ?c] => change (i :: c) with ([i] ++ c) end;")
                answers.append(f"  eapply {self._part(judgement, 'perform')};")
                answers.append(f"  [discriminate | eapply {sequence}; [eassumption | apply {empty}] |]")
            else:
                answers.append(f"| eapply {names.rule(judgement, rule.name, 'counted_' if is_from else '')}")
        answers = ended(["[" + answers[0][1:], *answers[1:]], " ];")
        return ["  - intros * derivation.", f"    {start};", *indented([*answers, *ended(premises)], 6)]
