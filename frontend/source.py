"""Source files and places in them.

The text holds one character per byte of the file, so that string literals keep their bytes as they do in OCaml.
"""

from __future__ import annotations

import codecs
from bisect import bisect_right
from enum import Enum
from functools import cached_property
from itertools import accumulate

Span = tuple[int, int]  # byte offsets: the first, and one past the last

MAX_SOURCE_BYTES = 16 * 1024 * 1024


class Evaluation(Enum):
    """How a file is evaluated in a lazy program."""

    LAZY = "lazy"
    EAGER = "eager"  # by value, though what it is given may be a thunk
    RAW = "raw"  # as in a strict program: it sees thunks, and forces them itself


class Source:
    def __init__(self, name: str, content: bytes, evaluation: Evaluation = Evaluation.LAZY) -> None:
        self.name = name
        self.evaluation = evaluation
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            content = content.decode("utf-16", "replace").encode()
        self.text = content.removeprefix(codecs.BOM_UTF8).decode("latin-1")

    @property
    def is_interface(self) -> bool:
        return self.name.endswith(".mli")

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def locate(self, offset: int) -> tuple[int, int]:
        """The line, from 1, and the byte within it, from 0."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the character within it, both from 1."""
        line, byte = self.locate(offset)
        return line, len(readable(self.line(line)[:byte])) + 1

    def line(self, number: int) -> str:
        return self.text[self._line_starts[number - 1] : self._line_starts[number] - 1].rstrip("\r")


def readable(text: str) -> str:
    """Source bytes as their author saw them: UTF-8 if they are, else Latin-1."""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text
