"""Selector thunks: finds those that only take a field of something, which the collector can then evaluate.

    let a = delay (force (fst (force p)))    =>    the same, marked as selecting field 0

Once `p` is evaluated, the collector can replace `a` by that field, so `a` does not keep the other fields alive.
"""

from __future__ import annotations

from mlc.frontend.core.primitives import RETYPINGS, Op
from mlc.middle.anf import ir as a

_MOST_FIELDS = 1000  # the field's number must fit in a tag


def selection(thunk: a.Function) -> tuple[a.Atom, int] | None:
    """What it takes a field of, and which."""
    match thunk.body:
        case a.Block(
            [*first, a.Prim(part, Op.FIELD, [whole], index), a.Prim(value, Op.FORCE, [last])], a.Jump(_, [result])
        ) if last is part and result is value:
            match first:
                case []:
                    return whole, index
                case [a.Prim(forced, Op.FORCE, [source])] if forced is whole:
                    return source, index
    return None


def mark_selectors(captured: dict[a.Function, list[a.Var]], functions: list[a.Function]) -> None:
    """Not in a program that can see what has been evaluated, since that would then depend on the collector.
    Nor in one where a value may turn out to be no block."""
    nodes = (node for function in functions for node in a.all_nodes(function))
    if not any(isinstance(node, a.Prim) and node.op in (Op.IS_READY_AT, *RETYPINGS) for node in nodes):
        for function, variables in captured.items():
            found = selection(function) if function.is_thunk else None
            if found and variables == [found[0]] and found[1] < _MOST_FIELDS:
                function.selects = found[1]
