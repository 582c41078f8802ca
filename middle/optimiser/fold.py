"""What can be done with a primitive at compile time: computing it, or choosing a cheaper one."""

from __future__ import annotations

import operator
import struct
from collections.abc import Callable
from typing import Any

from mlc.frontend.core import ir as core
from mlc.frontend.core.ir import Kind, wrap_int
from mlc.middle.anf.ir import Atom, Prim, Var, is_evaluated, kind_of

Shape = tuple[int, list[Atom]]  # the tag and the fields of an immutable block

_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    **{name: getattr(operator, name) for name in ("eq", "ne", "lt", "le", "gt", "ge")},
    "compare": lambda x, y: (x > y) - (x < y),
}
_ON_INTS: dict[str, Callable[..., int]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg")},
    **{f"int_{name}": relation for name, relation in _RELATIONS.items()},
    "land": operator.and_,
    "lor": operator.or_,
    "lxor": operator.xor,
    "not": operator.not_,
    "lsl": lambda x, y: x << (y & 63),
    "lsr": lambda x, y: x % (1 << 63) >> (y & 63),
    "asr": lambda x, y: x >> (y & 63),
    "div_nonzero": lambda x, y: abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1),
    "mod_nonzero": lambda x, y: abs(x) % abs(y) * (-1 if x < 0 else 1),
}
_ON_FLOATS: dict[str, Callable[..., float | None]] = {
    "fadd": operator.add,
    "fsub": operator.sub,
    "fmul": operator.mul,
    "fdiv": lambda x, y: x / y if y else None,
    "fneg": operator.neg,
    "fabs": abs,
}
_RIGHT_IDENTITY = {"add": 0, "sub": 0, "mul": 1, "div_nonzero": 1, "lor": 0, "lxor": 0, "lsl": 0, "lsr": 0, "asr": 0}
_TAGS = {Kind.FLOAT: core.FLOAT_TAG, Kind.STRING: core.STRING_TAG, Kind.INT64: core.INT64_TAG}
_TAGS[Kind.NATIVEINT] = core.INT64_TAG
_BY_KIND = {("tag", kind): tag for kind, tag in _TAGS.items()} | {("is_int", kind): 0 for kind in _TAGS}
_BY_KIND["is_int", Kind.INT] = 1
_FAMILIES = {Kind.FLOAT: "float", Kind.STRING: "string", Kind.INT64: "int64", Kind.NATIVEINT: "nativeint"}
_ELEMENTS = {Kind.INT_ARRAY: Kind.INT, Kind.FLOAT_ARRAY: Kind.FLOAT, Kind.POINTER_ARRAY: Kind.POINTER}


def shape_of(atom: Atom) -> Shape | None:
    if isinstance(atom, Var):
        origin = atom.origin
        return (origin.index, origin.operands) if isinstance(origin, Prim) and origin.name == "block" else None
    return (atom.tag, list(atom.fields)) if isinstance(atom, core.Block) else None


def specialise(name: str, operands: list[Atom]) -> str:
    if name in ("div", "mod"):
        return f"{name}_nonzero" if isinstance(operands[1], int) and operands[1] else name
    if not name.startswith("value_"):
        return name
    relation = name.removeprefix("value_")
    kinds = [kind_of(operand) for operand in operands]
    # `x = []` is decided by identity, but `x < []` is not.
    if kinds.count(Kind.INT) >= (1 if relation in ("eq", "ne") else 2):
        return f"int_{relation}"
    return f"{_FAMILIES.get(kinds[0]) or _FAMILIES.get(kinds[1]) or 'value'}_{relation}"


def result_kind(name: str, operands: list[Atom]) -> Kind:
    """What the operands tell of it."""
    if name == "force" and isinstance(operands[0], Var):
        return operands[0].eventual
    if name in ("array_get", "array_unsafe_get"):
        return _ELEMENTS.get(kind_of(operands[0]), Kind.UNKNOWN)
    return Kind.UNKNOWN


def evaluate(name: str, operands: list[Atom], index: int) -> Atom | None:
    """The result, if it is known. Code that can never run may have operands of any sort."""
    constants = [operand for operand in operands if isinstance(operand, core.Constant)]
    if len(constants) == len(operands) and (result := _compute(name, constants, index)) is not None:
        return result
    if name == "force":
        return operands[0] if is_evaluated(operands[0]) or shape_of(operands[0]) else None
    if name in _RIGHT_IDENTITY:
        return operands[0] if type(operands[1]) is int and operands[1] == _RIGHT_IDENTITY[name] else None
    if name in ("field", "flat_field", "tag", "is_int"):
        if shape := shape_of(operands[0]):
            tag, fields = shape
            return tag if name == "tag" else 0 if name == "is_int" else fields[index] if index < len(fields) else None
        return _BY_KIND.get((name, kind_of(operands[0])))
    if name == "payload_field" and (shape := shape_of(operands[0])) and shape[0] != core.EXCEPTION_TAG:
        return shape[1][index] if index < len(shape[1]) else None
    if name in ("int_eq", "int_ne"):
        left, right = operands
        if left is right:
            return int(name == "int_eq")
        if (isinstance(left, int) and shape_of(right)) or (isinstance(right, int) and shape_of(left)):
            return int(name == "int_ne")
    return None


def _compute(name: str, operands: list[core.Constant], index: int) -> Atom | None:
    sorts = {type(operand) for operand in operands}
    if name == "block":
        return core.Block(index, operands)
    if sorts == {int} and name in _ON_INTS:
        return wrap_int(_ON_INTS[name](*operands))
    if sorts == {float} and name in _ON_FLOATS:
        return _ON_FLOATS[name](*operands)
    match name.partition("_"), operands:
        case ("string", _, relation), [bytes(), bytes()] if relation in _RELATIONS:
            return int(_RELATIONS[relation](*operands))
        case ("float", _, relation), [float(), float()] if relation in _RELATIONS and relation != "compare":
            return int(_RELATIONS[relation](*operands))
        case ("float", _, "of_int"), [int(number)]:
            return float(number)
        case ("float", _, "of_bits"), [core.Int64(bits)]:
            return float(struct.unpack("d", struct.pack("q", bits))[0])
        case ("string", _, "length"), [bytes(text)]:
            return len(text)
    return None
