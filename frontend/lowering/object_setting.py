"""What the lowering of objects keeps for a whole program, or for a whole session."""

from __future__ import annotations

from dataclasses import field

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Source
from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.frontend.lowering.class_layouts import Scope
from mlc.frontend.typesystem import object_tree as o
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Value

_INLINED = ("class_of", "add_class", "constructor", "contents", "plan", "start", "finish", "copy", "get_", "set_")
_RESULTS = {"variable_slot": Kind.INT, "reserve": Kind.INT, "fill": Kind.INT, "define": Kind.INT, "seal": Kind.INT}
_RESULTS |= dict.fromkeys(["add_class", "build", "constructor", "contents"], Kind.FUNCTION)


@node
class GenericTable:
    """The first stage of a generic class that is being lowered."""

    visible: range  # the levels that its methods may close over
    methods: dict[o.Methods, tuple[int, list[c.Expr]]] = field(default_factory=dict)  # slots to reserve, and code


@node
class ObjectSetting:
    method_numbers: dict[str, int] = field(default_factory=dict)
    plans: int = 0
    classes: dict[Value, tuple[o.Class, Source]] = field(default_factory=dict)
    copied: int = 0  # nodes of the typed tree, for specialised subclasses
    generic: list[GenericTable] = field(default_factory=list)
    meanings: dict[Value, Scope | int] = field(default_factory=dict)  # in the specialised classes around this point

    def number(self, method: str) -> int:
        return self.method_numbers.setdefault(method, len(self.method_numbers) + 1)

    def numbers(self, methods: list[str]) -> c.Expr:
        return c.Const(c.Block(0, [self.number(each) for each in methods]))

    def known(self, expr: t.Expr) -> Scope | int | None:
        return self.meanings.get(expr.value) if isinstance(expr, t.Variable) else None

    def once(self, code: c.Expr) -> c.Expr:
        """Keeps the value from its first evaluation. The code has one more name in scope than its result."""
        self.plans += 1
        return runtime_call("plan", [c.Const(self.plans), c.Lambda([c.Binder("_", Kind.INT)], code)])


def runtime_call(function: str, operands: list[c.Expr], kind: Kind | None = None) -> c.Expr:
    """Of a function in objects.ml. What only fills a table is kept from being inlined."""
    callee: c.Expr = c.Global(f"Objects.{function}")
    if not function.startswith(_INLINED):
        callee = c.Prim(Op.OPAQUE, [callee], Kind.FUNCTION)
    return c.Apply(callee, operands, kind or _RESULTS.get(function, Kind.POINTER))
