"""Makes syntax nodes as the parser reduces: one method for each alias in grammar.lark. Those for types and modules are
inherited.

Each method takes the span of the whole rule, then its children less keywords and punctuation.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeVar

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.declaration_builder import DeclarationBuilder
from mlc.frontend.parsing.precedence import resolve

Spanned = TypeVar("Spanned", s.Expr, s.Pattern)
Parameter = tuple[Span, str | None, s.Pattern, s.Expr | None] | list[str]  # with its label and default; `(type a b)`

_WIDTHS = {None: ("int", 63), "l": ("int32", 32), "L": ("int64", 64), "n": ("nativeint", 64)}
_LEFT = "left operand"  # a name that no source can mention


class Indexing(NamedTuple):
    """What follows `a` in `a.{i}` or `a.%(i)`: the functions that read and write the element, and their indices."""

    getter: s.Name
    setter: s.Name
    indices: list[s.Expr]


def _cover(nodes: list[Spanned]) -> Span:
    return nodes[0].span[0], nodes[-1].span[1]


def _call(name: s.Name, span: Span, operands: list[s.Expr]) -> s.Expr:
    return s.Apply(span, s.Variable(name.span, name), [*operands])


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


class TreeBuilder(DeclarationBuilder):
    def parenthesised(self, span: Span, inner: Spanned) -> Spanned:
        inner.span = span
        return inner

    # Definitions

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

    def function_binding(self, span: Span, name: s.Name, parameters: list[Parameter], body: s.Expr) -> s.Binding:
        start = name.span[1] if isinstance(parameters[0], list) else parameters[0][0][0]
        function = self.fun((start, span[1]), parameters, body)
        return s.Binding(s.BindPattern(name.span, name.text), function)

    def annotated_function_binding(
        self, span: Span, name: s.Name, parameters: list[Parameter], result: s.Type, body: s.Expr
    ) -> s.Binding:
        return self.function_binding(span, name, parameters, s.Annotated(body.span, body, result))

    def abstracted_binding(
        self, span: Span, pattern: s.Pattern, names: list[str], type_: s.Type, value: s.Expr
    ) -> s.Binding:
        body = self.fun(value.span, [names], s.Annotated(value.span, value, type_))
        return s.Binding(pattern, body, (names, type_))

    def coerced_binding(self, span: Span, pattern: s.Pattern, types: list[s.Type], value: s.Expr) -> s.Binding:
        return s.Binding(pattern, self.coerced(value.span, value, types))

    def coerced_function_binding(
        self, span: Span, name: s.Name, parameters: list[Parameter], types: list[s.Type], body: s.Expr
    ) -> s.Binding:
        return self.function_binding(span, name, parameters, self.coerced(body.span, body, types))

    def punned_binding(self, span: Span, pattern: s.Pattern) -> s.Binding:
        if not isinstance(pattern, s.BindPattern) or pattern.inner:
            raise CompileError(span, "syntax error: expected `=` after this pattern")
        return s.Binding(pattern, s.Variable(span, s.Name(span, pattern.name)))

    def operator_binding(self, span: Span, operator: str, binding: s.Binding) -> tuple[s.Name, s.Binding]:
        return s.Name((span[0], span[0] + len(operator)), operator), binding

    def operator_let(self, span: Span, bindings: list[tuple[s.Name, s.Binding]], body: s.Expr) -> s.Expr:
        """`let* p = a and* q = b in e` is `( let* ) (( and* ) a b) (fun (p, q) -> e)`, with `a` evaluated first."""
        (operator, first), *others = bindings
        pattern, value = first.pattern, first.value
        for joiner, binding in others:
            pattern = s.TuplePattern(_cover([pattern, binding.pattern]), [pattern, binding.pattern])
            left = s.Definition(value.span, False, [s.Binding(s.BindPattern(value.span, _LEFT), value)])
            both = _cover([value, binding.value])
            value = s.Let(both, left, _call(joiner, both, [s.Variable(value.span, s.Name(both, _LEFT)), binding.value]))
        return _call(operator, span, [value, s.Function(span, [s.Case(pattern, None, body)])])

    # Parameters and arguments

    labelled = s.Labelled

    def parameter(self, span: Span, pattern: s.Pattern) -> Parameter:
        return span, None, pattern, None

    def labelled_parameter(
        self, span: Span, label: str, pattern: s.Pattern, default: s.Expr | None = None
    ) -> Parameter:
        return span, label, pattern, default

    def annotated_optional(
        self, span: Span, label: str, pattern: s.Pattern, type_: s.Type, default: s.Expr
    ) -> Parameter:
        return span, label, s.AnnotatedPattern(pattern.span, pattern, type_), default

    def punned(self, span: Span, name: str, type_: s.Type | None = None) -> tuple[str, s.Pattern]:
        pattern = s.BindPattern(span, name)
        return name, s.AnnotatedPattern(span, pattern, type_) if type_ else pattern

    def punned_parameter(self, span: Span, punned: tuple[str, s.Pattern]) -> Parameter:
        return span, "~" + punned[0], punned[1], None

    def punned_optional(self, span: Span, punned: tuple[str, s.Pattern], default: s.Expr | None = None) -> Parameter:
        return span, "?" + punned[0], punned[1], default

    def punned_argument(self, span: Span, punned: tuple[str, s.Pattern], mark: str = "~") -> s.Labelled:
        return s.Labelled(span, mark + punned[0], s.Variable(span, s.Name(span, punned[0])))

    def punned_optional_argument(self, span: Span, punned: tuple[str, s.Pattern]) -> s.Labelled:
        return self.punned_argument(span, punned, "?")

    def annotated_argument(self, span: Span, name: str, type_: s.Type) -> s.Labelled:
        return s.Labelled(span, "~" + name, s.Annotated(span, s.Variable(span, s.Name(span, name)), type_))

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
    variant = s.Variant
    lazy = s.Lazy

    def integer(self, span: Span, text: str) -> s.Literal:
        suffix = text[-1] if text[-1] in _WIDTHS else None
        name, bits = _WIDTHS[suffix]
        digits = text.replace("_", "").removesuffix(suffix or "")
        decimal = digits.isdigit()
        # As in OCaml, 2^62 is min_int so that `-4611686018427387904` can be written, and other bases may wrap.
        significant = digits.lstrip("0") or "0"
        value = int(significant[:30]) if decimal else int(digits, 0)
        if value > (1 << bits - 1 if decimal else (1 << bits) - 1):
            largest = f"{name.capitalize() + '.' if suffix else ''}max_int is {(1 << bits - 1) - 1}"
            raise CompileError(span, f"this integer is too large for type {name}", largest)
        return s.Literal(span, value, suffix)

    def coerced(self, span: Span, inner: s.Expr, types: list[s.Type]) -> s.Expr:
        return s.Coerced(span, inner, types[0] if types[1:] else None, types[-1])

    def resolve_operators(self, span: Span, chain: list[Any]) -> s.Expr:
        return resolve(chain, _combine_expressions)

    def qualified_variable(self, span: Span, module: s.Name, name: s.Name) -> s.Expr:
        return s.Variable(span, self.qualified(span, module, name.text))

    def construct(self, span: Span, name: s.Name) -> s.Expr:
        return s.Construct(span, name, None)

    def unit(self, span: Span) -> s.Expr:
        return s.Construct(span, self.unit_name(span), None)

    def application(self, span: Span, function: s.Expr, arguments: list[s.Expr | s.Labelled]) -> s.Expr:
        if not isinstance(function, s.Construct | s.Variant) or function.argument is not None:
            return s.Apply(span, function, arguments)
        if len(arguments) > 1 or isinstance(arguments[0], s.Labelled):
            name = function.name if isinstance(function, s.Construct) else f"`{function.tag}"
            hint = f"write several as `{name} (a, b)`, and a nested call as `{name} (f x)`"
            raise CompileError(span, "syntax error: a constructor takes one argument", hint)
        function.span, function.argument = span, arguments[0]
        return function

    def prefixed(self, span: Span, operator: str, operand: s.Expr) -> s.Expr:
        return _call(s.Name((span[0], span[0] + len(operator)), operator), span, [operand])

    def signed(self, span: Span, sign: str, operand: s.Expr) -> s.Expr:
        if isinstance(operand, s.Literal):
            value = operand.value
            if isinstance(value, float) or (isinstance(value, int) and len(sign) == 1):
                return s.Literal(span, -value if sign[0] == "-" else value, operand.suffix)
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
        if isinstance(target, s.Variable) and not target.name.modules:
            return s.SetVariable(span, target.name, value)
        raise CompileError(target.span, "`<-` assigns only to a field or an element", "a reference takes `:=`")

    def bigarray_indexing(self, span: Span, index: s.Expr) -> Indexing:
        indices: list[s.Expr] = index.items if isinstance(index, s.Tuple) else [index]
        module = ("Bigarray", f"Array{len(indices)}")
        if len(indices) > 3:
            module, indices = ("Bigarray", "Genarray"), [s.Array(index.span, indices)]
        return Indexing(s.Name(span, "get", module), s.Name(span, "set", module), indices)

    def indices(self, span: Span, opener: str, items: list[s.Expr], *closers: str) -> tuple[str, s.Expr]:
        """Gives the brackets as the operator's name spells them, and the index. Several indices make an array."""
        if len(items) == 1:
            return opener + closers[-1], items[0]
        return f"{opener};..{closers[-1]}", s.Array(span, items)

    def operator_indexing(self, span: Span, operator: str, indices: tuple[str, s.Expr], path: s.Path = ()) -> Indexing:
        brackets, index = indices
        name = operator + brackets
        return Indexing(s.Name(span, name, path), s.Name(span, name + "<-", path), [index])

    def qualified_indexing(self, span: Span, module: s.Name, operator: str, indices: tuple[str, s.Expr]) -> Indexing:
        return self.operator_indexing(span, operator, indices, (*module.modules, module.text))

    def indexed(self, span: Span, subject: s.Expr, indexing: Indexing) -> s.Expr:
        return _call(indexing.getter, span, [subject, *indexing.indices])

    def indexed_assignment(self, span: Span, subject: s.Expr, indexing: Indexing, value: s.Expr) -> s.Expr:
        return _call(indexing.setter, span, [subject, *indexing.indices, value])

    def hash_operation(self, span: Span, left: s.Expr, operator: str, right: s.Expr) -> s.Expr:
        return _call(s.Name((left.span[1], right.span[0]), operator), span, [left, right])

    def extension_constructor(self, span: Span, opener: str, name: s.Name) -> s.Expr:
        return s.ExtensionConstructor(span, name)

    def pack(self, span: Span, module: s.ModuleExpr, type_: s.Type | None = None) -> s.Expr:
        return s.Annotated(span, s.Pack(span, module), type_) if type_ else s.Pack(span, module)

    def annotated_unpack(self, span: Span, package: s.Expr, type_: s.Type) -> s.ModuleExpr:
        return s.Unpack(span, s.Annotated(package.span, package, type_))

    def coerced_unpack(self, span: Span, package: s.Expr, types: list[s.Type]) -> s.ModuleExpr:
        return s.Unpack(span, self.coerced(package.span, package, types))

    def local_open(self, span: Span, module: s.Name, body: s.Expr) -> s.Expr:
        return s.Let(span, s.Open(module.span, module), body)

    def fun(self, span: Span, parameters: list[Parameter], body: s.Expr) -> s.Expr:
        for parameter in reversed(parameters):
            if isinstance(parameter, list):
                for name in reversed(parameter):
                    body = s.NewType(span, name, body)
            else:
                (start, _), label, pattern, default = parameter
                body = s.Function((start, span[1]), [s.Case(pattern, None, body)], label, default)
        body.span = span
        return body

    def annotated_fun(self, span: Span, parameters: list[Parameter], result: s.Type, body: s.Expr) -> s.Expr:
        return self.fun(span, parameters, s.Annotated(body.span, body, result))

    def case(self, span: Span, pattern: s.Pattern, body: s.Expr) -> s.Case:
        return s.Case(pattern, None, body)

    def guarded_case(self, span: Span, pattern: s.Pattern, guard: s.Expr, body: s.Expr) -> s.Case:
        return s.Case(pattern, guard, body)

    def refutation(self, span: Span, pattern: s.Pattern) -> s.Case:
        return s.Case(pattern, None, s.Unreachable((span[1] - 1, span[1])))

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

    def list_of(self, span: Span, items: list[s.Expr] | None = None) -> s.Expr:
        result: s.Expr = s.Construct(span, self.nil_name(span), None)
        for item in reversed(items or []):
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
    variant_pattern = s.VariantPattern
    tags_pattern = s.TagsPattern
    lazy_pattern = s.LazyPattern
    open_pattern = s.OpenPattern

    def resolve_pattern(self, span: Span, chain: list[Any]) -> s.Pattern:
        return resolve(chain, _combine_patterns)

    def alias(self, span: Span, chain: list[Any], name: s.Name) -> list[s.Pattern]:
        return [s.BindPattern(span, name.text, self.resolve_pattern(span, chain))]

    def variable_pattern(self, span: Span, name: s.Name) -> s.Pattern:
        return s.BindPattern(span, name.text)

    def construct_pattern(self, span: Span, name: s.Name, argument: s.Pattern | None = None) -> s.Pattern:
        return s.ConstructPattern(span, name, argument)

    def existential_pattern(self, span: Span, name: s.Name, types: list[str], argument: s.Pattern) -> s.Pattern:
        return s.ConstructPattern(span, name, argument, types)

    def unpack_pattern(self, span: Span, name: str, type_: s.Type | None = None) -> s.Pattern:
        return s.AnnotatedPattern(span, s.UnpackPattern(span, name), type_) if type_ else s.UnpackPattern(span, name)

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

    def open_unit_pattern(self, span: Span, module: s.Name) -> s.Pattern:
        return s.OpenPattern(span, module, s.ConstructPattern(span, self.unit_name(span), None))

    def open_nil_pattern(self, span: Span, module: s.Name) -> s.Pattern:
        return s.OpenPattern(span, module, self.list_pattern(span, []))
