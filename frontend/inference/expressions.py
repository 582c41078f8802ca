"""Hindley-Milner inference for expressions. The expected type is pushed inwards, so an error is found at
the smallest expression that causes it, and a string literal knows when it is a format.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.core.ir import LAZY_TAG
from mlc.frontend.core.primitives import DESCRIPTOR_FORMS, Op, SpecialForm
from mlc.frontend.evaluation.order import as_local, with_default
from mlc.frontend.evaluation.value_restriction import is_expansive
from mlc.frontend.inference.application import check_application, check_argument
from mlc.frontend.inference.cases import check_cases
from mlc.frontend.inference.context import Context, failure_at
from mlc.frontend.inference.format_strings import check_format, is_format
from mlc.frontend.inference.known_types import write_in_equations
from mlc.frontend.inference.locations import location_value
from mlc.frontend.inference.patterns import typed_literal
from mlc.frontend.inference.records import check_construct, check_field, check_record, check_variant, is_inline_record
from mlc.frontend.inference.recovery import check_under, recover
from mlc.frontend.inference.type_expressions import translate
from mlc.frontend.parsing import syntax as s
from mlc.frontend.patterns.decision_trees import has_witness
from mlc.frontend.type_errors.provenance import Role
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.equations import ASSUMED, retract
from mlc.frontend.typesystem.generalisation import restrict
from mlc.frontend.typesystem.modules import Namespace
from mlc.frontend.typesystem.subtyping import coerce, require_subtype
from mlc.frontend.typesystem.types import (
    ARRAY,
    BOOL,
    EXN,
    EXTENSION_CONSTRUCTOR,
    INT,
    LAZY,
    OPTION,
    TUPLE,
    UNIT,
    Declaration,
    Type,
    Value,
    Variable,
    arrow_head,
)
from mlc.frontend.typesystem.unification import Mismatch
from mlc.frontend.warnings.candidates import Dropped

_SHAPED = s.Construct | s.Tuple | s.Function | s.Array | s.Lazy


class Inference:
    def __init__(
        self,
        context: Context,
        declare: Callable[[s.Item], list[t.Binding]],
        pack: Callable[[s.Pack, Type], t.Expr],
    ) -> None:
        """`declare` checks what follows `let`, and brings its names into scope."""
        self.context = context
        self.scope = context.scope
        self._declare = declare
        self._pack = pack
        self._argument = partial(check_argument, context, self.check)
        self._cases = partial(check_cases, context, self.check)

    def check(self, expr: s.Expr, expected: Type) -> t.Expr:
        """It logs its errors, and raises none."""
        context = self.context
        mark, level = self.scope.mark(), context.level
        try:
            return self._check(expr, expected)
        except CompileError as error:
            self.scope.restore(mark)
            context.level = level
            return recover(context, self._with_whole_type(error, expr, expected), expr)

    def _with_whole_type(self, error: CompileError, expr: s.Expr, expected: Type) -> CompileError:
        """Some expressions clash by their shape alone, before their parts are checked."""
        from mlc.frontend.type_errors.clashes import Clash

        context, log = self.context, self.context.log
        if isinstance(error, Clash) and error.span == expr.span and isinstance(expr, _SHAPED):
            actual, clashes = context.fresh(), log.clashes
            log.doubts += 1
            self.check(expr, actual)
            try:
                context.expect(expr.span, actual if log.clashes == clashes else expected, expected)
            except Clash as whole:
                return whole
        return error

    def _under(self, role: Role, owner: s.Expr, expr: s.Expr, expected: Type) -> t.Expr:
        return check_under(
            self.context, self.context.expectation_of(role, owner, expr.span), self.check, expr, expected
        )

    def _statement(self, expr: s.Expr) -> t.Expr:
        type_ = self.context.fresh()
        self.context.candidates.dropped.append(Dropped(expr, type_, is_statement=True))
        return self.check(expr, type_)

    def _check(self, expr: s.Expr, expected: Type) -> t.Expr:
        context, span = self.context, expr.span
        match expr:
            case s.Variable(_, name):
                value = self.scope.value(name)
                context.candidates.used.add(value)
                if context.log.is_untyped(value):
                    return t.Variable(value, expected)
                if value in context.objects.names:
                    from mlc.frontend.inference.objects import check_member_name

                    return check_member_name(context, name, value, expected)
                if is_inline_record(value.type):
                    hint = f"use its fields, as in `{name}.field`, or put it back in its constructor"
                    raise CompileError(span, f"`{name}` is an inline record, and cannot be used by itself", hint)
                [type_] = context.instantiate(value.type)
                context.expect(span, type_, expected)
                context.observes |= value.primitive in DESCRIPTOR_FORMS or bool(value.descriptor_variables)
                if value.primitive is SpecialForm.LOCATION:
                    return location_value(context, expr)
                return t.Variable(value, type_)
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
                return t.Sequence(self._statement(first), self.check(second, expected))
            case s.Match():
                return self._match(expr, expected)
            case s.Tuple(_, items):
                types = context.expect_shape(span, TUPLE, len(items), expected, "expression")
                return t.Primitive(Op.BLOCK, list(map(self.check, items, types)), expected)
            case s.Index(_, module, operands):
                accessor = s.Name(span, "get" if len(operands) == 2 else "set", (module,))
                return self.check(s.Apply(span, s.Variable(span, accessor), [*operands]), expected)
            case s.GetField() | s.SetField():
                return check_field(context, self._argument, expr, expected)
            case s.Record():
                return check_record(context, self._argument, expr, expected)
            case s.Try(_, body):
                return t.Try(self.check(body, expected), self._cases(expr, EXN, expected)[0])
            case s.Array(_, items):
                [element] = context.expect_shape(span, ARRAY, 1, expected, "expression")
                context.candidates.note_elements(items, element)
                return t.Primitive(
                    Op.ARRAY, [self._under(Role.ELEMENT, expr, item, element) for item in items], expected
                )
            case s.While(_, condition, body):
                context.expect(span, UNIT, expected)
                return t.While(self._under(Role.CONDITION, expr, condition, BOOL), self._statement(body))
            case s.For():
                return self._for(expr, expected)
            case s.Annotated(_, inner, annotation):
                type_ = context.traced(annotation.span, translate(context, annotation), "annotation")
                checked = check_under(
                    context, context.expectation_of(Role.BRANCH, expr, span), self._argument, inner, type_
                )
                context.expect(span, type_, expected)
                return checked
            case s.Variant():
                return check_variant(context, self._argument, expr, expected)
            case s.Lazy(_, inner):
                [delayed] = context.expect_shape(span, LAZY, 1, expected, "expression")
                checked = self.check(inner, delayed)
                # What is ready at once is as in OCaml, since `Lazy.is_val` can tell.
                if not isinstance(checked, t.Variable | t.Literal | t.Function) or isinstance(inner, s.Variant):
                    checked = t.Primitive(SpecialForm.DELAY, [checked], delayed)
                return t.Primitive(Op.BLOCK, [checked], expected, LAZY_TAG)
            case s.NewType():
                return self._new_type(expr, expected)
            case s.Coerced():
                return self._coerced(expr, expected)
            case s.ExtensionConstructor(_, name):
                identity = self.scope.constructors(name)[0].identity
                if identity is None:
                    raise CompileError(name.span, f"`{name}` is not an exception, nor a constructor added with `+=`")
                context.expect(span, EXTENSION_CONSTRUCTOR, expected)
                return t.use(identity)
            case s.Pack():
                return self._pack(expr, expected)
            case s.Unreachable():
                raise CompileError(span, "`.` can only be the whole body of a case")
            case _ if isinstance(expr, s.ObjectExpr):
                from mlc.frontend.inference.objects import check_object_expression  # only programs with objects load it

                return check_object_expression(context, self.check, expr, expected)
            case s.Assert(_, condition):
                failure = t.Primitive(
                    Op.RAISE, [t.Literal(failure_at(context.source, span, "Assert_failure"))], expected
                )
                checked = self._under(Role.CONDITION, expr, condition, BOOL)
                if isinstance(condition, s.Construct) and condition.name.text == "false":
                    return failure
                context.expect(span, UNIT, expected)
                return t.If(checked, t.Literal(0), failure)

    def _function(self, expr: s.Function, expected: Type) -> t.Expr:
        context, span, label = self.context, expr.span, expr.label or ""
        parameter, result = context.expect_shape(span, arrow_head(label), 2, expected, "function")
        if label[:1] == "?":
            [present] = context.expect_shape(span, OPTION, 1, parameter, "parameter")
            if written := expr.default:  # the pattern's annotation may tell what it means
                default: list[t.Expr] = []
                [case], _ = self._cases(expr, present, result, lambda: default.append(self.check(written, present)))
                if has_witness(case.pattern):  # which even a lazy program must match before it goes on
                    given = Value("argument", present)
                    case = t.Case(t.BindPattern(given, t.ANY), None, t.Match(span, t.use(given), [case], []))
                return with_default(expr, present, default[0], case)
        return t.Function(span, parameter, self._cases(expr, parameter, result)[0])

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
        target = translate(context, expr.target)
        checked = None if expr.source else self.check(expr.inner, actual)
        try:
            if expr.source:
                require_subtype(actual, target)
            elif not (context.objects.incomplete and _is_self_coercion(context, expr, actual, target)):
                coerce(actual, target, context.level)
        except Mismatch as mismatch:
            message = f"the type {context.show(actual)} is not a subtype of {context.show(target)}"
            raise CompileError(expr.span, message, *([mismatch.reason] if mismatch.reason else [])) from None
        checked = checked or self._argument(expr.inner, actual)
        context.expect(expr.span, target, expected)
        return checked

    def _if(self, expr: s.If, expected: Type) -> t.Expr:
        condition = self._under(Role.CONDITION, expr, expr.condition, BOOL)
        if expr.otherwise is not None:
            then = self.check(expr.then, expected)
            return t.If(condition, then, self._under(Role.BRANCH, expr, expr.otherwise, expected))
        clashes = self.context.log.clashes
        then = self._under(Role.LONE_BRANCH, expr, expr.then, UNIT)
        if self.context.log.clashes == clashes:
            self.context.expect(expr.span, UNIT, expected)
        return t.If(condition, then, t.Literal(0))

    def _for(self, expr: s.For, expected: Type) -> t.Expr:
        first, last = [self._under(Role.BOUND, expr, each, INT) for each in (expr.first, expr.last)]
        counter = Value(expr.counter, INT)
        mark = self.scope.mark()
        self.scope.add_value(counter)
        body = self._statement(expr.body)
        self.scope.restore(mark)
        self.context.expect(expr.span, UNIT, expected)
        return t.For(counter, first, last, expr.step, body)

    def _match(self, expr: s.Match, expected: Type) -> t.Expr:
        """Its variables are as polymorphic as those of a `let`."""
        context, clashes = self.context, self.context.log.clashes
        context.level += 1
        checked = self.check(expr.subject, type_ := context.fresh())
        context.level -= 1
        if is_expansive(checked):
            restrict(type_, context.level)
        cases, handlers = self._cases(expr, type_ if context.log.clashes == clashes else context.fresh(), expected)
        if not cases:
            raise CompileError(expr.span, "this `match` has only exception cases", "use `try ... with` for those")
        return t.Match(expr.span, checked, cases, handlers)

    def _let(self, expr: s.Expr, expected: Type) -> t.Expr:
        mark, level, equations = self.scope.mark(), self.context.level, len(ASSUMED)
        bindings: list[t.Binding] = []
        try:
            while isinstance(expr, s.Let) and len(ASSUMED) == equations:
                bindings += as_local(expr, self._declare(expr.item))
                expr = expr.body
            body = self.check(expr, expected)
        finally:
            learnt = retract(equations)
        if learnt and bindings and isinstance(last := bindings[-1], t.Bind):
            # Even a lazy program must match this pattern before it relies on what the pattern shows.
            write_in_equations([body], learnt)
            bindings, body = bindings[:-1], t.Match(last.span, last.value, [t.Case(last.pattern, None, body)], [])
        self.scope.restore(mark)
        self.context.level = level  # which a local module raises
        return t.Let(bindings, body) if bindings else body


def _is_self_coercion(context: Context, expr: s.Coerced, actual: Type, target: Type) -> bool:
    from mlc.frontend.inference.objects import is_self_coercion

    return is_self_coercion(context, expr, actual, target)
