"""No machine prints, so a statement is read as the values that it prints, less the text around them.

`print_int (f 5); print_newline ()` gives `f 5`.
"""

from __future__ import annotations

from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.built_ins import PRINTERS
from mlc.machines.tracing.declared import no_machine_has
from mlc.machines.tracing.definitions import Definition, effect, let, within
from mlc.machines.tracing.expressions import ExpressionReader, applied, unlabelled

_TO_TEXT = {"^", "String.concat", "Printf.sprintf"}
_TO_TEXT |= {"string_of_int", "string_of_bool", "Int.to_string", "Bool.to_string"}
_DECIDING = s.AnyPattern | s.If | s.Match | s.Let


class Output:
    """A run of statements: the definitions that they come to, and which of those were printed."""

    def __init__(self, reader: ExpressionReader) -> None:
        self.definitions: list[Definition] = []
        self.printed: list[t.Variable] = []
        self._reader = reader

    def prints(self, tree: s.Expr) -> bool:
        names = (self._reader.meaning(each) for each in s.nodes_in(tree) if isinstance(each, s.Variable))
        return any(name in PRINTERS or name in _TO_TEXT or name in self._reader.printers for name in names)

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
            case s.Definition(span, True, [s.Binding(s.BindPattern(_, name), value)]) if self._prints_items(
                name, value
            ):
                identity = s.Function(
                    span, [s.Case(s.BindPattern(span, "items"), None, s.Variable(span, s.Name(span, "items")))]
                )
                as_identity = s.Definition(span, False, [s.Binding(s.BindPattern(span, name), identity)])
                self.definitions += self._reader.definition(as_identity, prefix or "")
                self._reader.printers.update(self.definitions[-1].names)
            case _:
                self.definitions += self._reader.items(item, prefix)

    def _prints_items(self, name: str, function: s.Expr) -> bool:
        """Whether it is the usual `print_list`: it names each item of a list, and does nothing but print and recur."""
        match function:
            case s.Function(_, [s.Case(s.BindPattern(_, parameter), None, s.Match(_, s.Variable(_, subject), cases))]):
                if subject.text != parameter:
                    return False
            case s.Function(_, cases):
                pass
            case _:
                return False
        for case in cases:
            if (
                case.guard
                or not isinstance(case.pattern, s.ConstructPattern)
                or case.pattern.name.text not in (t.NIL, t.CONS)
            ):
                return False
            parts = list(s.nodes_in([case.pattern, case.body]))
            bound = {part.name for part in parts if isinstance(part, s.BindPattern)}
            used = [part for part in parts if isinstance(part, s.Variable) and not self.prints(part)]
            if {str(each.name) for each in used} - {name} != bound or any(
                isinstance(part, _DECIDING) for part in parts
            ):
                return False
        return self.prints(function)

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
            case "List.iter" | "List.map", [printer, items]:
                self._each(span, printer, reader.term(items))
            case "print_newline", _:
                pass
            case str(), _ if name in PRINTERS or name in _TO_TEXT:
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
            case s.Apply(span, function, arguments) if self.prints(expr):
                self._call(span, function, unlabelled(arguments))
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
