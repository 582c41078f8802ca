"""Each program on each engine, taking turns, so that a noisy moment falls on all of them alike."""

from __future__ import annotations

import shutil
from dataclasses import dataclass
from pathlib import Path

from benchmarks.running import Sample, arguments_of, file_of, is_lazy, progress, require_output, sample
from mlc.bench.measure import MLC

MLC_BUILD, OCAMLOPT, BYTECODE, JIT, INTERPRETER = "mlc build", "ocamlopt", "bytecode", "mlc run", "interpreter"
GHC, LARGE_NURSERY = "ghc -O2", "ocamlopt, s=4M"


@dataclass(frozen=True, slots=True)
class Figures:
    """The least over the runs."""

    cpu_seconds: float
    peak_mib: float
    compile_seconds: float | None


def measure_program(name: str, runs: int, small: bool, folder: Path) -> dict[str, Figures]:
    """The interpreter always gets the small size. Bytecode is slow, and so runs once."""
    source, mode = str(shutil.copy(file_of(name, ".ml"), folder)), ["--lazy"] if is_lazy(name) else []
    compilers = {MLC_BUILD: [*MLC, "build", *mode, source]}
    if mode:
        compilers[GHC] = ["ghc", "-O2", "-fforce-recomp", str(shutil.copy(file_of(name, ".hs"), folder))]
    else:
        compilers |= {
            OCAMLOPT: ["ocamlopt", "-inline", "100", "-w", "-a", source],
            BYTECODE: ["ocamlc", "-w", "-a", source],
        }
    compilers = {engine: command for engine, command in compilers.items() if shutil.which(command[0])}
    commands = {engine: [str(folder / f"{name}.{number}")] for number, engine in enumerate(compilers)}
    if OCAMLOPT in commands:
        commands[LARGE_NURSERY] = ["env", "OCAMLRUNPARAM=s=4M", *commands[OCAMLOPT]]
    commands[JIT] = [*MLC, "run", *mode, source, "--"]
    commands[INTERPRETER] = [*MLC, "run", *mode, "--engine", "interp", source, "--"]
    builds: dict[str, list[float]] = {engine: [] for engine in commands}
    samples: dict[str, list[Sample]] = {engine: [] for engine in commands}
    for turn in range(runs):
        for engine, command in commands.items():
            if turn and engine == BYTECODE:
                continue
            progress(f"{name}: {engine}, run {turn + 1} of {runs}")
            if engine in compilers:
                builds[engine].append(sample([*compilers[engine], "-o", command[0]], folder).seconds)
            size = ".small" if small or engine == INTERPRETER else ""
            samples[engine].append(taken := sample([*command, *arguments_of(name, size)], folder))
            require_output(f"{name} under {engine}", taken.output, file_of(name, f"{size}.out").read_bytes())
    return {
        engine: Figures(
            min(each.cpu_seconds for each in taken),
            min(each.peak_mib for each in taken),
            min(builds[engine], default=None),
        )
        for engine, taken in samples.items()
    }
