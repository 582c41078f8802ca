"""What each primitive does in the interpreter."""

from __future__ import annotations

import ctypes
import math
import operator
import os
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from mlc.frontend.core import wrap_int
from mlc.frontend.primitives import BINARY_MATH, DIVISION_BY_ZERO, OUT_OF_BOUNDS, UNARY_MATH
from mlc.machines.values import Raised, Value, compare, tag_of, value_of

Operation = Callable[..., Value]

_MIN_INT, _MAX_INT = -(1 << 62), (1 << 62) - 1
_INVALID = math.inf - math.inf  # the processor's own nan, whose sign shows when it is printed


class Exited(Exception):
    """Carries the exit status."""


def _add(a: int, b: int) -> int:
    return total if _MIN_INT <= (total := a + b) <= _MAX_INT else wrap_int(total)


def _subtract(a: int, b: int) -> int:
    return rest if _MIN_INT <= (rest := a - b) <= _MAX_INT else wrap_int(rest)


def _divide(a: int, b: int) -> int:
    if b == 0:
        raise Raised(value_of(DIVISION_BY_ZERO))
    return wrap_int(abs(a) // abs(b) if (a < 0) == (b < 0) else -(abs(a) // abs(b)))


def _remainder(a: int, b: int) -> int:
    return a % b if a >= 0 and b > 0 else wrap_int(a - b * _divide(a, b))


def _divide_floats(a: float, b: float) -> float:
    if b != 0:
        return a / b
    return a if a != a else _INVALID if a == 0 else math.copysign(math.inf, a) * math.copysign(1, b)


def _same(a: Value, b: Value) -> bool:
    return a is b or (isinstance(a, int) and a == b)


def _raise(exception: Value) -> None:
    raise Raised(exception)


def _exit(status: int) -> None:
    raise Exited(status & 255)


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


def _array_make(count: int, item: Value) -> list[Value]:
    array = [item] * (count + 1)
    array[-1] = 0
    return array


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
    return f"{'-' * (math.copysign(1, number) < 0)}0x{lead}{'.' * bool(fraction)}{fraction}p{exponent}"


def _system(call: Callable[..., int | None]) -> Operation:
    def attempt(*operands: Value) -> int:
        try:
            return call(*operands) or 0
        except OSError as error:
            return -(error.errno or 1)

    return attempt


def _open(path: bytes, bits: int, permissions: int) -> int:
    names = {0o1: "WRONLY", 0o100: "CREAT", 0o200: "EXCL", 0o1000: "TRUNC", 0o2000: "APPEND", 0o4000: "NONBLOCK"}
    flags = sum(getattr(os, f"O_{name}", 0) for bit, name in names.items() if bits & bit)
    return os.open(bytes(path), flags, permissions)


def _read(descriptor: int, buffer: bytearray, first: int, count: int) -> int:
    data = os.read(descriptor, count)
    buffer[first : first + len(data)] = data
    return len(data)


def operations(arguments: list[str]) -> dict[str, Operation]:
    """Those primitives that the front end yields, less the ones that take an index."""
    double = ctypes.c_double
    ldexp, strtod = _from_c("ldexp", double, ctypes.c_int), _from_c("strtod", ctypes.c_char_p, ctypes.c_void_p)
    return {
        "add": _add,
        "sub": _subtract,
        "mul": lambda a, b: wrap_int(a * b),
        "div": _divide,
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
        "ldexp": lambda number, exponent: ldexp(number, max(-99999, min(exponent, 99999))),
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
        "size": lambda block: len(block) - 1,
        "field_at": operator.getitem,
        "overwrite": lambda target, source: _store(target, slice(None), source),
        "opaque": lambda value: value,
        "raise": _raise,
        "array": lambda *items: [*items, 0],
        "array_length": lambda array: len(array) - 1,
        "array_get": _array_get,
        "array_set": _array_set,
        "array_unsafe_get": operator.getitem,
        "array_unsafe_set": _store,
        "array_make": _array_make,
        "array_sub": lambda array, first, count: [*array[first : first + count], 0],
        "array_append": lambda front, back: [*front[:-1], *back[:-1], 0],
        "array_blit": _blit,
        "string_length": len,
        "string_get": _string_get,
        "string_unsafe_get": operator.getitem,
        "bytes_unsafe_set": _store,
        "bytes_create": bytearray,
        "bytes_blit": _blit,
        "bytes_fill": lambda text, first, count, char: _blit(bytes([char]) * count, 0, text, first, count),
        "format_float": _format_float,
        "parse_float": lambda text: strtod(bytes(text), None),
        "sys_open": _system(_open),
        "sys_close": _system(os.close),
        "sys_read": _system(_read),
        "sys_write": _system(lambda descriptor, text, first, count: os.write(descriptor, text[first : first + count])),
        "sys_seek": _system(os.lseek),
        "sys_exit": _exit,
        "sys_argument_count": lambda _: len(arguments),
        "sys_argument": lambda index: os.fsencode(arguments[index]),
        "sys_error_text": lambda number: os.strerror(number).encode(),
    }


def indexed_operation(name: str, index: int) -> Operation | None:
    if name.endswith("block"):
        return lambda *fields: [*fields, index]
    if name.startswith("set_"):
        return lambda block, value: _store(block, index, value)
    return operator.itemgetter(index) if name.endswith("field") else None
