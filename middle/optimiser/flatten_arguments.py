"""Argument flattening (arity raising): passes the fields of a tuple to a function or loop that only takes it apart.

    let f p =             =>    let f a b =
      fst p + snd p in            let p = (a, b) in fst p + snd p in
    f (1, 2)                    let q = (1, 2) in f (fst q) (snd q)

The simplifier then leaves `let f a b = a + b in f 1 2`.

Input:     the program, with its occurrence counts up to date.
Output:    the same, changed in place.
"""

from __future__ import annotations

from collections.abc import Sequence

from mlc.frontend.core.ir import FLAT_TAG, Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Var
from mlc.middle.optimiser.fold import shape_of

_MOST_PARAMETERS = 8

Site = a.Call | a.Jump | a.Loop


def flatten_arguments(main: a.Function) -> bool:
    functions = a.all_functions(main)
    blocks = [block for function in functions for block in a.blocks(function.body)]
    prims = [statement for block in blocks for statement in block.statements if isinstance(statement, a.Prim)]
    made = {prim.target: prim for prim in prims if prim.op is Op.BLOCK}
    reads: dict[a.Atom, list[a.Prim]] = {}
    for prim in prims:
        if prim.op is Op.FIELD:
            reads.setdefault(prim.operands[0], []).append(prim)
    before: dict[a.Statement | a.Ending, list[a.Prim]] = {}
    for parameters, body, sites in _receivers(functions, blocks):
        for position, parameter in reversed(list(enumerate(parameters))):
            if not parameter.uses or len(reads.get(parameter, ())) != parameter.uses:
                continue
            if not _has_fields(parameter, reads[parameter], [site.arguments[position] for site in sites]):
                continue
            sample = next((made[each] for site in sites if (each := site.arguments[position]) in made), None)
            parts = {read.index: Var(read.target.name) for read in reads[parameter]}  # a read's kind is a use's
            if sample is None or len(parameters) + len(parts) - 1 > _MOST_PARAMETERS:
                continue
            parameters[position : position + 1] = parts.values()
            fields = [parts.get(index, 0) for index in range(len(sample.operands))]
            body.statements.insert(0, a.Prim(parameter, Op.BLOCK, [*fields], sample.index))
            for site in sites:
                loads = [a.Prim(Var(part.name), Op.FIELD, [site.arguments[position]], i) for i, part in parts.items()]
                site.arguments[position : position + 1] = [load.target for load in loads]
                before.setdefault(site, []).extend(loads)
    if before:
        for block in blocks:
            block.statements = [each for old in block.statements for each in (*before.get(old, ()), old)]
            block.statements += before.get(block.ending, ())
    return bool(before)


def _has_fields(parameter: Var, reads: list[a.Prim], arguments: list[a.Atom]) -> bool:
    """Whether every argument has them. With one type, reading them with no test of the tag shows that it does."""
    if parameter.kind is Kind.POINTER and not parameter.is_polymorphic:
        return True
    last = max(read.index for read in reads)
    shapes = map(shape_of, arguments)
    return all(shape and shape[0] != FLAT_TAG and last < len(shape[1]) for shape in shapes)


def _receivers(functions: list[a.Function], blocks: list[a.Block]) -> list[tuple[list[Var], a.Block, Sequence[Site]]]:
    """The parameters, the body, and all that passes them."""
    jumps: dict[a.Label, list[Site]] = {}
    for block in blocks:
        if isinstance(block.ending, a.Jump | a.Loop):
            jumps.setdefault(block.ending.label, []).append(block.ending)
    loops = [block.ending for block in blocks if isinstance(block.ending, a.Loop)]
    return [
        *((each.parameters, each.body, each.name.calls) for each in functions[1:] if not a.escapes(each)),
        *((each.label.parameters, each.body, jumps[each.label]) for each in loops),
    ]
