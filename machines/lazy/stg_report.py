"""What the STG machine's observers have seen, and its translation to the events from which a report is made."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from mlc.machines.lazy.events import EventLog
from mlc.machines.lazy.language import Place, Tag

_MOST_EVENTS = 100_000  # what is shared is written out each time, which could take exponentially many


@dataclass(slots=True, eq=False)
class Seen:
    """Of one value."""

    is_entered: bool = False
    is_function: bool = False
    tag: Tag | int | None = None
    fields: list[Seen] = field(default_factory=list)
    calls: list[tuple[list[Seen], Seen]] = field(default_factory=list)  # each with its arguments and its result


def as_events(entries: Iterable[tuple[str, Seen]]) -> EventLog:
    log = EventLog()
    ancestors: set[Seen] = set()

    def write(seen: Seen, place: Place) -> None:
        if not seen.is_entered:
            return
        log.enter(place)
        if seen in ancestors or len(log.lines) > _MOST_EVENTS:
            log.cons(place, Tag("<cycle>" if seen in ancestors else "..."))
            return
        ancestors.add(seen)
        if seen.tag is not None:
            line = log.cons(place, seen.tag)
            for port, part in enumerate(seen.fields, 1):
                write(part, (line, port))
        if seen.is_function:
            log.function(place)
        for arguments, result in seen.calls:
            function = place
            for argument in arguments:
                line = log.fun([function])
                write(argument, (line, 0))
                function = line, 1
            write(result, function)
        ancestors.remove(seen)

    for label, seen in entries:
        write(seen, log.observe(label))
    return log
