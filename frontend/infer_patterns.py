"""Type inference for patterns."""

from __future__ import annotations

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.context import Context, wrong_arity
from mlc.frontend.core import wrap_int
from mlc.frontend.diagnostics import CompileError
from mlc.frontend.source import Span
from mlc.frontend.types import ARRAY, CHAR, FLOAT, INT, STRING, TUPLE, Type, Value


def typed_literal(literal: s.Literal | s.Character) -> tuple[int | float | bytes, Type]:
    if isinstance(literal, s.Character):
        return literal.code, CHAR
    if isinstance(literal.value, int):
        return wrap_int(literal.value), INT
    return literal.value, FLOAT if isinstance(literal.value, float) else STRING


class PatternInference:
    """Checks patterns that bind their variables together, and collects those in `bound`."""

    def __init__(self, context: Context, shared: dict[str, Value] | None = None) -> None:
        self.context = context
        self.bound: dict[str, Value] = {}
        self._shared = shared or {}  # the variables of an or-pattern's first side, which the others bind again

    def check(self, pattern: s.Pattern, expected: Type) -> t.Pattern:
        context, span = self.context, pattern.span
        match pattern:
            case s.AnyPattern():
                return t.ANY
            case s.BindPattern(_, name, inner):
                checked = self.check(inner, expected) if inner else t.ANY
                return t.BindPattern(self._bind(span, name, expected), checked)
            case s.Literal() | s.Character():
                value, type_ = typed_literal(pattern)
                context.expect(span, type_, expected, "pattern")
                return t.LiteralPattern(value)
            case s.RangePattern(_, low, high):
                context.expect(span, CHAR, expected, "pattern")
                return t.OrPattern([t.LiteralPattern(code) for code in range(min(low, high), max(low, high) + 1)])
            case s.TuplePattern(_, items):
                types = context.expect_shape(span, TUPLE, len(items), expected, "pattern")
                return t.ProductPattern([self.check(item, type_) for item, type_ in zip(items, types, strict=True)])
            case s.ConstructPattern():
                return self._construct(pattern, expected)
            case s.RecordPattern():
                return self._record(pattern, expected)
            case s.ArrayPattern(_, items):
                [element] = context.expect_shape(span, ARRAY, 1, expected, "pattern")
                return t.ArrayPattern([self.check(item, element) for item in items])
            case s.OrPattern():
                return self._alternatives(pattern, expected)
            case s.AnnotatedPattern(_, annotated, annotation):
                type_ = context.translate(annotation)
                context.expect(span, type_, expected, "pattern")
                return self.check(annotated, type_)
            case s.ExceptionPattern():
                raise CompileError(span, "an exception pattern may only be a case of `match`")

    def _bind(self, span: Span, name: str, type_: Type) -> Value:
        if name in self.bound:
            raise CompileError(span, f"the variable `{name}` is bound twice")
        value = self.bound[name] = self._shared.get(name) or Value(name, type_)
        self.context.expect(span, type_, value.type, "variable")
        return value

    def _construct(self, pattern: s.ConstructPattern, expected: Type) -> t.Pattern:
        constructor = self.context.choose_constructor(pattern.name, expected)
        arity = len(constructor.arguments)
        items = [pattern.argument] if pattern.argument else []
        if isinstance(pattern.argument, s.AnyPattern):
            items *= arity
        elif isinstance(pattern.argument, s.TuplePattern) and arity > 1:
            items = pattern.argument.items
        if len(items) != arity:
            raise wrong_arity(pattern.span, constructor, len(items))
        result, *types = self.context.instantiate(constructor.result, *constructor.arguments)
        self.context.expect(pattern.span, result, expected, "pattern")
        return t.ConstructPattern(constructor, [self.check(*each) for each in zip(items, types, strict=True)])

    def _record(self, pattern: s.RecordPattern, expected: Type) -> t.Pattern:
        fields = self.context.choose_fields([name for name, _ in pattern.fields], expected)
        record, *types = self.context.instantiate(fields[0].record, *(field.type for field in fields))
        self.context.expect(pattern.span, record, expected, "pattern")
        all_fields = fields[0].record.head.fields or []
        items: list[t.Pattern] = [t.ANY] * len(all_fields)
        for field, (_, item), type_ in zip(fields, pattern.fields, types, strict=True):
            items[field.index] = self.check(item, type_)
        return t.ProductPattern(items, all_fields)

    def _alternatives(self, pattern: s.OrPattern, expected: Type) -> t.Pattern:
        first = PatternInference(self.context, self._shared)
        options = [first.check(pattern.options[0], expected)]
        for option in pattern.options[1:]:
            other = PatternInference(self.context, first.bound)
            options.append(other.check(option, expected))
            require_same_variables(pattern.span, first, other)
        for name, value in first.bound.items():
            if self.bound.setdefault(name, value) is not value:
                raise CompileError(pattern.span, f"the variable `{name}` is bound twice")
        return t.OrPattern(options)


def require_same_variables(span: Span, first: PatternInference, other: PatternInference) -> None:
    if missing := first.bound.keys() ^ other.bound.keys():
        raise CompileError(span, f"the variable `{min(missing)}` must be bound on both sides of this `|`")
