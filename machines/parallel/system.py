"""A system is a set of processes, each with a heap and a log. Every binding is a thread, in one of four states.

No two processes have a pointer of one name, so one table finds the bindings of all.
"""

from __future__ import annotations

from collections import OrderedDict
from dataclasses import dataclass, field
from enum import StrEnum, auto

from mlc.machines.lazy.heap import Heap
from mlc.machines.lazy.language import Atom, Expr
from mlc.machines.parallel.core import CHANNEL, MAIN, is_whnf
from mlc.machines.parallel.logs import ProcessLog
from mlc.machines.tracing.stepping import Trace


class State(StrEnum):
    ACTIVE = auto()
    RUNNABLE = auto()  # only in GpH: it waits for a processor
    BLOCKED = auto()
    INACTIVE = auto()  # not demanded yet, or evaluated


@dataclass(eq=False, slots=True)
class Process:
    number: int
    parent: Process | None
    heap: dict[State, OrderedDict[Binding, None]] = field(default_factory=lambda: {s: OrderedDict() for s in State})
    log: ProcessLog = field(default_factory=ProcessLog)
    steps: int = 0  # by local rules
    sent: int = 0

    @property
    def name(self) -> str:
        return f"child{self.number}" if self.number else "main"


@dataclass(eq=False, slots=True)
class Binding:
    pointer: str
    process: Process
    expr: Expr
    state: State = State.INACTIVE
    awaited: Binding | None = None  # what it is blocked on
    failure: str | None = None  # why it is blocked for good

    @property
    def number(self) -> int:
        """A later binding has a greater one."""
        return 0 if self.pointer == MAIN else int(self.pointer.removeprefix(CHANNEL).removeprefix("p"))

    @property
    def is_channel(self) -> bool:
        return self.pointer.startswith(CHANNEL)


class System:
    def __init__(self, program: Expr, trace: Trace) -> None:
        self.table: Heap[Binding] = Heap(trace, str)
        self.processes: list[Process] = []
        self.active: dict[Binding, None] = {}  # of all processes, in the order in which they became so
        self.written: list[Binding] = []  # since the global rules last looked
        self.moves: list[tuple[str, Binding]] = []  # the rules of the present step, each with what it applied to
        self._blocked_on: dict[Binding, list[Binding]] = {}
        self.table.fresh()  # so that pointers are numbered from 1
        self.main = self.bind(self.new_process(None), MAIN, program, State.ACTIVE)

    def __getitem__(self, pointer: Atom) -> Binding:
        return self.table.cells[str(pointer)]

    def new_process(self, parent: Process | None) -> Process:
        self.processes.append(Process(len(self.processes), parent))
        return self.processes[-1]

    def fresh_channel(self) -> str:
        return CHANNEL + self.table.fresh().removeprefix("p")

    def bind(self, process: Process, pointer: str, expr: Expr, state: State = State.INACTIVE) -> Binding:
        self.table.cells[pointer] = binding = Binding(pointer, process, expr)
        process.heap[State.INACTIVE][binding] = None
        self.written.append(binding)
        self.set_state(binding, state)
        return binding

    def remove(self, binding: Binding) -> None:
        del self.table.cells[binding.pointer], binding.process.heap[binding.state][binding]
        self.active.pop(binding, None)

    def write(self, binding: Binding, expr: Expr) -> None:
        if expr is not binding.expr:
            binding.expr = expr
            self.written.append(binding)

    def set_state(self, binding: Binding, state: State) -> None:
        binding.awaited = None
        if state is not binding.state:
            del binding.process.heap[binding.state][binding]
            self.active.pop(binding, None)
            binding.state = state
            binding.process.heap[state][binding] = None
            if state is State.ACTIVE:
                self.active[binding] = None

    def block(self, binding: Binding, awaited: Binding) -> None:
        self.set_state(binding, State.BLOCKED)
        binding.awaited = awaited
        if not awaited.is_channel:  # a channel's receiver waits for the message, and not for the value
            self._blocked_on.setdefault(awaited, []).append(binding)

    def fail(self, binding: Binding, reason: str) -> None:
        """It stops no other thread but those that need it."""
        self.set_state(binding, State.BLOCKED)
        binding.failure = reason

    def take_blocked_on(self, evaluated: Binding) -> list[Binding]:
        return [each for each in self._blocked_on.pop(evaluated, ()) if each.awaited is evaluated]

    def take_written(self) -> list[Binding]:
        written, self.written = self.written, []
        return list(dict.fromkeys(written))

    def is_evaluated(self, binding: Binding) -> bool:
        return binding.state is State.INACTIVE and is_whnf(binding.expr)

    def described(self, binding: Binding) -> str:
        """For a message."""
        variable = self.table.origins.get(binding.pointer)
        return binding.pointer + (f" (`{variable}`)" if variable else "") + self.place_of(binding)

    def place_of(self, binding: Binding) -> str:
        return f" in {binding.process.name}" if len(self.processes) > 1 else ""
