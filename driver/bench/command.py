"""`mlc bench`: one program on every engine."""

from __future__ import annotations

import os
import sys
import tempfile
import time
from itertools import zip_longest

from mlc.base.files import UserError, read_input, read_source, write_executable, write_output
from mlc.base.signals import tidying_up
from mlc.base.stages import StageRunner, with_deep_stack
from mlc.bench.measure import MLC, Run, measure
from mlc.compiler.pipeline import build_executable
from mlc.frontend.inference.context import Options


def compare_engines(path: str, arguments: list[str], timeout: float, is_lazy: bool) -> None:
    source = read_source(path)
    if not os.path.isfile(path):
        raise UserError(f"{source.name} must be a plain file, since each engine reads it")
    started = time.perf_counter()
    executable = with_deep_stack(lambda: build_executable([source], True, StageRunner(), Options(is_lazy)))
    building = time.perf_counter() - started
    given = b"" if sys.stdin is None or sys.stdin.isatty() else read_input()
    file = os.path.join(".", path) if path.startswith("-") else path
    run_it = [*MLC, "run", *(["--lazy"] if is_lazy else [])]
    _say(f"{'engine':<13}{'time':>10}{'CPU time':>12}{'ratio':>9}")
    runs: dict[str, Run] = {}
    with tidying_up(), tempfile.TemporaryDirectory() as folder:
        write_executable(built := os.path.join(folder, "program"), executable)
        for engine, command, program, note in [
            ("executable", [path], built, f"after {building:.2f} s to build it"),
            ("JIT", [*run_it, file, "--"], None, "with its compiling"),
            ("interpreter", [*run_it, "--engine", "interp", file, "--"], None, ""),
        ]:
            run = runs[engine] = measure([*command, *arguments], given, timeout, executable=program)
            if run.status is None:
                _say(f"{engine:<13}stopped after {timeout:g} s; --timeout gives it longer")
            else:
                ratio = "" if runs["executable"].status is None else f"{run.seconds / runs['executable'].seconds:.1f}"
                _say(f"{engine:<13}{run.seconds:>8.3f} s{run.cpu_seconds:>10.3f} s{ratio:>9}  {note}".rstrip())
    _judge({engine: run for engine, run in runs.items() if run.status is not None})


def _say(line: str) -> None:
    write_output(f"{line}\n".encode())


def _judge(runs: dict[str, Run]) -> None:
    if len(runs) < 2:
        raise UserError("too few engines finished for their results to be compared")
    (first, expected), *others = runs.items()
    for engine, run in others:
        if run.output != expected.output:
            pairs = zip_longest(run.output.split(b"\n"), expected.output.split(b"\n"))
            line = next(number for number, (one, other) in enumerate(pairs, 1) if one != other)
            raise UserError(f"the {first} and the {engine} disagree, from line {line} of their output")
        if run.status != expected.status:
            raise UserError(f"the {first} exited with {expected.status}, but the {engine} with {run.status}")
    who = "All three" if len(runs) == 3 else "The two that finished"
    _say(f"{who} agree: {len(expected.output)} bytes of output, and exit status {expected.status}.")
