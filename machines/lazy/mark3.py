"""Sestoft's Mark-3 (figure 2.6): Mark-2 on de Bruijn indices. Of variables that are bound together, the last is 1."""

from __future__ import annotations

from mlc.machines.lazy.environments import Closure, Nameless, WithEnvironment
from mlc.machines.lazy.indices import compacted, nameless
from mlc.machines.lazy.language import App, Case, Con, Expr, Index, Lam, Letrec, Op, Var
from mlc.machines.lazy.primitives import choose, fields_of, no_rule, not_a_function, primitive
from mlc.machines.lazy.stack import Alternatives, Argument, LeftValue, RightOperand, Update
from mlc.machines.tracing.stepping import Trace

Transition = tuple[str, Expr, Nameless]


class Mark3(WithEnvironment[Nameless]):
    def __init__(self, program: Expr, trace: Trace) -> None:
        super().__init__(nameless(program), trace, Nameless())
        self._trimmers: dict[Expr, tuple[Expr, list[Index]]] = {}

    def step(self) -> str:
        e, env = self.control, self.environment
        rule, self.control, self.environment = (self._returned if isinstance(e, Lam | Con) else self._entered)(e, env)
        return rule

    def _entered(self, e: Expr, env: Nameless) -> Transition:
        heap, push = self.heap, self.stack.push
        match e:
            case App(function, [n]):
                push(Argument(env[n]))
                return "app1", function, env
            case Var(n):
                code, own = heap.take(p := env[n])
                push(Update(p))
                return "var1", code, own
            case Letrec(_, values, body):
                env = env.extended(pointers := [heap.fresh() for _ in values])
                for p, value in zip(pointers, values, strict=True):
                    heap[p] = self.stored(value, env)
                return "letrec", body, env
            case Case(subject):
                push(Alternatives(self.stored(e.continuation, env)))
                return "case1", subject, env
            case Op(operator, left, right):
                push(RightOperand(operator, self.stored(right, env)))
                return "op1", left, env
        raise no_rule(e)

    def _returned(self, w: Expr, env: Nameless) -> Transition:
        match w, self.stack.top:
            case Lam(_, body), Argument(p):
                rule, e, env = "app2", body, env.extended([p])
            case _, Update(p):
                self.heap[p] = self.stored(w, env)
                rule, e = "var2" if isinstance(w, Lam) else "var3", w
            case _, Alternatives(Closure(Case(_, alternatives), saved)):
                chosen = choose(alternatives, w)
                rule, e, env = "case2", chosen.body, saved.extended([env[u] for u in fields_of(w) if chosen.variables])
            case _, RightOperand(operator, Closure(right, saved)):
                self.stack.replace(LeftValue(operator, self.resolved(w)))
                return "op2", right, saved
            case _, LeftValue(operator, left):
                rule, e, env = "op#", primitive(operator, left, self.resolved(w)), self.empty
            case _:
                raise not_a_function(w)
        self.stack.pop()
        return rule, e, env

    def trimmed(self, code: Expr, environment: Nameless) -> Closure[Nameless]:
        """Dropping pointers moves the others, so the code is renumbered: once, as a compiler would."""
        if code not in self._trimmers:
            self._trimmers[code] = compacted(code, self.heap.spend)
        code, kept = self._trimmers[code]
        return Closure(code, Nameless([environment[n] for n in reversed(kept)]))
