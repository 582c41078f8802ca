"""What goes between Eden's processes and their hubs: a heading of four words, then a packed value or nothing."""

from mlc.runtime.base.byte_queues import front_of, length_of
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import eden
from mlc.runtime.base.subset import machine

SIZE, KIND, RECIPIENT, DETAIL = 0, WORD, 2 * WORD, 3 * WORD  # the size includes the heading
HEADING_BYTES = 4 * WORD

VALUE = 0  # the detail of these two is the sender
START = 1  # the value is a thunk, which the new process is to force
GONE = 2  # the detail is a process, shifted by 16, and below that how it ended
FAREWELL = 3  # between hubs, when the program has ended

EVERYONE = -1
ROOT = 0
FINISHED_STATUS = 113  # of a process that has sent all that it had to; not 0, which a program may `exit` with

# How a process ended, unless it is a status from `waitpid`. mail.ml words these.
NEVER_STARTED, ENDED_EARLIER = 0xFFFF, 0xFFFE


def write_heading(letter: int, size: int, kind: int, recipient: int, detail: int) -> int:
    machine.store(letter + SIZE, size)
    machine.store(letter + KIND, kind)
    machine.store(letter + RECIPIENT, recipient)
    machine.store(letter + DETAIL, detail)
    return letter


def has_letter(queue: int) -> bool:
    return length_of(queue) >= HEADING_BYTES and length_of(queue) >= machine.load(front_of(queue) + SIZE)


def process_numbered(count: int) -> int:
    """For the one that is started from this rank after `count` others. Ranks need not agree on it."""
    return 1 + eden.rank + count * eden.ranks


def rank_of(process: int) -> int:
    """Each rank deals its processes round all of them, beginning with the next."""
    return process and ((process - 1) % eden.ranks + 1 + (process - 1) // eden.ranks) % eden.ranks
