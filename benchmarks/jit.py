"""What the JIT costs: on a long run, on a large program, at start-up, and for each phrase. Times are on the clock."""

from __future__ import annotations

import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from benchmarks.running import PROGRAMS, arguments_of, compile_bytecode, progress, require_output, sample
from mlc.bench.measure import MLC

_LINES = 3000
_PHRASES = 1000
_WINDOW = 50
_SMALL_PHRASES = [
    "let x{n} = {n} * 2 + 1",
    "let f{n} y = if y > {n} then y - 1 else y + 1",
    'Printf.printf "%d " {n}',
    "List.map (fun y -> y * {n}) [1; 2; 3]",
    "let rec sum{n} = function [] -> {n} | y :: rest -> y + sum{n} rest",
]


@dataclass(frozen=True, slots=True)
class Comparison:
    what: str
    seconds: float
    against: str
    against_seconds: float


def long_run(name: str, runs: int, folder: Path) -> Comparison:
    source, built, size = str(PROGRAMS / f"{name}.ml"), str(folder / name), arguments_of(name, ".long")
    sample([*MLC, "build", source, "-o", built], folder)
    pairs = []
    for turn in range(runs):
        progress(f"{name}: long run {turn + 1} of {runs}")
        native, jitted = sample([built, *size], folder), sample([*MLC, "run", source, "--", *size], folder)
        require_output(f"{name} under the JIT", jitted.output, native.output)
        pairs.append((jitted.seconds, native.seconds))
    jit_seconds, native_seconds = map(min, zip(*pairs, strict=True))
    return Comparison(f"{name}, long run", jit_seconds, "its executable", native_seconds)


def _large_program() -> str:
    """Functions of six lines that each run twice, and one that runs for about a second."""
    cold = """let rec step{n} items total =
  match items with
  | [] -> total
  | (key, value) :: rest when key mod {k} = 0 -> step{n} rest (total + (value * {n}))
  | (key, _) :: rest -> (key lxor {n}) + step{n} rest total
let total{n} = step{n} data total{m} + step{n} (List.rev data) 1 land 0xFFFF
"""
    parts = ["let data = List.init (9 + Array.length Sys.argv) (fun i -> (i, i * i))\nlet total0 = 0\n"]
    parts += [cold.format(n=n, m=n - 1, k=2 + n % 5) for n in range(1, _LINES // 6 + 1)]
    parts.append("let rec hot n = if n < 2 then n else hot (n - 1) + hot (n - 2)\n")
    return "".join(parts) + f"let () = print_int (total{_LINES // 6} + hot 41)\n"


def large_program(runs: int, folder: Path) -> Comparison:
    (folder / "large.ml").write_text(_large_program())
    pairs = []
    for turn in range(runs):
        progress(f"large program: run {turn + 1} of {runs}")
        building, native = sample([*MLC, "build", "large.ml"], folder), sample(["./large"], folder)
        jitted = sample([*MLC, "run", "large.ml"], folder)
        require_output("the large program under the JIT", jitted.output, native.output)
        pairs.append((jitted.seconds, building.seconds + native.seconds))
    jit_seconds, native_seconds = map(min, zip(*pairs, strict=True))
    return Comparison(f"{_LINES:,} lines, one hot function", jit_seconds, "building, then running", native_seconds)


def start_up(runs: int, folder: Path) -> Comparison:
    progress("start-up")
    compile_bytecode()
    one_line = [*MLC, "run", "-e", 'Printf.printf "%d" (6 * 7)']
    imports = [sys.executable, "-c", "import click, lark, llvmlite.binding"]
    require_output("the one-line program", sample(one_line, folder).output, b"42")
    pairs = [(sample(one_line, folder).seconds, sample(imports, folder).seconds) for _ in range(3 * runs)]
    jit_seconds, import_seconds = map(min, zip(*pairs, strict=True))
    return Comparison("one line, warm caches", jit_seconds, "importing click, lark, llvmlite", import_seconds)


def phrases() -> list[Comparison]:
    """From writing a phrase to reading its answer."""
    progress(f"{_PHRASES:,} phrases")
    times = []
    with subprocess.Popen(MLC, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as repl:
        assert repl.stdin is not None and repl.stdout is not None
        for number, phrase in enumerate(["()", *_SMALL_PHRASES * (_PHRASES // len(_SMALL_PHRASES))]):
            started = time.perf_counter()
            repl.stdin.write(phrase.format(n=number) + ";;\n")
            require_output(phrase, b" = " if " = " in repl.stdout.readline() else b"", b" = ")
            times.append(time.perf_counter() - started)
    first, last = times[1 : _WINDOW + 1], times[-_WINDOW:]  # the very first waits for the REPL to start
    return [
        Comparison(
            f"{name} phrase of the last {_WINDOW} of {_PHRASES:,}", pick(last), f"of the first {_WINDOW}", pick(first)
        )
        for name, pick in (("median", statistics.median), ("slowest", max))
    ]
