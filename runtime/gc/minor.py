"""The minor collection, and the write barrier.

Whatever is live in the nursery is copied to the old generation, by Cheney's algorithm. The roots include the remembered
set, to which the write barrier adds each field of an old block that is made to point at a young one. In a threaded
program, such a field goes first into its thread's store buffer.
"""

from mlc.runtime.base.layout import (
    FIELDS,
    SIZE_SHIFT,
    SPARK_POOL,
    STORE_BUFFER,
    THUNK_BIT,
    WORD,
    bytes_in,
    holds_pointers,
)
from mlc.runtime.base.records import Thread, own, state
from mlc.runtime.base.subset import cold, inline, libc, machine
from mlc.runtime.gc.indirections import shortcut
from mlc.runtime.gc.marks import flip_mark, is_marked, set_mark_first
from mlc.runtime.gc.spaces import nurseries, old, remembered_set

_LOOK_AHEAD = 48 * WORD
OVERRUN = 4 * WORD  # how far past a block its copying may write


@inline
def is_young(value: int) -> bool:
    return value & 1 != 0 and machine.below(value - state.nursery, nurseries.room)


@cold
def remember(slot: int, value: int) -> None:
    """The write barrier's slow path, before `value` goes into an old block."""
    write_barrier(slot, value)


@inline
def write_barrier(slot: int, value: int) -> None:
    if is_young(value) and not is_marked(slot):  # between major collections, a mark means "remembered"
        if not machine.is_threaded():
            flip_mark(slot)
            machine.store(remembered_set.top, slot)
            remembered_set.top += WORD
        elif set_mark_first(slot):
            add_to_store_buffer(slot)


def store_field(slot: int, value: int) -> None:
    """Stores the value, with the write barrier."""
    if slot < state.nursery:
        write_barrier(slot, value)
    machine.store(slot, value)


def add_to_store_buffer(slot: int) -> None:
    """Each thread buffers its slots, so that threads seldom contend for the remembered set."""
    machine.store(own.store_buffer_top, slot)
    own.store_buffer_top += WORD
    if own.store_buffer_top == own.address + SPARK_POOL:
        flush_store_buffer(own)


def flush_store_buffer(thread: Thread) -> None:
    first = thread.address + STORE_BUFFER
    if thread.store_buffer_top > first:
        size, thread.store_buffer_top = thread.store_buffer_top - first, first
        libc.memmove(machine.add(machine.place(remembered_set.top), size), first, size)


@inline
def copy_block(block: int, header: int, size: int, top: int) -> None:
    """Leaves a forwarding pointer behind."""
    machine.store(top, header)
    # Most blocks are small, and copying a little too much is cheaper than counting.
    first, second, third = (
        machine.load(block + FIELDS),
        machine.load(block + FIELDS + 8),
        machine.load(block + FIELDS + 16),
    )
    machine.store(top + 8, first)
    machine.store(top + 16, second)
    machine.store(top + 24, third)
    for offset in range(32, size, WORD):
        machine.store(top + offset, machine.load(block - 1 + offset))
    machine.store(block - 1, top + 1)


@inline
def _promote(slot: int, top: int) -> int:
    """Updates the slot, and gives the new top of the old generation."""
    value = machine.load(slot)
    if not is_young(value):
        return top
    if value & THUNK_BIT:
        value = shortcut(value, state.nursery, nurseries.room)
        if not is_young(value):
            machine.store(slot, value)
            return top
    bit = value & THUNK_BIT
    value -= bit
    header = machine.load(value - 1)
    if header & 1:
        machine.store(slot, header + bit)
        return top
    size = bytes_in(header)
    copy_block(value, header, size, top)
    machine.store(slot, top + 1 + bit)
    return top + size


def _promote_all(first: int, end: int, top: int) -> int:
    for slot in range(first, end, WORD):
        top = _promote(slot, top)
    return top


def empty_nursery() -> None:
    scan = old.top
    top = _promote_all(own.young_updates, own.update_top, scan)
    top = _promote_all(own.roots, own.roots_end, _promote_all(state.globals, state.globals_end, top))
    for entry in range(remembered_set.start, remembered_set.top, WORD):
        flip_mark(machine.load(entry))
        top = _promote(machine.load(entry), top)
    remembered_set.top = remembered_set.start
    _scan(scan, top)


def promote_from(slot: int) -> None:
    """For one more root, once the nursery has been emptied of the others."""
    if is_young(machine.load(slot)):
        _scan(old.top, _promote_all(slot, slot + WORD, old.top))


def _scan(scan: int, top: int) -> None:
    while scan < top:
        header = machine.load(scan)
        if holds_pointers(header):
            end = scan + WORD + (header >> SIZE_SHIFT) * WORD
            for slot in range(scan + WORD, end, WORD):
                ahead = machine.load(slot + _LOOK_AHEAD)
                machine.prefetch(ahead if ahead > state.nursery else slot)
                top = _promote(slot, top)
            scan = end
        else:
            scan += bytes_in(header)
    old.top = top
