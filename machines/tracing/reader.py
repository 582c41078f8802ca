"""Reads a Mini-ML program, or one expression, as one term. It need not have a type, nor be closed.

The term's value is what the program prints; if it prints nothing, its last expression or its last definition.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from mlc.frontend.base.diagnostics import CompileError, errors_in
from mlc.frontend.base.source import Source, Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.parse_tables import ParseTables
from mlc.frontend.parsing.parser import parse
from mlc.machines.tracing import processes
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.definitions import Definition, within
from mlc.machines.tracing.expressions import ExpressionReader
from mlc.machines.tracing.notation import MU, tokens_of
from mlc.machines.tracing.output import Output

_PRELUDE: list[s.Item] = []  # parsed once


def read_program(source: Source, tables: ParseTables) -> t.Program:
    """It recurses over the program, as the machines do, and so wants a deep stack."""
    with errors_in(source):
        items, reader, library = begin_reading(source, tables, ExpressionReader)
        output = Output(reader)
        for item in items:
            output.item(item)
        definitions, result = output.result((0, 0)) if output.printed else last_value(output.definitions)
        term = within(_used(definitions, result), result)
        term = within(_used(library, term, is_library=True), term)
        return as_program(source, term, reader, [each.span for each in output.printed])


def begin_reading(
    source: Source, tables: ParseTables, new_reader: Callable[[t.Names], ExpressionReader]
) -> tuple[list[s.Item], ExpressionReader, list[Definition]]:
    """The program's items, and a reader that has read the library's definitions."""
    tokens = tokens_of(source.text)
    items = parse(source, tables, tokens)
    if not _PRELUDE:
        _PRELUDE.extend(parse(Source("prelude.ml", Path(__file__).with_name("prelude.ml").read_bytes()), tables))
    words = {str(value).removeprefix(MU) for kind, value, *_ in tokens if kind == "LIDENT"}
    reader = new_reader(names := t.Names({*words, *processes.NAMES}))
    library = [definition for item in _PRELUDE for definition in reader.items(item)]
    names.reserve(reader.scope.values())
    return items, reader, library


def as_program(source: Source, term: t.Term, reader: ExpressionReader, printed: list[Span]) -> t.Program:
    names = {name for each in t.subterms(term) for bound, _ in t.scopes(each) for name in bound}
    names |= t.free_variables(term).keys()
    declared = reader.declared
    return t.Program(source, term, names, declared.siblings, declared.types, declared.annotations, printed)


def last_value(definitions: list[Definition]) -> tuple[list[Definition], t.Term]:
    """The last expression or the last name, and the definitions that go before it."""
    if not definitions:
        raise CompileError((0, 0), "there is no term here: write an expression, or a program that prints a value")
    *others, last = definitions
    if last.error:
        raise last.error
    if not last.names:
        return others, last.values[0]
    return definitions, t.Variable(last.values[-1].span, last.names[-1])


def _used(definitions: list[Definition], body: t.Term, is_library: bool = False) -> list[Definition]:
    """Less the functions and constants that nothing needs."""
    needed, kept = t.free_variables(body), []
    for definition in reversed(definitions):
        uses = [needed[name] for name in definition.names if name in needed]
        is_idle = all(isinstance(value, t.Lambda | t.Integer | t.Boolean) for value in definition.values)
        if is_idle and definition.names and not uses:
            continue
        if is_library:
            _move(definition, uses[0])
        kept.append(definition)
        for name in definition.names:
            needed.pop(name, None)
        needed |= t.free_variables(definition.around(t.Boolean((0, 0), True)))
    return [_placed(each) if is_library else each for each in reversed(kept)]


def _move(definition: Definition, use: Span) -> None:
    """The library has no place in the user's file but where it is used."""
    for part in s.nodes_in(definition.values):
        if hasattr(part, "span"):
            part.span = use


def _placed(definition: Definition) -> Definition:
    def around(body: t.Term) -> t.Term:
        term = definition.around(body)
        term.span = definition.values[0].span
        return term

    return definition._replace(around=around)
