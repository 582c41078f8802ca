"""Turns a group of classes that has been checked into ordinary bindings.

class c = let shared = ... in object ... new c ... end

let cell_of_c = new_cell ()                     (* only since the group has `new c` *)
let shared = ...
let add_c = (a function that adds the members of c to a table)
let new_c = (the constructor)
let _ = fill cell_of_c new_c
let class c () = class_of add_c new_c
"""

from __future__ import annotations

from mlc.frontend.base.nodes import node
from mlc.frontend.inference.object_scope import Incomplete
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import object_tree as o
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import UNIT, Value, Variable


@node
class ClassCode:
    written: s.ClassDefinition
    value: Value
    shared: list[t.Binding]
    class_: o.Class
    incomplete: Incomplete


def group_bindings(group: list[ClassCode]) -> list[t.Binding]:
    bindings: list[t.Binding] = [
        t.bind(each.written.span, cell, o.Runtime("new_cell", [t.Literal(0)]))
        for each in group
        if (cell := each.incomplete.cell)
    ]
    for each in group:
        span, name = each.written.span, each.written.name
        function, constructor = Value(f"add_{name}", Variable(0)), Value(f"new_{name}", Variable(0))
        made = o.Constructor(each.value, each.class_, t.use(function), each.written.virtual)
        bindings += [*each.shared, t.bind(span, function, each.class_), t.bind(span, constructor, made)]
        if cell := each.incomplete.cell:
            bindings.append(t.Bind(span, t.ANY, o.Runtime("fill", [t.use(cell), t.use(constructor)])))
        whole = o.Runtime("class_of", [t.use(function), t.use(constructor)])
        bindings.append(t.bind(span, each.value, t.lambda_of(span, Value("_", UNIT), whole)))
    return bindings


def leading_bindings(written: s.Expr, construction: t.Expr) -> tuple[list[t.Binding], t.Expr]:
    """Those before the first parameter are shared by all the objects of the class. Gives them, and the rest."""
    shared: list[t.Binding] = []
    while isinstance(written, s.Let | s.ConstrainedClass):
        defines = False
        while isinstance(written, s.Let):
            defines, written = defines or isinstance(written.item, s.Definition), written.body
        if defines and isinstance(construction, t.Let):
            shared, construction = shared + construction.bindings, construction.body
        written = written.inner if isinstance(written, s.ConstrainedClass) else written
    return shared, construction


def bound_by(binding: t.Binding) -> list[Value]:
    if isinstance(binding, t.Bind):
        return t.bound_values(binding.pattern)
    return [value for value, _ in t.named_values(binding)] if isinstance(binding, t.ValueBinding) else []
