"""What can be seen of a recursive definition's type before it is checked.

In `let rec f x = (g ~n:x).size and g ~n : box = ...`, the call of `g` is held to its label, and its result is known
to be a `box`.
"""

from __future__ import annotations

from contextlib import suppress

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.inference.context import Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.types import OPTION, TUPLE, Applied, Type, arrow


def outline(context: Context, expr: s.Expr, local: frozenset[str] = frozenset()) -> Type:
    """`local` has the names of the types that `(type a)` has bound on the way."""
    while isinstance(expr, s.Let) and isinstance(expr.item, s.Definition):
        expr = expr.body
    match expr:
        case s.Function(cases=[case, *_]):
            return _arrow(context, expr.label, outline(context, case.body, local))
        case s.NewType(_, name, body):
            return outline(context, body, local | {name})
        case s.Match(cases=[s.Case(body=part), *_]) | s.Try(body=part) | s.If(then=part) | s.Sequence(second=part):
            return outline(context, part, local)
        case s.Tuple(_, items):
            return Applied(TUPLE, [outline(context, item, local) for item in items])
        case s.Annotated(type=written) | s.Coerced(target=written):
            return _of_annotation(context, written, local)
    return context.fresh()


def _of_annotation(context: Context, written: s.Type, local: frozenset[str]) -> Type:
    match written:
        case s.ArrowType(_, _, result, label):
            return _arrow(context, label, _of_annotation(context, result, local))
        case s.TupleType(_, items):
            return Applied(TUPLE, [_of_annotation(context, item, local) for item in items])
        case s.NamedType(_, name, arguments) if str(name) not in local:
            with suppress(CompileError):  # which checking the annotation will report
                head = context.scope.type(name)
                if len(head.parameters) == len(arguments) and not head.is_constrained:
                    return Applied(head, [_of_annotation(context, each, local) for each in arguments])
    return context.fresh()


def _arrow(context: Context, label: str | None, result: Type) -> Type:
    parameter = Applied(OPTION, [context.fresh()]) if label and label[0] == "?" else context.fresh()
    return arrow(parameter, result, label or "")
