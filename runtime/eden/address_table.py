"""A hash table from the addresses of blocks to words, with open addressing.

Packing uses it to find the blocks that it has seen. It cannot mark them in the heap, since other threads are running.
"""

from mlc.runtime.base.byte_queues import allocated
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.subset import inline, libc, machine

_ENTRIES, _MASK, _COUNT = 0, WORD, 2 * WORD
_ENTRY_BYTES = 2 * WORD
_FIRST_BYTES = 16 * _ENTRY_BYTES
TABLE_BYTES = 4 * WORD + _FIRST_BYTES  # the first entries lie inside it
_GOLDEN = -0x61C8864680B583EB


def init_table(table: int) -> int:
    libc.memset(table, 0, TABLE_BYTES)
    machine.store(table + _ENTRIES, table + 4 * WORD)
    machine.store(table + _MASK, _FIRST_BYTES - _ENTRY_BYTES)
    return table


def free_table(table: int) -> None:
    if machine.load(table + _MASK) >= _FIRST_BYTES:
        libc.free(machine.load(table + _ENTRIES))


@inline
def _entry(entries: int, mask: int, block: int) -> int:
    """Neighbours in a page stay near one another here, which spares the cache."""
    offset = ((block >> 12) * _GOLDEN >> 24) + 2 * block & mask
    while machine.load(entries + offset) != 0 and machine.load(entries + offset) != block:
        offset = offset + 257 * _ENTRY_BYTES & mask
    return entries + offset


def _grow(table: int) -> None:
    old, size = machine.load(table + _ENTRIES), machine.load(table + _MASK) + _ENTRY_BYTES
    entries, mask = allocated(libc.calloc(4, size)), 4 * size - _ENTRY_BYTES
    for each in range(old, old + size, _ENTRY_BYTES):
        if machine.load(each):
            libc.memmove(_entry(entries, mask, machine.load(each)), each, _ENTRY_BYTES)
    free_table(table)
    machine.store(table + _ENTRIES, entries)
    machine.store(table + _MASK, mask)


def find_or_add(table: int, block: int) -> int:
    """The address of the block's word, which is 0 at first. It holds until the next call."""
    if 2 * _ENTRY_BYTES * machine.load(table + _COUNT) > machine.load(table + _MASK):
        _grow(table)
    found = _entry(machine.load(table + _ENTRIES), machine.load(table + _MASK), block)
    if machine.load(found) == 0:
        machine.store(found, block)
        machine.store(table + _COUNT, machine.load(table + _COUNT) + 1)
    return found + WORD
