"""The type equations that hold where the checker now is.

In `match t with Int -> x + 1`, where `t : a ty`, the equation `a = int` holds while that case is checked. Everything
that looks through an abbreviation also looks through an equation, so they are kept here for all to see, newest last.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from mlc.frontend.base.nodes import node
from mlc.frontend.typesystem.types import Declaration, Type


@node
class Equation:
    head: Declaration  # an abstract type without parameters
    type: Type
    level: int  # of its case


ASSUMED: dict[Declaration, Equation] = {}


def retract(count: int) -> list[Equation]:
    """Takes back all but the oldest `count`, and gives them."""
    return [ASSUMED.popitem()[1] for _ in range(len(ASSUMED) - count)][::-1]


def restate(equations: Iterable[Equation]) -> None:
    ASSUMED.update({each.head: each for each in equations})


@contextmanager
def assuming(equations: Iterable[Equation] = ()) -> Iterator[None]:
    """They hold inside, and so does whatever is added there."""
    count = len(ASSUMED)
    restate(equations)
    try:
        yield
    finally:
        retract(count)


@contextmanager
def as_at_level(level: int) -> Iterator[None]:
    """Without the equations of the cases that are inside that level."""
    newer = retract(sum(each.level <= level for each in ASSUMED.values()))
    try:
        yield
    finally:
        restate(newer)
