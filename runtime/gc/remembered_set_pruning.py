"""Drops from the remembered set the fields of old blocks that have died.

A stream's newest cell is promoted, and soon dies. But it has been updated, so a minor collection would keep the next
cell for its sake, and so on through the whole nursery, every time. Where little is really alive it is cheaper to trace
all of that first. So when much has survived, a trace is tried, and given up once it costs half as much as the copying.
"""

from mlc.runtime.base.layout import WORD, bytes_in, holds_pointers
from mlc.runtime.base.subset import inline, libc, machine, state
from mlc.runtime.gc.marks import chunk_of, flip_mark, is_marked, mark_range

_SCALE = 256  # `survival` is in these parts of the nursery
_LEAST_SURVIVAL = _SCALE // 32
_LONGEST_WAIT = 64  # collections; also how many are sifted before one shows whether that is still needed
_MARKS_RATIO = 256  # clearing the marks of this many bytes costs about as much as tracing one
_VERIFYING_BUDGET = 64 * 1024


@inline
def _discover(first: int, end: int, top: int) -> int:
    for slot in range(first, end, WORD):
        value = machine.load(slot)
        if value & 1 and machine.below(value - state.old, state.marks - state.old) and not is_marked(value):
            flip_mark(value)
            depth = (value - state.nursery) % state.nursery_share if machine.is_threaded() else value - state.nursery
            state.deepest_traced = max(state.deepest_traced, depth)
            machine.store(top, value & -WORD)
            top += WORD
    return top


def _trace(cost: int, budget: int) -> int:
    """Marks the fields of the live old blocks, and gives the cost, unless that passes the budget first."""
    top = _discover(state.globals, state.globals_end, state.pending_top)
    for each in machine.threads():
        top = _discover(each.roots, each.roots_end, _discover(each.updates, each.update_top, top))
        if machine.is_threaded():
            top = _discover(each.sparks, each.sparks_end, top)
    while top > state.pending_top and cost <= budget:
        top -= WORD
        block = machine.load(top)
        size = bytes_in(machine.load(block)) if holds_pointers(machine.load(block)) else WORD
        cost += size
        if cost <= budget:
            if block < state.nursery:
                mark_range(block, size)
            top = _discover(block + WORD, block + size, top)
    return cost


def _flip_remembered() -> None:
    for entry in range(state.pending, state.pending_top, WORD):
        flip_mark(machine.load(entry))


def _keep_marked() -> None:
    end, state.pending_top = state.pending_top, state.pending
    for entry in range(state.pending, end, WORD):
        if is_marked(machine.load(entry)):
            machine.store(state.pending_top, machine.load(entry))
            state.pending_top += WORD


def _sift(budget: int) -> int:
    """Gives the cost, or 0 if it gave up."""
    cost = state.globals_end - state.globals + state.pending_top - state.pending
    cost += (state.old_top - state.old) // _MARKS_RATIO
    for each in machine.threads():
        cost += each.roots_end - each.roots + each.update_top - each.updates + each.sparks_kept
    if cost > budget:
        return 0
    _flip_remembered()
    state.deepest_traced = 0
    cost = _trace(cost, budget)
    if cost <= budget:
        _keep_marked()
    libc.memset(state.marks, 0, chunk_of(state.old_top) + WORD)
    for each in machine.threads():
        if each.heap_pointer > each.nursery_start:
            young = chunk_of(each.nursery)
            libc.memset(state.marks + young, 0, chunk_of(each.nursery + state.deepest_traced) + WORD - young)
    _flip_remembered()
    return cost if cost <= budget else 0


def sift_remembered() -> int:
    """Before a minor collection. Gives the cost in bytes, or 0 if nothing was sifted."""
    budget = _VERIFYING_BUDGET if state.verifying else state.survival * state.nursery_size // (2 * _SCALE)
    if state.pending_top == state.pending or (state.survival < _LEAST_SURVIVAL and not state.verifying):
        return 0
    if state.minor_collections < state.next_sifting or state.minor_collections % _LONGEST_WAIT == 0:
        return 0
    cost = _sift(budget)
    state.sifting_wait = 0 if cost else min(2 * state.sifting_wait + 1, _LONGEST_WAIT)
    state.next_sifting = state.minor_collections + 1 + state.sifting_wait
    return cost


def note_survival(survived: int) -> None:
    """After a minor collection that was not sifted."""
    state.survival = survived * _SCALE // max(state.nursery_size, 1)
