"""The theorems of Encina's thesis, on random terms. LAZY_TERMS sets how many."""

import os
import re
from collections import Counter
from functools import cache
from itertools import groupby

import pytest

from mlc.machines.tracing.outcomes import Ending
from mlc.observe.events import event_text, events_of
from mlc.observe.reader import Log
from tests.machines.lazy.random_terms import DECLARATIONS, random_term, unobserved, written
from tests.machines.lazy.running import NAMES, OBSERVING, WITH_EVENTS, log, report, run, section

SEEDS = range(int(os.environ.get("LAZY_TERMS", "60")))
TERMS_PER_PROGRAM = 100
FUEL = 20_000
ENDLESS = (Ending.DIVERGES, Ending.OUT_OF_FUEL)


def traced(name, seed, observes=True, **options):
    return _traced(name, seed, observes, **options)


@cache
def _traced(name, seed, observes, **options):
    term, _ = random_term(seed)
    return run(
        name, DECLARATIONS + ";;" + (term if observes else unobserved(term)), FUEL, shown=int(observes), **options
    )


def result(trace):
    """The words of a reason differ between machines."""
    return trace.outcome if trace.outcome.ending is Ending.VALUE else trace.outcome.ending


@cache
def seeds_that_end():
    """A value that is cyclic has no end either."""
    outcomes = {seed: traced("mark2", seed, observes=False).outcome for seed in SEEDS}
    return [seed for seed, (ending, text) in outcomes.items() if ending not in ENDLESS and "<cycle>" not in text]


def test_the_terms_are_varied():
    endings = Counter(traced("mark2", seed).outcome.ending for seed in SEEDS)
    assert endings[Ending.VALUE] > len(SEEDS) / 3
    assert all(endings[each] for each in (Ending.STUCK, Ending.BLACK_HOLE, Ending.DIVERGES))
    assert sum(len(log(traced("mark2", seed))) > 10 for seed in SEEDS) > len(SEEDS) / 5


@pytest.mark.parametrize("name", NAMES)
def test_the_machines_agree(name):
    for seed in seeds_that_end():
        assert result(traced(name, seed, observes=False)) == result(traced("mark2", seed, observes=False)), seed


@pytest.mark.parametrize("name", NAMES)
def test_a_term_that_diverges_does_so_on_each(name):
    for seed in SEEDS:
        if traced("mark2", seed, observes=False).outcome.ending is Ending.DIVERGES:
            assert traced(name, seed, observes=False).outcome.ending is Ending.DIVERGES, seed


@pytest.mark.parametrize(("name", "observes"), [("mark2", True), ("mark3", False)])
def test_trimming_changes_no_result_and_no_step(name, observes):
    for seed in seeds_that_end():
        trimmed, whole = traced(name, seed, observes, trim=True), traced(name, seed, observes)
        assert (trimmed.outcome, trimmed.count, log(trimmed)) == (whole.outcome, whole.count, log(whole)), seed


def test_sestofts_machines_take_the_same_steps():
    for seed in seeds_that_end():
        assert len({traced(name, seed, observes=False).count for name in ("mark1", "mark2", "mark3")}) == 1, seed


@pytest.mark.parametrize(("name", "options"), [*((name, {}) for name in OBSERVING), ("stg-hood", {"unboxed": True})])
def test_observing_changes_no_result(name, options):
    for seed in seeds_that_end():
        observed, plain = result(traced(name, seed, **options)), result(traced("mark2", seed, observes=False))
        is_cloned_for_ever = name == "stg-hood" and plain is Ending.BLACK_HOLE and observed in ENDLESS
        assert observed == plain or is_cloned_for_ever, seed


def test_sestoft_mark1_and_mark2_write_one_log():
    for seed in seeds_that_end():
        first, *others = ((log(trace), report(trace)) for trace in (traced(name, seed) for name in WITH_EVENTS))
        assert others == [first, first], seed


def test_hood_sharing_reports_data_as_the_semantics_does():
    """Functions differ, since the STG machine observes a call only once it has all its arguments."""
    seeds = [seed for seed in seeds_that_end() if traced("mark2", seed).outcome.ending is Ending.VALUE]
    curried = [seed for seed in seeds if re.search(r"\\[^>]*-> \{|\\ \S+ [^-]", report(traced("mark2", seed)))]
    assert len(curried) < len(seeds) / 2
    for seed in sorted({*seeds} - {*curried}):
        assert report(traced("hood-sharing", seed)) == report(traced("mark2", seed)), seed


def test_only_stg_hood_clones():
    def cloned(name):
        return sum(section(traced(name, seed), "Heap use").data["closures cloned"] for seed in seeds_that_end())

    assert cloned("hugs-hood") == cloned("hood-sharing") == 0 < cloned("stg-hood")


PRINTERS = """
let out = print_string
let int n = print_int n
let bool b = out (if b then "true" else "false")
let func f = seq f (out "<fun>")
let pair a b (x, y) = out "("; a x; out ", "; b y; out ")"
let point p = seq p (out "{x = "; int p.x; out "; y = "; bool p.y; out "}")
let list a xs =
  let rec items gap = function [] -> out "]" | x :: rest -> out gap; a x; items "; " rest in
  out "["; items "" xs
let rec tree = function
  | Leaf -> out "Leaf"
  | Stump -> out "Stump"
  | Tip b -> out "Tip "; bool b
  | Node (l, n, r) -> out "Node ("; tree l; out ", "; int n; out ", "; tree r; out ")"
let show printer term =
  observe "next" ();
  (try printer term with Lazy.Undefined -> out "!BLACK_HOLE" | _ -> out "!STUCK");
  out "\\n"
"""


def printer(type_):
    if isinstance(type_, str):
        return type_
    return "func" if type_[0] == "fun" else f"({' '.join([type_[0], *map(printer, type_[1:])])})"


def logs_by_term(path):
    """Each as if it were the only one. The three events of `next` stand before it."""
    logs = []
    for event in events_of(Log(path).records(), ()):
        if event.text == "next":
            start = event.line + 3
            logs.append([])
        elif event.line >= start:
            event.places = [(parent - start, port) for parent, port in event.places]
            logs[-1].append(event_text(event))
    return logs


def test_mark2_has_the_results_and_the_events_of_native_code(build, execute, tmp_path):
    for _, group in groupby(seeds_that_end(), lambda seed: seed // TERMS_PER_PROGRAM):
        terms = {seed: random_term(seed) for seed in group}
        shown = [f"let () = show {printer(type_)} ({term} : {written(type_)})\n" for term, type_ in terms.values()]
        executable = build(DECLARATIONS + PRINTERS + "".join(shown), optimising=False, lazy=True)
        lines = execute(executable, MLC_OBSERVE_LOG="log").stdout.decode().splitlines()
        for seed, line, events in zip(terms, lines, logs_by_term(str(tmp_path / "log")), strict=True):
            trace = traced("mark2", seed)
            ending, text = trace.outcome
            assert line == text if ending is Ending.VALUE else line.endswith(f"!{ending.name}"), seed
            assert log(trace) == events, seed
