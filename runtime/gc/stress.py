"""What MLC_VERIFY_HEAP adds to each collection: checks before and after it, and poison over the space that it frees.

Allocation does not go back to the start of the nursery, but moves on through it. So a pointer that the collector was
not told of leads to poison, and not to some newer block.
"""

from mlc.runtime.base.failure import give_up
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Record, Thread, own, state
from mlc.runtime.base.subset import libc, machine
from mlc.runtime.gc.spaces import nurseries, old
from mlc.runtime.gc.verification import POISON, POISON_BYTE, prepare_verification, verifier, verify_heap

AT_COLLECTIONS, AT_ALLOCATIONS = 1, 2

_LAP = 256 * 1024  # how far allocation moves before it starts again
_CLEAN_RUN = 8 * WORD
_CHECKED_PER_ALLOCATED = 4  # bytes of the whole heap, which keeps the time linear
_CHECKED_PER_COLLECTION = 256
_WHOLE_CHECKS_PER_MAJOR = 3  # not 1, so that the old generation holds garbage too


class Stress(Record):
    mode: int  # AT_COLLECTIONS, AT_ALLOCATIONS, or 0 if the heap is not verified
    check_debt: int  # what is left to pay, by allocating, for the last check of the whole heap
    whole_checks: int


stress = Stress()


def read_verification_setting() -> None:
    text = libc.getenv(b"MLC_VERIFY_HEAP")
    if text == 0 or machine.load_byte(text) == 0:
        return
    if libc.strcmp(text, b"collections") == 0:
        stress.mode = AT_COLLECTIONS
    elif libc.strcmp(text, b"allocations") == 0:
        stress.mode = AT_ALLOCATIONS
        own.heap_limit = own.nursery_end = state.nursery - WORD
    else:
        give_up(b"Fatal error: MLC_VERIFY_HEAP must be `collections` or `allocations`\n")
    prepare_verification()


def before_minor() -> bool:
    """The young blocks are always checked, and the old ones as often as allocation pays for. Tells whether to follow
    with a major collection, which a small program would otherwise never have."""
    verifier.young_end = own.nursery_end
    for each in machine.threads():
        each.used_end = each.heap_pointer
    stress.check_debt -= _CHECKED_PER_ALLOCATED * (own.nursery_end - own.nursery_start) + _CHECKED_PER_COLLECTION
    if stress.check_debt > 0 and stress.mode == AT_COLLECTIONS:
        verify_heap(state.nursery)
        return False
    stress.check_debt = verify_heap(old.start)
    stress.whole_checks += 1
    return stress.whole_checks % _WHOLE_CHECKS_PER_MAJOR == 0


def _end_of_allocation(thread: Thread) -> int:
    """Compiled code passes the limit, and does not say how far. What it has not written is poison, or still zero."""
    end = position = max(thread.used_end if machine.is_threaded() else verifier.young_end, thread.nursery_start)
    while position < min(end + _CLEAN_RUN, thread.nursery + nurseries.share):
        word = machine.load(position)
        position += WORD
        if word != 0 and word != POISON:
            end = position
    return end


def after_minor(promoted: int) -> None:
    """`promoted` is where the survivors begin. Each limit has been set as if its nursery were used from the start."""
    verifier.is_nothing_young = True
    verify_heap(promoted)
    verifier.is_nothing_young = False
    for each in machine.threads():
        end, size = _end_of_allocation(each), each.nursery_end - each.nursery
        libc.memset(each.nursery_start, POISON_BYTE, end - each.nursery_start)
        each.nursery_start = each.heap_pointer = end if end < each.nursery + _LAP else each.nursery
        each.heap_limit = each.nursery_end = each.nursery_start + (size if stress.mode == AT_COLLECTIONS else -WORD)


def after_major(earlier_top: int) -> None:
    libc.memset(old.top, POISON_BYTE, earlier_top - old.top)
    verify_heap(old.start)
