"""Polymorphic comparison."""

from mlc.runtime.base.bigarray_layout import DIMENSIONS, LAYOUT, is_float
from mlc.runtime.base.failure import exceptions, pause, raise_anywhere
from mlc.runtime.base.layout import (
    BIGARRAY_TAG,
    CLOSURE_TAG,
    FIELDS,
    FLOAT_TAG,
    FUNCTIONAL,
    INT64_TAG,
    KEYED_TAG,
    LAZY_TAG,
    SIZE_SHIFT,
    STRING_TAG,
    UNORDERED,
    WEAK_TAG,
    WORD,
    as_in_ocaml,
    is_thunk,
    tag_in,
)
from mlc.runtime.base.records import own
from mlc.runtime.base.subset import inline, leaf, libc, machine, noinline
from mlc.runtime.gc.indirections import contents_of_lazy
from mlc.runtime.gc.spaces import nurseries, remembered_set
from mlc.runtime.primitives.arrays import size_of
from mlc.runtime.primitives.bigarrays import bytes_of, float_at, integer_at, kind_of, number_bytes

_SHORT = 32  # bytes, up to which words are compared here and not by a call


@inline
def _room() -> int:
    """Where the stack of fields that are yet to be compared begins."""
    return own.scratch if machine.is_threaded() else remembered_set.top


@inline
def _order(a: int, b: int) -> int:
    return (a > b) - (a < b)  # without a branch, which a sort would mispredict


@inline
def _compare_floats(a: float, b: float, total: bool) -> int:
    if a < b or a > b or a == b:
        return (a > b) - (a < b)  # without a branch, as in `_order`
    if not total:
        return UNORDERED
    return 1 if a == a else -1 if b == b else 0  # only nan differs from itself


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


@inline
def _compare_flat(a: int, b: int, size: int, total: bool) -> int:
    for offset in range(FIELDS, FIELDS + size * WORD, WORD):
        verdict = _compare_floats(machine.load_float(a + offset), machine.load_float(b + offset), total)
        if verdict:
            return verdict
    return 0


@noinline
def _compare_bigarrays(a: int, b: int, total: bool) -> int:
    """As in OCaml, a later layout, a later kind and more dimensions each come first."""
    left, right = machine.load(a + DIMENSIONS), machine.load(b + DIMENSIONS)
    verdict = _order(machine.load(b + LAYOUT), machine.load(a + LAYOUT)) or _order(kind_of(b), kind_of(a))
    verdict = verdict or _order(size_of(right), size_of(left))
    for offset in range(FIELDS, FIELDS + size_of(left) * WORD, WORD):
        verdict = verdict or _order(machine.load(left + offset), machine.load(right + offset))
    offset, end = 0, bytes_of(a)
    while verdict == 0 and offset < end:
        if is_float(kind_of(a)):
            verdict = _compare_floats(float_at(a, offset), float_at(b, offset), total)
        else:
            verdict = _order(integer_at(a, offset), integer_at(b, offset))
        offset += number_bytes(a)
    return verdict


@inline
def _sort_of(header: int) -> int:
    """Its tag in OCaml, where all closures have one."""
    return min(tag_in(as_in_ocaml(header)), CLOSURE_TAG)


@leaf
def compare_values(a: int, b: int, total: bool) -> int:
    """In the total order, nan equals itself and is below every other float."""
    top = _room()
    left = right = end = verdict = 0  # the next fields of the two blocks that are being walked
    while verdict == 0:
        again = False
        if a & b & 1 == 0:
            verdict = (a & 1) - (b & 1) or _order(a, b)
        elif not (total and a == b):
            first, second = machine.load(a - 1), machine.load(b - 1)
            tag, size = tag_in(first), first >> SIZE_SHIFT
            fields = 0  # how many to walk
            if tag == STRING_TAG == tag_in(second):
                verdict = compare_strings(a, b)
            elif tag < LAZY_TAG and first == second:
                fields = size
            elif _sort_of(first) != _sort_of(second):  # they may even be of two types
                verdict = _order(_sort_of(first), _sort_of(second))
            elif tag >= WEAK_TAG:
                verdict = FUNCTIONAL
            elif tag == BIGARRAY_TAG:
                verdict = _compare_bigarrays(a, b, total)
            elif tag == LAZY_TAG:
                a, b, again = contents_of_lazy(a), contents_of_lazy(b), True
                verdict = FUNCTIONAL if is_thunk(a) or is_thunk(b) else 0
            elif tag == KEYED_TAG:
                a, b, again = machine.load(a + FIELDS), machine.load(b + FIELDS), True
            elif first != second and as_in_ocaml(first) != as_in_ocaml(second):
                verdict = _order(as_in_ocaml(first), as_in_ocaml(second))
            elif tag == INT64_TAG:
                verdict = _order(machine.load(a + FIELDS), machine.load(b + FIELDS))
            elif tag >= FLOAT_TAG:
                verdict = _compare_flat(a, b, size, total)
            else:
                fields = min(size, size_of(b))
            if fields:
                if machine.is_stopping():  # cyclic data has no end
                    pause()
                if left < end:
                    top = _put_off(top, left, right, end)
                left, right, end = a + FIELDS, b + FIELDS, a + FIELDS + fields * WORD
        while left < end and verdict == 0 and not again and (machine.load(left) | machine.load(right)) & 1 == 0:
            verdict, left, right = _order(machine.load(left), machine.load(right)), left + WORD, right + WORD
        if left == end and not again:
            if top == _room():
                return verdict
            top -= 3 * WORD
            left, right, end = machine.load(top), machine.load(top + WORD), machine.load(top + 2 * WORD)
        if not again:
            a, b, left, right = machine.load(left), machine.load(right), left + WORD, right + WORD
    return verdict


@inline
def _put_off(top: int, left: int, right: int, end: int) -> int:
    if top - _room() > (own.stack_size // 2 if machine.is_threaded() else nurseries.room):  # cyclic data gets here
        raise_anywhere(exceptions.out_of_memory)
    machine.store(top, left)
    machine.store(top + WORD, right)
    machine.store(top + 2 * WORD, end)
    return top + 3 * WORD
