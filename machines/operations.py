"""What each primitive does in the interpreter."""

from __future__ import annotations

import ctypes
import locale
import math
import operator
import struct
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from mlc.frontend.core.c_functions import CFunction
from mlc.frontend.core.exceptions import DIVISION_BY_ZERO, OUT_OF_BOUNDS
from mlc.frontend.core.ir import FLAT_TAG, Int64, Nativeint, wrap_int
from mlc.frontend.core.primitives import BLOCK_BUILDERS, C_MATH, FIELD_READS, FIELD_WRITES, PRIMITIVES, RETYPINGS, Op
from mlc.machines.bigarrays import bigarray_operations
from mlc.machines.c_calls import c_operation
from mlc.machines.hashing import hash_value
from mlc.machines.lifetimes import Lifetimes
from mlc.machines.log import LogWriter
from mlc.machines.pending_actions import pending
from mlc.machines.system import system_operations
from mlc.machines.values import Raised, Thunk, Value, compare, settled, tag_of, value_of

Operation = Callable[..., Value]

_MIN_INT, _MAX_INT = -(1 << 62), (1 << 62) - 1
_INVALID = math.inf - math.inf  # the processor's own nan, whose sign shows when it is printed


def _add(a: int, b: int) -> int:
    return total if _MIN_INT <= (total := a + b) <= _MAX_INT else wrap_int(total)


def _subtract(a: int, b: int) -> int:
    return rest if _MIN_INT <= (rest := a - b) <= _MAX_INT else wrap_int(rest)


def _quotient(a: int, b: int) -> int:
    if b == 0:
        raise Raised(value_of(DIVISION_BY_ZERO))
    return abs(a) // abs(b) if (a < 0) == (b < 0) else -(abs(a) // abs(b))


def _remainder(a: int, b: int) -> int:
    return a % b if a >= 0 and b > 0 else a - b * _quotient(a, b)


_ON_INT64: dict[Op, Callable[[int, int], int]] = {
    Op.INT64_ADD: operator.add,
    Op.INT64_SUB: operator.sub,
    Op.INT64_MUL: operator.mul,
    Op.INT64_DIV: _quotient,
    Op.INT64_MOD: _remainder,
    Op.INT64_AND: operator.and_,
    Op.INT64_OR: operator.or_,
    Op.INT64_XOR: operator.xor,
}


def _on_int64(operation: Callable[[int, int], int]) -> Operation:
    return lambda a, b: Int64.wrapped(operation(a.value, b.value))


def _divide_floats(a: float, b: float) -> float:
    if b != 0:
        return a / b
    return a if a != a else _INVALID if a == 0 else math.copysign(math.inf, a) * math.copysign(1, b)


def _same(a: Value, b: Value) -> bool:
    return a is b or (isinstance(a, int) and a == b)


def _size(block: Value) -> int:
    if isinstance(block, Int64):
        return 2 if isinstance(block, Nativeint) else 1
    return len(block) - 1


def _raise(exception: Value) -> None:
    raise Raised(exception)


def _check_bound(index: int, count: int) -> int:
    if not 0 <= index < count:
        raise Raised(value_of(OUT_OF_BOUNDS))
    return 0


def _array_get(array: list[Value], index: int) -> Value:
    if not 0 <= index < len(array) - 1:
        raise Raised(value_of(OUT_OF_BOUNDS))
    return array[index]


def _array_set(array: list[Value], index: int, value: Value) -> int:
    _array_get(array, index)
    array[index] = value
    return 0


def _string_get(text: bytes, index: int) -> int:
    if not 0 <= index < len(text):
        raise Raised(value_of(OUT_OF_BOUNDS))
    return text[index]


def _store(target: Any, where: int | slice, value: Value) -> int:
    target[where] = value
    return 0


def _blit(source: Any, first: int, target: Any, position: int, count: int) -> int:
    return _store(target, slice(position, position + count), source[first : first + count])


def _array(items: list[Value]) -> list[Value]:
    items.append(FLAT_TAG if items and isinstance(items[0], float) else 0)
    return items


@cache
def _c_library(name: str) -> ctypes.CDLL:
    if sys.platform == "win32":
        return ctypes.CDLL("ucrtbase")
    itself = ctypes.CDLL(None)
    if hasattr(itself, name):
        return itself
    from ctypes.util import find_library

    return ctypes.CDLL(find_library("m"))


def _from_c(name: str, *parameters: Any) -> Operation:
    """Python's own `math` raises where C gives nan or infinity, and rounds `hypot` differently."""
    function = getattr(_c_library(name), name)
    function.argtypes, function.restype = parameters, ctypes.c_double
    return lambda *operands: function(*operands)


def _format_float(buffer: bytearray, letter: int, precision: int, number: float) -> int:
    if number != number:
        text = "-nan" if math.copysign(1, number) < 0 else "nan"
    elif letter == ord("a"):
        text = _hexadecimal(number, precision)
    else:
        text = f"{number:.{precision}{chr(letter)}}"
    if len(text) < len(buffer):
        buffer[: len(text)] = (text.upper() if chr(letter).isupper() else text).encode()
    return len(text)


def _hexadecimal(number: float, precision: int) -> str:
    mantissa, exponent = abs(number).hex()[2:].split("p")
    lead, fraction = mantissa.split(".")
    fraction = fraction.rstrip("0")
    if 0 <= precision < len(fraction):
        rounded = round(int(lead + fraction, 16) / 16 ** (len(fraction) - precision))
        digits = f"{rounded:0{precision + 1}x}"
        lead, fraction = digits[0], digits[1:]
    fraction = fraction.ljust(precision, "0")
    return f"{'-' if math.copysign(1, number) < 0 else ''}0x{lead}{'.' if fraction else ''}{fraction}p{exponent}"


def operations(arguments: list[str], log: LogWriter) -> dict[Op, Operation]:
    """Those primitives that the front end yields, less the ones that take an index."""
    double = ctypes.c_double
    ldexp, strtod = _from_c("ldexp", double, ctypes.c_int), _from_c("strtod", ctypes.c_char_p, ctypes.c_void_p)
    return {
        Op.ADD: _add,
        Op.SUB: _subtract,
        Op.MUL: lambda a, b: wrap_int(a * b),
        Op.DIV: lambda a, b: wrap_int(_quotient(a, b)),
        Op.MOD: _remainder,
        Op.LAND: operator.and_,
        Op.LOR: operator.or_,
        Op.LXOR: operator.xor,
        Op.LSL: lambda a, b: wrap_int(a << (b & 63)),
        Op.LSR: lambda a, b: wrap_int((a & ((1 << 63) - 1)) >> (b & 63)),
        Op.ASR: lambda a, b: a >> (b & 63),
        Op.NEG: lambda a: wrap_int(-a),
        Op.NOT: operator.not_,
        Op.FADD: operator.add,
        Op.FSUB: operator.sub,
        Op.FMUL: operator.mul,
        Op.FDIV: _divide_floats,
        Op.FNEG: operator.neg,
        Op.FABS: abs,
        Op.COPYSIGN: math.copysign,
        **{op: _from_c(op.text, *[double for _ in op.operands or ()]) for op in C_MATH},
        Op.LDEXP: ldexp,
        Op.FLOAT_OF_INT: float,
        Op.INT_OF_FLOAT: lambda number: wrap_int(int(number)) if abs(number) < 2.0**63 else 0,
        Op.FLOAT_EXPONENT: lambda number: math.frexp(number)[1],
        Op.INT_EQ: _same,
        Op.INT_NE: lambda a, b: not _same(a, b),
        Op.FLOAT_EQ: operator.eq,
        Op.STRING_EQ: operator.eq,
        Op.VALUE_EQ: lambda a, b: a == b if type(a) is type(b) is int else compare(a, b, False) == 0,
        Op.VALUE_NE: lambda a, b: a != b if type(a) is type(b) is int else compare(a, b, False) != 0,
        Op.VALUE_LT: lambda a, b: a < b if type(a) is type(b) is int else compare(a, b, False) == -1,
        Op.VALUE_GT: lambda a, b: a > b if type(a) is type(b) is int else compare(a, b, False) == 1,
        Op.VALUE_LE: lambda a, b: a <= b if type(a) is type(b) is int else compare(a, b, False) in (-1, 0),
        Op.VALUE_GE: lambda a, b: a >= b if type(a) is type(b) is int else compare(a, b, False) in (0, 1),
        Op.VALUE_COMPARE: lambda a, b: compare(a, b, True),
        Op.IS_INT: lambda value: isinstance(value, int),
        Op.TAG: tag_of,
        Op.SIZE: _size,
        Op.FIELD_AT: operator.getitem,
        Op.SET_FIELD_AT: _store,
        Op.PATCH_FIELD: lambda block, index, value: not _store(block, index, value),
        Op.OVERWRITE: lambda target, source: _store(target, slice(None), source),
        Op.DUPLICATE: list.copy,
        Op.HELD_BY: lambda function, closure: closure.environment[0] if closure.body is function.body else 0,
        Op.IS_READY_AT: lambda block, index: type(settled(block[index])) is not Thunk,
        Op.ADDRESS: id,
        Op.RETAG: lambda block, tag: _store(block, -1, tag) or block,
        **dict.fromkeys([Op.OPAQUE, *RETYPINGS], lambda value: value),
        Op.RAISE: _raise,
        Op.ON_PENDING: pending.install,
        Op.RUN_PENDING: lambda _: pending.poll(),
        Op.ARRAY: lambda *items: _array(list(items)),
        Op.ARRAY_LENGTH: lambda array: len(array) - 1,
        Op.ARRAY_GET: _array_get,
        Op.ARRAY_SET: _array_set,
        Op.ARRAY_UNSAFE_GET: operator.getitem,
        Op.ARRAY_UNSAFE_SET: _store,
        Op.ARRAY_MAKE: lambda count, item: _array([item] * count),
        Op.ARRAY_SUB: lambda array, first, count: _array(array[first : first + count]),
        Op.ARRAY_APPEND: lambda front, back: front[:-1] + back,
        Op.ARRAY_BLIT: _blit,
        Op.STRING_LENGTH: len,
        Op.STRING_GET: _string_get,
        Op.STRING_UNSAFE_GET: operator.getitem,
        Op.BYTES_UNSAFE_SET: _store,
        Op.BYTES_CREATE: bytearray,
        Op.BYTES_BLIT: _blit,
        Op.BYTES_FILL: lambda text, first, count, char: _blit(bytes([char]) * count, 0, text, first, count),
        Op.FORMAT_FLOAT: _format_float,
        Op.PARSE_FLOAT: lambda text: strtod(
            bytes(text).replace(b".", locale.localeconv()["decimal_point"].encode()), None
        ),
        Op.HASH: hash_value,
        **{op: _on_int64(operation) for op, operation in _ON_INT64.items()},
        Op.INT64_EQ: operator.eq,
        Op.NATIVEINT_EQ: operator.eq,
        Op.NATIVEINT_OF_INT64: lambda number: Nativeint(number.value),
        Op.INT64_OF_NATIVEINT: lambda number: Int64(number.value),
        Op.INT64_LSL: lambda a, b: Int64.wrapped(a.value << (b & 63)),
        Op.INT64_LSR: lambda a, b: Int64.wrapped(a.value % (1 << 64) >> (b & 63)),
        Op.INT64_ASR: lambda a, b: Int64(a.value >> (b & 63)),
        Op.INT64_OF_INT: lambda number: Int64(int(number)),
        Op.INT_OF_INT64: lambda number: wrap_int(number.value),
        Op.INT64_OF_FLOAT: lambda number: Int64(int(number) if abs(number) < 2.0**63 else -1 << 63),
        Op.FLOAT_OF_INT64: lambda number: float(number.value),
        Op.BITS_OF_FLOAT: lambda number: Int64(*struct.unpack("q", struct.pack("d", number))),
        Op.FLOAT_OF_BITS: lambda bits: struct.unpack("d", struct.pack("q", bits.value))[0],
        Op.BITS_OF_SINGLE: lambda number: Int64(*struct.unpack("i", bytes(ctypes.c_float(number)))),
        Op.SINGLE_OF_BITS: lambda bits: struct.unpack("f", struct.pack("I", bits.value % (1 << 32)))[0],
        **system_operations(arguments),
        Op.CHECK_BOUND: _check_bound,
        **bigarray_operations(),
        **Lifetimes().operations(),
        **log.operations(),
        **{op: lambda *_: 0 for op in PRIMITIVES.values() if op.needs_threads},
    }


def indexed_operation(op: Op, index: int) -> Operation | None:
    if isinstance(op, CFunction):
        return c_operation(op.prototype)
    if op in BLOCK_BUILDERS:
        return lambda *fields: [*fields, index]
    if op in FIELD_WRITES:
        return lambda block, value: _store(block, index, value)
    return operator.itemgetter(index) if op in FIELD_READS else None
