"""Cuts a long main into a chain of functions, since LLVM's time grows faster than a function's length.

Input:     closed functions, main first.
Output:    the same, with the segments added. What one segment leaves for another is global.
"""

from __future__ import annotations

from mlc.middle import anf as a
from mlc.middle.anf import Block, Var

_LONGEST = 500  # statements and endings


def cut_main(functions: list[a.Function]) -> list[a.Function]:
    segments = [functions[0]]
    _cut(functions[0].body, 0, segments)
    for segment in segments[1:]:
        nodes = a.all_nodes(segment)
        own = {var for node in nodes for var in a.outputs(node)}
        for node in nodes:
            for atom in a.inputs(node):
                if isinstance(atom, Var) and atom not in own:
                    atom.is_global = True
    return [*functions, *segments[1:]]


def _cut(block: Block, length: int, segments: list[a.Function]) -> int:
    """Follows the code that has no label in scope but the return, and gives the length of the segment so far."""
    statements, start = block.statements, 0
    for position, statement in enumerate(statements):
        if length > _LONGEST:
            rest = a.Function(
                Var("main"), [], Block(statements[position:], block.ending), segments[0].result, once=True
            )
            call = a.Call(Var("t"), 0, [], rest)
            block.statements, block.ending = [*statements[start:position], call], a.Jump(rest.result, [call.target])
            segments.append(rest)
            block, start, length = rest.body, position, 0
        if isinstance(statement, a.Join):
            scope = Block(statements[position + 1 :], block.ending)
            return _cut(statement.body, length + sum(len(each.statements) + 1 for each in a.blocks(scope)), segments)
        length += 1
    if isinstance(block.ending, a.Switch):
        for arm in a.arms(block.ending):
            length = _cut(arm, length + 1, segments)
    return length
