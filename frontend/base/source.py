"""Source files and places in them.

The text holds one character per byte of the file, so that string literals keep their bytes as they do in OCaml.
"""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from enum import Enum
from functools import cached_property
from itertools import accumulate

Span = tuple[int, int]  # byte offsets: the first, and one past the last
Attributes = dict[int, list[Span]]  # by the end of the token before them
Directives = list[tuple[int, str, int]]  # where the line after each `# 12 "file"` starts, and that file and number

MAX_SOURCE_BYTES = 16 * 1024 * 1024

_BLANKS = re.compile(r"[ \t]+")


class Evaluation(Enum):
    """How a file is evaluated in a lazy program."""

    LAZY = "lazy"
    EAGER = "eager"  # by value, though what it is given may be a thunk
    RAW = "raw"  # as in a strict program: it sees thunks, and forces them itself


class Source:
    def __init__(self, name: str, content: bytes, evaluation: Evaluation = Evaluation.LAZY) -> None:
        self.name = name
        self.evaluation = evaluation
        self.attributes: Attributes = {}  # these two are found as it is parsed
        self.directives: Directives = []
        if encoding := _wide_encoding(content):
            content = content.decode(encoding, "replace").encode()
        if content.count(b"\r") > 1 and b"\n" not in content:
            content = content.replace(b"\r", b"\n")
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

    def origin(self, offset: int) -> tuple[str, int]:
        """The file and line to report, which in generated code are those that it was made from."""
        line, passed = self.locate(offset)[0], bisect_right(self.directives, offset, key=lambda each: each[0])
        if not passed:
            return self.name, line
        start, name, first = self.directives[passed - 1]
        return name, first + line - self.locate(start)[0]

    def position(self, offset: int) -> tuple[int, int]:
        """The line to report, and the character within it, from 1."""
        line, byte = self.locate(offset)
        return self.origin(offset)[1], len(readable(self.line(line)[:byte])) + 1

    def indentation(self, offset: int) -> int:
        """Of the line that it is in."""
        start = offset - self.locate(offset)[1]
        blanks = _BLANKS.match(self.text, start)
        return blanks.end() - start if blanks else 0

    def line(self, number: int) -> str:
        return self.text[self._line_starts[number - 1] : self._line_starts[number] - 1].rstrip("\r")


def _wide_encoding(content: bytes) -> str | None:
    """A program begins with ASCII, so even without a byte-order mark its zero bytes tell."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        start = content[:8].decode(encoding, "replace")
        if start.startswith("\ufeff") or (len(start) > 1 and start.isascii() and "\0" not in start):
            return encoding
    return None


def readable(text: str) -> str:
    """Source bytes as their author saw them: UTF-8 if they are, else Latin-1."""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text
