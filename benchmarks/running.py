"""Runs a benchmark's process, and measures it alone."""

from __future__ import annotations

import compileall
import ctypes
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import click

import mlc
from mlc import backend, frontend, middle, runtime

PROGRAMS, LAZY_PROGRAMS = Path(__file__).with_name("programs"), Path(__file__).with_name("lazy")
ADVANCED_PROGRAMS = Path(__file__).with_name("advanced")  # GADTs, objects and bigarrays

_ADOPT_ORPHANS = 36  # PR_SET_CHILD_SUBREAPER

# A child's peak memory starts at its parent's. So a small shell starts it and leaves, and this process adopts it.
_HAND_OVER = 'exec 3<&0; (read _ <&3; exec "$@" 3<&-) & echo $! >&2'


@dataclass(frozen=True, slots=True)
class Sample:
    output: bytes
    seconds: float
    cpu_seconds: float
    user_seconds: float  # the part of it outside the kernel
    peak_mib: float


def sample(command: list[str], folder: Path) -> Sample:
    ctypes.CDLL(None).prctl(_ADOPT_ORPHANS, 1, 0, 0, 0)
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        shell = ["sh", "-c", _HAND_OVER, "sh", *command]
        with subprocess.Popen(shell, stdin=subprocess.PIPE, stdout=output, stderr=errors, cwd=folder) as parent:
            parent.wait()
            child = int(os.pread(errors.fileno(), 32, 0))
            started = time.perf_counter()
        _, status, usage = os.wait4(child, 0)
        seconds = time.perf_counter() - started
        output.seek(0)
        errors.seek(0)
        if status:
            raise click.ClickException(f"{' '.join(command)} failed:\n{b''.join(errors.readlines()[1:]).decode()}")
        return Sample(output.read(), seconds, usage.ru_utime + usage.ru_stime, usage.ru_utime, usage.ru_maxrss / 1024)


def compile_bytecode() -> None:
    """As pip does, even if Python may not write bytecode itself."""
    for package in (mlc, backend, frontend, middle, runtime):
        compileall.compile_dir(package.__path__[0], quiet=2)


def suite_of(name: str) -> Path:
    return next((each for each in (LAZY_PROGRAMS, ADVANCED_PROGRAMS) if (each / f"{name}.ml").exists()), PROGRAMS)


def is_lazy(name: str) -> bool:
    return suite_of(name) == LAZY_PROGRAMS


def file_of(name: str, suffix: str) -> Path:
    return suite_of(name) / f"{name}{suffix}"


def arguments_of(name: str, size: str = "") -> list[str]:
    return file_of(name, f"{size}.args").read_text().split()


def require_output(what: str, actual: bytes, expected: bytes) -> None:
    if actual != expected:
        raise click.ClickException(f"{what} printed {actual[:200]!r}, not {expected[:200]!r}")


def progress(text: str) -> None:
    print(
        f"\r\x1b[K{text}" if sys.stderr.isatty() else text,
        end="" if sys.stderr.isatty() else "\n",
        file=sys.stderr,
        flush=True,
    )
