"""What becomes of running thunks after an exception or Ctrl-C.

Compiled code marks a thunk as running, pushes it as an update frame, and at the end pops and overwrites it.
"""

from mlc.runtime.failure import raise_at
from mlc.runtime.layout import (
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
from mlc.runtime.native import entry, leaf, machine, state
from mlc.runtime.nursery import note_store


@entry
def enter_unready(heap: int, _: int, block: int) -> None:
    """Stands in for the code of a thunk that is running, or has failed."""
    raise_at(machine.load(block + FIELDS) if tag_in(machine.load(block - 1)) == FAILED_TAG else state.undefined, heap)


def _fail(block: int, exception: int) -> None:
    machine.store(block - 1, header(1, FAILED_TAG))
    if block < state.nursery:
        note_store(block + FIELDS, exception)
    machine.store(block + FIELDS, exception)


@leaf
def fail_updates(top: int, exception: int) -> int:
    """For the frames that an exception has passed on the way to its handler."""
    for frame in range(top, state.update_top, WORD):
        _fail(machine.load(frame), exception)
    state.update_top = top
    return 0


def abandon_updates() -> None:
    """After Ctrl-C, a thunk that is still whole can start again."""
    for frame in range(state.updates, state.update_top, WORD):
        block = machine.load(frame)
        if tag_in(machine.load(block - 1)) == RUNNING_TAG:
            machine.store(block - 1, header(machine.load(block - 1) >> SIZE_SHIFT, PENDING_TAG))
        else:
            _fail(block, state.interrupted)
    state.update_top = state.updates


@leaf
def is_ready_at(block: int, position: int) -> int:
    value = machine.load(block + FIELDS + (position >> 1) * WORD)
    return (not is_thunk(value) or machine.load(value - THUNK_BIT - 1) == header(1, EVALUATED_TAG)) << 1
