"""The sorts of a section as inductive types, with decidable equality where a rule compares two terms."""

from __future__ import annotations

from mlc.machines.rules.checking.decision_trees import terms_in
from mlc.machines.rules.checking.program import Program
from mlc.machines.rules.coq.names import Names
from mlc.machines.rules.coq.notation import OPERAND, comment, decider_of, ended, type_of
from mlc.machines.rules.definitions import Section
from mlc.machines.rules.terms import Role, Shape, Sort, form_text, symbols_in
from mlc.middle.base.scc import components


def _parts(sort: Sort) -> list[Sort]:
    return list(dict.fromkeys(each for constructor in sort.constructors for each in constructor.parameters))


def compared_sorts(program: Program) -> set[Sort]:
    terms = [term for procedure in program.procedures.values() for term in terms_in(procedure.tree)]
    operators = [each for each in symbols_in(terms) if each.role is Role.OPERATOR]
    pending = [each.parameters[1] for each in operators if each.name in ("same", "by key")]
    found: set[Sort] = set()
    while pending:
        if (sort := pending.pop()) not in found:
            found.add(sort)
            pending += _parts(sort)
    return found


def syntax_of(section: Section, names: Names, compared: set[Sort]) -> list[list[str]]:
    paragraphs = []
    for group in components({sort: [each for each in section.sorts if each in _parts(sort)] for sort in section.sorts}):
        group.sort(key=section.sorts.index)
        if inductive := [sort for sort in group if sort.shape is Shape.SYNTAX]:
            paragraphs.append(_inductive(inductive, names, is_expanded=len(inductive) < len(group)))
        for sort in (each for each in group if each.shape is Shape.LIST):
            paragraphs.append([f"Notation {names(sort)} := ({type_of(sort, names, is_expanded=True)})."])
        if inductive and compared & set(group):
            paragraphs.append(_equality(inductive, names, is_mutual=len(group) > 1))
    return paragraphs


def _inductive(sorts: list[Sort], names: Names, is_expanded: bool) -> list[str]:
    lines: list[str] = []
    for sort in sorts:
        lines.append(f"{'with' if lines else 'Inductive'} {names(sort)} : Set :=")
        for constructor in sort.constructors:
            types = [type_of(each, names, OPERAND, is_expanded) for each in (*constructor.parameters, sort)]
            text = f"| {names(constructor)} : {' -> '.join(types)}"
            end = "." if constructor is sorts[-1].constructors[-1] else ""
            lines.append(f"{text + end:<50} {comment(form_text(constructor.forms[0]))}")
    return lines


def _equality(sorts: list[Sort], names: Names, is_mutual: bool) -> list[str]:
    lines: list[str] = []
    for sort in sorts:
        keyword = "with" if lines else "Fixpoint" if is_mutual else "Definition"
        header = f"{keyword} {names(sort, 'eq_dec')} (x' y' : {names(sort)})"
        header += " {struct x'}" if is_mutual else ""
        lines.append(f"{header} : {{x' = y'}} + {{x' <> y'}}")
    lines = [*ended(lines), "Proof."]
    for sort in sorts:
        deciders = " | ".join(f"apply ({decider_of(each, names)})" for each in _parts(sort) if each is not sort)
        lines.append(f"  - decide equality{f'; first [{deciders}]' if deciders else ''}.")
    return [*lines, "Defined."]
