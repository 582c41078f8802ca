"""Bigarrays in the interpreters: laid out as in runtime/base/bigarray_layout.py, with their elements in C's memory."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from mlc.frontend.core.ir import BIGARRAY_TAG, Int64
from mlc.frontend.core.primitives import Op
from mlc.runtime.base import bigarray_layout as layout
from mlc.runtime.base.layout import FIELDS, WORD

_KIND, _LAYOUT, _DIMENSIONS = ((each - FIELDS) // WORD for each in (layout.KIND, layout.LAYOUT, layout.DIMENSIONS))
_FORMATS = "fdbBhHiqqqfdB"  # of each kind's numbers, as `struct` has them


class _Storage(list[Any]):
    """Python's own count of references tells when it is dead."""

    memory: Any = None

    def __del__(self) -> None:
        start, length, is_mapped, _ = self
        if is_mapped:
            _munmap()(ctypes.c_void_p(start), ctypes.c_size_t(length))


@cache
def _munmap() -> Any:
    return ctypes.CDLL(None).munmap


def _new_storage(length: int) -> _Storage:
    memory = ctypes.create_string_buffer(length)
    storage = _Storage([ctypes.addressof(memory), length, False, BIGARRAY_TAG])
    storage.memory = memory
    return storage


def _loading(type_: Any) -> Callable[..., Any]:
    size = ctypes.sizeof(type_)
    return lambda view, index: type_.from_address(view[0] + index * size).value


def _storing(type_: Any) -> Callable[..., int]:
    def store(view: list[Any], index: int, number: float) -> int:
        type_.from_address(view[0] + index * ctypes.sizeof(type_)).value = number
        return 0

    return store


def _blit(source: list[Any], first: int, target: list[Any], position: int, count: int) -> int:
    ctypes.memmove(target[0] + position, source[0] + first, count)
    return 0


def bigarray_operations() -> dict[Op, Callable[..., Any]]:
    load_int64, store_int64 = _loading(ctypes.c_int64), _storing(ctypes.c_int64)
    return {
        Op.NEW_STORAGE: _new_storage,
        Op.MAPPED_STORAGE: lambda start, length: _Storage([start, length, True, BIGARRAY_TAG]),
        Op.LOAD_INT8: _loading(ctypes.c_int8),
        Op.LOAD_UINT8: _loading(ctypes.c_uint8),
        Op.LOAD_INT16: _loading(ctypes.c_int16),
        Op.LOAD_UINT16: _loading(ctypes.c_uint16),
        Op.LOAD_INT32: _loading(ctypes.c_int32),
        Op.LOAD_INT64: lambda view, index: Int64(load_int64(view, index)),
        Op.LOAD_FLOAT32: _loading(ctypes.c_float),
        Op.LOAD_FLOAT64: _loading(ctypes.c_double),
        Op.STORE_INT8: _storing(ctypes.c_int8),
        Op.STORE_INT16: _storing(ctypes.c_int16),
        Op.STORE_INT32: _storing(ctypes.c_int32),
        Op.STORE_INT64: lambda view, index, number: store_int64(view, index, number.value),
        Op.STORE_FLOAT32: _storing(ctypes.c_float),
        Op.STORE_FLOAT64: _storing(ctypes.c_double),
        Op.VIEW_BLIT: _blit,
    }


def kind_of(view: list[Any]) -> int:
    return int(view[_KIND])


def shape_of(view: list[Any]) -> list[int]:
    """What decides the order of two bigarrays before their elements do."""
    dimensions = view[_DIMENSIONS][:-1]
    return [-view[_LAYOUT], -view[_KIND], -len(dimensions), *dimensions]


def bytes_of(view: list[Any]) -> memoryview:
    length = layout.NUMBER_BYTES[view[_KIND]] << layout.is_complex(view[_KIND])
    for dimension in view[_DIMENSIONS][:-1]:
        length *= dimension
    return memoryview((ctypes.c_char * length).from_address(view[0])).cast("B") if length else memoryview(b"")


def numbers_of(view: list[Any]) -> Sequence[Any]:
    format_: Any = _FORMATS[view[_KIND]]
    numbers: Sequence[Any] = bytes_of(view).cast(format_) if bytes_of(view) else ()
    return numbers
