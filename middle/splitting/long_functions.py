"""Function splitting (outlining), since the later passes and LLVM take more than linear time over a long function.

    let f x =                          =>    let f x =
      step 1 x; ...; step 2850 x;              step 1 x; ...; step 2850 x;
      step 2851 x; ...; step 3000 x            let part () = step 2851 x; ...; step 3000 x in part ()

What is left of `f` is split in the same way, until each part is short.

A function's length is that of its longest path, so a wide `match` stays whole, and the call to a part is paid for by
the hundreds of steps before it. Each part is a local function that does the rest of the work.
The top level is split elsewhere (long_toplevel.py), since what it defines must be global.
"""

from __future__ import annotations

from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.free_variables import free_variables
from mlc.middle.anf.ir import Block, Label, Var

_LONGEST_WHOLE = 2000  # statements
_LONGEST_OPTIMISED = 8000  # LLVM then optimises only the parts that have a loop
_LONGEST_PART = 300
_MOST_CAPTURED = 32
_RESULTS = ("return", "join")  # the labels that take one evaluated value, as a function returns

Homes = dict[Var, tuple[Var, int]]  # the block that holds a variable, and the field


def split_long_functions(main: a.Function) -> a.Function:
    """For the program as `normalise` leaves it."""
    for function in a.all_functions(main):
        if (length := _length(function.body)) > _LONGEST_WHOLE:
            parts: list[a.Function] = []
            _split(function.body, function, main.result, parts)
            for part in parts:
                part.is_vast = length > _LONGEST_OPTIMISED
    return main


def _length(block: Block) -> int:
    joined = sum([_length(each.body) for each in block.statements if isinstance(each, a.Join)])
    return len(block.statements) + joined + max([_length(arm) + 1 for arm in a.arms(block.ending)], default=0)


def _split(block: Block, function: a.Function, top_level: Label, parts: list[a.Function]) -> tuple[int, set[Label]]:
    """Works back from the end. Gives the length that is left, and the labels that the block leaves by."""
    ending, statements = block.ending, block.statements
    arms = [_split(arm, function, top_level, parts) for arm in a.arms(ending)]
    length = max([length + 1 for length, _ in arms], default=0)
    exits = {ending.label} if isinstance(ending, a.Jump) else {label for _, labels in arms for label in labels}
    if isinstance(ending, a.Loop):
        exits.discard(ending.label)
    for position in reversed(range(len(statements))):
        length += 1
        if isinstance(join := statements[position], a.Join):
            joined, onward = _split(join.body, function, top_level, parts)
            length += joined
            exits.discard(join.label)
            exits |= onward
        label = next(iter(exits), function.result)
        if length > _LONGEST_PART and len(exits) <= 1 and label.name in _RESULTS and label is not top_level:
            parts.append(_outline(block, position, label, function.name.name))
            length, exits = 2, {label}
    return length, exits


def _outline(block: Block, start: int, label: Label, name: str) -> a.Function:
    part = a.Function(Var(name, Kind.FUNCTION), [], Block(block.statements[start:], block.ending), is_outlined=True)
    for each in a.blocks(part.body):
        if isinstance(each.ending, a.Jump) and each.ending.label is label:
            each.ending.label = part.result
    call = a.Call(Var("t"), part.name, [])
    block.statements[start:], block.ending = [a.Functions([part]), call], a.Jump(label, [call.target])
    return part


def pack_captures(main: a.Function) -> bool:
    """Where many variables reach the later parts, they go in one block, so that no part copies them for the next."""
    if not any(function.is_outlined for function in a.all_functions(main)):
        return False
    _pack(main, {}, free_variables(main))
    return True


def _pack(function: a.Function, homes: Homes, free: dict[a.Function, dict[Var, None]]) -> None:
    for block in a.blocks(function.body):
        statements: list[a.Statement] = []
        for node in a.nodes(block):
            if homes:
                a.replace_inputs(node, [_fetched(atom, homes, statements) for atom in a.inputs(node)])
            for inner in node.functions if isinstance(node, a.Functions) else ():
                packed: list[Var] = []
                if inner.is_outlined and len(free[inner]) > _MOST_CAPTURED:
                    packed = [var for var in free[inner] if var not in homes and not _is_known_function(var)]
                if packed:
                    statements.append(pack := a.Prim(Var("captured", Kind.POINTER), Op.BLOCK, [*packed]))
                    homes.update({var: (pack.target, index) for index, var in enumerate(packed)})
                _pack(inner, homes, free)
                for var in packed:
                    del homes[var]
            if isinstance(node, a.Statement):
                statements.append(node)
        block.statements = statements


def _is_known_function(var: Var) -> bool:
    return var.kind is Kind.FUNCTION and bool(var.calls)


def _fetched(atom: a.Atom, homes: Homes, statements: list[a.Statement]) -> a.Atom:
    if not isinstance(atom, Var) or atom not in homes:
        return atom
    pack, index = homes[atom]
    statements.append(read := a.Prim(a.fresh(atom), Op.FIELD, [pack], index))
    return read.target
