"""Runs the stages of the pipeline, and does what is common to them: printing, checking and timing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from mlc.base.threads import is_recursing, recursing, run_on_thread, stop_if_abandoned
from mlc.frontend.base.diagnostics import Message

Result = TypeVar("Result")

STAGES = ("syntax", "types", "debruijn", "optimised", "closures", "stack", "llvm", "asm")

PASS = "pass"  # a step within a stage

_THREAD_STACK_BYTES = 1 << 30


@dataclass(frozen=True, slots=True)
class Form(Generic[Result]):
    """One of the program's representations."""

    show: Callable[[Result], str]
    check: Callable[[Result], None] | None = None


TEXT: Form[str] = Form(str)


class Emitted(Exception):
    """Ends the pipeline at the stage that was asked for, with its text."""


def _stop_with(text: str) -> None:
    raise Emitted(text)


@dataclass(frozen=True, slots=True)
class StageRunner:
    emit: str | None = None
    check: bool = False
    show: Callable[[str], None] = _stop_with
    warn: Callable[[list[Message]], None] | None = None
    lap: Callable[[str], None] = lambda stage: None  # told as each stage ends

    def __call__(self, stage: str, form: Form[Result], result: Result) -> Result:
        stop_if_abandoned()
        if self.check and form.check:
            form.check(result)
        if stage != PASS:
            self.lap(stage)
        if stage == self.emit:
            self.show(form.show(result))
        return result


def with_deep_stack(work: Callable[[], Result]) -> Result:
    """The stages recurse over the program."""
    if is_recursing():
        return work()
    results: list[Result] = []

    def attempt() -> None:
        with recursing():
            results.append(work())

    run_on_thread(attempt, _THREAD_STACK_BYTES)
    return results[0]
