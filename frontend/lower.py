"""Lowers typed expressions to Core.

Input:     a well-typed expression, and the frame that gives its free names their places.
Output:    Core, with de Bruijn indices for local names and switches for patterns.
Invariant: effects keep ocamlopt's order.

`depth` is everywhere the number of names in scope; a name's level is the depth at which it was bound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from mlc.frontend import core as c
from mlc.frontend import typed as t
from mlc.frontend.context import failure_at
from mlc.frontend.core import Kind
from mlc.frontend.instances import Frame, Step, unfold_modules
from mlc.frontend.kinds import kind_of
from mlc.frontend.lower_match import Arm, Later, MatchLowering
from mlc.frontend.matching import is_irrefutable
from mlc.frontend.source import Span
from mlc.frontend.types import ARROW, TUPLE, Applied, Type, Value, resolve
from mlc.frontend.unification import as_arrow, head_of

_LONGEST_BUILT_ARRAY = 4  # a longer literal of constants is copied from static data
_NEXT_EXCEPTION = "Basics._next_exception_number"


class Lowering:
    def __init__(self, frame: Frame, labels: Iterator[int], in_guard: bool = False) -> None:
        self._frame = frame
        self._labels = labels
        self._in_guard = in_guard

    def expr(self, expr: t.Expr, depth: int) -> c.Expr:
        match expr:
            case t.Literal():
                return c.Const(expr.value)
            case t.Variable():
                return self._apply(expr, [], Kind.FUNCTION, depth)
            case t.Apply():
                return self._apply(expr.function, expr.arguments, self._kind(expr.type), depth)
            case t.Primitive():
                return _primitive(expr.name, self._all(expr.operands, depth), self._kind(expr.type), expr.index)
            case t.Function():
                return self._function(expr, depth)
            case t.Let():
                return self._bind(unfold_modules(expr.bindings, self._frame), 0, self._later(expr.body), depth)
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

    def _kind(self, type_: Type) -> Kind:
        return kind_of(type_, self._frame)

    def _enter(self, value: Value, level: int) -> c.Binder:
        self._frame.places[value] = level
        return c.Binder(value.name, self._kind(value.type))

    def _apply(self, function: t.Expr, arguments: list[t.Expr], kind: Kind, depth: int) -> c.Expr:
        while isinstance(function, t.Apply):
            arguments, function = function.arguments + arguments, function.function
        if not isinstance(function, t.Variable):
            return c.Apply(self.expr(function, depth), self._all(arguments, depth), kind)
        primitive = self._frame.locate(function.value)
        if not isinstance(primitive, Value):
            callee = c.Global(primitive) if isinstance(primitive, str) else c.Var(depth - 1 - primitive)
            return c.Apply(callee, self._all(arguments, depth), kind) if arguments else callee
        assert primitive.primitive is not None
        name, _, index = primitive.primitive.partition(":")
        types, result = _split_arrows(function.type, primitive.type)
        if len(arguments) < len(types):
            parameters = [Value(f"x{position}", type_) for position, type_ in enumerate(types)]
            binders = [self._enter(value, level) for level, value in enumerate(parameters, depth)]
            body = self._apply(function, [t.use(each) for each in parameters], self._kind(result), depth + len(types))
            wrapper = c.Lambda(binders, body)
            return c.Apply(wrapper, self._all(arguments, depth), kind) if arguments else wrapper
        given, extra = arguments[: len(types)], arguments[len(types) :]
        if name in ("apply", "reverse_apply"):
            inner, argument = given if name == "apply" else reversed(given)
            return self._apply(inner, [argument, *extra], kind, depth)
        call = _primitive(name, self._all(given, depth), self._kind(result), int(index or 0))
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
        names = [t.plain_name(layer.cases[0].pattern) for layer in layers]
        binders = [
            c.Binder(name.name if name else "argument", self._kind(layer.parameter))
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

    def _bind(self, steps: list[Step], first: int, body: Later, depth: int) -> c.Expr:
        if first == len(steps):
            return body(depth)
        frame = steps[first].frame
        lowering = self if frame is self._frame else Lowering(frame, self._labels, self._in_guard)
        return lowering.binding(steps[first].binding, lambda inner: self._bind(steps, first + 1, body, inner), depth)

    def binding(self, binding: t.Bind | t.RecursiveFunctions | t.NewException, rest: Later, depth: int) -> c.Expr:
        if isinstance(binding, t.NewException):  # each evaluation makes a new one
            assert binding.constructor.identity is not None
            number = c.Apply(c.Global(_NEXT_EXCEPTION), [c.Const(0)], Kind.INT)
            made = c.Prim("block", [number, c.Const(binding.shown.encode())], Kind.POINTER, c.EXCEPTION_TAG)
            return c.Let(self._enter(binding.constructor.identity, depth), made, rest(depth + 1))
        if isinstance(binding, t.RecursiveFunctions):
            binders = [self._enter(value, level) for level, (value, _) in enumerate(binding.functions, depth)]
            inner = depth + len(binders)
            return c.LetRec(binders, [self._function(each, inner) for _, each in binding.functions], rest(inner))
        value = self.expr(binding.value, depth)
        if name := t.plain_name(binding.pattern):
            return c.Let(self._enter(name, depth), value, rest(depth + 1))
        if not t.bound_values(binding.pattern) and is_irrefutable(binding.pattern):
            return c.Seq(value, rest(depth))
        matcher = self._matcher([Arm(binding.pattern, None, rest)], self._failure(binding.span))
        return c.Let(self._subject_binder(binding.value), value, matcher.of_value(depth, depth + 1))

    def _match(self, expr: t.Match, depth: int) -> c.Expr:
        subject = expr.subject
        matcher = self._matcher(self._arms(expr.cases), self._failure(expr.span))
        if expr.handlers:  # which cover the subject, but not the other cases
            label = next(self._labels)
            tried = c.Try(c.Exit(label, [self.expr(subject, depth)]), self._handlers(expr.handlers, depth))
            return c.Catch(label, tried, [self._subject_binder(subject)], matcher.of_value(depth, depth + 1))
        if isinstance(subject, t.Primitive) and subject.name == "block" and head_of(subject.type) is TUPLE:
            return self._name_each(subject.operands, depth, matcher.of_tuple)  # left to right, unlike other tuples
        return self._name_each([subject], depth, lambda levels, inner: matcher.of_value(levels[0], inner))

    def _name_each(self, exprs: list[t.Expr], depth: int, body: Callable[[list[int], int], c.Expr]) -> c.Expr:
        levels, bound = [], []
        for expr in exprs:
            if isinstance(expr, t.Variable) and isinstance(level := self._frame.locate(expr.value), int):
                levels.append(level)
            else:
                bound.append((self._subject_binder(expr), self.expr(expr, depth)))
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
        return lambda _: c.Prim("raise", [c.Const(failure_at(self._frame.source, span, "Match_failure"))])

    def _matcher(self, arms: list[Arm], failure: Later) -> MatchLowering:
        # A decision tree may copy a guard, so guards within guards would multiply.
        return MatchLowering(arms, failure, self._frame, self._labels, may_copy=not self._in_guard)

    def _subject_binder(self, expr: t.Expr) -> c.Binder:
        if isinstance(expr, t.Variable | t.Apply | t.Primitive):
            return c.Binder("subject", self._kind(expr.type))
        return c.Binder("subject", Kind.UNKNOWN)


def _split_arrows(used: Type, declared: Type) -> tuple[list[Type], Type]:
    """The types of a primitive's operands and result here, or as declared where a signature hides them."""
    parameters = []
    while isinstance(declared := resolve(declared), Applied) and declared.head is ARROW:
        _, parameter, used = as_arrow(used) or ("", declared.arguments[0], declared.arguments[1])
        parameters.append(parameter)
        declared = declared.arguments[1]
    return parameters, used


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
        case "lazy":
            return c.Prim("mutable_block", operands, kind)
        case "block" if constant:
            return c.Const(c.Block(index, constants))
        case "array" if not operands:
            return c.Const(c.Block(0, []))
        case "array" if constant and len(operands) > _LONGEST_BUILT_ARRAY:
            original = c.Block(c.FLAT_TAG if isinstance(constants[0], float) else 0, constants)
            return c.Prim("array_sub", [c.Const(original), c.Const(0), c.Const(len(operands))], kind)
    return c.Prim(name, operands, kind, index)
