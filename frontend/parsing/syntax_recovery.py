"""Lets parsing go on after an error. The definition that has it is skipped, and indentation tells where that ends."""

from __future__ import annotations

from bisect import bisect_left
from itertools import pairwise
from typing import Any, NamedTuple

from mlc.frontend.base.diagnostics import MOST_MESSAGES, CompileError
from mlc.frontend.base.source import Source
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.lexer import BROKEN, END, Token
from mlc.frontend.parsing.parse_tables import ParseTables
from mlc.frontend.parsing.recogniser import Recogniser
from mlc.frontend.parsing.syntax_errors import SyntaxFault

_STARTERS = ("let", "type", "module", "exception", "open", "include", "external", "class")
_BINDERS = ("let", "rec", "and", "fun", "val", "class", "virtual")


class _Level(NamedTuple):
    """A structure or a signature that is being read."""

    height: int  # of the parser's stack, with its finished items on top
    items: list[s.Item]
    kept: int  # how many of those come before the definition that has the error
    start: int  # of that definition
    opener: int  # the offset of its `struct` or `sig`


class Recovery:
    def __init__(self, source: Source, tokens: list[Token], tables: ParseTables) -> None:
        self.errors: list[CompileError] = []
        self._source = source
        self._tokens = tokens
        self._tables = tables
        self._recogniser, self._read = Recogniser(tables, [(tables.start, 0)]), 0

    def skip(
        self, error: CompileError | None, position: int, states: list[int], starts: list[int], values: list[Any]
    ) -> tuple[int, int]:
        """Gives the height to cut the parser's stack to, and where to read on: at a token for all that was skipped."""
        below = self._tables.actions[states[-2]] if len(states) > 1 else {}
        if below.get("<structure>") == states[-1]:  # the bad token made it seem finished
            states[-1] = below["<phrase_start>"]
        tokens, levels = self._tokens, self._levels(position, states, starts, values)
        for index in range(self._read, position):  # the parser has made reductions that the bad token did not justify
            self._recogniser.advance(tokens[index][0], index)
        first = self._index(levels[-1].start)
        fault = SyntaxFault(self._source, tokens, first, position, self._recogniser)
        if not (self.errors and error is None and fault.is_stray(first <= self._read + 1)):
            self.errors.append(error or fault.explain())
            self.errors[-1].source = self._source
        level, end = levels[0], len(tokens) - 1
        if len(self.errors) < MOST_MESSAGES and not fault.runaway_string():
            level, end = self._resumption(position, levels)
        del level.items[level.kept :]
        first = min(self._index(level.start), end - 1)
        broken = _summary((level.start, tokens[end - 1][3]), tokens[first:end])
        tokens[end - 1] = (BROKEN, broken, *broken.span)
        stack = [(state, self._index(start)) for state, start in zip(states[: level.height], starts, strict=False)]
        self._recogniser, self._read = Recogniser(self._tables, stack), end - 1
        return level.height, end - 1

    def _index(self, offset: int) -> int:
        return bisect_left(self._tokens, offset + 1, key=lambda token: token[3] + (token[0] == END))

    def _levels(self, position: int, states: list[int], starts: list[int], values: list[Any]) -> list[_Level]:
        levels, offset = [], self._tokens[position][2]
        for index, state in enumerate(states):
            row, is_top = self._tables.actions[state], index + 1 == len(states)
            if "<item>" in row or "<specification>" in row:
                items: list[s.Item] = values[index]
                kept, start = len(items), offset if is_top else starts[index + 1]
                is_continued = is_top and self._tokens[position - 1][0] != ";;"
                while kept and not isinstance(items[kept - 1], s.Broken):
                    if not is_continued and self._column(start) <= self._column(items[0].span[0]):
                        break
                    kept, is_continued = kept - 1, False
                    start = items[kept].span[0]
                levels.append(_Level(index + 1, items, kept, start, starts[index - 1]))
            elif is_top and ("<phrase_start>" in row or "<specifications>" in row):
                levels.append(_Level(index + 1, [], 0, offset, starts[index]))
        return levels

    def _column(self, offset: int) -> int:
        return self._source.locate(offset)[1]

    def _resumption(self, position: int, levels: list[_Level]) -> tuple[_Level, int]:
        tokens, source = self._tokens, self._source
        first, structures = self._index(levels[-1].start), 0
        for index in range(first, len(tokens) - 1):
            kind, _, start, _ = tokens[index]
            if kind in ("struct", "sig") or (structures and kind in ("begin", "object", "end")):
                structures += -1 if kind == "end" else 1
            if index < max(position, first + 1, self._read + 2):
                continue
            if kind == ";;" and len(levels) == 1 and not structures:
                return levels[0], index
            if kind not in (*_STARTERS, "val", "end") or "\n" not in source.text[tokens[index - 1][3] : start]:
                continue
            for level in reversed(levels):
                in_signature = tokens[self._index(level.opener)][0] == "sig" or source.is_interface
                if kind == "end":
                    if level is not levels[0] and self._column(start) == source.indentation(level.opener):
                        return level, index
                elif (in_signature if kind == "val" else kind != "let" or not in_signature) and (
                    self._column(start) == self._column(level.start)
                ):
                    return level, index
        return levels[0], len(tokens) - 1


def _summary(span: tuple[int, int], tokens: list[Token]) -> s.Broken:
    def after(leads: tuple[str, ...], wanted: str) -> list[str]:
        pairs = pairwise(tokens)
        return [str(value) for (lead, *_), (kind, value, *_) in pairs if lead in leads and kind == wanted]

    names = [str(value) for kind, value, *_ in tokens if kind in ("LIDENT", "UIDENT", "INFIX", "PREFIX", "LETOP")]
    opens = tokens[0][0] in ("open", "include")
    return s.Broken(span, after(_BINDERS, "LIDENT"), after(("module",), "UIDENT"), names, opens)
