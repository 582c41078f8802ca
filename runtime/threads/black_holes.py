"""Blocking on a black hole: a thunk that another thread is running, or a hole.

A hole is a placeholder for a value that will come in an Eden message. It is a black hole that no thread is running, and
`fill_hole` updates it.

A thread that waits sets a bit in the thunk's header, and the thread that updates the thunk looks for that bit. The look
is not atomic, so that an update costs no more than a store. If it misses a waiter, the waiter's own timeout wakes it.

A cycle of waiting threads is a deadlock. A sequential run would have found it as a thunk that demands itself, so it
raises the same exception.
"""

from mlc.runtime.base.failure import exceptions, raise_exception
from mlc.runtime.base.layout import (
    AWAITED,
    BLACK_HOLE_TAG,
    EVALUATED_TAG,
    FAILED_TAG,
    FIELDS,
    RUNNING_TAG,
    THUNK_BIT,
    WORD,
    header,
    is_thunk,
    tag_in,
)
from mlc.runtime.base.records import Thread, all_threads, own
from mlc.runtime.base.subset import Returned, cold, entry, leaf, machine
from mlc.runtime.gc.heap import allocate
from mlc.runtime.primitives.thunks import update_thunk, wake_all_for
from mlc.runtime.sync.futexes import epoch_of, sleep_for_event
from mlc.runtime.sync.stop_the_world import is_collection_requested, lock_world, unlock_world
from mlc.runtime.threads.workers import acquire_capability, release_capability

_SPINS = 200
_FIRST_NAP, _LONGEST_NAP = 2_000_000, 1_000_000_000  # nanoseconds
_NEAR_FRAMES = 256 * WORD  # a cycle is sought among these at first, and among all only if the wait lasts
_ALL_FRAMES = 1 << 60


def _is_running(value: int) -> bool:
    return is_thunk(value) and RUNNING_TAG <= tag_in(machine.acquire(value - THUNK_BIT - 1)) <= BLACK_HOLE_TAG


def _runs(thread: Thread, thunk: int, depth: int) -> bool:
    frame, last = thread.update_top - WORD, max(thread.updates, thread.update_top - depth)
    while frame >= last and machine.load(frame) != thunk - THUNK_BIT:
        frame -= WORD
    return frame >= last


def _awaited_by_runner(thunk: int, depth: int) -> int:
    """Or 0, if no waiting thread is running it. The world must be locked, which keeps such a thread from going on."""
    found = 0
    for each in machine.threads():
        if each.awaited and found == 0 and _runs(each, thunk, depth):
            found = machine.load(each.awaited)
    return found if _is_running(found) else 0


def _leads_back(thunk: int, depth: int) -> bool:
    """Waits that go round without this thread are left to a thread that is among them."""
    steps = all_threads.count
    while thunk and steps and not _runs(own, thunk, depth):
        thunk, steps = _awaited_by_runner(thunk, depth), steps - 1
    return thunk != 0 and steps != 0


def _mark_awaited(thunk: int) -> bool:
    first = machine.acquire(thunk - THUNK_BIT - 1)
    return RUNNING_TAG <= tag_in(first) <= BLACK_HOLE_TAG and machine.replace(
        thunk - THUNK_BIT - 1, first, first | AWAITED
    )


def _nap(root: int, nanoseconds: int) -> None:
    epoch = epoch_of(machine.place(own.wakeup))
    lock_world()
    is_cycle = _leads_back(machine.load(root), _NEAR_FRAMES if nanoseconds == _FIRST_NAP else _ALL_FRAMES)
    own.awaited = 0 if is_cycle else root
    unlock_world()
    if is_cycle:
        raise_exception(exceptions.undefined)
    if _mark_awaited(machine.load(root)):
        release_capability(root + WORD)
        sleep_for_event(machine.place(own.wakeup), epoch, nanoseconds)
        acquire_capability()
    lock_world()
    own.awaited = 0
    unlock_world()


@entry
def enter_claimed(heap: int, roots_end: int, block: int) -> Returned:
    """Stands in for the code of a thunk that some thread has started."""
    own.heap_pointer = heap
    machine.probe_stack()
    machine.store(roots_end, block + THUNK_BIT)
    turn, nap = 0, _FIRST_NAP
    while _is_running(machine.load(roots_end)):
        if turn < _SPINS and not is_collection_requested():
            machine.relax()
            turn += 1
        else:
            _nap(roots_end, nap)
            nap = min(4 * nap, _LONGEST_NAP)
    value = machine.load(roots_end)  # the collector may have put the value in its place
    if is_thunk(value):
        is_failed = tag_in(machine.load(value - THUNK_BIT - 1)) == FAILED_TAG
        value = machine.load(value - THUNK_BIT + FIELDS)
        if is_failed:
            raise_exception(value)
    return machine.returned(own.heap_pointer, value)


@cold
def wake_waiters(block: int) -> None:
    wake_all_for(block)


@entry
def new_hole(roots_end: int, _: int) -> int:
    """Inside a block of one field, since the optimiser takes a primitive's result for a value."""
    address = allocate(roots_end, 4 * WORD)
    machine.store(address, header(1, BLACK_HOLE_TAG))
    machine.store(address + WORD, 0)
    machine.store(address + 2 * WORD, header(1, 0))
    machine.store(address + 3 * WORD, address + 1 + THUNK_BIT)
    return address + 2 * WORD + 1


@leaf
def fill_hole(hole: int, value: int, is_failure: int) -> int:
    machine.probe_stack()
    update_thunk(hole - THUNK_BIT, FAILED_TAG if is_failure else EVALUATED_TAG, value)
    return 0


@leaf
def is_awaited(thunk: int) -> int:
    return (_is_running(thunk) and machine.load(thunk - THUNK_BIT - 1) & AWAITED != 0) << 1


@leaf
def waits_for(thunk: int, hole: int) -> int:
    """Whether the thunk cannot go on until the hole is filled."""
    machine.probe_stack()
    lock_world()
    steps = all_threads.count
    while _is_running(thunk) and steps and thunk != hole:
        thunk, steps = _awaited_by_runner(thunk, _ALL_FRAMES), steps - 1
    unlock_world()
    return (thunk == hole and _is_running(hole)) << 1
