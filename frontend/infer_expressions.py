"""Hindley-Milner inference for expressions. The expected type is pushed inwards, so an error is found at
the smallest expression that causes it, and a string literal knows when it is a format.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.annotations import translate
from mlc.frontend.context import Context, failure_at
from mlc.frontend.core import LAZY_TAG
from mlc.frontend.diagnostics import CompileError
from mlc.frontend.formats import check_format, is_format
from mlc.frontend.infer_application import check_application, check_argument
from mlc.frontend.infer_patterns import PatternInference, require_same_variables, typed_literal
from mlc.frontend.infer_records import check_construct, check_field, check_record, check_variant
from mlc.frontend.modules import Namespace
from mlc.frontend.primitives import LOCATION_FORM, OBSERVE_FORM
from mlc.frontend.rows import close_rows
from mlc.frontend.source import Span
from mlc.frontend.subtyping import coerce
from mlc.frontend.types import (
    ARRAY,
    BOOL,
    EXN,
    INT,
    LAZY,
    OPTION,
    TUPLE,
    UNIT,
    Applied,
    Declaration,
    Type,
    Value,
    Variable,
    arrow_head,
)
from mlc.frontend.unification import Mismatch, as_arrow, is_unknown


class Inference:
    def __init__(self, context: Context, declare: Callable[[s.Item], list[t.Binding]]) -> None:
        """`declare` checks what follows `let`, and brings its names into scope."""
        self.context = context
        self.scope = context.scope
        self._declare = declare
        self._argument = partial(check_argument, context, self.check)

    def check(self, expr: s.Expr, expected: Type) -> t.Expr:
        context, span = self.context, expr.span
        match expr:
            case s.Variable(_, name):
                value = self.scope.value(name)
                [type_] = context.instantiate(value.type)
                context.expect(span, type_, expected)
                context.observes |= value.primitive == OBSERVE_FORM
                return self._location(span, name.text) if value.primitive == LOCATION_FORM else t.Variable(value, type_)
            case s.Apply():
                return check_application(context, self.check, expr, expected)
            case s.Literal() | s.Character():
                constant, type_ = typed_literal(expr)
                if isinstance(constant, bytes) and is_format(expected):
                    return check_format(context, self.check, span, constant, expected)
                context.expect(span, type_, expected)
                return t.Literal(constant)
            case s.Construct():
                return check_construct(context, self._argument, expr, expected)
            case s.Function():
                return self._function(expr, expected)
            case s.Let():
                return self._let(expr, expected)
            case s.If():
                return self._if(expr, expected)
            case s.Sequence(_, first, second):
                return t.Sequence(self.check(first, context.fresh()), self.check(second, expected))
            case s.Match(_, subject, cases):
                return self._match(span, subject, cases, expected)
            case s.Tuple(_, items):
                types = context.expect_shape(span, TUPLE, len(items), expected, "expression")
                return t.Primitive("block", list(map(self.check, items, types)), expected)
            case s.Index(_, module, operands):
                accessor = s.Name(span, "get" if len(operands) == 2 else "set", (module,))
                return self.check(s.Apply(span, s.Variable(span, accessor), [*operands]), expected)
            case s.GetField() | s.SetField():
                return check_field(context, self._argument, expr, expected)
            case s.Record():
                return check_record(context, self._argument, expr, expected)
            case s.Try(_, body, cases):
                return t.Try(self.check(body, expected), self._cases(cases, EXN, expected)[0])
            case s.Array(_, items):
                [element] = context.expect_shape(span, ARRAY, 1, expected, "expression")
                return t.Primitive("array", [self.check(item, element) for item in items], expected)
            case s.While(_, condition, body):
                context.expect(span, UNIT, expected)
                return t.While(self.check(condition, BOOL), self.check(body, context.fresh()))
            case s.For():
                return self._for(expr, expected)
            case s.Annotated(_, inner, annotation):
                type_ = translate(context, annotation)
                checked = self._argument(inner, type_)
                context.expect(span, type_, expected)
                return checked
            case s.Variant():
                return check_variant(context, self._argument, expr, expected)
            case s.Lazy(_, inner):
                [delayed] = context.expect_shape(span, LAZY, 1, expected, "expression")
                checked = self.check(inner, delayed)
                # What is ready at once is as in OCaml, since `Lazy.is_val` can tell.
                if not isinstance(checked, t.Variable | t.Literal | t.Function) or isinstance(inner, s.Variant):
                    checked = t.Primitive("delay", [checked], delayed)
                return t.Primitive("block", [checked], expected, LAZY_TAG)
            case s.NewType():
                return self._new_type(expr, expected)
            case s.Coerced():
                return self._coerced(expr, expected)
            case s.Assert(_, condition):
                failure = t.Primitive(
                    "raise", [t.Literal(failure_at(context.source, span, "Assert_failure"))], expected
                )
                checked = self.check(condition, BOOL)
                if isinstance(condition, s.Construct) and condition.name.text == "false":
                    return failure
                context.expect(span, UNIT, expected)
                return t.If(checked, t.Literal(0), failure)

    def _location(self, span: Span, name: str) -> t.Expr:
        source = self.context.source
        (line, first), width = source.locate(span[0]), span[1] - span[0]
        file = source.name.encode(errors="surrogateescape")
        if name == "__POS__":
            return t.Primitive("block", [t.Literal(each) for each in (file, line, first, first + width)], Variable(0))
        place = b'File "%s", line %d, characters %d-%d' % (file, line, first, first + width)
        module = self.context.unit_path.rstrip(".").encode(errors="surrogateescape")
        return t.Literal(line if name == "__LINE__" else {"__FILE__": file, "__MODULE__": module}.get(name, place))

    def _function(self, expr: s.Function, expected: Type) -> t.Expr:
        context, span, label = self.context, expr.span, expr.label or ""
        if not is_unknown(expected) and not as_arrow(expected):
            raise CompileError(span, f"this expression is a function, but {context.show(expected)} was expected")
        parameter, result = context.expect_shape(span, arrow_head(label), 2, expected, "function")
        if label[:1] == "?":
            [present] = context.expect_shape(span, OPTION, 1, parameter, "parameter")
            if expr.default:
                default = self.check(expr.default, present)
                return _with_default(span, present, default, self._cases(expr.cases, present, result)[0][0])
        return t.Function(span, parameter, self._cases(expr.cases, parameter, result)[0])

    def _new_type(self, expr: s.NewType, expected: Type) -> t.Expr:
        """The type is abstract inside. Outside it abbreviates a variable, and is unfolded as it leaves its scope."""
        context, mark, outside = self.context, self.scope.mark(), self.context.fresh()
        context.level += 1
        declaration, inside = Declaration(expr.name, [], level=context.level), context.fresh()
        self.scope.open(Namespace(types={expr.name: declaration}))
        body = self.check(expr.body, inside)
        self.scope.restore(mark)
        context.level -= 1
        declaration.alias = Variable(context.level, name=f"'{expr.name}")
        context.expect(expr.span, inside, outside)
        context.expect(expr.span, outside, expected)
        return body

    def _coerced(self, expr: s.Coerced, expected: Type) -> t.Expr:
        context = self.context
        actual = translate(context, expr.source) if expr.source else context.fresh()
        checked, target = self.check(expr.inner, actual), translate(context, expr.target)
        try:
            coerce(actual, target, context.level)
        except Mismatch as mismatch:
            message = f"the type {context.show(actual)} is not a subtype of {context.show(target)}"
            raise CompileError(expr.span, message, *[mismatch.reason] * bool(mismatch.reason)) from None
        context.expect(expr.span, target, expected)
        return checked

    def _if(self, expr: s.If, expected: Type) -> t.Expr:
        condition = self.check(expr.condition, BOOL)
        if expr.otherwise is not None:
            return t.If(condition, self.check(expr.then, expected), self.check(expr.otherwise, expected))
        try:
            then = self.check(expr.then, UNIT)
            self.context.expect(expr.span, UNIT, expected)
        except CompileError as error:
            if error.span in (expr.span, expr.then.span) and " has type " in error.message:
                error.notes += ("an `if` without `else` has type unit",)
            raise
        return t.If(condition, then, t.Literal(0))

    def _for(self, expr: s.For, expected: Type) -> t.Expr:
        first, last = self.check(expr.first, INT), self.check(expr.last, INT)
        counter = Value(expr.counter, INT)
        mark = self.scope.mark()
        self.scope.add_value(counter)
        body = self.check(expr.body, self.context.fresh())
        self.scope.restore(mark)
        self.context.expect(expr.span, UNIT, expected)
        return t.For(counter, first, last, expr.step, body)

    def _match(self, span: Span, subject: s.Expr, cases: list[s.Case], expected: Type) -> t.Expr:
        type_ = self.context.fresh()
        checked = self.check(subject, type_)
        value_cases, handlers = self._cases(cases, type_, expected, allow_exceptions=True)
        if not value_cases:
            raise CompileError(span, "this `match` has only exception cases", "use `try ... with` for those")
        return t.Match(span, checked, value_cases, handlers)

    def _cases(
        self, cases: list[s.Case], subject: Type, expected: Type, allow_exceptions: bool = False
    ) -> tuple[list[t.Case], list[t.Case]]:
        """The cases for values and those for exceptions; `None | exception Not_found -> e` is one of each."""
        patterns = []
        for case in cases:  # all patterns first, since they say most about the subject
            sides: list[tuple[t.Pattern, bool]] = []
            first: PatternInference | None = None
            for side, raised in _split_exceptions(case.pattern) if allow_exceptions else [(case.pattern, False)]:
                inference = PatternInference(self.context, first.bound if first else None)
                sides.append((inference.check(side, EXN if raised else subject), raised))
                first = first or inference
                require_same_variables(case.pattern.span, first, inference)
            patterns.append((sides, first.bound if first else {}))
        for handling in (False, True):
            close_rows([pattern for sides, _ in patterns for pattern, raised in sides if raised is handling])
        checked: tuple[list[t.Case], list[t.Case]] = [], []
        for case, (sides, bound) in zip(cases, patterns, strict=True):
            mark = self.scope.mark()
            for value in bound.values():
                self.scope.add_value(value)
            guard = self.check(case.guard, BOOL) if case.guard else None
            body = self.check(case.body, expected)
            self.scope.restore(mark)
            for pattern, raised in sides:
                checked[raised].append(t.Case(pattern, guard, body))
        return checked

    def _let(self, expr: s.Expr, expected: Type) -> t.Expr:
        mark, level = self.scope.mark(), self.context.level
        bindings: list[t.Binding] = []
        while isinstance(expr, s.Let):
            bindings += self._declare(expr.item)
            expr = expr.body
        body = self.check(expr, expected)
        self.scope.restore(mark)
        self.context.level = level  # which a local module raises
        return t.Let(bindings, body) if bindings else body


def _with_default(span: Span, type_: Type, default: t.Expr, case: t.Case) -> t.Function:
    """As in OCaml, a default is evaluated only once the parameters that follow it have come too."""
    given, present = Value("optional", Applied(OPTION, [type_])), Value("present", type_)
    assert OPTION.constructors is not None
    some = t.ConstructPattern(OPTION.constructors[1], [t.BindPattern(present, t.ANY)])
    chosen = t.Match(span, t.use(given), [t.Case(some, None, t.use(present)), t.Case(t.ANY, None, default)], [])
    function = t.lambda_of(span, given, case.body)
    last = function.cases[0]
    while isinstance(inner := last.body, t.Function):
        if len(inner.cases) > 1 or inner.cases[0].guard:
            argument = Value("argument", inner.parameter)
            inner = last.body = t.lambda_of(span, argument, t.Match(inner.span, t.use(argument), inner.cases, []))
        last = inner.cases[0]
    last.body = t.Let([t.Bind(span, case.pattern, chosen)], last.body)
    return function


def _split_exceptions(pattern: s.Pattern) -> list[tuple[s.Pattern, bool]]:
    if isinstance(pattern, s.ExceptionPattern):
        return [(pattern.inner, True)]
    if isinstance(pattern, s.OrPattern):
        sides = [side for option in pattern.options for side in _split_exceptions(option)]
        if any(raised for _, raised in sides):
            return sides
    return [(pattern, False)]
