"""Gives a parameter or result of unknown kind the kind that all its sources share.

Input:     the program, fresh from the census.
Output:    the same, with fewer unknown kinds; a polymorphic function used at one type is thus specialised to it.
"""

from __future__ import annotations

from mlc.frontend.core import Kind
from mlc.middle import anf as a
from mlc.middle.anf import Atom, Var


def propagate_kinds(main: a.Function) -> None:
    flows = [(source, target) for source, target in _flows(main) if target.kind is Kind.UNKNOWN]
    found: dict[Var, Kind | None] = {target: None for _, target in flows}  # None: no source has been seen yet
    targets: dict[Var, list[Var]] = {}
    pending: list[tuple[Kind, Var]] = []
    for source, target in flows:
        if isinstance(source, Var) and source in found:
            targets.setdefault(source, []).append(target)
        else:
            pending.append((a.kind_of(source), target))
    while pending:
        kind, target = pending.pop()
        kind = _either(found[target] or kind, kind)
        if kind is not found[target]:
            found[target] = kind
            pending += [(kind, each) for each in targets.get(target, ())]
    for var, known in found.items():
        var.kind = known or Kind.UNKNOWN


def _either(first: Kind, second: Kind) -> Kind:
    if first is second:
        return first
    return Kind.UNKNOWN if {first, second} & {Kind.FLOAT, Kind.UNKNOWN} else Kind.POINTER


def _flows(main: a.Function) -> list[tuple[Atom, Var]]:
    flows: list[tuple[Atom, Var]] = []
    for function in a.all_functions(main):
        for call in function.name.calls:
            flows.append((function.result.parameters[0], call.target))
            if not a.escapes(function):
                flows += zip(call.arguments, function.parameters, strict=True)
        for block in a.blocks(function.body):
            if isinstance(block.ending, a.Jump | a.Loop):
                flows += zip(block.ending.arguments, block.ending.label.parameters, strict=True)
    return flows
