"""Runs a command or a Python function in a child process, so that a crash or a hang is only an outcome."""

from __future__ import annotations

import os
import resource
import signal
import sys
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

TRACEBACK_STATUS = 99
OUT_OF_TIME_STATUS = -signal.SIGXCPU

_MOST_OUTPUT = 1 << 28


class Outcome(NamedTuple):
    status: int  # minus the number of a signal
    output: bytes = b""
    errors: bytes = b""
    events: bytes = b""  # of the observation log

    def __str__(self) -> str:
        ending = signal.Signals(-self.status).name if self.status < 0 else f"status {self.status}"
        return f"{ending}, output {self.output[-300:]!r}\n{self.errors[-1500:].decode(errors='replace')}".strip()


def in_child(work: Callable[[], int], folder: Path, seconds: int, settings: Mapping[str, str] = {}) -> Outcome:
    """`work` gives the exit status. The seconds are of CPU time, so a busy machine changes nothing."""
    output, errors = folder / "stdout", folder / "stderr"
    sys.stdout.flush()
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        return Outcome(status, output.read_bytes(), errors.read_bytes())
    status = TRACEBACK_STATUS
    try:
        os.chdir(folder)
        for descriptor, path in enumerate((output, errors), 1):
            os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), descriptor)
        for name in [each for each in os.environ if each.startswith("MLC_")]:
            del os.environ[name]
        os.environ.update(settings)
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1))
        resource.setrlimit(resource.RLIMIT_FSIZE, (_MOST_OUTPUT, _MOST_OUTPUT))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        status = work()
    except BaseException:
        os.write(2, traceback.format_exc().encode())
    finally:
        os._exit(status)


def run_command(command: list[str], folder: Path, seconds: int, settings: Mapping[str, str] = {}) -> Outcome:
    return in_child(lambda: os.execvp(command[0], command), folder, seconds, settings)
