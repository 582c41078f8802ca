"""Liveness analysis: finds the live locals at each block and wherever the collector may run, and what each loop does.

    LOAD x; CALL f; STORE y        =>    z is live across the call, so the collector must see it
    LOAD y; LOAD z; ADD; RETURN          x is dead by then, and y is not yet set

The analysis goes backwards, and is repeated until the set at the head of each loop stops growing.
"""

from __future__ import annotations

from mlc.middle.stack import ir as s

Variables = dict[s.Variable, None]  # a set whose order is the same on every run


def annotate_liveness(procedure: s.Procedure) -> None:
    loops = _summarise_loops(procedure.blocks)
    changed = True
    while changed:
        changed = False
        for block in reversed(procedure.blocks):
            live = _live_before(block)
            changed |= block in loops and len(live) != len(block.live)
            block.live = tuple(live)


def _live_before(block: s.Block) -> Variables:
    live: Variables = {}
    for successor in s.successors(block):
        live |= dict.fromkeys(successor.live)
    on_exception = set(block.handler.live) if block.handler else set()
    for instruction in reversed(block.instructions):
        if isinstance(instruction, s.Load):
            if not instruction.variable.is_global:
                live[instruction.variable] = None
        elif isinstance(instruction, s.Store):
            if instruction.variable and instruction.variable not in on_exception:
                live.pop(instruction.variable, None)
        elif isinstance(instruction, s.MayCollect) and instruction.live is not None:
            instruction.live = tuple(live)
    if block.exception:
        live.pop(block.exception, None)
    return live


def _summarise_loops(blocks: list[s.Block]) -> set[s.Block]:
    positions = {block: position for position, block in enumerate(blocks)}
    predecessors: dict[s.Block, list[s.Block]] = {block: [] for block in blocks}
    for block in blocks:
        for successor in s.successors(block):
            predecessors[successor].append(block)
    headers = set()
    for header in blocks:
        pending = [each for each in predecessors[header] if positions[each] >= positions[header]]
        if pending:
            inside = {header}
            while pending:
                if (block := pending.pop()) not in inside:
                    inside.add(block)
                    pending += predecessors[block]
            header.loop = _summary(inside)
            headers.add(header)
    return headers


def _summary(blocks: set[s.Block]) -> s.LoopSummary:
    summary = s.LoopSummary()
    for block in blocks:
        for instruction in block.instructions:
            if isinstance(instruction, s.Load):
                summary.read.add(instruction.variable)
            elif isinstance(instruction, s.Store) and instruction.variable:
                summary.assigned.add(instruction.variable)
            elif isinstance(instruction, s.Reserve | s.Force):
                summary.reserves = True
            elif isinstance(instruction, s.Call | s.Operate) and instruction.live is not None:
                summary.calls_collector = True
    return summary
