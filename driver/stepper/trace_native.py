"""A term's outcome as native code. The REPL runs it, since that can write a value of any type.

This file is also the program of the process that does so, which is limited in time and memory.
"""

from __future__ import annotations

import math
import os
import re
import resource
import subprocess
import sys
import time

from mlc.machines.tracing.outcomes import Ending, Outcome
from mlc.machines.tracing.text import LONGEST_CELL

_CPU_SECONDS = 5  # from when the REPL has started
_CLOCK_SECONDS = 120
_LIMITS = {"MLC_HEAP": "512M", "MLC_STACK": "256M"}


class NotCompiled(Exception):
    """With the compiler's reason."""


def run_natively(text: str, is_lazy: bool) -> Outcome:
    command = [sys.executable, "-P", "-m", "mlc.stepper.trace_native", *(["--lazy"] if is_lazy else [])]
    given, timed_out = f"{text};;\n".encode("latin-1"), f"there is no value after {_CPU_SECONDS} seconds"
    try:
        done = subprocess.run(
            command, input=given, capture_output=True, env=os.environ | _LIMITS, timeout=_CLOCK_SECONDS
        )
    except subprocess.TimeoutExpired:
        return Outcome(Ending.OUT_OF_FUEL, timed_out)
    output = " ".join(done.stdout.decode(errors="replace").split())
    if value := re.search(r"(?:^| )- : [^=]* = (.*)", output):
        return Outcome(Ending.VALUE, value[1][:LONGEST_CELL])
    if error := re.search(r"error: (.*)", done.stderr.decode(errors="replace")):
        raise NotCompiled(error[1][:LONGEST_CELL])
    if raised := re.search(r"Exception: ([\w.]*\w)", output):
        if raised[1].endswith("Undefined"):
            return Outcome(Ending.BLACK_HOLE, "a value demands itself")
        return Outcome(Ending.STUCK, "it fails" if raised[1] == "Assert_failure" else f"exception {raised[1]}")
    if exhausted := re.search("Stack overflow|Out of memory", output):
        return Outcome(Ending.OUT_OF_FUEL, exhausted[0].lower())
    return Outcome(Ending.OUT_OF_FUEL, timed_out if done.returncode < 0 else "it ended with no value")


def _answer_input() -> None:
    from mlc.repl.toplevel import Toplevel

    toplevel = Toplevel("--lazy" in sys.argv)
    limit, most = math.ceil(time.process_time()) + _CPU_SECONDS, resource.getrlimit(resource.RLIMIT_CPU)[1]
    if most == resource.RLIM_INFINITY or limit < most:
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
    toplevel.answer(sys.stdin.buffer.read().decode("latin-1"), "<term>")


if __name__ == "__main__":
    _answer_input()
