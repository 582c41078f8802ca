"""A log as the thesis lists it: one line for each event."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import readable
from mlc.observe.reader import Record, printable
from mlc.runtime.observe import log_format as f

_KINDS = {f.OBSERVE: "Observe", f.ENTER: "Enter", f.CONS: "Cons", f.FUN: "Fun"}


@node
class Event:
    line: int
    kind: int
    places: list[tuple[int, int]]  # each a parent and a port; only a Fun has several
    form: int
    arity: int
    text: str
    process: int
    time: int | None
    functions: list[tuple[int, int]]  # what was found to be a function before the next event


def events_of(records: Iterable[Record], labels: Collection[str]) -> Iterator[Event]:
    """With `labels`, only the events under those."""
    chosen: set[int] = set()
    for event in _all_events(records):
        if event.kind == f.OBSERVE:
            is_chosen = not labels or event.text in labels
        else:
            is_chosen = not labels or any(parent in chosen for parent, _ in event.places)
        if is_chosen:
            if labels:
                chosen.add(event.line)
            yield event


def _all_events(records: Iterable[Record]) -> Iterator[Event]:
    event, line = None, 0
    for kind, parent, port, form, arity, text, process, time in records:
        if kind <= f.FUN:
            if event:
                yield event
            event, line = Event(line, kind, [(parent, port)], form, arity, text, process, time, []), line + 1
        elif event:
            (event.places if kind == f.ALSO else event.functions).append((parent, port))
    if event:
        yield event


def event_text(event: Event) -> str:
    if event.kind == f.FUN:
        return f"[{'; '.join(map(str, event.places))}] Fun"
    [(parent, port)] = event.places
    if event.kind == f.CONS:
        return f"{parent} {port} Cons {event.arity} {event.text}"
    return f"{parent} {port} Enter" if event.kind == f.ENTER else f"0 0 Observe {printable(event.text)}"


def event_data(event: Event) -> dict[str, Any]:
    data: dict[str, Any] = {"line": event.line, "event": _KINDS[event.kind]}
    if event.kind == f.OBSERVE:
        data["label"] = readable(event.text)
    else:
        data["places"] = event.places
    if event.kind == f.CONS:
        data |= {"form": f.FORM_NAMES[event.form], "arity": event.arity, "name": readable(event.text)}
    return data | {"process": event.process, "time": event.time}
