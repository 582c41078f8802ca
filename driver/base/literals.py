"""Strings, characters and floats as OCaml writes them. The text has one character for each byte."""

from __future__ import annotations

import math

_ESCAPES = {"\n": "\\n", "\t": "\\t", "\r": "\\r", "\b": "\\b", "\\": "\\\\"}


def quoted(text: str, quote: str, keep_high: bool) -> str:
    def escape(char: str) -> str:
        is_plain = " " <= char <= "~" or (keep_high and char >= "\x80")
        return "\\" + char if char == quote else _ESCAPES.get(char) or (char if is_plain else f"\\{ord(char):03}")

    return quote + "".join(map(escape, text)) + quote


def float_literal(number: float) -> str:
    if not math.isfinite(number):
        return "nan" if number != number else "infinity" if number > 0 else "neg_infinity"
    text = next(text for digits in (12, 15, 18) if float(text := f"{number:.{digits}g}") == number)
    return text + ("." if text.lstrip("-").isdigit() else "")
