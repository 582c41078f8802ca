"""`mlc trace --machine all`: one term on every machine that takes it, and as native code."""

from __future__ import annotations

import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from mlc.base.stages import with_deep_stack
from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Source
from mlc.machines.tracing import catalogue
from mlc.machines.tracing.documents import Document
from mlc.machines.tracing.outcomes import UNEVALUATED, Ending
from mlc.machines.tracing.printer import as_mini_ml
from mlc.machines.tracing.stepping import DEFAULT_FUEL, Machine, Trace
from mlc.machines.tracing.terms import Program
from mlc.machines.tracing.text import CUT
from mlc.stepper.run_machine import read_closed, run_machine
from mlc.stepper.trace_native import NotCompiled, run_natively

_REFUSED = "refused"


class Result(NamedTuple):
    name: str
    is_lazy: bool
    outcome: str
    text: str
    steps: int | None = None


def compare_machines(source: Source, asked: int | None, options: Mapping[str, object]) -> Document:
    fuel = asked or DEFAULT_FUEL
    machines = list(catalogue.machines().values())
    try:
        program = with_deep_stack(partial(read_closed, source))
    except CompileError as error:
        return _in_another_language(source, machines, fuel, error)
    text = with_deep_stack(partial(as_mini_ml, program))
    with ThreadPoolExecutor() as pool:
        native = [pool.submit(_native, text, is_lazy) for is_lazy in (False, True)]
        results: list[Result] = []
        for machine in machines:
            trace = Trace(fuel, 0, {name: value for name, value in options.items() if name in machine.options})
            if not asked and sum(each.outcome == Ending.OUT_OF_FUEL.value for each in results) >= 2:
                trace.fuel = trace.most_judgements = fuel // 10  # the others would most likely burn theirs too
            results.append(with_deep_stack(partial(_run, machine, program, trace)))
        return _document([*results, *(each.result() for each in native)], fuel)


def _in_another_language(source: Source, machines: list[Machine], fuel: int, error: CompileError) -> Document:
    for machine in machines:
        if machine.language != "Mini-ML":
            try:
                trace = with_deep_stack(partial(run_machine, machine, source, Trace(fuel, 0)))
            except CompileError:
                continue
            return _document([_result(machine, trace)], fuel)
    raise error


def _run(machine: Machine, program: Program, trace: Trace) -> Result:
    if machine.language != "Mini-ML":
        reason = f"its language is {machine.language}"
    elif lacked := catalogue.lacking(machine, program):
        reason = f"it does not have {lacked[0]}"
    else:
        try:
            return _result(machine, trace.record(machine, program))
        except CompileError as error:
            reason = error.message
    return Result(machine.name, machine.is_lazy, _REFUSED, reason)


def _result(machine: Machine, trace: Trace) -> Result:
    return Result(machine.name, machine.is_lazy, trace.outcome.ending.value, trace.outcome.text, trace.count)


def _native(text: str, is_lazy: bool) -> Result:
    name = "native --lazy" if is_lazy else "native"
    try:
        ending, text = run_natively(text, is_lazy)
    except NotCompiled as refusal:
        return Result(name, is_lazy, _REFUSED, str(refusal))
    return Result(name, is_lazy, ending.value, text)


def _document(results: list[Result], fuel: int) -> Document:
    rows = [[each.name, "" if each.steps is None else f"{each.steps:,}", each.outcome, each.text] for each in results]
    valued = [each for each in results if each.outcome == Ending.VALUE.value]
    agree = all(_agree(one.text, other.text) for one in valued for other in valued)
    ran = [each for each in results if each.outcome != _REFUSED]
    if not valued:
        conclusion = f"None of the {len(ran)} that take it gives a value."
    elif not agree:
        conclusion = "The values differ."
    elif len(valued) == len(ran):
        conclusion = f"All {len(ran)} that take it agree: {valued[0].text}" if ran[1:] else f"value: {valued[0].text}"
    else:
        conclusion = f"{len(valued)} of the {len(ran)} that take it give a value, and they agree: {valued[0].text}"
    data = [
        {"machine": each.name, "lazy": each.is_lazy, "outcome": each.outcome, "count": each.steps}
        | {"value" if each in valued else "reason": each.text}
        for each in results
    ]
    columns, summary = (
        ["machine", "steps", "outcome", "value or reason"],
        {"fuel": fuel, "agree": agree, "results": data},
    )
    return Document("Every machine", [], columns, [*rows], [], [], conclusion, agree and bool(valued), summary, 1)


def _agree(one: str, other: str) -> bool:
    """Of values that were cut short, only the constants and constructors before the cut can be compared."""
    parts = [re.split(rf"\.\.\.|{CUT}|\b{UNEVALUATED}\b|<cycle>|<lazy>", text, maxsplit=1) for text in (one, other)]
    words = [re.findall(r"-?\w+", part[0])[: -1 if part[1:] else None] for part in parts]
    if not any(part[1:] for part in parts):
        return one == other
    return all(first == second for first, second in zip(*words, strict=False))
