"""Immutable nodes of which equal ones are one object, so that whole states are compared and hashed at no cost."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Generic, TypeVar, dataclass_transform

Class = TypeVar("Class")
Item = TypeVar("Item", covariant=True)

_MOST_NODES = 2_000_000  # then they are forgotten, and a state that comes back is only noticed one round later

_made: dict[tuple[object, ...], Any] = {}


def forget_nodes() -> None:
    _made.clear()


@dataclass_transform(eq_default=False, frozen_default=True)
def shared(class_: type[Class]) -> type[Class]:
    """Its fields are given by position, and all of them."""
    names = tuple(class_.__annotations__)

    def make(made: type[Class], *fields: object) -> Any:
        key = (made, *fields)
        if (found := _made.get(key)) is None:
            if len(_made) >= _MOST_NODES:
                forget_nodes()
            found = _made[key] = object.__new__(made)
            found.__dict__.update(zip(names, fields, strict=True))
        return found

    class_.__new__ = make  # type: ignore[assignment, method-assign]
    class_.__match_args__ = names  # type: ignore[attr-defined, misc]
    return class_


@shared
class Cell(Generic[Item]):
    """Of a list: code, a stack or an environment. The empty one is None."""

    head: Item
    tail: Cell[Item] | None


def items(cells: Cell[Item] | None) -> Iterator[Item]:
    while cells:
        yield cells.head
        cells = cells.tail


def joined(first: list[Item], rest: Cell[Item] | None = None) -> Cell[Item] | None:
    for item in reversed(first):
        rest = Cell(item, rest)
    return rest
