"""Propagation of value kinds: gives a binder the kind that its value has on every path.

    let pair x = (x, x) in    =>    let pair (x : float) = (x, x) in
    (pair 1.5, pair 2.5)            (pair 1.5, pair 2.5)

Input:     the program, with its occurrence counts up to date.
Output:    the same, with fewer unknown kinds; a polymorphic function used at one type is thus specialised to it.

A kind is known in two ways. All the sources of a parameter or a result may share it. Or a cast may be sure to run
once the variable is bound, as when a function that takes a float is inlined just after an array is read.
"""

from __future__ import annotations

from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Effect, Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.casts import either, fits
from mlc.middle.anf.ir import Atom, Var

Kinds = dict[Atom, Kind]


def propagate_kinds(main: a.Function) -> None:
    functions = a.all_functions(main)
    for function in functions:
        _adopt_kinds(function.parameters, _sure_casts(function.body, {}))
    _follow_sources(functions)


def _sure_casts(block: a.Block, at_labels: dict[a.Label, Kinds]) -> Kinds:
    """Those that run on every path from the block's start, before anything that might raise or never return."""
    _read_at_casts(block)
    for join in block.statements:
        if isinstance(join, a.Join):
            at_labels[join.label] = _sure_casts(join.body, at_labels)
            _adopt_kinds(join.label.parameters, at_labels[join.label])
    sure = _sure_at(block.ending, at_labels)
    for statement in reversed(block.statements):
        if isinstance(statement, a.Prim | a.Call) and sure:
            _adopt_kinds([statement.target], sure)
            if isinstance(statement, a.Call) or not statement.op.droppable:
                sure = {}
        if isinstance(statement, a.Prim) and statement.op is Op.CAST:
            sure[statement.operands[0]] = statement.target.kind
    return sure


def _sure_at(ending: a.Ending, at_labels: dict[a.Label, Kinds]) -> Kinds:
    arms = [_sure_casts(arm, at_labels) for arm in a.arms(ending)]
    if isinstance(ending, a.Jump):
        return dict(at_labels.get(ending.label, {}))
    if isinstance(ending, a.Switch):
        return {var: kind for var, kind in arms[0].items() if all(arm.get(var) is kind for arm in arms)}
    if isinstance(ending, a.Loop):
        _adopt_kinds(ending.label.parameters, arms[0])
    return arms[0] if arms else {}


def _read_at_casts(block: a.Block) -> None:
    """In `f a.(i) a.(j)` one read is cast only after the other's bounds check, which it can wait for."""
    waiting: dict[Atom, a.Prim] = {}
    for prim in block.statements:
        if not isinstance(prim, a.Prim) or prim.op.effect is Effect.WRITES:
            waiting.clear()
        elif prim.op is Op.ARRAY_GET and prim.target.uses == 1:
            waiting[prim.target] = prim
        elif prim.op is Op.CAST and (read := waiting.get(prim.operands[0])):
            prim.op, prim.operands = Op.ARRAY_UNSAFE_GET, list(read.operands)
            read.op, read.target = Op.CHECK_INDEX, Var("t", Kind.INT)


def _adopt_kinds(bound: list[Var], sure: Kinds) -> None:
    for var in bound:
        if (kind := sure.pop(var, None)) and fits(kind, var.kind):
            var.kind = kind


def _follow_sources(functions: list[a.Function]) -> None:
    flows = [(source, target) for source, target in _flows(functions) if _is_vague(target)]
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
        kind = either(found[target] or kind, kind) if fits(kind, target.kind) else target.kind
        if kind is not found[target]:
            found[target] = kind
            pending += [(kind, each) for each in targets.get(target, ())]
    for var, known in found.items():
        var.kind, var.is_polymorphic = known or var.kind, var.is_polymorphic or var.eventual is Kind.UNKNOWN


def _is_vague(var: Var) -> bool:
    return var.kind is Kind.UNKNOWN or (var.kind is Kind.POINTER and var.is_polymorphic)


def _flows(functions: list[a.Function]) -> list[tuple[Atom, Var]]:
    flows: list[tuple[Atom, Var]] = []
    for function in functions:
        for call in function.name.calls:
            flows.append((function.result.parameters[0], call.target))
            if not a.escapes(function):
                flows += zip(call.arguments, function.parameters, strict=True)
        for block in a.blocks(function.body):
            if isinstance(block.ending, a.Jump | a.Loop):
                flows += zip(block.ending.arguments, block.ending.label.parameters, strict=True)
    return flows
