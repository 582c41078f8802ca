"""Sestoft's natural semantics (figure 2.3), with observations (figures 6.2 and 6.3). Letrec renames, to pointers.

Pointers come from a counter, so the sets A and C, which only say what is not fresh, are not kept.
"""

from __future__ import annotations

from mlc.machines.lazy.derivation import Semantics
from mlc.machines.lazy.language import App, Atom, Case, Con, Expr, Lam, Letrec, Observed, Op, Place, Var, substitute
from mlc.machines.lazy.primitives import choose, fields_of, no_rule, not_a_function, primitive


class Sestoft(Semantics):
    def derive(self, e: Expr) -> Expr:
        heap = self.heap
        match e:
            case Lam(observers=observers):
                self.by("Lam@" if observers else "Lam")
                return e
            case Con(tag):
                # With observations, a number counts as a constructor, and Prim is called OpP.
                self.by("Int" if isinstance(tag, int) and not self.observes else "Cons")
                return e
            case App(function, [p]):
                self.by("App")
                w = self.evaluate(function)
                if not isinstance(w, Lam):
                    raise not_a_function(w)
                return self._observed_call(w, p) if w.observers else self.evaluate(self._body(w, p))
            case Var(str(p)):
                self.by("Var")
                heap[p] = w = self.evaluate(heap.take(p))
                return w
            case Letrec(names, values, body):
                self.by("Letrec")
                pointers = {x: heap.fresh(x) for x in names}
                for p, value in zip(pointers.values(), values, strict=True):
                    heap[p] = substitute(value, pointers, heap.spend)
                return self.evaluate(substitute(body, pointers, heap.spend))
            case Case(subject, alternatives):
                self.by("Case")
                chosen = choose(alternatives, w := self.evaluate(subject))
                return self.evaluate(self.substitute(chosen.body, chosen.variables, fields_of(w)))
            case Op(operator, left, right):
                self.by("OpP" if self.observes else "Prim")
                result = primitive(operator, self.evaluate(left), self.evaluate(right))
                return result if isinstance(result, Con) else self.evaluate(result)
            case Observed(p, str(label)):
                self.by("Var@S")
                return self.evaluate(Observed(p, self.log.observe(label)))
            case Observed(p, tuple(place)):
                return self._observed_value(p, place)
        raise no_rule(e)

    def _observed_value(self, p: Atom, place: Place) -> Expr:
        self.by("Var@")  # until the premise tells which
        self.log.enter(place)
        w = self.evaluate(Var(p))
        if isinstance(w, Lam):
            self.by("Var@FO" if w.observers else "Var@F")
            self.log.function(place)
            return Lam(w.parameters, w.body, (place, *w.observers))
        assert isinstance(w, Con)
        self.by("Var@C")
        line, copies = self.log.cons(place, w.tag), tuple(self.heap.fresh() for _ in w.fields)
        for port, (q, field) in enumerate(zip(copies, w.fields, strict=True), 1):
            self.heap[q] = Observed(field, (line, port))
        return Con(w.tag, copies)

    def _observed_call(self, function: Lam, p: Atom) -> Expr:
        self.by("App@")
        self.heap.spend(len(function.observers))
        line, argument, q = self.log.fun(function.observers), self.heap.fresh(), self.heap.fresh()
        self.heap[argument] = Observed(p, (line, 0))
        self.heap[q] = self._body(function, argument)
        return self.evaluate(Observed(q, (line, 1)))

    def _body(self, function: Lam, p: Atom) -> Expr:
        return self.substitute(function.body, function.parameters, [p])
