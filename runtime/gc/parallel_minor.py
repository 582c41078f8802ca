"""The minor collection of a threaded program.

Each thread that has stopped copies the blocks that it reaches in its own nursery. It copies them into its own chunk of
the old generation (a promotion-local allocation buffer). So no two threads copy the same block, and copying needs no
atomic instruction. A slot that leads into another thread's nursery is deferred, by way of the store buffer. The leader
then finishes those slots alone, together with the roots of the threads that are in a blocking section.
"""

from mlc.runtime.base.layout import SIZE_SHIFT, THUNK_BIT, WORD, bytes_in, holds_pointers
from mlc.runtime.base.records import Thread, own, state
from mlc.runtime.base.subset import inline, machine
from mlc.runtime.gc.indirections import shortcut
from mlc.runtime.gc.marks import flip_mark
from mlc.runtime.gc.minor import OVERRUN, add_to_store_buffer, copy_block, flush_store_buffer, is_young
from mlc.runtime.gc.spaces import nurseries, old, remembered_set
from mlc.runtime.sync.stop_the_world import await_copying, begin_copying, world

_CHUNK_BYTES = 32 * 1024


def _next_chunk(top: int, size: int) -> int:
    """A word like a forwarding pointer takes the scan from one chunk to the next."""
    size = max(size, _CHUNK_BYTES)
    first = machine.add(machine.place(old.top), size + OVERRUN)
    own.chunk_end = first + size
    if top:
        machine.store(top, first + 1)
    return first


@inline
def _promote(slot: int, top: int, first: int, span: int) -> int:
    """Copies only a block that lies within `span` bytes from `first`, and defers any other young one."""
    value = machine.load(slot)
    if not is_young(value):
        return top
    if value & THUNK_BIT and machine.below(value - first, span):
        value = shortcut(value, first, span)
        machine.store(slot, value)
        if not is_young(value):
            return top
    if not machine.below(value - first, span):
        add_to_store_buffer(slot)
        return top
    bit = value & THUNK_BIT
    header = machine.load(value - bit - 1)
    if header & 1:
        machine.store(slot, header + bit)
        return top
    size = bytes_in(header)
    if top + size > own.chunk_end:
        top = _next_chunk(top, size)
    copy_block(value - bit, header, size, top)
    machine.store(slot, top + 1 + bit)
    return top + size


def _promote_all(start: int, end: int, top: int, first: int, span: int) -> int:
    for slot in range(start, end, WORD):
        top = _promote(slot, top, first, span)
    return top


def _promote_roots(thread: Thread, top: int, first: int, span: int) -> int:
    top = _promote_all(thread.young_updates, thread.update_top, top, first, span)
    top = _promote_all(thread.roots, thread.roots_end, top, first, span)
    return _promote_all(thread.sparks, thread.sparks_end, top, first, span)


def _scan(top: int, first: int, span: int) -> None:
    scan = own.chunk_top
    while scan != top:
        header = machine.load(scan)
        if header & 1:
            scan = header - 1
        elif holds_pointers(header):
            end = scan + WORD + (header >> SIZE_SHIFT) * WORD
            for slot in range(scan + WORD, end, WORD):
                top = _promote(slot, top, first, span)
            scan = end
        else:
            scan += bytes_in(header)
    own.chunk_top = top


def _chunk() -> int:
    if own.chunk_top == 0:
        own.chunk_top = _next_chunk(0, 0)
    return own.chunk_top


def _promote_if_own(slot: int, top: int) -> int:
    """For a slot that every thread looks at. Only one of them can find it leading into its own nursery."""
    if machine.below(machine.load(slot) - own.nursery, nurseries.share):
        return _promote_all(slot, slot + WORD, top, own.nursery, nurseries.share)
    return top


def copy_own_survivors() -> None:
    top = _promote_roots(own, _chunk(), own.nursery, nurseries.share)
    for entry in range(remembered_set.start, remembered_set.deferred, WORD):
        top = _promote_if_own(machine.load(entry), top)
    for slot in range(state.globals, state.globals_end, WORD):
        top = _promote_if_own(slot, top)
    _scan(top, own.nursery, nurseries.share)
    flush_store_buffer(own)


def empty_nurseries() -> None:
    """Called by the leader."""
    is_shared, first, span = world.stopped > 1, state.nursery, nurseries.room
    remembered_set.deferred = remembered_set.top
    if is_shared:
        begin_copying()
        copy_own_survivors()
        await_copying()
    top = _promote_all(state.globals, state.globals_end, _chunk(), first, span)
    for each in machine.threads():
        if not (is_shared and each.is_collecting):
            top = _promote_roots(each, top, first, span)
    for entry in range(remembered_set.start, remembered_set.deferred, WORD):
        flip_mark(machine.load(entry))
    for entry in range(remembered_set.start, remembered_set.top, WORD):
        top = _promote(machine.load(entry), top, first, span)
    remembered_set.top = remembered_set.start
    _scan(top, first, span)


def promote_as_leader(slot: int) -> None:
    """For one more root, once the nurseries have been emptied of the others."""
    _scan(_promote_all(slot, slot + WORD, _chunk(), state.nursery, nurseries.room), state.nursery, nurseries.room)


def room_in_chunks() -> int:
    room = 0
    for each in machine.threads():
        room += each.chunk_end - each.chunk_top
    return room
