"""How the interpreters call a C function (see frontend/core/c_functions.py), which is through ctypes."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from typing import Any

from mlc.frontend.core.c_functions import BIGARRAY_ADDRESS, FAILURES, NARROW, CType, Prototype
from mlc.frontend.core.c_libraries import address_of
from mlc.frontend.core.ir import Int64, Nativeint, wrap_int
from mlc.machines.values import Value


def _address_of_text(text: bytes | bytearray) -> object:
    """Python too keeps a NUL after the last byte."""
    return text if isinstance(text, bytes) else (ctypes.c_char * len(text)).from_buffer(text)


# Each has the type that ctypes is told, and what makes a value into one.
_ARGUMENTS: dict[CType, tuple[Any, Callable[[Value], object]]] = {
    CType.VOID: (ctypes.c_int64, int),
    CType.LONG: (ctypes.c_int64, int),
    CType.INT32: (ctypes.c_int64, lambda number: number.value >> 32),
    CType.INT64: (ctypes.c_int64, lambda number: number.value),
    CType.NATIVEINT: (ctypes.c_int64, lambda number: number.value),
    CType.DOUBLE: (ctypes.c_double, float),
    CType.STRING: (ctypes.c_void_p, _address_of_text),
    CType.BYTES: (ctypes.c_void_p, _address_of_text),
    CType.DOUBLES: (ctypes.c_void_p, lambda block: (ctypes.c_double * (len(block) - 1))(*block[:-1])),
    CType.BIGARRAY: (ctypes.c_int64, lambda array: array[BIGARRAY_ADDRESS]),
}
_RESULTS: dict[CType, Callable[[Any], Value]] = {
    CType.VOID: lambda _: 0,
    CType.INT32: lambda number: Int64(number << 32),
    CType.INT64: Int64,
    CType.NATIVEINT: Nativeint,
    CType.DOUBLE: float,
}


def c_operation(prototype: Prototype) -> Callable[..., Value]:
    parameters, result = prototype.parameters, prototype.result
    returned = ctypes.c_int if result in NARROW else ctypes.c_double if result is CType.DOUBLE else ctypes.c_int64
    signature = ctypes.CFUNCTYPE(returned, *[_ARGUMENTS[each][0] for each in parameters], use_errno=True)
    address = address_of(prototype.symbol, prototype.library)
    assert address, f"the C library has no `{prototype.symbol}`"
    function = signature(address)

    def call(*operands: Value) -> Value:
        arguments: list[Any] = [_ARGUMENTS[each][1](value) for each, value in zip(parameters, operands, strict=True)]
        ctypes.set_errno(0)
        outcome = function(*arguments)
        for parameter, operand, argument in zip(parameters, operands, arguments, strict=True):
            if parameter is CType.DOUBLES:  # it was a copy
                operand[:-1] = argument
        return -ctypes.get_errno() if outcome == FAILURES.get(result) else _RESULTS.get(result, wrap_int)(outcome)

    return call
