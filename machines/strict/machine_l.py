"""Machine L: the structural semantics of PCF, by value and from left to right.

A step is one axiom under some search rules, such as: if e1 → e1', then e1 e2 → e1' e2. The search rules of one step
are kept for the next, which would only derive most of them again.
"""

from __future__ import annotations

from mlc.machines.strict.language import App, Bool, Expr, Fail, Fix, If, Lam, Not, Op, show_expr, show_whole
from mlc.machines.strict.normalise import PCF, normalise
from mlc.machines.strict.pcf import Frame, hole, is_value, plugged, substitute
from mlc.machines.strict.values import answer, calculate, not_a_function, truth
from mlc.machines.tracing.outcomes import Answer, Stuck
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import Program
from mlc.machines.tracing.text import CUT

_MOST_FRAMES = 60  # that are shown around the part that is being evaluated
_MOST_SEARCHES = 4


def search(expr: Expr) -> tuple[str, Frame, Expr] | None:
    """The search rule that applies, and the part that must step first."""
    match expr:
        case App(e1, e2) if not is_value(e1):
            return "app-left", App(hole(), e2), e1
        case App(v1, e2) if not is_value(e2):
            return "app-right", App(v1, hole()), e2
        case Op(operator, e1, e2) if not is_value(e1):
            return "op-left", Op(operator, hole(), e2), e1
        case Op(operator, v1, e2) if not is_value(e2):
            return "op-right", Op(operator, v1, hole()), e2
        case If(e, e1, e2) if not is_value(e):
            return "if-guard", If(hole(), e1, e2), e
        case Not(e) if not is_value(e):
            return "not-operand", Not(hole()), e
    return None


def axiom(expr: Expr, trace: Trace) -> tuple[str, Expr]:
    match expr:
        case App(Lam(x, _, e), v):
            return "beta", substitute(e, x, v)
        case App(v):
            raise not_a_function(v)
        case Op(operator, v1, v2):
            return "op", calculate(operator, v1, v2, trace)
        case If(v, e1, e2):
            return ("if-true", e1) if truth(v) else ("if-false", e2)
        case Not(v):
            return "not", Bool(not truth(v, "`not`"))
        case Fix(x, _, e):
            return "fix", substitute(e, x, expr)
    raise Stuck(expr.reason if isinstance(expr, Fail) else "no rule applies")


def run(program: Program, trace: Trace) -> Answer:
    expr = normalise(program, PCF)
    trace.section("Term", show_whole(expr))
    searches: list[tuple[str, Frame]] = []

    def show(expr: Expr) -> tuple[str, str]:
        for _, frame in reversed(searches[-_MOST_FRAMES:]):
            expr = plugged(frame, expr)
        rules = ([CUT] if len(searches) > _MOST_SEARCHES else []) + [rule for rule, _ in searches[-_MOST_SEARCHES:]]
        text = show_expr(expr, trace.legend)
        return f"{CUT} {text} {CUT}" if len(searches) > _MOST_FRAMES else text, ", ".join(rules)

    trace.start(("expression", "under"), lambda: show(expr), expr)
    while searches or not is_value(expr):
        if is_value(expr):
            expr = plugged(searches.pop()[1], expr)
            trace.watch(None, len(searches))
        elif found := search(expr):
            searches.append(found[:2])
            expr = found[2]
        else:
            rule, expr = axiom(expr, trace)
            trace.step(rule, lambda: show(expr), None if is_value(expr) else expr, len(searches))  # noqa: B023
    return answer(expr)
