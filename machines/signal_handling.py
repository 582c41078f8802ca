"""The interpreters' part of `Sys.signal` (see runtime/primitives/signal_handling.py).

Python lets only its main thread set a handler, so a program that handles signals is run there.
"""

from __future__ import annotations

import ctypes
import os
import signal

from mlc.frontend.core.ir import Int64
from mlc.machines.pending_actions import pending

_DEFAULT, _IGNORE, _NOTE = 0, 1, 2  # as `Signals.action`


class NotedSignals:
    def __init__(self) -> None:
        self.may_interrupt = False
        self._noted: set[int] = set()

    def set_action(self, number: int, action: int) -> int:
        fixed = signal.SIG_IGN if action == _IGNORE else signal.SIG_DFL
        earlier = signal.signal(number, self._note if action == _NOTE else fixed)
        self.may_interrupt |= action == _NOTE
        return _NOTE if earlier == self._note else _IGNORE if earlier == signal.SIG_IGN else _DEFAULT

    def _note(self, number: int, _: object) -> None:
        self._noted.add(number)
        pending.request()

    def take(self, blocked: Int64) -> int:
        ready = [number for number in sorted(self._noted) if not blocked.value >> number - 1 & 1]
        if len(ready) > 1:
            pending.request()
        self._noted.difference_update(ready[:1])
        return ready[0] if ready else 0


def interruptible(call: str, descriptor: int, buffer: bytearray, first: int, count: int) -> int:
    """C's `read` or `write`. Python's own would try again after a signal, before the program's handler had run."""
    part = (ctypes.c_char * count).from_buffer(buffer, first)
    moved: int = ctypes.CDLL(None, use_errno=True)[call](descriptor, part, ctypes.c_size_t(count))
    if moved < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return moved
