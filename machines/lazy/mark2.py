"""Sestoft's Mark-2 (figure 2.5), with observations (figures 6.4 and 6.5). An environment delays the substitutions."""

from __future__ import annotations

from mlc.machines.lazy.environments import Closure, Named, WithEnvironment
from mlc.machines.lazy.language import App, Case, Con, Expr, Lam, Letrec, Observed, Op, Var, distinct
from mlc.machines.lazy.primitives import choose, fields_of, no_rule, not_a_function, primitive
from mlc.machines.lazy.stack import Alternatives, Argument, LeftValue, Mark, RightOperand, Update
from mlc.machines.tracing.stepping import Trace

Transition = tuple[str, Expr, Named]


class Mark2(WithEnvironment[Named]):
    def __init__(self, program: Expr, trace: Trace) -> None:
        super().__init__(program, trace, Named())

    def step(self) -> str:
        e, env = self.control, self.environment
        rule, self.control, self.environment = (self._returned if isinstance(e, Lam | Con) else self._entered)(e, env)
        return rule

    def _entered(self, e: Expr, env: Named) -> Transition:
        heap, push = self.heap, self.stack.push
        match e:
            case App(function, [x]):
                push(Argument(env[x]))
                return "app1", function, env
            case Var(x):
                code, own = heap.take(p := env[x])
                push(Update(p))
                return "var1", code, own
            case Letrec(names, values, body):
                env = env.extended(names, pointers := [heap.fresh(x) for x in names])
                for p, value in zip(pointers, values, strict=True):
                    heap[p] = self.stored(value, env)
                return "letrec", body, env
            case Case(subject):
                push(Alternatives(self.stored(e.continuation, env)))
                return "case1", subject, env
            case Op(operator, left, right):
                push(RightOperand(operator, self.stored(right, env)))
                return "op1", left, env
            case Observed(x, str(label)):
                return "var@S", Observed(x, self.log.observe(label)), env
            case Observed(x, tuple(place)):
                self.log.enter(place)
                push(Mark(place))
                return "var1@", Var(x), env
        raise no_rule(e)

    def _returned(self, w: Expr, env: Named) -> Transition:
        heap, stack, log = self.heap, self.stack, self.log
        match w, stack.top:
            case Lam(parameters, body, ()), Argument(p):
                rule, e, env = "app2", body, env.extended(parameters, [p])
            case _, Update(p):
                heap[p] = self.stored(w, env)
                rule, e = "var2" if isinstance(w, Lam) else "var3", w
            case _, Alternatives(Closure(Case(_, alternatives), saved)):
                chosen = choose(alternatives, w)
                rule, e, env = "case2", chosen.body, saved.extended(chosen.variables, [env[x] for x in fields_of(w)])
            case _, RightOperand(operator, Closure(right, saved)):
                stack.replace(LeftValue(operator, self.resolved(w)))
                return "op2", right, saved
            case _, LeftValue(operator, left):
                rule, e, env = "op#", primitive(operator, left, self.resolved(w)), self.empty
            case Lam(parameters, body, observers), Mark(place):
                log.function(place)
                rule, e = "var2@@" if observers else "var2@", Lam(parameters, body, (place, *observers))
            case Con(tag, fields), Mark(place):
                line, copies, names = log.cons(place, tag), [heap.fresh() for _ in fields], distinct(fields)
                for port, (q, x) in enumerate(zip(copies, fields, strict=True), 1):
                    heap[q] = self.stored(Observed(x, (line, port)), env)
                rule, e, env = "var3@", Con(tag, names), self.empty.extended(names, copies) if fields else env
            case Lam(parameters, body, observers), Argument(p):
                heap.spend(len(observers))
                line, argument, q = log.fun(observers), heap.fresh(), heap.fresh()
                heap[argument] = Closure(Observed("arg", (line, 0)), Named({"arg": p}))
                heap[q] = self.stored(body, env.extended(parameters, [argument]))
                rule, e, env = "app2@", Observed("ap", (line, 1)), Named({"ap": q})
            case _:
                raise not_a_function(w)
        stack.pop()
        return rule, e, env

    def trimmed(self, code: Expr, environment: Named) -> Closure[Named]:
        return Closure(code, Named({x: p for x in map(str, code.free) if (p := environment[x]) != x}))
