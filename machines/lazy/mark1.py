"""Sestoft's Mark-1 (figure 2.4), with observations (figure 6.6). It substitutes pointers for variables.

The figures have no rules that evaluate operands. `op1` and `op2` do so, from left to right.
"""

from __future__ import annotations

from mlc.machines.lazy.language import App, Atom, Case, Con, Expr, Lam, Letrec, Observed, Op, Var, substitute
from mlc.machines.lazy.primitives import choose, fields_of, no_rule, not_a_function, primitive
from mlc.machines.lazy.printer import show_stored
from mlc.machines.lazy.recurrence import substituted
from mlc.machines.lazy.results import Head
from mlc.machines.lazy.stack import Alternatives, Argument, LeftValue, Mark, RightOperand, Update
from mlc.machines.lazy.transitions import Stepper
from mlc.machines.tracing.stepping import Trace


class Mark1(Stepper[Atom, Expr]):
    def __init__(self, program: Expr, trace: Trace) -> None:
        super().__init__(program, trace, show_stored, substituted)

    def step(self) -> str:
        rule, self.control = self._returned(e) if isinstance(e := self.control, Lam | Con) else self._entered(e)
        return rule

    def _entered(self, e: Expr) -> tuple[str, Expr]:
        heap, push = self.heap, self.stack.push
        match e:
            case App(function, [p]):
                push(Argument(p))
                return "app1", function
            case Var(str(p)):
                code = heap.take(p)
                push(Update(p))
                return "var1", code
            case Letrec(names, values, body):
                pointers = {x: heap.fresh(x) for x in names}
                for p, value in zip(pointers.values(), values, strict=True):
                    heap[p] = substitute(value, pointers, heap.spend)
                return "letrec", substitute(body, pointers, heap.spend)
            case Case(subject):
                push(Alternatives(e.continuation))
                return "case1", subject
            case Op(operator, left, right):
                push(RightOperand(operator, right))
                return "op1", left
            case Observed(p, str(label)):
                return "var@S", Observed(p, self.log.observe(label))
            case Observed(p, tuple(place)):
                self.log.enter(place)
                push(Mark(place))
                return "var1@", Var(p)
        raise no_rule(e)

    def _returned(self, w: Lam | Con) -> tuple[str, Expr]:
        heap, stack, log = self.heap, self.stack, self.log
        match w, stack.top:
            case Lam([y], body, ()), Argument(p):
                rule, e = "app2", substitute(body, {y: p}, heap.spend)
            case _, Update(str(p)):
                heap[p] = w
                rule, e = "var2" if isinstance(w, Lam) else "var3", w
            case _, Alternatives(Case(_, alternatives)):
                chosen = choose(alternatives, w)
                changes = dict(zip(chosen.variables, fields_of(w), strict=False))
                rule, e = "case2", substitute(chosen.body, changes, heap.spend)
            case _, RightOperand(operator, right):
                stack.replace(LeftValue(operator, w))
                return "op2", right
            case _, LeftValue(operator, left):
                rule, e = "op#", primitive(operator, left, w)
            case Lam(parameters, body, observers), Mark(place):
                log.function(place)
                rule, e = "var2@@" if observers else "var2@", Lam(parameters, body, (place, *observers))
            case Con(tag, fields), Mark(place):
                line, copies = log.cons(place, tag), tuple(heap.fresh() for _ in fields)
                for port, (q, field) in enumerate(zip(copies, fields, strict=True), 1):
                    heap[q] = Observed(field, (line, port))
                rule, e = "var3@", Con(tag, copies)
            case Lam([y], body, observers), Argument(p):
                heap.spend(len(observers))
                line, argument, q = log.fun(observers), heap.fresh(), heap.fresh()
                heap[argument], heap[q] = Observed(p, (line, 0)), substitute(body, {y: argument}, heap.spend)
                rule, e = "app2@", Observed(q, (line, 1))
            case _:
                raise not_a_function(w)
        stack.pop()
        return rule, e

    def is_final(self) -> bool:
        return not self.stack.frames and isinstance(self.control, Lam | Con)

    def result(self) -> Head[Atom]:
        return (self.control.tag, self.control.fields) if isinstance(self.control, Con) else None

    def demand(self, field: Atom) -> None:
        self.control = Var(field)

    def closure(self) -> Expr:
        return self.control
