"""Pending actions: Mini-ML code that interrupts the program, which is a signal's handler or a finaliser.

Such code cannot run at any instruction, since a block may be half made. So whatever has an action for the program only
makes a request. That zeroes the limit of the main thread's nursery, and the thread goes to the collector at its next
allocation or poll. When the collection is over it calls `Pending.run` (runtime/library/internal/pending.ml). An
exception from there is raised in the code that was interrupted.
"""

from mlc.runtime.base.layout import FIELDS
from mlc.runtime.base.records import all_threads, own, state
from mlc.runtime.base.subset import machine, noinline


def request_actions() -> None:
    """A signal's handler may call this, on any thread."""
    machine.publish(machine.place(state.has_pending), True)
    main = machine.thread_at(all_threads.main)
    machine.publish(machine.place(main.heap_limit), 0)


@noinline
def run_pending_actions(roots_end: int) -> None:
    """A thread that holds one of the library's locks is in the middle of something, and leaves them for later."""
    if machine.is_threaded() and (own.address != all_threads.main or own.locks):
        return
    if state.on_pending and machine.exchange(machine.place(state.has_pending), False):
        machine.invoke(machine.load(state.on_pending + FIELDS), own.heap_pointer, roots_end, state.on_pending, 0)
        if own.exception:
            machine.unwind()
        own.heap_pointer = own.returned_heap
