"""The few locks that the Mini-ML library takes, by number. They are reentrant: a holder may take one again."""

from mlc.runtime.base.records import Record, own
from mlc.runtime.base.subset import entry, leaf, machine
from mlc.runtime.sync.futexes import release_lock, sleep_for_lock, try_lock
from mlc.runtime.sync.stop_the_world import enter_blocking_section, leave_blocking_section

LOG_LOCK = 0  # locks.ml has the numbers
_LOCK_COUNT = 4
_APART = 128  # bytes, so that no two share a cache line
LOCKS_BYTES = _LOCK_COUNT * _APART


class LibraryLocks(Record):
    first: int  # the address of lock 0


library_locks = LibraryLocks()


@entry
def lock(roots_end: int, number: int) -> int:
    """Gives what `unlock` needs: the number, or a negative one if the lock was held already."""
    machine.probe_stack()
    bit, word = 1 << (number >> 1), library_locks.first + (number >> 1) * _APART
    if own.locks & bit:
        return -2
    if not try_lock(word):
        enter_blocking_section(roots_end)
        sleep_for_lock(word)
        leave_blocking_section()
    own.locks |= bit
    return number


@leaf
def unlock(number: int) -> int:
    if number >= 0 and own.locks >> (number >> 1) & 1:
        own.locks ^= 1 << (number >> 1)
        release_lock(library_locks.first + (number >> 1) * _APART)
    return 0


def unlock_all() -> None:
    """Running out of stack or heap can leave one held."""
    for number in range(0, 2 * _LOCK_COUNT, 2):
        unlock(number)
