"""Counts, over time, what crossed each observed Eden process's channels and how much of that was used.

An item is an element of a list, or else a whole value; the parts of a tuple count apart. It is produced when the side
that sends it evaluates it, and used when the other side demands it. This is the analysis of Encina, "Formalizando el
proceso de depuración en programación funcional paralela y perezosa", chapter 7.
"""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass

from mlc.frontend.base.source import readable
from mlc.observe.merge import MergedLog
from mlc.observe.reader import Log, printable
from mlc.runtime.observe import log_format as f

INPUT, OUTPUT = "input", "output"


@dataclass(slots=True)
class Flow:
    """One direction between a process and its parent. A side that was not observed has no times."""

    process: int
    direction: str
    label: str
    produced: list[int] | None = None  # nanoseconds from the run's first event, in order
    used: list[int] | None = None

    def unused_at(self, time: int) -> int:
        if self.produced is None or self.used is None:
            return 0
        return max(bisect_right(self.produced, time) - bisect_right(self.used, time), 0)

    def most_unused(self) -> int:
        return max(map(self.unused_at, self.produced or ()), default=0)

    def last_time(self) -> int:
        return max([times[-1] for times in (self.produced, self.used) if times], default=0)


def flows_in(log: Log) -> list[Flow]:
    if not isinstance(log, MergedLog):
        return []
    flows: dict[tuple[int, str], Flow] = {}
    calls: dict[int, list[list[int]]] = {}  # by the line of an OBSERVE, the times for its argument and its result
    awaited: dict[tuple[int, int], tuple[list[int], bool]] = {}  # by place; true for an element of a list
    line, start = -1, None
    for kind, parent, port, form, arity, text, _, time in log.records():
        line += kind <= f.FUN
        start = (time or 0) if start is None else start
        if kind == f.OBSERVE and line in log.sides:
            calls[line] = _open_side(flows, *log.sides[line], readable(printable(text)))
        elif kind == f.FUN and parent in calls:
            awaited |= {(line, each): (times, False) for each, times in enumerate(calls.pop(parent))}
        elif kind in (f.CONS, f.FUNCTION) and (parent, port) in awaited:
            times, is_element = awaited.pop((parent, port))
            is_list = form == f.CONSTRUCTOR and (text, arity) in (("::", 2), ("[]", 0))
            if is_element or kind == f.FUNCTION or not (is_list or form == f.TUPLE):
                times.append(max((time or 0) - start, *times[-1:], 0))
            else:
                awaited |= {(line, each): (times, is_list and each == 1) for each in range(1, arity + 1)}
    return [flows[key] for key in sorted(flows)]


def _open_side(flows: dict[tuple[int, str], Flow], side: int, process: int, label: str) -> list[list[int]]:
    input_, output = (flows.setdefault((process, each), Flow(process, each, label)) for each in (INPUT, OUTPUT))
    argument: list[int] = []
    result: list[int] = []
    if side == f.PARENT_SIDE:
        input_.produced, output.used = argument, result
    else:
        input_.used, output.produced = argument, result
        input_.label = output.label = label
    return [argument, result]
