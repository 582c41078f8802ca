"""The value restriction's test.

`fun x -> x` and `Some []` are values, and may be polymorphic. `ref []` and `f x` are expansive, and may not.
"""

from __future__ import annotations

from mlc.frontend.core.primitives import Op
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.object_tree import ObjectExpr, is_value
from mlc.frontend.typesystem.types import Value


def is_expansive(expr: t.Expr) -> bool:
    """Whether evaluating it might make mutable state that its type mentions."""
    pending: list[t.Expr | t.Binding | t.ModuleCode] = [expr]
    while pending:
        match part := pending.pop():
            case t.Function() | t.Functor() | t.RecursiveFunctions() | Module():
                pass
            case t.Apply(t.Variable(Value(primitive=Op.RAISE)), [argument]):
                pending.append(argument)
            case t.Apply() | t.Try() | t.While() | t.For() | t.Match(handlers=[_, *_]):
                return True
            case t.Primitive(
                Op.MUTABLE_BLOCK | Op.ARRAY | Op.SET_FIELD | Op.SET_FLAT_FIELD, [_, *_], copies_state=False
            ):
                return True
            case t.NewException() | t.ApplyFunctor():
                return True
            case t.If(condition, t.Literal(), t.Primitive(Op.RAISE)):  # `assert`
                pending.append(condition)
            case t.If(_, then, otherwise):
                pending += then, otherwise
            case t.Sequence(_, second):
                pending.append(second)
            case t.Let(bindings, body):
                pending += [*bindings, body]
            case t.Structure() | t.BindModule() | t.RecursiveModules() | t.Unpack():
                pending += t.inner_parts(part)
            case t.Bind() | t.RecursiveValues():
                pending += t.right_hand_sides(part)
            case _ if isinstance(part, ObjectExpr):
                if not is_value(part):
                    return True
            case _:
                pending += t.subexpressions(part)
    return False
