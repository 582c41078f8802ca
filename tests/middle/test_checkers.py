"""The checker of each form runs after every pass that writes that form."""

import inspect
from itertools import pairwise

import pytest

from mlc.base.stages import StageRunner
from mlc.compiler import middle_end
from mlc.compiler.to_core import compile_to_core
from mlc.frontend.base.source import Source
from mlc.frontend.inference.context import Options
from mlc.middle.lowering import to_stack_code
from mlc.middle.optimiser import optimise

PROGRAM = b"""let rec upto (a, b) = if a > b then [] else a :: upto (a + 1, b)
let () = print_int (List.fold_left ( + ) 0 (upto (1, Array.length Sys.argv)))"""

ANNOTATING = {"analyse_occurrences", "propagate_kinds"}
NOT_PASSES = {"optimise", "keep_stack_small", "check_functions", "check_procedures"}


def passes_in(module):
    imported = {name: each for name, each in vars(module).items() if inspect.isfunction(each)}
    return [
        name
        for name, each in imported.items()
        if each.__module__.startswith("mlc.middle.") and name not in ANNOTATING | NOT_PASSES
        if not name.startswith("format_")
    ]


@pytest.mark.parametrize("lazy", [False, True], ids=["strict", "lazy"])
@pytest.mark.parametrize("optimising", [True, False], ids=["optimised", "O0"])
def test_no_pass_goes_unchecked(optimising, lazy, monkeypatch):
    events = []

    class Recording(StageRunner):
        def __call__(self, stage, form, result):
            events.extend([form.check.__name__] if form.check else [])
            return super().__call__(stage, form, result)

    def record(module, name):
        original = getattr(module, name)

        def recorded(*arguments, **options):
            result = original(*arguments, **options)
            events.extend([name] * (result is not False))  # which says that nothing changed
            return result

        monkeypatch.setattr(module, name, recorded)

    for module in (middle_end, optimise):
        for name in passes_in(module):
            record(module, name)
    record(to_stack_code, "choose_representations")
    run = Recording(check=True)
    middle_end.compile_to_stack_code(compile_to_core([Source("test.ml", PROGRAM)], run, Options(lazy)), optimising, run)
    assert events[:2] == ["check_core", "normalise"]
    assert events[-2:] == ["to_stack_code", "check_procedures"]
    assert ("simplify" in events) == optimising
    following = {after for before, after in pairwise(events[:-1]) if not before.startswith("check_")}
    assert following == {"check_functions"}
