"""The major collection, which is mark-compact: it marks the old generation, then slides the live blocks together.

Every word of a live block is marked, so a block's new address is found by counting the marks before it (Kermany and
Petrank, "The Compressor"). So one pass both moves the blocks and updates their pointers, and no second space is needed.
The nurseries are empty when it runs.
"""

from mlc.runtime.base.byte_queues import front_of
from mlc.runtime.base.layout import SIZE_SHIFT, WORD, bytes_in, holds_pointers, is_thunk
from mlc.runtime.base.records import state
from mlc.runtime.base.subset import inline, libc, machine
from mlc.runtime.gc.indirections import black_hole_running, shortcut
from mlc.runtime.gc.marks import bit_of, chunk_of, flip_mark, is_marked, mark_range, next_with
from mlc.runtime.gc.spaces import old, tables
from mlc.runtime.gc.weak_tables import back_of, weak

_QUEUE_BYTES = 16 * WORD


@inline
def _is_undiscovered(address: int) -> bool:
    """Static data and code lie elsewhere, and the address of code may be odd."""
    return machine.below(address - old.start, old.top - old.start) and not is_marked(address)


@inline
def is_unmarked(value: int) -> bool:
    return value & 1 != 0 and _is_undiscovered(value)


@inline
def _discover(first: int, end: int, top: int) -> int:
    """Pushes on the mark stack each unmarked block that these slots point at. Gives the new top of that stack."""
    for slot in range(first, end, WORD):
        value = machine.load(slot)
        if is_thunk(value) and _is_undiscovered(value):
            value = shortcut(value, old.start, state.nursery - old.start)
            machine.store(slot, value)
        if is_unmarked(value):
            flip_mark(value)
            machine.store(top, value & -WORD)
            top += WORD
    return top


def _discover_roots(first: int, end: int, top: int) -> int:
    return _discover(first, end, top)


def mark() -> None:
    old.live = 0
    for each in machine.threads():
        black_hole_running(each, True)
    top = _discover_roots(state.globals, state.globals_end, tables.mark_stack)
    for each in machine.threads():
        top = _discover_roots(each.updates, each.update_top, top)
        top = _discover_roots(each.roots, each.roots_end, _discover_roots(each.sparks, each.sparks_end, top))
    _empty_mark_stack(top)


def mark_from(first: int, end: int) -> None:
    """For more roots, once the others have been marked from."""
    _empty_mark_stack(_discover_roots(first, end, tables.mark_stack))


def _empty_mark_stack(top: int) -> None:
    """A block from the mark stack waits in a short queue while it is prefetched."""
    queue, first, end, live = machine.scratch(_QUEUE_BYTES), 0, 0, 0
    while top > tables.mark_stack or first < end:
        while top > tables.mark_stack and end - first < _QUEUE_BYTES:
            top -= WORD
            block = machine.load(top)
            machine.prefetch(block)
            machine.prefetch(block + 4 * WORD)
            machine.store(queue + (end & _QUEUE_BYTES - 1), block)
            end += WORD
        block = machine.load(queue + (first & _QUEUE_BYTES - 1))
        header = machine.load(block)
        size = bytes_in(header)
        first, live = first + WORD, live + size
        mark_range(block, size)
        if holds_pointers(header):
            top = _discover(block + WORD, block + size, top)
    old.live += live


@inline
def _moved(value: int, gap: int) -> int:
    """Nothing below the first gap moves."""
    if value & 1 and machine.below(value - gap, old.top - gap):
        before = machine.load(tables.marks + chunk_of(value)) & (1 << bit_of(value)) - 1
        return machine.load(tables.offsets + chunk_of(value)) + machine.count_ones(before) * WORD + (value & WORD - 1)
    return value


def _update(first: int, end: int, gap: int) -> None:
    for slot in range(first, end, WORD):
        machine.store(slot, _moved(machine.load(slot), gap))


def _update_weak_tables(gap: int) -> None:
    """Sliding moves a weak block as it is."""
    for entry in range(front_of(weak.blocks), back_of(weak.blocks), WORD):
        block = machine.load(entry) - 1
        _update(block + WORD, block + bytes_in(machine.load(block)), gap)
    _update(front_of(weak.blocks), back_of(weak.blocks), gap)
    _update(front_of(weak.watched), back_of(weak.watched), gap)
    _update(front_of(weak.due), back_of(weak.due), gap)


def _slide(gap: int) -> None:
    block, target = old.start, old.start
    while block < old.top:
        end = next_with(-1, block, old.top)
        while block < end:
            header = machine.load(block)
            size = bytes_in(header)
            if holds_pointers(header):
                machine.store(target, header)
                for offset in range(WORD, WORD + (header >> SIZE_SHIFT) * WORD, WORD):
                    machine.store(target + offset, _moved(machine.load(block + offset), gap))
            elif target != block:
                libc.memmove(target, block, size)
            block, target = block + size, target + size
        block = next_with(0, block, old.top)


def _close_gaps(marks_size: int) -> None:
    top = old.start
    for chunk in range(0, marks_size, WORD):
        machine.store(tables.offsets + chunk, top)
        top += machine.count_ones(machine.load(tables.marks + chunk)) * WORD
    gap = next_with(-1, old.start, old.top)
    _update(state.globals, state.globals_end, gap)
    for each in machine.threads():
        _update(each.roots, each.roots_end, gap)
        _update(each.updates, each.update_top, gap)
        _update(each.sparks, each.sparks_end, gap)
        each.chunk_top = each.chunk_end = 0
    if weak.is_used:
        _update_weak_tables(gap)
    _slide(gap)
    old.top = top


def compact(tolerated: int) -> None:
    """After marking. Up to `tolerated` bytes of garbage are left where they are."""
    marks_size = chunk_of(old.top) + WORD
    if old.top - old.start - old.live > tolerated:
        _close_gaps(marks_size)
    libc.memset(tables.marks, 0, marks_size)
