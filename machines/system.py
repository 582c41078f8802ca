"""The interpreter's primitives that reach the operating system."""

from __future__ import annotations

import ctypes
import os
import stat
import time
from collections.abc import Callable, Iterator

from mlc.frontend.core.c_libraries import address_of
from mlc.frontend.core.primitives import Op
from mlc.machines.signal_handling import NotedSignals, interruptible
from mlc.machines.values import Value


class Exited(Exception):
    """Carries the exit status."""


def _exit(status: int) -> None:
    raise Exited(status & 255)


def _system(call: Callable[..., int | None]) -> Callable[..., int]:
    def attempt(*operands: Value) -> int:
        try:
            return call(*operands) or 0
        except OSError as error:
            return -(error.errno or 1)

    return attempt


def _open(path: bytes, bits: int, permissions: int) -> int:
    names = {0o1: "WRONLY", 0o100: "CREAT", 0o200: "EXCL", 0o1000: "TRUNC", 0o2000: "APPEND", 0o4000: "NONBLOCK"}
    flags = sum(getattr(os, f"O_{name}", 0) for bit, name in names.items() if bits & bit)
    return os.open(bytes(path), flags, permissions)


def _copy_into(buffer: bytearray, text: bytes | None) -> int:
    if text is None:
        return -1
    buffer[: len(text)] = text[: len(buffer)]
    return len(text)


def _file_kind(path: bytes) -> int:
    mode = os.stat(bytes(path)).st_mode
    return 1 if stat.S_ISDIR(mode) else 2 if stat.S_ISREG(mode) else 0


def _getenv(name: bytes, buffer: bytearray) -> int:
    """`os.environ` would not show what `Unix.putenv` has done."""
    getenv = ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_char_p)(address_of("getenv") or 0)
    return _copy_into(buffer, getenv(bytes(name)))


def _command(command: bytes) -> int:
    status = os.waitstatus_to_exitcode(os.system(bytes(command)))
    return status if status >= 0 else 255


def system_operations(arguments: list[str]) -> dict[Op, Callable[..., Value]]:
    directories: list[Iterator[bytes]] = []
    signals = NotedSignals()

    def read(descriptor: int, buffer: bytearray, first: int, count: int) -> int:
        if signals.may_interrupt:
            return interruptible("read", descriptor, buffer, first, count)
        data = os.read(descriptor, count)
        buffer[first : first + len(data)] = data
        return len(data)

    def write(descriptor: int, buffer: bytearray, first: int, count: int) -> int:
        if signals.may_interrupt:
            return interruptible("write", descriptor, buffer, first, count)
        return os.write(descriptor, buffer[first : first + count])

    def open_directory(path: bytes) -> int:
        directories.append(iter(os.listdir(bytes(path))))
        return len(directories) - 1

    return {
        Op.SYS_OPEN: _system(_open),
        Op.SYS_CLOSE: _system(os.close),
        Op.SYS_READ: _system(read),
        Op.SYS_WRITE: _system(write),
        Op.SYS_SEEK: _system(os.lseek),
        Op.SYS_EXIT: _exit,
        Op.SYS_ARGUMENT_COUNT: lambda _: len(arguments),
        Op.SYS_ARGUMENT: lambda index: os.fsencode(arguments[index]),
        Op.SYS_ERROR_TEXT: lambda number: os.strerror(number).encode(),
        Op.SYS_REMOVE: _system(lambda path: os.unlink(bytes(path))),
        Op.SYS_RENAME: _system(lambda old, new: os.replace(bytes(old), bytes(new))),
        Op.SYS_MKDIR: _system(lambda path, permissions: os.mkdir(bytes(path), permissions)),
        Op.SYS_RMDIR: _system(lambda path: os.rmdir(bytes(path))),
        Op.SYS_CHDIR: _system(lambda path: os.chdir(bytes(path))),
        Op.SYS_GETCWD: _system(lambda buffer: _copy_into(buffer, os.getcwdb())),
        Op.SYS_EXECUTABLE: lambda _: -1,
        Op.SYS_FILE_KIND: _system(_file_kind),
        Op.SYS_OPEN_DIRECTORY: _system(open_directory),
        Op.SYS_NEXT_ENTRY: lambda directory, buffer: _copy_into(buffer, next(directories[directory], None)),
        Op.SYS_CLOSE_DIRECTORY: lambda _: 0,
        Op.SYS_IS_TERMINAL: os.isatty,
        Op.SYS_GETENV: _getenv,
        Op.SYS_COMMAND: _system(_command),
        Op.SYS_FORK: _system(lambda _: os.fork()),
        Op.SYS_SIGNAL_ACTION: _system(signals.set_action),
        Op.SYS_TAKE_SIGNAL: signals.take,
        Op.SYS_CLOCK: lambda clock: time.process_time_ns() if clock else time.time_ns(),
    }
