"""Lets the threads of a Python program take turns, in a way that outlives `os.fork`."""

from __future__ import annotations

import os
import threading

_FORK_PATIENCE = 1.0  # seconds


class Turns:
    """A lock that its holder may take again. A fork waits a little for its turn. If it does not get it, the child has
    half of another thread's work, which nothing will finish, and so is refused its turns."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._is_lost = False
        self._forking = threading.local()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=self._before_fork, after_in_parent=self._in_parent, after_in_child=self._in_child
            )

    def __enter__(self) -> None:
        if self._is_lost:
            raise RuntimeError(
                "this process was forked while another thread was using mlc, and so cannot use it; "
                "start it afresh, as multiprocessing's `spawn` method does"
            )
        self._lock.acquire()

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def _before_fork(self) -> None:
        self._forking.has_turn = False
        self._forking.has_turn = not self._is_lost and self._lock.acquire(timeout=_FORK_PATIENCE)

    def _in_parent(self) -> None:
        if self._forking.has_turn:
            self._lock.release()

    def _in_child(self) -> None:
        self._is_lost = not self._forking.has_turn
        self._in_parent()


COMPILER = Turns()  # the library's modules are loaded once, and LLVM has one lock
