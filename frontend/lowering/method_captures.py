"""Moves a method out of the code that makes its object, and into the code that fills the table.

    class c x = object method m y = x + y end       fun self y -> let x = self.(first_slot + 0) in x + y

A table is shared by all the objects of its class, so its methods cannot close over variables that differ from object to
object. Those are *captured*: each object keeps them in slots, and the method begins by reading them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.frontend.lowering.defunctorise import Frame
from mlc.frontend.lowering.value_kinds import kind_of
from mlc.frontend.typesystem import object_tree as o
from mlc.frontend.typesystem import typed_tree as t

if TYPE_CHECKING:
    from mlc.frontend.lowering.expressions import Lowering

Slot = Callable[[int, int], c.Expr]  # of the captured variable at a position, as seen from a depth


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


def all_parts(expr: t.Expr) -> Iterator[t.Expr]:
    pending = [expr]
    while pending:
        yield (part := pending.pop())
        pending += t.subexpressions(part)


class Captures:
    """Lowers the methods of one `object ... end` where they are written. They may close over the `visible` levels."""

    def __init__(self, lowering: Lowering, frame: Frame, methods: o.Methods, visible: range, depth: int) -> None:
        self._depth = depth
        self._object = partial(lowering.expr, t.use(methods.object), depth)
        codes = [lowering.expr(each, depth) for each in methods.definitions.values()]
        self._functions = {each: free_levels(each, depth) for each in codes if isinstance(each, c.Lambda)}  # as all are
        levels = sorted({level for used in self._functions.values() for level in used if level not in visible})
        self._binders = {level: lowering.binder("captured", Kind.UNKNOWN) for level in levels}
        self.count = len(levels)
        for part in all_parts(methods) if levels else ():  # which tell the names and kinds of most
            if isinstance(part, t.Variable) and not part.value.descriptor_variables:
                level = frame.locate(part.value) if part.value.home is None else None
                if isinstance(level, int) and level in self._binders:
                    self._binders[level] = lowering.binder(part.value.name, kind_of(part.value.type, frame))

    def stores(self, slot: Slot) -> c.Expr:
        """Of the captured variables, in the new object."""
        code: c.Expr = c.Const(0)
        for position, level in enumerate(self._binders):
            operands = [self._object(), slot(position, self._depth), c.Var(self._depth - 1 - level)]
            code = c.Seq(c.Prim(Op.SET_FIELD_AT, operands, Kind.INT), code)
        return code

    def moved(self, depth: int, slot: Slot) -> list[c.Lambda]:
        """The methods, to stand at that depth."""
        for method, used in self._functions.items():
            reads = [(position, level) for position, level in enumerate(self._binders) if level in used]
            first_read, inside = depth + len(method.parameters), self._depth + len(method.parameters)
            levels = {level: first_read + number for number, (_, level) in enumerate(reads)}
            levels |= {self._depth + number: depth + number for number in range(len(method.parameters))}
            for variable, inner in list(_variables(method.body, inside)):
                if (level := inner - 1 - variable.index) < inside:
                    variable.index = first_read + len(reads) + (inner - inside) - 1 - levels.get(level, level)
            for here, (position, level) in reversed(list(enumerate(reads, first_read))):
                binder, operands = self._binders[level], [c.Var(here - 1 - depth), slot(position, here)]
                read = c.Prim(Op.FIELD_AT, operands, Kind.UNKNOWN if binder.is_delayed else binder.kind)
                method.body = c.Let(binder, read, method.body)
        return list(self._functions)
