"""Moves a method out of the code that makes its object, and into the code that fills the table.

    class c x = object method m y = x + y end       fun self y -> let x = self.(first_slot + 0) in x + y

A table is shared by all the objects of its class, so its methods cannot close over variables that differ from object to
object. Those are *captured*: each object keeps them in slots, and the method begins by reading them.
"""

from __future__ import annotations

from collections.abc import Iterator

from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op


def _variables(code: c.Expr, depth: int) -> Iterator[tuple[c.Var, int]]:
    """Each once, with the depth at which it stands."""
    seen: set[c.Var] = set()
    pending = [(code, depth)]
    while pending:
        part, depth = pending.pop()
        if isinstance(part, c.Var) and part not in seen:
            seen.add(part)
            yield part, depth
        pending += [(child, depth + bound) for child, bound in c.children(part)]


def free_levels(code: c.Expr, depth: int) -> set[int]:
    return {level for variable, inner in _variables(code, depth) if (level := inner - 1 - variable.index) < depth}


def captured_slot(first_slot: c.Expr, position: int) -> c.Expr:
    return c.Prim(Op.ADD, [first_slot, c.Const(position)], Kind.INT)


def move_method(method: c.Lambda, depth: int, first_slot: int, captured: dict[int, c.Binder]) -> None:
    """From that depth to just after `first_slot`. That and the keys of `captured` are levels."""
    used = free_levels(method, depth)
    reads = [(position, level, binder) for position, (level, binder) in enumerate(captured.items()) if level in used]
    own = first_slot + 1  # the level of self, from now on
    first_read = own + len(method.parameters)
    levels = {level: first_read + number for number, (_, level, _) in enumerate(reads)}
    levels |= {depth + number: own + number for number in range(len(method.parameters))}
    inside = depth + len(method.parameters)
    for variable, inner in list(_variables(method.body, inside)):
        if (level := inner - 1 - variable.index) < inside:
            variable.index = first_read + len(reads) + (inner - inside) - 1 - levels.get(level, level)
    for here, (position, _, binder) in reversed(list(enumerate(reads, first_read))):
        slot = captured_slot(c.Var(here - 1 - first_slot), position)
        read = c.Prim(Op.FIELD_AT, [c.Var(here - 1 - own), slot], Kind.UNKNOWN if binder.is_delayed else binder.kind)
        method.body = c.Let(binder, read, method.body)
