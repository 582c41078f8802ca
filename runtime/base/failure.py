"""Raising an exception from the runtime, returning to a host early, and fatal errors."""

from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Record, own, state
from mlc.runtime.base.subset import Text, cold, leaf, libc, machine

SIGNALLED, EXITED = 1, 2  # reasons to stop


class Exceptions(Record):
    """The exceptions that the runtime raises."""

    out_of_memory: int
    stack_overflow: int
    undefined: int
    interrupted: int


exceptions = Exceptions()


@leaf
def raise_exception(exception: int) -> None:
    """For where the heap pointer has been stored."""
    own.exception = exception
    machine.unwind()


@leaf
def raise_at(exception: int, heap: int) -> None:
    own.heap_pointer = heap
    raise_exception(exception)


def forget_heap_pointer() -> None:
    """The next allocation will collect, and so find a new one."""
    own.heap_pointer = own.nursery_end + WORD


def raise_anywhere(exception: int) -> None:
    """For where the heap pointer is not known."""
    forget_heap_pointer()
    raise_exception(exception)


def abandon() -> None:
    """Goes back to the host, past every handler."""
    forget_heap_pointer()
    machine.abandon()


@cold
def pause() -> None:
    """Goes back to the host, which may have it go on from here."""
    machine.probe_stack()
    state.is_paused = True
    machine.switch_stacks()


def complain(text: Text) -> None:
    libc.write(2, text, libc.strlen(text))


def give_up(reason: Text) -> None:
    complain(reason)
    libc._exit(2)
