"""Takes back what the optimiser would assume of types and of immutable data, in a program that uses `Obj` against them.

    let none : float = Obj.magic 0 in    =>    none = magic(0)              (it no longer has the kind float)
    if empty then keep none                    when empty: keep(none)
    else sqrt none                             otherwise: x: float = cast(none); sqrt(x)

After `Obj.magic`, a variable of type `float` may hold a dummy that must not be unboxed, and one of type `int` may hold
a pointer that the collector must see. So binders keep only whether their type is `float`. Kind propagation then finds
most kinds again, from how each value is made and from what is sure to be done with it.

After `Obj.set_field`, any field may change. So each is read where the program reads it, and constants are built in the
heap, where the collector looks at their fields.

Input:     the program, straight from Core.
Output:    the same, changed in place. A program that uses neither is left as it is.
"""

from __future__ import annotations

from mlc.frontend.core import ir as core
from mlc.frontend.core.ir import SCALARS, Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.casts import cast_operands
from mlc.middle.anf.ir import Atom, Var
from mlc.middle.optimiser.fold import specialise

_MUTABLE_READS = {Op.FIELD: Op.MUTABLE_FIELD, Op.PAYLOAD_FIELD: Op.MUTABLE_FIELD, Op.FLAT_FIELD: Op.MUTABLE_FLAT_FIELD}


def distrust(main: a.Function, is_lazy: bool) -> bool:
    """Tells whether immutable blocks may be changed, in which case none must be made into static data."""
    functions = a.all_functions(main)
    blocks = [block for function in functions for block in a.blocks(function.body)]
    prims: dict[Atom, a.Prim] = {
        each.target: each for block in blocks for each in block.statements if isinstance(each, a.Prim)
    }
    if _find_magic(prims):
        _forget_kinds(functions, blocks)
    if not any(prim.op is Op.PATCH_FIELD for prim in prims.values()):
        return False
    for prim in () if is_lazy else prims.values():  # a mutable field is taken to hold no thunk
        prim.op = _MUTABLE_READS.get(prim.op, prim.op)
    _build_constants(main, blocks)
    return True


def _find_magic(prims: dict[Atom, a.Prim]) -> bool:
    """`Obj.obj (Obj.repr x)` is magic too. A block that is given another type may be given a mutable one."""
    has_magic = False
    for prim in prims.values():
        if prim.op is Op.RETYPE or prim.op is Op.MAGIC:
            source = prims.get(prim.operands[0]) if isinstance(prim.operands[0], Var) else None
            if source and source.op is Op.RETYPE:
                prim.op = Op.MAGIC
            elif source and source.op is Op.BLOCK and prim.op is Op.MAGIC:
                source.op = Op.MUTABLE_BLOCK
            has_magic |= prim.op is Op.MAGIC
    return has_magic


def _forget_kinds(functions: list[a.Function], blocks: list[a.Block]) -> None:
    bound = [parameter for function in functions for parameter in function.parameters]
    for block in blocks:
        for node in a.nodes(block):
            if isinstance(node, a.Prim):
                _compare_as_words(node)
                bound += [] if node.op is Op.CAST or node.op.result in SCALARS else [node.target]
            elif isinstance(node, a.Functions):
                bound += [each.name for each in node.functions if each.is_thunk]
            else:
                bound += a.outputs(node)
    for var in bound:
        var.is_evaluated, var.is_polymorphic = a.is_evaluated(var), True
        var.kind, var.eventual = _vague(var.kind), _vague(var.eventual)
    for block in blocks:
        statements: list[a.Statement] = []
        for statement in block.statements:
            if isinstance(statement, a.Prim):
                statement.operands = cast_operands(statement.op, statement.operands, statements)
            statements.append(statement)
        block.statements = statements


def _compare_as_words(prim: a.Prim) -> None:
    """That is safe whatever the operands really are, so it is chosen while their types are known."""
    op = specialise(prim.op, prim.operands)
    if op.compares and op.compares[0] is Kind.INT:
        prim.op = op


def _vague(kind: Kind) -> Kind:
    return Kind.UNKNOWN if kind is Kind.FLOAT or kind is Kind.UNKNOWN else Kind.POINTER


def _build_constants(main: a.Function, blocks: list[a.Block]) -> None:
    """Each is built once, as the program starts."""
    built: dict[int, Var] = {}
    statements: list[a.Statement] = []
    originals: list[core.Block] = []  # so that no `id` is reused

    def in_heap(atom: Atom) -> Atom:
        if not isinstance(atom, core.Block) or not atom.fields or atom.tag == core.EXCEPTION_TAG:
            return atom
        if id(atom) not in built:
            originals.append(atom)
            fields = [in_heap(field) for field in atom.fields]
            built[id(atom)] = Var("constant", Kind.POINTER)
            statements.append(a.Prim(built[id(atom)], Op.BLOCK, fields, atom.tag))
        return built[id(atom)]

    for block in blocks:
        for node in a.nodes(block):
            if not (isinstance(node, a.Prim) and node.op is Op.ARRAY_SUB):  # which only copies a literal
                a.replace_inputs(node, [in_heap(atom) for atom in a.inputs(node)])
    main.body.statements[:0] = statements
