"""Weak blocks and finalisers, as the library sees them. runtime/gc/weak.py has the collector's side."""

from mlc.runtime.base.byte_queues import front_of, length_of, lengthen, take
from mlc.runtime.base.layout import FIELDS, WEAK_TAG, WORD, header
from mlc.runtime.base.subset import entry, leaf, machine
from mlc.runtime.gc.heap import allocate_old
from mlc.runtime.gc.marks import set_mark_first
from mlc.runtime.gc.minor import is_young, store_field
from mlc.runtime.gc.weak_tables import EMPTY, ENTRY_BYTES, FINALISER, PURPOSE, VALUE, lock_tables, unlock_tables, weak


def register_weak_block(block: int) -> None:
    lock_tables()
    machine.store(lengthen(weak.blocks, WORD), block)
    unlock_tables()


@entry
def weak_create(roots_end: int, count: int) -> int:
    count >>= 1
    block = allocate_old(roots_end, (count + 1) * WORD) + 1
    machine.store(block - 1, header(count, WEAK_TAG))
    for slot in range(block + FIELDS, block + FIELDS + count * WORD, WORD):
        machine.store(slot, EMPTY)
    register_weak_block(block)
    return block


@leaf
def weak_get(block: int, position: int, otherwise: int) -> int:
    value = machine.acquire(block + FIELDS + (position >> 1) * WORD)
    return otherwise if value == EMPTY else value


@leaf
def weak_set(block: int, position: int, value: int) -> int:
    slot = block + FIELDS + (position >> 1) * WORD
    if is_young(value) and set_mark_first(slot):
        lock_tables()
        pair = lengthen(weak.young_fields, 2 * WORD)
        machine.store(pair, block)
        machine.store(pair + WORD, slot)
        unlock_tables()
    machine.publish(slot, value)
    return 0


@leaf
def weak_clear(block: int, position: int) -> int:
    return weak_set(block, position, EMPTY)


@leaf
def watch(value: int, finaliser: int, purpose: int) -> int:
    """The library's `false` and `true` are `NOTIFY` and `RESURRECT`."""
    lock_tables()
    added = lengthen(weak.watched, ENTRY_BYTES)
    machine.store(added + VALUE, value)
    machine.store(added + FINALISER, finaliser)
    machine.store(added + PURPOSE, purpose)
    unlock_tables()
    return 0


@leaf
def next_finaliser(pair: int) -> int:
    lock_tables()
    is_any_due = length_of(weak.due) > 0
    if is_any_due:
        store_field(pair + FIELDS, machine.load(front_of(weak.due) + FINALISER))
        store_field(pair + FIELDS + WORD, machine.load(front_of(weak.due) + VALUE))
        take(weak.due, ENTRY_BYTES)
    unlock_tables()
    return is_any_due << 1
