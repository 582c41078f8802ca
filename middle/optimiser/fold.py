"""Constant folding: computes a primitive at compile time, or chooses a cheaper one. The simplifier calls it.

    add(2, 3)                        =>    5
    p = block/0(x, y); field/1(p)    =>    y
    value_lt(a, b), of two ints      =>    int_lt(a, b)

A division is folded only once its divisor is known not to be zero, so no exception is lost.
"""

from __future__ import annotations

import operator
import struct
from collections.abc import Callable

from mlc.frontend.core import ir as core
from mlc.frontend.core.ir import Kind, wrap_int
from mlc.frontend.core.primitives import ARRAY_READS, COMPARISONS, PROJECTIONS, RELATIONS, Op, Relation
from mlc.middle.anf.ir import Atom, Prim, Var, is_evaluated, kind_of

Shape = tuple[int, list[Atom]]  # the tag and the fields of an immutable block

_ON_INTS: dict[Op, Callable[..., int]] = {
    **{COMPARISONS[Kind.INT, relation]: test for relation, test in RELATIONS.items()},
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.NEG: operator.neg,
    Op.LAND: operator.and_,
    Op.LOR: operator.or_,
    Op.LXOR: operator.xor,
    Op.NOT: operator.not_,
    Op.LSL: lambda x, y: x << (y & 63),
    Op.LSR: lambda x, y: x % (1 << 63) >> (y & 63),
    Op.ASR: lambda x, y: x >> (y & 63),
    Op.DIV_NONZERO: lambda x, y: abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1),
    Op.MOD_NONZERO: lambda x, y: abs(x) % abs(y) * (-1 if x < 0 else 1),
}
_ON_FLOATS: dict[Op, Callable[..., float | None]] = {
    Op.FADD: operator.add,
    Op.FSUB: operator.sub,
    Op.FMUL: operator.mul,
    Op.FDIV: lambda x, y: x / y if y else None,
    Op.FNEG: operator.neg,
    Op.FABS: abs,
}
_RIGHT_IDENTITY = {
    Op.ADD: 0,
    Op.SUB: 0,
    Op.MUL: 1,
    Op.DIV_NONZERO: 1,
    Op.LOR: 0,
    Op.LXOR: 0,
    Op.LSL: 0,
    Op.LSR: 0,
    Op.ASR: 0,
}
_TAGS = {Kind.FLOAT: core.FLOAT_TAG, Kind.STRING: core.STRING_TAG, Kind.INT64: core.INT64_TAG}
_TAGS[Kind.NATIVEINT] = core.INT64_TAG
_BY_KIND = {(Op.TAG, kind): tag for kind, tag in _TAGS.items()} | {(Op.IS_INT, kind): 0 for kind in _TAGS}
_BY_KIND[Op.IS_INT, Kind.INT] = 1
_IDENTITY_TESTS = frozenset([Op.INT_EQ, Op.INT_NE])
_BY_NONZERO = {Op.DIV: Op.DIV_NONZERO, Op.MOD: Op.MOD_NONZERO}
_ELEMENTS = {Kind.INT_ARRAY: Kind.INT, Kind.FLOAT_ARRAY: Kind.FLOAT, Kind.POINTER_ARRAY: Kind.POINTER}


def shape_of(atom: Atom) -> Shape | None:
    if isinstance(atom, Var):
        origin = atom.origin
        return (origin.index, origin.operands) if isinstance(origin, Prim) and origin.op is Op.BLOCK else None
    return (atom.tag, list(atom.fields)) if isinstance(atom, core.Block) else None


def specialise(op: Op, operands: list[Atom]) -> Op:
    if op in _BY_NONZERO:
        return _BY_NONZERO[op] if isinstance(operands[1], int) and operands[1] else op
    if op.compares is None or op.compares[0] is not Kind.UNKNOWN:
        return op
    relation = op.compares[1]
    kinds = [kind_of(operand) for operand in operands]
    # `x = []` is decided by identity, but `x < []` is not.
    if kinds.count(Kind.INT) >= (1 if relation in (Relation.EQ, Relation.NE) else 2):
        return COMPARISONS[Kind.INT, relation]
    for kind in kinds:
        if kind in core.BOXED_NUMBERS or kind is Kind.STRING:
            return COMPARISONS[kind, relation]
    return op


def result_kind(op: Op, operands: list[Atom]) -> Kind:
    """What the operands tell of it."""
    if op is Op.FORCE and isinstance(operands[0], Var):
        return operands[0].eventual
    if op in ARRAY_READS:
        return _ELEMENTS.get(kind_of(operands[0]), Kind.UNKNOWN)
    return Kind.UNKNOWN


def evaluate(op: Op, operands: list[Atom], index: int) -> Atom | None:
    """The result, if it is known. Code that can never run may have operands of any sort."""
    constants = [operand for operand in operands if isinstance(operand, core.Constant)]
    if len(constants) == len(operands) and (result := _compute(op, constants, index)) is not None:
        return result
    if op is Op.FORCE:
        return operands[0] if is_evaluated(operands[0]) or shape_of(operands[0]) else None
    if op in _RIGHT_IDENTITY:
        return operands[0] if type(operands[1]) is int and operands[1] == _RIGHT_IDENTITY[op] else None
    if op in PROJECTIONS:
        if shape := shape_of(operands[0]):
            tag, fields = shape
            return tag if op is Op.TAG else 0 if op is Op.IS_INT else fields[index] if index < len(fields) else None
        return _BY_KIND.get((op, kind_of(operands[0])))
    if op is Op.PAYLOAD_FIELD and (shape := shape_of(operands[0])) and shape[0] != core.EXCEPTION_TAG:
        return shape[1][index] if index < len(shape[1]) else None
    if op in _IDENTITY_TESTS:
        left, right = operands
        if left is right:
            return int(op is Op.INT_EQ)
        if (isinstance(left, int) and shape_of(right)) or (isinstance(right, int) and shape_of(left)):
            return int(op is Op.INT_NE)
    return None


def _compute(op: Op, operands: list[core.Constant], index: int) -> Atom | None:
    sorts = {type(operand) for operand in operands}
    if op is Op.BLOCK:
        return core.Block(index, operands)
    if sorts == {int} and op in _ON_INTS:
        return wrap_int(_ON_INTS[op](*operands))
    if sorts == {float} and op in _ON_FLOATS:
        return _ON_FLOATS[op](*operands)
    if op.compares:
        kind, relation = op.compares
        on_floats = kind is Kind.FLOAT and sorts == {float} and relation is not Relation.COMPARE
        on_strings = kind is Kind.STRING and sorts == {bytes}
        return int(RELATIONS[relation](*operands)) if on_floats or on_strings else None
    match op, operands:
        case Op.FLOAT_OF_INT, [int(number)]:
            return float(number)
        case Op.FLOAT_OF_BITS, [core.Int64(bits)]:
            return float(struct.unpack("d", struct.pack("q", bits))[0])
        case Op.STRING_LENGTH, [bytes(text)]:
            return len(text)
    return None
