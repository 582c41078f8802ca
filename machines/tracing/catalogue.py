"""Every machine by its name, and the refusal of a program that one cannot take."""

from __future__ import annotations

from functools import cache
from importlib import import_module

from mlc.frontend.base.diagnostics import CompileError, Unbound
from mlc.frontend.base.source import Source, Span
from mlc.machines.tracing.constructs import constructs_in
from mlc.machines.tracing.stepping import Machine
from mlc.machines.tracing.terms import Boolean, Program, free_variables

# Modules under mlc.machines, each with a list MACHINES.
_FAMILIES = [
    "strict.family",
    "lazy.family",
    "parallel.family",
]


@cache
def machines() -> dict[str, Machine]:
    return {each.name: each for family in _FAMILIES for each in import_module(f"mlc.machines.{family}").MACHINES}


def own_language(source: Source) -> Program:
    """For a machine that reads the source itself."""
    return Program(source, Boolean((0, 0), True), set(), {}, [], {}, [])


def lacking(machine: Machine, program: Program) -> tuple[str, Span] | None:
    """The first construct of the program that the machine does not have."""
    lacked = [(name, span) for name, span in constructs_in(program.term) if name not in machine.has]
    return min(lacked, key=lambda each: each[1][0], default=None)


def require_closed(program: Program) -> None:
    free = free_variables(program.term)
    for name, span in free.items():
        raise Unbound(span, "value", name, sorted(program.names - free.keys()))


def require_constructs(machine: Machine, program: Program) -> None:
    if not (lacked := lacking(machine, program)):
        return
    construct, span = lacked
    having = [each.name for each in machines().values() if construct in each.has]
    notes = [f"these machines do: {', '.join(having)}" if having else "nor does any other machine"]
    if span in program.printed[1:]:
        notes.insert(0, "a program that prints several values is taken for the tuple of them")
    raise CompileError(span, f"machine `{machine.name}` does not have {construct}", *notes)
