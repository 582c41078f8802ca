"""Writes the equations of a case into the types of its expressions, so that lowering can use them.

Under `a = float`, the `cells.(i)` of `cells : a array` then reads an array of floats, and `x < y` compares two floats.
Only expressions get such types. A variable that is bound outside the case keeps its own, which holds on every path.
"""

from __future__ import annotations

from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.equations import Equation
from mlc.frontend.typesystem.refinement import hidden_parts
from mlc.frontend.typesystem.types import Applied, Type, resolve


def write_in_equations(exprs: list[t.Expr], equations: list[Equation]) -> None:
    """An equation such as `a = $0 * $1` is left out: `observe` may know more of `a` than of those."""
    exact = {each.head: each.type for each in equations if not hidden_parts(each.type)}
    copies: dict[Type, Type] = {}

    def rewritten(type_: Type) -> Type:
        part = resolve(type_)
        if isinstance(part, Applied) and part not in copies:
            arguments = list(map(rewritten, part.arguments))
            is_same = arguments == list(map(resolve, part.arguments))
            copy = part if is_same else Applied(part.head, arguments)
            copies[part] = rewritten(exact[part.head]) if part.head in exact else copy
        return copies.get(part, part)

    pending = list(exprs) if exact else []
    while pending:
        expr = pending.pop()
        pending += t.subexpressions(expr)
        if isinstance(expr, t.Variable | t.Apply | t.Primitive):
            expr.type = rewritten(expr.type)
