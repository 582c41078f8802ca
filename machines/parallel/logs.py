"""The log of one process. The marks of a function that came from another may point into that one's log."""

from __future__ import annotations

from collections.abc import Sequence

from mlc.machines.lazy.events import EventLog, Record
from mlc.machines.lazy.language import Place
from mlc.machines.tracing.stepping import Trace
from mlc.runtime.observe import log_format as f


class SentPlace(tuple[int, int]):
    """A place that has left its process. No rule can tell it from any other, but a report must."""

    log: ProcessLog


class ProcessLog(EventLog):
    def __init__(self) -> None:
        super().__init__()
        self._foreign: dict[int, tuple[ProcessLog, Place]] = {}  # by the number of a record

    def sent(self, place: Place) -> SentPlace:
        if not isinstance(place, SentPlace):
            place = SentPlace(place)
            place.log = self
        return place

    def fun(self, places: Sequence[Place]) -> int:
        for number, place in enumerate(places, len(self.records)):
            if isinstance(place, SentPlace) and place.log is not self:
                self._foreign[number] = place.log, place
        return super().fun(places)

    def describe_as(self, trace: Trace, suffix: str) -> None:
        """`suffix` goes after the title of each section."""
        whole, start = EventLog(), len(trace.after)
        whole.lines, whole.records = self.lines, self._self_contained()
        whole.describe(trace)
        trace.after[start:] = [each._replace(title=each.title + suffix) for each in trace.after[start:]]

    def _self_contained(self) -> list[Record]:
        """The records, after an observation with no label for each place in another log."""
        lines = {place: line for line, place in enumerate(dict.fromkeys(self._foreign.values()))}
        records: list[Record] = [(f.OBSERVE, 0, 0, 0, 0, "", 0, None)] * len(lines)
        for number, record in enumerate(self.records):
            foreign = self._foreign.get(number)
            parent, port = (lines[foreign], 0) if foreign else (record[1] + len(lines), record[2])
            records.append((record[0], parent, port, *record[3:]))
        return records
