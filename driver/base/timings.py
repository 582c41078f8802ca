"""`--timings`: how long each stage of the compiler takes."""

from __future__ import annotations

import time

from mlc.base.files import write_aside


class Stopwatch:
    """A stage is given all the time since the one before it ended, and so also that of importing its code."""

    def __init__(self, is_shown: bool) -> None:
        self._is_shown = is_shown
        self._laps = {"start-up": time.process_time()}
        self._last = time.perf_counter()

    def lap(self, stage: str) -> None:
        earlier, self._last = self._last, time.perf_counter()
        self._laps[stage] = self._laps.get(stage, 0) + self._last - earlier

    def show(self) -> None:
        if not self._is_shown:
            return
        total = sum(self._laps.values())
        rows = [*self._laps.items(), ("total", total)]
        write_aside("".join(f"{name:16}{1000 * each:8.0f} ms {each / total:5.0%}\n" for name, each in rows).encode())
