"""What the abstract machines share: a heap, a control and a stack, and the loop that steps them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

from mlc.machines.lazy.events import EventLog, show_log
from mlc.machines.lazy.heap import Heap
from mlc.machines.lazy.language import Expr, observes
from mlc.machines.lazy.printer import CONTROL_WIDTH, show, show_program
from mlc.machines.lazy.recurrence import Contents, Fingerprints
from mlc.machines.lazy.results import Head, whole_value
from mlc.machines.lazy.stack import Code, Stack
from mlc.machines.tracing.outcomes import Answer
from mlc.machines.tracing.stepping import Trace

Pointer = TypeVar("Pointer", bound=Hashable)

PRINT = "print"  # the step that demands a field of the result


class Stepper(ABC, Generic[Pointer, Code]):
    def __init__(
        self, program: Expr, trace: Trace, show_code: Callable[[Code], str], contents: Callable[[Code], Contents]
    ) -> None:
        self.heap: Heap[Code] = Heap(trace, show_code)
        self.control = program
        self.stack: Stack[Pointer, Code] = Stack(show_code)
        self.log = EventLog()
        self.trace = trace
        self._observes = observes(program)
        self._fingerprints = Fingerprints(self.heap, contents)

    @abstractmethod
    def step(self) -> str:
        """The rules. It applies one and gives its name, or raises and leaves the state as it was."""

    @abstractmethod
    def is_final(self) -> bool: ...

    @abstractmethod
    def result(self) -> Head[Pointer]:
        """Of a final state."""

    @abstractmethod
    def demand(self, field: Pointer) -> None:
        """Makes it the control."""

    @abstractmethod
    def closure(self) -> Code:
        """The control, with its environment."""

    def show_environment(self) -> str | None:
        return None

    def log_lines(self) -> Sequence[str]:
        return self.log.lines

    def describe(self) -> None:
        """Adds the sections that follow the run."""
        self.heap.describe(self.trace)
        self.log.describe(self.trace)

    def run(self) -> Answer:
        if self.trace.is_shown:
            self.trace.section("Normalised program", show_program(self.control))
        self.trace.start(list(self._state()), self._cells, self._fingerprint())
        try:
            return whole_value(self._finish(), self._printed)
        finally:
            if self.trace.is_shown:
                self.describe()

    def _finish(self) -> Head[Pointer]:
        trace, stack = self.trace, self.stack
        while not self.is_final():
            self._require_fuel()
            stack.lowest = len(stack.frames)
            rule = self.step()
            trace.watch(None, stack.lowest)
            trace.step(rule, self._cells, self._fingerprint(), len(stack.frames))
        return self.result()

    def _printed(self, field: Pointer) -> Head[Pointer]:
        self._require_fuel()
        self.demand(field)
        self.trace.step(PRINT, self._cells, None, -1)  # the states before it led to a value, so they prove nothing
        return self._finish()

    def _require_fuel(self) -> None:
        """Has the trace refuse a step before it is taken, so that the last state and the log are left as they were."""
        if self.trace.count >= self.trace.fuel:
            self.trace.step("", self._cells)

    def _fingerprint(self) -> Hashable:
        return self._fingerprints.of(self.control, self.closure)

    def _state(self) -> dict[str, str]:
        state = {
            "Heap": str(self.heap),
            "Control": show(self.control, CONTROL_WIDTH),
            "Environment": self.show_environment(),
            "Stack": str(self.stack),
            "Log": show_log(self.log_lines()) if self._observes else None,
        }
        return {column: text for column, text in state.items() if text is not None}

    def _cells(self) -> list[str]:
        return list(self._state().values())
