"""Runs the stages of the pipeline, and does what is common to them: printing, checking and timing."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from mlc.frontend.diagnostics import Message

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
        if self.check and form.check:
            form.check(result)
        if stage != PASS:
            self.lap(stage)
        if stage == self.emit:
            self.show(form.show(result))
        return result


def with_deep_stack(work: Callable[[], Result]) -> Result:
    """The stages recurse over the program, which may be far deeper than Python allows by default."""
    results: list[Result] = []
    errors: list[BaseException] = []

    def attempt() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    limit, collecting = sys.getrecursionlimit(), gc.isenabled()
    sys.setrecursionlimit(100_000_000)
    gc.disable()  # the trees are large and live to the end
    size = threading.stack_size(_THREAD_STACK_BYTES)
    try:
        thread = threading.Thread(target=attempt, daemon=True)
        try:
            thread.start()
        except RuntimeError:  # address space is limited
            attempt()
        else:
            thread.join()
    finally:
        threading.stack_size(size)
        if results or errors:
            sys.setrecursionlimit(limit)
        if collecting:
            gc.enable()
    if errors:
        raise errors[0]
    return results[0]
