"""Structural hashing, with the same results as OCaml's, since they decide the order in which a table is walked.

It is Appleby's 32-bit MurmurHash3, over a bounded breadth-first walk of the value.
"""

from mlc.runtime.base.bigarray_layout import INT64, hashed_bytes, is_float
from mlc.runtime.base.layout import (
    BIGARRAY_TAG,
    BOXED_FLOATS_TAG,
    CELL_TAG,
    EXCEPTION_TAG,
    FIELDS,
    FLOAT_TAG,
    INT64_TAG,
    KEYED_TAG,
    LAZY_TAG,
    SIZE_SHIFT,
    STRING_TAG,
    WORD,
    header,
    is_thunk,
    tag_in,
)
from mlc.runtime.base.subset import inline, leaf, machine, noinline
from mlc.runtime.gc.indirections import contents_of_lazy, follow_indirection
from mlc.runtime.primitives.arrays import size_of, tag_of
from mlc.runtime.primitives.bigarrays import bits_at, bytes_of, first_of, kind_of, number_bytes

_LOW = 0xFFFFFFFF
_MOST_QUEUED = 256
_QUEUE_BYTES = _MOST_QUEUED * WORD
_MAGNITUDE = (1 << 63) - 1
_INFINITY = 0x7FF << 52
_SINGLE_INFINITY = 0xFF << 23


@inline
def _mix(mixed: int, word: int) -> int:
    """Only the low halves of both count."""
    mixed ^= machine.rotate_low(word * 0xCC9E2D51, 15) * 0x1B873593
    return machine.rotate_low(mixed, 13) * 5 + 0xE6546B64


@inline
def _finish(mixed: int) -> int:
    mixed &= _LOW
    mixed = (mixed ^ mixed >> 16) * 0x85EBCA6B & _LOW
    mixed = (mixed ^ mixed >> 13) * 0xC2B2AE35 & _LOW
    return ((mixed ^ mixed >> 16) & 0x3FFFFFFF) << 1


@inline
def _mix_int(mixed: int, number: int) -> int:
    return _mix(mixed, number >> 32 ^ number >> 63 ^ number + 1)  # OCaml's integers have their low bit set


def _mix_float(mixed: int, bits: int) -> int:
    magnitude = bits & _MAGNITUDE
    bits = _INFINITY + 1 if magnitude > _INFINITY else bits if magnitude else 0  # one nan, and one zero
    return _mix(_mix(mixed, bits), bits >> 32)


@inline
def _mix_string(mixed: int, text: int) -> int:
    length = size_of(text)
    for address in range(text + FIELDS, text + FIELDS + (length & -WORD), WORD):
        mixed = _mix(_mix(mixed, machine.load(address)), machine.load(address) >> 32)
    left = length & WORD - 1
    last = machine.load(text + FIELDS + (length & -WORD)) & (1 << 8 * left) - 1
    if left > 0:
        mixed = _mix(mixed, last)
    if left > 4:
        mixed = _mix(mixed, last >> 32)
    return mixed ^ length


@noinline
def _hash_bigarray(view: int) -> int:
    """Integers of less than a word are taken four bytes at a time, whatever their size."""
    kind, mixed = kind_of(view), 0
    end, step = min(bytes_of(view), hashed_bytes(kind)), 4 if kind == INT64 else max(number_bytes(view), 4)
    for offset in range(0, end, step):
        bits = bits_at(first_of(view) + offset, min(step, end - offset))
        if not is_float(kind):
            mixed = _mix(mixed, bits ^ bits >> 32 ^ bits >> 63)
        elif step == WORD:
            mixed = _mix_float(mixed, bits)
        else:
            magnitude = bits & _LOW >> 1
            mixed = _mix(mixed, _SINGLE_INFINITY + 1 if magnitude > _SINGLE_INFINITY else bits if magnitude else 0)
    return mixed


@leaf
def hash_int(seed: int, number: int) -> int:
    return _finish(_mix_int(seed >> 1, number))


@leaf
def hash_string(seed: int, text: int) -> int:
    return _finish(_mix_string(seed >> 1, text))


@leaf
def hash(meaningful: int, total: int, seed: int, value: int) -> int:
    """It reads at most `meaningful` numbers and strings, among at most `total` values."""
    mixed, meaningful = seed >> 1, meaningful >> 1
    queue = first = machine.scratch(_QUEUE_BYTES)
    end, limit = queue + WORD, queue + WORD * (total >> 1 if machine.below(total >> 1, _MOST_QUEUED) else _MOST_QUEUED)
    machine.store(queue, value)
    while first < end and meaningful > 0:
        value, first = follow_indirection(machine.load(first)), first + WORD
        if value & 1 == 0:
            mixed, meaningful = _mix_int(mixed, value), meaningful - 1
        elif is_thunk(value):
            pass
        elif tag_of(value) == STRING_TAG:
            mixed, meaningful = _mix_string(mixed, value), meaningful - 1
        elif tag_of(value) < LAZY_TAG or tag_of(value) == EXCEPTION_TAG or tag_of(value) == CELL_TAG:
            seen = header(size_of(value) - 1, 0) if tag_of(value) == CELL_TAG else machine.load(value - 1)
            size = seen >> SIZE_SHIFT
            mixed = _mix(mixed, size << 10 | tag_in(seen))
            for slot in range(value + FIELDS, value + FIELDS + min(size * WORD, limit - end), WORD):
                machine.store(end, machine.load(slot))
                end += WORD
        elif tag_of(value) == LAZY_TAG or tag_of(value) == KEYED_TAG:
            if end < limit:
                inner = contents_of_lazy(value) if tag_of(value) == LAZY_TAG else machine.load(value + FIELDS)
                machine.store(end, inner)
                end += WORD
        elif tag_of(value) == BOXED_FLOATS_TAG:
            for slot in range(value + FIELDS, value + FIELDS + min(size_of(value), meaningful) * WORD, WORD):
                box = follow_indirection(machine.load(slot))
                mixed, meaningful = _mix_float(mixed, machine.load(box + FIELDS)), meaningful - 1
        elif tag_of(value) == INT64_TAG:
            bits = machine.load(value + FIELDS)
            sign = bits >> 63 if size_of(value) == 2 else 0  # of a nativeint
            mixed, meaningful = _mix(mixed, bits ^ bits >> 32 ^ sign), meaningful - 1
        elif tag_of(value) == BIGARRAY_TAG:
            mixed, meaningful = _mix(mixed, _hash_bigarray(value)), meaningful - 1
        elif FLOAT_TAG <= tag_of(value) < INT64_TAG:
            for slot in range(value + FIELDS, value + FIELDS + min(size_of(value), meaningful) * WORD, WORD):
                mixed, meaningful = _mix_float(mixed, machine.load(slot)), meaningful - 1
    return _finish(mixed)
