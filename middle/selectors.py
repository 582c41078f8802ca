"""Finds the thunks that only take a field of something, which the collector can then evaluate."""

from __future__ import annotations

from mlc.middle import anf as a

_MOST_FIELDS = 1000  # the field's number must fit in a tag


def mark_selectors(captured: dict[a.Function, list[a.Var]], functions: list[a.Function]) -> None:
    """Not in a program that can see what has been evaluated, since that would then depend on the collector."""
    found: dict[a.Function, int] = {}
    for function, variables in captured.items():
        match function.body.statements, function.body.ending:
            case (
                [
                    a.Prim(whole, "force", [source]),
                    a.Prim(part, "field", [read], index),
                    a.Prim(value, "force", [last]),
                ],
                a.Jump(_, [result]),
            ) if function.is_thunk and variables == [source] and (read, last, result) == (whole, part, value):
                found[function] = index
    nodes = (node for function in functions for node in a.all_nodes(function))
    if found and not any(isinstance(node, a.Prim) and node.name == "is_ready_at" for node in nodes):
        for function, index in found.items():
            function.selects = index if index < _MOST_FIELDS else None
