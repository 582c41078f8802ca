"""Lowers the typed tree to Core.

Input:     a well-typed unit.
Output:    its top-level definitions, with de Bruijn indices for local names and switches for patterns.
Invariant: effects keep ocamlopt's order.

`depth` is everywhere the number of names in scope; a name's level is the depth at which it was bound.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import count

from mlc.frontend import core as c
from mlc.frontend import typed as t
from mlc.frontend.context import failure_at, head_of
from mlc.frontend.core import Kind
from mlc.frontend.infer import TypedUnit
from mlc.frontend.kinds import kind_of
from mlc.frontend.lower_match import Arm, Later, MatchLowering
from mlc.frontend.matching import is_irrefutable
from mlc.frontend.source import Source, Span
from mlc.frontend.types import ARROW, TUPLE, Applied, Type, Value, resolve
from mlc.frontend.unification import expand

_LONGEST_BUILT_ARRAY = 4  # a longer literal of constants is copied from static data


def lower_to_core(typed: TypedUnit) -> list[c.Definition]:
    lowering = _Lowering(typed.unit.source)
    return [definition for binding in typed.bindings for definition in lowering.top_level(binding)]


def _global_binder(value: Value) -> c.Binder:
    assert value.symbol is not None
    return c.Binder(value.symbol, kind_of(value.type))


def _plain_name(pattern: t.Pattern) -> Value | None:
    return pattern.value if isinstance(pattern, t.BindPattern) and pattern.inner is t.ANY else None


class _Lowering:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._levels: dict[Value, int] = {}
        self._labels = count(1)
        self._in_guard = False

    def top_level(self, binding: t.Binding) -> list[c.Definition]:
        self._levels.clear()
        if isinstance(binding, t.RecursiveFunctions):
            binders = [_global_binder(value) for value, _ in binding.functions]
            return [c.Definition(binders, [self.expr(function, 0) for _, function in binding.functions], True)]
        if name := _plain_name(binding.pattern):
            return [c.Definition([_global_binder(name)], [self.expr(binding.value, 0)])]
        values = t.bound_values(binding.pattern)
        if not values:
            return [c.Definition([c.Binder("_", Kind.INT)], [self._bind([binding], 0, t.Literal(0), 0)])]
        type_ = Applied(TUPLE, [value.type for value in values])
        packed = self._bind([binding], 0, t.Primitive("block", [t.use(value) for value in values], type_), 0)
        whole = f"{values[0].symbol}/pattern"
        return [c.Definition([c.Binder(whole, Kind.POINTER)], [packed])] + [
            c.Definition([binder], [c.Prim("field", [c.Global(whole)], binder.kind, index)])
            for index, binder in enumerate(map(_global_binder, values))
        ]

    def expr(self, expr: t.Expr, depth: int) -> c.Expr:
        match expr:
            case t.Literal():
                return c.Const(expr.value)
            case t.Variable():
                if expr.value.primitive is not None:
                    return self._apply(expr, [], Kind.FUNCTION, depth)
                return self._reference(expr.value, depth)
            case t.Apply():
                return self._apply(expr.function, expr.arguments, kind_of(expr.type), depth)
            case t.Primitive():
                return _primitive(expr.name, self._all(expr.operands, depth), kind_of(expr.type), expr.index)
            case t.Function():
                return self._function(expr, depth)
            case t.Let():
                return self._bind(expr.bindings, 0, expr.body, depth)
            case t.If():
                return c.if_then_else(*self._all([expr.condition, expr.then, expr.otherwise], depth))
            case t.Sequence():
                return c.Seq(self.expr(expr.first, depth), self.expr(expr.second, depth))
            case t.Match():
                return self._match(expr, depth)
            case t.Try():
                return c.Try(self.expr(expr.body, depth), self._handlers(expr.handlers, depth))
            case t.While():
                return c.While(self.expr(expr.condition, depth), self.expr(expr.body, depth))
            case t.For():
                first, last = self._all([expr.first, expr.last], depth)
                return c.For(self._enter(expr.counter, depth), first, last, expr.step, self.expr(expr.body, depth + 1))

    def _all(self, exprs: list[t.Expr], depth: int) -> list[c.Expr]:
        return [self.expr(expr, depth) for expr in exprs]

    def _later(self, expr: t.Expr) -> Later:
        return lambda depth: self.expr(expr, depth)

    def _enter(self, value: Value, level: int) -> c.Binder:
        self._levels[value] = level
        return c.Binder(value.name, kind_of(value.type))

    def _reference(self, value: Value, depth: int) -> c.Expr:
        if value in self._levels:
            return c.Var(depth - 1 - self._levels[value])
        assert value.symbol is not None
        return c.Global(value.symbol)

    def _apply(self, function: t.Expr, arguments: list[t.Expr], kind: Kind, depth: int) -> c.Expr:
        while isinstance(function, t.Apply):
            arguments, function = function.arguments + arguments, function.function
        if not isinstance(function, t.Variable) or function.value.primitive is None:
            callee = self.expr(function, depth)
            return c.Apply(callee, self._all(arguments, depth), kind) if arguments else callee
        name, _, index = function.value.primitive.partition(":")
        types, result = _split_arrows(function.type, _arity(function.value.type))
        if len(arguments) < len(types):
            parameters = [Value(f"x{position}", type_) for position, type_ in enumerate(types)]
            binders = [self._enter(value, level) for level, value in enumerate(parameters, depth)]
            body = self._apply(function, [t.use(each) for each in parameters], kind_of(result), depth + len(types))
            wrapper = c.Lambda(binders, body)
            return c.Apply(wrapper, self._all(arguments, depth), kind) if arguments else wrapper
        given, extra = arguments[: len(types)], arguments[len(types) :]
        if name in ("apply", "reverse_apply"):
            inner, argument = given if name == "apply" else reversed(given)
            return self._apply(inner, [argument, *extra], kind, depth)
        call = _primitive(name, self._all(given, depth), kind_of(result), int(index or 0))
        return c.Apply(call, self._all(extra, depth), kind) if extra else call

    def _function(self, function: t.Function, depth: int) -> c.Lambda:
        """`fun x -> fun y -> e` takes both at once, unless matching `x` can fail or see a change."""
        layers = [function]
        while len(function.cases) == 1:
            [case] = function.cases
            if case.guard or not isinstance(case.body, t.Function) or not is_irrefutable(case.pattern):
                break
            function = case.body
            layers.append(function)
        names = [_plain_name(layer.cases[0].pattern) for layer in layers]
        binders = [
            c.Binder(name.name if name else "argument", kind_of(layer.parameter))
            for name, layer in zip(names, layers, strict=True)
        ]

        def match_from(position: int, inner: int) -> c.Expr:
            layer = layers[position]
            if layer is function:
                arms = self._arms(layer.cases)
            else:
                arms = [Arm(layer.cases[0].pattern, None, partial(match_from, position + 1))]
            return self._matcher(arms, self._failure(layer.span)).of_value(depth + position, inner)

        return c.Lambda(binders, match_from(0, depth + len(layers)))

    def _bind(self, bindings: list[t.Binding], first: int, body: t.Expr, depth: int) -> c.Expr:
        if first == len(bindings):
            return self.expr(body, depth)
        binding = bindings[first]

        def rest(inner: int) -> c.Expr:
            return self._bind(bindings, first + 1, body, inner)

        if isinstance(binding, t.RecursiveFunctions):
            binders = [self._enter(value, level) for level, (value, _) in enumerate(binding.functions, depth)]
            inner = depth + len(binders)
            return c.LetRec(binders, [self._function(each, inner) for _, each in binding.functions], rest(inner))
        value = self.expr(binding.value, depth)
        if name := _plain_name(binding.pattern):
            return c.Let(self._enter(name, depth), value, rest(depth + 1))
        if not t.bound_values(binding.pattern) and is_irrefutable(binding.pattern):
            return c.Seq(value, rest(depth))
        matcher = self._matcher([Arm(binding.pattern, None, rest)], self._failure(binding.span))
        return c.Let(_subject_binder(binding.value), value, matcher.of_value(depth, depth + 1))

    def _match(self, expr: t.Match, depth: int) -> c.Expr:
        subject = expr.subject
        matcher = self._matcher(self._arms(expr.cases), self._failure(expr.span))
        if expr.handlers:  # which cover the subject, but not the other cases
            label = next(self._labels)
            tried = c.Try(c.Exit(label, [self.expr(subject, depth)]), self._handlers(expr.handlers, depth))
            return c.Catch(label, tried, [_subject_binder(subject)], matcher.of_value(depth, depth + 1))
        if isinstance(subject, t.Primitive) and subject.name == "block" and head_of(subject.type) is TUPLE:
            return self._name_each(subject.operands, depth, matcher.of_tuple)  # left to right, unlike other tuples
        return self._name_each([subject], depth, lambda levels, inner: matcher.of_value(levels[0], inner))

    def _name_each(self, exprs: list[t.Expr], depth: int, body: Callable[[list[int], int], c.Expr]) -> c.Expr:
        levels, bound = [], []
        for expr in exprs:
            if isinstance(expr, t.Variable) and expr.value in self._levels:
                levels.append(self._levels[expr.value])
            else:
                bound.append((_subject_binder(expr), self.expr(expr, depth)))
                levels.append(depth)
                depth += 1
        result = body(levels, depth)
        for binder, value in reversed(bound):
            result = c.Let(binder, value, result)
        return result

    def _handlers(self, cases: list[t.Case], depth: int) -> c.Expr:
        matcher = self._matcher(self._arms(cases), lambda inner: c.Prim("raise", [c.Var(inner - 1 - depth)]))
        return matcher.of_value(depth, depth + 1)

    def _arms(self, cases: list[t.Case]) -> list[Arm]:
        return [
            Arm(case.pattern, self._guard(case.guard) if case.guard else None, self._later(case.body)) for case in cases
        ]

    def _guard(self, guard: t.Expr) -> Later:
        def write(depth: int) -> c.Expr:
            outer, self._in_guard = self._in_guard, True
            code = self.expr(guard, depth)
            self._in_guard = outer
            return code

        return write

    def _failure(self, span: Span) -> Later:
        return lambda _: c.Prim("raise", [c.Const(failure_at(self._source, span, "Match_failure"))])

    def _matcher(self, arms: list[Arm], failure: Later) -> MatchLowering:
        # A decision tree may copy a guard, so guards within guards would multiply.
        return MatchLowering(arms, failure, self._levels, self._labels, self._reference, may_copy=not self._in_guard)


def _subject_binder(expr: t.Expr) -> c.Binder:
    if isinstance(expr, t.Variable | t.Apply | t.Primitive):
        return c.Binder("subject", kind_of(expr.type))
    return c.Binder("subject", Kind.UNKNOWN)


def _arity(declared: Type) -> int:
    declared = resolve(declared)
    return 1 + _arity(declared.arguments[1]) if isinstance(declared, Applied) and declared.head is ARROW else 0


def _split_arrows(type_: Type, arity: int) -> tuple[list[Type], Type]:
    parameters = []
    for _ in range(arity):
        known = expand(type_)
        assert isinstance(known, Applied)
        parameter, type_ = known.arguments
        parameters.append(parameter)
    return parameters, type_


def _primitive(name: str, operands: list[c.Expr], kind: Kind, index: int) -> c.Expr:
    constants = [operand.value for operand in operands if isinstance(operand, c.Const)]
    constant = len(constants) == len(operands)
    match name:
        case "and":
            return c.if_then_else(operands[0], operands[1], c.Const(0))
        case "or":
            return c.if_then_else(operands[0], c.Const(1), operands[1])
        case "identity":
            return operands[0]
        case "block" if constant:
            return c.Const(c.Block(index, constants))
        case "array" if not operands:
            return c.Const(c.Block(0, []))
        case "array" if constant and len(operands) > _LONGEST_BUILT_ARRAY:
            original = c.Block(c.FLAT_TAG if isinstance(constants[0], float) else 0, constants)
            return c.Prim("array_sub", [c.Const(original), c.Const(0), c.Const(len(operands))], kind)
    return c.Prim(name, operands, kind, index)
