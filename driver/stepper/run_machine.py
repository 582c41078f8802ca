"""Reads a term, and runs one machine on it."""

from __future__ import annotations

from mlc.compiler import library
from mlc.frontend.base.diagnostics import errors_in
from mlc.frontend.base.source import Source
from mlc.machines.tracing import catalogue
from mlc.machines.tracing.reader import read_program
from mlc.machines.tracing.stepping import Machine, Trace
from mlc.machines.tracing.terms import Program


def read_closed(source: Source) -> Program:
    program = read_program(source, library.parse_tables())
    with errors_in(source):
        catalogue.require_closed(program)
    return program


def run_machine(machine: Machine, source: Source, trace: Trace) -> Trace:
    with errors_in(source):
        if machine.language != "Mini-ML":
            return trace.record(machine, catalogue.own_language(source))
        program = read_closed(source)
        catalogue.require_constructs(machine, program)
        return trace.record(machine, program)
