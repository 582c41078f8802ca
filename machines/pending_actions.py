"""The interpreters' pending actions: signal handlers and finalisers (see runtime/base/pending.py).

An engine calls `poll` wherever the program may be interrupted. The action runs in a machine of its own, and an
exception from it is raised at the poll.
"""

from __future__ import annotations

from collections.abc import Callable

from mlc.machines.values import Value


class Pending:
    def __init__(self) -> None:
        self.start(lambda _: None)

    def start(self, call: Callable[[Value], object]) -> None:
        """For a new run, whose engine has this way to apply a closure to ()."""
        self._call = call
        self._action: Value = None
        self._is_requested = False

    def install(self, action: Value) -> int:
        self._action = action
        return 0

    def request(self) -> None:
        self._is_requested = True

    def poll(self) -> int:
        if self._is_requested and self._action:
            self._is_requested = False
            self._call(self._action)
        return 0


pending = Pending()
