"""Hood-Sharing (figure 5.5). Nothing is cloned, and marks are stored only in the closures of observers.

So it reports what STG-Hood does, and evaluates nothing twice.
"""

from __future__ import annotations

from mlc.machines.lazy.language import Con
from mlc.machines.lazy.results import Head
from mlc.machines.lazy.stg import Stg, Transition, head_of
from mlc.machines.lazy.stg_observing import ObservingStg
from mlc.machines.lazy.stg_values import Closure, Environment, Value


class HoodSharing(ObservingStg):
    marks_partial_applications = False

    def observe_constructor(self, x: str, q: Value, closure: Closure, env: Environment) -> Transition:
        """case2@, case2d@, case2v@ and var3@ are the plain rules, on a copy whose fields have the marks."""
        rule, control, after = Stg.enter(self, x, q, self.observed(q, closure), env)
        return f"{rule}@", control, after

    def result(self) -> Head[Value]:
        """Printing takes the result apart as a case would."""
        head, held = super().result(), self.in_hand()
        if held and held[0].marks and isinstance(held[1].code, Con):
            return head_of(self.observed(*held))
        return head
