from __future__ import annotations

import json
import tempfile
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path

import click

from benchmarks import building, jit, observation, parallel, report, scaling, size
from benchmarks.engines import GHC, LARGE_NURSERY, OCAMLOPT, measure_program
from benchmarks.running import ADVANCED_PROGRAMS, LAZY_PROGRAMS, PROGRAMS, progress, suite_of

_SUITES = (PROGRAMS, LAZY_PROGRAMS, ADVANCED_PROGRAMS)
_NAMES = [path.stem for folder in _SUITES for path in sorted(folder.glob("*.ml"))]
_PARTS = ["engines", "lazy", "advanced", "jit", "observe", "parallel", "scaling", "build", "size"]
_SMALL_SCALE = 1000


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(_NAMES), metavar="[PROGRAM]...")
@click.option("--runs", type=click.IntRange(1), default=3, show_default=True, help="Each figure is the least of these.")
@click.option("--only", type=click.Choice(_PARTS), multiple=True, help="Measure this part; it may be repeated.")
@click.option("--small", is_flag=True, help="Use small sizes, to check the harness itself.")
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="build/benchmarks",
    show_default=True,
    help="The folder for results.json and speed.svg.",
)
def main(names: tuple[str, ...], runs: int, only: tuple[str, ...], small: bool, out: Path) -> None:
    """Measure mlc's engines, and OCaml's and GHC's where they are installed. Every output is checked."""
    strict, lazy, advanced = ([name for name in names or _NAMES if suite_of(name) == suite] for suite in _SUITES)
    parts = only or (_PARTS[:4] if names else _PARTS)
    scale = _SMALL_SCALE if small else 1
    out.mkdir(parents=True, exist_ok=True)
    comparisons: list[jit.Comparison] = []
    rates: list[observation.Rate] = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        by_value = {name: measure_program(name, runs, small, folder) for name in strict if "engines" in parts}
        by_need = {name: measure_program(name, runs, small, folder) for name in lazy if "lazy" in parts}
        further = {name: measure_program(name, runs, small, folder) for name in advanced if "advanced" in parts}
        if "jit" in parts and strict and not small:
            comparisons = [jit.long_run(name, runs, folder) for name in strict]
            comparisons += [jit.large_program(runs, folder), jit.start_up(runs, folder), *jit.phrases()]
        for measure in (observation.writing, observation.reporting) if "observe" in parts else ():
            rates += measure(runs, scale, folder)
        speedups = parallel.speedups(runs, small, folder) if "parallel" in parts else []
        scalings = scaling.growths(runs, scale, folder) if "scaling" in parts else []
        builds = building.builds(runs, small, folder) if "build" in parts else []
        growths = size.growths(runs, scale, folder) if "size" in parts else []
    progress("")
    tables = [report.engine_tables(results) for results in (by_value, by_need, further) if results]
    tables += [report.jit_table(comparisons)] if comparisons else []
    tables += [report.observation_table(rates)] if rates else []
    tables += [report.speedup_table(speedups)] if speedups else []
    tables += [report.growth_table("Running", scalings)] if scalings else []
    tables += [report.build_table(builds)] if builds else []
    tables += [report.growth_table("mlc build", growths)] if growths else []
    click.echo("\n".join(tables))
    ratios, rows = report.ratios(by_value, OCAMLOPT), (by_value | by_need | further).items()
    data = {
        "runs": runs,
        "programs": {name: {engine: asdict(figures) for engine, figures in row.items()} for name, row in rows},
        "against_ocamlopt": ratios,
        "against_ocamlopt_at_its_better": report.ratios(by_value, OCAMLOPT, LARGE_NURSERY),
        "advanced_against_ocamlopt": report.ratios(further, OCAMLOPT),
        "against_ghc": report.ratios(by_need, GHC),
        "jit": list(map(asdict, comparisons)),
        "observation": list(map(asdict, rates)),
        "parallel": list(map(asdict, speedups)),
        "scaling": list(map(asdict, scalings)),
        "build": list(map(asdict, builds)),
        "size": list(map(asdict, growths)),
    }
    (out / "results.json").write_text(json.dumps(data, indent=2) + "\n")
    if ratios and find_spec("matplotlib"):
        report.draw_chart(ratios, out / "speed.svg")
    elif by_value:
        click.echo("There is no chart: it needs ocamlopt and matplotlib.", err=True)


if __name__ == "__main__":
    main()
