"""Updating a thunk from the runtime, and what becomes of running thunks after an exception or Ctrl-C.

To force a thunk, compiled code marks it as running and pushes an update frame. When it has the value, it pops the frame
and updates the thunk. An exception skips that step, so each thunk whose frame it passes is updated with the exception.
"""

from mlc.runtime.base.failure import exceptions, raise_at
from mlc.runtime.base.layout import (
    AWAITED,
    EVALUATED_TAG,
    FAILED_TAG,
    FIELDS,
    PENDING_TAG,
    RUNNING_TAG,
    SIZE_SHIFT,
    THUNK_BIT,
    WORD,
    header,
    is_thunk,
    tag_in,
)
from mlc.runtime.base.records import own
from mlc.runtime.base.subset import entry, leaf, machine
from mlc.runtime.gc.minor import store_field
from mlc.runtime.sync.futexes import notify_all


@entry
def enter_unready(heap: int, _: int, block: int) -> None:
    """Stands in for the code of a thunk that is running, or has failed."""
    has_failed = tag_in(machine.load(block - 1)) == FAILED_TAG
    raise_at(machine.load(block + FIELDS) if has_failed else exceptions.undefined, heap)


def wake_all_for(block: int) -> None:
    for each in machine.threads():
        root = machine.acquire(machine.place(each.awaited))
        if root and machine.load(root) == block + THUNK_BIT:
            notify_all(machine.place(each.wakeup))


def update_thunk(block: int, tag: int, contents: int) -> None:
    """The header is written last, for any other thread that is looking."""
    store_field(block + FIELDS, contents)
    if not machine.is_threaded():
        machine.store(block - 1, header(1, tag))
    elif machine.exchange(block - 1, header(1, tag)) & AWAITED:
        wake_all_for(block)


@leaf
def fail_updates(top: int, exception: int) -> int:
    """For the frames that an exception has passed on the way to its handler."""
    for frame in range(top, own.update_top, WORD):
        update_thunk(machine.load(frame), FAILED_TAG, exception)
    own.update_top = top
    return 0


def abandon_updates() -> None:
    """After Ctrl-C, a thunk that is still whole can start again."""
    for frame in range(own.updates, own.update_top, WORD):
        block = machine.load(frame)
        if tag_in(machine.load(block - 1)) == RUNNING_TAG:
            machine.store(block - 1, header(machine.load(block - 1) >> SIZE_SHIFT, PENDING_TAG))
        else:
            update_thunk(block, FAILED_TAG, exceptions.interrupted)
    own.update_top = own.updates


@leaf
def is_ready_at(block: int, position: int) -> int:
    value = machine.load(block + FIELDS + (position >> 1) * WORD)
    return (not is_thunk(value) or machine.load(value - THUNK_BIT - 1) == header(1, EVALUATED_TAG)) << 1
