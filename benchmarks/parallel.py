"""Parallel programs on one core and on two, by the clock, beside `ghc -O2 -threaded` where there is a Haskell twin."""

from __future__ import annotations

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

from benchmarks.running import progress, require_output, sample
from mlc.bench.measure import MLC

_FOLDER = Path(__file__).with_name("parallel_programs")
MLC_BUILD, GHC = "mlc build", "ghc -O2 -threaded"
_GHC_NURSERY = "-A16m"  # as large as ours may grow


@dataclass(frozen=True, slots=True)
class Speedup:
    what: str
    compiler: str
    one_core: float  # seconds, the least over the runs
    two_cores: float
    peak_mib: float


def _measure(source: Path, runs: int, size: str, folder: Path) -> list[Speedup]:
    """A program is held to its cores, and finds their number itself."""
    name, twin, cores = source.stem, source.with_suffix(".hs"), sorted(os.sched_getaffinity(0))
    arguments = source.with_suffix(f"{size}.args").read_text().split()
    sample(
        [*MLC, "build", *(["--lazy"] if "with --lazy" in source.read_text() else []), str(source), "-o", name], folder
    )
    commands = {MLC_BUILD: [f"./{name}", *arguments]}
    if twin.exists() and shutil.which("ghc"):
        options = ["-O2", "-threaded", f"-with-rtsopts=-N {_GHC_NURSERY}"]
        sample(["ghc", *options, str(shutil.copy(twin, folder)), "-o", f"{name}.ghc"], folder)
        commands[GHC] = [f"./{name}.ghc", *arguments]
    turns = [(compiler, count) for _ in range(runs) for compiler in commands for count in (1, 2)]
    seconds, peaks = dict.fromkeys(turns, float("inf")), dict.fromkeys(turns, float("inf"))
    for turn in turns:
        compiler, count = turn
        progress(f"{name}: {compiler} on {count} of the cores")
        taken = sample(["taskset", "-c", ",".join(map(str, cores[:count])), *commands[compiler]], folder)
        require_output(f"{name} under {compiler}", taken.output, source.with_suffix(f"{size}.out").read_bytes())
        seconds[turn], peaks[turn] = min(seconds[turn], taken.seconds), min(peaks[turn], taken.peak_mib)
    return [Speedup(name, each, seconds[each, 1], seconds[each, 2], peaks[each, 2]) for each in commands]


def speedups(runs: int, small: bool, folder: Path) -> list[Speedup]:
    return [
        each
        for source in sorted(_FOLDER.glob("*.ml"))
        for each in _measure(source, runs, ".small" if small else "", folder)
    ]
