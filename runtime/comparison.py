"""Polymorphic comparison. It loops on a block's last field, so a list takes no stack."""

from mlc.runtime.blocks import size_of
from mlc.runtime.layout import (
    CLOSURE_TAG,
    FIELDS,
    FLOAT_TAG,
    FUNCTIONAL,
    SIZE_SHIFT,
    STRING_TAG,
    UNORDERED,
    WORD,
    tag_in,
)
from mlc.runtime.native import inline, leaf, libc, machine

_SHORT = 32  # bytes, up to which words are compared here and not by a call


@inline
def _order(a: int, b: int) -> int:
    return (a > b) - (a < b)


@inline
def _compare_floats(a: float, b: float, total: bool) -> int:
    if a < b or a > b or a == b:
        return (a > b) - (a < b)
    return (a == a) - (b == b) if total else UNORDERED


@leaf
def compare_strings(a: int, b: int) -> int:
    common = min(size_of(a), size_of(b))
    if common > _SHORT:
        return _order(libc.memcmp(a + FIELDS, b + FIELDS, common), 0) or _order(size_of(a), size_of(b))
    for offset in range(0, common, WORD):
        differing = machine.load(a + FIELDS + offset) ^ machine.load(b + FIELDS + offset)
        if differing:
            first = offset + (machine.trailing_zeros(differing) >> 3)
            if first < common:
                return _order(machine.load_byte(a + FIELDS + first), machine.load_byte(b + FIELDS + first))
    return _order(size_of(a), size_of(b))


@leaf
def compare_values(a: int, b: int, total: bool) -> int:
    """In the total order, nan equals itself and is below every other float."""
    while not (total and a == b):
        if a & b & 1 == 0:
            return (a & 1) - (b & 1) or _order(a, b)
        first, second = machine.load(a - 1), machine.load(b - 1)
        tag = tag_in(first)
        if tag >= CLOSURE_TAG:
            return FUNCTIONAL
        if tag == STRING_TAG:
            return compare_strings(a, b)
        if first != second:
            return _order(tag, tag_in(second)) or _order(first, second)
        last = FIELDS + ((first >> SIZE_SHIFT) - 1) * WORD
        if tag >= FLOAT_TAG:
            for offset in range(FIELDS, last + WORD, WORD):
                verdict = _compare_floats(machine.load_float(a + offset), machine.load_float(b + offset), total)
                if verdict:
                    return verdict
            return 0
        if last < FIELDS:
            return 0
        for offset in range(FIELDS, last, WORD):
            left, right = machine.load(a + offset), machine.load(b + offset)
            verdict = compare_values(left, right, total) if (left | right) & 1 else _order(left, right)
            if verdict:
                return verdict
        a, b = machine.load(a + last), machine.load(b + last)
    return 0
