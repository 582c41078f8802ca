"""Weak blocks and finalisers in the interpreters, by the rules of runtime/gc/weak.py.

Python owns this heap, and its lists cannot be held weakly. Nor are the roots known, since many lie inside the Python
functions that a program was translated to. So a collection finds them by trial deletion (Bacon and Rajan, "Concurrent
Cycle Collection in Reference Counted Systems"). It walks all that the weak blocks and the watched values lead to,
and counts the references that it meets. Anything that Python counts more references to is also held from outside.
"""

from __future__ import annotations

import gc
import sys
import weakref
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from mlc.frontend.core.ir import WEAK_TAG
from mlc.frontend.core.primitives import Op
from mlc.machines.pending_actions import pending
from mlc.machines.values import Closure, Thunk, Value

_LEAST_PERIOD = 20_000  # the polls between two collections that the program has not asked for


class WeakBlock(list[Value]):
    """The data, the keys, and the tag. An empty field holds None."""


@dataclass(slots=True)
class _Finaliser:
    """A walk does not enter it, so its closure is held from outside."""

    closure: Value
    resurrects: bool  # it is given the value


_Watch = tuple[Value, _Finaliser]


def _parts(value: Value) -> Iterable[Value]:
    """A tuple is an environment. The code of a closure is left out, so the constants in it are roots."""
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, Closure):
        return (value.environment, value.body) if isinstance(value.body, Closure) else (value.environment,)
    return (value.contents,) if isinstance(value, Thunk) else ()


def _may_die(value: Value) -> bool:
    return value is not None and not isinstance(value, int)


def _walk(starts: list[Value]) -> tuple[list[Value], Counter[int]]:
    """Each object that they lead to, and by its identity how many of those objects' references are to it."""
    found, references = list(starts), Counter[int]()
    seen = set(map(id, found))
    for value in found:
        for part in filter(_may_die, _parts(value)):
            references[id(part)] += 1
            if id(part) not in seen:
                seen.add(id(part))
                found.append(part)
    return found, references


class _Tracer:
    def __init__(self) -> None:
        self._reached: set[int] = set()
        self._waiting: list[WeakBlock] = []

    def is_dead(self, value: Value) -> bool:
        return _may_die(value) and id(value) not in self._reached

    def trace(self, roots: list[Value]) -> None:
        while roots:
            while roots:
                if self.is_dead(value := roots.pop()):
                    self._reached.add(id(value))
                    if isinstance(value, WeakBlock):
                        self._waiting.append(value)
                    else:
                        roots += _parts(value)
            roots = [block[0] for block in self._waiting if not any(map(self.is_dead, block[1:]))]
            self._waiting = [block for block in self._waiting if any(map(self.is_dead, block[1:]))]


class Lifetimes:
    def __init__(self) -> None:
        self._blocks: list[weakref.ref[WeakBlock]] = []
        self._watched: list[_Watch] = []
        self._due: list[_Watch] = []  # the next is last
        self._objects_at_start = sys.getallocatedblocks()

    def operations(self) -> dict[Op, Callable[..., Value]]:
        return {
            Op.WEAK_CREATE: self._create,
            Op.WEAK_GET: lambda block, index, otherwise: otherwise if block[index] is None else block[index],
            Op.WEAK_SET: lambda block, index, value: block.__setitem__(index, value) or 0,
            Op.WEAK_CLEAR: lambda block, index: block.__setitem__(index, None) or 0,
            Op.WATCH: self._watch,
            Op.NEXT_FINALISER: self._next_finaliser,
            Op.GC_COLLECT: self._collect,
            **dict.fromkeys([Op.GC_COUNT, Op.COLLECTIONS], lambda _: 0),  # nothing ever moves
        }

    def _create(self, count: int) -> WeakBlock:
        block = WeakBlock([None] * count + [WEAK_TAG])
        self._blocks.append(weakref.ref(block))
        pending.now_and_then(self._collect_unasked)
        return block

    def _watch(self, value: Value, closure: Value, resurrects: bool) -> int:
        self._watched.append((value, _Finaliser(closure, resurrects)))
        pending.now_and_then(self._collect_unasked)
        return 0

    def _next_finaliser(self, pair: list[Value]) -> bool:
        if not self._due:
            return False
        pair[1], finaliser = self._due.pop()
        pair[0] = finaliser.closure
        return True

    def _collect(self, is_major: bool) -> int:
        if self._blocks or self._watched:
            self._settle(False)
            if is_major:
                self._settle(True)
        return pending.poll()

    def _collect_unasked(self) -> int:
        """Gives the polls until the next time, which pay for this one."""
        self._settle(True)
        return max(_LEAST_PERIOD, sys.getallocatedblocks() - self._objects_at_start)

    def _held_from_outside(self, blocks: list[WeakBlock]) -> list[Value]:
        """The first object is held only by the lists here, and so shows what they add to each count."""
        probe: list[Value] = [[]]
        found, references = _walk([probe, blocks, self._watched])
        counts = [sys.getrefcount(value) - references[id(value)] for value in found[3:]]
        return [value for value, count in zip(found[3:], counts, strict=True) if count > counts[0]]

    def _settle(self, is_major: bool) -> None:
        if is_major:
            gc.collect()  # or a dead cycle would hold things from outside
        blocks = [block for reference in self._blocks if (block := reference()) is not None]
        tracer = _Tracer()
        tracer.trace(self._held_from_outside(blocks))
        if is_major:
            self._make_due([entry for entry in self._watched if entry[1].resurrects and tracer.is_dead(entry[0])])
        tracer.trace([value for value, finaliser in self._watched + self._due if finaliser.resurrects])
        for block in blocks:
            for index in range(1, len(block) - 1):
                if tracer.is_dead(block[index]):
                    block[index] = block[0] = None
        self._blocks = [weakref.ref(block) for block in blocks if not tracer.is_dead(block)]
        self._make_due([entry for entry in self._watched if tracer.is_dead(entry[0])])

    def _make_due(self, entries: list[_Watch]) -> None:
        taken = set(map(id, entries))
        self._watched = [entry for entry in self._watched if id(entry) not in taken]
        self._due[:0] = [(value if finaliser.resurrects else 0, finaliser) for value, finaliser in entries]
        if self._due:
            pending.request()
