"""Lowers the uses of objects to Core. runtime/library/internal/objects.ml tells how an object is laid out.

    o#m x   becomes   let o = o in o.table.(number of m) o x

Each name of a method has one number in the whole program, or in the whole session, so a call searches for nothing.
Inside a class that has been specialised (see specialised_classes.py), a slot is a constant and `self#m` a direct call.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.frontend.lowering.class_layouts import TABLE_FIELD, Scope
from mlc.frontend.lowering.defunctorise import Frame
from mlc.frontend.lowering.generic_classes import GenericClasses
from mlc.frontend.lowering.object_setting import ObjectSetting, runtime_call
from mlc.frontend.lowering.specialised_classes import SpecialisedClasses
from mlc.frontend.lowering.value_kinds import kind_of
from mlc.frontend.typesystem import object_tree as o
from mlc.frontend.typesystem import typed_tree as t

if TYPE_CHECKING:
    from mlc.frontend.lowering.expressions import Lowering

_MAY_BE_UNBOXED = {Kind.FLOAT: "float", Kind.UNKNOWN: "any"}  # with the endings of the functions that look at the slot


class ObjectLowering:
    def __init__(self, lowering: Lowering, frame: Frame, setting: ObjectSetting) -> None:
        self._lowering = lowering
        self._frame = frame
        self._setting = setting
        self._generic = GenericClasses(lowering, frame, setting)
        self._specialised = SpecialisedClasses(lowering, frame, setting)

    def apply(self, expr: o.ObjectExpr, arguments: list[t.Expr], kind: Kind, depth: int) -> c.Expr:
        """`kind` is that of the result, if there are arguments."""
        if isinstance(expr, o.Send | o.New) and not arguments:
            kind = kind_of(expr.type, self._frame)
        if isinstance(expr, o.Send):
            return self._send(expr, arguments, kind, depth)
        passed = [self._lowering.argument(each, depth) for each in arguments]
        if isinstance(expr, o.New):
            return c.Apply(self._lowering.expr(expr.constructor, depth), [c.Const(0), *passed], kind)
        return c.Apply(self._code(expr, depth), passed, kind) if passed else self._code(expr, depth)

    def _code(self, expr: o.ObjectExpr, depth: int) -> c.Expr:
        setting = self._setting
        match expr:
            case o.Runtime("start" | "finish" | "copy", [first, *_]) if isinstance(
                scope := setting.known(first), Scope
            ):
                return self._specialised.operation(expr, scope, depth)
            case o.Runtime(function, operands):
                return runtime_call(function, [self._lowering.expr(each, depth) for each in operands])
            case o.MethodNumbers(names):
                return setting.numbers(names)
            case o.MethodIn(table, name):
                if isinstance(scope := setting.known(table), Scope):
                    return scope.method(name, depth)
                return c.Prim(
                    Op.FIELD_AT, [self._lowering.expr(table, depth), c.Const(setting.number(name))], Kind.FUNCTION
                )
            case o.IsUnboxed():
                return c.Const(int(self._specialised.is_unboxed(expr, self._frame)))
            case o.GetVariable():
                return self._get(expr, depth)
            case o.SetVariable():
                return self._set(expr, depth)
            case o.Methods():
                return (self._specialised if expr.scope in setting.meanings else self._generic).methods(expr, depth)
            case o.Class():
                return self._generic.class_function(expr, depth)
            case o.Constructor(_, _, function, is_virtual):
                setting.classes[expr.value] = expr.class_, self._frame.source
                if is_virtual:
                    return c.Const(0)
                specialised = self._specialised.constructor(expr.class_, depth)
                return specialised or runtime_call("build", [self._lowering.expr(function, depth)])
            case o.ImmediateObject(class_):
                if specialised := self._specialised.constructor(class_, depth):
                    return c.Apply(specialised, [c.Const(0)], Kind.POINTER)
                return self._generic.immediate(class_, depth)
        raise AssertionError(f"{expr} is a call")

    def _send(self, send: o.Send, arguments: list[t.Expr], kind: Kind, depth: int) -> c.Expr:
        """The receiver is evaluated before the arguments, as in ocamlopt's code."""
        if isinstance(scope := self._setting.known(send.receiver), Scope):
            method = scope.method(send.method, depth + 1)
        else:
            table = c.Prim(Op.FIELD, [c.Var(0)], Kind.POINTER, TABLE_FIELD)
            method = c.Prim(Op.FIELD, [table], Kind.FUNCTION, self._setting.number(send.method))
        receiver = self._lowering.expr(send.receiver, depth)
        call = c.Apply(method, [c.Var(0), *(self._lowering.argument(each, depth + 1) for each in arguments)], kind)
        return c.Let(c.Binder("receiver", Kind.POINTER), receiver, call)

    # Instance variables. The slot of an unboxed float is negative.

    def _place(self, variable: o.GetVariable, depth: int) -> tuple[list[c.Expr], c.Expr | None, str | None]:
        """The object and the slot; the block of a float that is known to be unboxed; and how to tell if it is not."""
        object_ = self._lowering.expr(variable.object, depth)
        if isinstance(slot := self._setting.known(variable.slot), int):
            unboxed = c.Prim(Op.FIELD_AT, [object_, c.Const(-slot)], Kind.POINTER) if slot < 0 else None
            return [object_, c.Const(slot)], unboxed, None
        ending = None if self._lowering.has_thunks else _MAY_BE_UNBOXED.get(kind_of(variable.type, self._frame))
        return [object_, self._lowering.expr(variable.slot, depth)], None, ending

    def _get(self, variable: o.GetVariable, depth: int) -> c.Expr:
        (place, unboxed, ending), kind = self._place(variable, depth), kind_of(variable.type, self._frame)
        if unboxed:
            return c.Prim(Op.MUTABLE_FLAT_FIELD, [unboxed], Kind.FLOAT)
        if self._lowering.has_thunks:
            return c.Prim(Op.FORCE, [c.Prim(Op.FIELD_AT, place)], kind)
        return runtime_call(f"get_{ending}", place, kind) if ending else c.Prim(Op.FIELD_AT, place, kind)

    def _set(self, expr: o.SetVariable, depth: int) -> c.Expr:
        place, unboxed, ending = self._place(expr.variable, depth)
        value = (self._lowering.expr if expr.is_mutable else self._lowering.argument)(expr.value, depth)
        if unboxed:
            return c.Prim(Op.SET_FLAT_FIELD, [unboxed, value], Kind.INT)
        if ending:
            return runtime_call(f"set_{ending}", [*place, value], Kind.INT)
        return c.Prim(Op.SET_FIELD_AT, [*place, value], Kind.INT)
