"""The tables in which the collector finds what is held weakly. weak.py has the rules.

Each is a queue outside the heap, whose words are all values. They are made when a program first needs one.
"""

from mlc.runtime.base.byte_queues import front_of, length_of, new_queue
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Record
from mlc.runtime.base.subset import inline, machine
from mlc.runtime.sync.futexes import release_lock, take_lock

EMPTY = 1  # in a field of a weak block; as a pointer it is null

# An entry of `watched` or of `due`: a value, its finaliser, and one of the three purposes.
VALUE, FINALISER, PURPOSE, ENTRY_BYTES = 0, WORD, 2 * WORD, 3 * WORD
NOTIFY, RESURRECT, RELEASE = 0, 2, 4  # for `Gc.finalise_last`, `Gc.finalise`, and a bigarray's storage


class WeakTables(Record):
    is_used: bool
    lock: int  # the collector does not take it, since no thread stops while it holds it
    blocks: int  # every weak block. They are made in the old generation.
    young_fields: int  # pairs of a weak block and a field's address, which is marked: the weak remembered set
    watched: int  # the values whose death must be acted on, oldest first
    watched_old: int  # the bytes of those entries that have been through a collection
    due: int  # the finalisers that have yet to be called
    waiting: int  # within a collection, the ephemerons whose data has not been reached
    storage_bytes: int  # of all the storage that has not been released
    young_storage_bytes: int
    storage_threshold: int  # the next major collection comes when `storage_bytes` passes this


weak = WeakTables()


def lock_tables() -> None:
    if machine.is_threaded():
        take_lock(machine.place(weak.lock))
    if not weak.is_used:
        weak.blocks, weak.young_fields, weak.waiting = new_queue(), new_queue(), new_queue()
        weak.watched, weak.due, weak.is_used = new_queue(), new_queue(), True


def unlock_tables() -> None:
    if machine.is_threaded():
        release_lock(machine.place(weak.lock))


@inline
def back_of(queue: int) -> int:
    return front_of(queue) + length_of(queue)
