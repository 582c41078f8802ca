"""Where the parts of the heap lie, and how large each nursery is.

One reservation of address space holds, from the bottom: the old generation, a nursery for each thread, the mark bitmap,
the compactor's offsets, and the remembered set.

Compiled code checks its nursery's limit, and then allocates without checking again until its next call or loop. So each
nursery has spare room past its limit.
"""

from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Record, Thread, own, state
from mlc.runtime.base.subset import inline, machine
from mlc.runtime.platform import linux
from mlc.runtime.platform.limits import address_room, limits
from mlc.runtime.platform.linux import HUGE_PAGE, MEBIBYTE
from mlc.runtime.sync.stop_the_world import world

_NURSERY_LEAST = MEBIBYTE // 2  # fits a second-level cache
_SHARED_NURSERY_LEAST = 8 * MEBIBYTE  # stopping several threads costs tens of microseconds
_NURSERY_MOST = 16 * MEBIBYTE
_SPARE_ROOM = 256 * MEBIBYTE  # more than the largest source file can allocate in a straight line
OLD_LEAST = 8 * MEBIBYTE
_FEWEST_THREADS = 16
_LEAST_CAP_PER_THREAD = 4 * MEBIBYTE
_SPARK_WEIGHT = 8  # a spark costs a collection this many times what a root does


class Nurseries(Record):
    """They begin at `state.nursery`."""

    size: int  # of each
    least_size: int
    greatest_size: int
    share: int  # the address space that one may grow into
    room: int  # the address space of them all


class OldGeneration(Record):
    start: int
    top: int
    threshold: int  # the next major collection comes when the top passes this
    live: int  # the bytes that a major collection has marked
    touched: int  # memory above this has not been used
    cap: int  # the most bytes of live data
    memory: int  # what the heap and deep stacks may take between them


class Tables(Record):
    """The collector's side tables, which lie just above the nurseries."""

    marks: int  # the mark bitmap, with a bit for each word of the heap
    offsets: int  # for each word of marks, where its first live word moves to
    mark_stack: int  # lies over the remembered set, which is empty during a major collection


class RememberedSet(Record):
    """The addresses of the old blocks' fields that may point into a nursery."""

    start: int
    top: int
    deferred: int  # from here, a parallel collection adds the slots that lead into another thread's nursery


nurseries = Nurseries()
old = OldGeneration()
tables = Tables()
remembered_set = RememberedSet()


@inline
def is_in_heap(value: int) -> bool:
    return value & 1 != 0 and machine.below(value - old.start, tables.marks - old.start)


def whole_pages(size: int) -> int:
    return size + HUGE_PAGE - 1 & -HUGE_PAGE


def _reserve(cap: int, threads: int, room: int) -> int:
    """Lays the heap out in at most that room, and gives where, or 0."""
    nurseries.share = whole_pages(min(cap // (32 if threads > 1 else 2) + 16 * MEBIBYTE, 2 * _SPARE_ROOM))
    nurseries.room, old.cap, limits.most_threads = threads * nurseries.share, cap, threads
    old_room = whole_pages(cap + cap // 4 + 2 * nurseries.share + (threads - 1) * _NURSERY_MOST)
    table = whole_pages((old_room + nurseries.room) // 64 + WORD)
    size = 2 * old_room + 2 * table + nurseries.room + HUGE_PAGE
    base = size <= room and linux.reserve(size)
    old.start = old.top = old.touched = whole_pages(base)
    state.nursery = old.start + old_room
    tables.marks = state.nursery + nurseries.room
    tables.offsets = tables.marks + table
    tables.mark_stack = remembered_set.start = remembered_set.top = tables.offsets + table
    return base


def _prefer_huge_pages(first: int, size: int) -> None:
    """There may be hundreds of threads and processes, and most of them small."""
    small = HUGE_PAGE if machine.is_threaded() else 0
    linux.prefer_huge_pages(first + small, size - small)


def give_nursery(thread: Thread, number: int) -> None:
    thread.nursery = thread.nursery_start = thread.heap_pointer = state.nursery + number * nurseries.share
    thread.heap_limit = thread.nursery_end = thread.nursery + nurseries.size
    _prefer_huge_pages(thread.nursery, nurseries.share)


def create_heap(cap: int, nursery_size: int) -> bool:
    """A nursery size of 0 lets it size itself. Where address space is limited, it makes do with fewer threads, and
    then with a lower cap. Some is left for the other threads' stacks, for libc and the log, and for Python."""
    threads, room = max(limits.most_threads, 1), address_room()
    room -= room // (2 if machine.is_threaded() else 8 if state.is_executable else 4)
    while _reserve(cap, threads, room) == 0:
        if threads > _FEWEST_THREADS or (threads > 1 and cap <= threads * _LEAST_CAP_PER_THREAD):
            threads //= 2
        else:
            cap -= cap // 16
        if cap < MEBIBYTE:
            return False
    _prefer_huge_pages(old.start, state.nursery - old.start)
    affordable = min(old.cap // 4, limits.memory // 8 // max(limits.capabilities, 1))
    most = min(nursery_size or _NURSERY_MOST, min(affordable, nurseries.share // 2)) & -WORD
    nurseries.least_size, nurseries.greatest_size = most if nursery_size else min(_NURSERY_LEAST, most), most
    nurseries.size = nurseries.least_size
    give_nursery(own, 0)
    old.threshold = old.start + min(OLD_LEAST, old.cap)
    return True


def root_bytes() -> int:
    size = 0
    for each in machine.threads():
        size += each.roots_end - each.roots + _SPARK_WEIGHT * each.sparks_kept
    return size


def heap_allowance() -> int:
    """For live data. Deep recursion takes from the same memory: for its roots, its frames and a larger nursery."""
    return min(old.cap, old.memory - 3 * root_bytes())


def release_unused_room() -> None:
    """Gives the unused pages of the nursery and of the mark stack back to the system."""
    first = whole_pages(own.nursery_end)
    linux.release(first, own.nursery + nurseries.share - first)
    first = whole_pages(remembered_set.top)
    linux.release(first, max(remembered_set.start + state.nursery - old.start - first, 0))


def renew_nurseries(survived: int) -> None:
    """Nurseries grow while much survives. They also keep up with the roots, which every collection scans, so that
    deep recursion takes linear time."""
    size, least = nurseries.size, _SHARED_NURSERY_LEAST if world.stopped > 1 else nurseries.least_size
    if survived * 32 > size or size < least:
        size = min(2 * size, nurseries.greatest_size)
    elif survived * 1024 < size:
        size = max(size // 2 & -WORD, least)
    nurseries.size = min(size, nurseries.greatest_size)
    size = min(max(nurseries.size, root_bytes()), nurseries.share // 2)
    for each in machine.threads():
        each.heap_pointer = each.nursery
        each.heap_limit = each.nursery_end = each.nursery + size
