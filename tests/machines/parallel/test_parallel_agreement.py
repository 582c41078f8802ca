"""On random terms, parallelism and observation change no result. PARALLEL_TERMS sets how many."""

import os
from collections import Counter
from functools import cache

import pytest

from mlc.base.stages import with_deep_stack
from mlc.machines.parallel.core import to_core
from mlc.machines.parallel.eden import Eden
from mlc.machines.tracing.outcomes import Ending
from mlc.machines.tracing.stepping import Machine, Trace
from tests.machines.parallel.random_programs import random_program, unobserved, without_processes
from tests.machines.parallel.running import EDEN, GPH, read, report, run, sections

SEEDS = range(int(os.environ.get("PARALLEL_TERMS", "50")))
TOTAL = [random_program(seed, is_total=True) for seed in SEEDS]
PARTIAL = [random_program(seed, is_total=False) for seed in SEEDS]


def result(name, text, fuel=50_000, **options):
    """The words of a reason differ between machines."""
    ending, value = run(name, text, fuel, 0, **options).outcome
    return value if ending is Ending.VALUE else ending


@cache
def sequential(text):
    return result("mark2", without_processes(unobserved(text)))


def decided():
    """A cyclic value is unrolled by an observation, and by a stream."""
    found = {text: sequential(text) for text in PARTIAL}
    return {text: each for text, each in found.items() if each is not Ending.OUT_OF_FUEL and "<cycle>" not in str(each)}


def test_the_terms_are_varied():
    parts = [sections(run("eden", text, shown=1)) for text in TOTAL]
    assert sum("Report of child2" in each for each in parts) > len(SEEDS) / 4
    assert sum(each["Parallelism"].data["most threads in a round"] > 4 for each in parts) > len(SEEDS) / 2
    endings = Counter(each if isinstance(each, Ending) else Ending.VALUE for each in decided().values())
    assert endings[Ending.VALUE] > len(SEEDS) / 3
    assert all(endings[each] for each in (Ending.STUCK, Ending.BLACK_HOLE, Ending.DIVERGES))


@pytest.mark.parametrize(("name", "options"), GPH + EDEN)
def test_a_total_term_has_the_sequential_value(name, options):
    for text in TOTAL:
        assert isinstance(sequential(text), str), text
        assert result(name, text, **options) == sequential(text), text


@pytest.mark.parametrize("name", ["gph", "eden"])
def test_observing_changes_no_result(name):
    for text in TOTAL:
        assert result(name, unobserved(text)) == result(name, text), text


@pytest.mark.parametrize(("name", "options"), GPH)
def test_gph_ends_as_the_sequential_machine_does(name, options):
    for text, expected in decided().items():
        assert result(name, text, **options) == expected, text


def test_eden_gives_no_value_but_the_sequential_one():
    """It may give none, since it evaluates whatever it sends."""
    for text, expected in decided().items():
        if isinstance(plain := result("eden", unobserved(text), 2_000), str):
            assert {plain, *(result("eden", text, **options) for _, options in EDEN)} == {expected}, text


def test_gph_with_no_sparks_reports_what_the_sequential_machine_does():
    for text in TOTAL:
        text = without_processes(text).replace("par ", "seq ")
        assert report(run("gph", text, shown=1)) == report(run("mark1", text, shown=1)), text


def test_a_thread_points_into_no_heap_but_its_own():
    class Checked(Eden):
        def global_rules(self):
            super().global_rules()
            for binding in self.system.active:
                for pointer in binding.expr.free:
                    target = self.system[pointer]
                    assert target.process is binding.process

    machine = Machine("checked", "", frozenset(), lambda program, trace: Checked(to_core(program), trace).run())
    for text in TOTAL:
        trace = with_deep_stack(lambda text=text: Trace(shown=0).record(machine, read(text)))
        assert trace.outcome.text == sequential(text), text
