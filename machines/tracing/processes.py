"""What a traced program has of the module `Eden` beyond prelude.ml. A process abstraction is the function itself."""

from __future__ import annotations

from mlc.frontend.base.source import Span
from mlc.machines.tracing import terms as t

INSTANTIATE, PROCESS_OBS, INST_PROCESS_OBS = "Eden.instantiate", "Eden.processObs", "Eden.instProcessObs"
OBSERVERS = {PROCESS_OBS: 2, INST_PROCESS_OBS: 3}  # with their arities, the label included
NOT_TRACED = {
    "Eden.spawn": "no machine has `lazy`; `Eden.instantiate` does not wait for its result here",
    "Eden.map_farm": "it divides its work by the number of cores; `Eden.map_par` gives the same list",
    "Eden.map_rw": "it takes results in the order in which they arrive; `Eden.map_par` gives the same list",
}
NAMES = [INSTANTIATE, *OBSERVERS, *NOT_TRACED]


class ProcessLabel(str):
    """It ends in `_N`, which stands for the number of the process that observes."""

    def of_process(self, number: int) -> str:
        return f"{self.removesuffix('N')}{number}"


def observed_process(span: Span, name: str, label: str, operands: list[t.Term], names: t.Names) -> t.Term:
    """As section 7.2.2 of Encina's thesis defines them. The child's observation begins in the child."""
    numbered, function, x = ProcessLabel(f"{label}_N"), operands[0], t.Variable(span, names.fresh("input"))
    if name == INST_PROCESS_OBS:
        instantiating = t.Lambda(span, x.name, t.Instantiate(span, function, x))
        return t.Apply(span, t.Observe(span, numbered, instantiating), operands[1])
    return t.Lambda(span, x.name, t.Apply(span, t.Observe(span, numbered, function), x))
