"""The heap of a lazy machine. A binding is taken out of it while it is under evaluation."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Generic, TypeVar

from mlc.machines.tracing.outcomes import BlackHole, OutOfFuel
from mlc.machines.tracing.stepping import DEFAULT_FUEL, Trace
from mlc.machines.tracing.text import CUT

Cell = TypeVar("Cell")

MOST_SHOWN = 12  # entries of a heap, an environment or a stack, in one state
_MOST_LISTED = 500  # in the final heap
_WORK_PER_STEP = 20  # one step may copy or allocate as much as the program is long, so fuel alone bounds too little
_WORK_PER_POINTER = 5


def listed(entries: Iterable[str], count: int, brackets: str) -> str:
    """The first few of `count` entries."""
    shown = [*islice(entries, MOST_SHOWN), *([CUT] if count > MOST_SHOWN else [])]
    return brackets[0] + ", ".join(shown) + brackets[1]


class Heap(Generic[Cell]):
    def __init__(self, trace: Trace, show: Callable[[Cell], str]) -> None:
        self.cells: dict[str, Cell] = {}  # in the order in which they were last written
        self.origins: dict[str, str] = {}  # for each pointer, the variable that it was made for, if any
        self._show = show
        self._texts: dict[str, tuple[Cell, str]] = {}
        self._work = _WORK_PER_STEP * max(trace.fuel, DEFAULT_FUEL)

    def fresh(self, variable: str = "") -> str:
        self.spend(_WORK_PER_POINTER)
        self.origins[pointer := f"p{len(self.origins)}"] = variable
        return pointer

    def spend(self, work: int = 1) -> None:
        self._work -= work
        if self._work < 0:
            raise OutOfFuel("its steps have copied and allocated more than the fuel allows")

    def __getitem__(self, pointer: str) -> Cell:
        if pointer not in self.cells:
            origin = f" (`{variable}`)" if (variable := self.origins.get(pointer)) else ""
            raise BlackHole(f"{pointer}{origin} is demanded during its own evaluation")
        return self.cells[pointer]

    def __setitem__(self, pointer: str, cell: Cell) -> None:
        self.cells.pop(pointer, None)
        self.cells[pointer] = cell

    def take(self, pointer: str) -> Cell:
        cell = self[pointer]
        del self.cells[pointer]
        return cell

    def __str__(self) -> str:
        """Of a large heap, only the bindings that were written last."""
        recent = self._bindings(islice(reversed(self.cells), MOST_SHOWN))
        return "{" + ", ".join(([CUT] if len(self.cells) > MOST_SHOWN else []) + recent) + "}"

    def describe(self, trace: Trace) -> None:
        """Lists the final heap, if no state could show it."""
        if len(self.cells) > MOST_SHOWN:
            lines = self._bindings(islice(sorted(self.cells, key=_age), _MOST_LISTED))
            more = len(self.cells) - len(lines)
            trace.section("Final heap", "\n".join(lines + ([f"{CUT} and {more:,} more"] if more > 0 else [])))

    def _bindings(self, pointers: Iterable[str]) -> list[str]:
        return [self._binding(pointer, self.cells[pointer]) for pointer in sorted(pointers, key=_age)]

    def _binding(self, pointer: str, cell: Cell) -> str:
        if pointer not in self._texts or self._texts[pointer][0] is not cell:
            self._texts[pointer] = cell, f"{pointer} ↦ {self._show(cell)}"
        return self._texts[pointer][1]


def _age(pointer: str) -> tuple[int, str]:
    number = re.search(r"(?:^p|~)(\d+)$", pointer)
    return int(number[1]) if number else -1, pointer
