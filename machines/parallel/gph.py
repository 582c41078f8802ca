"""GpH (figure 8.6): one heap and one log, and no more active threads than there are processors."""

from __future__ import annotations

from mlc.machines.lazy.language import App, Expr, Var
from mlc.machines.parallel.core import is_instantiation, is_whnf
from mlc.machines.parallel.evolution import Evolution
from mlc.machines.parallel.local import Change
from mlc.machines.parallel.system import Binding, State
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.text import plural

DEFAULT_PROCESSORS = 2


class Gph(Evolution):
    demanded = State.RUNNABLE
    global_name = "sched"
    names_processes = False

    def __init__(self, program: Expr, trace: Trace) -> None:
        super().__init__(program, trace)
        self._processors = int(str(trace.options.get("processors", DEFAULT_PROCESSORS)))

    def setting(self) -> str:
        return f"One heap, on {plural(self._processors, 'processor')}."

    def local_rule(self, thread: Binding) -> Change | None:
        if is_instantiation(e := thread.expr):  # GpH has no processes, and so no rule of its own for this
            return Change("instantiate", App(Var(e.left), (e.right,)))
        return None if is_whnf(e) else super().local_rule(thread)

    def global_rules(self) -> None:
        self._deactivate()
        self._activate()

    def _deactivate(self) -> None:
        system = self.system
        for p in system.take_written():
            if is_whnf(p.expr) and p.state is not State.INACTIVE:
                system.set_state(p, State.INACTIVE)
                for q in system.take_blocked_on(p):
                    system.set_state(q, State.RUNNABLE)
                self.note("deact", p)

    def _activate(self) -> None:
        """First the thread that the result waits for, and then those that have been runnable the longest."""
        system, pre = self.system, self.chain.last()
        runnable = system.main.process.heap[State.RUNNABLE]
        while runnable and len(system.active) < self._processors and pre.state in (State.ACTIVE, State.RUNNABLE):
            p = pre if pre in runnable else next(iter(runnable))
            system.set_state(p, State.ACTIVE)
            self.note("act", p)
