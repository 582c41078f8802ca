"""Finds the argument that gets smaller in every recursive call, as Coq demands of a function."""

from __future__ import annotations

from itertools import islice, product

from mlc.frontend.base.diagnostics import CompileError
from mlc.machines.rules import built_ins as b
from mlc.machines.rules.checking.decision_trees import Compute, Switch, Tree
from mlc.machines.rules.checking.modes import Clause
from mlc.machines.rules.definitions import Claim, Function, Judgement, terms_of
from mlc.machines.rules.printer import Printer
from mlc.machines.rules.terms import Application, Symbol, Term, Variable, substitute, subterms, variables_in

_MOST_CHOICES = 10_000


def shrinking_input(judgement: Judgement, clauses: list[Clause]) -> int | None:
    """The input of which every recursive premise takes an immediate part. Without one, an interpreter needs fuel."""

    def shrinks(clause: Clause, place: int) -> bool:
        head = b.constructed(clause.patterns[place])
        return all(
            isinstance(premise.inputs[place], Variable) and head and premise.inputs[place] in head[1]
            for premise in clause.premises
            if isinstance(premise, Claim) and premise.judgement is judgement
        )

    places = range(len(judgement.inputs))
    return next((place for place in places if all(shrinks(clause, place) for clause in clauses)), None)


def shrinking_arguments(group: list[Function], clauses: dict[Function, list[Clause]]) -> list[int]:
    """One for each of some functions that call each other."""
    numbers = {function.symbol: number for number, function in enumerate(group)}
    calls = [
        (caller, clause, numbers[term.symbol], term)
        for caller, function in enumerate(group)
        for clause in clauses[function]
        for term in subterms(*terms_of(clause.premises), *clause.rule.outputs)
        if isinstance(term, Application) and term.symbol in numbers
    ]

    def offences(places: tuple[int, ...]) -> list[tuple[Clause, Term]]:
        return [
            (clause, call)
            for caller, clause, callee, call in calls
            if isinstance(pattern := clause.patterns[places[caller]], Variable)
            or call.arguments[places[callee]] not in variables_in([pattern])
        ]

    choices = product(*(range(len(function.inputs)) for function in group))
    best = min(islice(choices, _MOST_CHOICES), key=lambda places: len(offences(places)), default=None)
    for clause, call in offences(best) if best else [(clause, call) for _, clause, _, call in calls]:
        raise CompileError(
            clause.rule.span,
            f"the call `{Printer().term(call)}` may never end",
            "one argument of each recursive call must be a metavariable from inside the pattern in that place",
            "a judgement has no such limit",
        )
    assert best
    return list(best)


def require_total(function: Function, parameters: list[Variable], tree: Tree) -> None:
    if (missed := _missed(tree, Application(function.symbol, tuple(parameters)))) is not None:
        raise CompileError(
            function.symbol.span,
            f"`{function.symbol.name}` has no equation for `{Printer().term(missed)}`",
            "a function has a result for every argument; a judgement need not",
        )


def _missed(tree: Tree, call: Term) -> Term | None:
    def narrowed(subject: Variable, constructor: Symbol, fields: list[Variable]) -> Term:
        return substitute(call, {subject: 0 if constructor is b.ZERO else Application(constructor, tuple(fields))})

    match tree:
        case None:
            return call
        case Compute(_, _, then):
            return _missed(then, call)
        case Switch(subject, cases, default):
            for constructor in subject.sort.constructors:
                unnamed = [Variable(sort.letter, sort) for sort in constructor.parameters]
                fields, branch = cases.get(constructor, (unnamed, default))
                if (missed := _missed(branch, narrowed(subject, constructor, fields))) is not None:
                    return missed
    return None
