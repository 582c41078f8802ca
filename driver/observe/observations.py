"""Puts a log's events together into the values that were observed."""

from __future__ import annotations

from collections.abc import Iterable

from mlc.observe.reader import Record
from mlc.runtime.observe import log_format as f

UNFINISHED, FUNCTION = -1, -2  # forms, besides those of the log


class Part:
    """Something that was entered. One that was not is None."""

    __slots__ = ("arity", "form", "ports", "text")

    def __init__(self) -> None:
        self.form = UNFINISHED
        self.text = ""
        self.arity = 0
        self.ports: dict[int, Part] = _NO_PORTS  # a function's are its calls, each with an argument and a result


_NO_PORTS: dict[int, Part] = {}


class Entry:
    __slots__ = ("is_new", "label", "ports")

    def __init__(self, label: str) -> None:
        self.label = label
        self.ports: dict[int, Part] = {}
        self.is_new = True  # whether anything was added since this was last cleared


class Observations:
    """Of one log."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self._ports: list[dict[int, Part]] = []  # by line
        self._owners: list[tuple[Entry, ...]] = []

    def add(self, records: Iterable[Record]) -> None:
        lines, owners = self._ports, self._owners
        call = Part()
        for kind, parent, port, form, arity, text, _, _ in records:
            if kind == f.OBSERVE:
                self.entries.append(entry := Entry(text))
                lines.append(entry.ports)
                owners.append((entry,))
                continue
            part = lines[parent].get(port)
            if part is None:
                part = lines[parent][port] = Part()
            for entry in owners[parent]:
                entry.is_new = True
            if kind == f.CONS and (part.form, part.text, part.arity) == (form, text, arity):
                pass  # a thunk that was copied to another process, and evaluated in both
            elif kind == f.CONS:
                part.form, part.text, part.arity, part.ports = form, text, arity, {} if arity else _NO_PORTS
            elif kind != f.ENTER:
                if part.form != FUNCTION:
                    part.form, part.ports = FUNCTION, {}
                if kind == f.FUN:
                    call = Part()
                    call.ports = {}
                if kind != f.FUNCTION:
                    part.ports[len(part.ports)] = call
                if kind == f.ALSO:
                    owners[-1] = tuple({*owners[-1], *owners[parent]})
            if kind <= f.FUN:
                lines.append(call.ports if kind == f.FUN else part.ports if arity else _NO_PORTS)
                owners.append(owners[parent])


def by_label(entries: Iterable[Entry]) -> dict[str, list[Part | None]]:
    """In the order of their bytes."""
    found: dict[str, list[Part | None]] = {}
    for entry in sorted(entries, key=lambda each: each.label):
        found.setdefault(entry.label, []).append(entry.ports.get(0))
    return found
