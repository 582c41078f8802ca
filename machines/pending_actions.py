"""The interpreters' pending actions: signal handlers and finalisers (see runtime/base/pending.py).

An engine calls `poll` wherever the program may be interrupted. The action runs in a machine of its own, and an
exception from it is raised at the poll.
"""

from __future__ import annotations

from collections.abc import Callable

from mlc.machines.values import Value

_FIRST_PERIOD = 20_000


class Pending:
    def __init__(self) -> None:
        self.start(lambda _: None)

    def start(self, call: Callable[[Value], object]) -> None:
        """For a new run, whose engine has this way to apply a closure to ()."""
        self._call = call
        self._action: Value = None
        self._is_requested = False
        self._chore: Callable[[], int] | None = None
        self._polls_left = _FIRST_PERIOD

    def now_and_then(self, chore: Callable[[], int]) -> None:
        """The chore gives the number of polls until it is next to be done."""
        self._chore = chore

    def install(self, action: Value) -> int:
        self._action = action
        return 0

    def request(self) -> None:
        self._is_requested = True

    def poll(self) -> int:
        self._polls_left -= 1
        if self._chore and self._polls_left < 0:
            self._polls_left = self._chore()
        if self._is_requested and self._action:
            self._is_requested = False
            self._call(self._action)
        return 0


pending = Pending()
