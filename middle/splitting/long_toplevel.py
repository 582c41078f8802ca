"""Splits a long top level into a chain of functions, its parts, since LLVM's time grows faster than their length.

    function main()             =>    function main()
      x = call f()                      global x = call f()
      ... 500 statements ...            ... 500 statements ...
      call g(x)                         call part()
                                      function part()
                                        call g(x)

Input:     closed functions, main first.
Output:    the same, with the parts added. What one part leaves for another is global. Where values must
           die on time, the last to read such a variable takes it out, so that it can be collected.
"""

from __future__ import annotations

from mlc.frontend.core.ir import SCALARS, Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Block, Var

_LONGEST = 500  # statements and endings
_MOST_OPTIMISED = 4  # parts


def split_toplevel(functions: list[a.Function], lets_go: bool) -> list[a.Function]:
    parts = [functions[0]]
    _split(functions[0].body, 0, parts)
    for part in parts:
        part.is_vast = len(parts) > _MOST_OPTIMISED
    last_readers: dict[Var, a.Function] = {}
    for part in parts[1:]:
        nodes = a.all_nodes(part)
        own = {var for node in nodes for var in a.outputs(node)}
        for node in nodes:
            for atom in a.inputs(node):
                if isinstance(atom, Var) and atom not in own and not atom.is_global:
                    last_readers[atom] = part
    taken: dict[a.Function, dict[Var, Var]] = {}
    for var, part in last_readers.items():
        var.is_global = True
        if lets_go and (var.kind is Kind.STRING or var.kind not in SCALARS):
            taken.setdefault(part, {})[var] = a.fresh(var)
    for part, copies in taken.items():
        _take_out(part, copies)
    return [*functions, *parts[1:]]


def _take_out(part: a.Function, copies: dict[Var, Var]) -> None:
    for node in a.all_nodes(part):
        a.replace_inputs(node, [copies.get(each, each) if isinstance(each, Var) else each for each in a.inputs(node)])
    entry = [a.Prim(copy, Op.COPY, [var]) for var, copy in copies.items()]
    part.body.statements[:0] = entry + [a.Prim(Var("t", Kind.INT), Op.ASSIGN, [var, 0]) for var in copies]


def _split(block: Block, length: int, parts: list[a.Function]) -> int:
    """Follows the code that has no label in scope but the return, and gives the length of the part so far."""
    statements, start = block.statements, 0
    for position, statement in enumerate(statements):
        if length > _LONGEST:
            rest = a.Function(
                Var("main"), [], Block(statements[position:], block.ending), parts[0].result, is_outlined=True
            )
            call = a.Call(Var("t"), 0, [], rest)
            block.statements, block.ending = [*statements[start:position], call], a.Jump(rest.result, [call.target])
            parts.append(rest)
            block, start, length = rest.body, position, 0
        if isinstance(statement, a.Join):
            scope = Block(statements[position + 1 :], block.ending)
            return _split(statement.body, length + sum(len(each.statements) + 1 for each in a.blocks(scope)), parts)
        length += 1
    if isinstance(block.ending, a.Switch):
        for arm in a.arms(block.ending):
            length = _split(arm, length + 1, parts)
    return length
