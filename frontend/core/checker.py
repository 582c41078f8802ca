"""Checks that Core is well formed. A failure is a bug in the compiler."""

from __future__ import annotations

from mlc.frontend.core import ir as c


def check_core(program: c.Program) -> None:
    defined: set[str] = set()
    for definition in program.definitions:
        names = {binder.name for binder in definition.binders}
        assert not names & defined - {"_"}, f"{names} is defined twice"
        visible = names if definition.recursive else set()
        missing = [symbol for symbol in c.globals_used(definition) if symbol not in defined and symbol not in visible]
        assert not missing, f"{missing} is used before it is defined"
        for value in definition.values:
            assert isinstance(value, c.Lambda | c.Delay) or not definition.recursive, f"{names} cannot be recursive"
            _check(value, 0, {})
        defined |= names
    assert program.uncaught in defined


def _check(expr: c.Expr, depth: int, exits: dict[int, int]) -> None:
    """`exits` gives the number of arguments of each label that may be left for from here."""
    tails: list[c.Expr] = []
    match expr:
        case c.Var():
            assert 0 <= expr.index < depth, f"#{expr.index} is unbound"
        case c.Exit():
            assert exits.get(expr.label) == len(expr.arguments), f"exit {expr.label} has no matching catch"
        case c.Prim():
            operands = expr.op.operands
            assert operands is None or len(operands) == len(expr.operands), f"{expr.op.text} has the wrong operands"
        case c.Catch():
            _check(expr.handler, depth + len(expr.parameters), exits)
            exits[expr.label] = len(expr.parameters)
            _check(expr.body, depth, exits)
            del exits[expr.label]
            return
        case c.Let(body=last) | c.LetRec(body=last) | c.Seq(second=last):
            tails = [last]
        case c.Try():
            tails = [expr.body, expr.handler]
    for position, (child, bound) in enumerate(c.children(expr)):
        in_tail = child in tails or (isinstance(expr, c.Switch) and position > 0)
        _check(child, depth + bound, exits if in_tail else {})
