"""Tells when a state has come back, up to the names of its pointers and what it cannot reach.

Two states with one fingerprint have the same graph of closures, with bindings under evaluation at the same places. No
rule looks at a pointer's name, so they take the same steps for as long as they leave the stack beneath them alone.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Generic

from mlc.machines.lazy.heap import Cell, Heap
from mlc.machines.lazy.language import App, Atom, Expr, Op
from mlc.machines.lazy.printer import show

# A closure's code, the pointer that each of its free variables stands for, and anything else that rules can see in it.
Contents = tuple[Expr, Sequence[Atom], Hashable]

_FIRST_CREDIT, _CREDIT_PER_CALL = 50_000, 15


def substituted(expr: Expr) -> Contents:
    """For a machine without environments."""
    return expr, expr.free, None


class Fingerprints(Generic[Cell]):
    """A fingerprint costs as much as the state is large. So large states are sampled, which only delays a proof."""

    def __init__(self, heap: Heap[Cell], contents: Callable[[Cell], Contents]) -> None:
        self._heap = heap
        self._contents = contents
        self._shapes: dict[Expr, int] = {}
        self._texts: dict[str, int] = {}
        self._credit = _FIRST_CREDIT

    def of(self, control: Expr, closure: Callable[[], Cell]) -> Hashable:
        """None if there is none. Every endless run has endless calls or comparisons, so only those get one."""
        if not isinstance(control, App | Op):
            return None
        self._credit += _CREDIT_PER_CALL
        if self._credit < 0:
            return None
        numbers: dict[Atom, int] = {}
        reached: list[Cell | None] = [closure()]
        parts: list[Hashable] = []
        for cell in reached:
            if cell is None:
                parts.append(None)
                continue
            code, pointers, rest = self._contents(cell)
            for pointer in pointers:
                if isinstance(pointer, str) and pointer not in numbers:
                    numbers[pointer] = len(reached)
                    reached.append(self._heap.cells.get(pointer))
            parts += self._shape(code), rest, *(numbers[x] if isinstance(x, str) else str(x) for x in pointers)
        self._credit -= len(parts)
        return repr(parts)  # a string keeps its hash, which the trace asks for at every step

    def _shape(self, code: Expr) -> int:
        """A number for its text, with each variable named by when it first occurs. The free ones come first."""
        if code not in self._shapes:
            names = {each: f"%{position}" for position, each in enumerate(code.free)}

            def name(atom: Atom) -> str:
                return names.setdefault(atom, f"%{len(names)}") if isinstance(atom, str) else str(atom)

            text = f"{len(code.free)} {show(code, None, name)}"
            self._shapes[code] = self._texts.setdefault(text, len(self._texts))
            self._credit -= len(text) // 2
        return self._shapes[code]
