"""The heap: where its parts lie, when each is collected, and how they grow.

One reservation holds the old generation and, above it, the nursery. Compiled code checks the nursery's limit and
then allocates without counting until its next call or loop, so there is spare room past the limit.
"""

from mlc.runtime import linux
from mlc.runtime.compaction import compact
from mlc.runtime.failure import give_up, raise_exception
from mlc.runtime.indirections import black_hole_running
from mlc.runtime.layout import WORD
from mlc.runtime.linux import HUGE_PAGE
from mlc.runtime.native import cold, entry, machine, state
from mlc.runtime.nursery import empty_nursery
from mlc.runtime.sifting import note_survival, sift_remembered
from mlc.runtime.statistics import note_heap_size, pause_clock
from mlc.runtime.stress import AT_ALLOCATIONS, after_major, after_minor, before_minor

MEBIBYTE = 1 << 20
_NURSERY_LEAST = MEBIBYTE // 2  # fits a second-level cache
_NURSERY_MOST = 16 * MEBIBYTE
_SPARE_ROOM = 256 * MEBIBYTE  # more than the largest source file can allocate in a straight line
_OLD_LEAST = 8 * MEBIBYTE
_TOLERATED_SHARE = 6  # with less garbage than one part in this, moving everything would not pay


def _whole_pages(size: int) -> int:
    return size + HUGE_PAGE - 1 & -HUGE_PAGE


def create_heap(cap: int, nursery_size: int) -> None:
    """A nursery size of 0 lets it size itself. Where address space is limited, the cap is lowered to fit."""
    base = old_room = table = 0
    while base == 0:
        if cap < MEBIBYTE:
            give_up(b"Fatal error: there is not enough memory to start\n")
        state.nursery_room = _whole_pages(min(cap // 2 + 16 * MEBIBYTE, 2 * _SPARE_ROOM))
        old_room = _whole_pages(cap + cap // 4 + 2 * state.nursery_room)
        table = _whole_pages((old_room + state.nursery_room) // 64 + WORD)
        state.heap_cap, cap = cap, cap // 2
        base = linux.reserve(2 * old_room + 2 * table + state.nursery_room + HUGE_PAGE)
    state.old = state.old_top = state.old_touched = _whole_pages(base)
    state.nursery = state.nursery_start = state.heap_pointer = state.old + old_room
    state.marks = state.nursery + state.nursery_room
    state.offsets = state.marks + table
    state.pending = state.pending_top = state.offsets + table
    linux.prefer_huge_pages(state.old, old_room + state.nursery_room)
    most = min(nursery_size or _NURSERY_MOST, min(state.heap_cap // 4, state.nursery_room // 2)) & -WORD
    state.nursery_least, state.nursery_most = most if nursery_size else min(_NURSERY_LEAST, most), most
    state.nursery_size = state.nursery_least
    state.heap_limit = state.nursery + state.nursery_size
    state.old_threshold = state.old + min(_OLD_LEAST, state.heap_cap)


def _resize_nursery(survived: int, roots: int) -> None:
    """It grows while much survives. It also keeps up with the root stack, which every collection scans, so that
    deep recursion takes linear time."""
    size = state.nursery_size
    if survived * 32 > size:
        size = min(2 * size, state.nursery_most)
    elif survived * 1024 < size:
        size = max(size // 2 & -WORD, state.nursery_least)
    state.nursery_size = min(size, state.nursery_most)
    state.heap_limit = state.nursery + min(max(state.nursery_size, roots), state.nursery_room // 2)


def _collect_old(roots_end: int, wanted: int, paused: int) -> None:
    note_heap_size()
    state.old_touched = max(state.old_touched, state.old_top)
    state.major_collections += 1
    before, began = state.old_top, pause_clock()
    is_tight = state.verifying or before + wanted - state.old > state.heap_cap or state.old_threshold < state.old
    compact(roots_end, 0 if is_tight else (before - state.old) // _TOLERATED_SHARE)
    state.major_time += pause_clock() - began
    state.longest_pause = max(state.longest_pause, pause_clock() - paused)
    if state.verifying:
        after_major(roots_end, before)
    live = state.old_top - state.old
    if live + wanted > state.heap_cap:
        if state.nursery - state.old_top < state.nursery_room:  # a program that keeps catching it, and frees nothing
            give_up(b"Fatal error: out of memory\n")
        state.old_threshold = state.old_top
        raise_exception(state.out_of_memory)
    live += wanted
    growth = max(live + roots_end - state.roots, _OLD_LEAST)
    state.old_threshold = state.old + live + min(growth, max(state.heap_cap - live, state.heap_cap // 16))
    keep = _whole_pages(2 * state.old_threshold - state.old)
    if state.old_touched > keep:
        linux.release(keep, _whole_pages(state.old_touched) - keep)
        state.old_touched = keep


def collect_garbage(roots_end: int, wanted: int) -> None:
    """Empties the nursery, and makes room for `wanted` bytes in the old generation."""
    machine.probe_stack()
    note_heap_size()
    before, began = state.old_top, pause_clock()
    state.minor_bytes += max(min(state.heap_pointer, state.heap_limit) - state.nursery_start, 0)
    state.minor_collections += 1
    is_major_due = state.verifying and before_minor(roots_end)
    young_updates = black_hole_running(False)
    traced = sift_remembered(roots_end)
    empty_nursery(roots_end, young_updates)
    state.promoted_bytes += state.old_top - before
    if traced == 0:
        note_survival(state.old_top - before)
    _resize_nursery(state.old_top - before + traced, roots_end - state.roots)
    pause = pause_clock() - began
    state.minor_time, state.longest_pause = state.minor_time + pause, max(state.longest_pause, pause)
    if state.verifying:
        after_minor(roots_end, before)
    if is_major_due or state.old_top + wanted > state.old_threshold:
        _collect_old(roots_end, wanted, began)


def _collect_full_nursery(roots_end: int) -> int:
    state.heap_pointer = state.heap_limit  # the caller has not stored it
    collect_garbage(roots_end, 0)
    return state.heap_pointer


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
    size = state.minor_bytes + state.heap_pointer - state.nursery_start if figure == 0 else state.old_top - state.old
    if figure == 1 or figure == 2:
        size = state.promoted_bytes + (figure == 2) * state.large_bytes
    return size // WORD << 1


def is_large(size: int) -> bool:
    return size > max(state.nursery_size // 4, 256)


def allocate(roots_end: int, size: int) -> int:
    """The address of that many bytes. A large block goes straight to the old generation."""
    if is_large(size):
        if state.old_top + size > state.old_threshold or state.verifying == AT_ALLOCATIONS:
            collect_garbage(roots_end, size)
        state.old_top += size
        state.large_bytes += size
        return state.old_top - size
    if state.heap_pointer > state.heap_limit:
        collect_garbage(roots_end, 0)
    state.heap_pointer += size
    return state.heap_pointer - size
