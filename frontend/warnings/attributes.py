"""Turns warnings off and on as OCaml's `warning` attributes ask.

`[@@@warning "..."]` holds for the rest of the file; the other two forms, for the definition that they are in or after.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum

from mlc.frontend.base.diagnostics import Message
from mlc.frontend.base.source import Source, Span

_ATTRIBUTE = re.compile(r'\[(@+)\s*(?:ocaml\.)?warning\s*"([^"]*)"')
_SETTING = re.compile(r"([-+@]?)(?:([0-9]{1,4})(?:\.\.([0-9]{1,4}))?|([a-z]+(?:-[a-z]+)+|[a-zA-Z]))")


class Sort(Enum):
    """By OCaml's names and numbers."""

    COMMA_LIST = 0  # OCaml has none
    IGNORED_PARTIAL_APPLICATION = 5
    PARTIAL_MATCH = 8
    NON_UNIT_STATEMENT = 10
    REDUNDANT_CASE = 11
    UNUSED_VAR = 26
    EOL_IN_STRING = 29


def without_silenced(found: list[tuple[Sort, Message]], source: Source, items: list[Span]) -> Iterator[Message]:
    """Both lists are in the order of the file."""
    spans = [span for group in source.attributes.values() for span in group]
    starts = [start for start, _ in items]
    floating: list[tuple[int, str]] = []
    attached: defaultdict[int, list[str]] = defaultdict(list)
    for span in spans:
        if attribute := _ATTRIBUTE.match(source.text, *span):
            if len(attribute[1]) == 3:
                floating.append((span[0], attribute[2]))
            else:
                attached[bisect_right(starts, span[0])].append(attribute[2])
    floating.reverse()
    silenced: set[Sort] = set()
    for sort, warning in found:
        while floating and floating[-1][0] < warning.span[0]:
            silenced = _after(floating.pop()[1], silenced)
        if sort not in _after("".join(attached[bisect_right(starts, warning.span[0])]), silenced):
            yield warning


def _after(settings: str, silenced: set[Sort]) -> set[Sort]:
    for sign, first, last, name in _SETTING.findall(settings):
        numbers = range(int(first), int(last or first) + 1) if first else ()
        chosen = {each for each in Sort if each.value in numbers or name.upper() in ("A", each.name.replace("_", "-"))}
        silenced = silenced | chosen if sign == "-" or (not sign and name.islower()) else silenced - chosen
    return silenced
