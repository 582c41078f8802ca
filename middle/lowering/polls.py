"""Safepoint polls: has a program look at its nursery's limit wherever it can run long, so that another thread or a
signal can stop it.

    while !going do    =>    while !going do
      incr n                   poll (); incr n
    done                     done

Input:     closed functions.
Output:    the same, changed in place.
Invariant: each turn of a loop, and each trip round a cycle of calls, passes a `poll` or an allocation.
"""

from __future__ import annotations

from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.base.scc import components
from mlc.middle.lowering.call_graph import direct_callees


def takes_signals(functions: list[a.Function]) -> bool:
    """The optimiser has removed the dispatch from a program that only ignores a signal."""
    nodes = (node for function in functions for node in a.all_nodes(function))
    return any(isinstance(node, a.Prim) and node.op is Op.SYS_TAKE_SIGNAL for node in nodes)


def add_polls(functions: list[a.Function], is_threaded: bool) -> None:
    for component in components(direct_callees(functions)):
        cycle = set(component)
        for function in component:
            _add_to(function.body, cycle, is_threaded)


def _poll() -> a.Prim:
    return a.Prim(a.Var("t", Kind.INT), Op.POLL, [])


def _is_innermost_for(loop: a.Loop) -> bool:
    """It is sure to end, and a poll would keep LLVM from vectorising it. So a signal waits for it."""
    nodes = (node for block in a.blocks(loop.body) for node in a.nodes(block))
    return loop.label.name == "for" and not any(isinstance(node, a.Loop | a.Call) for node in nodes)


def _add_to(body: a.Block, cycle: set[a.Function], is_threaded: bool) -> None:
    """As late as may be, so that a base case pays nothing."""
    pending = [(body, False)]
    while pending:
        block, has_looked = pending.pop()
        statements: list[a.Statement] = []
        for statement in block.statements:
            if isinstance(statement, a.Join):
                pending.append((statement.body, has_looked))
            elif isinstance(statement, a.Prim):
                has_looked |= statement.op.allocates and not statement.op.collects
            elif (
                isinstance(statement, a.Call) and not has_looked and (not statement.direct or statement.direct in cycle)
            ):
                statements.append(_poll())
                has_looked = True
            statements.append(statement)
        block.statements = statements
        if isinstance(block.ending, a.Loop) and (is_threaded or not _is_innermost_for(block.ending)):
            block.ending.body.statements.insert(0, _poll())
        pending += [(arm, has_looked) for arm in a.arms(block.ending)]
