"""Merges the logs of one parallel run into a single log, in the order of their times.

Lines are numbered afresh. An event comes after its parent even where two machines' clocks disagree, and one whose
parent is in a log that is missing is left out.
"""

from __future__ import annotations

import heapq
import os
import re
import struct
from collections.abc import Iterator
from contextlib import suppress

from mlc.base.files import UserError
from mlc.observe.reader import HEADING, Log, Record
from mlc.runtime.observe import log_format as f

_NUMBER = struct.Struct("<q")
_FIRST_BYTES = f.RECORD_BYTES + _NUMBER.size
_LEFT_OUT = -1
_CUT, _DAMAGED = -1, 0x7F  # endings, besides the kinds of record


def open_logs(paths: list[str]) -> list[Log]:
    """One for each run. The root's log brings in those of its children."""
    runs: dict[object, list[tuple[int, Log]]] = {}
    for position, log in enumerate(map(Log, paths)):
        run, process = _identity(log)
        runs.setdefault(position if run is None else (run,), []).append((process, log))
        if run is not None and process == 0:
            runs[(run,)] += _children(log.path, run)
    return [MergedLog(dict(logs)) if logs[0][1].version > f.VERSION else logs[0][1] for logs in runs.values()]


def _identity(log: Log) -> tuple[int | None, int]:
    first = log.read(_FIRST_BYTES) if log.version > f.VERSION else b""
    if len(first) < _FIRST_BYTES or first[0] != f.PROCESS:
        return None, 0
    return _NUMBER.unpack_from(first, f.RECORD_BYTES)[0], HEADING.unpack_from(first)[-1]


def _children(root: str, run: int) -> Iterator[tuple[int, Log]]:
    folder, name = os.path.split(root.removesuffix(f.SUFFIX.decode()))
    pattern = re.compile(re.escape(name + f.PROCESS_INFIX.decode()) + "[0-9]+" + re.escape(f.SUFFIX.decode()))
    with suppress(OSError):
        for path in [os.path.join(folder, each) for each in os.listdir(folder or ".") if pattern.fullmatch(each)]:
            with suppress(UserError):  # it may have been killed before it had a header
                if os.path.isfile(path) and (identity := _identity(log := Log(path)))[0] == run:
                    yield identity[1], log


class _Source:
    """One process's log, stopped at a record."""

    def __init__(self, process: int, content: bytes) -> None:
        self.process = process
        self.lines: list[int] = []  # what each of its own has become
        self.ending: int | None = None
        self.kind = self.owner = self.parent = self.port = self.time = 0
        self.record = b""
        self._content = content
        self._position = 0
        self.advance()

    def advance(self) -> None:
        content, self.owner = self._content, self.process
        while self._position + f.RECORD_BYTES <= len(content):
            start = self._position
            kind, _, _, size, self.parent, self.port = HEADING.unpack_from(content, start)
            self._position += f.RECORD_BYTES + (8 if kind >= f.TIMED else 0) + (size + 7 & -8)
            if self._position > len(content):
                break
            self.kind, self.record = kind & f.TIMED - 1, content[start : self._position]
            if kind == f.ELSEWHERE:
                self.owner = self.port
            elif kind > f.TIMED and (self.kind < f.END or self.kind in (f.PARENT_SIDE, f.CHILD_SIDE)):
                self.time = _NUMBER.unpack_from(content, start + f.RECORD_BYTES)[0]
                return
            elif kind != f.PROCESS:
                self.ending = kind if kind in (0, f.END, f.FULL, f.FAILED) else _DAMAGED
                return
        self.ending = _CUT


class MergedLog(Log):
    def __init__(self, logs: dict[int, Log]) -> None:
        self._logs = dict(sorted(logs.items()))
        super().__init__(next(iter(self._logs.values())).path)
        self.paths = [log.path for log in self._logs.values()]
        self.sides: dict[int, tuple[int, int]] = {}  # by the line of an OBSERVE: which side, of which process
        self._left_out = 0
        self._is_read = False

    def records(self, most_events: int | None = None) -> Iterator[Record]:
        yield from super().records(most_events)
        if self._left_out and not self.warning:
            self.warning = f"{self.path} lacks the log of another process, so {self._left_out:,} events are left out"

    def _content(self, most_events: int | None) -> bytes:
        if self._is_read:
            return HEADING.pack(f.END, 0, 0, 0, 0, 0)
        self._is_read = True
        sources = {process: _Source(process, log.read()) for process, log in self._logs.items()}
        merged, lines = bytearray(), 0
        for source, parent in _in_order(sources):
            if parent == _LEFT_OUT:
                self._left_out += source.kind <= f.FUN
            elif source.kind > f.END:
                self.sides[parent] = source.kind, source.port
            else:
                merged += source.record[:8] + parent.to_bytes(4, "little") + source.record[12:]
            if source.kind <= f.FUN:
                source.lines.append(_LEFT_OUT if parent == _LEFT_OUT else lines)
                lines += parent != _LEFT_OUT
            if most_events is not None and lines > most_events:
                break
        return bytes(merged) + _ending(list(sources.values()))


def _in_order(sources: dict[int, _Source]) -> Iterator[tuple[_Source, int]]:
    """Each record, with the new line of its parent."""
    heap = [(source.time, 0, process) for process, source in sources.items() if source.ending is None]
    heapq.heapify(heap)
    while heap:
        time, delays, process = heapq.heappop(heap)
        source = sources[process]
        owner = sources.get(source.owner)
        is_early = owner not in (None, source) and owner and owner.ending is None and source.parent >= len(owner.lines)
        if owner and is_early and (owner.time > time or delays <= len(sources)):  # a damaged pair might wait for ever
            heapq.heappush(heap, (max(time, owner.time), 1 if owner.time > time else delays + 1, process))
            continue
        first = _parent(source, sources)
        yield source, first
        source.advance()
        while source.ending is None and source.kind == f.ALSO:  # it belongs with the record before it
            yield source, first if first == _LEFT_OUT else _parent(source, sources)
            source.advance()
        if source.ending is None:
            heapq.heappush(heap, (source.time, 0, process))


def _parent(source: _Source, sources: dict[int, _Source]) -> int:
    if source.kind == f.OBSERVE:
        return 0
    owner = sources.get(source.owner)
    return owner.lines[source.parent] if owner and source.parent < len(owner.lines) else _LEFT_OUT


def _ending(sources: list[_Source]) -> bytes:
    """A child is killed when the root ends, so only the root need have closed its log."""
    for source in sources:
        if source.ending not in (None, f.END) and (source.ending != 0 or source.process == 0):
            return b"" if source.ending == _CUT else source.record
    return HEADING.pack(f.END, 0, 0, 0, 0, 0)
