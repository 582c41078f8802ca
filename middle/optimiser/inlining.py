"""When to inline. Sizes come from occurrence analysis: about one for each machine operation."""

from __future__ import annotations

from collections import Counter

from mlc.frontend.base.nodes import node
from mlc.frontend.core.ir import Kind
from mlc.middle.anf import ir as a
from mlc.middle.optimiser.fold import shape_of

TINY = 6  # no larger than the call
SMALL = 36  # worth copying into code that runs often
_SMALL_LOOP = 16  # a loop outweighs its call
SPECIALISED = 400  # worth copying for a function argument, which then becomes a direct call
_UNROLLED = 40  # a recursive function that is inlined into itself once
_CROWDED = 1500  # LLVM's time grows faster than a function's size
_DEEPEST = 24
_NESTED_COPIES = 2  # of one function. Without `rec`, a function may still reach itself, as in the Y combinator.


@node
class Caller:
    """The function that is being written."""

    is_copied: bool  # small and called from several places, so what goes in here is multiplied
    repeats: bool  # false in the part of the program that runs once
    size: int = 0


class Budget:
    """Bounds the copying in one round. The size is from before the first, so that growth does not compound."""

    def __init__(self, program_size: int) -> None:
        self._left = 10_000 + 3 * program_size
        self.depth = 0

    def allows_copy(self, function: a.Function, arguments: list[a.Atom], caller: Caller, ancestry: a.Ancestry) -> bool:
        if ancestry.count(function.family) >= _NESTED_COPIES:
            return False
        if _passes_function(arguments):
            limit = SPECIALISED
        elif not caller.repeats or caller.size >= _CROWDED:
            limit = TINY
        elif function.has_loop:
            limit = _SMALL_LOOP
        else:
            limit = 2 * SMALL if _saves_block(function, arguments) else SMALL
        if function.size > limit or self.depth >= _DEEPEST or self._left < 0:
            return False
        self._left -= max(1, function.size - TINY)
        return True


def is_moved_to_its_call(function: a.Function) -> bool:
    """But a loop stays out of a small closure, which is copied along with the function that makes it."""
    if not function.name.uses == len(function.name.calls) == 1:
        return False
    caller = function.caller
    return not (function.has_loop and caller and caller.size <= SMALL and caller.name.uses and not caller.name.calls)


def allows_move(function: a.Function, arguments: list[a.Atom], caller: Caller) -> bool:
    """For a function that has this one call."""
    if function.size <= TINY or _passes_function(arguments):
        return True
    if caller.is_copied:
        return function.size <= SMALL
    return caller.size + function.size < _CROWDED


def is_worth_unrolling(function: a.Function) -> bool:
    """Each copy of a thunk is one more function to compile, and a recursion through it saves no frame."""
    return bool(function.own_calls) and function.size <= _UNROLLED and not function.has_thunk


def merge_ancestries(own: a.Ancestry, of_copy: a.Ancestry) -> a.Ancestry:
    """For a call inside a copy. What the two have in common counts once, and the oldest are forgotten."""
    if not own or not of_copy:
        return (own or of_copy)[-_DEEPEST:]
    return (*of_copy, *(Counter(own) - Counter(of_copy)).elements())[-_DEEPEST:]


def _saves_block(function: a.Function, arguments: list[a.Atom]) -> bool:
    return any(
        isinstance(argument, a.Var) and shape_of(argument) is not None and 0 < parameter.projections == parameter.uses
        for parameter, argument in zip(function.parameters, arguments, strict=True)
    )


def _passes_function(arguments: list[a.Atom]) -> bool:
    def is_function(atom: a.Atom) -> bool:
        return isinstance(atom, a.Var) and atom.kind is Kind.FUNCTION and isinstance(atom.origin, a.Function)

    for argument in arguments:
        if isinstance(argument, a.Var):
            shape = shape_of(argument)
            if is_function(argument) or (shape and any(map(is_function, shape[1]))):
                return True
    return False
