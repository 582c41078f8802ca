"""Ctrl-C and its like end the `mlc` command at once. These are for the parts that must not end so."""

from __future__ import annotations

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

ENDINGS = [signal.Signals[name] for name in ("SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM") if hasattr(signal, name)]


class _Ended(BaseException):
    pass


def end_by(number: int) -> NoReturn:
    """As a process does that has no handler for that signal."""
    if number != getattr(signal, "SIGKILL", None):
        signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)  # a container's first process is not ended by a signal of its own


def fatal_endings() -> list[signal.Signals]:
    """Those that are neither ignored nor handled."""
    return [number for number in ENDINGS if signal.getsignal(number) == signal.SIG_DFL]


@contextmanager
def tidying_up() -> Iterator[None]:
    """A signal that would end the process first unwinds the block. Only for the main thread."""

    def unwind(number: int, _: object) -> None:
        raise _Ended(number)

    numbers = fatal_endings()
    try:
        for number in numbers:
            signal.signal(number, unwind)
        yield
    except _Ended as ended:
        end_by(ended.args[0])
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def endings_delayed() -> Iterator[None]:
    """Until the block is over. Another thread may still take one meanwhile."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, ENDINGS)
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
