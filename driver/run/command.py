"""`mlc run`. A program that observes runs in a child process, so that its report is printed however it ends."""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress

from mlc.base.files import absolute_path, show_messages
from mlc.base.signals import end_by, fatal_endings
from mlc.base.stages import StageRunner, with_deep_stack
from mlc.base.timings import Stopwatch
from mlc.compiler.to_core import compile_to_core, observes
from mlc.frontend.base.source import Source
from mlc.frontend.inference.context import Options

_DIE_WITH_PARENT = 1  # PR_SET_PDEATHSIG


def run_program(
    sources: list[Source], options: Options, arguments: list[str], engine: str, logging: bool, stopwatch: Stopwatch
) -> int:
    started = time.perf_counter()
    stopwatch.lap("start-up")
    program = with_deep_stack(
        lambda: compile_to_core(sources, StageRunner(warn=show_messages, lap=stopwatch.lap), options)
    )

    def run() -> int:
        if hasattr(signal, "SIGXFSZ"):  # Python ignores it, and an executable does not
            signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        if engine == "interp":
            from mlc.run.interpreted import run_interpreted

            stopwatch.show()
            return run_interpreted(program, arguments)
        if engine == "stack":
            from mlc.run.interpreted import run_stack_code, stack_code_of

            procedures = with_deep_stack(lambda: stack_code_of(program, StageRunner(lap=stopwatch.lap)))
            stopwatch.show()
            return run_stack_code(procedures, arguments)
        from mlc.run.tiered import run_tiered

        stopwatch.lap("start-up")
        run_tiered(program, arguments, logging, started, stopwatch)

    return _run_and_report(run, arguments[0]) if observes(program) else run()


def _run_and_report(run: Callable[[], int], name: str) -> int:
    from mlc.machines.log import log_path
    from mlc.observe.commands import RunningReport

    path = absolute_path(log_path(name))
    writer, status = _run_in_child(run) if sys.platform == "linux" else (os.getpid(), run())
    RunningReport(path, writer).show_changes()
    if status < 0:
        end_by(-status)
    return status


def _run_in_child(run: Callable[[], int]) -> tuple[int, int]:
    """Gives the id of the process that ran it, and its status, which is minus the signal that killed it."""
    import ctypes

    def pass_on(number: int, _: object) -> None:
        with suppress(ProcessLookupError):
            os.kill(child, number)

    signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # or no status could be had
    parent, endings = os.getpid(), fatal_endings()
    try:
        child = os.fork()
    except OSError:  # there may be a limit on processes
        return parent, run()
    if child == 0:
        ctypes.CDLL(None).prctl(_DIE_WITH_PARENT, signal.SIGKILL, 0, 0, 0)
        sys.exit(run() if os.getppid() == parent else 0)
    for number in endings:
        signal.signal(number, pass_on)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    for number in endings:
        signal.signal(number, signal.SIG_DFL)
    return child, status
