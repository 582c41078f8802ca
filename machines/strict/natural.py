"""MiniML's natural semantics: `Γ ⊢ e ⇒ v` with names, and `Ω ⊢ d ⇒ v` with de Bruijn's indices.

The two differ only in how a variable is found. As in the thesis's interpreter, that is a side condition, and fuel
bounds the height of the derivation.
"""

from __future__ import annotations

from functools import partial

from mlc.machines.strict.language import (
    App,
    Bool,
    Constant,
    Expr,
    Fail,
    Fix,
    If,
    Index,
    Lam,
    Let,
    Num,
    Op,
    Unit,
    Var,
    short_function,
    show_constant,
    show_part,
    show_whole,
)
from mlc.machines.strict.nameless import nameless
from mlc.machines.strict.normalise import MINIML, normalise
from mlc.machines.strict.values import answer, at_index, calculate, not_a_function, truth, write_list
from mlc.machines.tracing.outcomes import Answer, Stuck
from mlc.machines.tracing.sharing import Cell, items, shared
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import Program


@shared
class Closure:
    function: Lam | Fix
    environment: Environment


Value = Constant | Closure
Environment = Cell[tuple[str, Value]] | None

_RULES = {Num: "Const", Bool: "Constb", Unit: "Const", Index: "Var", Fix: "Mu"}  # the others are named as their nodes


class _Semantics:
    def __init__(self, trace: Trace, letter: str) -> None:
        self._trace = trace
        self._letter = letter

    def derive(self, env: Environment, expr: Expr) -> Value:
        self._trace.enter(_RULES.get(type(expr), type(expr).__name__), partial(self._goal, env, expr), (env, expr))
        value = self._by_rule(env, expr)
        self._trace.leave(partial(self._value, value))
        return value

    def _by_rule(self, env: Environment, expr: Expr) -> Value:
        match expr:
            case Num() | Bool() | Unit():
                return expr
            case Var(x):
                return next(v for name, v in items(env) if name == x)
            case Index(i):
                return at_index(env, i)[1]
            case Op(operator, e1, e2):
                return calculate(operator, self.derive(env, e1), self.derive(env, e2), self._trace)
            case Let(x, e1, e2):
                return self.derive(Cell((x, self.derive(env, e1)), env), e2)
            case If(e1, e2, e3):
                is_true = truth(self.derive(env, e1))
                self._trace.rename("IfTrue" if is_true else "IfFalse")
                return self.derive(env, e2 if is_true else e3)
            case Lam() | Fix():
                return Closure(expr, env)
            case App(e1, e2):
                v1, v2 = self.derive(env, e1), self.derive(env, e2)
                match v1:
                    case Closure(Lam(x, _, e), env1):
                        return self.derive(Cell((x, v2), env1), e)
                    case Closure(Fix(f, _, Lam(x, _, e)), env1):
                        self._trace.rename("Appr")
                        return self.derive(Cell((x, v2), Cell((f, v1), env1)), e)
                raise not_a_function(v1)
        raise Stuck(expr.reason if isinstance(expr, Fail) else "no rule applies")

    def _goal(self, env: Environment, expr: Expr) -> str:
        text = show_part(expr, self._trace.legend)
        return f"{self._environment(env)} ⊢ {text} ⇒"

    def _environment(self, env: Environment) -> str:
        def entry(binding: tuple[str, Value]) -> str:
            return f"({binding[0]}, {self._value(binding[1])})" if binding[0] else self._value(binding[1])

        return self._trace.legend.short(self._letter, env, partial(write_list, env, " · ", entry))

    def _value(self, value: Value) -> str:
        if not isinstance(value, Closure):
            return show_constant(value)
        function = short_function(value.function, self._trace.legend)
        inside = self._environment(value.environment) if value.environment else ""
        return f"{function if function.isalnum() else f'({function})'}[{inside}]"


def run_named(program: Program, trace: Trace) -> Answer:
    expr = normalise(program, MINIML)
    trace.section("Term", show_whole(expr))
    return answer(_Semantics(trace, "Γ").derive(None, expr))


def run_nameless(program: Program, trace: Trace) -> Answer:
    return answer(_Semantics(trace, "Ω").derive(None, translate(program, trace)))


def translate(program: Program, trace: Trace) -> Expr:
    expr = normalise(program, MINIML)
    trace.section("Term", show_whole(expr))
    trace.section("With de Bruijn's indices", show_whole(expr := nameless(expr)))
    return expr
