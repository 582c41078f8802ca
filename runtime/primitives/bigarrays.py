"""A bigarray's storage, and reading the elements of any kind (see runtime/base/bigarray_layout.py)."""

from mlc.runtime.base.bigarray_layout import (
    ADDRESS,
    DIMENSIONS,
    IS_MAPPED,
    KIND,
    LENGTH,
    NUMBER_BYTES,
    START,
    STORAGE_FIELDS,
    is_complex,
    is_unsigned,
)
from mlc.runtime.base.failure import exceptions, raise_exception
from mlc.runtime.base.layout import BIGARRAY_TAG, FIELDS, WORD, header
from mlc.runtime.base.subset import entry, libc, machine
from mlc.runtime.gc.heap import allocate, gc_collect
from mlc.runtime.gc.spaces import OLD_LEAST, old
from mlc.runtime.gc.weak_tables import RELEASE, weak
from mlc.runtime.platform import linux
from mlc.runtime.primitives.arrays import size_of
from mlc.runtime.primitives.lifetimes import watch

_MOST_YOUNG_BYTES = OLD_LEAST // 2


def own_storage(storage: int, start: int, length: int, is_mapped: bool) -> None:
    machine.store(storage + START, start << 1)
    machine.store(storage + LENGTH, length << 1)
    machine.store(storage + IS_MAPPED, is_mapped << 1)
    machine.add(machine.place(weak.storage_bytes), length)
    machine.add(machine.place(weak.young_storage_bytes), length)
    watch(storage, 0, RELEASE)


def _empty_storage(roots_end: int, length: int) -> int:
    """A small block may own much memory, so that memory brings collections on as the heap's own does."""
    if weak.young_storage_bytes + length > _MOST_YOUNG_BYTES:
        gc_collect(roots_end, False)
    if weak.storage_bytes + length > max(weak.storage_threshold, OLD_LEAST):
        gc_collect(roots_end, True)
        weak.storage_threshold = 2 * (weak.storage_bytes + length) + old.top - old.start + OLD_LEAST
    address = allocate(roots_end, (STORAGE_FIELDS + 1) * WORD)
    libc.memset(address, 0, (STORAGE_FIELDS + 1) * WORD)
    machine.store(address, header(STORAGE_FIELDS, BIGARRAY_TAG))
    return address + 1


@entry
def new_storage(roots_end: int, length: int) -> int:
    storage = _empty_storage(roots_end, length >> 1)
    start = libc.calloc(max(length >> 1, 1), 1)
    if start == 0:
        weak.storage_threshold = 0
        raise_exception(exceptions.out_of_memory)
    if length >> 1 >= 2 * linux.HUGE_PAGE:
        linux.prefer_huge_pages(start & -linux.PAGE, length >> 1)
    own_storage(storage, start, length >> 1, False)
    return storage


@entry
def mapped_storage(roots_end: int, start: int, length: int) -> int:
    storage = _empty_storage(roots_end, length >> 1)
    own_storage(storage, start >> 1, length >> 1, True)
    return storage


def kind_of(view: int) -> int:
    return machine.load(view + KIND) >> 1


def first_of(view: int) -> int:
    return machine.load(view + ADDRESS) >> 1


def number_bytes(view: int) -> int:
    return machine.load_byte(machine.code(NUMBER_BYTES) + kind_of(view))


def bytes_of(view: int) -> int:
    dimensions, total = machine.load(view + DIMENSIONS), number_bytes(view) << is_complex(kind_of(view))
    for slot in range(dimensions + FIELDS, dimensions + FIELDS + size_of(dimensions) * WORD, WORD):
        total *= machine.load(slot) >> 1
    return total


def bits_at(address: int, size: int) -> int:
    """A byte at a time, since a wider load might pass the end of a mapping."""
    bits = 0
    for offset in range(0, size, 1):
        bits |= machine.load_byte(address + offset) << 8 * offset
    return bits


def integer_at(view: int, offset: int) -> int:
    bits, spare = bits_at(first_of(view) + offset, number_bytes(view)), 64 - 8 * number_bytes(view)
    return bits if is_unsigned(kind_of(view)) else bits << spare >> spare


def float_at(view: int, offset: int) -> float:
    address = first_of(view) + offset
    return machine.load_float(address) if number_bytes(view) == WORD else machine.load_single(address)
