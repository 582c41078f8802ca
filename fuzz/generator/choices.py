"""Random choices, drawn from Hypothesis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

from hypothesis import strategies as st

Item = TypeVar("Item")

# Hypothesis mixes larger integers from the source files that are loaded into its draws, and a seed would then give
# other programs after any edit.
_MOST = 100


@cache
def _below(count: int) -> st.SearchStrategy[int]:
    return st.integers(0, min(count, _MOST) - 1)


class Choices:
    def __init__(self, draw: st.DrawFn) -> None:
        self._draw = draw
        self._names = 0
        self._waiting: list[Callable[[], str]] = []
        self._piece = st.builds(lambda: self._waiting.pop()())  # made once, since making a strategy is slow

    def name(self, stem: str) -> str:
        self._names += 1
        return f"{stem}{self._names}"

    def below(self, count: int) -> int:
        return self._draw(_below(count)) if count > 1 else 0

    def between(self, least: int, most: int) -> int:
        return least + self.below(most - least + 1)

    def chance(self, percent: int) -> bool:
        return self.below(_MOST) >= _MOST - percent

    def pick(self, items: Sequence[Item]) -> Item:
        return items[self.below(len(items))]

    def some(self, items: Sequence[Item], most: int) -> list[Item]:
        """That many different ones if there are enough, in any order."""
        left = list(items)
        return [left.pop(self.below(len(left))) for _ in range(min(most, len(left)))]

    def recent(self, items: Sequence[Item]) -> Item:
        """Most often one of the last, so that what has just been defined is used."""
        return items[-1 - int(len(items) * (self.below(_MOST) / _MOST) ** 2)]

    def weighted(self, options: Sequence[tuple[float, Item]]) -> Item:
        options = [each for each in options if each[0]]
        point = sum(weight for weight, _ in options) * self.below(_MOST) / _MOST
        if len(options) > 10:  # a hundred steps would pass over the rare ones
            point += sum(weight for weight, _ in options) * self.below(_MOST) / _MOST**2
        for weight, item in options:
            if (point := point - weight) < 0:
                return item
        return options[-1][1]

    def one_of(self, options: Sequence[tuple[float, Callable[[], Item]]]) -> Item:
        return self.weighted(options)()

    def split(self, size: int, parts: int) -> list[int]:
        shares = [1 + self.below(4) for _ in range(parts)] if size > 0 and parts > 1 else [1] * parts
        return [round(max(size, 0) * share / sum(shares)) for share in shares]

    def together(self, write: Callable[[], str]) -> str:
        """Shows Hypothesis that these choices make one piece, which it may zero, or replace by a piece inside it."""
        self._waiting.append(write)
        return self._draw(self._piece)
