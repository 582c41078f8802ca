"""Arrays and strings whose size is known only at run time. Counts and positions arrive as tagged integers.

A function that allocates is given the top of the root stack, and keeps its own operands there meanwhile.
"""

from mlc.runtime.base.layout import FIELDS, FLAT_TAG, FLOAT_TAG, SIZE_SHIFT, STRING_TAG, WORD, header, tag_in
from mlc.runtime.base.records import state
from mlc.runtime.base.subset import entry, leaf, libc, machine
from mlc.runtime.gc.heap import allocate, collect_garbage, is_large
from mlc.runtime.gc.minor import is_young, write_barrier
from mlc.runtime.gc.spaces import is_in_heap


def size_of(block: int) -> int:
    return machine.load(block - 1) >> SIZE_SHIFT


def tag_of(block: int) -> int:
    return tag_in(machine.load(block - 1))


def _is_float(value: int) -> bool:
    return value & 1 != 0 and tag_of(value) == FLOAT_TAG


def _new_array(roots_end: int, count: int, tag: int) -> int:
    address = allocate(roots_end, (count + 1) * WORD)
    machine.store(address, header(count, tag))
    return address + 1


def _copy_whole_words(origin: int, destination: int, count: int, needs_barrier: bool) -> None:
    """Another thread may be reading or writing them, so each is read once, and never a part of one."""
    offset, step = 0 if destination < origin else (count - 1) * WORD, WORD if destination < origin else -WORD
    for _ in range(0, count, 1):
        word = machine.acquire(origin + offset)
        if needs_barrier:
            write_barrier(destination + offset, word)
        machine.publish(destination + offset, word)
        offset += step


def _copy_fields(source: int, first: int, target: int, position: int, count: int) -> None:
    origin, destination = source + FIELDS + first * WORD, target + FIELDS + position * WORD
    needs_barrier = target < state.nursery and tag_of(target) != FLAT_TAG
    if machine.is_threaded():
        _copy_whole_words(origin, destination, count, needs_barrier)
    else:
        for offset in range(0, count * WORD if needs_barrier else 0, WORD):
            write_barrier(destination + offset, machine.load(origin + offset))
        libc.memmove(destination, origin, count * WORD)


@entry
def array_make(roots_end: int, count: int, item: int) -> int:
    count >>= 1
    flat = _is_float(item)
    machine.store(roots_end, item)
    if not flat and is_young(item) and is_large((count + 1) * WORD):  # or every element would have to be remembered
        collect_garbage(roots_end + WORD, 0)
    array = _new_array(roots_end + WORD, count, FLAT_TAG if flat else 0)
    item = machine.load(machine.load(roots_end) + FIELDS) if flat else machine.load(roots_end)
    for slot in range(array + FIELDS, array + FIELDS + count * WORD, WORD):
        machine.store(slot, item)
    return array


@entry
def array_sub(roots_end: int, source: int, first: int, count: int) -> int:
    machine.store(roots_end, source)
    array = _new_array(roots_end + WORD, count >> 1, tag_of(source))
    _copy_fields(machine.load(roots_end), first >> 1, array, 0, count >> 1)
    return array


@entry
def duplicate(roots_end: int, source: int) -> int:
    return array_sub(roots_end, source, 0, size_of(source) << 1)


@leaf
def held_by(function: int, closure: int) -> int:
    """A partial application is its code, the function, and the arguments so far."""
    if size_of(closure) == 3 and machine.load(closure + FIELDS + WORD) == function:
        return machine.load(closure + FIELDS + 2 * WORD)
    return 0


@entry
def array_append(roots_end: int, front: int, back: int) -> int:
    machine.store(roots_end, front)
    machine.store(roots_end + WORD, back)
    before, after = size_of(front), size_of(back)
    array = _new_array(roots_end + 2 * WORD, before + after, tag_of(front))
    _copy_fields(machine.load(roots_end), 0, array, 0, before)
    _copy_fields(machine.load(roots_end + WORD), 0, array, before, after)
    return array


@entry
def array_flatten(_: int, array: int) -> int:
    """The array is new, so it can be changed where it is."""
    if _is_float(machine.load(array + FIELDS)):
        for slot in range(array + FIELDS, array + FIELDS + size_of(array) * WORD, WORD):
            machine.store(slot, machine.load(machine.load(slot) + FIELDS))
        machine.store(array - 1, header(size_of(array), FLAT_TAG))
    return array


@leaf
def array_blit(source: int, first: int, target: int, position: int, count: int) -> int:
    _copy_fields(source, first >> 1, target, position >> 1, count >> 1)
    return 0


@leaf
def retag(block: int, tag: int) -> int:
    machine.store(block - 1, header(size_of(block), tag >> 1))
    return block


@leaf
def patch_field(block: int, position: int, value: int) -> int:
    """The collector does not look into static data, which may also be read-only."""
    if not is_in_heap(block):
        return 0
    slot = block + FIELDS + (position >> 1) * WORD
    if block < state.nursery:
        write_barrier(slot, value)
    machine.publish(slot, value)
    return True << 1


@leaf
def overwrite(target: int, source: int) -> int:
    if tag_of(source) == FLAT_TAG:
        machine.store(target - 1, machine.load(source - 1))
    _copy_fields(source, 0, target, 0, size_of(source))
    return 0


def new_string(roots_end: int, length: int) -> int:
    last = (length & -WORD) + WORD
    address = allocate(roots_end, last + WORD)
    machine.store(address, header(length, STRING_TAG))
    machine.store(address + last, 0)
    return address + 1


@entry
def bytes_create(roots_end: int, length: int) -> int:
    if machine.is_threaded():  # after a data race, the library may ask for less than nothing
        length = max(length, 0)
    return new_string(roots_end, length >> 1)
