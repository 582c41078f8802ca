"""The interpreter's primitives that reach the operating system."""

from __future__ import annotations

import os
import stat
import time
from collections.abc import Callable, Iterator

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


def _read(descriptor: int, buffer: bytearray, first: int, count: int) -> int:
    data = os.read(descriptor, count)
    buffer[first : first + len(data)] = data
    return len(data)


def _copy_into(buffer: bytearray, text: bytes | None) -> int:
    if text is None:
        return -1
    buffer[: len(text)] = text[: len(buffer)]
    return len(text)


def _file_kind(path: bytes) -> int:
    mode = os.stat(bytes(path)).st_mode
    return 1 if stat.S_ISDIR(mode) else 2 if stat.S_ISREG(mode) else 0


def _getenv(name: bytes, buffer: bytearray) -> int:
    found = os.environ.get(os.fsdecode(bytes(name)))
    return _copy_into(buffer, None if found is None else os.fsencode(found))


def _command(command: bytes) -> int:
    status = os.waitstatus_to_exitcode(os.system(bytes(command)))
    return status if status >= 0 else 255


def system_operations(arguments: list[str]) -> dict[str, Callable[..., Value]]:
    directories: list[Iterator[bytes]] = []

    def open_directory(path: bytes) -> int:
        directories.append(iter(os.listdir(bytes(path))))
        return len(directories) - 1

    return {
        "sys_open": _system(_open),
        "sys_close": _system(os.close),
        "sys_read": _system(_read),
        "sys_write": _system(lambda descriptor, text, first, count: os.write(descriptor, text[first : first + count])),
        "sys_seek": _system(os.lseek),
        "sys_exit": _exit,
        "sys_argument_count": lambda _: len(arguments),
        "sys_argument": lambda index: os.fsencode(arguments[index]),
        "sys_error_text": lambda number: os.strerror(number).encode(),
        "sys_remove": _system(lambda path: os.unlink(bytes(path))),
        "sys_rename": _system(lambda old, new: os.replace(bytes(old), bytes(new))),
        "sys_mkdir": _system(lambda path, permissions: os.mkdir(bytes(path), permissions)),
        "sys_rmdir": _system(lambda path: os.rmdir(bytes(path))),
        "sys_chdir": _system(lambda path: os.chdir(bytes(path))),
        "sys_getcwd": _system(lambda buffer: _copy_into(buffer, os.getcwdb())),
        "sys_executable": lambda _: -1,
        "sys_file_kind": _system(_file_kind),
        "sys_open_directory": _system(open_directory),
        "sys_next_entry": lambda directory, buffer: _copy_into(buffer, next(directories[directory], None)),
        "sys_close_directory": lambda _: 0,
        "sys_is_terminal": os.isatty,
        "sys_getenv": _getenv,
        "sys_command": _system(_command),
        "sys_clock": lambda clock: time.process_time_ns() if clock else time.time_ns(),
        **dict.fromkeys(["gc_collect", "gc_count", "collections"], lambda _: 0),  # Python owns this heap
    }
