"""Python's side of signals. Ctrl-C and its like end the `mlc` command at once, except where it says otherwise."""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from typing import NoReturn

ENDINGS = [signal.Signals[name] for name in ("SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM") if hasattr(signal, name)]
_FAULTS = ("SIGSEGV", "SIGBUS")  # the runtime handles these itself
_handler_of = import_module("_signal").getsignal  # `signal.getsignal` is many times slower, and each call asks for all


class _Ended(BaseException):
    pass


def handled_signals() -> int:
    """Has bit n - 1 set if this thread would run a Python function for signal n."""
    if threading.current_thread() is not threading.main_thread():
        return 0
    return _as_bits(bytes(map(callable, map(_handler_of, range(1, signal.NSIG)))))


@cache
def _as_bits(is_handled: bytes) -> int:
    faults = [signal.Signals[name] for name in _FAULTS]
    return sum(1 << bit for bit, flag in enumerate(is_handled) if flag and bit + 1 not in faults)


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
