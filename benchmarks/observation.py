"""How fast a log is written, and how fast it is reported. Times are on the clock, and are of the whole process."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from benchmarks.running import progress, require_output, sample
from mlc.bench.measure import MLC
from mlc.observe.reader import Log

_WRITTEN = 10_000_000  # events, roughly
_REPORTED = (100_000, 1_000_000, 10_000_000)
_RANGE = "let rec range a b = if a > b then [] else a :: range (a + 1) b\nlet size = int_of_string Sys.argv.(1)\n"
_LIST = _RANGE + 'let () = List.iter ignore (observe "items" (range 1 (size / 4)))'
_WRITERS = {
    "a lazy list": (["--lazy"], _LIST),
    "calls of a strict function": (
        ["--observe", "f"],
        _RANGE + "let f n = n + 1\nlet () = for i = 1 to size / 5 do ignore (f i) done",
    ),
    "strict lists of 1,000": (
        [],
        _RANGE + 'let () = for _ = 1 to size / 4000 do ignore (observe "items" (range 1 1000)) done',
    ),
    "one long strict list": ([], _LIST),
}


@dataclass(frozen=True, slots=True)
class Rate:
    what: str
    events: int
    seconds: float
    peak_mib: float


def _events_in(path: Path) -> int:
    log = Log(str(path))
    for _ in log.records():
        pass
    require_output(f"the reader of {path.name}", (log.warning or "").encode(), b"")
    return log.events


def writing(runs: int, scale: int, folder: Path) -> list[Rate]:
    """`scale` divides the sizes."""
    rates, log = [], folder / "writer.obslog"
    for what, (options, program) in _WRITERS.items():
        progress(f"observing {what}")
        sample([*MLC, "build", *options, "-e", program, "-o", "writer"], folder)
        samples = []
        for _ in range(runs):
            log.unlink(missing_ok=True)
            samples.append(sample(["./writer", str(_WRITTEN // scale)], folder))
        best = min(samples, key=lambda each: each.seconds)
        rates.append(Rate(f"writing {what}", _events_in(log), best.seconds, best.peak_mib))
    return rates


def reporting(runs: int, scale: int, folder: Path) -> list[Rate]:
    rates, log = [], folder / "writer.obslog"
    sample([*MLC, "build", "--lazy", "-e", _LIST, "-o", "writer"], folder)
    for size in _REPORTED:
        progress(f"reporting {size // scale:,} events")
        sample(["./writer", str(size // scale)], folder)
        best = min((sample([*MLC, "observe", log.name], folder) for _ in range(runs)), key=lambda each: each.seconds)
        items = "".join(f"{item} :: " for item in range(1, size // scale // 4 + 1))
        require_output("mlc observe", best.output, f"-- items\n{items}[]\n".encode())
        rates.append(Rate("reporting a list", _events_in(log), best.seconds, best.peak_mib))
    return rates
