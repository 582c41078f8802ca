"""Lets inference go on after an error."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.inference.context import Check, Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.type_errors.provenance import Expectation
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Type


def recover(context: Context, error: CompileError, expr: s.Expr | None = None) -> t.Expr:
    """Logs the error, and gives something to stand for the expression. A unit that has errors is never lowered."""
    from mlc.frontend.inference.report_error import report

    report(context, error, expr)
    return t.Literal(0)


def check_under(context: Context, expectation: Expectation, check: Check, expr: s.Expr, expected: Type) -> t.Expr:
    context.expectation = expectation
    try:
        return check(expr, expected)
    except CompileError as error:
        return recover(context, error, expr)
    finally:
        context.expectation = expectation.outer
