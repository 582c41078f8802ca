"""The system calls of a threaded program that may block for long.

Each is made in a blocking section, so that other threads can collect meanwhile. A collection moves blocks, so the call
is given a copy of its buffer outside the heap.
"""

from mlc.runtime.base.byte_queues import allocated
from mlc.runtime.base.layout import FIELDS, WORD, bytes_in
from mlc.runtime.base.subset import entry, leaf, libc, machine
from mlc.runtime.primitives.arrays import size_of
from mlc.runtime.primitives.system import outcome_of, sys_command
from mlc.runtime.threads.workers import acquire_capability, release_capability


@leaf
def copy_out_of_heap(block: int) -> int:
    """This and the next three go around a call of a C function (see backend/codegen/c_calls.py)."""
    machine.probe_stack()
    size = bytes_in(machine.load(block - 1))
    return libc.memmove(allocated(libc.malloc(size)), block - 1, size) + 1


@leaf
def leave_heap(roots_end: int) -> int:
    machine.probe_stack()
    release_capability(roots_end)
    return 0


@leaf
def return_to_heap() -> int:
    acquire_capability()
    return 0


@leaf
def release_copy(copy: int, original: int) -> int:
    """The original is given the copy's contents, unless it is 0."""
    if original:
        libc.memmove(original + FIELDS, copy + FIELDS, bytes_in(machine.load(copy - 1)) - WORD)
    libc.free(copy - 1)
    return 0


@entry
def blocking_read(roots_end: int, file: int, buffer: int, first: int, count: int) -> int:
    machine.probe_stack()
    machine.store(roots_end, buffer)
    copy = allocated(libc.malloc((count >> 1) + 1))
    release_capability(roots_end + WORD)
    outcome = outcome_of(libc.read(file >> 1, copy, count >> 1))
    acquire_capability()
    libc.memmove(machine.load(roots_end) + FIELDS + (first >> 1), copy, max(outcome >> 1, 0))
    libc.free(copy)
    return outcome


@entry
def blocking_command(roots_end: int, command: int) -> int:
    machine.probe_stack()
    copy = allocated(libc.malloc(size_of(command) + 1))
    libc.memmove(copy, command + FIELDS, size_of(command) + 1)
    release_capability(roots_end)
    outcome = sys_command(copy - FIELDS)
    acquire_capability()
    libc.free(copy)
    return outcome
