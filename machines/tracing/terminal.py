"""A document as plain text. With a width, it is wrapped to that; without, each step is one line, for other programs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from mlc.machines.tracing.documents import GAP, Document, judgement_text, left_out
from mlc.machines.tracing.stepping import Judgement, Section
from mlc.machines.tracing.text import fitted, printable, wrapped

_BAR = " │ "
_UNLIMITED = 1 << 40
_WIDEST_PADDING = 60  # where there is no width, a longer cell pushes its neighbours aside
_MOST_GUIDES = 12  # then a derivation's indentation starts again from the left
_BOLD, _FAINT, _RULE, _GOOD, _BAD = "1", "2", "36", "1;32", "1;33"


def as_text(document: Document, width: int | None = None, colour: bool = False) -> str:
    return "".join(line.rstrip() + "\n" for line in _Writer(width or _UNLIMITED, colour).lines(document))


class _Writer:
    def __init__(self, width: int, colour: bool) -> None:
        self._width = width
        self._colour = colour

    def _painted(self, style: str, text: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._colour and text.strip() else text

    def _paragraph(self, style: str, text: str) -> list[str]:
        return [self._painted(style, line) for line in wrapped(printable(text), self._width, 2)]

    def lines(self, document: Document) -> Iterator[str]:
        yield from self._paragraph(_BOLD, document.title)
        yield from self._sections(document.before)
        if document.rows:
            yield ""
            rows = [[printable(cell) for cell in row] for row in document.rows]
            yield from self._table(document.columns, rows, document.labels)
        if document.roots:
            yield ""
            for root in document.roots:
                yield from self._derivation(root)
        yield from self._sections(document.after)
        if document.conclusion:
            yield ""
            yield from self._paragraph(_GOOD if document.is_success else _BAD, document.conclusion)

    def _sections(self, sections: list[Section]) -> Iterator[str]:
        for section in sections:
            yield ""
            yield from self._paragraph(_BOLD, section.title)
            yield from ("  " + line for line in wrapped(printable(section.text.rstrip("\n")), self._width - 2, 4))

    def _table(self, columns: Sequence[str], rows: list[list[str]], labels: int) -> list[str]:
        whole = [columns, *(row for row in rows if row[0] != GAP)]
        wanted = [max(len(line) for cell in cells for line in cell.split("\n")) for cells in zip(*whole, strict=True)]
        if self._width == _UNLIMITED:
            return list(self._grid(columns, rows, labels, [min(each, _WIDEST_PADDING) for each in wanted], False))
        room = self._width - sum(wanted[:labels]) - len(_BAR) * (len(columns) - 1)
        widths = wanted[:labels] + fitted(wanted[labels:], room)
        if widths == wanted:
            return list(self._grid(columns, rows, labels, widths, True))
        stacked = list(self._stacked(columns, rows, labels))
        if any(width < min(want, 16) for width, want in zip(widths, wanted, strict=True)):
            return stacked
        return min(list(self._grid(columns, rows, labels, widths, True)), stacked, key=len)

    def _grid(
        self, columns: Sequence[str], rows: list[list[str]], labels: int, widths: list[int], wraps: bool
    ) -> Iterator[str]:
        def lines(row: Sequence[str], styles: list[str]) -> Iterator[str]:
            cells = [wrapped(cell, width if wraps else _UNLIMITED, 1) for cell, width in zip(row, widths, strict=True)]
            for parts in zip_longest(*cells, fillvalue=""):
                padded = [part.ljust(width) for part, width in zip(parts[:-1], widths, strict=False)] + [parts[-1]]
                if labels > 1:
                    padded[0] = parts[0].rjust(widths[0])
                padded[: len(styles)] = map(self._painted, styles, padded)
                yield self._painted(_FAINT, _BAR).join(padded)

        yield from lines(columns, [_BOLD] * len(columns))
        yield self._painted(_FAINT, "─┼─".join("─" * width for width in widths))
        for row in rows:
            if row[0] == GAP:
                yield f"{GAP:>{widths[0]}}   {row[labels]}"
            else:
                yield from lines(row, [_FAINT, _RULE][-labels:])

    def _stacked(self, columns: Sequence[str], rows: list[list[str]], labels: int) -> Iterator[str]:
        """For states that are too wide for columns."""
        margin = max(map(len, columns[labels:])) + 4
        for row in rows:
            if row[0] == GAP:
                yield f"{GAP} {row[labels]}"
                continue
            yield self._painted(_RULE, "  ".join(row[:labels]).rstrip())
            for name, cell in zip(columns[labels:], row[labels:], strict=True):
                for position, line in enumerate(wrapped(cell, self._width - margin, 2) if cell else []):
                    yield self._painted(_FAINT, f"  {'' if position else name}".ljust(margin)) + line

    def _derivation(self, root: Judgement) -> Iterator[str]:
        """A conclusion comes first, and its premises hang from it."""
        pending: list[tuple[Judgement | int, int, str, bool]] = [(root, 0, "", True)]
        while pending:
            judgement, depth, guides, is_last = pending.pop()
            branch, below = ("", "") if not depth else ("└ ", "  ") if is_last else ("├ ", "│ ")
            if isinstance(judgement, int):
                yield self._painted(_FAINT, f"{guides}{branch}{GAP} {left_out(judgement, 'premise')}")
                continue
            if depth and depth % _MOST_GUIDES == 0:
                guides, branch, below = "", f"{depth}» ", " " * (len(str(depth)) + 2)
            premises: list[Judgement | int] = [*judgement.premises, *([judgement.omitted] if judgement.omitted else [])]
            rule, margin = f"[{judgement.rule}]", guides + below + ("│ " if premises else "  ")
            first, *others = wrapped(f"{rule} {printable(judgement_text(judgement))}", self._width - len(margin) - 2)
            yield self._painted(_FAINT, guides + branch) + first.replace(rule, self._painted(_RULE, rule), 1)
            yield from (self._painted(_FAINT, margin) + "  " + line for line in others)
            pending += [(each, depth + 1, guides + below, not index) for index, each in enumerate(reversed(premises))]
