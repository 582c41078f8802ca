"""What the collector does for thunks, so that laziness is safe for space.

An evaluated thunk is an indirection to its value, and the collector replaces a pointer to it by that value. It does the
same for a selector thunk whose tuple is evaluated, which would otherwise keep the tuple's other fields alive (Wadler,
"Fixing Some Space Leaks with a Garbage Collector"). It also turns running thunks into black holes (lazy black-holing).
"""

from mlc.runtime.base.layout import (
    AWAITED,
    BLACK_HOLE_TAG,
    EVALUATED_TAG,
    FIELDS,
    LAZY_TAG,
    SELECTOR_TAG,
    SIZE_SHIFT,
    THUNK_BIT,
    WORD,
    header,
    is_thunk,
    tag_in,
)
from mlc.runtime.base.records import Thread, state
from mlc.runtime.base.subset import inline, machine
from mlc.runtime.gc.marks import is_marked

_HEADER = -1 - THUNK_BIT  # from a pointer to a thunk
_CONTENTS = FIELDS - THUNK_BIT


@inline
def follow_indirection(value: int) -> int:
    """Gives the value of an evaluated thunk, and anything else as it is."""
    if is_thunk(value) and machine.acquire(value + _HEADER) == header(1, EVALUATED_TAG):
        return machine.load(value + _CONTENTS)
    return value


def contents_of_lazy(block: int) -> int:
    """One that `observe` made has the original as its second field."""
    while machine.load(block - 1) == header(2, LAZY_TAG):
        block = machine.load(block + FIELDS + WORD)
    return follow_indirection(machine.load(block + FIELDS))


@inline
def _next(value: int, lowest: int, span: int) -> int:
    """What a thunk within `span` bytes from `lowest` stands for, or else the same value."""
    if not is_thunk(value) or not machine.below(value - lowest, span):
        return value
    if value < state.nursery and is_marked(value):  # it is being kept
        return value
    first = machine.load(value + _HEADER)
    if first == header(1, EVALUATED_TAG):
        return machine.load(value + _CONTENTS)
    if first & 1 or tag_in(first) < SELECTOR_TAG:
        return value
    whole = follow_indirection(machine.load(value + _CONTENTS + WORD))
    return value if is_thunk(whole) else machine.load(whole + FIELDS + (tag_in(first) - SELECTOR_TAG) * WORD)


def follow_selectors(start: int, lowest: int, span: int) -> int:
    """Each selector on the way is updated to point at the end, so no chain is walked twice. A cycle (found as in Brent,
    "An Improved Monte Carlo Factorization Algorithm") is left alone."""
    end, landmark, steps = start, start, 0
    after = _next(end, lowest, span)
    while after != end:
        if after == landmark:
            return start
        end, steps = after, steps + 1
        if steps & steps - 1 == 0:
            landmark = end
        after = _next(end, lowest, span)
    while start != end:
        after = _next(start, lowest, span)
        machine.store(start + _CONTENTS, end)
        machine.publish(start + _HEADER, header(1, EVALUATED_TAG))
        start = after
    return end


@inline
def shortcut(thunk: int, lowest: int, span: int) -> int:
    first = machine.load(thunk + _HEADER)
    if first == header(1, EVALUATED_TAG):
        return machine.load(thunk + _CONTENTS)
    return follow_selectors(thunk, lowest, span) if tag_in(first) >= SELECTOR_TAG and not first & 1 else thunk


def black_hole_running(thread: Thread, is_major: bool) -> None:
    """A running thunk has read what it captured, which must not be kept alive for it. Finds the lowest update frame
    that may be young.

    Under a host this waits for a major collection, since a thunk that is whole can start again after Ctrl-C."""
    if state.is_hosted:
        for frame in range(thread.updates, thread.update_top if is_major else 0, WORD):
            if machine.load(machine.load(frame) - 1) >> SIZE_SHIFT > 1:
                machine.store(machine.load(frame) - 1, header(1, BLACK_HOLE_TAG))
        thread.young_updates = thread.updates
        return
    frame = thread.update_top
    while frame > thread.updates and tag_in(machine.load(machine.load(frame - WORD) - 1)) != BLACK_HOLE_TAG:
        frame -= WORD
        awaited = machine.load(machine.load(frame) - 1) & AWAITED if machine.is_threaded() else 0
        machine.store(machine.load(frame) - 1, header(1, BLACK_HOLE_TAG) | awaited)
    thread.young_updates = frame
