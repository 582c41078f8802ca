"""What lowering does differently in a lazy program: it writes out each `delay` and each `force`.

    fun g x -> g (x + 1)   becomes   fun g x -> (force g) (delay (force x + 1))

The code for an expression gives a value that is no thunk. The code for an argument evaluates nothing, except in the
library's imperative modules, which pass by value. No record of floats is unboxed, since its fields may be thunks.
"""

from __future__ import annotations

from mlc.frontend.base.source import Evaluation
from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import UNFLATTENED, Op, SpecialForm
from mlc.frontend.lowering.defunctorise import Frame
from mlc.frontend.lowering.expressions import Lowering, Setting, operate
from mlc.frontend.lowering.matches import Later
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import head_of
from mlc.frontend.typesystem.types import UNIT, Type, Value

_READS_THUNK = (Op.FIELD, Op.PAYLOAD_FIELD, Op.FIELD_AT)
# These look inside their operands, so the library has a version of each that forces the thunks which it meets.
_FORCING = {
    Op.HASH: "Forcing.hash",
    Op.VALUE_EQ: "Forcing.value_eq",
    Op.VALUE_NE: "Forcing.value_ne",
    Op.VALUE_LT: "Forcing.value_lt",
    Op.VALUE_LE: "Forcing.value_le",
    Op.VALUE_GT: "Forcing.value_gt",
    Op.VALUE_GE: "Forcing.value_ge",
    Op.VALUE_COMPARE: "Forcing.value_compare",
}
_EXCEPTION_HEADING = 2  # the fields that matching reads without forcing them


def lowering_for(frame: Frame, setting: Setting, in_guard: bool = False) -> Lowering:
    evaluation = frame.source.evaluation if setting.is_lazy else Evaluation.RAW
    return {Evaluation.RAW: Lowering, Evaluation.EAGER: _Eager, Evaluation.LAZY: _Lazy}[evaluation](
        frame, setting, in_guard
    )


class _Eager(Lowering):
    has_thunks = True

    def in_frame(self, frame: Frame) -> Lowering:
        return lowering_for(frame, self._setting, self._in_guard)

    def _demanded(self, code: c.Expr, kind: Kind) -> c.Expr:
        return c.Prim(Op.FORCE, [code], kind)

    def _function(self, function: t.Function, depth: int) -> c.Lambda:
        """Like a primitive, it demands its arguments from left to right."""
        code = super()._function(function, depth)
        for index, parameter in enumerate(reversed(code.parameters)):
            code.body = c.Seq(self._demanded(c.Var(index), parameter.kind), code.body)
        return code

    def _primitive(self, expr: t.Primitive, depth: int, types: list[Type] | None = None) -> c.Expr:
        if isinstance(expr.op, SpecialForm):
            lowering = _Eager(self._frame, self._setting, self._in_guard) if expr.op is SpecialForm.EAGERLY else self
            return Lowering._primitive(lowering, expr, depth)
        op, kind = UNFLATTENED.get(expr.op, expr.op), self._kind(expr.type)
        if op is Op.BLOCK:
            return operate(op, self._fields(expr, depth), kind, _tag_of(expr))
        named: list[tuple[c.Binder, c.Expr]] = []
        operands = self._operands(expr, named, depth)
        if op in _READS_THUNK:
            code = self._demanded(c.Prim(op, operands, Kind.UNKNOWN, expr.index), kind)
        elif op in _FORCING and self._has_parts(operands, types or []):
            code = c.Apply(c.Global(_FORCING[op]), operands, kind)
        else:
            code = operate(op, operands, kind, _tag_of(expr) if op is Op.MUTABLE_BLOCK else expr.index)
        for binder, value in reversed(named):
            code = c.Let(binder, value, code)
        return code

    def _fields(self, block: t.Primitive, depth: int) -> list[c.Expr]:
        first = _EXCEPTION_HEADING if block.index == c.EXCEPTION_TAG else 0
        raw = Lowering(self._frame, self._setting)
        return [(raw if i < first else self).argument(each, depth) for i, each in enumerate(block.operands)]

    def _operands(self, expr: t.Primitive, named: list[tuple[c.Binder, c.Expr]], depth: int) -> list[c.Expr]:
        """Any that it adds to `named` are evaluated first, in that order."""
        return self._all(expr.operands, depth)

    def _has_parts(self, operands: list[c.Expr], types: list[Type]) -> bool:
        """Whether comparing or hashing might meet a thunk."""
        is_constant = any(isinstance(each, c.Const) and isinstance(each.value, int) for each in operands)
        return self._kind(types[-1]) not in c.SCALARS and not (is_constant and len(operands) == 2)


class _Lazy(_Eager):
    def argument(self, expr: t.Expr, depth: int) -> c.Expr:
        return _delayed(self.expr(expr, depth), self._kind_of(expr))

    def recursive(self, value: Value, expr: t.Expr, depth: int) -> c.Lambda | c.Delay:
        code = self.named(value, expr, depth) if value.descriptor_variables else self.expr(expr, depth)
        return code if isinstance(code, c.Lambda) else c.Delay(code, self._kind(value.type))

    def _function(self, function: t.Function, depth: int) -> c.Lambda:
        return Lowering._function(self, function, depth)

    def _can_wait(self, pattern: t.Pattern) -> bool:
        return True

    def _operands(self, expr: t.Primitive, named: list[tuple[c.Binder, c.Expr]], depth: int) -> list[c.Expr]:
        record = head_of(expr.type) if expr.op is Op.MUTABLE_BLOCK else None
        immutable = {each.index for each in (record and record.fields) or () if not each.mutable}
        demanded = [i for i, each in enumerate(expr.operands) if i not in immutable and not isinstance(each, t.Literal)]
        levels = {}
        for position in demanded[:-1]:
            operand, levels[position] = expr.operands[position], depth + len(named)
            named.append((c.Binder("operand", self._kind_of(operand)), self.expr(operand, levels[position])))
        depth += len(named)
        return [
            c.Var(depth - 1 - levels[i])
            if i in levels
            else (self.argument if i in immutable else self.expr)(each, depth)
            for i, each in enumerate(expr.operands)
        ]

    def _destructure(self, binding: t.Bind, rest: Later, depth: int) -> c.Expr:
        pattern, values = binding.pattern, t.bound_values(binding.pattern)
        if pattern is t.ANY or (isinstance(pattern, t.ConstructPattern) and pattern.constructor.result is UNIT):
            return super()._destructure(binding, rest, depth)
        block, indices = self.packed(binding, depth)
        binders = [self._enter(value, level) for level, value in enumerate(values, depth + 1)]
        code = rest(depth + 1 + len(values))
        for position, binder in reversed(list(enumerate(binders))):
            code = c.Let(binder, self.unpacked(c.Var(position), indices[position], binder.kind), code)
        return c.Let(self.binder("pattern", Kind.POINTER, block), block, code)

    def packed(self, binding: t.Bind, depth: int) -> tuple[c.Expr, list[int]]:
        pattern = binding.pattern
        is_tuple = isinstance(pattern, t.ProductPattern) and not pattern.fields
        if is_tuple and all(each is t.ANY or t.plain_name(each) for each in t.subpatterns(pattern)):
            indices = [index for index, each in enumerate(t.subpatterns(pattern)) if each is not t.ANY]
            return self.argument(binding.value, depth), indices
        code, indices = super().packed(binding, depth)
        return c.Delay(code, Kind.POINTER), indices

    def unpacked(self, block: c.Expr, index: int, kind: Kind) -> c.Expr:
        part = c.Prim(Op.FIELD, [self._demanded(block, Kind.POINTER)], Kind.UNKNOWN, index)
        return c.Delay(self._demanded(part, kind), kind)


def _tag_of(block: t.Primitive) -> int:
    return c.BOXED_FLOATS_TAG if block.index == c.FLAT_TAG else block.index


def _delayed(code: c.Expr, kind: Kind) -> c.Expr:
    match code:
        case c.Prim(Op.FORCE, [c.Var() | c.Global() as name]):
            return name
        case c.Const() | c.Lambda() | c.Delay() | c.Prim(Op.BLOCK):
            return code
    return c.Delay(code, kind)
