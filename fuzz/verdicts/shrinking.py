"""Makes a program smaller for as long as the compilers disagree on it in the same way."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from pathlib import Path

from fuzz.verdicts.checker import mlc_verdict
from fuzz.verdicts.disagreements import Disagreement
from fuzz.verdicts.oracle import ocaml_verdicts

_TOKEN = re.compile(r'"[^"\n]*" *|[`\'~?#]?[\w.]+ *|\[[|<>]? *|\|\] *|[-+*<>=:|&@!]+ *|\S *|\n')
_OPENERS, _CLOSERS = {"(", "[", "[|", "[<", "[>", "{", "struct", "sig"}, {")", "]", "|]", "}", "end"}
_STARTS = {"let", "type", "val", "module", "include", "open", "exception", "and", "with", "|", ";", ":", "->", "*"}
_ATOMS = ("() ", "int ", "_ ")
_MOST_SECONDS = 30  # of CPU time, which only a program that hangs the checker uses up


def shrunk(found: Disagreement, attempts: int, folder: Path) -> Disagreement:
    """After a success it goes on from the same place in the list of changes, until a whole round finds nothing."""
    tried, place, in_vain = {found.program}, 0, 0
    smaller = list(_smaller(found.program))
    deadline = time.process_time() + _MOST_SECONDS
    while in_vain < len(smaller) and len(tried) <= attempts and time.process_time() < deadline:
        program = smaller[place % len(smaller)]
        if program not in tried and (better := _still(found, program, folder)):
            found, smaller, in_vain = better, list(_smaller(program)), 0
        else:
            place, in_vain = place + 1, in_vain + 1
        tried.add(program)
    return found


def _still(found: Disagreement, program: str, folder: Path) -> Disagreement | None:
    """OCaml is far slower to ask, so it is asked last."""
    candidate = found._replace(program=program, mlc=mlc_verdict(program))
    if candidate.kind != found.kind:
        return None
    candidate = candidate._replace(ocaml=ocaml_verdicts([program], folder)[0])
    return candidate if (candidate.kind, candidate.ocaml.answer) == (found.kind, found.ocaml.answer) else None


def _smaller(program: str) -> Iterator[str]:
    lines = program.splitlines(keepends=True)
    for number in reversed(range(len(lines))):
        yield "".join(lines[:number] + lines[number + 1 :])
    tokens = _TOKEN.findall(program)
    words = [each.strip(" ") for each in tokens]
    for start, word in enumerate(words):
        before, ends = "".join(tokens[:start]), list(_ends(words, start))
        if word in _STARTS:
            for end in [each for each in ends if words[each] in {*_STARTS, *_CLOSERS, "\n"}][:4]:
                yield before + "".join(tokens[end:])
            for end in [each for each in ends if words[each] == "in"][:1]:
                yield before + "".join(tokens[end + 1 :])
        elif word in _OPENERS and ends and ends[0] - start > 2:
            after = "".join(tokens[ends[0] :])
            yield from (before + atom + after for atom in _ATOMS)
            for inner, end in _parts(words, start + 1, ends[0] - 1):
                yield f"{before}{''.join(tokens[inner:end]).strip()} {after}"


def _ends(words: list[str], start: int) -> Iterator[int]:
    """The places at which the words from `start` have closed every bracket that they opened."""
    depth = 0
    for place in range(start, len(words) - 1):
        if words[place] in _OPENERS:
            depth += 1
        elif words[place] in _CLOSERS:
            depth -= 1
        if depth < 0 or words[place] == "\n":
            return
        if depth == 0:
            yield place + 1


def _parts(words: list[str], start: int, end: int) -> Iterator[tuple[int, int]]:
    """The inside of a bracket, and then each word or bracket in it."""
    yield start, end
    for stop in _ends(words, start):
        if words[start] in _OPENERS or (words[start][:1].isalnum() and words[start] not in _STARTS):
            yield start, stop
        start = stop
