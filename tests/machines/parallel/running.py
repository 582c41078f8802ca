"""Runs a machine in this process, and reads a parallel machine's trace."""

import re
from functools import lru_cache

from mlc.base.stages import with_deep_stack
from mlc.frontend.base.source import Source
from mlc.machines.tracing.catalogue import machines
from mlc.machines.tracing.stepping import DEFAULT_SHOWN, Trace
from mlc.observe.report import report_of
from mlc.stepper.run_machine import read_closed

GPH = [("gph", {"processors": count}) for count in (1, 2, 3, 4)]
EDEN = [("eden", {"marks": number}) for number in (1, 2, 3, 4, 5, 6)]


@lru_cache(1000)
def read(text):
    return read_closed(Source("test.ml", text.encode()))


def run(name, text, fuel=20_000, shown=DEFAULT_SHOWN, **options):
    trace = Trace(fuel, shown, options | {"report": report_of})
    return with_deep_stack(lambda: trace.record(machines()[name], read(text)))


def outcome(name, text, fuel=20_000, **options):
    return str(run(name, text, fuel, 0, **options).outcome)


def sections(trace):
    return {each.title: each for each in trace.after}


def log(trace, process=None):
    found = sections(trace).get(f"Events of {process}" if process else "Events")
    return found.data if found else []


def report(trace, process=None):
    """On one line."""
    found = sections(trace).get(f"Report of {process}" if process else "Report")
    return " ".join(found.text.split()) if found else ""


def applied(step):
    """For each rule, the bindings."""
    return {line.split()[0]: line.split()[1:] for line in step.cells[0].splitlines()}


def rules_of(trace, pointer):
    return [rule for step in trace.steps for rule, pointers in applied(step).items() if pointer in pointers]


def heap(step, process=None):
    """For each pointer, the initial of its state, and its expression."""
    text = step.cells[1]
    if process:
        text = re.search(rf"^{process}:\n((?: .*\n?)*)", text, re.MULTILINE)[1]
    parts = re.split(r"\b(active|runnable|blocked|inactive) ", " ".join(text.split()))[1:]
    return {
        pointer: f"{state[0].upper()} {expr}"
        for state, bindings in zip(parts[::2], parts[1::2], strict=True)
        for pointer, expr in re.findall(r"(\w+) ↦ (.*?)(?=, \w+ ↦| ?$)", bindings)
    }
