"""Reads an observation log: as many records as are whole and make sense. Text has one character for each byte."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from typing import BinaryIO

from mlc.base.files import UserError
from mlc.base.literals import float_literal, quoted
from mlc.runtime.observe import log_format as f

# Its kind, parent and port; a CONS's form, arity and text, or an OBSERVE's label; then its process and time.
Record = tuple[int, int, int, int, int, str, int, int | None]

HEADING = struct.Struct("<BBHIII")
_NUMBER, _FLOAT, _ARITY = struct.Struct("<q"), struct.Struct("<d"), struct.Struct("<I")
_SUFFIXES = {f.INT: "", f.INT32: "l", f.INT64: "L", f.NATIVEINT: "n"}
_MOST_FIELDS = 1 << 20  # of anything but an array


class Log:
    def __init__(self, path: str) -> None:
        self.path = path
        self.paths = [path]  # with those that are merged into it
        self.version = f.VERSION
        self.writer = 0  # its process id
        self.events = 0  # read so far
        self.warning: str | None = None  # why the last reading ended, unless the log did
        self.is_shortened = False  # by the reader
        self._offset = f.HEADER_BYTES
        self._ports: list[int] = []  # for each line, one more than the highest port that it has
        self._last_kind = 0
        with self._opened() as file:
            self._check_header(file.read(f.HEADER_BYTES))

    def _opened(self) -> BinaryIO:
        try:
            return open(self.path, "rb")
        except OSError as error:
            raise UserError(f"cannot read {self.path}: {error.strerror}") from None

    def _check_header(self, header: bytes) -> None:
        if not header or not f.MAGIC.startswith(header[: len(f.MAGIC)]):
            raise UserError(f"{self.path} is {'not' if header else 'empty, and so is not'} an observation log")
        if len(header) == f.HEADER_BYTES:
            self.version, self.writer = struct.unpack_from("<II", header, len(f.MAGIC))
            if self.version > f.PARALLEL_VERSION:
                newest = f"this mlc reads up to version {f.PARALLEL_VERSION}"
                raise UserError(f"{self.path} is a log of version {self.version}, and {newest}")
            if self.version == 0:
                raise UserError(f"{self.path} is not an observation log")

    def read(self, size: int = -1) -> bytes:
        """From the first record that has not been given."""
        with self._opened() as file:
            try:
                file.seek(self._offset)
                return file.read(size)
            except OSError as error:
                raise UserError(f"cannot read {self.path}: {error.strerror or 'it is not a plain file'}") from None

    def _content(self, most_events: int | None) -> bytes:
        return self.read()

    def records(self, most_events: int | None = None) -> Iterator[Record]:
        """Those that have not been given before."""
        content = self._content(most_events)
        start, position, ports = self._offset, 0, self._ports
        self.warning = "is cut short after {}"
        try:
            while position + f.RECORD_BYTES <= len(content):
                kind, form, process, size, parent, port = HEADING.unpack_from(content, position)
                payload = position + f.RECORD_BYTES + (8 if kind >= f.TIMED else 0)
                end = payload + (size + 7 & -8)
                if end > len(content):
                    return
                time = _NUMBER.unpack_from(content, payload - 8)[0] if kind >= f.TIMED else None
                kind &= f.TIMED - 1
                if kind == 0 or kind >= f.END:
                    return self._finish(kind, content[payload : payload + size])
                if most_events is not None and len(ports) >= most_events and kind <= f.FUN:
                    self.warning, self.is_shortened = "goes on after the {} that are shown here", True
                    return
                arity, text = _contents(content, kind, form, payload, size) if kind in (f.OBSERVE, f.CONS) else (0, "")
                has_place = kind == f.OBSERVE or (parent < len(ports) and port < ports[parent])
                if kind == f.ALSO:  # one more parent of the last line, which cannot be its own
                    has_place = has_place and self._last_kind in (f.FUN, f.ALSO) and parent < len(ports) - 1
                if arity < 0 or not has_place:
                    return self._finish(-1, b"")
                if kind <= f.FUN:
                    ports.append(arity and arity + 1 if kind == f.CONS else (1, 0, 0, 2)[kind - 1])
                position, self._last_kind = end, kind
                yield kind, parent, port, form, arity, text, process, time
        finally:
            self._offset, self.events = start + position, len(ports)
            if self.warning:
                self.warning = f"{self.path} {self.warning.format(_events(self.events))}"

    def _finish(self, kind: int, payload: bytes) -> None:
        limit = int.from_bytes(payload[:8], "little")
        endings = {
            0: "has {} of a program that was stopped, or is still running",
            f.END: None,
            f.FULL: f"stops after {{}}, at its limit of {limit:,} bytes; MLC_OBSERVE_LIMIT sets that",
            f.FAILED: "stops after {}, since the file could not grow",
        }
        self.warning = endings.get(kind, "is damaged after {}")


def _events(count: int) -> str:
    return f"{count:,} event{'s' if count != 1 else ''}"


def _contents(content: bytes, kind: int, form: int, payload: int, size: int) -> tuple[int, str]:
    """The arity is negative if the record makes no sense."""
    if form >= f.INT:
        if size != 8 or form > f.NATIVEINT or kind != f.CONS:
            return -1, ""
        if form == f.FLOAT:
            return 0, float_literal(_FLOAT.unpack_from(content, payload)[0])
        [number] = _NUMBER.unpack_from(content, payload)
        return 0, quoted(chr(number & 255), "'", False) if form == f.CHAR else f"{number}{_SUFFIXES[form]}"
    if size < _ARITY.size:
        return -1, ""
    [arity], text = _ARITY.unpack_from(content, payload), content[payload + 4 : payload + size].decode("latin-1")
    if kind == f.OBSERVE:
        return 0, text
    if form >= f.STRING:
        return 0, ("Bytes.of_string " if form == f.BYTES else "") + quoted(text, '"', form == f.STRING)
    if form == f.ARRAY:
        return arity, "[||]"
    is_sound = arity <= _MOST_FIELDS and (form != f.RECORD or ("{" in text and text.count(";") + 1 == arity))
    return arity if is_sound else -1, text if text.isprintable() else printable(text)


def printable(text: str) -> str:
    """For a name or a label, which must not be able to break a line or steer a terminal."""
    return "".join(f"\\{ord(char):03}" if char < " " or char == "\x7f" else char for char in text)
