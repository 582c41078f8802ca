"""Checks a rules file, and gives all that is needed to run it or to write it as Coq."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from mlc.frontend.base.diagnostics import CompileError, errors_in
from mlc.frontend.base.source import Source
from mlc.machines.rules.checking.decision_trees import Tree, decision_tree
from mlc.machines.rules.checking.determinism import Lemma, Prover
from mlc.machines.rules.checking.modes import Clause, Plan, check_modes, clause_of, plan_of
from mlc.machines.rules.checking.sequences import Preservation, preservations
from mlc.machines.rules.checking.termination import require_total, shrinking_arguments, shrinking_input
from mlc.machines.rules.definitions import Claim, Function, Judgement, Reading, Rule, RulesFile, Section, Theorem
from mlc.machines.rules.reading.reader import read_file
from mlc.machines.rules.terms import Shape, Symbol, Variable, symbols_in
from mlc.middle.base.scc import components


class Procedure(NamedTuple):
    """How a function or a judgement is computed."""

    parameters: list[Variable]
    tree: Tree
    shrinking: int | None  # the parameter that its recursion is on, if it has one
    needs_fuel: bool = False


@dataclass(eq=False)
class Group:
    """Judgements that depend on each other, and the lemmas that can be proved once they are defined."""

    judgements: list[Judgement]
    lemmas: list[Lemma]


@dataclass(eq=False)
class Program:
    file: RulesFile
    procedures: dict[Symbol | Judgement, Procedure] = field(default_factory=dict)
    plans: dict[Theorem, Plan] = field(default_factory=dict)
    # In these, each group comes after those that it uses.
    functions: dict[Section, list[list[Function]]] = field(default_factory=dict)
    groups: dict[Section, list[Group]] = field(default_factory=dict)
    preservations: dict[Section, list[Preservation]] = field(default_factory=dict)


def load_rules(source: Source) -> Program:
    with errors_in(source):
        program = Program(read_file(source))
        groups: dict[Judgement, list[Judgement]] = {}
        prover = Prover(groups)
        for section in program.file.sections:
            program.functions[section] = _function_groups(section)
            for functions in program.functions[section]:
                _check_functions(functions, program)
            program.groups[section] = []
            for group in _judgement_groups(section):
                groups.update(dict.fromkeys(group, group))
                _check_judgements(group, program)
                proved = len(prover.lemmas)
                prover.require_deterministic(group)
                prover.require_exclusive(group)
                program.groups[section].append(Group(group, prover.lemmas[proved:]))
            program.plans |= {theorem: plan_of(theorem) for theorem in section.theorems}
            program.preservations[section] = preservations(section)
        return program


def callees(judgement: Judgement) -> list[Judgement]:
    return [each.judgement for rule in judgement.rules for each in rule.premises if isinstance(each, Claim)]


def _judgement_groups(section: Section) -> list[list[Judgement]]:
    own = section.judgements
    edges = {each: [other for other in own if other in callees(each) or other is each.base] for each in own}
    return [sorted(group, key=own.index) for group in components(edges)]


def called_by(function: Function) -> list[Symbol]:
    return symbols_in(term for rule in function.rules for term in rule.terms)


def _function_groups(section: Section) -> list[list[Function]]:
    own = section.functions
    edges = {each: [other for other in own if other.symbol in called_by(each)] for each in own}
    return [sorted(group, key=own.index) for group in components(edges)]


def _clauses(rules: list[Rule]) -> list[Clause]:
    for rule in rules:
        check_modes(rule)
    return [clause_of(rule) for rule in rules]


def _check_functions(group: list[Function], program: Program) -> None:
    clauses = {function: _clauses(function.rules) for function in group}
    is_recursive = any(function.symbol in called_by(group[0]) for function in group)
    places: list[int | None] = [*shrinking_arguments(group, clauses)] if is_recursive else [None]
    for function, place in zip(group, places, strict=True):
        parameters, tree = decision_tree(function.inputs, clauses[function])
        require_total(function, parameters, tree)
        program.procedures[function.symbol] = Procedure(parameters, tree, place)
    on_lists = nested_functions(group, program)
    edges = {each: [other for other in on_lists if other.symbol in called_by(each)] for each in on_lists}
    for first, *others in components(edges):
        if others:
            message = f"`{first.symbol.name}` and `{others[0].symbol.name}` cannot both call each other"
            raise CompileError(first.symbol.span, message, "Coq takes only one recursion on each list inside a term")


def nested_functions(group: list[Function], program: Program) -> list[Function]:
    """Those that recur on a list inside the terms that the others recur on. Coq needs them as inner functions."""
    on_lists = []
    for function in group:
        place = program.procedures[function.symbol].shrinking
        if place is not None and function.symbol.parameters[place].shape is Shape.LIST:
            on_lists.append(function)
    return on_lists if len(on_lists) < len(group) else []


def _check_judgements(group: list[Judgement], program: Program) -> None:
    for judgement in group:
        clauses = _clauses(judgement.rules)
        others = [each for each in callees(judgement) if each is not judgement]
        is_recursive = judgement in callees(judgement)
        place = shrinking_input(judgement, clauses) if is_recursive else None
        needs_fuel = len(group) > 1 or (is_recursive and place is None) or judgement.reading is Reading.COINDUCTIVE
        needs_fuel = needs_fuel or any(program.procedures[each].needs_fuel for each in others)
        parameters, tree = decision_tree(judgement.inputs, clauses)
        program.procedures[judgement] = Procedure(parameters, tree, None if needs_fuel else place, needs_fuel)
