"""Reading sources and writing outputs, with one plain line for each way that it fails."""

from __future__ import annotations

import os
import select
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from mlc.base.signals import endings_delayed
from mlc.frontend.base.diagnostics import CompileError, Message
from mlc.frontend.base.source import MAX_SOURCE_BYTES, Source

STANDARD_INPUT = "-"
_CHUNK_BYTES = 1 << 20
_SOURCE_SUFFIXES = (".ml", ".mli")


class UserError(Exception):
    """An error that has no place in a source file."""


def read_source(path: str) -> Source:
    try:
        if path == STANDARD_INPUT:
            name, content = "<stdin>", read_input(MAX_SOURCE_BYTES + 1)
        else:
            with open(path, "rb") as file:
                name, content = path, file.read(MAX_SOURCE_BYTES + 1)
    except OSError as error:
        raise UserError(f"cannot read {path}: {error.strerror}") from None
    except ValueError:
        raise UserError(f"cannot read {path!r}: that cannot be the name of a file") from None
    return sized_source(name, content)


def wait_for_input() -> None:
    """Another process may have made standard input non-blocking, and may need it to stay so."""
    select.select([0], [], [])


def read_input(most: int = sys.maxsize) -> bytes:
    content = bytearray()
    while sys.stdin and len(content) < most:
        try:
            part = os.read(0, min(most - len(content), _CHUNK_BYTES))
        except BlockingIOError:
            wait_for_input()
            continue
        if not part:
            break
        content += part
    return bytes(content)


def sized_source(name: str, content: bytes) -> Source:
    if len(content) > MAX_SOURCE_BYTES:
        raise UserError(f"{name} is over the limit of {MAX_SOURCE_BYTES >> 20} MiB for a source file")
    return Source(name, content)


def write_output(content: bytes) -> None:
    rest = memoryview(content)
    try:
        while rest:
            try:
                rest = rest[os.write(1, rest) :]
            except BlockingIOError:
                select.select([], [1], [])
    except OSError as error:
        raise UserError(f"cannot write to standard output: {error.strerror}") from None


def complain(error: CompileError | UserError | MemoryError) -> None:
    if isinstance(error, CompileError):
        return show_messages(error.errors)
    text = "out of memory" if isinstance(error, MemoryError) else error
    write_aside(f"mlc: error: {text}\n".encode(errors="surrogateescape"))


def show_messages(messages: Sequence[Message]) -> None:
    if messages:
        from mlc.frontend.base.message_printer import render

        colour = os.isatty(2) and not os.environ.get("NO_COLOR")
        write_aside("\n".join(render(each, colour) + "\n" for each in messages).encode(errors="surrogateescape"))


def write_aside(content: bytes) -> None:
    """To standard error, if that can be done."""
    rest = memoryview(content)
    with suppress(OSError):
        while rest:
            rest = rest[os.write(2, rest) :]


def check_output(output: str, sources: list[str]) -> None:
    if not os.path.exists(output):
        if output.endswith(_SOURCE_SUFFIXES):
            raise UserError(f"will not write {output}: that is the name of a source file")
        return
    is_input = any(path != STANDARD_INPUT and os.path.samefile(path, output) for path in sources)
    if is_input or any(name.lower().endswith(_SOURCE_SUFFIXES) for name in (output, os.path.realpath(output))):
        raise UserError(f"will not overwrite the source file {output}")


def write_executable(output: str, content: bytes) -> None:
    write_file(output, content, 0o777)


def write_file(output: str, content: bytes, mode: int = 0o666) -> None:
    try:
        if os.path.exists(output) and not stat.S_ISREG(os.stat(output).st_mode):  # /dev/null, say, must stay as it is
            Path(output).write_bytes(content)
        else:
            replace_file(Path(os.path.realpath(output)), content, mode)
    except OSError as error:
        raise UserError(f"cannot write {output}: {error.strerror}") from None


def absolute_path(path: str) -> str:
    """Or the same path, if the current folder has been removed."""
    try:
        return os.path.abspath(path)
    except OSError:
        return path


def make_private_folder(path: Path) -> None:
    """With the folders above it that are missing. One that is there is left as it is."""
    if not path.parent.exists():
        make_private_folder(path.parent)
    path.mkdir(0o700, exist_ok=True)


def replace_file(path: Path, content: bytes, mode: int = 0o666) -> None:
    """Whatever happens, the file is either as it was or whole."""
    draft = path.with_name(f".mlc-{os.urandom(6).hex()}")
    with endings_delayed():
        try:
            with open(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
                file.write(content)
            os.replace(draft, path)
        finally:
            with suppress(OSError):
                draft.unlink()
