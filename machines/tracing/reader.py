"""Reads a Mini-ML program, or one expression, as one term. It need not have a type, nor be closed.

The term's value is what the program prints; if it prints nothing, its last expression or its last definition.
"""

from __future__ import annotations

from pathlib import Path

from mlc.frontend import syntax as s
from mlc.frontend.diagnostics import CompileError, errors_in
from mlc.frontend.parse_tables import ParseTables
from mlc.frontend.parser import parse
from mlc.frontend.source import Source, Span
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.expressions import Definition, ExpressionReader, within
from mlc.machines.tracing.notation import MU, tokens_of
from mlc.machines.tracing.output import Output


def read_program(source: Source, tables: ParseTables, keeps_unused: bool = False) -> t.Program:
    """It recurses over the program, as the machines do, and so wants a deep stack."""
    with errors_in(source):
        tokens = tokens_of(source.text)
        items = parse(source, tables, tokens)
        words = {str(value).removeprefix(MU) for kind, value, *_ in tokens if kind == "LIDENT"}
        prelude = parse(Source("prelude.ml", Path(__file__).with_name("prelude.ml").read_bytes()), tables)
        words |= {each.name for each in s.nodes_in(prelude) if isinstance(each, s.BindPattern)} - {"a", "b"}
        reader = ExpressionReader(t.Names(words))
        library = [definition for item in prelude for definition in reader.items(item)]
        output = Output(reader)
        for item in items:
            output.item(item)
        definitions, result = _result(output, (0, len(source.text)))
        term = within(definitions if keeps_unused else _used(definitions, result), result)
        library = _used(library, term, is_library=True)
        whole, declared = within(library, term), reader.declared
        names = {name for each in t.subterms(whole) for bound, _ in t.scopes(each) for name in bound}
        return t.Program(
            source,
            whole,
            names | t.free_variables(whole).keys(),
            declared.siblings,
            declared.types,
            [name for definition in library for name in definition.names],
            declared.annotations,
            [each.span for each in output.printed],
        )


def _result(output: Output, whole: Span) -> tuple[list[Definition], t.Term]:
    if output.printed:
        return output.result(whole)
    if not output.definitions:
        raise CompileError((0, 0), "there is no term here: write an expression, or a program that prints a value")
    *others, last = output.definitions
    if last.error:
        raise last.error
    if not last.names:
        return others, last.values[0]
    return output.definitions, t.Variable(last.values[-1].span, last.names[-1])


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
