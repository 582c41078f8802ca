"""Checks the heap, by tracing it from the roots without changing it. A failure is a bug in the compiler or the runtime.

The heap is traced and not walked, since a thunk shrinks where it lies when it is evaluated. A table with a byte for
each word records the blocks found so far, which shows up a pointer into the middle of one.
"""

from mlc.runtime.base.byte_queues import front_of
from mlc.runtime.base.failure import complain, give_up
from mlc.runtime.base.layout import (
    AWAITED,
    BLACK_HOLE_TAG,
    CLOSURE_TAG,
    EVALUATED_TAG,
    FAILED_TAG,
    FLAT_TAG,
    FLOAT_TAG,
    INT64_TAG,
    RUNNING_TAG,
    SIZE_SHIFT,
    STRING_TAG,
    WEAK_TAG,
    WORD,
    bytes_in,
    is_thunk,
    may_hold_pointers,
    tag_in,
)
from mlc.runtime.base.records import Record, Thread, state
from mlc.runtime.base.subset import Text, libc, machine
from mlc.runtime.gc.marks import is_marked
from mlc.runtime.gc.spaces import nurseries, old, remembered_set
from mlc.runtime.gc.weak_tables import EMPTY, back_of, weak
from mlc.runtime.platform import linux

POISON_BYTE = 0xD5
POISON = -0x2A2A2A2A2A2A2A2B  # a word of those: no header, and a pointer to nowhere
BROKEN_HEAP_STATUS = 70

_UNSEEN, _FIRST_WORD, _LATER_WORD = 0, 1, 2
_HIGHEST_ADDRESS = 1 << 47
_MESSAGE_BYTES = 256


class Verifier(Record):
    seen: int  # a table with a byte for each word of the heap
    found: int  # a list of the blocks that the trace has reached
    found_top: int
    young_end: int  # the end of the highest of those
    is_nothing_young: bool


verifier = Verifier()


def prepare_verification() -> None:
    span = state.nursery + nurseries.room - old.start
    verifier.seen = linux.reserve(span // WORD + span)
    if verifier.seen == 0:
        give_up(b"Fatal error: there is not enough memory to verify the heap\n")
    verifier.found = verifier.seen + span // WORD


def _require(holds: bool, fault: Text, place: int) -> None:
    if not holds:
        _report(fault, place)


def _report(fault: Text, place: int) -> None:
    message = machine.scratch(_MESSAGE_BYTES)
    form = b"Fatal error: the heap is broken at collection %ld: %s (%#lx holds %#lx)\n"
    libc.snprintf(message, _MESSAGE_BYTES, form, state.minor_collections, fault, place, machine.load(place))
    complain(message)
    libc._exit(BROKEN_HEAP_STATUS)


def _entry_for(address: int) -> int:
    return verifier.seen + (address - old.start >> 3)


def _has_one_field(tag: int) -> bool:
    return (FLOAT_TAG <= tag <= INT64_TAG and tag != FLAT_TAG) or (
        EVALUATED_TAG <= tag <= BLACK_HOLE_TAG and tag != RUNNING_TAG
    )


def _check_header(block: int, end: int) -> None:
    """The block must stop before `end`."""
    header = machine.load(block)
    tag, size = tag_in(header), header >> SIZE_SHIFT
    spare_bits = header & (1 if RUNNING_TAG <= tag <= BLACK_HOLE_TAG else AWAITED + 1)
    _require(spare_bits == 0 and 0 <= size < end - block and bytes_in(header) <= end - block, b"bad header", block)
    if tag == STRING_TAG:
        _require(
            machine.load(block + WORD + (size & -WORD)) >> 8 * (size & WORD - 1) == 0, b"a string is overrun", block
        )
    elif _has_one_field(tag):
        _require(size == 1 or (size == 2 and tag == INT64_TAG), b"bad header", block)  # as a nativeint has
    elif tag >= CLOSURE_TAG:
        _require(size >= 1, b"bad header", block)


def _discover(block: int, slot: int) -> None:
    entry, words = _entry_for(block), bytes_in(machine.load(block)) // WORD
    if machine.load_byte(entry) != _FIRST_WORD:
        for each in range(entry, entry + words, 1):
            _require(machine.load_byte(each) == _UNSEEN, b"two blocks overlap", slot)
        libc.memset(entry, _LATER_WORD, words)
        libc.memset(entry, _FIRST_WORD, 1)
        machine.store(verifier.found_top, block)
        verifier.found_top += WORD


def _is_in_a_nursery(block: int) -> bool:
    found = False
    for each in machine.threads():
        found = found or each.nursery_start <= block < each.nursery + nurseries.share
    return found and not verifier.is_nothing_young


def _check_slot(slot: int, lowest: int, is_field: bool) -> None:
    """Blocks below `lowest` are looked at, but not into."""
    value = machine.load(slot)
    if value & 1 == 0:
        return
    _require(value != POISON, b"a value was read from freed space", slot)
    _require(value & 4 == 0 and linux.PAGE < value < _HIGHEST_ADDRESS, b"bad pointer", slot)
    block, end = value & -WORD, _HIGHEST_ADDRESS
    is_static = block < old.start or block >= state.nursery + nurseries.room
    if not is_static:
        is_old = block < state.nursery
        end = old.top if is_old else state.nursery + nurseries.room
        is_in_use = block < end if is_old else _is_in_a_nursery(block) and machine.load(block) != POISON
        _require(is_in_use, b"a pointer leads to freed space", slot)
        if is_field and slot < state.nursery and not is_old:
            _require(is_marked(slot), b"an old block points to a young one, and is not remembered", slot)
    _check_header(block, end)
    # Only a running thunk's own frame holds it by a plain pointer.
    is_to_thunk = tag_in(machine.load(block)) >= EVALUATED_TAG
    _require(is_to_thunk == is_thunk(value) or (is_to_thunk and not is_field), b"a thunk is mistagged", slot)
    if not is_static and block >= lowest:
        _discover(block, slot)


def _check_fields(block: int, lowest: int) -> None:
    header = machine.load(block)
    tag = tag_in(header)
    if tag == EVALUATED_TAG:
        _require(not is_thunk(machine.load(block + WORD)), b"a thunk's value is a thunk", block + WORD)
    if may_hold_pointers(header):
        has_code = tag >= CLOSURE_TAG and tag != EVALUATED_TAG and tag != FAILED_TAG
        first = block + 2 * WORD if has_code else block + WORD
        for slot in range(first, block + bytes_in(header), WORD):
            if tag != WEAK_TAG or machine.load(slot) != EMPTY:
                _check_slot(slot, lowest, True)


def _check_all(first: int, end: int, lowest: int) -> None:
    for slot in range(first, end, WORD):
        _check_slot(slot, lowest, False)


def _check_roots(lowest: int) -> None:
    _check_all(state.globals, state.globals_end, lowest)
    if weak.is_used:
        _check_weak_tables(lowest)
    for each in machine.threads():
        _check_all(each.roots, each.roots_end, lowest)
        _check_all(each.sparks, each.sparks_end, lowest)
        _check_updates(each, lowest, lowest == old.start)
    for frame in range(remembered_set.start, remembered_set.top, WORD):
        slot = machine.load(frame)
        is_sound = old.start <= slot < old.top and is_marked(slot)
        _require(is_sound, b"what is remembered is not a marked field of an old block", frame)
        _check_slot(slot, lowest, False)


def _check_weak_tables(lowest: int) -> None:
    """An entry that has been through a collection is old."""
    is_whole = lowest == old.start
    _check_all(front_of(weak.watched) + (0 if is_whole else weak.watched_old), back_of(weak.watched), lowest)
    if is_whole:
        _check_all(front_of(weak.due), back_of(weak.due), lowest)
        for entry in range(front_of(weak.blocks), back_of(weak.blocks), WORD):
            block = machine.load(entry) - 1
            is_sound = old.start <= block < old.top and tag_in(machine.load(block)) == WEAK_TAG
            _require(is_sound, b"what is listed as weak is not an old weak block", entry)


def _check_updates(thread: Thread, lowest: int, is_whole: bool) -> None:
    """As for the collector, the frames under an old black hole are old, and so a long chain is not read each time."""
    frame = thread.update_top
    while frame > thread.updates:
        frame -= WORD
        _require(machine.load(frame) & 3 == 1, b"an update frame holds no thunk", frame)
        _check_slot(frame, lowest, False)
        tag = tag_in(machine.load(machine.load(frame) - 1))
        _require(RUNNING_TAG <= tag <= BLACK_HOLE_TAG, b"an update frame's thunk is not running", frame)
        if not is_whole and tag == BLACK_HOLE_TAG and machine.load(frame) < lowest:
            return


def verify_heap(lowest: int) -> int:
    """Checks the roots, and what they reach by way of blocks at or above `lowest`. Gives the bytes of those blocks."""
    verifier.found_top = verifier.found
    _check_roots(lowest)
    position, total = verifier.found, 0
    while position < verifier.found_top:
        _check_fields(machine.load(position), lowest)
        position += WORD
    for position in range(verifier.found, verifier.found_top, WORD):
        block = machine.load(position)
        size = bytes_in(machine.load(block))
        libc.memset(_entry_for(block), _UNSEEN, size // WORD)
        verifier.young_end = max(verifier.young_end, block + size)
        total += size
    return total
