"""Locks and event counts, with which threads wait for one another. Each is one word, and is built on Linux's futexes.

A waiter spins for a short time before it sleeps. The lock is the third mutex of Drepper's "Futexes Are Tricky".

An event count lets a thread wait for a condition without missing a wake-up. The thread reads the count's epoch, tests
the condition, and then waits until the epoch changes. `notify_all` advances the epoch by two, since the low bit says
that a thread is asleep on the word.
"""

from mlc.runtime.base.records import all_threads
from mlc.runtime.base.subset import machine
from mlc.runtime.platform import linux
from mlc.runtime.platform.limits import limits

FOREVER = 0

_FREE, _HELD, _WANTED = 0, 1, 2
_SPINS = 1000  # some tens of microseconds, which is about what sleeping and waking cost
_EVERYONE = 1 << 30


def keep_spinning(turn: int) -> bool:
    """Spins once, and tells whether to go on. With more threads than cores, spinning only holds up what is awaited."""
    machine.relax()
    return turn < _SPINS and all_threads.running <= limits.cores


def try_lock(lock: int) -> bool:
    turn = 0
    while machine.acquire(lock) != _FREE or not machine.replace(lock, _FREE, _HELD):
        if not keep_spinning(turn):
            return False
        turn += 1
    return True


def sleep_for_lock(lock: int) -> None:
    while machine.exchange(lock, _WANTED) != _FREE:
        linux.sleep_while(lock, _WANTED, FOREVER)


def take_lock(lock: int) -> None:
    if not try_lock(lock):
        sleep_for_lock(lock)


def release_lock(lock: int) -> None:
    if machine.exchange(lock, _FREE) == _WANTED:
        linux.wake(lock, 1)


def epoch_of(event_count: int) -> int:
    return machine.acquire(event_count) & -2


def notify_all(event_count: int) -> None:
    before = machine.acquire(event_count)
    while not machine.replace(event_count, before, (before | 1) + 1):
        before = machine.acquire(event_count)
    if before & 1:
        linux.wake(event_count, _EVERYONE)


def sleep_for_event(event_count: int, epoch: int, nanoseconds: int) -> None:
    """It may also return early."""
    if machine.replace(event_count, epoch, epoch + 1) or machine.acquire(event_count) == epoch + 1:
        linux.sleep_while(event_count, epoch + 1, nanoseconds)


def await_event(event_count: int, epoch: int) -> None:
    """Returns once there has been a `notify_all` since that epoch was read."""
    turn = 0
    while epoch_of(event_count) == epoch:
        if not keep_spinning(turn):
            sleep_for_event(event_count, epoch, FOREVER)
        turn += 1
