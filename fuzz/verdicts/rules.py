"""Reads `tests/frontend/rules/`, where each typing rule has a program that is accepted and one that is refused:

    === A covariant parameter does not stand to the left of an arrow
    + type +'a t = unit -> 'a
    -!type +'a t = 'a -> unit
      type u = int t

A line marked `+` is only in the first, and one marked `-` is only in the second. `!` marks the line of the error.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

RULE_FILES = sorted((Path(__file__).parents[2] / "tests/frontend/rules").glob("*.rules"))


class Rule(NamedTuple):
    title: str
    accepted: str
    refused: str
    line: int


def read_rules(path: Path) -> Iterator[Rule]:
    for section in path.read_text().split("=== ")[1:]:
        title, *lines = section.strip().splitlines()
        accepted, refused = ([line for line in lines if line[0] != other] for other in "-+")
        (error,) = (number for number, line in enumerate(refused, 1) if line[1] == "!")
        yield Rule(title, _text(accepted), _text(refused), error)


def _text(lines: list[str]) -> str:
    return "".join(f"{line[2:]}\n" for line in lines)
