"""Specialises a class: runs its first stage at compile time, and lowers its own copy of each method that it inherits.

    class a = object (self) method m = self#n + 1 method n = 1 end      let rec m self = n' self + 1
    class b = object inherit a method! n = 2 end                        and n self = 1 and n' self = 2

Only objects of `b` use these copies, so in them the class of self is known. Slots are then constants, and calls on
self are direct, so they can be inlined and take floats unboxed.

It needs the source of every ancestor, which a first-class or recursive module hides, and it stops where the copies
would make the program much larger. Such a class is left to generic_classes.py.
"""

from __future__ import annotations

from dataclasses import field
from typing import TYPE_CHECKING

from mlc.frontend.base.nodes import node
from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.frontend.lowering.class_layouts import FIRST_SLOT, TABLE_FIELD, Layout, Scope
from mlc.frontend.lowering.defunctorise import Frame
from mlc.frontend.lowering.generic_classes import constructor_function
from mlc.frontend.lowering.method_captures import Captures, all_parts
from mlc.frontend.lowering.object_setting import ObjectSetting, runtime_call
from mlc.frontend.lowering.value_kinds import kind_of
from mlc.frontend.typesystem import object_tree as o
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Value

if TYPE_CHECKING:
    from mlc.frontend.lowering.expressions import Lowering

_MOST_INHERITED = 1_000  # nodes of the typed tree, by one class
_MOST_COPIED = 15_000  # by all
_UNIQUE_NUMBER = "Basics._unique_number"


@node
class _Part:
    """The class itself or one of its ancestors, with the results of its first stage."""

    class_: o.Class
    frame: Frame
    meanings: dict[Value, Scope | int]
    parents: dict[Value, _Part] = field(default_factory=dict)  # by the names of their constructors


class _Unavailable(Exception):
    pass


class SpecialisedClasses:
    def __init__(self, lowering: Lowering, frame: Frame, setting: ObjectSetting) -> None:
        self._lowering = lowering
        self._frame = frame
        self._setting = setting
        self._inherited = 0  # nodes, by the class that is being specialised

    def constructor(self, class_: o.Class, depth: int) -> c.Expr | None:
        """let rec (the methods) in (the constructor)"""
        root = Scope(layout := Layout(depth))
        try:
            part = self._first_stage(class_, self._frame, root, root)
        except _Unavailable:
            return None
        self._setting.copied += self._inherited
        code = self._constructor(part, layout.levels.stop)
        for block, is_copy in layout.blocks:
            block.operands += [_blank_slot(layout, index, is_copy) for index in range(FIRST_SLOT, layout.size)]
        binders = [c.Binder(name, Kind.FUNCTION) for name in layout.names]
        return c.LetRec(binders, [layout.methods[n] for n in range(len(binders))], code) if binders else code

    def _table(self, root: Scope, depth: int) -> c.Expr:
        unboxed: c.Constant = 0
        for index in root.layout.unboxed:
            unboxed = c.Block(0, [index, unboxed])
        methods = [root.method(name, depth) for name in root.methods]
        codes = c.Prim(Op.BLOCK, methods, Kind.POINTER) if methods else c.Const(c.Block(0, []))
        return runtime_call("table_of", [c.Const(unboxed), self._setting.numbers(list(root.methods)), codes])

    # The first stage

    def _first_stage(self, class_: o.Class, frame: Frame, scope: Scope, root: Scope) -> _Part:
        part = _Part(class_, frame, {class_.scope: scope})
        for name, step in class_.steps:
            scope = self._scope_of(part, step)
            match step:
                case o.Methods():
                    scope.define(list(step.definitions))
                    part.meanings[step.self_value] = root
                case o.Runtime("variable_slot", [_, t.Literal(bytes() as variable), is_unboxed]):
                    part.meanings[name] = scope.variable_slot(variable.decode(), self.is_unboxed(is_unboxed, frame))
                case o.Runtime("narrow", [_, o.MethodNumbers(methods), t.Literal(c.Block(_, variables))]):
                    part.meanings[name] = scope.narrow(
                        methods, [each.decode() for each in variables if isinstance(each, bytes)]
                    )
                case o.Runtime("add_class", [_, t.Apply(t.Variable(value))]):
                    part.parents[name] = self._first_stage(*self._ancestor(value, frame), scope, root)
                case o.Runtime("add_initializer", [_, o.MethodNumbers([method])]):
                    scope.layout.initializers.append(scope.cell(method))
                case o.Runtime("method_table"):
                    part.meanings[name] = scope.as_it_is_now()
                case o.Runtime("private_table"):
                    part.meanings[name] = scope
        return part

    @staticmethod
    def _scope_of(part: _Part, step: t.Expr) -> Scope:
        operand = step.operands[0] if isinstance(step, o.Runtime) else None
        name = operand.value if isinstance(operand, t.Variable) else step.scope if isinstance(step, o.Methods) else None
        scope = name and part.meanings[name]
        assert isinstance(scope, Scope)
        return scope

    def _ancestor(self, value: Value, frame: Frame) -> tuple[o.Class, Frame]:
        binder, home = frame.implementation(value)
        if binder not in self._setting.classes:
            raise _Unavailable
        class_, source = self._setting.classes[binder]
        self._inherited += _size(class_)
        if self._inherited > min(_MOST_INHERITED, _MOST_COPIED - self._setting.copied):
            raise _Unavailable
        return class_, Frame(source, home)

    def is_unboxed(self, expr: t.Expr, frame: Frame) -> bool:
        return (
            isinstance(expr, o.IsUnboxed) and not self._lowering.has_thunks and kind_of(expr.type, frame) is Kind.FLOAT
        )

    # The second stage

    def _constructor(self, part: _Part, depth: int) -> c.Expr:
        """After those of its parents."""
        parents = [self._constructor(each, level) for level, each in enumerate(part.parents.values(), depth)]
        part.frame.places |= {name: level for level, name in enumerate([*part.parents, part.class_.given], depth)}
        lowering, outer = self._lowering.in_frame(part.frame), self._setting.meanings
        self._setting.meanings = outer | part.meanings
        try:
            construction = lowering.expr(part.class_.construction, depth + len(parents) + 1)
        finally:
            self._setting.meanings = outer
        code: c.Expr = constructor_function(lowering.binder("given", Kind.POINTER), construction)
        for name, parent in reversed(list(zip(part.parents, parents, strict=True))):
            code = c.Let(c.Binder(name.name, Kind.FUNCTION), parent, code)
        return code

    def methods(self, methods: o.Methods, depth: int) -> c.Expr:
        """Leaves them in the layout, and stores what they capture."""
        scope = self._setting.meanings[methods.scope]
        assert isinstance(scope, Scope)
        layout = scope.layout
        captures = Captures(self._lowering, self._frame, methods, layout.levels, depth)
        first_slot = layout.reserve(captures.count)

        def slot(position: int, here: int) -> c.Expr:
            return c.Const(first_slot + position)

        layout.methods |= enumerate(captures.moved(layout.levels.stop, slot), scope.first_method)
        return captures.stores(slot)

    def operation(self, call: o.Runtime, scope: Scope, depth: int) -> c.Expr:
        """What objects.ml has a function for. Only the class itself starts and finishes an object, not its parents."""
        layout, object_ = scope.layout, self._lowering.expr(call.operands[-1], depth)
        if call.function == "copy":
            table: c.Expr = c.Prim(Op.FIELD, [c.Var(0)], Kind.POINTER, TABLE_FIELD)
            return c.Let(c.Binder("original", Kind.POINTER), object_, _new_object(layout, table, is_copy=True))
        if scope.subclass:
            return object_
        if call.function == "start":
            # The first object makes the table, so a class that has none is dead code.
            return _new_object(layout, self._setting.once(self._table(scope, depth + 1)), is_copy=False)
        code: c.Expr = c.Var(0)
        for cell in reversed(layout.initializers):
            code = c.Seq(c.Apply(layout.reference(cell, depth + 1), [c.Var(0)], Kind.INT), code)
        return c.Let(c.Binder("object", Kind.POINTER), object_, code)


def _new_object(layout: Layout, table: c.Expr, is_copy: bool) -> c.Expr:
    """Its slots are added once all the methods have reserved theirs."""
    number = c.Apply(c.Global(_UNIQUE_NUMBER), [c.Const(0)], Kind.INT)
    layout.blocks.append((block := c.Prim(Op.MUTABLE_BLOCK, [number, table], Kind.POINTER, c.KEYED_TAG), is_copy))
    return block


def _blank_slot(layout: Layout, index: int, is_copy: bool) -> c.Expr:
    """The original of a copy is the nearest variable."""
    if index not in layout.unboxed:
        return c.Prim(Op.FIELD_AT, [c.Var(0), c.Const(index)]) if is_copy else c.Const(0)
    original = c.Prim(Op.FIELD_AT, [c.Var(0), c.Const(index)], Kind.POINTER)
    number = c.Prim(Op.MUTABLE_FLAT_FIELD, [original], Kind.FLOAT) if is_copy else c.Const(0.0)
    return c.Prim(Op.MUTABLE_BLOCK, [number], Kind.POINTER, c.FLAT_TAG)


def _size(class_: o.Class) -> int:
    return sum(1 for _ in all_parts(class_))
