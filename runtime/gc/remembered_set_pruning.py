"""Prunes the remembered set: drops the fields of old blocks that have died, so that they keep no young block alive.

This prevents nepotism. A lazy stream's newest cell is promoted, and soon dies. But its tail has been updated, so a
minor collection would keep the next cell for its sake, and so on through the whole nursery, every time.

When little is really alive, it is cheaper to trace all the live data first, and to keep only the remembered fields that
the trace reaches. So after much has survived, a trace is tried. It is given up once it costs half as much as copying.
"""

from mlc.runtime.base.byte_queues import front_of, length_of
from mlc.runtime.base.layout import WORD, bytes_in, may_hold_pointers
from mlc.runtime.base.records import Record, state
from mlc.runtime.base.subset import inline, libc, machine
from mlc.runtime.gc.marks import chunk_of, flip_mark, is_marked, mark_range
from mlc.runtime.gc.spaces import is_in_heap, nurseries, old, remembered_set, tables
from mlc.runtime.gc.stress import stress
from mlc.runtime.gc.weak_tables import back_of, weak

_SCALE = 256  # the survival rate of a nursery that survives whole
_LEAST_SURVIVAL = _SCALE // 32
_LONGEST_WAIT = 64  # collections; also how many are pruned before one shows whether that is still needed
_MARKS_RATIO = 256  # clearing the marks of this many bytes costs about as much as tracing one
_VERIFYING_BUDGET = 64 * 1024


class Pruning(Record):
    survival_rate: int  # of the nursery, from 0 to `_SCALE`
    next_try: int  # the number of the first collection that may be pruned
    backoff: int  # how many collections were to be skipped after the last try
    deepest_traced: int  # the furthest that the trace has marked into a nursery


_pruning = Pruning()


@inline
def _discover(first: int, end: int, top: int) -> int:
    for slot in range(first, end, WORD):
        value = machine.load(slot)
        if is_in_heap(value) and not is_marked(value):
            flip_mark(value)
            depth = (value - state.nursery) % nurseries.share if machine.is_threaded() else value - state.nursery
            _pruning.deepest_traced = max(_pruning.deepest_traced, depth)
            machine.store(top, value & -WORD)
            top += WORD
    return top


def _trace(cost: int, budget: int) -> int:
    """Marks the fields of the live old blocks, and gives the cost, unless that passes the budget first. What is held
    only weakly counts as live, since the program may yet be given it."""
    top = _discover(state.globals, state.globals_end, remembered_set.top)
    if weak.is_used:
        top = _discover(front_of(weak.watched), back_of(weak.watched), top)
        top = _discover(front_of(weak.due), back_of(weak.due), top)
    for each in machine.threads():
        top = _discover(each.roots, each.roots_end, _discover(each.updates, each.update_top, top))
        if machine.is_threaded():
            top = _discover(each.sparks, each.sparks_end, top)
    while top > remembered_set.top and cost <= budget:
        top -= WORD
        block = machine.load(top)
        size = bytes_in(machine.load(block)) if may_hold_pointers(machine.load(block)) else WORD
        cost += size
        if cost <= budget:
            if block < state.nursery:
                mark_range(block, size)
            top = _discover(block + WORD, block + size, top)
    return cost


def _flip_remembered() -> None:
    for entry in range(remembered_set.start, remembered_set.top, WORD):
        flip_mark(machine.load(entry))


def _keep_marked() -> None:
    end, remembered_set.top = remembered_set.top, remembered_set.start
    for entry in range(remembered_set.start, end, WORD):
        if is_marked(machine.load(entry)):
            machine.store(remembered_set.top, machine.load(entry))
            remembered_set.top += WORD


def _prune(budget: int) -> int:
    """Gives the cost, or 0 if it gave up."""
    cost = state.globals_end - state.globals + remembered_set.top - remembered_set.start
    cost += (old.top - old.start) // _MARKS_RATIO
    if weak.is_used:
        cost += length_of(weak.watched) + length_of(weak.due)
    for each in machine.threads():
        cost += each.roots_end - each.roots + each.update_top - each.updates + each.sparks_kept
    if cost > budget:
        return 0
    _flip_remembered()
    _pruning.deepest_traced = 0
    cost = _trace(cost, budget)
    if cost <= budget:
        _keep_marked()
    libc.memset(tables.marks, 0, chunk_of(old.top) + WORD)
    for each in machine.threads():
        if each.heap_pointer > each.nursery_start:
            young = chunk_of(each.nursery)
            libc.memset(tables.marks + young, 0, chunk_of(each.nursery + _pruning.deepest_traced) + WORD - young)
    _flip_remembered()
    return cost if cost <= budget else 0


def prune_remembered_set() -> int:
    """Before a minor collection. Gives the cost in bytes, or 0 if nothing was pruned."""
    budget = _VERIFYING_BUDGET if stress.mode else _pruning.survival_rate * nurseries.size // (2 * _SCALE)
    if remembered_set.top == remembered_set.start or (_pruning.survival_rate < _LEAST_SURVIVAL and not stress.mode):
        return 0
    if state.minor_collections < _pruning.next_try or state.minor_collections % _LONGEST_WAIT == 0:
        return 0
    cost = _prune(budget)
    _pruning.backoff = 0 if cost else min(2 * _pruning.backoff + 1, _LONGEST_WAIT)
    _pruning.next_try = state.minor_collections + 1 + _pruning.backoff
    return cost


def note_survival(survived: int) -> None:
    """After a minor collection that was not pruned."""
    _pruning.survival_rate = survived * _SCALE // max(nurseries.size, 1)
