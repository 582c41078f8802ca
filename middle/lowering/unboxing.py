"""Unboxing: chooses which numbers are unboxed, and the primitives that fit each array and field.

    x: float = field/0(p)      =>    x = field/0(p); u = unbox(x)
    t: float = fadd(x, 1.0)          t = fadd(u, 1.0)
    r = block/0(t)                   b = box(t); r = block/0(b)

    y: float = array_get(a, i)    =>    check_index(a, i); y = float_array_get(a, i)

Input:     closed functions.
Output:    the same, changed in place, with `unboxed` set, and `box` and `unbox` where a number changes form.
Invariant: a tail call within a tail group needs no conversion of its result.

A float or an int64 is unboxed where it is computed, and in parameters and results. One that is read from a field
stays in its box, so that storing it again allocates nothing.
"""

from __future__ import annotations

from mlc.frontend.core import ir as core
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import ARRAY_READS, ARRAY_WRITES, Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Atom, Var
from mlc.middle.lowering.call_graph import TailGroup

# The tag of each box, and the primitives that make and open it
_BOXES = {
    Kind.FLOAT: (core.FLOAT_TAG, Op.BOX, Op.UNBOX),
    Kind.INT64: (core.INT64_TAG, Op.BOX_INT64, Op.UNBOX_INT64),
    Kind.NATIVEINT: (core.INT64_TAG, Op.BOX_NATIVEINT, Op.UNBOX_NATIVEINT),
}
# By the kind of the element. Any other kind is a word that may be a pointer.
_ARRAY_GETS = {Kind.FLOAT: Op.FLOAT_ARRAY_GET, Kind.UNKNOWN: Op.ANY_ARRAY_GET}
_ARRAY_SETS = {Kind.FLOAT: Op.FLOAT_ARRAY_SET, Kind.UNKNOWN: Op.ANY_ARRAY_SET, Kind.INT: Op.INT_ARRAY_SET}
_MIXED = {Op.FLOAT_ARRAY_GET: Op.MIXED_ARRAY_GET, Op.FLOAT_ARRAY_SET: Op.MIXED_ARRAY_SET}
_WITHOUT_BARRIER = {Op.SET_FIELD: Op.SET_INT_FIELD, Op.SET_FIELD_AT: Op.SET_INT_FIELD_AT}
_HASHES = {Kind.INT: Op.HASH_INT, Kind.STRING: Op.HASH_STRING}


def choose_representations(functions: list[a.Function], groups: dict[a.Function, TailGroup]) -> None:
    for group in set(groups.values()):
        results = [member.result.parameters[0] for member in group.members]
        is_uniform = not group.generic and all(result.kind is results[0].kind for result in results)
        for result in results:
            result.unboxed = _bare(result.kind) if is_uniform else None
    blocks = [block for function in functions for block in a.blocks(function.body)]
    for function in functions:
        if not function.generic:
            _unbox_numbers(function.parameters)
    has_magic = any(isinstance(each, a.Prim) and each.op is Op.MAGIC for block in blocks for each in block.statements)
    for block in blocks:
        block.statements = [part for statement in block.statements for part in _select(statement, has_magic)]
        for node in a.nodes(block):
            if isinstance(node, a.Prim) and node.op is not Op.COPY:
                node.target.unboxed = _bare(node.op.result)
            elif isinstance(node, a.Call):
                node.target.unboxed = node.direct.result.parameters[0].unboxed if node.direct else None
            else:
                _unbox_numbers(a.outputs(node))
    for block in blocks:
        _convert_operands(block)


def _bare(kind: Kind) -> Kind | None:
    return kind if kind in _BOXES else None


def _unbox_numbers(variables: list[Var]) -> None:
    for var in variables:
        var.unboxed = _bare(var.kind)


def _select(prim: a.Statement, has_magic: bool) -> list[a.Statement]:
    """With `Obj.magic`, the first element of an array of floats may have been a dummy, so that it holds boxes."""
    if not isinstance(prim, a.Prim):
        return [prim]
    checks: list[a.Statement] = []
    if prim.op in (Op.ARRAY_GET, Op.ARRAY_SET):
        checks.append(a.Prim(Var("t", Kind.INT), Op.CHECK_INDEX, prim.operands[:2]))
    if prim.op in ARRAY_READS:
        prim.op = _ARRAY_GETS.get(prim.target.kind, Op.WORD_ARRAY_GET)
    elif prim.op in ARRAY_WRITES:
        prim.op = _ARRAY_SETS.get(a.kind_of(prim.operands[2]), Op.WORD_ARRAY_SET)
    elif prim.op in _WITHOUT_BARRIER and a.kind_of(prim.operands[-1]) is Kind.INT:
        prim.op = _WITHOUT_BARRIER[prim.op]
    elif prim.op is Op.HASH and (kind := a.kind_of(prim.operands[3])) in _HASHES:
        if isinstance(meaningful := prim.operands[0], int) and meaningful > 0:
            prim.op, prim.operands = _HASHES[kind], prim.operands[2:]
    elif prim.op is Op.ARRAY:
        kinds = {a.kind_of(each) for each in prim.operands}
        if a.kind_of(prim.operands[0]) is Kind.UNKNOWN if has_magic else kinds == {Kind.UNKNOWN}:
            boxed = a.Prim(Var("t", Kind.POINTER), Op.WORD_ARRAY, prim.operands)
            return [boxed, a.Prim(prim.target, Op.ARRAY_FLATTEN, [boxed.target])]
        prim.op = Op.FLOAT_ARRAY if kinds <= {Kind.FLOAT, Kind.UNKNOWN} else Op.WORD_ARRAY
    if has_magic:
        prim.op = _MIXED.get(prim.op, prim.op)
    return [*checks, prim]


def _wants_unboxed(prim: a.Prim) -> list[Kind | None]:
    if prim.op in (Op.COPY, Op.ASSIGN):
        variable = prim.target if prim.op is Op.COPY else prim.operands[0]
        return [variable.unboxed if isinstance(variable, Var) else None] * len(prim.operands)
    kinds = prim.op.operands
    if kinds is None:
        return [Kind.FLOAT if prim.op is Op.FLOAT_ARRAY or prim.index == core.FLAT_TAG else None] * len(prim.operands)
    return [_bare(kind) for kind in kinds]


def _convert_operands(block: a.Block) -> None:
    out: list[a.Statement] = []

    def convert(atom: Atom, unboxed: Kind | None) -> Atom:
        if not isinstance(atom, Var):
            if unboxed and a.kind_of(atom) is not unboxed:  # only code that can never run does this
                return 0.0 if unboxed is Kind.FLOAT else core.Int64(0) if unboxed is Kind.INT64 else core.Nativeint(0)
            if isinstance(atom, float | core.Int64) and not unboxed:
                return core.Block(_BOXES[a.kind_of(atom)][0], [atom])
            return atom
        if atom.unboxed is not unboxed and atom.unboxed:
            out.append(box := a.Prim(Var("t", atom.unboxed), _BOXES[atom.unboxed][1], [atom]))
            atom = box.target
        if atom.unboxed is not unboxed and unboxed:
            out.append(opened := a.Prim(Var("t", unboxed, unboxed=unboxed), _BOXES[unboxed][2], [atom]))
            atom = opened.target
        return atom

    def pass_to(parameters: list[Var], atoms: list[Atom]) -> list[Atom]:
        return [convert(atom, parameter.unboxed) for atom, parameter in zip(atoms, parameters, strict=True)]

    for node in a.nodes(block):
        if isinstance(node, a.Prim):
            node.operands = [convert(*each) for each in zip(node.operands, _wants_unboxed(node), strict=True)]
        elif isinstance(node, a.Call) and node.direct:
            node.arguments = pass_to(node.direct.parameters, node.arguments)
        elif isinstance(node, a.Jump | a.Loop):
            node.arguments = pass_to(node.label.parameters, node.arguments)
        else:  # code that never runs may even call, test or raise a float
            a.replace_inputs(node, [convert(atom, None) for atom in a.inputs(node)])
        if isinstance(node, a.Statement):
            out.append(node)
    block.statements = out
