"""The format of the messages between Eden's processes and their routers.

A message is a header of four words, followed by a packed value (see packing.py) or by nothing.
"""

from mlc.runtime.base.byte_queues import front_of, length_of
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import eden
from mlc.runtime.base.subset import machine

SIZE, KIND, RECIPIENT, DETAIL = 0, WORD, 2 * WORD, 3 * WORD  # the size includes the header
HEADER_BYTES = 4 * WORD

VALUE = 0  # the detail of these two is the sender
START = 1  # the value is a thunk, which the new process is to force
GONE = 2  # the detail is a process, shifted by 16, and below that how it ended
SHUTDOWN = 3  # between routers, when the program has ended

EVERYONE = -1
ROOT = 0
FINISHED_STATUS = 113  # of a process that has sent all that it had to; not 0, which a program may `exit` with

# How a process ended, unless it is a status from `waitpid`. messaging.ml words these.
NEVER_STARTED, ENDED_EARLIER = 0xFFFF, 0xFFFE


def write_header(message: int, size: int, kind: int, recipient: int, detail: int) -> int:
    machine.store(message + SIZE, size)
    machine.store(message + KIND, kind)
    machine.store(message + RECIPIENT, recipient)
    machine.store(message + DETAIL, detail)
    return message


def has_message(queue: int) -> bool:
    return length_of(queue) >= HEADER_BYTES and length_of(queue) >= machine.load(front_of(queue) + SIZE)


def process_numbered(count: int) -> int:
    """For the one that is started from this rank after `count` others. Ranks need not agree on it."""
    return 1 + eden.rank + count * eden.ranks


def rank_of(process: int) -> int:
    """Each rank deals its processes round all of them, beginning with the next."""
    return process and ((process - 1) % eden.ranks + 1 + (process - 1) // eden.ranks) % eden.ranks
