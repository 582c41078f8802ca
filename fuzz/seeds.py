"""One program for each seed. Hypothesis writes it, and can be asked to shrink it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity

from fuzz.generator.items import Program, programs
from fuzz.generator.scope import Effects


class Seed(NamedTuple):
    number: int
    effects: Effects
    size: int
    features: tuple[str, ...] = ()  # those that the program may use


class _Fails(Exception):
    pass


class _Enough(BaseException):
    """Passes through Hypothesis, which would otherwise shrink for minutes."""


def _explore(seed: Seed, fails: Callable[[Program], bool]) -> None:
    """Hypothesis tries the simplest program, and then one at random. Most of what it would go on to try are small
    mutations of that one, which are not worth a compilation each."""

    @hypothesis.seed(seed.number)
    @hypothesis.settings(
        max_examples=2,
        derandomize=False,
        database=None,
        deadline=None,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
        report_multiple_bugs=False,
    )
    @hypothesis.given(programs(seed.effects, seed.size, seed.features))
    def attempt(program: Program) -> None:
        if fails(program):
            raise _Fails

    with suppress(_Fails, _Enough):
        attempt()


def program_of(seed: Seed) -> Program:
    written: list[Program] = []

    def keep(program: Program) -> bool:
        written.append(program)
        return False

    _explore(seed, keep)
    return written[-1]


def shrink(seed: Seed, fails: Callable[[Program], bool], attempts: int) -> Program:
    """The smallest program found that still fails, among that many. The seed's own is known to fail."""
    first = smallest = program_of(seed)
    verdicts, has_begun = {first: True}, False

    def judge(program: Program) -> bool:
        nonlocal smallest, has_begun, attempts
        has_begun |= program == first
        if (attempts := attempts - 1) < 0:
            raise _Enough
        if has_begun and program not in verdicts and _length(program) < _length(smallest):
            verdicts[program] = fails(program)
            smallest = program if verdicts[program] else smallest
        return verdicts.get(program, False)

    _explore(seed, judge)
    return smallest


def _length(program: Program) -> int:
    return sum(map(len, program.items)) + len(program.ending)
