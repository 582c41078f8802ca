"""Which runs of a program must agree, and the search for a pair that does not."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import NamedTuple

from fuzz.engines import Compilation, Engine, has_ocamlopt
from fuzz.generator.items import Program
from fuzz.generator.scope import Effects
from fuzz.packs import pack_text
from fuzz.processes import OUT_OF_TIME_STATUS, Outcome

_OCAMLOPT_CRASH = b">> Fatal error"
_ORDINARY_STATUSES = (0, 2, 3)  # the end of the program, an uncaught exception, and `exit 3`


class Run(NamedTuple):
    engine: Engine
    is_lazy: bool = False
    observes: bool = False

    def __str__(self) -> str:
        return self.engine.value + (", lazy" if self.is_lazy else "") + (", observing" if self.observes else "")


class Pair(NamedTuple):
    reference: Run
    tested: Run


class Disagreement(NamedTuple):
    pair: Pair
    expected: Outcome
    found: Outcome

    def is_like(self, other: Disagreement) -> bool:
        return (self.expected.status, self.found.status) == (other.expected.status, other.found.status)

    def culprit(self) -> str:
        """The runs are compared in the order of the stages, so the earlier stages have been found right."""
        wrong = self.pair.tested if self.expected.status in _ORDINARY_STATUSES else self.pair.reference
        return wrong.engine.last_stage()

    def __str__(self) -> str:
        logs = "\nTheir observation logs differ." if _logs_differ(self.pair, self.expected, self.found) else ""
        runs = f"{self.pair.reference}: {self.expected}\n{self.pair.tested}: {self.found}"
        return f"A fault of {self.culprit()}.\n{runs}{logs}"


def _oracle() -> Run:
    return Run(Engine.OCAMLOPT if has_ocamlopt() else Engine.INTERPRETER)


def pairs_for(effects: Effects, observes_lazily: bool) -> list[Pair]:
    """Where laziness or observation may show, the interpreter in the same mode is the reference."""

    def against_interpreter(is_lazy: bool, observes: bool) -> list[Pair]:
        reference = Run(Engine.INTERPRETER, is_lazy, observes)
        engines = (Engine.STACK, Engine.OPTIMISED, Engine.OPTIMISED_VERIFIED)
        compiled = [Pair(reference, reference._replace(engine=each)) for each in engines]
        return [Pair(oracle, reference), *compiled] if effects is Effects.NONE else compiled

    oracle = _oracle()
    others = [each for each in Engine if each not in (oracle.engine, Engine.OCAMLOPT, Engine.BYTECODE)]
    pairs = [Pair(oracle, Run(each)) for each in others]
    if effects is not Effects.MUTATION:
        pairs += against_interpreter(True, False)
    if effects is Effects.NONE:
        pairs += against_interpreter(observes_lazily, True)
    return pairs


def _logs_differ(pair: Pair, expected: Outcome, found: Outcome) -> bool:
    return pair.reference.observes and expected.events != found.events


def _agree(pair: Pair, expected: Outcome, found: Outcome) -> bool:
    return (
        expected.status in _ORDINARY_STATUSES
        and (expected.status, expected.output) == (found.status, found.output)
        and (expected.errors == found.errors or pair.tested.observes)  # an executable says where its log is
        and not _logs_differ(pair, expected, found)
    )


def first_disagreement(programs: Sequence[Program], pairs: Iterable[Pair]) -> Disagreement | None:
    """The programs are run as one file."""
    compilations: dict[tuple[bool, bool], Compilation] = {}
    outcomes: dict[Run, Outcome] = {}

    def outcome_of(run: Run) -> Outcome:
        if (mode := (run.is_lazy, run.observes)) not in compilations:
            folder = Path(mkdtemp(dir=scratch))
            compilations[mode] = Compilation(pack_text(programs, run.observes), run.is_lazy, folder)
        if run not in outcomes:
            outcomes[run] = compilations[mode].run(run.engine)
        return outcomes[run]

    with TemporaryDirectory(prefix="mlc-fuzz-") as scratch:
        for pair in pairs:
            expected = outcome_of(pair.reference)
            found = outcome_of(pair.tested) if expected.status in _ORDINARY_STATUSES else expected
            if not _agree(pair, expected, found):
                return Disagreement(pair, expected, found)
    return None


def has_no_answer(programs: Sequence[Program], found: Disagreement) -> bool:
    """A program may double a list in nested loops. ocamlopt may crash, or order effects otherwise than bytecode."""
    if found.pair.reference != _oracle():
        return False
    if found.expected.status not in _ORDINARY_STATUSES:
        return found.expected.status == OUT_OF_TIME_STATUS or found.expected.errors.startswith(_OCAMLOPT_CRASH)
    if not has_ocamlopt():
        return False
    second = first_disagreement(programs, [Pair(_oracle(), Run(Engine.BYTECODE))])
    return second is not None and second.found.status in _ORDINARY_STATUSES
