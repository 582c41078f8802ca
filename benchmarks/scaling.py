"""How an executable's time and memory grow with its live heap, and with the depth of its recursion."""

from __future__ import annotations

from pathlib import Path

from benchmarks.running import progress, require_output, sample
from benchmarks.size import Growth, least_cost
from mlc.bench.measure import MLC

# Each prints its size. Even a tenth is larger than the processor's caches, which would else be what is measured.
_PROGRAMS = {"live_heap": "live nodes", "recursion_depth": "nested calls"}
# The heap doubles between major collections, so its cost jumps with the size. These are spread over one doubling.
_SIZES = (12_600_000, 15_900_000, 20_000_000)


def _growth(name: str, size: int, runs: int, folder: Path) -> Growth:
    progress(f"{size:,} {_PROGRAMS[name]}")
    turns = [[sample([f"./{name}", str(each)], folder) for each in (size // 10, size)] for _ in range(runs)]
    tenths, wholes = zip(*turns, strict=True)
    require_output(name, wholes[0].output, str(size).encode())
    return Growth(_PROGRAMS[name], size, least_cost(tenths), least_cost(wholes))


def growths(runs: int, scale: int, folder: Path) -> list[Growth]:
    for name in _PROGRAMS:
        sample([*MLC, "build", str(Path(__file__).with_name("growing") / f"{name}.ml"), "-o", name], folder)
    return [_growth(name, size // scale, runs, folder) for name in _PROGRAMS for size in _SIZES]
