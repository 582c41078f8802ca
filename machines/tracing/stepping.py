"""The one interface of every machine.

A machine's `run` is given a program and a Trace, and tells the Trace what it does: `start` and then `step` for a
machine of states, or `enter` and `leave` around each judgement of a derivation. It returns the value, or raises Stuck
or BlackHole. The Trace counts the fuel and looks for a state that comes back, and itself raises to end the run.

Text is passed as a function, which is called at once or, if the step is not going to be shown, never. Only the last
step's may be called after the run.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from mlc.frontend.base.nodes import node
from mlc.machines.tracing.outcomes import Answer, Diverges, Ending, Outcome, OutOfFuel, Stop, show_answer
from mlc.machines.tracing.terms import Program
from mlc.machines.tracing.text import Legend, plural

DEFAULT_FUEL = 100_000
DEFAULT_SHOWN = 2_000
_MOST_STATES = 1_000_000  # that are remembered at once
_MOST_TEXT = 20_000_000  # characters, in all the steps that are kept

Show = Callable[[], Sequence[str]]  # a state, as one text for each column


class Step(NamedTuple):
    number: int
    rule: str  # that led to this state; the first has none
    cells: Sequence[str]


@node
class Judgement:
    rule: str
    goal: str  # all up to the result, with the arrow: `Γ ⊢ e ⇒`
    result: str | None = None  # None if the run ended first
    premises: list[Judgement] = field(default_factory=list)
    omitted: int = 0  # further premises, which are not shown


class Section(NamedTuple):
    """Such as the compiled code, or an event log."""

    title: str
    text: str
    data: object = None  # for JSON, beside the text


@dataclass(frozen=True, slots=True)
class Machine:
    name: str
    summary: str  # one line
    has: frozenset[str]  # of constructs.py; any other is refused
    run: Callable[[Program, Trace], Answer]
    options: tuple[str, ...] = ()  # of the command, which it reads from `Trace.options`
    language: str = "Mini-ML"  # for any other, `run` reads the program's source itself
    is_lazy: bool = False


class Trace:
    def __init__(
        self, fuel: int = DEFAULT_FUEL, shown: int = DEFAULT_SHOWN, options: Mapping[str, object] | None = None
    ) -> None:
        self.fuel = fuel
        self.most_judgements = max(fuel, DEFAULT_FUEL)
        self.options = options or {}
        self.count = 0  # of steps, or of judgements
        self.columns: Sequence[str] = ()
        self.steps: list[Step] = []
        self.roots: list[Judgement] = []
        self.before: list[Section] = []
        self.after: list[Section] = []
        self.legend = Legend()
        self.outcome = Outcome(Ending.OUT_OF_FUEL, "it has not been run")
        self._shown, self._room = shown, _MOST_TEXT
        self._last: tuple[int, str, Show] | None = None
        self._open: list[Judgement | None] = []
        self._seen: dict[Hashable, tuple[int, int]] = {}  # in the order of their depths; with the step and the depth

    @classmethod
    def with_fuel(cls, fuel: int | None, options: Mapping[str, object] | None = None) -> Trace:
        """Whoever asks for a number of steps is shown them all."""
        return cls(fuel or DEFAULT_FUEL, max(fuel or 0, DEFAULT_SHOWN), options)

    @property
    def is_shown(self) -> bool:
        """If not, only the outcome and the count are wanted."""
        return self._shown > 0

    def record(self, machine: Machine, program: Program) -> Trace:
        try:
            self.outcome = Outcome(Ending.VALUE, show_answer(machine.run(program, self)))
        except Stop as stop:
            self.outcome = Outcome(stop.ending, str(stop))
        self.finish()
        if self.legend.lines:
            self.after.insert(0, Section("Names", "\n".join(self.legend.lines)))
        self._seen.clear()
        return self

    def finish(self) -> None:
        """The last step is shown, however many before it are not."""
        if self._last and self.is_shown:
            (number, rule, show), self._last = self._last, None
            self.steps.append(Step(number, rule, show()))

    def section(self, title: str, text: str, data: object = None) -> None:
        """It is shown before the run if that has not begun, and else after it."""
        (self.after if self.columns or self.count else self.before).append(Section(title, text, data))

    def start(self, columns: Sequence[str], show: Show, state: Hashable = None, depth: int = 0) -> None:
        self.columns = columns
        self._keep("", show)
        self.watch(state, depth)

    def step(self, rule: str, show: Show, state: Hashable = None, depth: int = 0) -> None:
        """`rule` has led to the state that `show` shows. For `state` and `depth`, see `watch`."""
        if self.count >= self.fuel:
            raise OutOfFuel(f"there is no value after {plural(self.count, 'step')}")
        self.count += 1
        self._keep(rule, show)
        self.watch(state, depth)

    def watch(self, state: Hashable, depth: int = 0) -> None:
        """Proves divergence if an equal `state` was seen, and the `depth` has never since been below its own.

        So `state` must determine all that the machine does until it touches the lowest `depth` entries of its stack.
        With a depth of 0 it is the whole state. None is no state, and only reports the depth.
        """
        self._forget_above(depth)
        if state is None:
            return
        if earlier := self._seen.get(state):
            grown = ", on top of a stack that only grows" if depth > earlier[1] else ""
            raise Diverges(f"the state of step {earlier[0]:,} came back at step {self.count:,}{grown}")
        if len(self._seen) >= _MOST_STATES:
            self._seen.clear()
        self._seen[state] = self.count, depth

    def enter(self, rule: str, goal: Callable[[], str], state: Hashable = None) -> None:
        """Begins a premise of the judgement that is open. Fuel bounds the height of the tree.

        `state` must determine the whole derivation of this goal: if it comes back above itself, there is none.
        """
        if len(self._open) >= self.fuel:
            raise OutOfFuel(f"the derivation is more than {self.fuel:,} high")
        if self.count >= self.most_judgements:
            raise OutOfFuel(f"the derivation has more than {self.count:,} judgements")
        self.count += 1
        judgement, parent = None, self._open[-1] if self._open else None
        if self._is_kept():
            judgement = Judgement(rule, goal())
            self._room -= len(judgement.goal)
            (parent.premises if parent else self.roots).append(judgement)
        elif parent:
            parent.omitted += 1
        self._open.append(judgement)
        if state is not None:
            if earlier := self._seen.get(state):
                raise Diverges(
                    f"the goal of judgement {earlier[0]:,} came back as judgement {self.count:,}, its premise"
                )
            self._seen[state] = self.count, len(self._open)

    def rename(self, rule: str) -> None:
        """For when a premise has told which rule the open judgement is by."""
        if judgement := self._open[-1]:
            judgement.rule = rule

    def leave(self, result: Callable[[], str]) -> None:
        if judgement := self._open.pop():
            judgement.result = result()
            self._room -= len(judgement.result)
        self._forget_above(len(self._open))

    def _is_kept(self) -> bool:
        return self.is_shown and self.count <= self._shown and self._room > 0

    def _keep(self, rule: str, show: Show) -> None:
        if self._is_kept():
            self.steps.append(Step(self.count, rule, show()))
            self._room -= sum(map(len, self.steps[-1].cells))
        else:
            self._last = self.count, rule, show

    def _forget_above(self, depth: int) -> None:
        seen = self._seen
        while seen:
            state, place = seen.popitem()
            if place[1] <= depth:
                seen[state] = place
                return
