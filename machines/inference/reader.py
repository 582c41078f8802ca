"""Reads a program for algorithm W. Nothing in it need run, so any literal and any name of the library is a constant."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Source, Span, readable
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.parse_tables import ParseTables
from mlc.machines.inference.schemes import Scheme
from mlc.machines.inference.types import Substitution, Type, Unknown, from_syntax, named
from mlc.machines.tracing import processes
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.declared import NO_MACHINE_HAS, no_machine_has
from mlc.machines.tracing.definitions import Definition, within
from mlc.machines.tracing.expressions import ExpressionReader, applied, prefix_form
from mlc.machines.tracing.reader import as_program, begin_reading, last_value

# The compiler's type for a short expression, such as `List.map`; None if it has none.
LibraryType = Callable[[str], s.Type | None]

_FORMATTERS = ("Printf.printf", "Printf.sprintf", "Printf.eprintf")
_SIZED = {"l": "Int32", "L": "Int64", "n": "Nativeint"}


def read_for_types(source: Source, tables: ParseTables, library: LibraryType) -> tuple[t.Program, dict[str, Scheme]]:
    """With the types of its constants."""
    literals: dict[str, Type] = {}
    try:
        items, reader, _ = begin_reading(source, tables, partial(_Reader, source, literals))
        term = within(*last_value([definition for item in items for definition in reader.items(item)]))
    except CompileError as error:
        error.message = error.message.replace(NO_MACHINE_HAS, "algorithm W has no rule for")
        raise
    constants = {}
    for name, span in t.free_variables(term).items():
        if type_ := literals.get(name) or _from_library(name, span, library):
            constants[name] = Scheme(Substitution().unknowns_in(type_), type_, [])
    return as_program(source, term, reader, []), constants


def _from_library(name: str, span: Span, library: LibraryType) -> Type | None:
    if (written := library(name)) is None:
        if name[0].isupper():
            raise CompileError(span, f"the library has no `{name}`")
        return None
    if any(isinstance(part, s.NamedType) and part.name.text.startswith("format") for part in s.nodes_in(written)):
        raise CompileError(span, "algorithm W takes a format only as a literal after `printf` or `sprintf`")
    try:
        return from_syntax(written, Unknown)
    except CompileError:
        raise CompileError(
            span, f"algorithm W has no rule for the labels or variants in the type of `{name}`"
        ) from None


class _Reader(ExpressionReader):
    def __init__(self, source: Source, literals: dict[str, Type], names: t.Names) -> None:
        super().__init__(names)
        self._source = source
        self._literals = literals

    def term(self, expr: s.Expr) -> t.Term:
        match expr:
            case s.Character(span, code):
                return self._literal(span, repr(chr(code)), "Char")
            case s.Literal(span, bytes(value)):
                return self._literal(span, '"' + readable(value.decode("latin-1")).replace("\n", "\\n") + '"', "String")
            case s.Literal(span, float(value)):
                return self._literal(span, f"({value})" if value < 0 else str(value), "Float")
            case s.Literal(span, int(value), str(suffix)):
                return self._literal(span, f"({value}{suffix})" if value < 0 else f"{value}{suffix}", _SIZED[suffix])
        return super().term(expr)

    def items(self, item: s.Item, prefix: str | None = None) -> list[Definition]:
        if isinstance(item, s.Definition) and item.recursive and any(each.scheme for each in item.bindings):
            raise no_machine_has(item.span, "polymorphic recursion")
        return super().items(item, prefix)

    def _literal(self, span: Span, text: str, constructor: str) -> t.Term:
        self._literals[text] = named(constructor)
        return t.Variable(span, text)

    def variable(self, variable: s.Variable, name: str) -> t.Term:
        return t.Variable(variable.span, name if name[0] == "(" else prefix_form(name))

    def application(self, span: Span, function: s.Expr, arguments: list[s.Expr]) -> t.Term:
        match self.meaning(function), arguments:
            case str(name), [s.Literal(place, bytes()), *others] if name in _FORMATTERS:
                constant = t.Variable(span, f"{name} {readable(self._source.text[slice(*place)])}")
                return applied(span, constant, [self.term(each) for each in others])
            case str(name), _ if name in processes.NAMES:  # whose types are the library's, and not the machines'
                return applied(span, t.Variable(function.span, name), [self.term(each) for each in arguments])
        return super().application(span, function, arguments)
