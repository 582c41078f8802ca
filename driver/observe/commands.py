"""`mlc observe`, and the reports that `mlc run` and the REPL print themselves."""

from __future__ import annotations

import gc
import json
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice

from mlc.base.files import UserError, check_output, write_aside, write_file, write_output
from mlc.frontend.base.source import readable
from mlc.observe.events import Event, event_data, event_text, events_of
from mlc.observe.merge import open_logs
from mlc.observe.observations import Observations, by_label
from mlc.observe.reader import Log, printable
from mlc.observe.report import Json, Text
from mlc.runtime.observe.log_format import OBSERVE

_MOST_SHOWN_UNASKED = 100_000  # events
_PIECES_AT_ONCE = 4096


def show_logs(
    paths: list[str], events: bool, as_json: bool, page: str | None, given_labels: list[str], cut: int | None
) -> None:
    gc.disable()  # the values are large, and live to the end
    logs, labels = open_logs(paths), [os.fsencode(label).decode("latin-1") for label in given_labels]
    seen: set[str] = set()

    def listed(log: Log) -> Iterator[Event]:
        for event in events_of(log.records(), labels):
            if event.kind == OBSERVE:
                seen.add(event.text)
            yield event

    def warnings() -> list[str]:
        missing = [f"nothing was observed under `{readable(printable(each))}`" for each in labels if each not in seen]
        return [log.warning for log in logs if log.warning] + missing

    if page is not None:
        _write_page(page, logs, listed, warnings)
    elif events and as_json:
        rows = (json.dumps({"log": log.path} | event_data(event)) for log in logs for event in listed(log))
        _print_json("events", (f"{',' if count > 0 else ''}\n  {row}" for count, row in enumerate(rows)), warnings)
    elif events:
        for log in logs:
            if len(logs) > 1:
                write_output(os.fsencode(f"-- {log.path}\n"))
            numbered = ((f"{event.line}: " if labels else "") + f"{event_text(event)}\n" for event in listed(log))
            _print(numbered, write_output)
    else:
        entries = [entry for log in logs for entry in _observations(log).entries if not labels or entry.label in labels]
        seen.update(values := by_label(entries))
        if as_json:
            _print_json("labels", Json(cut).report(values), warnings)
        else:
            _print(Text(cut).report(values), write_output)
    _warn(warnings())


def show_speculation(paths: list[str], as_json: bool, page: str | None) -> None:
    from mlc.observe import unused_work_report
    from mlc.observe.unused_work import flows_in

    gc.disable()
    logs = open_logs(paths)
    if len(logs) > 1:
        raise UserError(f"--speculation is for one run, and {logs[0].path} and {logs[1].path} are of two")
    [log], flows = logs, flows_in(logs[0])
    warnings = [log.warning] if log.warning else []
    if not flows:
        raise UserError(f"{log.path} has no process that `Eden.processObs` or `Eden.instProcessObs` observed")
    if page is not None:
        _check_page(page, logs)
        write_file(page, unused_work_report.as_page(flows).encode())
    elif as_json:
        write_output(unused_work_report.as_json(flows, warnings).encode())
    else:
        write_output(unused_work_report.as_text(flows).encode())
    _warn(warnings)


def _observations(log: Log) -> Observations:
    observations = Observations()
    observations.add(log.records())
    return observations


def _check_page(path: str, logs: list[Log]) -> None:
    if os.path.exists(path) and any(os.path.samefile(path, each) for log in logs for each in log.paths):
        raise UserError(f"will not overwrite the log {path}")
    check_output(path, [])


def _write_page(
    path: str, logs: list[Log], listed: Callable[[Log], Iterator[Event]], warnings: Callable[[], list[str]]
) -> None:
    from mlc.observe.page import MOST_EVENTS, replay_page

    _check_page(path, logs)
    events = {}
    for log in logs:
        remaining = listed(log)
        events[log.path] = list(islice(remaining, MOST_EVENTS))
        if sum(1 for _ in remaining):
            log.warning = f"the page has the first {MOST_EVENTS:,} events of {log.path}; --label chooses among them"
    write_file(path, replay_page(events, warnings()))


def _print(pieces: Iterable[str], write: Callable[[bytes], None]) -> None:
    remaining = iter(pieces)
    while some := list(islice(remaining, _PIECES_AT_ONCE)):
        write("".join(some).encode("latin-1"))


def _print_json(key: str, items: Iterable[str], warnings: Callable[[], list[str]]) -> None:
    write_output(f'{{"{key}": ['.encode())
    _print(items, write_output)
    write_output(f'],\n "warnings": {json.dumps(warnings())}}}\n'.encode())


def _warn(warnings: list[str]) -> None:
    write_aside(os.fsencode("".join(f"mlc: warning: {each}\n" for each in warnings)))


class RunningReport:
    """Of the log that the process `writer` is writing. One that it could not open is another's, and is ignored."""

    def __init__(self, path: str, writer: int) -> None:
        self._path = path
        self._writer = writer
        self._log: Log | None = None
        self._observations = Observations()

    def show_changes(self) -> None:
        with suppress(UserError):
            if self._log is None and os.path.isfile(self._path) and Log(self._path).writer == self._writer:
                [self._log] = open_logs([self._path])
            if self._log and not self._log.is_shortened:
                self._show(self._log)

    def _show(self, log: Log) -> None:
        self._observations.add(log.records(_MOST_SHOWN_UNASKED))
        changed = [entry for entry in self._observations.entries if entry.is_new]
        for entry in changed:
            entry.is_new = False
        _print(Text(None).report(by_label(changed)), write_aside)
        if log.is_shortened:
            _warn([f"{log.warning}; `mlc observe` shows them all"])
