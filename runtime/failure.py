"""Raising an exception from the runtime, and giving up."""

from mlc.runtime.layout import WORD
from mlc.runtime.native import Text, leaf, libc, machine, state


def raise_exception(exception: int) -> None:
    state.exception = exception
    machine.unwind()


@leaf
def raise_anywhere(exception: int) -> None:
    """For where the heap pointer is not known: the next allocation will collect, and so find a new one."""
    state.heap_pointer = state.heap_limit + WORD
    raise_exception(exception)


def complain(text: Text) -> None:
    libc.write(2, text, libc.strlen(text))


def give_up(reason: Text) -> None:
    complain(reason)
    libc._exit(2)
