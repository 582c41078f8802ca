"""Launchbury's natural semantics (figure 2.2). The heap binds the program's own variables, and Var renames."""

from __future__ import annotations

import re
from itertools import count

from mlc.machines.lazy.derivation import Semantics
from mlc.machines.lazy.language import App, Atom, Case, Con, Expr, Lam, Letrec, Op, Var, rebuilt, with_binders
from mlc.machines.lazy.primitives import choose, fields_of, no_rule, not_a_function, primitive
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import UNUSED


class Launchbury(Semantics):
    def __init__(self, program: Expr, trace: Trace) -> None:
        super().__init__(program, trace)
        self._copies = count(1)

    def derive(self, e: Expr) -> Expr:
        heap = self.heap
        match e:
            case Lam() | Con():
                self.by("Lam" if isinstance(e, Lam) else "Cons")
                return e
            case App(function, [x]):
                self.by("App")
                w = self.evaluate(function)
                if not isinstance(w, Lam):
                    raise not_a_function(w)
                return self.evaluate(self.substitute(w.body, w.parameters, [x]))
            case Var(str(x)):
                self.by("Var")
                heap[x] = w = self.evaluate(heap.take(x))
                return self._renamed(w)
            case Letrec(names, values, body):
                self.by("Letrec")
                for x, value in zip(names, values, strict=True):
                    heap[x] = value
                return self.evaluate(body)
            case Case(subject, alternatives):
                self.by("Case")
                chosen = choose(alternatives, w := self.evaluate(subject))
                return self.evaluate(self.substitute(chosen.body, chosen.variables, fields_of(w)))
            case Op(operator, left, right):
                self.by("Prim")
                result = primitive(operator, self.evaluate(left), self.evaluate(right))
                return result if isinstance(result, Con) else self.evaluate(result)
        raise no_rule(e)

    def _renamed(self, w: Expr) -> Expr:
        """ŵ: in the third copy that is made, the bound x becomes x~3."""
        if isinstance(w, Con):
            return w
        suffix, names = f"~{next(self._copies)}", {UNUSED: UNUSED}

        def fresh(x: str) -> str:
            if x not in names:
                names[x] = re.sub(r"~\d+$", "", x) + suffix
            return names[x]

        def atom(x: Atom) -> Atom:
            return names.get(x, x) if isinstance(x, str) else x

        def inside(part: Expr, _: object = ()) -> Expr:
            self.heap.spend(2)
            return rebuilt(with_binders(part, fresh), atom, inside)

        return inside(w)
