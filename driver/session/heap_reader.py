"""Reads the live heap from Python. A pointer is good only until Mini-ML code next runs."""

from __future__ import annotations

import ctypes

from mlc.runtime.base.layout import EVALUATED_TAG, FIELDS, SIZE_SHIFT, THUNK_BIT, WORD, is_thunk, tag_in


def is_block(value: int) -> bool:
    return value & 1 == 1


def _word(address: int) -> int:
    return ctypes.c_int64.from_address(address).value


def tag(block: int) -> int:
    return tag_in(_word(block - 1))


def size(block: int) -> int:
    return _word(block - 1) >> SIZE_SHIFT


def field(block: int, index: int) -> int:
    return _word(block + FIELDS + index * WORD)


def fields(block: int) -> list[int]:
    return (ctypes.c_int64 * size(block)).from_address(block + FIELDS)[:]


def float_field(block: int, index: int = 0) -> float:
    return ctypes.c_double.from_address(block + FIELDS + index * WORD).value


def float_fields(block: int) -> list[float]:
    return (ctypes.c_double * size(block)).from_address(block + FIELDS)[:]


def text(block: int, longest: int | None = None) -> bytes:
    return ctypes.string_at(block + FIELDS, size(block) if longest is None else min(size(block), longest))


def exception_name(exception: int) -> str:
    return text(field(exception, 1)).decode("latin-1")


def settled(value: int) -> int:
    """The value, if it is an evaluated thunk."""
    is_evaluated = is_thunk(value) and tag(value - THUNK_BIT) == EVALUATED_TAG
    return field(value - THUNK_BIT, 0) if is_evaluated else value


def contents_of_lazy(block: int) -> int:
    """One that `observe` made has the original as its second field."""
    while size(block) > 1:
        block = field(block, 1)
    return settled(field(block, 0))
