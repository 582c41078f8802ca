"""Lowers typed expressions to Core.

    fun x y -> let z = x + y in z * x   becomes   (fun (x y) (do (let z (add #1 #0)) (mul #0 #2)))

Input:     a well-typed expression, and the frame that gives its free names their places.
Output:    Core, with de Bruijn indices for local names and switches for patterns.
Invariant: effects keep ocamlopt's order.

`depth` is everywhere the number of names in scope; a name's level is the depth at which it was bound.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import field
from functools import partial
from itertools import count

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Span
from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op, SpecialForm
from mlc.frontend.evaluation.order import part_by_part, tuple_parts
from mlc.frontend.inference.context import failure_at
from mlc.frontend.lowering.bigarrays import BIGARRAY_ACCESSES, bigarray_accessor
from mlc.frontend.lowering.defunctorise import Component, Frame, Instance, Step, definition_of, unfold_modules
from mlc.frontend.lowering.descriptors import Descriptors
from mlc.frontend.lowering.matches import Arm, Later, MatchLowering
from mlc.frontend.lowering.module_blocks import block_of
from mlc.frontend.lowering.module_descriptors import entries_of
from mlc.frontend.lowering.object_setting import ObjectSetting
from mlc.frontend.lowering.value_kinds import kind_of
from mlc.frontend.patterns.decision_trees import always_demands, is_irrefutable
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import as_arrow
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.object_tree import ObjectExpr
from mlc.frontend.typesystem.types import ARROW, TUPLE, Applied, Type, Value, resolve

_LONGEST_BUILT_ARRAY = 4  # a longer literal of constants is copied from static data
_UNIQUE_NUMBER = "Basics._unique_number"
_OFFER_SPARK = "Sparks.offer"
# Given their operands one at a time, or declared by `val` in a signature, these are ordinary functions.
_CONTROL_OPERATORS = (SpecialForm.AND, SpecialForm.OR, SpecialForm.APPLY, SpecialForm.REVERSE_APPLY)

_OBSERVERS: dict[Op | SpecialForm, str] = {
    SpecialForm.OBSERVE: "Observing.observe",
    SpecialForm.OBSERVE_VALUE: "Observing.observe",
    SpecialForm.OBSERVE_CALL: "Observing.watch_calls",
    SpecialForm.OBSERVE_ENTRY: "Observing.entry",
}


@node
class Setting:
    """What all the lowering of a unit shares."""

    is_lazy: bool
    descriptors: Descriptors
    observes: bool  # so far
    may_observe: bool  # in any unit, even a later one
    objects: ObjectSetting
    labels: Iterator[int] = field(default_factory=lambda: count(1))


class Lowering:
    """By value, with no thunk but those of `lazy`. lazy.py overrides what differs in a lazy program."""

    has_thunks = False

    def __init__(self, frame: Frame, setting: Setting, in_guard: bool = False) -> None:
        self._frame = frame
        self._setting = setting
        self._in_guard = in_guard

    def in_frame(self, frame: Frame) -> Lowering:
        return Lowering(frame, self._setting, self._in_guard)

    def expr(self, expr: t.Expr, depth: int) -> c.Expr:
        match expr:
            case t.Literal():
                return c.Const(expr.value)
            case t.Variable():
                return self._apply(expr, [], Kind.FUNCTION, depth)
            case t.Apply():
                return self._apply(expr.function, expr.arguments, self._kind(expr.type), depth)
            case t.Primitive():
                return self._primitive(expr, depth)
            case t.Function():
                return self._function(expr, depth)
            case t.Let():
                return self._bind(unfold_modules(expr.bindings, self._frame), 0, self._later(expr.body), depth)
            case t.If(t.Variable(value), then, otherwise) if value.primitive is SpecialForm.BY_NEED:
                return self.expr(then if self._setting.is_lazy else otherwise, depth)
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
                counter = self._enter(expr.counter, depth, c.Const(0))
                return c.For(counter, first, last, expr.step, self.expr(expr.body, depth + 1))
            case t.Pack():
                return self._pack(expr.module, depth)
            case _:  # of objects
                return self._apply(expr, [], Kind.UNKNOWN, depth)

    def _pack(self, module: Module, depth: int) -> c.Expr:
        """A module that was unpacked keeps its block, unless the signature asks for another."""
        meaning, (signature, frame) = self._frame.meaning(module), definition_of(module, self._frame)
        assert meaning is not None
        if isinstance(meaning, Instance) and meaning.block and meaning.module.layout() == signature.layout():
            return meaning.block.read(depth, self._setting.is_lazy)
        inner = Frame(self._frame.source, frame, meanings={signature: meaning})
        lowering, block = self.in_frame(inner), block_of(signature)
        if not self._setting.may_observe or not isinstance(block, t.Primitive):
            return lowering.expr(block, depth)
        fields = [lowering.argument(each, depth) for each in block.operands]
        entries = entries_of(signature, inner, lambda value, expr: lowering.named(value, expr, depth))
        return c.Prim(Op.BLOCK, [*fields, entries], Kind.POINTER)

    def argument(self, expr: t.Expr, depth: int) -> c.Expr:
        """For what is passed, named, or kept in an immutable field."""
        return self.expr(expr, depth)

    def _demanded(self, code: c.Expr, kind: Kind) -> c.Expr:
        return code

    def _all(self, exprs: list[t.Expr], depth: int) -> list[c.Expr]:
        return [self.expr(expr, depth) for expr in exprs]

    def _later(self, expr: t.Expr) -> Later:
        return lambda depth: self.expr(expr, depth)

    def _kind(self, type_: Type) -> Kind:
        return kind_of(type_, self._frame)

    def binder(self, name: str, kind: Kind, code: c.Expr | None = None) -> c.Binder:
        """`code` is its value, where that is known."""
        may_be_thunk = code is None or isinstance(code, c.Delay | c.Var | c.Global)
        return c.Binder(name, Kind.FUNCTION if isinstance(code, c.Lambda) else kind, self.has_thunks and may_be_thunk)

    def _enter(self, value: Value, level: int, code: c.Expr | None = None) -> c.Binder:
        self._frame.places[value] = level
        return self.binder(value.name, self._kind(value.type), code)

    def _apply(self, function: t.Expr, arguments: list[t.Expr], kind: Kind, depth: int) -> c.Expr:
        at_once = len(arguments)
        while isinstance(function, t.Apply):
            at_once = len(function.arguments)
            arguments, function = function.arguments + arguments, function.function
        if isinstance(function, ObjectExpr):
            from mlc.frontend.lowering.objects import ObjectLowering

            return ObjectLowering(self, self._frame, self._setting.objects).apply(function, arguments, kind, depth)
        if not isinstance(function, t.Variable):
            return self._call(self.expr(function, depth), [], arguments, kind, depth)
        place = self._frame.locate(function.value)
        if isinstance(place, Value):
            is_operator = function.value.is_external and at_once >= 2
            if place.primitive in _CONTROL_OPERATORS and not is_operator:
                return self._call(self._as_function(function, place, depth), [], arguments, kind, depth)
            return self._apply_external(function, place, arguments, kind, depth)
        if isinstance(place, Component):
            own = Kind.FUNCTION if arguments else self._kind(function.type)
            read = partial(place.read, is_lazy=self._setting.is_lazy, kind=own)
            descriptors = self._setting.descriptors
            code = descriptors.component(function, self._frame, depth, read) if self._setting.observes else read(depth)
            return self._call(code, [], arguments, kind, depth)
        hidden = self._setting.descriptors.arguments(function, self._frame, depth)
        callee = c.Global(place) if isinstance(place, str) else c.Var(depth - 1 - place)
        if not arguments and (hidden or self.has_thunks):
            kind = self._kind(function.type)
        demanded = self._demanded(callee, Kind.FUNCTION if hidden or arguments else kind)
        return self._call(demanded, hidden, arguments, kind, depth)

    def _call(self, callee: c.Expr, hidden: list[c.Expr], arguments: list[t.Expr], kind: Kind, depth: int) -> c.Expr:
        passed = hidden + [self.argument(each, depth) for each in arguments]
        return c.Apply(callee, passed, kind) if passed else callee

    def _apply_external(
        self, function: t.Variable, external: Value, arguments: list[t.Expr], kind: Kind, depth: int
    ) -> c.Expr:
        op = external.primitive
        assert op is not None
        types, result = _split_arrows(function.type, external.type)
        if len(arguments) < len(types):
            return self._call(self._as_function(function, external, depth), [], arguments, kind, depth)
        given, extra = arguments[: len(types)], arguments[len(types) :]
        if op in (SpecialForm.APPLY, SpecialForm.REVERSE_APPLY):
            inner, argument = given if op is SpecialForm.APPLY else reversed(given)
            return self._apply(inner, [argument, *extra], kind, depth)
        if op in BIGARRAY_ACCESSES:
            accessor = bigarray_accessor(op, external.primitive_index, types[0], self.has_thunks)
            return self._call(accessor, [], arguments, kind, depth)
        call = self._primitive(t.Primitive(op, given, result, external.primitive_index), depth, types)
        return self._call(call, [], extra, kind, depth)

    def _as_function(self, function: t.Variable, external: Value, depth: int) -> c.Lambda:
        types, result = _split_arrows(function.type, external.type)
        parameters = [Value(f"x{position}", type_) for position, type_ in enumerate(types)]
        binders = [self._enter(value, level) for level, value in enumerate(parameters, depth)]
        operands: list[t.Expr] = [t.use(each) for each in parameters]
        body = self._apply_external(function, external, operands, self._kind(result), depth + len(types))
        return c.Lambda(binders, body)

    def _primitive(self, expr: t.Primitive, depth: int, types: list[Type] | None = None) -> c.Expr:
        """`types` are those of an external's operands."""
        op, kind = expr.op, self._kind(expr.type)
        if op in _OBSERVERS:
            is_entry = op is SpecialForm.OBSERVE_ENTRY
            hidden = [] if is_entry else [self._setting.descriptors.of(expr.type, self._frame, depth)]
            return self._call(c.Global(_OBSERVERS[op]), hidden, expr.operands, kind, depth)
        if op is SpecialForm.DESCRIPTOR and isinstance(described := resolve(expr.type), Applied):
            return self._setting.descriptors.of(described.arguments[0], self._frame, depth)
        if op is SpecialForm.PAR:
            offer = self._call(c.Global(_OFFER_SPARK), [], expr.operands[:1], Kind.INT, depth)
            return c.Seq(offer, self.expr(expr.operands[1], depth))
        return operate(op, self._all(expr.operands, depth), kind, expr.index)

    def named(self, value: Value, expr: t.Expr, depth: int) -> c.Expr:
        """The code for a name's value, after its hidden parameters if it has any."""
        if not value.descriptor_variables:
            return self.argument(expr, depth)
        outer = self._frame.descriptors
        self._frame.descriptors = outer | {each: level for level, each in enumerate(value.descriptor_variables, depth)}
        code = self.expr(expr, depth + len(value.descriptor_variables))
        self._frame.descriptors = outer
        hidden = [c.Binder("descriptor", Kind.POINTER) for _ in value.descriptor_variables]
        return c.Lambda(hidden + code.parameters, code.body) if isinstance(code, c.Lambda) else c.Lambda(hidden, code)

    def recursive(self, value: Value, expr: t.Expr, depth: int) -> c.Lambda | c.Delay:
        code = self.named(value, expr, depth)
        assert isinstance(code, c.Lambda)
        return code

    def _function(self, function: t.Function, depth: int) -> c.Lambda:
        """`fun x -> fun y -> e` takes both at once, unless matching `x` can fail or see a change."""
        layers = [function]
        while len(function.cases) == 1:
            [case] = function.cases
            if case.guard or not isinstance(case.body, t.Function) or not self._can_wait(case.pattern):
                break
            function = case.body
            layers.append(function)
        names = [t.plain_name(layer.cases[0].pattern) for layer in layers]
        binders = [
            self.binder(name.name if name else "argument", self._kind(layer.parameter))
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

    def _can_wait(self, pattern: t.Pattern) -> bool:
        return is_irrefutable(pattern)

    def _bind(self, steps: list[Step], first: int, body: Later, depth: int) -> c.Expr:
        if first == len(steps):
            return body(depth)
        frame = steps[first].frame
        lowering = self if frame is self._frame else self.in_frame(frame)
        return lowering.binding(steps[first].binding, lambda inner: self._bind(steps, first + 1, body, inner), depth)

    def binding(self, binding: t.ValueBinding | t.NewException, rest: Later, depth: int) -> c.Expr:
        if isinstance(binding, t.NewException):  # each evaluation makes a new one
            assert binding.constructor.identity is not None
            number = c.Apply(c.Global(_UNIQUE_NUMBER), [c.Const(0)], Kind.INT)
            made = c.Prim(Op.BLOCK, [number, c.Const(binding.shown.encode())], Kind.POINTER, c.EXCEPTION_TAG)
            return c.Let(self._enter(binding.constructor.identity, depth, made), made, rest(depth + 1))
        if not isinstance(binding, t.Bind):
            group = t.named_values(binding)
            self._frame.places.update({value: level for level, (value, _) in enumerate(group, depth)})
            codes = [self.recursive(value, expr, depth + len(group)) for value, expr in group]
            binders = [
                self.binder(value.name, self._kind(value.type), code)
                for (value, _), code in zip(group, codes, strict=True)
            ]
            return c.LetRec(binders, codes, rest(depth + len(group)))
        if name := t.plain_name(binding.pattern):
            code = self.named(name, binding.value, depth)
            return c.Let(self._enter(name, depth, code), code, rest(depth + 1))
        return self._destructure(binding, rest, depth)

    def _destructure(self, binding: t.Bind, rest: Later, depth: int) -> c.Expr:
        if not self.has_thunks:
            binding = part_by_part(binding)
        matcher = self._matcher([Arm(binding.pattern, None, rest)], self._failure(binding.span))
        if binding.is_match and not self.has_thunks and (parts := tuple_parts(binding.value)):
            return self._name_each(parts, self.expr, depth, matcher.of_tuple)
        value = self.expr(binding.value, depth)
        if not t.bound_values(binding.pattern) and is_irrefutable(binding.pattern):
            return c.Seq(value, rest(depth))
        return c.Let(self._subject_binder(binding.value, value), value, matcher.of_value(depth, depth + 1))

    def packed(self, binding: t.Bind, depth: int) -> tuple[c.Expr, list[int]]:
        """A block with the value of each name in the pattern, and the field that each is in."""
        values = t.bound_values(binding.pattern)
        block = t.Primitive(Op.BLOCK, list(map(t.use, values)), Applied(TUPLE, [each.type for each in values]))
        return Lowering._destructure(self, binding, self._later(block), depth), list(range(len(values)))

    def unpacked(self, block: c.Expr, index: int, kind: Kind) -> c.Expr:
        return c.Prim(Op.FIELD, [block], kind, index)

    def _match(self, expr: t.Match, depth: int) -> c.Expr:
        subject = expr.subject
        matcher = self._matcher(self._arms(expr.cases), self._failure(expr.span))
        if expr.handlers:  # which cover the subject, but not the other cases
            label, code = next(self._setting.labels), self.expr(subject, depth)
            tried = c.Try(c.Exit(label, [code]), self._handlers(expr.handlers, depth))
            return c.Catch(label, tried, [self._subject_binder(subject, code)], matcher.of_value(depth, depth + 1))
        if parts := tuple_parts(subject):  # left to right, unlike other tuples
            return self._name_each(parts, self.argument, depth, matcher.of_tuple)
        lower = self.expr if always_demands(expr.cases[0].pattern) else self.argument
        return self._name_each([subject], lower, depth, lambda levels, inner: matcher.of_value(levels[0], inner))

    def _name_each(
        self,
        exprs: list[t.Expr],
        lower: Callable[[t.Expr, int], c.Expr],
        depth: int,
        body: Callable[[list[int], int], c.Expr],
    ) -> c.Expr:
        levels, bound = [], []
        for expr in exprs:
            is_plain = (
                isinstance(expr, t.Variable) and not self._frame.implementation(expr.value)[0].descriptor_variables
            )
            if is_plain and isinstance(expr, t.Variable) and isinstance(level := self._frame.locate(expr.value), int):
                levels.append(level)
            else:
                code = lower(expr, depth)
                bound.append((self._subject_binder(expr, code), code))
                levels.append(depth)
                depth += 1
        result = body(levels, depth)
        for binder, value in reversed(bound):
            result = c.Let(binder, value, result)
        return result

    def _handlers(self, cases: list[t.Case], depth: int) -> c.Expr:
        matcher = self._matcher(self._arms(cases), lambda inner: c.Prim(Op.RAISE, [c.Var(inner - 1 - depth)]))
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
        return lambda _: c.Prim(Op.RAISE, [c.Const(failure_at(self._frame.source, span, "Match_failure"))])

    def _matcher(self, arms: list[Arm], failure: Later) -> MatchLowering:
        # A decision tree may copy a guard, so guards within guards would multiply.
        return MatchLowering(arms, failure, self._frame, self._setting.labels, not self._in_guard, self.has_thunks)

    def _subject_binder(self, expr: t.Expr, code: c.Expr) -> c.Binder:
        return self.binder("subject", self._kind_of(expr), code)

    def _kind_of(self, expr: t.Expr) -> Kind:
        return self._kind(expr.type) if isinstance(expr, t.Variable | t.Apply | t.Primitive) else Kind.UNKNOWN


def _split_arrows(used: Type, declared: Type) -> tuple[list[Type], Type]:
    """The types of a primitive's operands and result here, or as declared where a signature hides them."""
    parameters = []
    while isinstance(declared := resolve(declared), Applied) and declared.head is ARROW:
        _, parameter, used = as_arrow(used) or ("", declared.arguments[0], declared.arguments[1])
        parameters.append(parameter)
        declared = declared.arguments[1]
    return parameters, used


def operate(op: Op | SpecialForm, operands: list[c.Expr], kind: Kind, index: int) -> c.Expr:
    constants = [operand.value for operand in operands if isinstance(operand, c.Const)]
    constant = len(constants) == len(operands)
    match op:
        case SpecialForm.AND:
            return c.if_then_else(operands[0], operands[1], c.Const(0))
        case SpecialForm.OR:
            return c.if_then_else(operands[0], c.Const(1), operands[1])
        case SpecialForm.IDENTITY | SpecialForm.EAGERLY:
            return operands[0]
        case SpecialForm.SEQ:
            return c.Seq(*operands)
        case SpecialForm.DELAY:
            return c.Delay(operands[0], kind)
        case Op.BLOCK if constant:
            return c.Const(c.Block(index, constants))
        case Op.ARRAY if not operands:
            return c.Const(c.Block(0, []))
        case Op.ARRAY if constant and len(operands) > _LONGEST_BUILT_ARRAY:
            original = c.Block(c.FLAT_TAG if isinstance(constants[0], float) else 0, constants)
            return c.Prim(Op.ARRAY_SUB, [c.Const(original), c.Const(0), c.Const(len(operands))], kind)
    assert isinstance(op, Op), f"{op} should have been expanded"
    return c.Prim(op, operands, kind, index)
