"""The stack of a lazy machine. `Code` is an expression, or a closure if the machine has environments."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from mlc.machines.lazy.heap import listed
from mlc.machines.lazy.language import Expr, Place
from mlc.machines.lazy.printer import show_place, show_stored

Code = TypeVar("Code")
Pointer = TypeVar("Pointer")


@dataclass(slots=True)
class Argument(Generic[Pointer]):
    pointer: Pointer


@dataclass(slots=True)
class Update(Generic[Pointer]):
    pointer: Pointer


@dataclass(slots=True)
class Alternatives(Generic[Code]):
    code: Code  # the continuation of a Case


@dataclass(slots=True)
class Mark:
    """An observation that waits for its value."""

    place: Place


@dataclass(slots=True)
class RightOperand(Generic[Code]):
    """It waits while the left one is evaluated."""

    operator: str
    code: Code


@dataclass(slots=True)
class LeftValue:
    operator: str
    value: Expr  # with pointers for fields


Frame = Argument[Pointer] | Update[Pointer] | Alternatives[Code] | Mark | RightOperand[Code] | LeftValue


class Stack(Generic[Pointer, Code]):
    def __init__(self, show_code: Callable[[Code], str]) -> None:
        self.frames: list[Frame[Pointer, Code]] = []  # the top is last
        self.push = self.frames.append
        self.lowest = 0  # the least depth since this was last set
        self._show_code = show_code

    @property
    def top(self) -> Frame[Pointer, Code] | None:
        return self.frames[-1] if self.frames else None

    def pop(self, count: int = 1) -> None:
        del self.frames[len(self.frames) - count :]
        self.lowest = min(self.lowest, len(self.frames))

    def replace(self, frame: Frame[Pointer, Code]) -> None:
        self.pop()
        self.push(frame)

    def __str__(self) -> str:
        return listed(map(self._show, reversed(self.frames)), len(self.frames), "[]")

    def _show(self, frame: Frame[Pointer, Code]) -> str:
        match frame:
            case Argument(pointer):
                return str(pointer)
            case Update(pointer):
                return f"#{pointer}"
            case Alternatives(code):
                return self._show_code(code)
            case Mark(place):
                return f"@{show_place(place)}"
            case RightOperand(operator, code):
                return f"(□ {operator} {self._show_code(code)})"
            case LeftValue(operator, value):
                return f"({show_stored(value)} {operator} □)"
