"""`mlc explain`: the steps of type inference, or of unification."""

from __future__ import annotations

from mlc import library
from mlc.frontend.diagnostics import CompileError, errors_in
from mlc.frontend.source import Source
from mlc.machines.inference.equations import looks_like_equations, read_equations
from mlc.machines.inference.explanation import explain_equations, explain_program
from mlc.machines.tracing.documents import Document
from mlc.machines.tracing.reader import read_program
from mlc.machines.tracing.stepping import Trace


def explain_source(source: Source, is_equations: bool, trace: Trace) -> Document:
    with errors_in(source):
        if not is_equations:
            try:
                program = read_program(source, library.parse_tables(), keeps_unused=True)
            except CompileError:
                if not looks_like_equations(source):
                    raise
            else:
                return explain_program(program, trace)
        return explain_equations(read_equations(source), trace)
