"""Lowers objects and classes to Core, with calls of runtime/library/internal/objects.ml.

    o#m x           becomes   let o = o in o.table.(number of m) o x
    class c = ...   becomes   fun scope -> (fill the table); fun given -> (make the object)

Each name of a method has one number in the whole program, or in the whole session, so a call searches for nothing.
"""

from __future__ import annotations

from dataclasses import field
from typing import TYPE_CHECKING

from mlc.frontend.base.nodes import node
from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.frontend.lowering.defunctorise import Frame
from mlc.frontend.lowering.method_captures import captured_slot, free_levels, move_method
from mlc.frontend.lowering.value_kinds import kind_of
from mlc.frontend.typesystem import object_tree as o
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Value

if TYPE_CHECKING:
    from mlc.frontend.lowering.expressions import Lowering

_TABLE = 1  # the field of an object that holds its methods
_FREQUENT = ("constructor", "plan", "start", "finish", "copy", "get_", "set_")
_RESULTS = {"add_class": Kind.FUNCTION, "variable_slot": Kind.INT, "define_class": Kind.INT}  # the rest give blocks


@node
class _Table:
    """The first stage of a class that is being lowered."""

    visible: range  # the levels that its methods may close over
    filling: dict[o.Methods, tuple[int, list[c.Lambda]]] = field(default_factory=dict)  # slots to reserve, and code


@node
class ObjectSetting:
    """What all the units of a program share."""

    method_numbers: dict[str, int] = field(default_factory=dict)
    immediate_objects: int = 0
    tables: list[_Table] = field(default_factory=list)

    def number(self, method: str) -> int:
        return self.method_numbers.setdefault(method, len(self.method_numbers) + 1)


def _runtime(function: str, operands: list[c.Expr], kind: Kind = Kind.POINTER) -> c.Expr:
    """Only what runs for each object or each access is worth inlining."""
    callee: c.Expr = c.Global(f"Objects.{function}")
    if not function.startswith(_FREQUENT):
        callee = c.Prim(Op.OPAQUE, [callee], Kind.FUNCTION)
    return c.Apply(callee, operands, kind)


class ObjectLowering:
    def __init__(self, lowering: Lowering, frame: Frame, setting: ObjectSetting) -> None:
        self._lowering = lowering
        self._frame = frame
        self._setting = setting

    def apply(self, expr: o.ObjectExpr, arguments: list[t.Expr], kind: Kind, depth: int) -> c.Expr:
        """`kind` is that of the result, if there are arguments."""
        lowering = self._lowering
        if isinstance(expr, o.Send | o.New) and not arguments:
            kind = kind_of(expr.type, self._frame)
        if isinstance(expr, o.Send):  # the receiver comes before the arguments, as in ocamlopt's code
            table = c.Prim(Op.FIELD, [c.Var(0)], Kind.POINTER, _TABLE)
            method = c.Prim(Op.FIELD, [table], Kind.FUNCTION, self._setting.number(expr.method))
            receiver = lowering.expr(expr.receiver, depth)
            call = c.Apply(method, [c.Var(0), *(lowering.argument(each, depth + 1) for each in arguments)], kind)
            return c.Let(c.Binder("receiver", Kind.POINTER), receiver, call)
        passed = [lowering.argument(each, depth) for each in arguments]
        if isinstance(expr, o.New):
            constructor = _runtime("constructor", [lowering.expr(expr.class_, depth)], Kind.FUNCTION)
            return c.Apply(constructor, [c.Const(0), *passed], kind)
        return c.Apply(self._code(expr, depth), passed, kind) if passed else self._code(expr, depth)

    def _code(self, expr: o.ObjectExpr, depth: int) -> c.Expr:
        match expr:
            case o.Runtime(function, operands):
                codes = [self._lowering.expr(each, depth) for each in operands]
                return _runtime(function, codes, _RESULTS.get(function, Kind.POINTER))
            case o.MethodNumbers(names):
                return self._numbers(names)
            case o.MethodIn(table, name):
                number = c.Const(self._setting.number(name))
                return c.Prim(Op.FIELD_AT, [self._lowering.expr(table, depth), number], Kind.FUNCTION)
            case o.IsUnboxed(type_):
                return c.Const(int(not self._lowering.has_thunks and kind_of(type_, self._frame) is Kind.FLOAT))
            case o.GetVariable():
                return self._get(expr, depth)
            case o.SetVariable():
                return self._set(expr, depth)
            case o.Methods():
                return self._methods(expr, depth)
            case o.Class():
                return self._class(expr, depth)
            case o.ImmediateObject(class_):
                return self._immediate(class_, depth)
        raise AssertionError(f"{expr} is a call")

    def _numbers(self, methods: list[str]) -> c.Expr:
        return c.Const(c.Block(0, [self._setting.number(each) for each in methods]))

    # Instance variables. One that may be a float may be unboxed, which only its slot can tell.

    def _access(self, variable: o.GetVariable, depth: int) -> tuple[list[c.Expr], Kind, str | None]:
        """The object and the slot, the variable's kind, and the ending of the functions that it needs."""
        kind, lowering = kind_of(variable.type, self._frame), self._lowering
        ending = None if lowering.has_thunks else {Kind.FLOAT: "float", Kind.UNKNOWN: "any"}.get(kind)
        return [lowering.expr(variable.object, depth), lowering.expr(variable.slot, depth)], kind, ending

    def _get(self, variable: o.GetVariable, depth: int) -> c.Expr:
        place, kind, ending = self._access(variable, depth)
        if self._lowering.has_thunks:
            return c.Prim(Op.FORCE, [c.Prim(Op.FIELD_AT, place)], kind)
        return _runtime(f"get_{ending}", place, kind) if ending else c.Prim(Op.FIELD_AT, place, kind)

    def _set(self, expr: o.SetVariable, depth: int) -> c.Expr:
        place, _, ending = self._access(expr.variable, depth)
        value = (self._lowering.expr if expr.is_mutable else self._lowering.argument)(expr.value, depth)
        if ending:
            return _runtime(f"set_{ending}", [*place, value], Kind.INT)
        return c.Prim(Op.SET_FIELD_AT, [*place, value], Kind.INT)

    # Classes

    def _class(self, class_: o.Class, depth: int) -> c.Expr:
        inner = depth + 1 + len(class_.steps)
        table, binders = _Table(range(inner)), self._enter_stage(class_, depth)
        constructor = c.Lambda(binders[-1:], self._construction(class_, table, inner + 1))
        if isinstance(constructor.body, c.Lambda):
            constructor = c.Lambda(constructor.parameters + constructor.body.parameters, constructor.body.body)
        return c.Lambda(binders[:1], self._first_stage(class_, table, binders, depth + 1, constructor))

    def _immediate(self, class_: o.Class, depth: int) -> c.Expr:
        """Its first stage gives a *plan*: a block of its names. That is kept, unless a parent is a local class."""
        count, first = 1 + len(class_.steps), depth + 1
        table, binders = _Table(range(first, first + count)), self._enter_stage(class_, first)
        code: c.Expr = c.Let(binders[-1], c.Const(0), self._construction(class_, table, first + count + 1))
        for index, binder in reversed(list(enumerate(binders[:-1]))):
            code = c.Let(binder, c.Prim(Op.FIELD, [c.Var(index)], binder.kind, index), code)
        names = c.Prim(Op.BLOCK, [c.Var(index) for index in reversed(range(count))], Kind.POINTER)
        sealed = c.Seq(_runtime("seal", [c.Var(count - 1)], Kind.INT), names)
        stage = self._first_stage(class_, table, binders, first + 1, sealed)
        make = c.Lambda([c.Binder("_", Kind.INT)], c.Let(binders[0], _runtime("new_scope", [c.Const(0)]), stage))
        plan: c.Expr = c.Apply(make, [c.Const(0)], Kind.POINTER)
        if not free_levels(make, depth):
            self._setting.immediate_objects += 1
            plan = _runtime("plan", [c.Const(self._setting.immediate_objects), make])
        return c.Let(c.Binder("plan", Kind.POINTER), plan, code)

    def _enter_stage(self, class_: o.Class, depth: int) -> list[c.Binder]:
        """Its scope, the names of its steps, and the object that it is given."""
        values = [class_.scope, *(value for value, _ in class_.steps)]
        self._frame.places |= {value: level for level, value in enumerate([*values, class_.given], depth)}
        binders = [c.Binder(each.name, kind_of(each.type, self._frame)) for each in values]
        return [*binders, self._lowering.binder(class_.given.name, Kind.POINTER)]

    def _construction(self, class_: o.Class, table: _Table, depth: int) -> c.Expr:
        self._setting.tables.append(table)
        code = self._lowering.expr(class_.construction, depth)
        self._setting.tables.pop()
        return code

    def _first_stage(self, class_: o.Class, table: _Table, binders: list[c.Binder], depth: int, rest: c.Expr) -> c.Expr:
        """The second stage has been lowered, and has left the methods in `table`."""
        for index, (_, step) in reversed(list(enumerate(class_.steps))):
            level = depth + index
            if isinstance(step, o.Methods):
                captured, functions = table.filling[step]
                operands = [self._frame.reference(step.scope, level + 1), self._numbers(list(step.definitions))]
                named: list[c.Expr] = [
                    c.Let(c.Binder(name, Kind.FUNCTION), code, c.Var(0))
                    for name, code in zip(step.definitions, functions, strict=True)
                ]
                defined = _runtime("define", [*operands, c.Prim(Op.BLOCK, named, Kind.POINTER)], Kind.INT)
                rest = c.Seq(defined, rest) if functions else rest
                code = _runtime("reserve", [self._frame.reference(step.scope, level), c.Const(captured)], Kind.INT)
            else:
                code = self._lowering.expr(step, level)
            rest = c.Let(binders[1 + index], code, rest)
        return rest

    def _methods(self, methods: o.Methods, depth: int) -> c.Expr:
        """In the second stage: stores what they capture."""
        lowering, table = self._lowering, self._setting.tables[-1]
        codes = [lowering.expr(each, depth) for each in methods.definitions.values()]
        functions = [each for each in codes if isinstance(each, c.Lambda)]  # as all are
        levels = sorted(
            {level for each in functions for level in free_levels(each, depth) if level not in table.visible}
        )
        captured = self._binders_at(levels, methods)
        first_slot = self._frame.locate(methods.first_slot)
        assert isinstance(first_slot, int)
        for function in functions:
            move_method(function, depth, first_slot, captured)
        table.filling[methods] = len(levels), functions
        code: c.Expr = c.Const(0)
        for position, level in enumerate(levels):
            slot = captured_slot(c.Var(depth - 1 - first_slot), position)
            operands = [lowering.expr(t.use(methods.object), depth), slot, c.Var(depth - 1 - level)]
            code = c.Seq(c.Prim(Op.SET_FIELD_AT, operands, Kind.INT), code)
        return code

    def _binders_at(self, levels: list[int], methods: o.Methods) -> dict[int, c.Binder]:
        """Core has only the levels of what is captured. The typed tree tells the names and kinds of most."""
        binders = {level: self._lowering.binder("captured", Kind.UNKNOWN) for level in levels}
        pending: list[t.Expr] = [methods] if levels else []
        while pending:
            part = pending.pop()
            pending += t.subexpressions(part)
            if isinstance(part, t.Variable) and not part.value.descriptor_variables:
                value: Value = part.value
                if (level := self._frame.places.get(value)) in binders:
                    binders[level] = self._lowering.binder(value.name, kind_of(value.type, self._frame))
        return binders
