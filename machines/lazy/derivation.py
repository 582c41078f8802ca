"""What the two natural semantics share: they make a tree of judgements `H : e ⇓ K : w`."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable

from mlc.machines.lazy.events import EventLog
from mlc.machines.lazy.heap import Heap
from mlc.machines.lazy.language import Atom, Con, Expr, Var, observes, substitute
from mlc.machines.lazy.printer import CONTROL_WIDTH, show, show_program, show_stored
from mlc.machines.lazy.recurrence import Fingerprints, substituted
from mlc.machines.lazy.results import Head, whole_value
from mlc.machines.tracing.outcomes import Answer
from mlc.machines.tracing.stepping import Trace


class Semantics(ABC):
    def __init__(self, program: Expr, trace: Trace) -> None:
        self.heap: Heap[Expr] = Heap(trace, show_stored)
        self.log = EventLog()
        self.observes = observes(program)
        self.by = trace.rename  # names the rule of the judgement in hand
        self._program = program
        self._trace = trace
        self._fingerprints = Fingerprints(self.heap, substituted)

    @abstractmethod
    def derive(self, e: Expr) -> Expr:
        """The rules. Each premise is a call of `evaluate`, and the heap and the log run through them in order."""

    def evaluate(self, e: Expr) -> Expr:
        self._trace.enter("", lambda: f"{self._configuration(e)} ⇓", self._fingerprints.of(e, lambda: e))
        w = self.derive(e)
        self._trace.leave(lambda: self._configuration(w))
        return w

    def substitute(self, e: Expr, variables: Iterable[str], pointers: Iterable[Atom]) -> Expr:
        return substitute(e, dict(zip(variables, pointers, strict=False)), self.heap.spend)

    def run(self) -> Answer:
        if self._trace.is_shown:
            self._trace.section("Normalised program", show_program(self._program))
        try:
            return whole_value(self._head(self._program), lambda field: self._head(Var(field)))
        finally:
            if self._trace.is_shown:
                self.heap.describe(self._trace)
                self.log.describe(self._trace)

    def _head(self, e: Expr) -> Head[Atom]:
        w = self.evaluate(e)
        return (w.tag, w.fields) if isinstance(w, Con) else None

    def _configuration(self, e: Expr) -> str:
        return f"{self.heap} : {show(e, CONTROL_WIDTH)}" + (f", f{len(self.log.lines)}" if self.observes else "")
