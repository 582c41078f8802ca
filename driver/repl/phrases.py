"""Finds where phrases end, in text that may not be valid Mini-ML."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mlc.base.stages import with_deep_stack
from mlc.compiler import library
from mlc.frontend.base.diagnostics import CompileError, Unfinished
from mlc.frontend.base.source import Source
from mlc.frontend.parsing.lexer import CHARACTER, KEYWORDS
from mlc.frontend.parsing.parser import parse

_PIECE = re.compile(
    rf"""(?P<string>"(?:[^"\\]++|\\.)*+(?:"|\\?\Z) | \{{(?P<mark>[a-z_]*)\|.*?(?:\|(?P=mark)\}}|\Z) | {CHARACTER})
    | (?P<opener>\(\*) | (?P<closer>\*\)) | (?P<end>;;) | (?P<directive>\#[a-z]+)
    | (?P<word>[a-z_][\w']*) | (?P<constructor>[A-Z][\w']*) | (?P<number>[0-9][\w.]*) | (?P<plain>\s+|.)""",
    re.VERBOSE | re.DOTALL,
)


def pieces(text: str) -> Iterator[tuple[str, int, int]]:
    """The sort of each, and its span. They cover the whole text."""
    depth = 0
    for found in _PIECE.finditer(text):
        sort = found.lastgroup or "plain"
        depth += sort == "opener"
        yield "comment" if depth else "keyword" if found[0] in KEYWORDS else sort, *found.span()
        depth -= bool(depth) and sort == "closer"


def significant(text: str) -> Iterator[tuple[str, int, int]]:
    return (piece for piece in pieces(text) if piece[0] != "comment" and not text[piece[1]].isspace())


def first_phrase(text: str) -> int | None:
    """Its length, with its `;;`. A directive also ends with its line."""
    limit = len(text)
    for position, (sort, start, end) in enumerate(significant(text)):
        if start > limit:
            break
        if sort == "end":
            return end
        if position == 0 and sort == "directive" and "\n" in text[end:]:
            limit = text.index("\n", end)
    return limit + 1 if limit < len(text) else None


def margin_after(phrase: str) -> str:
    """Spaces that keep what follows it on its last line in the same columns."""
    return " " * len(phrase.rpartition("\n")[2])


def is_finished(text: str) -> bool:
    """Whether Enter should submit what was typed. Any line may be continued, so that takes `;;` or an empty line."""
    while (length := first_phrase(text + "\n")) is not None:
        text = text[length:]
    is_on_empty_line = not text.rpartition("\n")[2].strip()
    if any(significant(text)) and not is_on_empty_line:
        return False
    try:
        with_deep_stack(lambda: parse(Source("", text.encode(errors="replace")), library.parse_tables()))
    except CompileError as error:  # an empty line may be inside a comment, a string or a `struct`
        return not isinstance(error.errors[0], Unfinished)
    return True
