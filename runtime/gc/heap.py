"""Decides when each generation is collected, and allocates for the runtime's own functions.

The collector is generational. Every collection begins with a minor collection, which empties the nurseries into the old
generation (minor.py, parallel_minor.py). A major collection follows if the old generation has passed its threshold
(major.py).
"""

from mlc.runtime.base.failure import exceptions, give_up, raise_exception
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.pending import run_pending_actions
from mlc.runtime.base.records import all_threads, own, state
from mlc.runtime.base.subset import cold, entry, machine, noinline
from mlc.runtime.gc.indirections import black_hole_running
from mlc.runtime.gc.major import compact, mark
from mlc.runtime.gc.minor import empty_nursery, flush_store_buffer
from mlc.runtime.gc.parallel_minor import copy_own_survivors, empty_nurseries, room_in_chunks
from mlc.runtime.gc.remembered_set_pruning import note_survival, prune_remembered_set
from mlc.runtime.gc.spaces import (
    OLD_LEAST,
    heap_allowance,
    nurseries,
    old,
    release_unused_room,
    renew_nurseries,
    root_bytes,
    whole_pages,
)
from mlc.runtime.gc.statistics import note_heap_size, pause_clock, stats, young_bytes
from mlc.runtime.gc.stress import AT_ALLOCATIONS, after_major, after_minor, before_minor, stress
from mlc.runtime.gc.weak import settle_after_marking, settle_after_minor
from mlc.runtime.gc.weak_tables import weak
from mlc.runtime.platform import linux
from mlc.runtime.platform.limits import limits
from mlc.runtime.platform.stacks import release_unused_stack
from mlc.runtime.sync.spark_pools import prune_sparks
from mlc.runtime.sync.stop_the_world import finish_copying, resume_world, stop_for_collection, world

_TOLERATED_SHARE = 6  # with less garbage than one part in this, moving everything would not pay
_LEAST_GROWTH_SHARE = 16  # between two major collections the heap may grow by this part of its cap, even past that


def _collect_old(wanted: int, paused: int) -> bool:
    """Tells whether there is room."""
    note_heap_size()
    old.touched = max(old.touched, old.top)
    stats.major_collections += 1
    before, began = old.top, pause_clock()
    cap = heap_allowance()
    is_tight = stress.mode or before + wanted - old.start > cap or old.threshold < old.start
    mark()
    if weak.is_used:
        settle_after_marking()
    compact(0 if is_tight else (before - old.start) // _TOLERATED_SHARE)
    stats.major_time += pause_clock() - began
    stats.longest_pause = max(stats.longest_pause, pause_clock() - paused)
    if stress.mode:
        after_major(before)
    live = old.top - old.start
    if live > limits.memory // 16:  # an earlier, deeper recursion may be holding the rest
        release_unused_room()
        release_unused_stack(own.roots_end)
    if live + wanted > cap:
        if state.nursery - old.top < nurseries.share:  # a program that keeps catching it, and frees nothing
            give_up(b"Fatal error: out of memory\n")
        old.threshold = old.top
        return False
    live += wanted
    growth = max(live + root_bytes(), OLD_LEAST)
    old.threshold = old.start + live + min(growth, max(cap - live, cap // _LEAST_GROWTH_SHARE))
    keep = whole_pages(2 * old.threshold - old.start)
    if old.touched > keep:
        linux.release(keep, whole_pages(old.touched) - keep)
        old.touched = keep
    return True


def _copy_survivors() -> int:
    """Gives the bytes that were promoted."""
    before = old.top - room_in_chunks()
    if machine.is_threaded():
        empty_nurseries()
    else:
        empty_nursery()
    if weak.is_used:
        settle_after_minor()
    return old.top - room_in_chunks() - before


def _collect(wanted: int) -> bool:
    note_heap_size()
    before, began = old.top, pause_clock()
    state.minor_collections += 1
    for each in machine.threads():
        stats.minor_bytes += max(min(each.heap_pointer, each.nursery_end) - each.nursery_start, 0)
    is_major_due = stress.mode and before_minor()
    for each in machine.threads():
        black_hole_running(each, False)
    traced = prune_remembered_set()
    survived = _copy_survivors()
    stats.promoted_bytes += survived
    survived //= max(world.stopped, 1)
    if traced == 0:
        note_survival(survived)
    renew_nurseries(survived + traced)
    pause = pause_clock() - began
    stats.minor_time, stats.longest_pause = stats.minor_time + pause, max(stats.longest_pause, pause)
    if stress.mode:
        after_minor(before)
    cap = heap_allowance()
    old.threshold = min(old.threshold, old.start + cap + cap // _LEAST_GROWTH_SHARE)
    return not (is_major_due or old.top + wanted > old.threshold) or _collect_old(wanted, began)


def _lead_collection() -> None:
    """If memory runs out, the main thread is the last to be told: a spark's work may never be needed."""
    wanted = 0
    for each in machine.threads():
        flush_store_buffer(each)
        prune_sparks(each)
        wanted += each.wanted
    if not _collect(wanted):
        for each in machine.threads():
            is_spared = each.address == all_threads.main and world.stopped > 1 and each.wanted == 0
            each.is_out_of_memory = each.is_collecting and not is_spared
    resume_world()


def collect_garbage(roots_end: int, wanted: int) -> None:
    """Empties every nursery, and makes room for `wanted` bytes in the old generation. Then it runs any pending
    actions, which may use some of that room."""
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
        raise_exception(exceptions.out_of_memory)
    if machine.acquire(machine.place(state.has_pending)):
        run_pending_actions(roots_end)


def _collect_full_nursery(roots_end: int) -> int:
    if not machine.is_threaded():  # the caller has not stored it
        own.heap_pointer = own.nursery_end
    collect_garbage(roots_end, 0)
    return own.heap_pointer


@cold
def collect(roots_end: int) -> int:
    return _collect_full_nursery(roots_end)


@entry
def collect_under_handler(roots_end: int) -> int:
    return _collect_full_nursery(roots_end)


@entry
def gc_collect(roots_end: int, whole: int) -> int:
    if whole:
        old.threshold = old.start - 1
    collect_garbage(roots_end, 0)
    return 0


@entry
def run_pending(roots_end: int, _: int) -> int:
    run_pending_actions(roots_end)
    return 0


@entry
def gc_count(_: int, figure: int) -> int:
    """Words allocated young (0), promoted (1) and old (2); minor (3) and major (4) collections; words now old (5),
    the most that ever were (6), and those left in the nursery (7)."""
    figure >>= 1
    if figure == 7:
        return max(own.nursery_end - own.heap_pointer, 0) // WORD << 1
    if figure == 6:
        return max(stats.peak_old, old.top - old.start) // WORD << 1
    if figure == 3 or figure == 4:
        return (state.minor_collections if figure == 3 else stats.major_collections) << 1
    size = stats.minor_bytes + young_bytes() if figure == 0 else old.top - old.start
    if figure == 1 or figure == 2:
        size = stats.promoted_bytes
    if figure == 2:
        size += stats.large_bytes
    return size // WORD << 1


def is_large(size: int) -> bool:
    return size > max(nurseries.size // 4, 256)


@noinline
def allocate_old(roots_end: int, size: int) -> int:
    if stress.mode == AT_ALLOCATIONS:
        collect_garbage(roots_end, size)
    stats.large_bytes += size
    while True:
        top = machine.acquire(machine.place(old.top))
        if top + size > old.threshold or own.heap_limit == 0:
            collect_garbage(roots_end, size)
        elif machine.replace(machine.place(old.top), top, top + size):
            return top


def allocate(roots_end: int, size: int) -> int:
    """The address of that many bytes. A large block goes straight to the old generation."""
    if is_large(size):
        return allocate_old(roots_end, size)
    if own.heap_pointer > own.heap_limit:
        collect_garbage(roots_end, 0)
    own.heap_pointer += size
    return own.heap_pointer - size
