"""Scalar replacement: turns references and mutable records that never escape into variables, to live in registers.

    s = mutable_block/0(0)     =>    s = copy(0)
    t1 = mutable_field/0(s)          t1 = copy(s)
    t2 = add(t1, i)                  t2 = add(t1, i)
    set_field/0(s, t2)               assign(s, t2)

Input:     the simplified program.
Output:    the same, changed in place, with `copy` and `assign`; it must not be simplified again.
Invariant: a variable that is assigned is used in one function only, unless it is made by code that runs once.
"""

from __future__ import annotations

from mlc.frontend.core.ir import BOXED_NUMBERS, FLAT_TAG, Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.casts import either
from mlc.middle.anf.ir import Var

_READS = (Op.FIELD, Op.MUTABLE_FIELD, Op.FLAT_FIELD, Op.MUTABLE_FLAT_FIELD)
_WRITES = (Op.SET_FIELD, Op.SET_FLAT_FIELD)


def replace_scalars(main: a.Function, makes_static: bool) -> None:
    """A variable that several functions use is global, and so what it holds never dies."""
    once = set(a.blocks(main.body, a.Loop)) if makes_static else set()
    owners: dict[a.Atom, a.Function | None] = {}
    accesses: dict[a.Atom, list[a.Prim]] = {}
    made: list[tuple[a.Block, a.Prim]] = []
    for function in a.all_functions(main):
        for block in a.blocks(function.body):
            for prim in block.statements:
                if not isinstance(prim, a.Prim):
                    continue
                if prim.op is Op.MUTABLE_BLOCK:
                    owners[prim.target] = None if block in once else function
                    made.append((block, prim))
                elif prim.op in (*_READS, *_WRITES) and owners.get(prim.operands[0], main) in (None, function):
                    accesses.setdefault(prim.operands[0], []).append(prim)
    variables: dict[a.Statement, list[Var]] = {}
    for _, prim in made:
        if len(accesses.get(prim.target, ())) == prim.target.uses:
            variables[prim] = _replace(prim, accesses.get(prim.target, []))
    for block in {block: None for block, prim in made if prim in variables}:
        statements: list[a.Statement] = []
        for statement in block.statements:
            if isinstance(statement, a.Prim) and statement in variables:
                statements += [
                    a.Prim(variable, Op.COPY, [each])
                    for variable, each in zip(variables[statement], statement.operands, strict=True)
                ]
            else:
                statements.append(statement)
        block.statements = statements


def _replace(record: a.Prim, accesses: list[a.Prim]) -> list[Var]:
    """A variable's kind covers all that is written to it. One that starts as a boxed number holds nothing else."""
    kinds = [Kind.FLOAT if record.index == FLAT_TAG else a.kind_of(each) for each in record.operands]
    for access in accesses:
        if access.op in _WRITES and kinds[access.index] not in BOXED_NUMBERS:
            kinds[access.index] = either(kinds[access.index], a.kind_of(access.operands[1]))
    variables = [Var(record.target.name, kind) for kind in kinds]
    for access in accesses:
        variable = variables[access.index]
        if access.op in _WRITES:
            access.op, access.operands = Op.ASSIGN, [variable, access.operands[1]]
        else:
            access.op, access.operands = Op.COPY, [variable]
    return variables
