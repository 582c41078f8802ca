"""No machine prints, so a statement is read as the values that it prints, less the text around them.

`print_int (f 5); print_newline ()` gives `f 5`.
"""

from __future__ import annotations

from mlc.frontend import syntax as s
from mlc.frontend.source import Span
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.built_ins import PRINTERS
from mlc.machines.tracing.declared import no_machine_has
from mlc.machines.tracing.definitions import Definition, effect, let, within
from mlc.machines.tracing.expressions import ExpressionReader, applied, unlabelled

_TO_TEXT = ("^", "string_of_int", "string_of_bool", "Int.to_string", "Bool.to_string", "Printf.sprintf")


class Output:
    """A run of statements: the definitions that they come to, and which of those were printed."""

    def __init__(self, reader: ExpressionReader) -> None:
        self.definitions: list[Definition] = []
        self.printed: list[t.Variable] = []
        self._reader = reader

    def prints(self, tree: s.Expr) -> bool:
        names = (self._reader.meaning(each) for each in s.nodes_in(tree) if isinstance(each, s.Variable))
        return any(name in PRINTERS or name in self._reader.printers for name in names)

    def result(self, span: Span) -> tuple[list[Definition], t.Term]:
        if len(self.printed) != 1:
            fields: list[t.Term] = [*self.printed]
            return self.definitions, t.Construct(
                fields[1].span if fields else span, t.TUPLE if fields else t.UNIT, fields
            )
        if self.definitions[-1].names == [self.printed[0].name]:
            return self.definitions[:-1], self.definitions[-1].values[0]
        return self.definitions, self.printed[0]

    def item(self, item: s.Item, prefix: str | None = None) -> None:
        match item:
            case s.Definition(_, False, [s.Binding(pattern, value)]) if is_statement(pattern):
                self._statement(value)
            case s.Definition(_, False, [s.Binding(_, s.Function() as value)]) if self.prints(value):
                self.definitions += self._reader.definition(item, prefix or "", self._value)
                self._reader.printers.update(self.definitions[-1].names)
            case _:
                self.definitions += self._reader.items(item, prefix)

    def _statement(self, expr: s.Expr) -> None:
        reader = self._reader
        with reader.nested():
            is_printing = self.prints(expr)
            while is_printing and isinstance(expr, s.Sequence | s.Let):
                if isinstance(expr, s.Let):
                    self.item(expr.item, "")
                else:
                    self._statement(expr.first)
                expr = expr.body if isinstance(expr, s.Let) else expr.second
            match expr:
                case s.Construct(_, s.Name(_, t.UNIT)) if is_printing:
                    pass
                case _ if not self.prints(expr):
                    self.definitions.append(effect(expr.span, reader.term(expr)))
                case s.Apply(span, function, arguments):
                    self._call(span, function, unlabelled(arguments))
                case s.If(span, condition, then, otherwise) if otherwise:
                    self._print(t.If(span, reader.term(condition), self._branch(then), self._branch(otherwise)))
                case s.Match(span, subject, cases):
                    self._print(t.Match(span, reader.term(subject), reader.cases(cases, self._branch)))
                case _:
                    self._print(reader.term(expr))  # which refuses it

    def _call(self, span: Span, function: s.Expr, arguments: list[s.Expr]) -> None:
        reader, name = self._reader, self._reader.meaning(function)
        match name, arguments:
            case None, _ if isinstance(function, s.Apply):
                self._call(span, function.function, unlabelled([*function.arguments, *arguments]))
            case "|>", [argument, printer]:
                self._call(span, printer, [argument])
            case "@@", [printer, argument]:
                self._call(span, printer, [argument])
            case "List.iter", [printer, items]:
                self._each(span, printer, reader.term(items))
            case "print_newline", _:
                pass
            case str(), _ if name in PRINTERS:
                for argument in arguments:
                    self._text(argument)
            case str(), _ if name in reader.printers:
                self._print(applied(span, t.Variable(function.span, name), [reader.term(each) for each in arguments]))
            case _:
                self._print(reader.term(s.Apply(span, function, [*arguments])))

    def _each(self, span: Span, printer: s.Expr, items: t.Term) -> None:
        if not isinstance(printer, s.Function):
            name = s.Name(span, self._reader.names.fresh("item"))
            call = s.Apply(span, printer, [s.Variable(span, name)])
            printer = s.Function(span, [s.Case(s.BindPattern(span, name.text), None, call)])
        match function := self._value(printer):
            case t.Lambda(_, parameter, t.Variable(_, used)) if used == parameter:
                self._print(items)
            case _:
                self._print(applied(span, t.Variable(span, "List.map"), [function, items]))

    def _text(self, expr: s.Expr) -> None:
        match expr:
            case s.Literal(_, bytes()) | s.Character():
                pass
            case s.Apply(_, function, arguments) if self._reader.meaning(function) in _TO_TEXT:
                for argument in unlabelled(arguments):
                    self._text(argument)
            case _:
                self._print(self._reader.term(expr))

    def _print(self, value: t.Term) -> None:
        name = self._reader.names.fresh("printed")
        self.definitions.append(let(value.span, name, value))
        self.printed.append(t.Variable(value.span, name))

    def _value(self, expr: s.Expr) -> t.Term:
        if isinstance(expr, s.Function):
            return self._reader.function(expr, self._value)
        inner = Output(self._reader)
        inner._statement(expr)
        return within(*inner.result(expr.span))

    def _branch(self, expr: s.Expr) -> t.Term:
        value = self._value(expr)
        if isinstance(value, t.Construct) and value.name == t.UNIT and self.prints(expr):
            raise no_machine_has(expr.span, "strings", "a branch that prints must print a number or a boolean")
        return value


def is_statement(pattern: s.Pattern) -> bool:
    return isinstance(pattern, s.AnyPattern) or (
        isinstance(pattern, s.ConstructPattern) and pattern.name.text == t.UNIT
    )
