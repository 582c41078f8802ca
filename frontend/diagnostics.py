"""The error that refuses a program, and its text."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from mlc.frontend.source import Source, Span, readable

_SHOWN_BEFORE = 80  # characters of a long line shown on either side of the error's start
_SHOWN_AFTER = 120


class CompileError(Exception):
    def __init__(self, span: Span, message: str, *notes: str) -> None:
        super().__init__(message)
        self.span = span
        self.message = message
        self.notes = notes
        self.source: Source | None = None

    def as_data(self) -> dict[str, object]:
        """Lines and columns count from 1, and the end is one past the last character."""
        assert self.source is not None
        (line, column), (end_line, end_column) = (self.source.position(offset) for offset in self.span)
        place = {"line": line, "column": column, "end_line": end_line, "end_column": end_column}
        return {"file": self.source.name, **place, "severity": "error", "message": self.message, "notes": self.notes}

    def render(self, colour: bool = False) -> str:
        assert self.source is not None
        start, end = self.span
        number, offset = self.source.locate(start)
        line = self.source.line(number)
        before, marked, after = map(
            readable, (line[:offset], line[offset : offset + end - start], line[offset + end - start :])
        )
        place = f"{self.source.name}:{number}:{len(before) + 1}:"
        if len(before) > _SHOWN_BEFORE:
            before = "..." + before[-_SHOWN_BEFORE:]
        rest = marked + after
        if len(rest) > _SHOWN_AFTER:
            marked, rest = marked[:_SHOWN_AFTER], rest[:_SHOWN_AFTER] + "..."
        bold, red, plain = ("\x1b[1m", "\x1b[1;31m", "\x1b[0m") if colour else ("", "", "")
        margin = " " * len(str(number))
        return "\n".join(
            [
                f"{bold}{place}{plain} {red}error:{plain} {self.message}",
                f" {number} | {_printable(before + rest)}",
                f" {margin} | {' ' * _width(before)}{red}{'^' * max(1, _width(marked))}{plain}",
                *(f" {margin} = {note}" for note in self.notes),
            ]
        )


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else "?" for char in text.replace("\t", "    "))


def _width(text: str) -> int:
    return sum(
        2 if unicodedata.east_asian_width(char) in "WF" else 0 if unicodedata.combining(char) else 1
        for char in _printable(text)
    )


@contextmanager
def errors_in(source: Source) -> Iterator[None]:
    """Tells errors raised inside which file their span is in."""
    try:
        yield
    except CompileError as error:
        error.source = error.source or source
        raise


def unsupported(span: Span, features: str) -> CompileError:
    return CompileError(span, f"{features} are not supported")


def unbound(span: Span, what: str, name: str, known: Iterable[str], prefix: str = "") -> CompileError:
    from difflib import get_close_matches

    hints = [f"did you mean `{prefix}{near}`?" for near in get_close_matches(name, list(known), 1, 0.75)]
    return CompileError(span, f"unbound {what} `{prefix}{name}`", *hints)


def counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"
