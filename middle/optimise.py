"""The optimiser: the order of its passes."""

from __future__ import annotations

from collections.abc import Callable

from mlc.middle import anf as a
from mlc.middle.cells import promote_cells
from mlc.middle.census import take_census
from mlc.middle.kind_flow import propagate_kinds
from mlc.middle.recursion import loop_tail_calls, loop_under_constructors
from mlc.middle.simplify import simplify
from mlc.middle.spread_tuples import spread_tuples

_MOST_ROUNDS = 4


def optimise(main: a.Function, check: Callable[[a.Function], object]) -> a.Function:
    """`check` sees the program after every pass."""

    def tidy(program: a.Function) -> a.Function:
        check(program)
        return take_census(program)

    def reshape(program: a.Function, *passes: Callable[[a.Function], bool]) -> a.Function:
        for each in passes:
            if each(program):
                tidy(program)
        return program

    main = tidy(main)
    size = main.size
    for _ in range(_MOST_ROUNDS):
        # Tuples first, since the parameters of a loop are not spread.
        main, progressed = simplify(reshape(main, spread_tuples, loop_tail_calls), size)
        propagate_kinds(tidy(main))
        if not progressed:
            break
    # Late, when inlining has shown which calls are under nothing but a constructor.
    main, _ = simplify(reshape(main, loop_tail_calls, loop_under_constructors), size, unroll=True)
    propagate_kinds(tidy(main))
    main, _ = simplify(main, size)
    propagate_kinds(tidy(main))
    promote_cells(main)
    return tidy(main)


def keep_stack_small(main: a.Function) -> a.Function:
    """All that -O0 does. The library's list functions rely on it."""
    for each in (loop_tail_calls, loop_under_constructors):
        each(take_census(main))
    return take_census(main)
