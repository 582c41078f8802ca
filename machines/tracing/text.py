"""Text of a bounded length. A state that shares its parts may be exponentially long when written out."""

from __future__ import annotations

from collections.abc import Callable

Write = Callable[[str], None]

LONGEST_CELL = 2_000
LONGEST_SECTION = 200_000
CUT = "\N{HORIZONTAL ELLIPSIS}"


class _Full(Exception):
    pass


def bounded(writer: Callable[[Write], object], limit: int = LONGEST_CELL) -> str:
    """What `writer` writes. It is stopped once that is over the limit."""
    pieces: list[str] = []
    room = limit

    def write(piece: str) -> None:
        nonlocal room
        pieces.append(piece)
        room -= len(piece)
        if room < 0:
            raise _Full

    try:
        writer(write)
    except _Full:
        return "".join(pieces)[:limit] + CUT
    return "".join(pieces)
