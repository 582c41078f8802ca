"""The chain of threads from the binding whose value is wanted to the one that they all wait for: the thesis's `pre`.

It tells a run that has no value, whatever the other threads are doing. The chain ends in a thread that is stuck; or it
is a cycle; or its last thread is about to reduce a graph of closures that it, or one that waits for it, has reduced
before. Other threads can only save that graph some steps, so it would need fewer steps than itself.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable

from mlc.machines.lazy.language import App, Op, Var
from mlc.machines.lazy.recurrence import Contents, Fingerprints
from mlc.machines.parallel.core import is_whnf
from mlc.machines.parallel.system import Binding, State, System
from mlc.machines.tracing.outcomes import BlackHole, Stuck
from mlc.machines.tracing.stepping import Trace

_MOST_NAMED = 6  # threads of a deadlock


class Chain:
    def __init__(self, system: System, awaited: Callable[[Binding], Binding | None]) -> None:
        self._system = system
        self._awaited = awaited
        self._fingerprints = Fingerprints(system.table, _contents)
        self.begin_at(system.main)

    def begin_at(self, wanted: Binding) -> None:
        self._links = [wanted]
        self._depths = {wanted: 0}
        self.kept = 0  # how many links have stayed since it was last judged

    def last(self) -> Binding:
        """A thread is released only after the one that it waits for, so the chain changes only at its end."""
        links, depths = self._links, self._depths
        while len(links) > 1 and self._awaited(links[-2]) is not links[-1]:
            del depths[links.pop()]
        self.kept = min(self.kept, len(links))
        while (onward := self._awaited(links[-1])) and onward not in depths:
            depths[onward] = len(links)
            links.append(onward)
        return links[-1]

    def judge(self, trace: Trace) -> None:
        """Raises if the value will never come."""
        last = self.last()
        if last.failure:
            process = last.process
            raise Stuck(last.failure + (f", in {process.name}" if process.parent is not None else ""))
        if again := self._awaited(last):
            raise BlackHole(self._deadlock(self._links[self._depths[again] :]))
        trace.watch(None, self.kept)
        self.kept = len(self._links)
        trace.watch(self._fingerprint(last), self.kept)

    def _fingerprint(self, thread: Binding) -> Hashable:
        """Only of one that is about to reduce, since to demand or to wait is no progress."""
        match thread.expr:
            case App(Var(function)):
                operands = [function]
            case Op(_, Var(left), Var(right)):
                operands = [left, right]
            case _:
                return None
        if thread.state is not State.ACTIVE or not all(is_whnf(self._system[each].expr) for each in operands):
            return None
        return self._fingerprints.of(thread.expr, lambda: Binding("", thread.process, Var(thread.pointer)))

    def _deadlock(self, cycle: list[Binding]) -> str:
        first, *others = [self._system.described(each) for each in cycle[:_MOST_NAMED]]
        if not others:
            return f"deadlock: {first} waits for itself"
        unnamed = len(cycle) - _MOST_NAMED
        closing = f", and so on through {unnamed:,} more, back to" if unnamed > 0 else ", which waits for"
        return f"deadlock: {first} waits for {', which waits for '.join(others)}{closing} {cycle[0].pointer}"


def _contents(binding: Binding) -> Contents:
    return binding.expr, binding.expr.free, binding.is_channel
