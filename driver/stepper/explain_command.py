"""`mlc explain`: the steps of type inference, or of unification."""

from __future__ import annotations

from mlc.base.stages import StageRunner
from mlc.compiler import library
from mlc.compiler.to_core import check_sources, show_signatures
from mlc.frontend.base.diagnostics import CompileError, errors_in
from mlc.frontend.base.source import Source
from mlc.frontend.parsing import syntax
from mlc.frontend.parsing.lexer import KEYWORDS
from mlc.frontend.parsing.parser import parse
from mlc.machines.inference.equations import looks_like_equations, read_equations
from mlc.machines.inference.explanation import explain_equations, explain_program
from mlc.machines.inference.reader import read_for_types
from mlc.machines.tracing.documents import Document
from mlc.machines.tracing.stepping import Trace


def explain_source(source: Source, is_equations: bool, trace: Trace) -> Document:
    with errors_in(source):
        if not is_equations:
            try:
                program, constants = read_for_types(source, library.parse_tables(), _library_type)
            except CompileError:
                if not looks_like_equations(source):
                    raise
            else:
                return explain_program(program, constants, trace)
        return explain_equations(read_equations(source), trace)


def _library_type(expression: str) -> syntax.Type | None:
    text = f"let it = ( {expression} )" if expression in KEYWORDS else f"let it = {expression}"
    try:
        signature = show_signatures(check_sources([Source("constant.ml", text.encode())], StageRunner()))
    except CompileError:
        return None
    (value,) = parse(Source("constant.mli", signature.encode()), library.parse_tables())
    assert isinstance(value, syntax.ValueSpecification)
    return value.type
