"""The page that replays a log: replay.html, with the events as JSON inside it."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path

from mlc.frontend.base.source import readable
from mlc.observe.events import Event, event_text

MOST_EVENTS = 100_000
_LONGEST_TEXT = 200


def replay_page(logs: dict[str, list[Event]], warnings: Iterable[str]) -> bytes:
    data = {
        "logs": [{"name": name, "events": list(map(_row, events))} for name, events in logs.items()],
        "warnings": list(warnings),
    }
    # With no `<` left, nothing in it can end the element or begin a comment.
    inside = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    before, _, after = Path(__file__).with_name("replay.html").read_text("utf-8").partition("/*LOGS*/")
    return (before + inside + after).encode()


def _row(event: Event) -> list[object]:
    texts = [readable(each) for each in (event.text, event_text(event))]
    shortened = [
        each[:_LONGEST_TEXT] + ("\N{HORIZONTAL ELLIPSIS}" if len(each) > _LONGEST_TEXT else "") for each in texts
    ]
    return [event.line, event.kind, event.places, event.form, event.arity, *shortened, event.functions]
