"""Runs a command and measures it, for `mlc bench`."""

from __future__ import annotations

import resource
import subprocess
import sys
import time
from dataclasses import dataclass

MLC = [sys.executable, "-P", "-m", "mlc"]  # -P: a folder named mlc beside the user's program is not this package


@dataclass(frozen=True, slots=True)
class Run:
    output: bytes
    status: int | None  # None if it ran out of time
    seconds: float  # on the clock
    cpu_seconds: float


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(command: list[str], given: bytes, timeout: float, executable: str | None) -> Run:
    """With `executable`, the command's first word is only the name that the program is told it has."""
    cpu, started = _children_cpu(), time.perf_counter()
    try:
        done = subprocess.run(command, input=given, capture_output=True, timeout=timeout, executable=executable)
    except subprocess.TimeoutExpired:
        output, status = b"", None
    else:
        output, status = done.stdout, done.returncode
    return Run(output, status, time.perf_counter() - started, _children_cpu() - cpu)
