"""What GpH and Eden share. A round is the parallel rule, by which every active thread moves, and then the global rules.

Each half of a round is a step of the trace, unless no rule applies in it. The thesis leaves open the order in which the
threads of a round write to a log; here the one that became active last goes first.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable

from mlc.machines.lazy.language import Atom, Con, Expr, observes
from mlc.machines.lazy.printer import show_program
from mlc.machines.lazy.results import Head, whole_value
from mlc.machines.lazy.transitions import PRINT
from mlc.machines.parallel.display import Display
from mlc.machines.parallel.local import Change, local_rule
from mlc.machines.parallel.system import Binding, State, System
from mlc.machines.parallel.waiting import Chain
from mlc.machines.tracing.outcomes import Answer, Stuck
from mlc.machines.tracing.stepping import Trace

_WORK_PER_RULE = 5  # a step has as many rules as there are threads


class Evolution(ABC):
    demanded: State  # what an inactive binding becomes
    global_name: str  # of the global rules together
    names_processes: bool

    def __init__(self, program: Expr, trace: Trace) -> None:
        self.system = System(program, trace)
        self.trace = trace
        self.chain = Chain(self.system, self.awaited)
        self._display = Display(self.system, self.names_processes, observes(program))
        self._rounds = self._most_threads = 0

    @abstractmethod
    def global_rules(self) -> None:
        """It applies each as often as it can, and notes that in the system's moves."""

    @abstractmethod
    def setting(self) -> str:
        """The options, in words."""

    def local_rule(self, thread: Binding) -> Change | None:
        """None if it is left to the global rules."""
        return local_rule(self.system, thread)

    def awaited(self, binding: Binding) -> Binding | None:
        """One without which it cannot go on."""
        return binding.awaited

    def note(self, rule: str, binding: Binding) -> None:
        self.system.moves.append((rule, binding))

    def run(self) -> Answer:
        trace, main = self.trace, self.system.main
        if trace.is_shown:
            trace.section("Semantics", self.setting())
            trace.section("Normalised program", show_program(main.expr))
        trace.start(self._display.columns, self._display.cells_after([]))
        try:
            return whole_value(self._evaluated(main), self._printed)
        finally:
            if trace.is_shown:
                self._display.describe(trace, self._rounds, self._most_threads)

    def _evaluated(self, wanted: Binding) -> Head[Atom]:
        """Speculation ends as soon as the value is there."""
        while not self.system.is_evaluated(wanted):
            self._step("parallel", self._parallel)
            self._step(self.global_name, self.global_rules)
            self.chain.judge(self.trace)
        return (wanted.expr.tag, wanted.expr.fields) if isinstance(wanted.expr, Con) else None

    def _printed(self, field: Atom) -> Head[Atom]:
        def demand() -> None:
            self._demand(wanted)
            self.note(PRINT, wanted)

        if not self.system.is_evaluated(wanted := self.system[field]):
            self.chain.begin_at(wanted)
            self._step(PRINT, demand)
            self._step(self.global_name, self.global_rules)
            self.chain.judge(self.trace)
        return self._evaluated(wanted)

    def _step(self, name: str, rules: Callable[[], None]) -> None:
        """It has `name` only if its rules are not all the same."""
        trace, system = self.trace, self.system
        if trace.count >= trace.fuel:
            trace.step(name, list)  # which refuses, before the last state is changed
        system.moves = []
        rules()
        if system.moves:
            names = {rule for rule, _ in system.moves}
            show = self._display.cells_after(system.moves)
            trace.step(names.pop() if len(names) == 1 else name, show, None, self.chain.kept)

    def _parallel(self) -> None:
        system = self.system
        changes: dict[Binding, Change | Stuck] = {}
        for thread in reversed(list(system.active)):
            system.table.spend(_WORK_PER_RULE)
            try:
                if found := self.local_rule(thread):
                    changes[thread] = found
            except Stuck as stuck:
                changes[thread] = stuck
        for thread, change in changes.items():
            thread.process.steps += 1
            if isinstance(change, Stuck):
                system.fail(thread, str(change))
                self.note("stuck", thread)
                continue
            system.write(thread, change.expr)
            if change.demanded:
                self._demand(change.demanded)
                if change.blocks:
                    system.block(thread, change.demanded)
            self.note(change.rule, thread)
        self._rounds += 1
        self._most_threads = max(self._most_threads, len(changes))

    def _demand(self, binding: Binding) -> None:
        if binding.state is State.INACTIVE:
            self.system.set_state(binding, self.demanded)
            self.system.written.append(binding)
