"""Casts. A variable's kind holds wherever the variable is in scope, so code that knows more binds a new one.

    let v = Marshal.from_string saved 0 in         v = call from_string(saved, 0)
    if is_number then succ v else ...              when is_number: n: int = cast(v); add(n, 1)

A cast computes nothing, but it is true only behind the tests that lead to it, so no pass moves one upwards.
"""

from __future__ import annotations

from mlc.frontend.core.ir import SCALARS, Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Atom, Var


def fits(kind: Kind, wanted: Kind) -> bool:
    """Whether every value of that kind is also of the wanted one."""
    if wanted is Kind.POINTER:
        return kind is not Kind.UNKNOWN and kind is not Kind.FLOAT
    return kind is wanted or wanted is Kind.UNKNOWN


def either(first: Kind, second: Kind) -> Kind:
    """The narrowest kind that both fit."""
    if first is second:
        return first
    return Kind.POINTER if fits(first, Kind.POINTER) and fits(second, Kind.POINTER) else Kind.UNKNOWN


def cast(atom: Atom, wanted: Kind, statements: list[a.Statement]) -> Atom:
    """The same value, with that kind. A constant of another kind is left, since only code that never runs has one."""
    if type(atom) is not Var or fits(atom.kind, wanted):
        return atom
    statements.append(prim := a.Prim(Var(atom.name, wanted), Op.CAST, [atom]))
    return prim.target


def cast_operands(op: Op, operands: list[Atom], statements: list[a.Statement]) -> list[Atom]:
    """A primitive that takes a number or a string is given nothing else."""
    kinds = op.operands
    if kinds is None:
        return operands
    return [
        cast(atom, kind, statements) if kind in SCALARS else atom for atom, kind in zip(operands, kinds, strict=True)
    ]
