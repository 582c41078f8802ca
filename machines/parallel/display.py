"""A system as the columns of a step, and the sections that follow a run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, islice

from mlc.machines.lazy.language import Case, Expr, Lam, Letrec
from mlc.machines.lazy.printer import STORED_WIDTH, show
from mlc.machines.parallel.system import Binding, Process, State, System
from mlc.machines.tracing.stepping import Show, Trace
from mlc.machines.tracing.text import CUT, plural, wrapped

Moves = Sequence[tuple[str, Binding]]

_MOST_BINDINGS = 8  # in one state of one heap; likewise the threads of one rule, and the events of one step
_MOST_PROCESSES = 4  # in one step
_MOST_LISTED = 500  # lines of a section
_MOST_USED = 3  # pointers of one thread
_LINE_WIDTH = 43  # with its margins, a heap then fits in half a page
_CODE_WIDTHS = {State.ACTIVE: 64, State.RUNNABLE: 32, State.BLOCKED: 20, State.INACTIVE: 14}
_MARGIN = max(map(len, State)) + 1


class Display:
    def __init__(self, system: System, names_processes: bool, observes: bool) -> None:
        self.columns = ["Applied", "Heaps" if names_processes else "Heap", *(["Events"] if observes else [])]
        self._system = system
        self._names_processes = names_processes
        self._logged: dict[Process, int] = {}  # the length of each log after the last step
        self._texts: dict[tuple[Expr, int], str] = {}

    def cells_after(self, moves: Moves) -> Show:
        """It must be told of every step, shown or not."""
        events: list[tuple[Process, int]] = []
        for _, binding in moves if "Events" in self.columns else ():
            process, length = binding.process, len(binding.process.log.lines)
            events += [(process, line) for line in range(self._logged.get(process, 0), length)]
            self._logged[process] = length
        return lambda: [_applied(moves), self._heaps(moves), self._events(events)][: len(self.columns)]

    def describe(self, trace: Trace, rounds: int, most_threads: int) -> None:
        processes = self._system.processes
        if processes[1:] or any(len(bindings) > _MOST_BINDINGS for bindings in processes[0].heap.values()):
            trace.section(f"Final heap{'s' if self._names_processes else ''}", self._final_heaps())
        steps = sum(each.steps for each in processes)
        figures = {"rounds": rounds, "local steps": steps, "most threads in a round": most_threads}
        trace.section("Parallelism", "\n".join(f"{name}: {count:,}" for name, count in figures.items()), figures)
        if processes[1:]:
            data = [
                {"name": each.name, "parent": each.parent and each.parent.name, "steps": each.steps, "sent": each.sent}
                for each in processes
            ]
            trace.section("Processes", _lines(map(_summary, processes), len(processes), _MOST_LISTED), data)
        for process in processes:
            process.log.describe_as(trace, f" of {process.name}" if self._names_processes else "")

    def _heaps(self, moves: Moves) -> str:
        processes = self._system.processes
        if not self._names_processes:
            return "\n".join(self._heap(processes[0]))
        # Of many processes, those that moved, or were written to, say the most.
        moved = chain((binding.process for _, binding in moves), islice(reversed(processes), _MOST_PROCESSES))
        shown = islice(dict.fromkeys(chain(processes[:1], moved)), _MOST_PROCESSES)
        lines = []
        for process in sorted(shown, key=lambda each: each.number):
            lines += [f"{process.name}:", *(f"  {line}" for line in self._heap(process))]
        hidden = len(processes) - _MOST_PROCESSES
        return "\n".join(lines + ([f"{CUT} and {hidden:,} more"] if hidden > 0 else []))

    def _heap(self, process: Process) -> list[str]:
        """Of many bindings in one state, those that the newest threads use, and then those that came to it last."""
        threads = islice(reversed(process.heap[State.ACTIVE]), _MOST_BINDINGS)
        used = [self._system[pointer] for each in threads for pointer in each.expr.free[:_MOST_USED]]
        lines = []
        for state, bindings in process.heap.items():
            first = [each for each in used if each in bindings][: _MOST_BINDINGS // 2]
            shown = list(dict.fromkeys(chain(first, islice(reversed(bindings), _MOST_BINDINGS))))[:_MOST_BINDINGS]
            texts = [self._binding(each, _CODE_WIDTHS[state]) for each in sorted(shown, key=lambda each: each.number)]
            packed = _packed(([CUT] if len(bindings) > len(shown) else []) + texts)
            lines += [f"{'' if position else state:{_MARGIN}}{line}" for position, line in enumerate(packed)]
        return lines

    def _final_heaps(self) -> str:
        bindings = sorted(self._system.table.cells.values(), key=lambda each: (each.process.number, each.number))
        owner = len(self._system.processes[-1].name) + 2 if self._names_processes else 0
        lines = (
            f"{each.process.name if owner else '':{owner}}{each.state:{_MARGIN}}{self._binding(each, STORED_WIDTH)}"
            for each in bindings
        )
        return _lines(lines, len(bindings), _MOST_LISTED)

    def _binding(self, binding: Binding, width: int) -> str:
        if not isinstance(binding.expr, Lam | Case | Letrec):  # it is short, and every pointer in it matters
            width = STORED_WIDTH
        if (key := (binding.expr, width)) not in self._texts:
            self._texts[key] = show(*key)
        return f"{binding.pointer} ↦ {self._texts[key]}"

    def _events(self, events: list[tuple[Process, int]]) -> str:
        lines = ((f"{each.name} " if self._names_processes else "") + f"{n}: {each.log.lines[n]}" for each, n in events)
        cut = (line[:STORED_WIDTH] + (CUT if len(line) > STORED_WIDTH else "") for line in lines)
        return _lines(cut, len(events), _MOST_BINDINGS)


def _applied(moves: Moves) -> str:
    threads: dict[str, list[str]] = {}
    for rule, binding in moves:
        threads.setdefault(rule, []).append(binding.pointer)
    return "\n".join(
        " ".join([rule, *pointers[:_MOST_BINDINGS], *([CUT] if len(pointers) > _MOST_BINDINGS else [])])
        for rule, pointers in threads.items()
    )


def _packed(bindings: list[str]) -> list[str]:
    """In lines, which are broken inside a binding only if it needs more than one."""
    lines: list[str] = []
    for position, text in enumerate(bindings, 1):
        if position < len(bindings):
            text += ","
        if lines and len(lines[-1]) + len(text) < _LINE_WIDTH:
            lines[-1] += f" {text}"
        else:
            lines += wrapped(text, _LINE_WIDTH, 2)
    return lines


def _summary(process: Process) -> str:
    parent = f", created by {process.parent.name}" if process.parent else ""
    return f"{process.name}{parent}: {plural(process.steps, 'local step')}, {plural(process.sent, 'message')} sent"


def _lines(lines: Iterable[str], count: int, most: int) -> str:
    return "\n".join([*islice(lines, most), *([f"{CUT} and {count - most:,} more"] if count > most else [])])
