"""The numbers and structures of Linux's system interface. What else depends on the platform is in backend/target.py."""

from mlc.runtime.layout import WORD
from mlc.runtime.native import Code, libc, machine

PAGE = 4096
HUGE_PAGE = 2 << 20

READ_WRITE = 3
_PRIVATE_ANONYMOUS_UNRESERVED = 0x4022
_DONT_NEED = 4
_WANT_HUGE_PAGES = 14
_POPULATE_FOR_WRITING = 23
_SHARED = 1
_PHYSICAL_PAGES = 85
_OPEN_FOR_MAPPING = 0o2004502  # read and write, create, never block, take no terminal, close on exec
DUPLICATE_FROM = 1030
_LOCK_OR_FAIL = 6
WOULD_BLOCK = 11
_FILE_TOO_LARGE = 25  # the signal
IGNORE = 1
INTERRUPT = 2
_SEGMENTATION_FAULT = 11
_WITH_ADDRESS_ON_OWN_STACK_UNBLOCKED = 0x48000004
_ACTION_BYTES = 152
_ACTION_FLAGS = 136

_STAT, _STAT_BYTES, _STAT_MODE = 4, 144, 24
_DIRECTORY, _PLAIN_FILE = 4, 8

_ARCH_PRCTL, _SET_GS = 158, 0x1001
_FUTEX, _FUTEX_WAIT, _FUTEX_WAKE = 202, 128, 129
_GET_AFFINITY, _AFFINITY_BYTES = 204, 1024
_THREAD_ATTRIBUTES_BYTES = 64
_THREAD_STACK = 256 * 1024  # it soon moves to stacks of its own
_SECOND = 1_000_000_000

TIME_OF_DAY, STEADY_CLOCK = 0, 1
ENTRY_NAME = 19  # within what readdir gives
LONGEST_PATH = 4096
SAVED_HANDLERS_BYTES = 2 * _ACTION_BYTES + 3 * WORD


def reserve(size: int) -> int:
    """Address space that takes memory only as it is touched, or 0."""
    address = libc.mmap(0, size, READ_WRITE, _PRIVATE_ANONYMOUS_UNRESERVED, -1, 0)
    return 0 if address == -1 else address


def forbid(address: int, size: int) -> None:
    libc.mprotect(address, size, 0)


def release(address: int, size: int) -> None:
    libc.madvise(address, size, _DONT_NEED)


def prefer_huge_pages(address: int, size: int) -> None:
    libc.madvise(address, size, _WANT_HUGE_PAGES)


def open_for_mapping(path: int) -> int:
    """Never as one of the standard streams, should those be closed."""
    first = libc.open(path, _OPEN_FOR_MAPPING, 0o666)
    if not 0 <= first <= 2:
        return first
    moved = libc.fcntl(first, DUPLICATE_FROM, 3)
    libc.close(first)
    return moved


def try_lock(file: int) -> bool:
    """True also where the file system has no locks."""
    return libc.flock(file, _LOCK_OR_FAIL) == 0 or error_number() != WOULD_BLOCK


def map_file(file: int, size: int) -> int:
    address = libc.mmap(0, size, READ_WRITE, _SHARED, file, 0)
    return 0 if address == -1 else address


def allocate_file(file: int, first: int, size: int) -> int:
    """Gives an error number, or 0. Passing the limit on a file's size is such an error, and no signal."""
    handler = libc.signal(_FILE_TOO_LARGE, IGNORE)
    error = libc.posix_fallocate(file, first, size)
    libc.signal(_FILE_TOO_LARGE, handler)
    return error


def populate(address: int, size: int) -> None:
    """One call is cheaper than a fault for each page. An older kernel refuses it, and takes the faults."""
    libc.madvise(address & -PAGE, size, _POPULATE_FOR_WRITING)


def physical_memory() -> int:
    return libc.sysconf(_PHYSICAL_PAGES) * PAGE


def nanoseconds(clock: int) -> int:
    time = machine.scratch(2 * WORD)
    libc.clock_gettime(clock, time)
    return machine.load(time) * _SECOND + machine.load(time + WORD)


def write_time(time: int, count: int) -> int:
    """From nanoseconds."""
    machine.store(time, count // _SECOND)
    machine.store(time + WORD, count % _SECOND)
    return time


def available_cores() -> int:
    mask, count = machine.scratch(_AFFINITY_BYTES), 0
    for offset in range(0, libc.syscall(_GET_AFFINITY, 0, _AFFINITY_BYTES, mask), WORD):
        count += machine.count_ones(machine.load(mask + offset))
    return max(count, 1)


def start_thread(code: Code, argument: int) -> bool:
    attributes = machine.scratch(_THREAD_ATTRIBUTES_BYTES)
    libc.pthread_attr_init(attributes)
    libc.pthread_attr_setstacksize(attributes, _THREAD_STACK)
    return libc.pthread_create(machine.scratch(WORD), attributes, code, argument) == 0


def set_thread_record(address: int) -> bool:
    return libc.syscall(_ARCH_PRCTL, _SET_GS, address) == 0


def sleep_while(address: int, value: int, most_nanoseconds: int) -> None:
    """Only the low half of the word counts. A time of 0 has no end."""
    time = write_time(machine.scratch(2 * WORD), most_nanoseconds)
    libc.syscall(_FUTEX, address, _FUTEX_WAIT, value, most_nanoseconds and time)


def wake(address: int, count: int) -> None:
    libc.syscall(_FUTEX, address, _FUTEX_WAKE, count)


def _handle(signal: int, handler: Code) -> None:
    record = machine.scratch(_ACTION_BYTES)
    libc.memset(record, 0, _ACTION_BYTES)
    machine.store(record, handler)
    machine.store(record + _ACTION_FLAGS, _WITH_ADDRESS_ON_OWN_STACK_UNBLOCKED)
    libc.sigaction(signal, record, 0)


def handle_faults(handler: Code, stack: int, size: int) -> None:
    record = machine.scratch(3 * WORD)
    machine.store(record, stack)
    machine.store(record + WORD, 0)
    machine.store(record + 2 * WORD, size)
    libc.sigaltstack(record, 0)
    _handle(_SEGMENTATION_FAULT, handler)


def handle_interrupts(handler: Code) -> None:
    _handle(INTERRUPT, handler)


def save_handlers(saved: int) -> None:
    libc.sigaction(_SEGMENTATION_FAULT, 0, saved)
    libc.sigaction(INTERRUPT, 0, saved + _ACTION_BYTES)
    libc.sigaltstack(0, saved + 2 * _ACTION_BYTES)


def restore_handlers(saved: int) -> None:
    libc.sigaction(_SEGMENTATION_FAULT, saved, 0)
    libc.sigaction(INTERRUPT, saved + _ACTION_BYTES, 0)
    libc.sigaltstack(saved + 2 * _ACTION_BYTES, 0)


def stop_handling_faults() -> None:
    libc.signal(_SEGMENTATION_FAULT, 0)


def fault_address(information: int) -> int:
    return machine.load(information + 2 * WORD)


def file_kind(path: int) -> int:
    """1 for a directory, 2 for a plain file, 0 for anything else, and -1 on failure. Older glibcs export no `stat`."""
    record = machine.scratch(_STAT_BYTES)
    if libc.syscall(_STAT, path, record) < 0:
        return -1
    kind = machine.load(record + _STAT_MODE) >> 12 & 15
    return 1 if kind == _DIRECTORY else 2 if kind == _PLAIN_FILE else 0


def error_number() -> int:
    return machine.load(libc.__errno_location()) & 0xFFFFFFFF
