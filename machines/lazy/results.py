"""A machine stops at weak head normal form. To show data, its fields are then demanded in turn, as printing would."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from mlc.machines.lazy.language import FALSE, TRUE, Tag
from mlc.machines.tracing.outcomes import FUNCTION, UNEVALUATED, Answer, Data, Stop, show_answer

Field = TypeVar("Field", bound=Hashable)
Head = tuple[Tag | int, Sequence[Field]] | None  # None is a function

MOST_PARTS = 1_000
_CYCLE, _NOT_DEMANDED = "<cycle>", "..."
_SO_FAR = 200  # characters


def whole_value(root: Head[Field], demand: Callable[[Field], Head[Field]]) -> Answer:
    made: dict[Hashable, Answer] = {}
    room = MOST_PARTS

    def fill(into: list[Answer], position: int, head: Head[Field]) -> None:
        nonlocal room
        if head is None or isinstance(head[0], int) or head[0] in (TRUE, FALSE):
            into[position] = FUNCTION if head is None else head[0] if isinstance(head[0], int) else head[0] == TRUE
        elif (key := (head[0], *head[1])) in made:
            into[position] = made[key]
        else:
            into[position] = data = Data(head[0].name, [UNEVALUATED] * len(head[1]))
            made[key] = _CYCLE
            for index, field in enumerate(head[1]):
                room -= 1
                if room < 0:
                    data.fields[index] = _NOT_DEMANDED
                else:
                    fill(data.fields, index, demand(field))
            made[key] = data

    whole: list[Answer] = [UNEVALUATED]
    try:
        fill(whole, 0, root)
    except Stop as stop:
        known = show_answer(whole[0])
        known = known if len(known) <= _SO_FAR else known[:_SO_FAR] + _NOT_DEMANDED
        raise type(stop)(f"{stop}; the value so far is {known}") from None
    return whole[0]
