"""Lays text out in boxes that break at the margin, following the rules of OCaml's Format."""

from __future__ import annotations

from mlc.frontend.base.nodes import node

MARGIN = 78
MAX_INDENT = 68


@node
class Break:
    """A space, or a new line at the box's indentation plus `offset`."""

    offset: int = 0


@node
class Box:
    indent: int
    parts: list[Document]
    together: bool = False  # if one break starts a line, all do


Document = str | Break | Box


def joined(separator: list[Document], items: list[Document]) -> list[Document]:
    return [part for item in items for part in (*separator, item)][len(separator) :]


def one_line(document: Document) -> str:
    if isinstance(document, Box):
        return "".join([one_line(part) for part in document.parts])
    return document if isinstance(document, str) else " "


def lay_out(document: Document) -> str:
    lines = [""]
    widths: dict[int, int] = {}

    def width(part: Document) -> int:
        if not isinstance(part, Box):
            return len(part) if isinstance(part, str) else 1
        if id(part) not in widths:
            widths[id(part)] = sum([width(inner) for inner in part.parts])
        return widths[id(part)]

    def place(box: Box) -> None:
        left = len(lines[-1]) + box.indent
        fits = len(lines[-1]) + width(box) < MARGIN
        for position, part in enumerate(box.parts):
            if isinstance(part, str):
                lines[-1] += part
            elif isinstance(part, Box):
                if len(lines[-1]) > MAX_INDENT and not fits:
                    lines[-1] = lines[-1].rstrip()
                    lines.append(" " * min(left, MAX_INDENT))
                place(part)
            elif not fits and (box.together or overflows(box, position) or outdents(left + part.offset)):
                lines.append(" " * min(left + part.offset, MAX_INDENT))
            else:
                lines[-1] += " "

    def overflows(box: Box, position: int) -> bool:
        end = position + 1
        while end < len(box.parts) and not isinstance(box.parts[end], Break):
            end += 1
        needed = sum([width(part) for part in box.parts[position:end]])
        return len(lines[-1]) + needed >= MARGIN

    def outdents(indent: int) -> bool:
        return len(lines[-1]) - len(lines[-1].lstrip()) > indent

    place(Box(0, [document]))
    return "\n".join(lines)
