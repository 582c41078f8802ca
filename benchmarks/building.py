"""How long `mlc build` takes beside ocamlopt, on the clock and with warm caches."""

from __future__ import annotations

import shutil
from dataclasses import dataclass
from pathlib import Path

from benchmarks.running import compile_bytecode, file_of, progress, sample
from mlc.bench.measure import MLC

_ONE_LINE = 'let () = Printf.printf "%s, %d!\\n" "Hello" (6 * 7)\n'
_TURNS_PER_RUN = 3


@dataclass(frozen=True, slots=True)
class Build:
    what: str
    seconds: float
    kib: float
    peer_seconds: float
    peer_kib: float


def _compare(what: str, text: str, runs: int, folder: Path) -> Build:
    progress(f"building {what}")
    (folder / "built.ml").write_text(text)
    commands = [*MLC, "build", "built.ml", "-o", "ours"], ["ocamlopt", "built.ml", "-o", "peer"]
    turns = [[sample(each, folder).seconds for each in commands] for _ in range(_TURNS_PER_RUN * runs)]
    ours, peer = map(min, zip(*turns, strict=True))
    return Build(what, ours, (folder / "ours").stat().st_size / 1024, peer, (folder / "peer").stat().st_size / 1024)


def builds(runs: int, small: bool, folder: Path) -> list[Build]:
    if not shutil.which("ocamlopt"):
        return []
    compile_bytecode()
    name = "fib" if small else "compiler_pipeline"
    long = file_of(name, ".ml").read_text()
    programs = {"one line with printf": _ONE_LINE, f"{name}, {len(long.splitlines()):,} lines": long}
    return [_compare(what, text, runs, folder) for what, text in programs.items()]
