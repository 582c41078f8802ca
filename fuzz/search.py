"""Generates a pack of programs and compares its runs. If two differ, finds the program to blame and shrinks it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from fuzz.comparison import Disagreement, Pair, first_disagreement, has_no_answer, pairs_for
from fuzz.generator.features import FEATURES
from fuzz.generator.items import Program
from fuzz.generator.scope import Effects
from fuzz.packs import pack_text
from fuzz.seeds import Seed, program_of, shrink

PACK_SIZE = 40

# By turns. Fewer are pure, since those are compiled twice more: to be lazy, and to observe.
_MIXTURE = [
    Effects.MUTATION,
    Effects.NONE,
    Effects.OUTPUT,
    *[Effects.MUTATION] * 3,
    Effects.OUTPUT,
    *[Effects.MUTATION] * 3,
]

# Also by turns. One use of `Obj.magic` makes the optimiser more careful with the whole pack, so most packs have none.
_FEATURE_MIXTURE = [tuple(each for each in FEATURES if each != "obj"), (), tuple(FEATURES)]


class Pack(NamedTuple):
    seed: int
    numbers: range
    size: int
    effects: Effects | None  # or those that come next in the mixture
    shrinking_attempts: int
    features: tuple[str, ...] | None = ()  # or those that come next in their mixture


class Fault(NamedTuple):
    number: int  # of the program, or of the last if they fail only together
    text: str
    disagreement: Disagreement


@dataclass(slots=True)
class Findings:
    compared: int = 0
    source_bytes: int = 0
    left_out: int = 0
    faults: list[Fault] = field(default_factory=list)

    def add(self, other: Findings) -> None:
        self.compared += other.compared
        self.source_bytes += other.source_bytes
        self.left_out += other.left_out
        self.faults += other.faults


def search(pack: Pack) -> Findings:
    turn = pack.numbers.start // PACK_SIZE
    effects = _MIXTURE[turn % len(_MIXTURE)] if pack.effects is None else pack.effects
    features = _FEATURE_MIXTURE[turn % len(_FEATURE_MIXTURE)] if pack.features is None else pack.features
    seeds = {number: Seed(pack.seed << 32 | number, effects, pack.size, features) for number in pack.numbers}
    programs = {number: program_of(seed) for number, seed in seeds.items()}
    pairs, findings = pairs_for(effects, observes_lazily=turn % 2 == 1), Findings()
    while programs and (found := first_disagreement(list(programs.values()), pairs)):
        blamed, found = _blame(programs, found)
        failing = [programs[number] for number in blamed]
        if has_no_answer(failing, found):
            findings.left_out += len(blamed)
            programs = {number: each for number, each in programs.items() if number not in blamed}
            continue
        if len(blamed) == 1 and pack.shrinking_attempts:
            failing, found = _shrunk(seeds[blamed[0]], found, pack.shrinking_attempts)
        findings.faults.append(Fault(blamed[-1], pack_text(failing, found.pair.tested.observes), found))
        programs = {number: each for number, each in programs.items() if number <= blamed[-1]}
        break
    findings.compared = len(programs)
    findings.source_bytes = len(pack_text(list(programs.values()))) if programs else 0
    return findings


def _failure(programs: list[Program], pair: Pair) -> Disagreement | None:
    return first_disagreement(programs, [pair])


def _blame(programs: dict[int, Program], found: Disagreement) -> tuple[list[int], Disagreement]:
    """Halves the pack for as long as one half fails alone."""
    numbers = list(programs)
    while len(numbers) > 1:
        for half in (numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :]):
            if again := _failure([programs[each] for each in half], found.pair):
                numbers, found = half, again
                break
        else:
            break
    return numbers, found


def _shrunk(seed: Seed, found: Disagreement, attempts: int) -> tuple[list[Program], Disagreement]:
    latest = found

    def fails(program: Program) -> bool:
        nonlocal latest
        again = _failure([program], found.pair)
        if again is None or not again.is_like(found) or has_no_answer([program], again):
            return False
        latest = again
        return True

    return [shrink(seed, fails, attempts)], latest
