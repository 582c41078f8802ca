"""STG-Hood (figure 5.3). What is to be marked is cloned first, so only the observer's demand shows, and work is lost.

With `unboxed`, the number in a box is marked too, and is logged only when it is used (the variant of example 5.1).
"""

from __future__ import annotations

from mlc.machines.lazy.language import Con, Expr, Op, Unboxed, Var
from mlc.machines.lazy.results import Head
from mlc.machines.lazy.stg import Transition, fields_in, value_of
from mlc.machines.lazy.stg_language import INT
from mlc.machines.lazy.stg_observing import MarkingInPlace, constructed
from mlc.machines.lazy.stg_report import Seen
from mlc.machines.lazy.stg_values import Closure, Environment, Value


class StgHood(MarkingInPlace):
    rule = "observer@"

    def to_mark(self, p: Value) -> Value:
        """A closure under evaluation is not in the heap to be cloned. An indirection to it stands for its clone."""
        closure = self.heap.cells.get(str(p.target)) or Closure(Var("x"), {"x": Value(p.target)})
        self.allocate(clone := self.heap.fresh(self.heap.origins[str(p.target)]), closure)
        self.use["closures cloned"] += 1
        return Value(clone, p.marks)


class StgHoodUnboxed(StgHood):
    def observed(self, q: Value, closure: Closure) -> Closure:
        if not (isinstance(box := closure.code, Con) and box.tag == INT):
            return super().observed(q, closure)
        for mark in q.marks:
            if mark.seen.tag is None:
                mark.seen.tag, mark.seen.fields = INT, [Seen()]
        self.annotate(q.marks, q.target, f"{INT.name} {q.target}#")
        return constructed(box, [fields_in(closure)[0].marked(q.marks)._replace(box=str(q.target))])

    def transition(self, e: Expr, env: Environment) -> Transition:
        rule, control, after = super().transition(e, env)
        operands = (e.left, e.right) if isinstance(e, Op) else (e,) if rule == "prim#" else ()
        used = [self._use(value_of(each.atom, env)) for each in operands if isinstance(each, Var)]
        return rule + ("'" if any(used) else ""), control, after

    def result(self) -> Head[Value]:
        if (held := self.in_hand()) and isinstance(box := held[1].code, Con) and box.tag == INT:
            self._use(fields_in(held[1])[0])  # it is printed
        return super().result()

    def _use(self, number: Value) -> bool:
        assert isinstance(number.target, Unboxed)
        for mark in number.marks:
            mark.seen.tag, mark.seen.fields = int(number.target), []
        if number.marks:
            self.annotate(number.marks, f"{number.box}#", str(number.target))
        return bool(number.marks)
