"""Hindley-Milner inference for expressions and `let`. The expected type is pushed inwards, so an error is found at
the smallest expression that causes it, and a string literal knows when it is a format.
"""

from __future__ import annotations

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.context import Context, failure_at, head_of, wrong_arity
from mlc.frontend.core import EXCEPTION_TAG
from mlc.frontend.declarations import declare_exception
from mlc.frontend.diagnostics import CompileError, counted
from mlc.frontend.formats import FORMATS_MODULE, expand_format
from mlc.frontend.infer_patterns import PatternInference, require_same_variables, typed_literal
from mlc.frontend.infer_records import check_field, check_record
from mlc.frontend.recursive_values import order_recursive
from mlc.frontend.scope import Namespace
from mlc.frontend.source import Span
from mlc.frontend.type_printer import TypePrinter
from mlc.frontend.types import (
    ARRAY,
    ARROW,
    BOOL,
    EXN,
    GENERIC,
    INT,
    STRING,
    TUPLE,
    UNIT,
    Applied,
    Type,
    Value,
    Variable,
    arrow,
    resolve,
)
from mlc.frontend.unification import MAX_TYPE_NODES, expand, generalise, restrict, unify, written_size


class Inference:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.scope = context.scope
        self._being_defined: list[s.Definition] = []

    def check(self, expr: s.Expr, expected: Type) -> t.Expr:
        context, span = self.context, expr.span
        match expr:
            case s.Variable(_, name):
                value = self._find_value(name)
                [type_] = context.instantiate(value.type)
                context.expect(span, type_, expected)
                return t.Variable(value, type_)
            case s.Apply():
                return self._apply(expr, expected)
            case s.Literal() | s.Character():
                constant, type_ = typed_literal(expr)
                if isinstance(constant, bytes) and _is_format(expected):
                    return self._format(span, constant, expected)
                context.expect(span, type_, expected)
                return t.Literal(constant)
            case s.Construct():
                return self._construct(expr, expected)
            case s.Function(_, cases):
                if head_of(expected) not in (None, ARROW):
                    shown = TypePrinter([expected]).text(expected)
                    raise CompileError(span, f"this expression is a function, but {shown} was expected")
                parameter, result = context.expect_shape(span, ARROW, 2, expected, "function")
                return t.Function(span, parameter, self._cases(cases, parameter, result)[0])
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
                return t.Primitive("block", self._check_all(items, types), expected)
            case s.Index(_, module, operands):
                accessor = s.Name(span, "get" if len(operands) == 2 else "set", (module,))
                return self._apply(s.Apply(span, s.Variable(span, accessor), operands), expected)
            case s.GetField() | s.SetField():
                return check_field(context, self.check, expr, expected)
            case s.Record():
                return check_record(context, self.check, expr, expected)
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
                type_ = context.translate(annotation)
                checked = self.check(inner, type_)
                context.expect(span, type_, expected)
                return checked
            case s.Assert(_, condition):
                failure = t.Primitive(
                    "raise", [t.Literal(failure_at(context.source, span, "Assert_failure"))], expected
                )
                checked = self.check(condition, BOOL)
                if isinstance(condition, s.Construct) and condition.name.text == "false":
                    return failure
                context.expect(span, UNIT, expected)
                return t.If(checked, t.Literal(0), failure)

    def _check_all(self, exprs: list[s.Expr], types: list[Type]) -> list[t.Expr]:
        return [self.check(expr, type_) for expr, type_ in zip(exprs, types, strict=True)]

    def _find_value(self, name: s.Name) -> Value:
        try:
            return self.scope.value(name)
        except CompileError as error:
            for definition in self._being_defined:
                patterns = [binding.pattern for binding in definition.bindings]
                if any(isinstance(each, s.BindPattern) and each.name == str(name) for each in patterns):
                    line, _ = self.context.source.locate(definition.span[0])
                    error.notes = (f"for `{name}` to refer to itself, write `let rec` on line {line}",)
            raise

    def _apply(self, expr: s.Apply, expected: Type) -> t.Expr:
        whole = self.context.fresh()
        function = self.check(expr.function, whole)
        result: Type = whole
        pending: list[tuple[s.Expr, Type]] = []
        arguments: list[t.Expr] = []
        for argument in expr.arguments:
            if pending and head_of(result) is None:  # an argument so far, such as a format, may settle what follows
                arguments += [self.check(each, type_) for each, type_ in pending]
                pending.clear()
            if head_of(result) not in (None, ARROW):
                raise _too_many_arguments(expr, whole, len(arguments) + len(pending))
            parameter, result = self.context.expect_shape(expr.span, ARROW, 2, result, "function")
            pending.append((argument, parameter))
        arguments += [self.check(each, type_) for each, type_ in pending]
        self.context.expect(expr.span, result, expected)
        return t.Apply(function, arguments, result)

    def _format(self, span: Span, literal: bytes, expected: Type) -> t.Expr:
        mark = self.scope.mark()
        self.scope.open(self.scope.modules.load_internal(FORMATS_MODULE))
        actual = self.context.fresh()
        checked = self.check(expand_format(span, literal), actual)
        self.scope.restore(mark)
        format_type = resolve(actual)
        assert isinstance(format_type, Applied)
        unify(format_type.arguments[3], format_type.arguments[4])  # they differ only in formats that read
        self.context.expect(span, actual, expected, "format")
        return checked

    def _construct(self, expr: s.Construct, expected: Type) -> t.Expr:
        constructor = self.context.choose_constructor(expr.name, expected)
        items = [expr.argument] if expr.argument else []
        if isinstance(expr.argument, s.Tuple) and len(constructor.arguments) > 1:
            items = expr.argument.items
        if len(items) != len(constructor.arguments):
            raise wrong_arity(expr.span, constructor, len(items))
        result, *types = self.context.instantiate(constructor.result, *constructor.arguments)
        self.context.expect(expr.span, result, expected)
        operands = self._check_all(items, types)
        if constructor.identity is None:
            return t.Primitive("block", operands, result, constructor.tag) if operands else t.Literal(constructor.tag)
        identity = t.use(constructor.identity)
        if not operands:
            return identity
        header: list[t.Expr] = [t.Primitive("field", [identity], INT, 0), t.Primitive("field", [identity], STRING, 1)]
        return t.Primitive("block", header + operands, result, EXCEPTION_TAG)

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
        mark = self.scope.mark()
        bindings: list[t.Binding] = []
        while isinstance(expr, s.Let):
            item, expr = expr.item, expr.body
            if isinstance(item, s.Definition):
                bindings += self.define(item)[0]
            elif isinstance(item, s.Open):
                self.scope.open(self.scope.module(item.module))
            else:
                constructor, made = declare_exception(self.context, item, None)
                self.scope.open(Namespace(constructors={constructor.name: (constructor,)}))
                bindings += made
        body = self.check(expr, expected)
        self.scope.restore(mark)
        return t.Let(bindings, body)

    def define(self, definition: s.Definition) -> tuple[list[t.Binding], list[Value]]:
        """Checks a `let`, and brings its names into scope."""
        context = self.context
        context.level += 1
        inference = PatternInference(context)
        quantified = [self._binding_type(binding) for binding in definition.bindings]
        patterns = []
        for binding, (type_, _) in zip(definition.bindings, quantified, strict=True):
            patterns.append(inference.check(binding.pattern, type_))
            if (definition.recursive or binding.scheme) and not _is_name(patterns[-1]):
                raise CompileError(binding.pattern.span, "only a name can be defined here, not a pattern")
        names = list(inference.bound.values())
        if definition.recursive:
            for binding, pattern in zip(definition.bindings, patterns, strict=True):
                self._prepare_recursive(binding, t.bound_values(pattern)[0])
        else:
            self._being_defined.append(definition)
        values = self._check_all([binding.value for binding in definition.bindings], [each for each, _ in quantified])
        if not definition.recursive:
            self._being_defined.pop()
        context.level -= 1
        for value, (type_, _) in zip(values, quantified, strict=True):
            if _is_expansive(value):
                restrict(type_, context.level)
        for binding, (type_, promised) in zip(definition.bindings, quantified, strict=True):
            _generalise_binding(binding, type_, promised, context.level)
        for name in names:
            self.scope.add_value(name)
        spans = [
            binding.value.span if definition.recursive else binding.pattern.span for binding in definition.bindings
        ]
        if definition.recursive:
            return order_recursive(list(zip(spans, names, values, strict=True))), names
        return [t.Bind(*each) for each in zip(spans, patterns, values, strict=True)], names

    def _binding_type(self, binding: s.Binding, level: int | None = None) -> tuple[Type, list[Variable]]:
        """A type for the binding, and the variables of its `'a.` annotation, made at `level`."""
        context = self.context
        if binding.scheme is None:
            return context.fresh(), []
        names, annotation = binding.scheme
        promised = [Variable(level or context.level, name=name) for name in names]
        outer = {name: context.type_variables.get(name) for name in names}
        context.type_variables.update(zip(names, promised, strict=True))
        type_ = context.translate(annotation)
        for name, shadowed in outer.items():
            if shadowed is None:
                del context.type_variables[name]
            else:
                context.type_variables[name] = shadowed
        return type_, promised

    def _prepare_recursive(self, binding: s.Binding, name: Value) -> None:
        if binding.scheme is not None:  # polymorphic in its own body
            name.type, _ = self._binding_type(binding, GENERIC)
        elif head_of(name.type) is None:
            unify(name.type, self._outline(binding.value))
        self.scope.add_value(name)

    def _outline(self, expr: s.Expr) -> Type:
        """The arrows of a function's type, known before its body is checked so that early calls are held to them."""
        if isinstance(expr, s.Function):
            return arrow(self.context.fresh(), self._outline(expr.cases[0].body))
        return self.context.fresh()


def _generalise_binding(binding: s.Binding, type_: Type, promised: list[Variable], level: int) -> None:
    if written_size(type_, {}) > MAX_TYPE_NODES:
        raise CompileError(binding.pattern.span, f"this type is over the limit of {MAX_TYPE_NODES:,} nodes")
    generalise(type_, level)
    found = {resolve(variable) for variable in promised}
    if len(found) < len(promised) or any(isinstance(each, Applied) or each.level <= level for each in found):
        shown = TypePrinter([type_]).text(type_)
        raise CompileError(binding.value.span, f"this has type {shown}, which is less general than its annotation")


def _too_many_arguments(expr: s.Apply, type_: Type, accepted: int) -> CompileError:
    shown = TypePrinter([type_]).text(type_)
    if not accepted:
        return CompileError(expr.function.span, f"this has type {shown}: it is not a function, and cannot be applied")
    message = f"this function takes {counted(accepted, 'argument')}, but is given {len(expr.arguments)}"
    return CompileError(
        expr.function.span, message, f"its type is {shown}", "is a `;` or a pair of parentheses missing?"
    )


def _is_format(type_: Type) -> bool:
    known = expand(type_)
    return isinstance(known, Applied) and (known.head.module, known.head.name) == (FORMATS_MODULE, "format6")


def _is_name(pattern: t.Pattern) -> bool:
    return isinstance(pattern, t.BindPattern) and pattern.inner is t.ANY


def _split_exceptions(pattern: s.Pattern) -> list[tuple[s.Pattern, bool]]:
    if isinstance(pattern, s.ExceptionPattern):
        return [(pattern.inner, True)]
    if isinstance(pattern, s.OrPattern):
        sides = [side for option in pattern.options for side in _split_exceptions(option)]
        if any(raised for _, raised in sides):
            return sides
    return [(pattern, False)]


def _is_expansive(expr: t.Expr) -> bool:
    """Whether evaluating it might make mutable state that its type mentions."""
    pending = [expr]
    while pending:
        match part := pending.pop():
            case t.Function():
                pass
            case t.Apply(t.Variable(Value(primitive="raise")), [argument]):
                pending.append(argument)
            case t.Apply() | t.Try() | t.While() | t.For() | t.Primitive("mutable_block" | "array", [_, *_]):
                return True
            case t.If(_, then, otherwise):
                pending += then, otherwise
            case t.Sequence(_, second):
                pending.append(second)
            case _:
                pending += t.subexpressions(part)
    return False
