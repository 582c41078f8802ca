"""Writes a message for people, with its places marked under the source's lines, or as data for editors."""

from __future__ import annotations

import unicodedata

from mlc.frontend.base.diagnostics import Message
from mlc.frontend.base.source import Source, Span, readable

_SHOWN_BEFORE = 80  # characters of a long line shown on either side of a span's start
_SHOWN_AFTER = 120
_COLOURS = {"place": "1", "error": "1;31", "warning": "1;33", "label": "1;34"}


def as_data(message: Message) -> dict[str, object]:
    source = message.source
    assert source is not None
    return {
        "file": source.origin(message.span[0])[0],
        **_place(source, message.span),
        "severity": message.severity,
        "message": message.message,
        "notes": message.notes,
        "related": [{**_place(source, span), "message": text} for span, text in message.labels],
    }


def _place(source: Source, span: Span) -> dict[str, int]:
    (line, column), (end_line, end_column) = (source.position(offset) for offset in span)
    return {"line": line, "column": column, "end_line": end_line, "end_column": end_column}


def render(message: Message, colour: bool = False) -> str:
    source, severity = message.source, message.severity
    assert source is not None

    def painted(role: str, text: str) -> str:
        return f"\x1b[{_COLOURS[role]}m{text}\x1b[0m" if colour else text

    name, (line, column) = source.origin(message.span[0])[0], source.position(message.span[0])
    number = source.locate(message.span[0])[0]
    heading = f"{painted('place', f'{_printable(name)}:{line}:{column}:')} {painted(severity, f'{severity}:')}"
    lines, last = [f"{heading} {_printable(message.message)}"], ""
    labels = sorted(message.labels, key=lambda label: source.locate(label.span[0])[0] != number)
    marks = [(message.span, "^", severity, ""), *((span, "-", "label", f" {text}") for span, text in labels)]
    digits = max(len(str(source.origin(span[0])[1])) for span, *_ in marks)
    margin = " " * digits
    for span, sign, role, text in marks:
        before, marked, after = _excerpt(source, span)
        shown = f" {source.origin(span[0])[1]:{digits}} | {_printable(before + marked + after)}"
        if shown != last:
            lines.append(shown)
        underline = painted(role, sign * max(1, _width(marked)) + _printable(text))
        lines.append(f" {margin} | {' ' * _width(before)}{underline}")
        last = shown
    for note in message.notes:
        lines += [f" {margin} {' ' if n else '='} {_printable(part)}" for n, part in enumerate(note.split("\n"))]
    return "\n".join(lines)


def _excerpt(source: Source, span: Span) -> tuple[str, str, str]:
    """Of the span's first line."""
    number, start = source.locate(span[0])
    line, end = source.line(number), start + span[1] - span[0]
    before, marked, after = map(readable, (line[:start], line[start:end], line[end:]))
    if len(before) > _SHOWN_BEFORE:
        before = "..." + before[-_SHOWN_BEFORE:]
    if len(marked + after) > _SHOWN_AFTER:
        marked, after = marked[:_SHOWN_AFTER], after[: max(0, _SHOWN_AFTER - len(marked))] + "..."
    return before, marked, after


def _printable(text: str) -> str:
    """A source file cannot send the terminal commands."""
    return "".join(char if _is_safe(char) else "?" for char in text.replace("\t", "    "))


def _is_safe(char: str) -> bool:
    return char.isprintable() or char == "\xa0" or "\udc80" <= char <= "\udcff"  # the last are bytes of a path


def _width(text: str) -> int:
    return sum(
        2 if unicodedata.east_asian_width(char) in "WF" else 0 if unicodedata.combining(char) else 1
        for char in _printable(text)
    )
