"""Lowers a class to a function that fills a table at run time, so that any class can inherit from it.

    class c x = object inherit p method m = ... end

    fun scope -> let make_p = add_class (narrow scope ...) p in define scope [m] [fun self -> ...];
      fun given x -> let object = start scope given in make_p object; finish scope given object

The optimiser drops this function unless a subclass could not be specialised, or the class is put in a package.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.frontend.lowering.defunctorise import Frame
from mlc.frontend.lowering.method_captures import Captures, free_levels
from mlc.frontend.lowering.object_setting import GenericTable, ObjectSetting, runtime_call
from mlc.frontend.lowering.value_kinds import kind_of
from mlc.frontend.typesystem import object_tree as o

if TYPE_CHECKING:
    from mlc.frontend.lowering.expressions import Lowering


def constructor_function(given: c.Binder, construction: c.Expr) -> c.Lambda:
    """It takes the parameters of the class at once."""
    if isinstance(construction, c.Lambda):
        return c.Lambda([given, *construction.parameters], construction.body)
    return c.Lambda([given], construction)


class GenericClasses:
    def __init__(self, lowering: Lowering, frame: Frame, setting: ObjectSetting) -> None:
        self._lowering = lowering
        self._frame = frame
        self._setting = setting

    def class_function(self, class_: o.Class, depth: int) -> c.Expr:
        inner = depth + 1 + len(class_.steps)
        table, binders = GenericTable(range(inner)), self._enter(class_, depth)
        constructor = constructor_function(binders[-1], self._second_stage(class_, table, inner + 1))
        return c.Lambda(binders[:1], self._first_stage(class_, table, binders, depth + 1, constructor))

    def immediate(self, class_: o.Class, depth: int) -> c.Expr:
        """Its first stage gives a *plan*: a block of its names. That is kept, unless a parent is a local class."""
        count, first = 1 + len(class_.steps), depth + 1
        table, binders = GenericTable(range(first, first + count)), self._enter(class_, first)
        code: c.Expr = c.Let(binders[-1], c.Const(0), self._second_stage(class_, table, first + count + 1))
        for index, binder in reversed(list(enumerate(binders[:-1]))):
            code = c.Let(binder, c.Prim(Op.FIELD, [c.Var(index)], binder.kind, index), code)
        names = c.Prim(Op.BLOCK, [c.Var(index) for index in reversed(range(count))], Kind.POINTER)
        stage = self._first_stage(
            class_, table, binders, first + 1, c.Seq(runtime_call("seal", [c.Var(count - 1)]), names)
        )
        plan: c.Expr = c.Let(binders[0], runtime_call("new_scope", [c.Const(0)]), stage)
        plan = (
            c.Let(c.Binder("_", Kind.INT), c.Const(0), plan) if free_levels(plan, first) else self._setting.once(plan)
        )
        return c.Let(c.Binder("plan", Kind.POINTER), plan, code)

    def methods(self, methods: o.Methods, depth: int) -> c.Expr:
        """In the second stage: leaves them for the first, and stores what they capture."""
        table, first_slot = self._setting.generic[-1], self._frame.locate(methods.first_slot)
        assert isinstance(first_slot, int)

        def slot(position: int, here: int) -> c.Expr:
            return c.Prim(Op.ADD, [c.Var(here - 1 - first_slot), c.Const(position)], Kind.INT)

        captures = Captures(self._lowering, self._frame, methods, table.visible, depth)
        moved = zip(methods.definitions, captures.moved(first_slot + 1, slot), strict=True)
        table.methods[methods] = (
            captures.count,
            [c.Let(c.Binder(name, Kind.FUNCTION), code, c.Var(0)) for name, code in moved],
        )
        return captures.stores(slot)

    def _enter(self, class_: o.Class, depth: int) -> list[c.Binder]:
        """Its scope, the names of its steps, and the object that it is given."""
        values = [class_.scope, *(value for value, _ in class_.steps)]
        self._frame.places |= {value: level for level, value in enumerate([*values, class_.given], depth)}
        binders = [c.Binder(each.name, kind_of(each.type, self._frame)) for each in values]
        return [*binders, self._lowering.binder(class_.given.name, Kind.POINTER)]

    def _second_stage(self, class_: o.Class, table: GenericTable, depth: int) -> c.Expr:
        self._setting.generic.append(table)
        code = self._lowering.expr(class_.construction, depth)
        self._setting.generic.pop()
        return code

    def _first_stage(
        self, class_: o.Class, table: GenericTable, binders: list[c.Binder], depth: int, rest: c.Expr
    ) -> c.Expr:
        for index, (_, step) in reversed(list(enumerate(class_.steps))):
            level = depth + index
            if isinstance(step, o.Methods):
                captured, functions = table.methods[step]
                operands = [self._frame.reference(step.scope, level + 1), self._setting.numbers(list(step.definitions))]
                defined = runtime_call("define", [*operands, c.Prim(Op.BLOCK, functions, Kind.POINTER)])
                rest = c.Seq(defined, rest) if functions else rest
                code = runtime_call("reserve", [self._frame.reference(step.scope, level), c.Const(captured)])
            else:
                code = self._lowering.expr(step, level)
            rest = c.Let(binders[1 + index], code, rest)
        return rest
