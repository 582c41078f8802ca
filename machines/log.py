"""The interpreter's writer of observation logs. Unlike runtime/observe/log.py, it makes a system call per event."""

from __future__ import annotations

import errno
import os
import stat
import struct
import sys
from collections.abc import Callable
from contextlib import suppress

from mlc.frontend.core.ir import Int64
from mlc.frontend.core.primitives import Op
from mlc.runtime.observe import log_format as f

_HEADING = struct.Struct("<HHIII")


def log_path(program: str) -> str:
    name = os.path.basename(program).removesuffix(".ml")
    name = name[1:-1] if name[:1] + name[-1:] == "<>" else name
    return os.environ.get("MLC_OBSERVE_LOG") or name + f.SUFFIX.decode()


def _warn(text: str) -> None:
    with suppress(OSError):
        os.write(2, os.fsencode(f"mlc: warning: {text}\n"))


def _is_log_or_blank(file: int) -> bool:
    piece = os.read(file, len(f.MAGIC))
    if f.MAGIC.startswith(piece):
        return True
    while piece and not piece.strip(b"\0"):
        piece = os.read(file, 1 << 16)
    return not piece


def _claim(file: int) -> None:
    if not stat.S_ISREG(os.fstat(file).st_mode):
        raise OSError(0, "it is not a plain file")
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise OSError(0, "another program is writing it") from None
        except OSError:
            pass  # the file system has no locks
    if not _is_log_or_blank(file):
        raise OSError(0, "it holds something other than a log")
    os.ftruncate(file, 0)
    os.lseek(file, 0, os.SEEK_SET)


def _check_size(size: int) -> None:
    """Trying to pass the limit on a file's size would bring a signal."""
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
        if limit != resource.RLIM_INFINITY and size > limit:
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG))


class LogWriter:
    def __init__(self, program: str, limit: int | None) -> None:
        self._path = log_path(program)
        self._limit = min(max(f.DEFAULT_LIMIT if limit is None else limit, f.LEAST_LIMIT), f.GREATEST_LIMIT)
        self._file: int | None = None
        self._is_stopped = True
        self._size = 0  # of the records
        self._length = 0  # of the file, which goes on with zeros until it is closed
        self._lines = 0

    def operations(self) -> dict[Op, Callable[..., int]]:
        return {
            Op.LOG_OPEN: self._open,
            Op.LOG_EVENT: self._event,
            Op.LOG_NUMBER: self._number,
            Op.LOG_TEXT: self._text,
        }

    def _number(self, heading: int, parent: int, port: int, bits: Int64) -> int:
        return self._event(heading, parent, port, struct.pack("<q", bits.value))

    def _text(self, heading: int, parent: int, port: int, arity: int, text: bytes) -> int:
        return self._event(heading, parent, port, struct.pack("<I", arity) + text)

    def _open(self, _: int) -> int:
        flags = os.O_RDWR | os.O_CREAT | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
        try:
            file = os.open(self._path, flags, 0o666)
            try:
                _claim(file)
                _check_size(f.HEADER_BYTES)
                self._file = file
                self._size = self._length = os.write(file, f.MAGIC + struct.pack("<II", f.VERSION, os.getpid()))
                self._write(b"")
            except OSError:
                self._file = None
                os.close(file)
                raise
            self._is_stopped = False
        except OSError as error:
            _warn(f"cannot write observations to {self._path}: {error.strerror}")
        return 0

    def _is_cut(self) -> bool:
        return self._file is not None and os.fstat(self._file).st_size < self._length

    def _write(self, content: bytes, spare: int = f.SPARE_BYTES) -> None:
        """Zeros are written ahead, so that there is always room for the last records."""
        assert self._file is not None
        if self._is_cut():
            raise OSError(0, "another program has cut it short")
        while self._size + len(content) + spare > self._length:
            _check_size(self._length + f.LEAST_LIMIT + len(content))
            os.lseek(self._file, self._length, os.SEEK_SET)
            self._length += os.write(self._file, bytes(f.LEAST_LIMIT + len(content)))
            os.lseek(self._file, self._size, os.SEEK_SET)
        self._size += os.write(self._file, content)

    def _event(self, heading: int, parent: int, port: int, payload: bytes = b"") -> int:
        if self._is_stopped:
            return -1
        record = _HEADING.pack(heading, 0, len(payload), parent, port) + payload + bytes(-len(payload) % 8)
        if self._size + len(record) + f.SPARE_BYTES > self._limit:
            _warn("the observation log has reached its limit, and stops; MLC_OBSERVE_LIMIT sets that")
            return self._stop(f.FULL, struct.pack("<q", self._limit))
        try:
            self._write(record)
        except OSError as error:
            _warn(f"cannot write observations to {self._path}: {error.strerror}")
            return self._stop(f.FAILED)
        self._lines += heading & 255 <= f.FUN
        return self._lines - 1

    def _stop(self, kind: int, payload: bytes = b"") -> int:
        self._is_stopped = True
        assert self._file is not None
        with suppress(OSError):
            os.lseek(self._file, self._size, os.SEEK_SET)
            self._write(_HEADING.pack(kind, 0, len(payload), 0, 0) + payload, spare=0)
        return -1

    def disown(self) -> None:
        """In the child of a fork."""
        if self._file is not None:
            os.close(self._file)
        self._file, self._is_stopped = None, True

    def close(self) -> None:
        if self._file is not None:
            self._stop(f.END)
            with suppress(OSError):
                if not self._is_cut():
                    os.ftruncate(self._file, self._size)
            os.close(self._file)
