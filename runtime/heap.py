"""The heap: where its parts lie, when each is collected, and how they grow.

One reservation holds the old generation and, above it, a nursery for each thread. Compiled code checks its nursery's
limit and then allocates without counting until its next call or loop, so there is spare room past the limit.
"""

from mlc.runtime import linux
from mlc.runtime.compaction import compact
from mlc.runtime.failure import give_up, raise_exception
from mlc.runtime.indirections import black_hole_running
from mlc.runtime.layout import WORD
from mlc.runtime.linux import HUGE_PAGE
from mlc.runtime.native import Thread, cold, entry, libc, machine, own, seldom, state
from mlc.runtime.nursery import empty_nursery, hand_in_noted
from mlc.runtime.shared_nursery import copy_own_survivors, empty_nurseries, room_in_chunks
from mlc.runtime.sifting import note_survival, sift_remembered
from mlc.runtime.sparks import prune_sparks
from mlc.runtime.statistics import note_heap_size, pause_clock, young_bytes
from mlc.runtime.stress import AT_ALLOCATIONS, after_major, after_minor, before_minor
from mlc.runtime.world import finish_copying, resume_world, stop_for_collection

MEBIBYTE = 1 << 20
_NURSERY_LEAST = MEBIBYTE // 2  # fits a second-level cache
_SHARED_NURSERY_LEAST = 8 * MEBIBYTE  # stopping several threads costs tens of microseconds
_NURSERY_MOST = 16 * MEBIBYTE
_SPARE_ROOM = 256 * MEBIBYTE  # more than the largest source file can allocate in a straight line
_OLD_LEAST = 8 * MEBIBYTE
_FEWEST_THREADS = 16
_SPARK_WEIGHT = 8  # a spark costs a collection this many times what a root does
_TOLERATED_SHARE = 6  # with less garbage than one part in this, moving everything would not pay


def _whole_pages(size: int) -> int:
    return size + HUGE_PAGE - 1 & -HUGE_PAGE


def _reserve(cap: int, threads: int) -> int:
    """Lays the heap out, and gives where, or 0."""
    state.nursery_share = _whole_pages(min(cap // (32 if threads > 1 else 2) + 16 * MEBIBYTE, 2 * _SPARE_ROOM))
    state.nursery_room, state.heap_cap, state.most_threads = threads * state.nursery_share, cap, threads
    old_room = _whole_pages(cap + cap // 4 + 2 * state.nursery_share + (threads - 1) * _NURSERY_MOST)
    table = _whole_pages((old_room + state.nursery_room) // 64 + WORD)
    size = 2 * old_room + 2 * table + state.nursery_room + HUGE_PAGE
    base = linux.reserve(2 * size if threads > 1 else size)
    if base and threads > 1:  # that much is then left for their stacks
        libc.munmap(base + size, size)
    state.old = state.old_top = state.old_touched = _whole_pages(base)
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


def create_heap(cap: int, nursery_size: int) -> None:
    """A nursery size of 0 lets it size itself. Where address space is limited, it makes do with fewer threads, and
    then with a lower cap."""
    threads = max(state.most_threads, 1)
    while _reserve(cap, threads) == 0:
        if threads > _FEWEST_THREADS or (threads > 1 and cap <= _SPARE_ROOM // 4):
            threads //= 2
        else:
            cap //= 2
        if cap < MEBIBYTE:
            give_up(b"Fatal error: there is not enough memory to start\n")
    _prefer_huge_pages(state.old, state.nursery - state.old)
    most = min(nursery_size or _NURSERY_MOST, min(state.heap_cap // 4, state.nursery_share // 2)) & -WORD
    state.nursery_least, state.nursery_most = most if nursery_size else min(_NURSERY_LEAST, most), most
    state.nursery_size = state.nursery_least
    give_nursery(own, 0)
    state.old_threshold = state.old + min(_OLD_LEAST, state.heap_cap)


def _root_bytes() -> int:
    size = 0
    for each in machine.threads():
        size += each.roots_end - each.roots + _SPARK_WEIGHT * each.sparks_kept
    return size


def _renew_nurseries(survived: int) -> None:
    """They grow while much survives. They also keep up with the roots, which every collection scans, so that deep
    recursion takes linear time."""
    size, least = state.nursery_size, _SHARED_NURSERY_LEAST if state.stopped > 1 else state.nursery_least
    if survived * 32 > size or size < least:
        size = min(2 * size, state.nursery_most)
    elif survived * 1024 < size:
        size = max(size // 2 & -WORD, least)
    state.nursery_size = min(size, state.nursery_most)
    size = min(max(state.nursery_size, _root_bytes()), state.nursery_share // 2)
    for each in machine.threads():
        each.heap_pointer = each.nursery
        each.heap_limit = each.nursery_end = each.nursery + size


def _collect_old(wanted: int, paused: int) -> bool:
    """Tells whether there is room."""
    note_heap_size()
    state.old_touched = max(state.old_touched, state.old_top)
    state.major_collections += 1
    before, began = state.old_top, pause_clock()
    is_tight = state.verifying or before + wanted - state.old > state.heap_cap or state.old_threshold < state.old
    compact(0 if is_tight else (before - state.old) // _TOLERATED_SHARE)
    state.major_time += pause_clock() - began
    state.longest_pause = max(state.longest_pause, pause_clock() - paused)
    if state.verifying:
        after_major(before)
    live = state.old_top - state.old
    if live + wanted > state.heap_cap:
        if state.nursery - state.old_top < state.nursery_share:  # a program that keeps catching it, and frees nothing
            give_up(b"Fatal error: out of memory\n")
        state.old_threshold = state.old_top
        return False
    live += wanted
    growth = max(live + _root_bytes(), _OLD_LEAST)
    state.old_threshold = state.old + live + min(growth, max(state.heap_cap - live, state.heap_cap // 16))
    keep = _whole_pages(2 * state.old_threshold - state.old)
    if state.old_touched > keep:
        linux.release(keep, _whole_pages(state.old_touched) - keep)
        state.old_touched = keep
    return True


def _copy_survivors() -> int:
    """Gives their bytes."""
    before = state.old_top
    if machine.is_threaded():
        before -= room_in_chunks()
        empty_nurseries()
        return state.old_top - room_in_chunks() - before
    else:
        empty_nursery()
        return state.old_top - before


def _collect(wanted: int) -> bool:
    note_heap_size()
    before, began = state.old_top, pause_clock()
    state.minor_collections += 1
    for each in machine.threads():
        state.minor_bytes += max(min(each.heap_pointer, each.nursery_end) - each.nursery_start, 0)
    is_major_due = state.verifying and before_minor()
    for each in machine.threads():
        black_hole_running(each, False)
    traced = sift_remembered()
    survived = _copy_survivors()
    state.promoted_bytes += survived
    survived //= max(state.stopped, 1)
    if traced == 0:
        note_survival(survived)
    _renew_nurseries(survived + traced)
    pause = pause_clock() - began
    state.minor_time, state.longest_pause = state.minor_time + pause, max(state.longest_pause, pause)
    if state.verifying:
        after_minor(before)
    return not (is_major_due or state.old_top + wanted > state.old_threshold) or _collect_old(wanted, began)


def _lead_collection() -> None:
    """If memory runs out, the main thread is the last to be told: a spark's work may never be needed."""
    wanted = 0
    for each in machine.threads():
        hand_in_noted(each)
        prune_sparks(each)
        wanted += each.wanted
    if not _collect(wanted):
        for each in machine.threads():
            is_spared = each.address == state.main_thread and state.stopped > 1 and each.wanted == 0
            each.is_out_of_memory = each.is_collecting and not is_spared
    resume_world()


def collect_garbage(roots_end: int, wanted: int) -> None:
    """Empties every nursery, and makes room for `wanted` bytes in the old generation."""
    machine.probe_stack()
    own.roots_end = roots_end
    if machine.is_threaded():
        own.wanted, own.is_out_of_memory = wanted, False
        if stop_for_collection():
            _lead_collection()
        else:
            copy_own_survivors()
            finish_copying()
    else:
        own.is_out_of_memory = not _collect(wanted)
    if own.is_out_of_memory:
        raise_exception(state.out_of_memory)


def _collect_full_nursery(roots_end: int) -> int:
    if not machine.is_threaded():  # the caller has not stored it
        own.heap_pointer = own.nursery_end
    collect_garbage(roots_end, 0)
    return own.heap_pointer


@cold
def collect(roots_end: int) -> int:
    return _collect_full_nursery(roots_end)


@entry
def collect_guarded(roots_end: int) -> int:
    return _collect_full_nursery(roots_end)


@entry
def gc_collect(roots_end: int, whole: int) -> int:
    if whole:
        state.old_threshold = state.old - 1
    collect_garbage(roots_end, 0)
    return 0


@entry
def gc_count(_: int, figure: int) -> int:
    """Words allocated young (0), promoted (1) and old (2); minor (3) and major (4) collections; words now old (5)."""
    figure >>= 1
    if figure == 3 or figure == 4:
        return (state.minor_collections if figure == 3 else state.major_collections) << 1
    size = state.minor_bytes + young_bytes() if figure == 0 else state.old_top - state.old
    if figure == 1 or figure == 2:
        size = state.promoted_bytes + (figure == 2) * state.large_bytes
    return size // WORD << 1


def is_large(size: int) -> bool:
    return size > max(state.nursery_size // 4, 256)


@seldom
def _allocate_old(roots_end: int, size: int) -> int:
    if state.verifying == AT_ALLOCATIONS:
        collect_garbage(roots_end, size)
    state.large_bytes += size
    while True:
        top = machine.acquire(machine.place(state.old_top))
        if top + size > state.old_threshold or own.heap_limit == 0:
            collect_garbage(roots_end, size)
        elif machine.replace(machine.place(state.old_top), top, top + size):
            return top


def allocate(roots_end: int, size: int) -> int:
    """The address of that many bytes. A large block goes straight to the old generation."""
    if is_large(size):
        return _allocate_old(roots_end, size)
    if own.heap_pointer > own.heap_limit:
        collect_garbage(roots_end, 0)
    own.heap_pointer += size
    return own.heap_pointer - size
