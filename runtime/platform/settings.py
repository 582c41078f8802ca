"""Reads the environment variables that size a program."""

from mlc.runtime.base.failure import complain, give_up
from mlc.runtime.base.subset import Text, libc, machine
from mlc.runtime.platform.limits import limits

_LARGEST_SETTING = 1 << 42
MOST_BUSY_THREADS = 256


def setting(name: Text, default: int) -> int:
    """A number of bytes, with K, M or G after it or not."""
    text = libc.getenv(name)
    if text == 0 or machine.load_byte(text) == 0:
        return default
    size, position = 0, text
    while machine.below(machine.load_byte(position) - ord("0"), 10):
        size = min(10 * size + machine.load_byte(position) - ord("0"), _LARGEST_SETTING)
        position += 1
    unit = machine.load_byte(position) | 32
    shift = 10 if unit == ord("k") else 20 if unit == ord("m") else 30 if unit == ord("g") else 0
    end = position + 1 if shift else position
    if position == text or machine.load_byte(end):
        complain(b"Fatal error: ")
        complain(name)
        give_up(b" must be a number of bytes, with K, M or G after it if you like\n")
    return min(size, _LARGEST_SETTING >> shift) << shift


def thread_setting() -> int:
    text = libc.getenv(b"MLC_THREADS")
    if text == 0 or machine.load_byte(text) == 0:
        return min(limits.cores, MOST_BUSY_THREADS)
    count = 0
    while machine.below(machine.load_byte(text) - ord("0"), 10) and count <= MOST_BUSY_THREADS:
        count, text = 10 * count + machine.load_byte(text) - ord("0"), text + 1
    if machine.load_byte(text) or not 1 <= count <= MOST_BUSY_THREADS:
        give_up(b"Fatal error: MLC_THREADS must be a number from 1 to 256\n")
    return count
