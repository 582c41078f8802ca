"""Queues of bytes outside the heap, which grow at the back and are taken from at the front."""

from mlc.runtime.base.failure import give_up
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.subset import inline, libc, machine

_MEMORY, _FRONT, _BACK, _ROOM = 0, WORD, 2 * WORD, 3 * WORD  # the last three are offsets into the memory
_LEAST_ROOM = 512
_MOST_KEPT = 8192  # bytes that an empty queue may keep; all that the router keeps makes each fork slower


def allocated(memory: int) -> int:
    if memory == 0:
        give_up(b"Fatal error: out of memory\n")
    return memory


def new_queue() -> int:
    return allocated(libc.calloc(4, WORD))


def free_queue(queue: int) -> None:
    libc.free(machine.load(queue + _MEMORY))
    libc.free(queue)


@inline
def front_of(queue: int) -> int:
    """An address, which holds until the queue next changes."""
    return machine.load(queue + _MEMORY) + machine.load(queue + _FRONT)


@inline
def length_of(queue: int) -> int:
    return machine.load(queue + _BACK) - machine.load(queue + _FRONT)


def _make_room(queue: int, size: int) -> None:
    length, room = length_of(queue), machine.load(queue + _ROOM)
    libc.memmove(machine.load(queue + _MEMORY), front_of(queue), length)
    machine.store(queue + _FRONT, 0)
    machine.store(queue + _BACK, length)
    if 2 * length + size > room:
        room = max(2 * length + size, _LEAST_ROOM)
        machine.store(queue + _MEMORY, allocated(libc.realloc(machine.load(queue + _MEMORY), room)))
        machine.store(queue + _ROOM, room)


@inline
def lengthen(queue: int, size: int) -> int:
    """Gives the address of the new bytes. A negative size takes some back."""
    if machine.load(queue + _BACK) + size > machine.load(queue + _ROOM):
        _make_room(queue, size)
    back = machine.load(queue + _BACK)
    machine.store(queue + _BACK, back + size)
    return machine.load(queue + _MEMORY) + back


def append(queue: int, source: int, size: int) -> None:
    libc.memmove(lengthen(queue, size), source, size)


def take(queue: int, size: int) -> None:
    machine.store(queue + _FRONT, machine.load(queue + _FRONT) + size)
    if length_of(queue) == 0:
        machine.store(queue + _FRONT, 0)
        machine.store(queue + _BACK, 0)
        if machine.load(queue + _ROOM) > _MOST_KEPT:
            libc.free(machine.load(queue + _MEMORY))
            libc.memset(queue, 0, 4 * WORD)
