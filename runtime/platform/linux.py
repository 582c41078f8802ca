"""The numbers and structures of Linux's system interface. What else depends on the platform is in backend/targets/."""

from mlc.runtime.base.layout import WORD
from mlc.runtime.base.subset import Code, Text, libc, machine

PAGE = 4096
MEBIBYTE = 1 << 20
HUGE_PAGE = 2 * MEBIBYTE
UNLIMITED = 1 << 60

READ_WRITE = 3
_PRIVATE_ANONYMOUS_UNRESERVED = 0x4022
_FIXED = 0x10
_DONT_NEED = 4
_WANT_HUGE_PAGES = 14
_POPULATE_FOR_WRITING = 23
_SHARED = 1
_PHYSICAL_PAGES = 85
_OPEN_FOR_MAPPING = 0o2004502  # read and write, create, never block, take no terminal, close on exec
_OPEN_FOR_READING = 0o2000000  # and close on exec
DUPLICATE_FROM = 1030
_LOCK_OR_FAIL = 6
WOULD_BLOCK = 11
_FILE_TOO_LARGE = 27
NOT_IMPLEMENTED = 38
DEFAULT, IGNORE = 0, 1  # a signal's action
_FILE_SIZE, DATA_SPACE, ADDRESS_SPACE = 1, 2, 9  # resources
_NUMBERS_BYTES = 256
MOST_ARENAS = -8  # an option of glibc's allocator

_STAT, _STAT_BYTES, _STAT_MODE = 4, 144, 24
_DIRECTORY, _PLAIN_FILE = 4, 8
FOLDER_KIND, PLAIN_KIND = 1, 2
FROM_END = 2

_ARCH_PRCTL, _SET_GS = 158, 0x1001
_FUTEX, _FUTEX_WAIT, _FUTEX_WAKE = 202, 128, 129
_GET_AFFINITY, _AFFINITY_BYTES = 204, 1024
_THREAD_ATTRIBUTES_BYTES = 64
_THREAD_STACK = 256 * 1024  # it soon moves to stacks of its own
_SECOND = 1_000_000_000

TIME_OF_DAY, STEADY_CLOCK = 0, 1
ENTRY_NAME = 19  # within what readdir gives
LONGEST_PATH = 4096


def reserve(size: int) -> int:
    """Address space that takes memory only as it is touched, or 0."""
    address = libc.mmap(0, size, READ_WRITE, _PRIVATE_ANONYMOUS_UNRESERVED, -1, 0)
    return 0 if address == -1 else address


def replace_mapping(address: int, size: int) -> None:
    libc.mmap(address, size, READ_WRITE, _PRIVATE_ANONYMOUS_UNRESERVED | _FIXED, -1, 0)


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


def size_error(size: int) -> int:
    """The error number for a file of that size, or 0. Trying it instead would bring a signal."""
    return _FILE_TOO_LARGE if size > resource_limit(_FILE_SIZE) else 0


def populate(address: int, size: int) -> None:
    """One call is cheaper than a fault for each page. An older kernel refuses it, and takes the faults."""
    libc.madvise(address & -PAGE, size, _POPULATE_FOR_WRITING)


def read_text(path: Text, buffer: int, size: int) -> None:
    """As much as fits, with a NUL after it. A file that cannot be read counts as empty."""
    file, length = libc.open(path, _OPEN_FOR_READING), 0
    if file >= 0:
        count = 1
        while count > 0:
            count = libc.read(file, buffer + length, size - 1 - length)
            length += max(count, 0)
        libc.close(file)
    libc.memset(buffer + length, 0, 1)


def number_in_file(path: Text, position: int) -> int:
    """Of a short file of numbers. It is 0 if it is missing or negative."""
    text, rest, number = machine.scratch(_NUMBERS_BYTES), machine.scratch(WORD), 0
    read_text(path, text, _NUMBERS_BYTES)
    for _ in range(0, position + 1, 1):
        number = libc.strtol(text, rest, 10)
        text = machine.load(rest)
    return max(number, 0)


def resource_limit(resource: int) -> int:
    limits = machine.scratch(2 * WORD)
    is_set = libc.getrlimit(resource, limits) == 0 and machine.below(machine.load(limits), UNLIMITED)
    return machine.load(limits) if is_set else UNLIMITED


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


def file_kind(path: int) -> int:
    """0 if it is neither a folder nor a plain file, and -1 on failure. Older glibcs export no `stat`."""
    record = machine.scratch(_STAT_BYTES)
    if libc.syscall(_STAT, path, record) < 0:
        return -1
    kind = machine.load(record + _STAT_MODE) >> 12 & 15
    return FOLDER_KIND if kind == _DIRECTORY else PLAIN_KIND if kind == _PLAIN_FILE else 0


def error_number() -> int:
    return machine.load(libc.__errno_location()) & 0xFFFFFFFF
