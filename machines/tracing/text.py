"""Text of a bounded length. A state that shares its parts may be exponentially long when written out."""

from __future__ import annotations

from collections.abc import Callable, Hashable

Write = Callable[[str], None]

LONGEST_CELL = 2_000
LONGEST_SECTION = 200_000
DEEPEST = 200  # of a term in a step: `a + b + ...` is descended to its end before a character is written
_LONGEST_UNNAMED = 44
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


class Legend:
    """Names for the long parts of states, as one would give them by hand. Each is written out once."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._texts: dict[Hashable, str] = {}
        self._counts: dict[str, int] = {}

    def short(self, stem: str, part: Hashable, writer: Callable[[Write], object]) -> str:
        if (text := self._texts.get((stem, part))) is None:
            if len(text := bounded(writer)) > _LONGEST_UNNAMED:
                self._counts[stem] = number = self._counts.get(stem, 0) + 1
                self.lines.append(f"{stem}{number} = {text}")
                text = f"{stem}{number}"
            self._texts[stem, part] = text
        return text


def printable(text: str) -> str:
    """A label or a message from the user's program cannot send the terminal commands."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text)


def wrapped(text: str, width: int, indent: int = 0) -> list[str]:
    """Broken at spaces where it can be. The lines that continue one are indented."""
    lines = []
    for line in text.split("\n"):
        start, margin = 0, ""
        while len(line) - start > (room := max(width - len(margin), 1)):
            space = line.rfind(" ", start + room // 3, start + room + 1)
            end = space if space > start else start + room
            lines.append(margin + line[start:end])
            start, margin = end + (end == space), " " * indent
        lines.append(margin + line[start:])
    return lines


def fitted(wanted: list[int], room: int) -> list[int]:
    """Widths of columns. The narrow get all that they want, and the others share the rest."""
    widths = wanted.copy()
    for position, column in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[column] = max(1, min(wanted[column], room // (len(wanted) - position)))
        room -= widths[column]
    return widths


def plural(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
