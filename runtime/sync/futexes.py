"""How threads wait for one another: locks, and signals. Each is one word, and spins a little before it sleeps.

A signal counts by twos, and its low bit says that someone is asleep on it. The lock is the third of Drepper's "Futexes
Are Tricky".
"""

from mlc.runtime.base.records import all_threads
from mlc.runtime.base.subset import machine
from mlc.runtime.platform import linux
from mlc.runtime.platform.limits import limits

FOREVER = 0

_FREE, _HELD, _WANTED = 0, 1, 2
_SPINS = 1000  # some tens of microseconds, which is about what sleeping and waking cost
_EVERYONE = 1 << 30


def is_still_patient(turn: int) -> bool:
    """Spends one turn of a short wait. With more threads than cores, spinning would only hold up what is awaited."""
    machine.relax()
    return turn < _SPINS and all_threads.running <= limits.cores


def try_lock(lock: int) -> bool:
    turn = 0
    while machine.acquire(lock) != _FREE or not machine.replace(lock, _FREE, _HELD):
        if not is_still_patient(turn):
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


def reading_of(signal: int) -> int:
    return machine.acquire(signal) & -2


def give_signal(signal: int) -> None:
    before = machine.acquire(signal)
    while not machine.replace(signal, before, (before | 1) + 1):
        before = machine.acquire(signal)
    if before & 1:
        linux.wake(signal, _EVERYONE)


def sleep_for_signal(signal: int, reading: int, nanoseconds: int) -> None:
    """It may also return early."""
    if machine.replace(signal, reading, reading + 1) or machine.acquire(signal) == reading + 1:
        linux.sleep_while(signal, reading + 1, nanoseconds)


def await_signal(signal: int, reading: int) -> None:
    """Until it has been given since that reading."""
    turn = 0
    while reading_of(signal) == reading:
        if not is_still_patient(turn):
            sleep_for_signal(signal, reading, FOREVER)
        turn += 1
