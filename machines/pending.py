"""How the interpreters run Mini-ML code that the program did not call: signal handlers, finalisers and alarms.

Whoever has such work calls `request_pending`. Here the primitive `run_pending` only tells whether anyone has, and a
program that may have such work is rewritten to ask at each call, and at each turn of a loop:

    while c do e done    =>    while c do (if run_pending () then Pending.run ()); e done
"""

from __future__ import annotations

from mlc.frontend.base.nodes import replace
from mlc.frontend.core import ir as c
from mlc.frontend.core.primitives import Op

_MODULE = "Pending."
_requests: set[None] = set()


def request_pending() -> None:
    _requests.add(None)


def take_request(_: int) -> bool:
    was_made = bool(_requests)
    if was_made:
        _requests.clear()
    return was_made


def with_polls(program: c.Program) -> c.Program:
    """The definitions that the polls use come first."""
    first = [each for each in program.definitions if each.binders[0].name.startswith(_MODULE)]
    if not first:
        return program
    rest = [each for each in program.definitions if each not in first]
    for expr in list(c.subexpressions([value for each in rest for value in each.values])):
        if isinstance(expr, c.Lambda | c.While | c.For):
            expr.body = c.Seq(_poll(), expr.body)
    return replace(program, definitions=first + rest)


def _poll() -> c.Expr:
    run = c.Apply(c.Global(f"{_MODULE}run"), [c.Const(0)], c.Kind.INT)
    return c.if_then_else(c.Prim(Op.RUN_PENDING, [c.Const(0)], c.Kind.INT), run, c.Const(0))
