"""What `mlc explain` shows: algorithm W on a program, or the unification of equations."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from mlc.machines.inference.algorithm_w import AlgorithmW
from mlc.machines.inference.schemes import Scheme
from mlc.machines.inference.steps import COLUMNS, Steps, show_term
from mlc.machines.inference.types import (
    ANYWHERE,
    ARGUMENT,
    ARROW,
    FACTOR,
    PARAMETER,
    PRODUCT,
    Applied,
    Substitution,
    Type,
    named,
    show_type,
)
from mlc.machines.inference.unification import Equation, NoUnifier
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.documents import Document, trace_document
from mlc.machines.tracing.outcomes import OutOfFuel
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.text import LONGEST_SECTION, Write, bounded

_W, _UNIFICATION = "Algorithm W", "Unification, by Martelli and Montanari's rules"


def explain_equations(equations: list[Equation], trace: Trace) -> Document:
    steps = Steps(trace)
    trace.start(COLUMNS, lambda: (steps.equations(equations), ""))
    try:
        steps.solve(equations)
        bound = sorted(steps.solution.bound, key=lambda each: (len(each.name), each.name))
        mgu = {each.name: show_type(steps.solution(each)) for each in bound}
        conclusion = f"most general unifier: {steps.bindings(bound, LONGEST_SECTION) or '{}'}"
    except NoUnifier as failure:
        return _document(_UNIFICATION, trace, f"no unifier, by {failure.rule}: {failure}", _failure(failure))
    except OutOfFuel as stop:
        return _out_of_fuel(_UNIFICATION, trace, stop)
    return _document(_UNIFICATION, trace, conclusion, {"outcome": "unifier", "mgu": mgu})


def explain_program(program: t.Program, constants: dict[str, Scheme], trace: Trace) -> Document:
    try:
        return _explain_program(program, constants, trace)
    except OutOfFuel as stop:
        return _out_of_fuel(_W, trace, stop)


def _explain_program(program: t.Program, constants: dict[str, Scheme], trace: Trace) -> Document:
    steps = Steps(trace)
    algorithm, term = AlgorithmW(program, constants, steps), program.term
    trace.start(COLUMNS, lambda: (f"W({show_term(term)})", ""))
    try:
        context, type_ = algorithm.infer(term)
    except NoUnifier as failure:
        assert steps.place
        line, column = program.source.position(steps.place.span[0])
        conclusion = f"not typable, by {failure.rule}: {failure}, in `{show_term(steps.place)}` at {line}:{column}"
        return _document(_W, trace, conclusion, _failure(failure) | {"line": line, "column": column})
    solution = steps.solution
    trace.finish()
    trace.section("Typing", steps.judgement(context, term, type_, LONGEST_SECTION))
    types = [*((name, scheme.type) for name, scheme in algorithm.definitions), ("-", type_)]
    lines = [f"{name} : {in_mini_ml(solution(each))}" for name, each in types]
    if not context:
        trace.section("In Mini-ML's notation", "\n".join(lines))
    tidy = _renaming([*map(solution, context.values()), solution(type_)], (f"?{number}" for number in count(1)))
    found = {x: show_type(tidy(solution(each))) for x, each in context.items()}
    conclusion = f"type: {(shown := show_type(tidy(solution(type_))))}"
    conclusion += (", where " if found else "") + ", ".join(f"{x} : {each}" for x, each in found.items())
    is_renamed = any(tidy(unknown) is not named(unknown.name) for unknown in tidy.bound)
    data = {"outcome": "typable", "type": shown, "context": found, "ml_type": in_mini_ml(solution(type_))}
    return _document(_W, trace, conclusion + ("  (with the unknowns renumbered)" if is_renamed else ""), {**data})


def _renaming(types: list[Type], names: Iterator[str]) -> Substitution:
    """To constants, so that no new name is taken for an old one."""
    renaming = Substitution()
    for unknown in renaming.unknowns_in(*types):
        renaming.bind(unknown, named(next(names)))
    return renaming


def in_mini_ml(type_: Type) -> str:
    letters = (f"'{chr(ord('a') + number % 26)}{number // 26 or ''}" for number in count())
    return bounded(lambda write: _write_mini_ml(_renaming([type_], letters)(type_), write, ANYWHERE))


def _write_mini_ml(type_: Type, write: Write, place: int) -> None:
    assert isinstance(type_, Applied)
    constructor, arguments = type_.constructor, type_.arguments
    if constructor in (ARROW, PRODUCT):
        is_bracketed = place > (ANYWHERE if constructor == ARROW else PARAMETER)
        separator, places, end = (" -> ", [PARAMETER, ANYWHERE], "") if constructor == ARROW else (" * ", [], "")
    else:
        is_bracketed, separator, places = (
            len(arguments) > 1,
            ", ",
            [ANYWHERE if arguments[1:] else ARGUMENT] * len(arguments),
        )
        end = (" " if arguments else "") + (
            constructor if "." in constructor else constructor[0].lower() + constructor[1:]
        )
    if is_bracketed:
        write("(")
    for position, argument in enumerate(arguments):
        if position > 0:
            write(separator)
        _write_mini_ml(argument, write, places[position] if places else FACTOR)
    write((")" if is_bracketed else "") + end)


def _failure(failure: NoUnifier) -> dict[str, object]:
    return {"outcome": "failure", "rule": failure.rule, "reason": str(failure)}


def _out_of_fuel(title: str, trace: Trace, stop: OutOfFuel) -> Document:
    reason = str(stop).replace("no value", "no answer")
    return _document(title, trace, f"out of fuel: {reason}", {"outcome": "out of fuel", "reason": reason})


def _document(title: str, trace: Trace, conclusion: str, data: dict[str, object]) -> Document:
    trace.finish()
    is_success = data["outcome"] in ("typable", "unifier")
    return trace_document(title, trace, conclusion, is_success, data | {"count": trace.count})
