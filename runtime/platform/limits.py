"""What the machine, a container and `ulimit` leave to a program, and so how large its stack and heap may grow."""

from mlc.runtime.base.records import Record
from mlc.runtime.base.subset import machine
from mlc.runtime.platform import linux
from mlc.runtime.platform.control_groups import memory_limit, processor_quota
from mlc.runtime.platform.linux import MEBIBYTE, PAGE

_GREATEST_STACK = 1024 * MEBIBYTE
_YOUNG_BYTES = 32 * MEBIBYTE  # the most for a thread's nursery and its survivors
_ALL_PAGES, _RESIDENT_PAGES, _FILE_PAGES, _DATA_PAGES = 0, 1, 2, 5


class Limits(Record):
    memory: int  # the bytes that the program may use
    cores: int
    capabilities: int  # how many threads should be busy at once; 0 in a sequential program
    most_threads: int  # busy or not


limits = Limits()


def _in_use(position: int) -> int:
    return linux.number_in_file(b"/proc/self/statm", position) * PAGE


def read_limits() -> None:
    """Once, for all of Eden's processes. What Python holds is not the program's to use."""
    if limits.memory:
        return
    limits.memory, limit = linux.physical_memory(), memory_limit()
    if limit < limits.memory:
        limits.memory = max(limit - _in_use(_RESIDENT_PAGES) + _in_use(_FILE_PAGES), MEBIBYTE)
    if machine.is_threaded():
        limits.cores = min(linux.available_cores(), processor_quota())


def _room_under(resource: int, position: int) -> int:
    limit = linux.resource_limit(resource)
    return limit if limit == linux.UNLIMITED else limit - _in_use(position)


def address_room() -> int:
    return min(_room_under(linux.ADDRESS_SPACE, _ALL_PAGES), _room_under(linux.DATA_SPACE, _DATA_PAGES))


def default_stack() -> int:
    """The machine's stack and the root stack may both reach this size, and the nursery grows with the roots."""
    return min(_GREATEST_STACK, limits.memory // 4)


def default_heap() -> int:
    """Of live data. The rest is for garbage, the collector's tables and the nurseries, which shrink with a low cap."""
    return max(limits.memory // 4 * 3 - max(limits.capabilities, 1) * _YOUNG_BYTES, limits.memory // 2)
