"""The figures as Markdown tables and as a chart."""

from __future__ import annotations

from pathlib import Path
from statistics import geometric_mean

from benchmarks.engines import BYTECODE, GHC, INTERPRETER, JIT, MLC_BUILD, OCAMLOPT, Figures
from benchmarks.jit import Comparison
from benchmarks.observation import Rate
from benchmarks.size import Growth

Results = dict[str, dict[str, Figures]]

_LEAST_SECONDS = 0.001  # the clock's step


def ratios(results: Results, peer: str) -> dict[str, float]:
    """Of the executable's CPU time to the peer's, where that is installed."""
    return {
        name: max(row[MLC_BUILD].cpu_seconds, _LEAST_SECONDS) / max(row[peer].cpu_seconds, _LEAST_SECONDS)
        for name, row in results.items()
        if peer in row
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
    engines = [each for each in (MLC_BUILD, OCAMLOPT, GHC, BYTECODE, JIT, INTERPRETER) if each in present]
    built = [each for each in engines if present[each].compile_seconds is not None]
    relative = ratios(results, OCAMLOPT) | ratios(results, GHC)
    times = [["CPU seconds", *(each + " (small size)" * (each == INTERPRETER) for each in engines)]]
    times += [[name, *(f"{row[each].cpu_seconds:.2f}" for each in engines)] for name, row in results.items()]
    if relative:
        times.append(["geometric mean", *[""] * len(engines)])
        cells = [f"{ratio:.2f}" for ratio in (*relative.values(), geometric_mean(relative.values()))]
        for line, cell in zip(times, ["ratio", *cells], strict=True):
            line.insert(3, cell)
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


def size_table(growths: list[Growth]) -> str:
    heading = ["mlc build", "a tenth, CPU s", "whole, CPU s", "growth", "a tenth, peak MiB", "whole, peak MiB"]
    rows = [
        [
            f"{each.size:,} {each.what}",
            f"{each.tenth_seconds:.2f}",
            f"{each.seconds:.2f}",
            f"{each.seconds / each.tenth_seconds:.1f}",
            f"{each.tenth_mib:.0f}",
            f"{each.peak_mib:.0f}",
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
    figure = Figure(figsize=(7, 0.28 * len(bars) + 1), layout="constrained")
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
