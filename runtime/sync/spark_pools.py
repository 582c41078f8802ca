"""Each thread's pool of sparks, which is a work-stealing queue.

Only its owner adds to a pool. Any thread may take the oldest spark, which is often the largest piece of work. Room is
reclaimed only during a collection, so taking a spark needs just one compare-and-swap.
"""

from mlc.runtime.base.layout import (
    EXTRA_ARGUMENTS,
    FIELDS,
    LAZY_TAG,
    PENDING_TAG,
    SPARK_POOL,
    THUNK_BIT,
    WORD,
    is_thunk,
    tag_in,
)
from mlc.runtime.base.records import Thread, own
from mlc.runtime.base.subset import machine

_POOL_BYTES = EXTRA_ARGUMENTS - SPARK_POOL


def _is_pending(value: int) -> bool:
    return is_thunk(value) and tag_in(machine.acquire(value - THUNK_BIT - 1)) >= PENDING_TAG


def work_in(value: int) -> int:
    """The thunk that it is, or that it holds if it is a `lazy` value; or 0 if nobody need start that."""
    if value & 3 == 1 and tag_in(machine.load(value - 1)) == LAZY_TAG:
        value = machine.load(value + FIELDS)
    return value if _is_pending(value) else 0


def add_spark(thunk: int) -> None:
    if own.sparks_end - own.sparks == _POOL_BYTES:
        own.sparks_dropped += 1
        if own.sparks_kept < _POOL_BYTES // 2:  # a collection is likely to make room
            own.heap_limit = 0
    else:
        own.sparks_made += 1
        machine.store(own.sparks_end, thunk)
        machine.exchange(machine.place(own.sparks_end), own.sparks_end + WORD)


def _has_sparks(thread: Thread) -> bool:
    return machine.acquire(machine.place(thread.oldest_spark)) < machine.acquire(machine.place(thread.sparks_end))


def are_sparks_waiting() -> bool:
    found = False
    for each in machine.threads():
        found = found or _has_sparks(each)
    return found


def _take_from(thread: Thread) -> int:
    while True:
        oldest = machine.acquire(machine.place(thread.oldest_spark))
        if oldest >= machine.acquire(machine.place(thread.sparks_end)):
            return 0
        if machine.replace(machine.place(thread.oldest_spark), oldest, oldest + WORD) and _is_pending(
            machine.load(oldest)
        ):
            return machine.load(oldest)


def take_spark() -> int:
    """Gives a thunk, or 0. It steals first, since the sparks of a thread with nothing to do have mostly fizzled."""
    found = 0
    for each in machine.threads():
        if found == 0 and each.address != own.address:
            found = _take_from(each)
    return found or _take_from(own)


def prune_sparks(thread: Thread) -> None:
    """While the world is stopped. Afterwards the pool is a plain run of roots."""
    end = thread.sparks
    for slot in range(thread.oldest_spark, thread.sparks_end, WORD):
        if _is_pending(machine.load(slot)):
            machine.store(end, machine.load(slot))
            end += WORD
    thread.oldest_spark, thread.sparks_end, thread.sparks_kept = thread.sparks, end, end - thread.sparks
