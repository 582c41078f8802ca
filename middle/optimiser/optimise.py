"""The optimiser: the order of its passes."""

from __future__ import annotations

from collections.abc import Callable

from mlc.middle.anf import ir as a
from mlc.middle.anf.occurrences import analyse_occurrences
from mlc.middle.lazy.cheap_eagerness import evaluate_cheap, try_cheap
from mlc.middle.lazy.points_to import PointsTo
from mlc.middle.lazy.sinking import sink_allocations
from mlc.middle.lazy.strictness import evaluate_demanded
from mlc.middle.optimiser.flatten_arguments import flatten_arguments
from mlc.middle.optimiser.kind_propagation import propagate_kinds
from mlc.middle.optimiser.partial_inlining import inline_small_cases
from mlc.middle.optimiser.scalar_replacement import replace_scalars
from mlc.middle.optimiser.simplify import simplify
from mlc.middle.optimiser.tail_recursion import loop_tail_calls, loop_under_constructors
from mlc.middle.splitting.long_functions import pack_captures

_MOST_ROUNDS = 4
_MOST_LAZY_ROUNDS = 6


def optimise(main: a.Function, check: Callable[[a.Function], object], is_lazy: bool, makes_static: bool) -> a.Function:
    """`check` sees the program after every pass that changes more than its annotations."""

    def tidy(program: a.Function) -> a.Function:
        check(program)
        return analyse_occurrences(program)

    def reshape(program: a.Function, *passes: Callable[[a.Function], bool]) -> a.Function:
        for each in passes:
            if each(program):
                tidy(program)
        return program

    def remove_thunks(program: a.Function) -> bool:
        sink_allocations(program)
        check(program)
        points_to = PointsTo(program)
        removed = evaluate_demanded(program, points_to)
        removed |= evaluate_cheap(tidy(program), points_to)
        check(program)
        removed |= try_cheap(program, points_to, may_test=False)
        tidy(program)
        return removed

    size = analyse_occurrences(main).size
    for _ in range(_MOST_LAZY_ROUNDS if is_lazy else _MOST_ROUNDS):
        main, progressed = simplify(reshape(main, flatten_arguments, loop_tail_calls), size, makes_static)
        propagate_kinds(tidy(main))
        progressed |= is_lazy and remove_thunks(main)
        if not progressed:
            break
    # Late, when inlining has shown which calls are under nothing but a constructor.
    main, _ = simplify(reshape(main, loop_tail_calls, loop_under_constructors), size, makes_static, unroll=True)
    propagate_kinds(tidy(main))
    if is_lazy:
        remove_thunks(main)
    main, _ = simplify(reshape(main, inline_small_cases), size, makes_static)
    propagate_kinds(tidy(main))
    if is_lazy:  # last, since its tests hide what is a thunk
        sink_allocations(main)
        check(main)
        try_cheap(main, PointsTo(main), may_test=True)
        tidy(main)
    replace_scalars(reshape(main, pack_captures), makes_static)
    return tidy(main)


def keep_stack_small(main: a.Function, check: Callable[[a.Function], object]) -> a.Function:
    """All that -O0 does. The library's list functions rely on it."""
    for each in (loop_tail_calls, loop_under_constructors, pack_captures):
        each(analyse_occurrences(main))
        check(main)
    return analyse_occurrences(main)
