"""The interpreter's structural hash. runtime/primitives/hashing.py is the native one, and says what both compute."""

from __future__ import annotations

import struct

from mlc.frontend.core.ir import (
    BIGARRAY_TAG,
    BOXED_FLOATS_TAG,
    CELL_TAG,
    FLAT_TAG,
    KEYED_TAG,
    LAZY_TAG,
    WEAK_TAG,
    Int64,
    Nativeint,
)
from mlc.machines.bigarrays import bytes_of, kind_of, numbers_of
from mlc.machines.values import Closure, Thunk, Value, contents_of_lazy, settled
from mlc.runtime.base import bigarray_layout

_LOW = 0xFFFFFFFF
_MOST_QUEUED = 256
_SINGLE_NAN = 0x7F800001
_NAN_WORDS = (1, 0x7FF00000)


def _rotated(word: int, places: int) -> int:
    word &= _LOW
    return word << places | word >> 32 - places


def _mix(mixed: int, *words: int) -> int:
    for word in words:
        mixed = _rotated(mixed ^ _rotated(word * 0xCC9E2D51, 15) * 0x1B873593, 13) * 5 + 0xE6546B64
    return mixed


def _mix_scalar(mixed: int, value: Value) -> int:
    if isinstance(value, int):
        return _mix(mixed, 2 * value + 1 ^ value >> 31 ^ value >> 62)
    if isinstance(value, Nativeint):
        return _mix(mixed, value.value ^ value.value >> 32 ^ value.value >> 63)
    if isinstance(value, Int64):
        return _mix(mixed, value.value ^ value.value >> 32)
    if isinstance(value, float):
        return _mix(mixed, *(struct.unpack("<II", struct.pack("<d", value + 0.0)) if value == value else _NAN_WORDS))
    if isinstance(value, list):
        return _mix(mixed, _hash_bigarray(value))
    return _mix(mixed, *_words(value)) ^ len(value)


def _words(text: bytes | memoryview) -> list[int]:
    return [int.from_bytes(text[first : first + 4], "little") for first in range(0, len(text), 4)]


def _hash_bigarray(view: list[Value]) -> int:
    kind, mixed = kind_of(view), 0
    length, size = bigarray_layout.hashed_bytes(kind), bigarray_layout.NUMBER_BYTES[kind]
    if not bigarray_layout.is_float(kind) and (size < 8 or kind == bigarray_layout.INT64):
        return _mix(mixed, *_words(bytes_of(view)[:length]))
    for number in numbers_of(view)[: length // size]:
        if size == 4:
            mixed = _mix(mixed, *_words(struct.pack("<f", number + 0.0)) if number == number else [_SINGLE_NAN])
        else:
            mixed = _mix_scalar(mixed, number if isinstance(number, float) else Nativeint(number))
    return mixed


def hash_value(meaningful: int, total: int, mixed: int, value: Value) -> int:
    queue, total = [value], total if 0 <= total < _MOST_QUEUED else _MOST_QUEUED
    for part in map(settled, queue):
        if meaningful <= 0:
            break
        if isinstance(part, list) and part[-1] == CELL_TAG:
            part = [*part[:-2], 0]
        if isinstance(part, list) and part[-1] in (BIGARRAY_TAG, WEAK_TAG):
            if part[-1] == BIGARRAY_TAG:
                mixed, meaningful = _mix_scalar(mixed, part), meaningful - 1
        elif isinstance(part, list) and part[-1] in (LAZY_TAG, KEYED_TAG):
            if len(queue) < total:
                queue.append(contents_of_lazy(part) if part[-1] == LAZY_TAG else part[0])
        elif isinstance(part, list) and part[-1] not in (FLAT_TAG, BOXED_FLOATS_TAG):
            mixed = _mix(mixed, len(part) - 1 << 10 | part[-1])
            queue += part[: max(0, min(len(part) - 1, total - len(queue)))]
        elif not isinstance(part, Closure | Thunk):
            for scalar in part[: min(len(part) - 1, meaningful)] if isinstance(part, list) else [part]:
                mixed, meaningful = _mix_scalar(mixed, settled(scalar)), meaningful - 1
    mixed &= _LOW
    mixed = (mixed ^ mixed >> 16) * 0x85EBCA6B & _LOW
    mixed = (mixed ^ mixed >> 13) * 0xC2B2AE35 & _LOW
    return (mixed ^ mixed >> 16) & 0x3FFFFFFF
