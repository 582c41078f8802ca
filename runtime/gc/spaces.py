"""Where the heap's parts lie, and how large each nursery is.

One reservation holds the old generation and, above it, a nursery for each thread. Compiled code checks its nursery's
limit and then allocates without counting until its next call or loop, so there is spare room past the limit.
"""

from mlc.runtime.base.layout import WORD
from mlc.runtime.base.subset import Thread, machine, own, state
from mlc.runtime.platform import linux
from mlc.runtime.platform.limits import address_room
from mlc.runtime.platform.linux import HUGE_PAGE, MEBIBYTE

_NURSERY_LEAST = MEBIBYTE // 2  # fits a second-level cache
_SHARED_NURSERY_LEAST = 8 * MEBIBYTE  # stopping several threads costs tens of microseconds
_NURSERY_MOST = 16 * MEBIBYTE
_SPARE_ROOM = 256 * MEBIBYTE  # more than the largest source file can allocate in a straight line
OLD_LEAST = 8 * MEBIBYTE
_FEWEST_THREADS = 16
_LEAST_CAP_PER_THREAD = 4 * MEBIBYTE
_SPARK_WEIGHT = 8  # a spark costs a collection this many times what a root does


def whole_pages(size: int) -> int:
    return size + HUGE_PAGE - 1 & -HUGE_PAGE


def _reserve(cap: int, threads: int, room: int) -> int:
    """Lays the heap out in at most that room, and gives where, or 0."""
    state.nursery_share = whole_pages(min(cap // (32 if threads > 1 else 2) + 16 * MEBIBYTE, 2 * _SPARE_ROOM))
    state.nursery_room, state.heap_cap, state.most_threads = threads * state.nursery_share, cap, threads
    old_room = whole_pages(cap + cap // 4 + 2 * state.nursery_share + (threads - 1) * _NURSERY_MOST)
    table = whole_pages((old_room + state.nursery_room) // 64 + WORD)
    size = 2 * old_room + 2 * table + state.nursery_room + HUGE_PAGE
    base = size <= room and linux.reserve(size)
    state.old = state.old_top = state.old_touched = whole_pages(base)
    state.nursery = state.old + old_room
    state.marks = state.nursery + state.nursery_room
    state.offsets = state.marks + table
    state.pending = state.pending_top = state.offsets + table
    return base


def _prefer_huge_pages(first: int, size: int) -> None:
    """There may be hundreds of threads and processes, and most of them small."""
    small = HUGE_PAGE if machine.is_threaded() else 0
    linux.prefer_huge_pages(first + small, size - small)


def give_nursery(thread: Thread, number: int) -> None:
    thread.nursery = thread.nursery_start = thread.heap_pointer = state.nursery + number * state.nursery_share
    thread.heap_limit = thread.nursery_end = thread.nursery + state.nursery_size
    _prefer_huge_pages(thread.nursery, state.nursery_share)


def create_heap(cap: int, nursery_size: int) -> bool:
    """A nursery size of 0 lets it size itself. Where address space is limited, it makes do with fewer threads, and
    then with a lower cap. Some is left for the other threads' stacks, for libc and the log, and for Python."""
    threads, room = max(state.most_threads, 1), address_room()
    room -= room // (2 if machine.is_threaded() else 8 if state.is_executable else 4)
    while _reserve(cap, threads, room) == 0:
        if threads > _FEWEST_THREADS or (threads > 1 and cap <= threads * _LEAST_CAP_PER_THREAD):
            threads //= 2
        else:
            cap -= cap // 16
        if cap < MEBIBYTE:
            return False
    _prefer_huge_pages(state.old, state.nursery - state.old)
    affordable = min(state.heap_cap // 4, state.memory // 8 // max(state.capacity, 1))
    most = min(nursery_size or _NURSERY_MOST, min(affordable, state.nursery_share // 2)) & -WORD
    state.nursery_least, state.nursery_most = most if nursery_size else min(_NURSERY_LEAST, most), most
    state.nursery_size = state.nursery_least
    give_nursery(own, 0)
    state.old_threshold = state.old + min(OLD_LEAST, state.heap_cap)
    return True


def root_bytes() -> int:
    size = 0
    for each in machine.threads():
        size += each.roots_end - each.roots + _SPARK_WEIGHT * each.sparks_kept
    return size


def heap_allowance() -> int:
    """For live data. Deep recursion takes from the same memory: for its roots, its frames and a larger nursery."""
    return min(state.heap_cap, state.heap_memory - 3 * root_bytes())


def release_unused_room() -> None:
    """Of the nursery, and of the blocks that were waiting to be scanned."""
    first = whole_pages(own.nursery_end)
    linux.release(first, own.nursery + state.nursery_share - first)
    first = whole_pages(state.pending_top)
    linux.release(first, max(state.pending + state.nursery - state.old - first, 0))


def renew_nurseries(survived: int) -> None:
    """They grow while much survives. They also keep up with the roots, which every collection scans, so that deep
    recursion takes linear time."""
    size, least = state.nursery_size, _SHARED_NURSERY_LEAST if state.stopped > 1 else state.nursery_least
    if survived * 32 > size or size < least:
        size = min(2 * size, state.nursery_most)
    elif survived * 1024 < size:
        size = max(size // 2 & -WORD, least)
    state.nursery_size = min(size, state.nursery_most)
    size = min(max(state.nursery_size, root_bytes()), state.nursery_share // 2)
    for each in machine.threads():
        each.heap_pointer = each.nursery
        each.heap_limit = each.nursery_end = each.nursery + size
