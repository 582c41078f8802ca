"""Weak pointers, ephemerons and finalisers: what a collection does once it has traced all that is held strongly.

A weak block is an ephemeron (Hayes, "Ephemerons: A New Finalization Mechanism"). Its first field is its data and the
others are its keys, so a weak array is one with no data. Tracing does not look inside it. Afterwards:

1. The data of each live ephemeron whose keys are all alive is traced, until that reaches nothing new.
2. Each dead value that `Gc.finalise` watches is traced, since its finaliser will be given it. Step 1 is then repeated.
3. Each dead key is emptied, along with the data of its block.
4. The finalisers of the other dead values become due, and dead storage is released.

A minor collection takes every old block for alive, and looks only at the fields and entries that were written since the
last one. As in OCaml, it leaves step 2 to a major collection.
"""

from mlc.runtime.base.bigarray_layout import IS_MAPPED, LENGTH, START
from mlc.runtime.base.byte_queues import append, front_of, length_of, lengthen
from mlc.runtime.base.layout import FIELDS, WORD, bytes_in
from mlc.runtime.base.records import state
from mlc.runtime.base.subset import inline, libc, machine, noinline
from mlc.runtime.gc.major import is_unmarked, mark_from
from mlc.runtime.gc.marks import flip_mark, is_marked
from mlc.runtime.gc.minor import is_young, promote_from
from mlc.runtime.gc.parallel_minor import promote_as_leader
from mlc.runtime.gc.weak_tables import (
    EMPTY,
    ENTRY_BYTES,
    FINALISER,
    NOTIFY,
    PURPOSE,
    RELEASE,
    RESURRECT,
    VALUE,
    back_of,
    weak,
)


@inline
def _is_dead(value: int, is_major: bool) -> bool:
    """So far as tracing has gone. The header of a young block that has been reached is a forwarding pointer."""
    return is_unmarked(value) if is_major else is_young(value) and machine.load(value - 1) & 1 == 0


@inline
def _forwarded(value: int) -> int:
    return machine.load(value - 1) if is_young(value) else value


def _trace(slot: int, is_major: bool) -> None:
    if is_major:
        mark_from(slot, slot + WORD)
    elif machine.is_threaded():
        promote_as_leader(slot)
    else:
        promote_from(slot)


@inline
def _end_of(block: int) -> int:
    return block - 1 + bytes_in(machine.load(block - 1))


def _reverse(first: int, end: int, size: int) -> None:
    """The entries of that size between two addresses."""
    last = end - size
    while first < last:
        for offset in range(0, size, WORD):
            word = machine.load(first + offset)
            machine.store(first + offset, machine.load(last + offset))
            machine.store(last + offset, word)
        first, last = first + size, last - size


def _cut_at(queue: int, end: int) -> None:
    lengthen(queue, end - back_of(queue))


def _holds_its_data(block: int, is_major: bool) -> bool:
    for slot in range(block + FIELDS + WORD, _end_of(block), WORD):
        if _is_dead(machine.load(slot), is_major):
            return False
    return not _is_dead(block, is_major)


def _trace_data(is_major: bool) -> None:
    """The passes go in turn forwards and backwards, so that a chain of ephemerons takes few, however it was made."""
    before = 0
    while length_of(weak.waiting) != before:
        before, kept = length_of(weak.waiting), front_of(weak.waiting)
        for entry in range(kept, back_of(weak.waiting), WORD):
            block = machine.load(entry)
            if _holds_its_data(block, is_major):
                _trace(block + FIELDS, is_major)
            else:
                machine.store(kept, block)
                kept += WORD
        _cut_at(weak.waiting, kept)
        _reverse(front_of(weak.waiting), kept, WORD)


@inline
def _settle_field(block: int, slot: int, is_major: bool) -> None:
    if _is_dead(machine.load(slot), is_major):
        machine.store(slot, EMPTY)
        machine.store(block + FIELDS, EMPTY)
    else:
        machine.store(slot, _forwarded(machine.load(slot)))


def _release(storage: int) -> None:
    """The block is dead, but nothing has been written over it yet."""
    start, length = machine.load(storage + START) >> 1, machine.load(storage + LENGTH) >> 1
    if machine.load(storage + IS_MAPPED):
        libc.munmap(start, length)
    else:
        libc.free(start)
    weak.storage_bytes -= length


def _take_the_dead(first: int, wants_resurrected: bool, is_major: bool) -> None:
    """Of the entries from that address. Those that die together become due newest first, as in OCaml."""
    kept, earlier = first, length_of(weak.due)
    for entry in range(first, back_of(weak.watched), ENTRY_BYTES):
        value, purpose = machine.load(entry + VALUE), machine.load(entry + PURPOSE)
        if (purpose == RESURRECT) != wants_resurrected or not _is_dead(value, is_major):
            libc.memmove(kept, entry, ENTRY_BYTES)
            machine.store(kept + VALUE, _forwarded(value))
            kept += ENTRY_BYTES
        elif purpose == RELEASE:
            _release(value)
        else:
            machine.store(entry + VALUE, 0 if purpose == NOTIFY else value)
            append(weak.due, entry, ENTRY_BYTES)
    _cut_at(weak.watched, kept)
    weak.watched_old = length_of(weak.watched)
    _reverse(front_of(weak.due) + earlier, back_of(weak.due), ENTRY_BYTES)
    if length_of(weak.due):  # even from before, since a finaliser that raises leaves the others uncalled
        state.has_pending = True


@noinline
def settle_after_minor() -> None:
    """The nurseries must still hold their forwarding pointers."""
    young = front_of(weak.watched) + weak.watched_old
    for entry in range(young, back_of(weak.watched), ENTRY_BYTES):
        _trace(entry + FINALISER, False)
        if machine.load(entry + PURPOSE) == RESURRECT:
            _trace(entry + VALUE, False)
    for entry in range(front_of(weak.young_fields), back_of(weak.young_fields), 2 * WORD):
        block, slot = machine.load(entry), machine.load(entry + WORD)
        if is_marked(slot):  # pruning the remembered set may have cleared it
            flip_mark(slot)
        if slot == block + FIELDS:
            append(weak.waiting, entry, WORD)
    _trace_data(False)
    for entry in range(front_of(weak.young_fields), back_of(weak.young_fields), 2 * WORD):
        _settle_field(machine.load(entry), machine.load(entry + WORD), False)
    _take_the_dead(young, False, False)
    _cut_at(weak.young_fields, front_of(weak.young_fields))
    _cut_at(weak.waiting, front_of(weak.waiting))
    weak.young_storage_bytes = 0


@noinline
def settle_after_marking() -> None:
    for entry in range(front_of(weak.watched), back_of(weak.watched), ENTRY_BYTES):
        _trace(entry + FINALISER, True)
    mark_from(front_of(weak.due), back_of(weak.due))
    for entry in range(front_of(weak.blocks), back_of(weak.blocks), WORD):
        if is_unmarked(machine.load(machine.load(entry) + FIELDS)):
            append(weak.waiting, entry, WORD)
    _trace_data(True)
    _take_the_dead(front_of(weak.watched), True, True)
    mark_from(front_of(weak.due), back_of(weak.due))
    _trace_data(True)
    kept = front_of(weak.blocks)
    for entry in range(kept, back_of(weak.blocks), WORD):
        block = machine.load(entry)
        if not is_unmarked(block):
            for slot in range(block + FIELDS, _end_of(block), WORD):
                _settle_field(block, slot, True)
            machine.store(kept, block)
            kept += WORD
    _cut_at(weak.blocks, kept)
    _cut_at(weak.waiting, front_of(weak.waiting))
    _take_the_dead(front_of(weak.watched), False, True)
