"""Makes syntax nodes as the parser reduces: one method for each alias in grammar.lark.

Each method takes the span of the whole rule, then its children less keywords and punctuation.
"""

from __future__ import annotations

from typing import Any, TypeVar

from mlc.frontend import syntax as s
from mlc.frontend.diagnostics import CompileError
from mlc.frontend.precedence import resolve
from mlc.frontend.source import Span

T = TypeVar("T")
Spanned = TypeVar("Spanned", s.Expr, s.Pattern)


def _cover(nodes: list[Spanned]) -> Span:
    return nodes[0].span[0], nodes[-1].span[1]


def _call(name: s.Name, span: Span, operands: list[s.Expr]) -> s.Expr:
    return s.Apply(span, s.Variable(name.span, name), operands)


def _combine_expressions(operator: s.Name, operands: list[s.Expr]) -> s.Expr:
    span = _cover(operands)
    if operator.text == ",":
        return s.Tuple(span, operands)
    if operator.text == "::":
        return s.Construct(span, operator, s.Tuple(span, operands))
    return _call(operator, span, operands)


def _combine_patterns(operator: s.Name, operands: list[s.Pattern]) -> s.Pattern:
    span = _cover(operands)
    if operator.text == "|":
        return s.OrPattern(span, operands)
    pair = s.TuplePattern(span, operands)
    return pair if operator.text == "," else s.ConstructPattern(span, operator, pair)


class TreeBuilder:
    # Lists and names

    def none(self, span: Span) -> list[Any]:
        return []

    def first(self, span: Span, item: T) -> list[T]:
        return [item]

    def both(self, span: Span, first: T, second: T) -> list[T]:
        return [first, second]

    def append(self, span: Span, items: list[T], item: T) -> list[T]:
        items.append(item)
        return items

    def append_two(self, span: Span, chain: list[Any], operator: s.Name, operand: object) -> list[Any]:
        chain += operator, operand
        return chain

    def pair(self, span: Span, name: s.Name, value: T) -> tuple[s.Name, T]:
        return name, value

    name = s.Name

    def qualified(self, span: Span, module: s.Name, text: str) -> s.Name:
        return s.Name(span, text, (*module.modules, module.text))

    def unit_name(self, span: Span) -> s.Name:
        return s.Name(span, "()")

    def nil_name(self, span: Span) -> s.Name:
        return s.Name(span, "[]")

    def cons_name(self, span: Span) -> s.Name:
        return s.Name(span, "::")

    def parenthesised(self, span: Span, inner: Spanned) -> Spanned:
        inner.span = span
        return inner

    # Items

    def evaluation(self, span: Span, expr: s.Expr) -> s.Item:
        return s.Definition(span, False, [s.Binding(s.AnyPattern(span), expr)])

    def plain_definition(self, span: Span, bindings: list[s.Binding]) -> s.Item:
        return s.Definition(span, False, bindings)

    def recursive_definition(self, span: Span, bindings: list[s.Binding]) -> s.Item:
        return s.Definition(span, True, bindings)

    def pattern_binding(self, span: Span, pattern: s.Pattern, value: s.Expr) -> s.Binding:
        return s.Binding(pattern, value)

    def annotated_binding(self, span: Span, pattern: s.Pattern, type_: s.Type, value: s.Expr) -> s.Binding:
        return s.Binding(s.AnnotatedPattern(pattern.span, pattern, type_), value)

    def polymorphic_binding(
        self, span: Span, pattern: s.Pattern, variables: list[str], type_: s.Type, value: s.Expr
    ) -> s.Binding:
        return s.Binding(pattern, value, (variables, type_))

    def function_binding(self, span: Span, name: s.Name, parameters: list[s.Pattern], body: s.Expr) -> s.Binding:
        function = self.fun((parameters[0].span[0], span[1]), parameters, body)
        return s.Binding(s.BindPattern(name.span, name.text), function)

    def annotated_function_binding(
        self, span: Span, name: s.Name, parameters: list[s.Pattern], result: s.Type, body: s.Expr
    ) -> s.Binding:
        return self.function_binding(span, name, parameters, s.Annotated(body.span, body, result))

    open = s.Open
    include = s.Include
    new_exception = s.NewException
    exception_alias = s.ExceptionAlias

    def open_overriding(self, span: Span, mark: str, module: s.Name) -> s.Item:
        if mark != "!":
            raise CompileError(span, "syntax error: expected a module name after `open`")
        return s.Open(span, module)

    def external(self, span: Span, name: s.Name, type_: s.Type, primitive: bytes) -> s.Item:
        return s.External(span, name.text, type_, primitive.decode("latin-1"))

    # Expressions

    literal = s.Literal
    character = s.Character
    variable = s.Variable
    sequence = s.Sequence
    function = s.Function
    match = s.Match
    try_with = s.Try
    let = s.Let
    while_loop = s.While
    assertion = s.Assert
    annotated = s.Annotated
    field = s.GetField

    def integer(self, span: Span, text: str) -> s.Literal:
        digits = text.replace("_", "")
        decimal = digits.isdigit()
        # As in OCaml, 2^62 is min_int so that `-4611686018427387904` can be written, and other bases may wrap.
        significant = digits.lstrip("0") or "0"
        value = int(significant[:30]) if decimal else int(digits, 0)
        if value > (1 << 62 if decimal else (1 << 63) - 1):
            raise CompileError(span, "this integer is too large for type int", "max_int is 4611686018427387903")
        return s.Literal(span, value)

    def resolve_operators(self, span: Span, chain: list[Any]) -> s.Expr:
        return resolve(chain, _combine_expressions)

    def qualified_variable(self, span: Span, module: s.Name, name: s.Name) -> s.Expr:
        return s.Variable(span, self.qualified(span, module, name.text))

    def construct(self, span: Span, name: s.Name) -> s.Expr:
        return s.Construct(span, name, None)

    def unit(self, span: Span) -> s.Expr:
        return s.Construct(span, self.unit_name(span), None)

    def application(self, span: Span, function: s.Expr, arguments: list[s.Expr]) -> s.Expr:
        if isinstance(function, s.Construct) and function.argument is None:
            if len(arguments) > 1:
                hint = f"write several as `{function.name} (a, b)`, and a nested call as `{function.name} (f x)`"
                raise CompileError(span, "syntax error: a constructor takes one argument", hint)
            return s.Construct(span, function.name, arguments[0])
        return s.Apply(span, function, arguments)

    def prefixed(self, span: Span, operator: str, operand: s.Expr) -> s.Expr:
        return _call(s.Name((span[0], span[0] + len(operator)), operator), span, [operand])

    def signed(self, span: Span, sign: str, operand: s.Expr) -> s.Expr:
        if isinstance(operand, s.Literal):
            value = operand.value
            if isinstance(value, float) or (isinstance(value, int) and len(sign) == 1):
                return s.Literal(span, -value if sign[0] == "-" else value)
        return _call(s.Name((span[0], span[0] + len(sign)), "~" + sign), span, [operand])

    def array_index(self, span: Span, array: s.Expr, index: s.Expr) -> s.Expr:
        return s.Index(span, "Array", [array, index])

    def string_index(self, span: Span, string: s.Expr, index: s.Expr) -> s.Expr:
        return s.Index(span, "String", [string, index])

    def assignment(self, span: Span, target: s.Expr, value: s.Expr) -> s.Expr:
        if isinstance(target, s.GetField):
            return s.SetField(span, target.record, target.name, value)
        if isinstance(target, s.Index) and len(target.operands) == 2:
            return s.Index(span, target.module, [*target.operands, value])
        raise CompileError(target.span, "`<-` assigns only to a field or an element", "a reference takes `:=`")

    def local_open(self, span: Span, module: s.Name, body: s.Expr) -> s.Expr:
        return s.Let(span, s.Open(module.span, module), body)

    def fun(self, span: Span, parameters: list[s.Pattern], body: s.Expr) -> s.Expr:
        for parameter in reversed(parameters):
            body = s.Function((parameter.span[0], span[1]), [s.Case(parameter, None, body)])
        body.span = span
        return body

    def annotated_fun(self, span: Span, parameters: list[s.Pattern], result: s.Type, body: s.Expr) -> s.Expr:
        return self.fun(span, parameters, s.Annotated(body.span, body, result))

    def case(self, span: Span, pattern: s.Pattern, body: s.Expr) -> s.Case:
        return s.Case(pattern, None, body)

    def guarded_case(self, span: Span, pattern: s.Pattern, guard: s.Expr, body: s.Expr) -> s.Case:
        return s.Case(pattern, guard, body)

    def if_then(self, span: Span, condition: s.Expr, then: s.Expr, otherwise: s.Expr | None = None) -> s.Expr:
        return s.If(span, condition, then, otherwise)

    def for_loop(
        self, span: Span, counter: s.Pattern, first: s.Expr, direction: str, last: s.Expr, body: s.Expr
    ) -> s.Expr:
        if isinstance(counter, s.BindPattern) and counter.inner is None:
            name = counter.name
        elif isinstance(counter, s.AnyPattern):
            name = "_"
        else:
            raise CompileError(counter.span, "the counter of a `for` loop must be a name or `_`")
        return s.For(span, name, first, last, 1 if direction == "to" else -1, body)

    def list_of(self, span: Span, items: list[s.Expr]) -> s.Expr:
        result: s.Expr = s.Construct(span, self.nil_name(span), None)
        for item in reversed(items):
            result = _combine_expressions(self.cons_name(span), [item, result])
        result.span = span
        return result

    def array_of(self, span: Span, items: list[s.Expr] | None = None) -> s.Expr:
        return s.Array(span, items or [])

    def record(self, span: Span, fields: list[tuple[s.Name, s.Expr]]) -> s.Expr:
        return s.Record(span, None, fields)

    record_update = s.Record

    def annotated_field(self, span: Span, name: s.Name, type_: s.Type, value: s.Expr) -> tuple[s.Name, s.Expr]:
        return name, s.Annotated(value.span, value, type_)

    def punned_field(self, span: Span, name: s.Name) -> tuple[s.Name, s.Expr]:
        return name, s.Variable(span, s.Name(span, name.text))

    # Patterns

    any_pattern = s.AnyPattern
    range_pattern = s.RangePattern
    annotated_pattern = s.AnnotatedPattern
    exception_pattern = s.ExceptionPattern
    record_pattern = s.RecordPattern

    def resolve_pattern(self, span: Span, chain: list[Any]) -> s.Pattern:
        return resolve(chain, _combine_patterns)

    def alias(self, span: Span, chain: list[Any], name: s.Name) -> list[s.Pattern]:
        return [s.BindPattern(span, name.text, self.resolve_pattern(span, chain))]

    def variable_pattern(self, span: Span, name: s.Name) -> s.Pattern:
        return s.BindPattern(span, name.text)

    def construct_pattern(self, span: Span, name: s.Name, argument: s.Pattern | None = None) -> s.Pattern:
        return s.ConstructPattern(span, name, argument)

    def literal_pattern(self, span: Span, literal: s.Pattern) -> s.Pattern:
        return literal

    def signed_pattern(self, span: Span, sign: str, literal: s.Expr) -> s.Pattern:
        number = self.signed(span, sign, literal)
        if not isinstance(number, s.Literal):
            raise CompileError(span, f"syntax error: expected a number after `{sign}`")
        return number

    def list_pattern(self, span: Span, items: list[s.Pattern]) -> s.Pattern:
        result: s.Pattern = s.ConstructPattern(span, self.nil_name(span), None)
        for item in reversed(items):
            result = _combine_patterns(self.cons_name(span), [item, result])
        result.span = span
        return result

    def array_pattern(self, span: Span, items: list[s.Pattern] | None = None) -> s.Pattern:
        return s.ArrayPattern(span, items or [])

    def punned_field_pattern(self, span: Span, name: s.Name) -> tuple[s.Name, s.Pattern]:
        return name, s.BindPattern(span, name.text)

    def annotated_field_pattern(
        self, span: Span, name: s.Name, type_: s.Type, inner: s.Pattern | None = None
    ) -> tuple[s.Name, s.Pattern]:
        return name, s.AnnotatedPattern(span, inner or s.BindPattern(name.span, name.text), type_)

    # Types

    def type_variable(self, span: Span, name: str = "_") -> s.Type:
        return s.TypeVariable(span, name)

    def product_type(self, span: Span, factors: list[s.Type]) -> s.Type:
        return factors[0] if len(factors) == 1 else s.TupleType(span, factors)

    def arrow_type(self, span: Span, factors: list[s.Type], result: s.Type) -> s.Type:
        return s.ArrowType(span, self.product_type(span, factors), result)

    def named_type(self, span: Span, name: s.Name) -> s.Type:
        return s.NamedType(span, name, [])

    def applied_type(self, span: Span, argument: s.Type, name: s.Name) -> s.Type:
        return s.NamedType(span, name, [argument])

    def applied_types(self, span: Span, arguments: list[s.Type], name: s.Name) -> s.Type:
        return s.NamedType(span, name, arguments)

    def recursive_types(self, span: Span, definitions: list[s.TypeDefinition]) -> s.Item:
        return s.Types(span, True, definitions)

    def plain_types(self, span: Span, definitions: list[s.TypeDefinition]) -> s.Item:
        return s.Types(span, False, definitions)

    def type_parameter(self, span: Span, *parts: object) -> str:
        return parts[-1] if parts and isinstance(parts[-1], str) else "_"

    abstract_definition = alias_definition = s.TypeDefinition

    def variant_definition(
        self, span: Span, parameters: list[str], name: str, constructors: list[s.ConstructorDefinition]
    ) -> s.TypeDefinition:
        return s.TypeDefinition(span, parameters, name, constructors=constructors)

    def record_definition(
        self, span: Span, parameters: list[str], name: str, fields: list[s.FieldDefinition]
    ) -> s.TypeDefinition:
        return s.TypeDefinition(span, parameters, name, fields=fields)

    def constructor_definition(
        self, span: Span, name: s.Name, arguments: list[s.Type] | None = None
    ) -> s.ConstructorDefinition:
        return s.ConstructorDefinition(span, name.text, arguments or [])

    def immutable_field(self, span: Span, name: str, type_: s.Type) -> s.FieldDefinition:
        return s.FieldDefinition(span, name, False, type_)

    def mutable_field(self, span: Span, name: str, type_: s.Type) -> s.FieldDefinition:
        return s.FieldDefinition(span, name, True, type_)
