"""Text to tokens. Each symbol is a token of its own, so `|-` is two, and no grammar needs its own lexer."""

from __future__ import annotations

import re
import unicodedata

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Source, readable
from mlc.machines.rules.definitions import Phrase, Token
from mlc.machines.rules.terms import Sort

_GREEK = "\u0391-\u03a1\u03a3-\u03a9\u03b1-\u03c9"
_LATIN = "A-Za-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u017e"
_MARKS = "0-9\u2080-\u2089'\u2032"  # digits, subscripts and primes

# A Greek letter stands alone, so that `λx` is two tokens. A comment is a `#` with space around it.
_TOKEN = re.compile(
    rf"""(?P<comment>(?:^\s*|\s\s)\#(?:\s.*)?$)
      | (?P<space>\s)
      | [{_GREEK}][{_MARKS}]* | [{_LATIN}][{_LATIN}{_MARKS}_]* | [0-9]+ | "[^"\s]+" | .""",
    re.VERBOSE,
)
_WORD = re.compile(rf"[{_GREEK}{_LATIN}]")
_PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉\N{PRIME}", "0123456789'")
_MOST_DIGITS = 1_000


def lines_of(source: Source) -> list[Phrase]:
    """Those that have a token."""
    lines, start = [], 0
    for raw in source.text.split("\n"):
        text = readable(raw)
        if tokens := _tokens(text, start, "latin-1" if text == raw else "utf-8"):
            lines.append(tokens)
        start += len(raw) + 1
    return lines


def _tokens(line: str, offset: int, encoding: str) -> Phrase:
    tokens, gap = [], 0
    for match in _TOKEN.finditer(line):
        text = match.group()
        span = offset, offset + len(text.encode(encoding))
        offset = span[1]
        if match.lastgroup:
            gap += 2 if text == "\t" else 1
            continue
        if any(unicodedata.category(char).startswith("C") for char in text):
            raise CompileError(span, f"a rules file cannot hold the character {text!a}")
        if is_number(text) and len(text) > _MOST_DIGITS:
            raise CompileError(span, f"a number may have at most {_MOST_DIGITS:,} digits")
        tokens.append(Token(text.translate(_PLAIN), span, gap))
        gap = 0
    return tokens


def is_word(text: str) -> bool:
    return bool(_WORD.match(text))


def is_number(text: str) -> bool:
    return text.isascii() and text.isdigit()


def is_quoted(text: str) -> bool:
    return len(text) > 2 and text[0] == '"'


def letter_of(text: str) -> str:
    """`e` for `e1` or `e'`."""
    return text.rstrip("0123456789'")


def sort_of_word(text: str, letters: dict[str, Sort]) -> Sort | None:
    return letters.get(letter_of(text))


def split_at_gaps(line: Phrase) -> list[Phrase]:
    """Two spaces separate the premises on a line."""
    phrases: list[Phrase] = []
    for token in line:
        if token.gap >= 2 or not phrases:
            phrases.append([])
        phrases[-1].append(token)
    return phrases
