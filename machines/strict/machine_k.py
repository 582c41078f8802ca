"""Machine K: PCF with an explicit stack of frames. A state evaluates, `P ≻ e`, or returns, `P ≺ v`."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from mlc.machines.strict.k_types import Checker, annotate
from mlc.machines.strict.language import (
    App,
    Bool,
    Expr,
    Fail,
    Fix,
    If,
    Lam,
    Not,
    Op,
    show_part,
    show_whole,
)
from mlc.machines.strict.normalise import PCF, normalise
from mlc.machines.strict.pcf import Frame, hole, is_hole, is_value, substitute
from mlc.machines.strict.values import NATURALS, answer, calculate, not_a_function, truth
from mlc.machines.tracing.outcomes import Answer, Stuck
from mlc.machines.tracing.sharing import Cell, items
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import Program
from mlc.machines.tracing.text import Legend, Write, bounded

EVALUATE, RETURN = "≻", "≺"

_OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "mod": "mod"}
_OPERATORS |= {"=": "eq", "<>": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}


class State(NamedTuple):
    stack: Cell[Frame] | None
    mode: str
    expr: Expr


def evaluate(stack: Cell[Frame] | None, expr: Expr) -> tuple[str, State]:
    match expr:
        case _ if is_value(expr):
            return "value", State(stack, RETURN, expr)
        case Op(operator, e1, e2):
            return "op-left", State(Cell(Op(operator, hole(), e2), stack), EVALUATE, e1)
        case Not(e):
            return "not-operand", State(Cell(Not(hole()), stack), EVALUATE, e)
        case If(e, e1, e2):
            return "if-guard", State(Cell(If(hole(), e1, e2), stack), EVALUATE, e)
        case App(e1, e2):
            return "app-left", State(Cell(App(hole(), e2), stack), EVALUATE, e1)
        case Fix(x, _, e):
            return "fix", State(stack, EVALUATE, substitute(e, x, expr))
    raise Stuck(expr.reason if isinstance(expr, Fail) else "no rule applies")


def give(frame: Frame, stack: Cell[Frame] | None, v: Expr, trace: Trace) -> tuple[str, State]:
    match frame:
        case Op(operator, left, e2) if is_hole(left):
            return "op-right", State(Cell(Op(operator, v, hole()), stack), EVALUATE, e2)
        case Op(operator, v1, _):
            return "op", State(stack, RETURN, calculate(operator, v1, v, trace))
        case Not():
            return "not", State(stack, RETURN, Bool(not truth(v, "`not`")))
        case If(_, e1, e2):
            return ("if-true", State(stack, EVALUATE, e1)) if truth(v) else ("if-false", State(stack, EVALUATE, e2))
        case App(function, e2) if is_hole(function):
            return "app-right", State(Cell(App(v, hole()), stack), EVALUATE, e2)
        case App(Lam(x, _, e), _):
            return "beta", State(stack, EVALUATE, substitute(e, x, v))
    raise not_a_function(frame.function)


def run(program: Program, trace: Trace) -> Answer:
    expr, checker = normalise(program, PCF), None
    if trace.is_shown:
        expr, checker, verdict = annotate(expr, bool(trace.options.get(NATURALS)))
        trace.section("Term", show_whole(expr))
        trace.section("Type", verdict)
    show = partial(_show, trace.legend, checker)
    state, depth = State(None, EVALUATE, expr), 0
    trace.start(("stack", "expression", "types")[: 3 if checker else 2], partial(show, state), expr)
    while state.mode == EVALUATE or state.stack:
        stack = state.stack
        if state.mode == EVALUATE or not stack:
            rule, state = evaluate(stack, state.expr)
        else:
            frame, stack, depth = stack.head, stack.tail, depth - 1
            trace.watch(None, depth)
            rule, state = give(frame, stack, state.expr, trace)
        depth += state.stack is not stack
        trace.step(rule, partial(show, state), state.expr if state.mode == EVALUATE else None, depth)
    return answer(state.expr)


def _show(legend: Legend, checker: Checker | None, state: State) -> list[str]:
    part = partial(show_part, legend=legend)

    def stack(write: Write) -> None:
        for frame in items(state.stack):
            name = _OPERATORS[frame.operator] if isinstance(frame, Op) else type(frame).__name__.lower()
            parts = [getattr(frame, field) for field in frame.__match_args__ if field != "operator"]
            write(f"{name}({', '.join(map(part, parts))}); ")
        write("□")

    cells = [bounded(stack), f"{state.mode} {part(state.expr)}"]
    return [*cells, checker.show_state(state.stack, state.expr)] if checker else cells
