"""The figures as Markdown tables and as a chart."""

from __future__ import annotations

from pathlib import Path
from statistics import geometric_mean

from benchmarks.building import Build
from benchmarks.engines import BYTECODE, GHC, INTERPRETER, JIT, LARGE_NURSERY, MLC_BUILD, OCAMLOPT, Figures
from benchmarks.jit import Comparison
from benchmarks.observation import Rate
from benchmarks.parallel import Speedup
from benchmarks.size import Growth

Results = dict[str, dict[str, Figures]]

_LEAST_SECONDS = 0.001  # the clock's step


def _ratio(seconds: float, against: float) -> float:
    return max(seconds, _LEAST_SECONDS) / max(against, _LEAST_SECONDS)


def ratios(results: Results, *peers: str) -> dict[str, float]:
    """Of the executable's CPU time to that of the quickest of the peers, where they are installed."""
    return {
        name: _ratio(row[MLC_BUILD].cpu_seconds, min(row[peer].cpu_seconds for peer in peers))
        for name, row in results.items()
        if row.keys() >= set(peers)
    }


def _table(rows: list[list[str]], text_columns: tuple[int, ...] = (0,)) -> str:
    widths = [max(4, *map(len, column)) for column in zip(*rows, strict=True)]
    rule = [":".ljust(width, "-") if n in text_columns else ":".rjust(width, "-") for n, width in enumerate(widths)]
    lines = [
        [
            cell.ljust(width) if n in text_columns else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        for row in (rows[0], rule, *rows[1:])
    ]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def engine_tables(results: Results) -> str:
    present = next(iter(results.values()))
    engines = [
        each for each in (MLC_BUILD, OCAMLOPT, LARGE_NURSERY, GHC, BYTECODE, JIT, INTERPRETER) if each in present
    ]
    built = [each for each in (MLC_BUILD, OCAMLOPT, GHC) if each in present]
    columns = {
        OCAMLOPT: ("ratio", [OCAMLOPT]),
        GHC: ("ratio", [GHC]),
        LARGE_NURSERY: ("ratio to the better", [OCAMLOPT, LARGE_NURSERY]),
    }
    times = [["CPU seconds", *(each + (" (small size)" if each == INTERPRETER else "") for each in engines)]]
    times += [[name, *(f"{row[each].cpu_seconds:.2f}" for each in engines)] for name, row in results.items()]
    if len(built) > 1:
        times.append(["geometric mean", *[""] * len(engines)])
    for engine in (each for each in engines if each in columns):
        (heading, peers), position = columns[engine], times[0].index(engine) + 1
        relative = ratios(results, *peers).values()
        cells = [f"{ratio:.2f}" for ratio in (*relative, geometric_mean(relative))]
        for line, cell in zip(times, [heading, *cells], strict=True):
            line.insert(position, cell)
    costs = [["", *(f"{each}, peak MiB" for each in built), *(f"{each}, compile s" for each in built)]]
    for name, row in results.items():
        costs.append(
            [
                name,
                *(f"{row[each].peak_mib:.0f}" for each in built),
                *(f"{row[each].compile_seconds:.2f}" for each in built),
            ]
        )
    return _table(times) + "\n" + _table(costs)


def jit_table(comparisons: list[Comparison]) -> str:
    rows = [
        [
            each.what,
            f"{each.seconds:.3f}",
            each.against,
            f"{each.against_seconds:.3f}",
            f"{each.seconds / each.against_seconds:.2f}",
        ]
        for each in comparisons
    ]
    return _table([["JIT and REPL", "seconds", "against", "seconds", "ratio"], *rows], (0, 2))


def observation_table(rates: list[Rate]) -> str:
    heading = ["Observation", "events", "seconds", "million events a second", "peak MiB"]
    rows = [
        [
            each.what,
            f"{each.events:,}",
            f"{each.seconds:.2f}",
            f"{each.events / each.seconds / 1e6:.2f}",
            f"{each.peak_mib:.0f}",
        ]
        for each in rates
    ]
    return _table([heading, *rows])


def speedup_table(speedups: list[Speedup]) -> str:
    heading = ["Parallel", "compiler", "one core, s", "two cores, s", "speed-up", "peak MiB"]
    rows = [
        [
            each.what,
            each.compiler,
            f"{each.one_core:.2f}",
            f"{each.two_cores:.2f}",
            f"{_ratio(each.one_core, each.two_cores):.2f}",
            f"{each.peak_mib:.0f}",
        ]
        for each in speedups
    ]
    return _table([heading, *rows], (0, 1))


def build_table(builds: list[Build]) -> str:
    heading = ["Building", "mlc build, s", "ocamlopt, s", "ratio", "mlc build, KiB", "ocamlopt, KiB"]
    rows = [
        [
            each.what,
            f"{each.seconds:.2f}",
            f"{each.peer_seconds:.2f}",
            f"{each.seconds / each.peer_seconds:.1f}",
            f"{each.kib:.0f}",
            f"{each.peer_kib:.0f}",
        ]
        for each in builds
    ]
    return _table([heading, *rows])


def growth_table(title: str, growths: list[Growth]) -> str:
    heading = [title, "a tenth, CPU s", "whole, CPU s", "growth", "of user time", "a tenth, MiB", "whole, MiB"]
    rows = [
        [
            f"{each.size:,} {each.what}",
            f"{each.tenth.cpu_seconds:.2f}",
            f"{each.whole.cpu_seconds:.2f}",
            f"{_ratio(each.whole.cpu_seconds, each.tenth.cpu_seconds):.1f}",
            f"{_ratio(each.whole.user_seconds, each.tenth.user_seconds):.1f}",
            f"{each.tenth.peak_mib:.0f}",
            f"{each.whole.peak_mib:.0f}",
        ]
        for each in growths
    ]
    return _table([heading, *rows])


def draw_chart(relative: dict[str, float], path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    bars = dict(sorted(relative.items(), key=lambda item: item[1])) | {
        "geometric mean": geometric_mean(relative.values())
    }
    figure = Figure(figsize=(7, 0.24 * len(bars) + 1), layout="constrained")
    axes = figure.subplots()
    drawn = axes.barh(list(bars), list(bars.values()), color=["#7aa6d6"] * len(relative) + ["#1f4e8c"])
    axes.bar_label(drawn, fmt="%.2f", label_type="center", color="white", fontweight="bold")
    axes.axvline(1, color="#c0392b", linestyle="--")
    axes.annotate("ocamlopt", (1, 1), xycoords=("data", "axes fraction"), ha="center", va="bottom", color="#c0392b")
    axes.set(
        xlabel="CPU time of mlc's executable, relative to ocamlopt's (lower is better)",
        xlim=(0, 1.1 * max(1, *bars.values())),
    )
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "mlc"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
