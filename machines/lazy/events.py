"""The log of chapter 6, with the very records that native code writes. The driver makes the report of them."""

from __future__ import annotations

from collections.abc import Sequence

from mlc.machines.lazy.language import Place, Tag
from mlc.machines.lazy.printer import show_label
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import TUPLE
from mlc.machines.tracing.text import LONGEST_SECTION, bounded
from mlc.runtime.observe import log_format as f

# As the log's reader gives them: kind, parent, port, form, arity, text, process and time.
Record = tuple[int, int, int, int, int, str, int, int | None]

_MOST_REPORTED = 100_000  # records


class EventLog:
    def __init__(self) -> None:
        self.lines: list[str] = []  # as `mlc observe --events` lists them
        self.records: list[Record] = []

    def observe(self, label: str) -> Place:
        """Gives the place of the value."""
        self._record(f.OBSERVE, (0, 0), text=label.encode().decode("latin-1"))
        return self._line(f"0 0 Observe {show_label(label)}"), 0

    def enter(self, place: Place) -> None:
        self._record(f.ENTER, place)
        self._line(f"{place[0]} {place[1]} Enter")

    def cons(self, place: Place, tag: Tag | int) -> int:
        """Gives its line, whose ports from 1 are the fields."""
        if isinstance(tag, int):
            form, arity, name = f.INT, 0, str(tag)
        else:
            form = f.TUPLE if tag.name == TUPLE else f.RECORD if tag.name.startswith("{") else f.CONSTRUCTOR
            arity, name = tag.arity, tag.name.replace(" ", "")
        self._record(f.CONS, place, form, arity, name)
        return self._line(f"{place[0]} {place[1]} Cons {arity} {name}")

    def function(self, place: Place) -> None:
        """No event, but a report tells by it a function that was never called from a value that never came."""
        self._record(f.FUNCTION, place)

    def fun(self, places: Sequence[Place]) -> int:
        """Gives its line, whose port 0 is the argument, and port 1 the result."""
        for position, place in enumerate(places):
            self._record(f.ALSO if position else f.FUN, place)
        return self._line(f"[{'; '.join(map(str, places))}] Fun")

    def describe(self, trace: Trace) -> None:
        if self.lines:
            list_log(trace, "Events", self.lines)
            self.report(trace)

    def report(self, trace: Trace) -> None:
        if callable(report := trace.options.get("report")):
            note = "\n(This is only the start of the log.)" if len(self.records) > _MOST_REPORTED else ""
            trace.section("Report", report(self.records[:_MOST_REPORTED]) + note)

    def _record(self, kind: int, place: Place, form: int = 0, arity: int = 0, text: str = "") -> None:
        self.records.append((kind, *place, form, arity, text, 0, None))

    def _line(self, text: str) -> int:
        self.lines.append(text)
        return len(self.lines) - 1


def list_log(trace: Trace, title: str, lines: Sequence[str]) -> None:
    width = len(str(len(lines) - 1))
    numbered = (f"{chr(10) if number > 0 else ''}{number:{width}}  {line}" for number, line in enumerate(lines))
    trace.section(title, bounded(lambda write: list(map(write, numbered)), LONGEST_SECTION), lines)


def show_log(lines: Sequence[str]) -> str:
    """In a state. f3 stands for the first three lines."""
    return f"{f'f{len(lines) - 1} ∘ ' if len(lines) > 1 else ''}⟨{lines[-1]}⟩" if lines else "⟨⟩"
