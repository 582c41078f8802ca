"""Passes the fields of a tuple in place of the tuple, where the function only takes it apart.

Input:     the program, fresh from the census.
Output:    the same, changed in place; the simplifier then removes the tuples.
"""

from __future__ import annotations

from mlc.middle import anf as a
from mlc.middle.anf import Var

_MOST_PARAMETERS = 8


def spread_tuples(main: a.Function) -> bool:
    functions = a.all_functions(main)
    blocks = [block for function in functions for block in a.blocks(function.body)]
    prims = [statement for block in blocks for statement in block.statements if isinstance(statement, a.Prim)]
    made = {prim.target: prim for prim in prims if prim.name == "block"}
    reads: dict[a.Atom, list[a.Prim]] = {}
    for prim in prims:
        if prim.name == "field":
            reads.setdefault(prim.operands[0], []).append(prim)
    before: dict[a.Statement, list[a.Prim]] = {}
    for function in functions[1:]:
        if a.escapes(function):
            continue
        for position, parameter in reversed(list(enumerate(function.parameters))):
            # Reading fields with no test of the tag shows that the type has one shape.
            if not parameter.uses or len(reads.get(parameter, ())) != parameter.uses:
                continue
            sample = next(
                (made[each] for call in function.name.calls if (each := call.arguments[position]) in made), None
            )
            parts = {read.index: a.fresh(read.target) for read in reads[parameter]}
            if sample is None or len(function.parameters) + len(parts) - 1 > _MOST_PARAMETERS:
                continue
            function.parameters[position : position + 1] = parts.values()
            fields = [parts.get(index, 0) for index in range(len(sample.operands))]
            function.body.statements.insert(0, a.Prim(parameter, "block", [*fields], sample.index))
            for call in function.name.calls:
                loads = [a.Prim(Var(part.name), "field", [call.arguments[position]], i) for i, part in parts.items()]
                call.arguments[position : position + 1] = [load.target for load in loads]
                before.setdefault(call, []).extend(loads)
    if before:
        for block in blocks:
            block.statements = [each for old in block.statements for each in (*before.get(old, ()), old)]
    return bool(before)
