"""Judgements as inductive and coinductive relations, with their lemmas of determinism, and theorems as statements."""

from __future__ import annotations

from collections.abc import Callable

from mlc.machines.rules.checking.determinism import Lemma, Statement
from mlc.machines.rules.checking.modes import universal_variables
from mlc.machines.rules.coq.names import Names, Scope
from mlc.machines.rules.coq.notation import (
    OPERAND,
    comment,
    ended,
    indented,
    proposition,
    quantified,
    tupled,
    type_of,
)
from mlc.machines.rules.definitions import Claim, Judgement, Premise, Quantifier, Reading, Rule, Theorem
from mlc.machines.rules.terms import Variable, form_text, variables_in


def general_claim(judgement: Judgement) -> Claim:
    return Claim(judgement, tuple(judgement.inputs), tuple(judgement.outputs))


def general_scope(judgement: Judgement, names: Names) -> Scope:
    return Scope(names).binding([*judgement.inputs, *judgement.outputs])


def for_all(variables: list[Variable], scope: Scope) -> str:
    """Without types, where a relation tells them."""
    return f"forall {' '.join(scope[each] for each in variables)}, " if variables else ""


def relation_type(judgement: Judgement, names: Names) -> str:
    types = [type_of(each.sort, names, OPERAND) for each in (*judgement.inputs, *judgement.outputs)]
    return " -> ".join([*types, "Prop"])


def constructor(name: str, variables: list[Variable], propositions: list[str], scope: Scope) -> list[str]:
    header = " ".join([f"| {name} :", *quantified("forall", variables, scope)])
    return [header, *indented([*(f"{each} ->" for each in propositions[:-1]), propositions[-1]], 4)]


def claims_of(judgement: Judgement, rule: Rule) -> list[Premise]:
    return [*rule.premises, Claim(judgement, rule.inputs, rule.outputs)]


def relations_of(group: list[Judgement], names: Names) -> list[list[str]]:
    is_inductive = group[0].reading is Reading.INDUCTIVE
    lines: list[str] = []
    for judgement in group:
        keyword = "with" if lines else "Inductive" if is_inductive else "CoInductive"
        lines.append(comment(form_text(judgement.forms[0])))
        lines.append(f"{keyword} {names(judgement)} : {relation_type(judgement, names)} :=")
        for rule in judgement.rules:
            scope = Scope(names).binding(variables := variables_in(rule.terms))
            propositions = [proposition(each, scope) for each in claims_of(judgement, rule)]
            lines += constructor(names.rule(judgement, rule.name), variables, propositions, scope)
    if not is_inductive or len(group) == 1:
        return [ended(lines)]
    schemes = [f"{names(each, 'induction')} := Minimality for {names(each)} Sort Prop" for each in group]
    combined = ", ".join(names(each, "induction") for each in group)
    principle = ended([f"{'  with' if n else 'Scheme'} {each}" for n, each in enumerate(schemes)])
    return [ended(lines), [*principle, f"Combined Scheme {names(group[0], 'mutual_induction')} from {combined}."]]


def by_induction(group: list[Judgement], names: Names) -> str:
    return f"apply {names(group[0], 'mutual_induction')}" if group[1:] else "induction 1"


def proved_together(
    together: str, statements: list[tuple[str | None, str]], proof: list[str], prefix: str = ""
) -> list[list[str]]:
    """Several statements are proved as one conjunction. Then each that has a name gets a lemma of its own."""
    if len(statements) == 1:
        ((name, statement),) = statements
        return [[f"Lemma {name} :", f"  {prefix}{statement}.", "Proof.", *indented(proof), "Qed."]]
    parts = [f"  ({statement}) /\\" for _, statement in statements[:-1]] + [f"  ({statements[-1][1]})."]
    paragraphs = [[f"Lemma {together} : {prefix}".rstrip(), *parts, "Proof.", *indented(proof), "Qed."]]
    step = f"intro fuel. apply ({together} fuel)." if prefix else f"apply {together}."
    return paragraphs + [
        [f"Lemma {name} : {prefix}{statement}.", f"Proof. {step} Qed."] for name, statement in statements if name
    ]


def lemma_name(statement: Statement, names: Names) -> str:
    judgement, other = statement
    return names(judgement, "deterministic" if judgement is other else f"excludes_{names(other)}")


def lemma_of(lemma: Lemma, names: Names) -> list[list[str]]:
    others = dict(lemma.statements)
    statements: list[tuple[str | None, str]] = []
    for judgement in lemma.group:
        scope, claim = general_scope(judgement, names), general_claim(judgement)
        name, conclusion = None, "True"
        if other := others.get(judgement):
            outputs = [each._replace(serial=1) for each in other.outputs]
            scope, name = scope.binding(outputs), lemma_name((judgement, other), names)
            equations = (f"{scope[one]} = {scope[two]}" for one, two in zip(judgement.outputs, outputs, strict=False))
            second = proposition(Claim(other, claim.inputs, tuple(outputs)), scope)
            conclusion = f"{for_all(outputs, scope)}{second} -> " + (
                " /\\ ".join(equations) if other is judgement else "False"
            )
        variables = [*judgement.inputs, *judgement.outputs]
        statements.append((name, f"{for_all(variables, scope)}{proposition(claim, scope)} -> {conclusion}"))
    uses = tupled([lemma_name(each, names) for each in lemma.uses])
    proof = f"{by_induction(lemma.group, names)}; by_cases_on_the_other {uses} {lemma.depth}."
    first = lemma.statements[0]
    together = names(first[0], "group_deterministic" if first[0] is first[1] else f"group_excludes_{names(first[1])}")
    return proved_together(together, statements, [proof])


def statement_of(
    name: str, theorem: Theorem, names: Names, concluded: Callable[[Premise, Scope], str] = proposition
) -> list[str]:
    scope = Scope(names).binding(variables := universal_variables(theorem))
    lines = quantified("forall", variables, scope) + [f"{proposition(each, scope)} ->" for each in theorem.hypotheses]
    for number, alternative in enumerate(theorem.alternatives):
        inner, words = scope, []
        for item in alternative:
            if isinstance(item, Quantifier):
                inner = inner.binding(item.variables)
                words += quantified(item.word, item.variables, inner)
            else:
                words += [concluded(item, inner), "/\\"]
        text = " ".join(words[:-1])
        lines.append(("\\/ " if number else "") + (f"({text})" if theorem.alternatives[1:] else text))
    return [f"Definition {name} : Prop :=", *indented(ended(lines))]
