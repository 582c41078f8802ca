"""Runs a lazy machine in this process, and reads its trace."""

from functools import cache

from mlc.base.stages import with_deep_stack
from mlc.compiler.library import parse_tables
from mlc.frontend.base.source import Source
from mlc.machines.lazy.family import MACHINES
from mlc.machines.tracing.reader import read_program
from mlc.machines.tracing.stepping import DEFAULT_FUEL, DEFAULT_SHOWN, Trace
from mlc.observe.report import report_of

NAMES = [machine.name for machine in MACHINES]
WITH_EVENTS = ["sestoft", "mark1", "mark2"]
OBSERVING_STG = ["stg-hood", "hugs-hood", "hood-sharing"]
OBSERVING = WITH_EVENTS + OBSERVING_STG


@cache
def program(text):
    return with_deep_stack(lambda: read_program(Source("test.ml", text.encode()), parse_tables()))


def run(name, text, fuel=DEFAULT_FUEL, shown=DEFAULT_SHOWN, **options):
    machine, read = MACHINES[NAMES.index(name)], program(text)
    return with_deep_stack(lambda: Trace(fuel, shown, {"report": report_of} | options).record(machine, read))


def outcome(name, text, fuel=DEFAULT_FUEL, **options):
    return str(run(name, text, fuel, 0, **options).outcome)


def section(trace, title):
    return next((each for each in trace.before + trace.after if each.title == title), None)


def log(trace):
    found = section(trace, "Events") or section(trace, "Log")
    return found.data if found else []


def report(trace):
    found = section(trace, "Report")
    return found.text if found else ""


def rules(trace):
    return " ".join(step.rule for step in trace.steps[1:])


def column(trace, name):
    return [step.cells[trace.columns.index(name)] for step in trace.steps]


def tree(judgement):
    """Its rules, as in `App(Lam, Var(Int))`."""
    return judgement.rule + f"({', '.join(map(tree, judgement.premises))})" * bool(judgement.premises)
