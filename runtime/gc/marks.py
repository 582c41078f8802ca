"""The mark bitmap, which has a bit for each word of the heap.

During a major collection, a mark means that the word is live. At other times it means that the word is a field in the
remembered set, so that no field is added twice.
"""

from mlc.runtime.base.layout import WORD
from mlc.runtime.base.subset import inline, machine
from mlc.runtime.gc.spaces import old, tables

CHUNK = 64 * WORD  # the bytes that one word of marks covers


@inline
def chunk_of(address: int) -> int:
    """As an offset into the marks, or into a table beside them."""
    return (address - old.start) >> 9 << 3


@inline
def bit_of(address: int) -> int:
    return address >> 3 & 63


@inline
def is_marked(address: int) -> bool:
    return machine.load(tables.marks + chunk_of(address)) >> bit_of(address) & 1 != 0


@inline
def flip_mark(address: int) -> None:
    word = tables.marks + chunk_of(address)
    machine.store(word, machine.load(word) ^ 1 << bit_of(address))


@inline
def set_mark_first(address: int) -> bool:
    """Atomically. False if another thread came first."""
    bit = 1 << bit_of(address)
    return machine.set_bits(tables.marks + chunk_of(address), bit) & bit == 0


@inline
def mark_range(address: int, size: int) -> None:
    word, first, count = tables.marks + chunk_of(address), bit_of(address), size >> 3
    while first + count >= 64:
        machine.store(word, machine.load(word) | -1 << first)
        word, first, count = word + WORD, 0, first + count - 64
    machine.store(word, machine.load(word) | (1 << count) - 1 << first)


@inline
def next_with(flip: int, address: int, end: int) -> int:
    """The first marked word from `address` (unmarked, if `flip` is -1), or `end`."""
    while address < end:
        bits = (machine.load(tables.marks + chunk_of(address)) ^ flip) >> bit_of(address)
        if bits != 0:
            return min(address + machine.trailing_zeros(bits) * WORD, end)
        address = (address | CHUNK - 1) + 1
    return end
