"""The papers' theorems, on seeded random terms."""

import random
import re
from collections import Counter

import pytest

from mlc.base.stages import StageRunner, with_deep_stack
from mlc.compiler.to_core import check_sources, show_signatures
from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Source
from mlc.machines.tracing.catalogue import lacking, machines
from mlc.machines.tracing.stepping import DEFAULT_FUEL, Trace
from mlc.stepper.run_machine import read_closed
from tests.machines.random_terms import (
    BOOL,
    DECLARATIONS,
    INT,
    LIST,
    PAIR,
    TREE,
    TypedTerms,
    diverging,
    sum_of_products,
    untyped,
)

MINI_ML = {name: machine for name, machine in machines().items() if machine.language == "Mini-ML"}


def outcomes(text, fuel=DEFAULT_FUEL, names=MINI_ML):
    """On each machine that takes it."""

    def run():
        program = read_closed(Source("test.ml", text.encode()))
        takers = {name: MINI_ML[name] for name in names if not lacking(MINI_ML[name], program)}
        return {name: Trace(fuel, 0).record(machine, program).outcome for name, machine in takers.items()}

    return with_deep_stack(run)


def test_all_machines_agree_with_native_code(build, execute):
    numbers = [TypedTerms(seed, [INT, BOOL]).term(INT, 4) for seed in range(60)]
    numbers += [TypedTerms(seed, [INT, BOOL, LIST, PAIR, TREE]).term(INT, 4) for seed in range(30)]
    numbers += [sum_of_products(random.Random(seed), 4) for seed in range(15)]
    truths = [TypedTerms(seed, [BOOL]).term(BOOL, 4) for seed in range(30)]
    statements = [f'let () = Printf.printf "%d\\n" {term}\n' for term in numbers]
    statements += [f'let () = Printf.printf "%b\\n" {term}\n' for term in truths]
    printed = execute(build(DECLARATIONS + "".join(statements), optimising=False)).stdout.decode().split()
    assert len(set(printed)) > 20
    runs = Counter()
    for statement, value in zip(statements, printed, strict=True):
        found = {name: str(outcome) for name, outcome in outcomes(DECLARATIONS + statement).items()}
        assert found == dict.fromkeys(found, f"value: {value}"), statement
        runs.update(found.keys())
    assert min(runs[name] for name in MINI_ML) >= 15


@pytest.mark.parametrize("seed", range(12))
def test_a_term_that_diverges_does_so_on_each(seed):
    """By need a loop may fill the heap, so that no state comes back."""
    found = {name: outcome.ending.value for name, outcome in outcomes(diverging(seed), fuel=500).items()}
    assert len(found) >= 14
    for name, ending in found.items():
        assert ending in (("diverges", "out of fuel") if MINI_ML[name].is_lazy else ("diverges",)), name


def test_the_strict_machines_end_alike_on_terms_with_no_type():
    endings = Counter()
    for seed in range(100):
        term = untyped(random.Random(seed), 4, is_pure=True)
        found = list(outcomes(term, 2000, ["l", "k", "natural", "debruijn", "msecd", "msecd-big"]).values())
        assert len({each if each.ending.value == "value" else each.ending for each in found}) == 1, term
        endings[found[0].ending.value] += 1
    assert min(endings["value"], endings["stuck"]) >= 20


def test_k_preserves_types_and_makes_progress(traced):
    terms = [TypedTerms(seed, [INT, BOOL]).term((BOOL, INT) if seed % 4 == 0 else INT, 3) for seed in range(60)]
    terms += [untyped(random.Random(seed), 4, is_pure=True) for seed in range(150)]
    typed = 0
    for position, term in enumerate(terms):
        trace = traced("k", term)
        if "types" in trace.columns or position < 60:
            typed += 1
            type_ = trace.before[1].text
            assert {step.cells[2].rpartition(" ⇒ ")[2] for step in trace.steps} <= {type_, f"({type_})"}, term
            assert trace.outcome.ending.value == "value", term
    assert 80 < typed < len(terms)


def compilers_type(term):
    try:
        signature = show_signatures(check_sources([Source("test.ml", f"let it () = {term}".encode())], StageRunner()))
    except CompileError:
        return None
    return re.sub(r"\s+", " ", signature).removeprefix("val it : unit -> ").strip()


def test_w_agrees_with_the_compiler(explained):
    terms = [f"fun x y f -> {untyped(random.Random(seed), 2 + seed % 3, False, 'xyf')}" for seed in range(400)]
    terms += [TypedTerms(seed, [INT, BOOL, PAIR]).term(((INT, BOOL), PAIR), 3) for seed in range(20)]
    expected = [compilers_type(term) for term in terms]
    assert dict(zip(terms, expected, strict=True)) == {term: explained(term).get("ml_type") for term in terms}
    assert expected.count(None) > 100 and len(set(expected)) > 50
