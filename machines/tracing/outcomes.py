"""How a run ends, and its value in the one notation by which machines are compared."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from mlc.frontend.base.nodes import node
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.text import Write, bounded


class Ending(Enum):
    VALUE = "value"
    STUCK = "stuck"
    BLACK_HOLE = "black hole"
    DIVERGES = "diverges"
    OUT_OF_FUEL = "out of fuel"


class Outcome(NamedTuple):
    ending: Ending
    text: str  # the value, or the reason

    def __str__(self) -> str:
        return f"{self.ending.value}: {self.text}"


class Stop(Exception):
    """Ends a run that has no value. Its argument is the reason."""

    ending: Ending


class Stuck(Stop):
    ending = Ending.STUCK


class BlackHole(Stop):
    ending = Ending.BLACK_HOLE


class Diverges(Stop):
    ending = Ending.DIVERGES


class OutOfFuel(Stop):
    ending = Ending.OUT_OF_FUEL


@node
class Data:
    name: str  # as in a Construct
    fields: list[Answer]


Answer = int | bool | Data | str  # text stands for itself

FUNCTION, UNEVALUATED = "<fun>", "_"

_ANYWHERE, _BEFORE_CONS, _ARGUMENT = range(3)


def show_answer(answer: Answer) -> str:
    """As OCaml's toplevel would. It may be cyclic, or shared: long text is cut."""
    return bounded(lambda write: _write(answer, _ANYWHERE, write))


def _write(answer: Answer, place: int, write: Write) -> None:
    def several(opener: str, parts: list[tuple[str, Answer]], separator: str, closer: str, inner: int) -> None:
        write(opener)
        for position, (label, part) in enumerate(parts):
            write((separator if position > 0 else "") + label)
            _write(part, inner, write)
        write(closer)

    match answer:
        case bool():
            write(str(answer).lower())
        case int():
            write(f"({answer})" if answer < 0 and place == _ARGUMENT else str(answer))
        case str():
            write(answer)
        case Data(name, []):
            write(name)
        case Data(t.TUPLE, fields):
            several("(", [("", field) for field in fields], ", ", ")", _ANYWHERE)
        case Data(t.CONS, _):
            items, end = _items(answer)
            if isinstance(end, Data) and end.name == t.NIL:
                several("[", [("", item) for item in items], "; ", "]", _ANYWHERE)
            else:
                opener, closer = ("(", ")") if place > _ANYWHERE else ("", "")
                several(opener, [("", item) for item in (*items, end)], " :: ", closer, _BEFORE_CONS)
        case Data(name, fields) if name.startswith("{"):
            labels = [f"{label} = " for label in name[1:-1].split("; ")]
            several("{", list(zip(labels, fields, strict=True)), "; ", "}", _ANYWHERE)
        case Data(name, fields):
            write(("(" if place == _ARGUMENT else "") + name + " ")
            _write(Data(t.TUPLE, fields) if fields[1:] else fields[0], _ARGUMENT, write)
            if place == _ARGUMENT:
                write(")")


def _items(rest: Answer) -> tuple[list[Answer], Answer]:
    items: list[Answer] = []
    seen: set[Data] = set()
    while isinstance(rest, Data) and rest.name == t.CONS and len(rest.fields) == 2:
        if rest in seen:
            return items, "..."
        seen.add(rest)
        items.append(rest.fields[0])
        rest = rest.fields[1]
    return items, rest
