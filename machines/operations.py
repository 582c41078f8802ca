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

from mlc.frontend.core.ir import FLAT_TAG, Int64, Nativeint, wrap_int
from mlc.frontend.core.primitives import BINARY_MATH, DIVISION_BY_ZERO, OUT_OF_BOUNDS, THREAD_PRIMITIVES, UNARY_MATH
from mlc.machines.hashing import hash_value
from mlc.machines.log import LogWriter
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


_ON_INT64: dict[str, Callable[[int, int], int]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "xor")},
    "and": operator.and_,
    "or": operator.or_,
    "div": _quotient,
    "mod": _remainder,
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


def operations(arguments: list[str], log: LogWriter) -> dict[str, Operation]:
    """Those primitives that the front end yields, less the ones that take an index."""
    double = ctypes.c_double
    ldexp, strtod = _from_c("ldexp", double, ctypes.c_int), _from_c("strtod", ctypes.c_char_p, ctypes.c_void_p)
    return {
        "add": _add,
        "sub": _subtract,
        "mul": lambda a, b: wrap_int(a * b),
        "div": lambda a, b: wrap_int(_quotient(a, b)),
        "mod": _remainder,
        "land": operator.and_,
        "lor": operator.or_,
        "lxor": operator.xor,
        "lsl": lambda a, b: wrap_int(a << (b & 63)),
        "lsr": lambda a, b: wrap_int((a & ((1 << 63) - 1)) >> (b & 63)),
        "asr": lambda a, b: a >> (b & 63),
        "neg": lambda a: wrap_int(-a),
        "not": operator.not_,
        "fadd": operator.add,
        "fsub": operator.sub,
        "fmul": operator.mul,
        "fdiv": _divide_floats,
        "fneg": operator.neg,
        "fabs": abs,
        "copysign": math.copysign,
        **{name: _from_c(name, double) for name in ("sqrt", *UNARY_MATH.split())},
        **{name: _from_c(name, double, double) for name in BINARY_MATH.split()},
        "fma": _from_c("fma", double, double, double),
        "ldexp": ldexp,
        "float_of_int": float,
        "int_of_float": lambda number: wrap_int(int(number)) if abs(number) < 2.0**63 else 0,
        "float_exponent": lambda number: math.frexp(number)[1],
        "int_eq": _same,
        "int_ne": lambda a, b: not _same(a, b),
        "float_eq": operator.eq,
        "string_eq": operator.eq,
        "value_eq": lambda a, b: a == b if type(a) is int else compare(a, b, False) == 0,
        "value_ne": lambda a, b: a != b if type(a) is int else compare(a, b, False) != 0,
        "value_lt": lambda a, b: a < b if type(a) is type(b) is int else compare(a, b, False) == -1,
        "value_gt": lambda a, b: a > b if type(a) is type(b) is int else compare(a, b, False) == 1,
        "value_le": lambda a, b: a <= b if type(a) is type(b) is int else compare(a, b, False) in (-1, 0),
        "value_ge": lambda a, b: a >= b if type(a) is type(b) is int else compare(a, b, False) in (0, 1),
        "value_compare": lambda a, b: compare(a, b, True),
        "is_int": lambda value: isinstance(value, int),
        "tag": tag_of,
        "size": _size,
        "field_at": operator.getitem,
        "overwrite": lambda target, source: _store(target, slice(None), source),
        "duplicate": list.copy,
        "held_by": lambda function, closure: closure.environment[0] if closure.body is function.body else 0,
        "is_ready_at": lambda block, index: type(settled(block[index])) is not Thunk,
        "address": id,
        "retag": lambda block, tag: _store(block, -1, tag) or block,
        **dict.fromkeys(["opaque", "magic"], lambda value: value),
        "raise": _raise,
        "array": lambda *items: _array(list(items)),
        "array_length": lambda array: len(array) - 1,
        "array_get": _array_get,
        "array_set": _array_set,
        "array_unsafe_get": operator.getitem,
        "array_unsafe_set": _store,
        "array_make": lambda count, item: _array([item] * count),
        "array_sub": lambda array, first, count: _array(array[first : first + count]),
        "array_append": lambda front, back: front[:-1] + back,
        "array_blit": _blit,
        "string_length": len,
        "string_get": _string_get,
        "string_unsafe_get": operator.getitem,
        "bytes_unsafe_set": _store,
        "bytes_create": bytearray,
        "bytes_blit": _blit,
        "bytes_fill": lambda text, first, count, char: _blit(bytes([char]) * count, 0, text, first, count),
        "format_float": _format_float,
        "parse_float": lambda text: strtod(
            bytes(text).replace(b".", locale.localeconv()["decimal_point"].encode()), None
        ),
        "hash": hash_value,
        **{f"int64_{name}": _on_int64(operation) for name, operation in _ON_INT64.items()},
        "int64_eq": operator.eq,
        "nativeint_eq": operator.eq,
        "nativeint_of_int64": lambda number: Nativeint(number.value),
        "int64_of_nativeint": lambda number: Int64(number.value),
        "int64_lsl": lambda a, b: Int64.wrapped(a.value << (b & 63)),
        "int64_lsr": lambda a, b: Int64.wrapped(a.value % (1 << 64) >> (b & 63)),
        "int64_asr": lambda a, b: Int64(a.value >> (b & 63)),
        "int64_of_int": lambda number: Int64(int(number)),
        "int_of_int64": lambda number: wrap_int(number.value),
        "int64_of_float": lambda number: Int64(int(number) if abs(number) < 2.0**63 else -1 << 63),
        "float_of_int64": lambda number: float(number.value),
        "bits_of_float": lambda number: Int64(*struct.unpack("q", struct.pack("d", number))),
        "float_of_bits": lambda bits: struct.unpack("d", struct.pack("q", bits.value))[0],
        "bits_of_single": lambda number: Int64(*struct.unpack("i", bytes(ctypes.c_float(number)))),
        "single_of_bits": lambda bits: struct.unpack("f", struct.pack("I", bits.value % (1 << 32)))[0],
        **system_operations(arguments),
        **log.operations(),
        **dict.fromkeys(THREAD_PRIMITIVES, lambda *_: 0),
    }


def indexed_operation(name: str, index: int) -> Operation | None:
    if name.endswith("block"):
        return lambda *fields: [*fields, index]
    if name.startswith("set_"):
        return lambda block, value: _store(block, index, value)
    return operator.itemgetter(index) if name.endswith("field") else None
