"""Packs a value from one process's heap into a message, and unpacks it into another's, keeping its sharing and cycles.

A thread packs into its own pack buffer. The packed form is called an image. It holds the run's number, the address of
the sender's code, the value, the size of the global variables and those variables, and then the blocks. A pointer into
the heap becomes an offset in the image, made negative. Code and constants are not copied, since all processes have
them, but pointers to them are relocated, since another MPI rank has them at other addresses.

A running thunk cannot be copied. A proxy is packed in its place, which is a thunk that fetches the value when forced.

A weak block is packed with all that it still holds. A bigarray's storage is followed by a string of its bytes, and a
view holds its offset in them. Finalisers stay with the process that asked for them.
"""

from mlc.runtime.base.bigarray_layout import ADDRESS, LENGTH, START, STORAGE, STORAGE_FIELDS
from mlc.runtime.base.byte_queues import allocated, free_queue, front_of, length_of, lengthen, new_queue, take
from mlc.runtime.base.layout import (
    BIGARRAY_TAG,
    BLACK_HOLE_TAG,
    BOXED_FLOATS_TAG,
    CLOSURE_TAG,
    EVALUATED_TAG,
    FAILED_TAG,
    FIELDS,
    LAZY_TAG,
    PENDING_TAG,
    RUNNING_TAG,
    STRING_TAG,
    WEAK_TAG,
    WORD,
    bytes_in,
    header,
    is_thunk,
    may_hold_pointers,
    tag_in,
)
from mlc.runtime.base.records import Record, eden, own, state
from mlc.runtime.base.subset import entry, inline, leaf, libc, machine
from mlc.runtime.eden.address_table import TABLE_BYTES, find_or_add, free_table, init_table
from mlc.runtime.eden.messages import HEADER_BYTES
from mlc.runtime.gc.heap import allocate, allocate_old
from mlc.runtime.gc.indirections import follow_indirection
from mlc.runtime.gc.minor import store_field
from mlc.runtime.gc.spaces import is_in_heap
from mlc.runtime.gc.weak_tables import EMPTY
from mlc.runtime.primitives.arrays import size_of
from mlc.runtime.primitives.bigarrays import own_storage
from mlc.runtime.primitives.lifetimes import register_weak_block

_RUN, _CODE, _VALUE, _NEEDS_TABLES, _GLOBALS_BYTES, _GLOBALS = 0, WORD, 2 * WORD, 3 * WORD, 4 * WORD, 5 * WORD
_PLACE = -1 << 62
_PROXIES, _ORIGINALS, _USED = 0, WORD, 2 * WORD  # what one packing keeps, before its address table
_TABLE = 4 * WORD
_STORAGE_HEADER = header(STORAGE_FIELDS, BIGARRAY_TAG)


class UnboxedGlobals(Record):
    """The global variables that hold no pointers."""

    start: int
    end: int


unboxed_globals = UnboxedGlobals()


def _proxy_for(packing: int, thunk: int) -> int:
    used = machine.load(packing + _USED)
    machine.store(packing + _USED, used + 1)
    if used >= size_of(machine.load(packing + _PROXIES)):
        return 0
    store_field(machine.load(packing + _ORIGINALS) + FIELDS + used * WORD, thunk)
    return machine.load(machine.load(packing + _PROXIES) + FIELDS + used * WORD)


def _copied(packing: int, value: int) -> int:
    """A thunk may be claimed or finished meanwhile, so its header is read again after the rest."""
    block = value & -WORD
    first = machine.acquire(block)
    if RUNNING_TAG <= tag_in(first) <= BLACK_HOLE_TAG:
        return _packed(packing, _proxy_for(packing, value))
    if tag_in(first) == EVALUATED_TAG:
        return _packed(packing, follow_indirection(value))
    size, place = bytes_in(first), length_of(own.pack_buffer) - HEADER_BYTES
    copy = lengthen(own.pack_buffer, size)
    if may_hold_pointers(first):
        for offset in range(0, size, WORD):
            machine.store(copy + offset, machine.acquire(block + offset))
    else:
        libc.memmove(copy, block, size)
    if machine.acquire(block) != first:
        lengthen(own.pack_buffer, -size)
        return _copied(packing, value)
    if tag_in(first) == BIGARRAY_TAG or tag_in(first) == WEAK_TAG:
        machine.store(front_of(own.pack_buffer) + HEADER_BYTES + _NEEDS_TABLES, True)
    if first == _STORAGE_HEADER:
        _append_string(machine.load(value + START) >> 1, machine.load(value + LENGTH) >> 1)
    elif tag_in(first) == BIGARRAY_TAG:
        machine.store(copy + 1 + ADDRESS, machine.load(value + ADDRESS) - _start_of_storage(value))
    return _PLACE + place + value - block


def _start_of_storage(view: int) -> int:
    return machine.load(machine.load(view + STORAGE) + START)


def _append_string(start: int, length: int) -> None:
    size = bytes_in(header(length, STRING_TAG))
    text = lengthen(own.pack_buffer, size)
    machine.store(text, header(length, STRING_TAG))
    machine.store(text + size - WORD, 0)
    libc.memmove(text + WORD, start, length)


def _packed(packing: int, value: int) -> int:
    value = follow_indirection(value)
    if not is_in_heap(value):
        return value
    known = find_or_add(packing + _TABLE, value)
    if machine.load(known):
        return machine.load(known)
    copy = _copied(packing, value)
    machine.store(find_or_add(packing + _TABLE, value) if is_thunk(value) else known, copy)
    return copy


def _pack_slots(packing: int, first: int, end: int) -> None:
    """These are places in the image, which moves as it grows."""
    for place in range(HEADER_BYTES + first, HEADER_BYTES + end, WORD):
        if machine.load(front_of(own.pack_buffer) + place) & 1:
            copy = _packed(packing, machine.load(front_of(own.pack_buffer) + place))
            machine.store(front_of(own.pack_buffer) + place, copy)


def _roots_bytes() -> int:
    """The first global is the process's own."""
    return state.globals_end - state.globals - WORD


def _begin_image(value: int, has_globals: bool) -> int:
    """Gives where the blocks will begin."""
    own.pack_buffer = own.pack_buffer or new_queue()
    take(own.pack_buffer, length_of(own.pack_buffer))
    size = _roots_bytes() + unboxed_globals.end - unboxed_globals.start if has_globals else 0
    image = lengthen(own.pack_buffer, HEADER_BYTES + _GLOBALS + size) + HEADER_BYTES
    machine.store(image + _RUN, eden.run)
    machine.store(image + _CODE, machine.code(pack))
    machine.store(image + _VALUE, value)
    machine.store(image + _NEEDS_TABLES, False)
    machine.store(image + _GLOBALS_BYTES, size)
    for offset in range(0, size, WORD):
        source = state.globals + WORD if offset < _roots_bytes() else unboxed_globals.start - _roots_bytes()
        machine.store(image + _GLOBALS + offset, machine.acquire(source + offset))
    return _GLOBALS + size


@leaf
def pack(value: int, proxies: int, originals: int, has_globals: int) -> int:
    machine.probe_stack()
    packing = machine.scratch(_TABLE + TABLE_BYTES)
    machine.store(packing + _PROXIES, proxies)
    machine.store(packing + _ORIGINALS, originals)
    machine.store(packing + _USED, 0)
    init_table(packing + _TABLE)
    scan = _begin_image(value, has_globals != 0)
    _pack_slots(packing, _VALUE, _VALUE + WORD)
    if has_globals:
        _pack_slots(packing, _GLOBALS, _GLOBALS + _roots_bytes())
    while HEADER_BYTES + scan < length_of(own.pack_buffer):
        first = machine.load(front_of(own.pack_buffer) + HEADER_BYTES + scan)
        if may_hold_pointers(first):
            _pack_slots(packing, scan + WORD, scan + bytes_in(first))
        scan += bytes_in(first)
    free_table(packing + _TABLE)
    return machine.load(packing + _USED) << 1 if machine.load(packing + _USED) <= size_of(proxies) else -2


@inline
def _placed(word: int, base: int, shift: int) -> int:
    """`shift` leads from the sender's code and constants to this process's."""
    if word & 1 == 0 or word == EMPTY:
        return word
    return word - _PLACE + base if word < 0 else word + shift


@inline
def _holds_code(first: int) -> bool:
    return CLOSURE_TAG <= tag_in(first) < EVALUATED_TAG or tag_in(first) >= PENDING_TAG


def _register(first: int, end: int) -> None:
    """Tells the collector of the weak blocks and the storage among these, and then leads each view to its storage."""
    block = first
    while block < end:
        following = block + bytes_in(machine.load(block))
        if tag_in(machine.load(block)) == WEAK_TAG:
            register_weak_block(block + 1)
        elif machine.load(block) == _STORAGE_HEADER:
            length = size_of(following + 1)
            start = libc.memmove(allocated(libc.malloc(max(length, 1))), following + WORD, length)
            own_storage(block + 1, start, length, False)
        block = following
    while first < end:
        if tag_in(machine.load(first)) == BIGARRAY_TAG and machine.load(first) != _STORAGE_HEADER:
            machine.store(first + 1 + ADDRESS, machine.load(first + 1 + ADDRESS) + _start_of_storage(first + 1))
        first += bytes_in(machine.load(first))


def unpack(roots_end: int, image: int, size: int) -> int:
    """The blocks are allocated as one. They point only at one another, so they need no write barrier."""
    skipped = _GLOBALS + machine.load(image + _GLOBALS_BYTES)
    shift = machine.code(pack) - machine.load(image + _CODE)
    needs_tables = machine.load(image + _NEEDS_TABLES)
    first = block = allocate_old(roots_end, size - skipped) if needs_tables else allocate(roots_end, size - skipped)
    libc.memmove(first, image + skipped, size - skipped)
    while block < first + size - skipped:
        end, values = block + bytes_in(machine.load(block)), block + WORD
        if _holds_code(machine.load(block)):
            machine.store(values, machine.load(values) + shift)
            values += WORD
        if may_hold_pointers(machine.load(block)):
            for slot in range(values, end, WORD):
                machine.store(slot, _placed(machine.load(slot), first - skipped, shift))
        block = end
    if needs_tables:
        _register(first, block)
    if skipped > _GLOBALS:
        eden.run = machine.load(image + _RUN)
        for offset in range(0, _roots_bytes(), WORD):
            word = machine.load(image + _GLOBALS + offset)
            machine.store(state.globals + WORD + offset, _placed(word, first - skipped, shift))
        libc.memmove(
            unboxed_globals.start, image + _GLOBALS + _roots_bytes(), unboxed_globals.end - unboxed_globals.start
        )
    return _placed(machine.load(image + _VALUE), first - skipped, shift)


def _walk_data(value: int, thunks: int) -> int:
    """Gives the bytes that it reaches outside closures and lazy values, and adds the thunks there to the queue."""
    table, stack, total = init_table(machine.scratch(TABLE_BYTES)), new_queue(), 0
    machine.store(lengthen(stack, WORD), value)
    while length_of(stack):
        value = follow_indirection(machine.load(lengthen(stack, -WORD) - WORD))
        known = is_in_heap(value) and find_or_add(table, value)
        if known and not machine.load(known):
            machine.store(known, True)
            first = machine.acquire(value & -WORD)
            tag, total = tag_in(first), total + bytes_in(first)
            if is_thunk(value) and tag != FAILED_TAG:
                machine.store(lengthen(thunks, WORD), value)
            for offset in range(WORD, bytes_in(first) if tag < LAZY_TAG or tag == BOXED_FLOATS_TAG else 0, WORD):
                part = machine.acquire(value - 1 + offset)
                if part & 1:
                    machine.store(lengthen(stack, WORD), part)
    free_table(table)
    free_queue(stack)
    return total


@leaf
def weight_of(value: int) -> int:
    machine.probe_stack()
    thunks = new_queue()
    total = _walk_data(value, thunks)
    free_queue(thunks)
    return total << 1


@entry
def unevaluated_in(roots_end: int, value: int) -> int:
    machine.probe_stack()
    thunks = new_queue()
    _walk_data(value, thunks)
    size = length_of(thunks)
    libc.memmove(roots_end, front_of(thunks), size)
    free_queue(thunks)
    array = allocate(roots_end + size, WORD + size)
    machine.store(array, header(size // WORD, 0))
    for offset in range(0, size, WORD):
        store_field(array + WORD + offset, machine.load(roots_end + offset))
    return array + 1
