from __future__ import annotations

import json
import tempfile
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path

import click

from benchmarks import jit, report
from benchmarks.engines import measure_program
from benchmarks.running import PROGRAMS, progress

_NAMES = sorted(path.stem for path in PROGRAMS.glob("*.ml"))


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(_NAMES), metavar="[PROGRAM]...")
@click.option("--runs", type=click.IntRange(1), default=3, show_default=True, help="Each figure is the least of these.")
@click.option("--only", type=click.Choice(["engines", "jit"]), help="Measure one of the two parts.")
@click.option("--small", is_flag=True, help="Try the engines at the small sizes, to check the harness itself.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="build/benchmarks",
    show_default=True,
    help="The folder for results.json and speed.svg.",
)
def main(names: tuple[str, ...], runs: int, only: str | None, small: bool, out: Path) -> None:
    """Measure mlc's engines, and OCaml's where they are installed. Every output is checked."""
    chosen = list(names) or _NAMES
    out.mkdir(parents=True, exist_ok=True)
    results: report.Results = {}
    comparisons: list[jit.Comparison] = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if only != "jit":
            results = {name: measure_program(name, runs, small, folder) for name in chosen}
        if only != "engines" and not small:
            comparisons = [jit.long_run(name, runs, folder) for name in chosen]
            comparisons += [jit.large_program(runs, folder), jit.start_up(runs, folder), *jit.phrases()]
    progress("")
    tables = [report.engine_tables(results)] if results else []
    click.echo("\n".join(tables + ([report.jit_table(comparisons)] if comparisons else [])))
    ratios = report.ratios(results)
    programs = {name: {engine: asdict(figures) for engine, figures in row.items()} for name, row in results.items()}
    data = {"runs": runs, "programs": programs, "against_ocamlopt": ratios, "jit": list(map(asdict, comparisons))}
    (out / "results.json").write_text(json.dumps(data, indent=2) + "\n")
    if ratios and find_spec("matplotlib"):
        report.draw_chart(ratios, out / "speed.svg")
    elif results:
        click.echo("There is no chart: it needs ocamlopt and matplotlib.", err=True)


if __name__ == "__main__":
    main()
