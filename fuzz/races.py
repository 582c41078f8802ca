"""Runs the parallel tests again and again, with tiny nurseries and on 1 to 8 threads, to bring out races."""

from __future__ import annotations

import random
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from mlc.bench.measure import MLC

PROGRAMS = sorted((Path(__file__).parent.parent / "tests" / "parallel").glob("*/*.ml"))
_NURSERIES = ("64", "256", "1K", "4K")
_HANG_SECONDS = 120


def settings_for(chance: random.Random) -> dict[str, str]:
    settings = {"MLC_THREADS": str(chance.randint(1, 8)), "MLC_NURSERY": chance.choice(_NURSERIES)}
    return settings | ({"MLC_VERIFY_HEAP": "collections"} if chance.random() < 0.25 else {})


def fault_of(executable: Path, expected: bytes, settings: dict[str, str]) -> str | None:
    try:
        run = subprocess.run([executable], env=settings, capture_output=True, timeout=_HANG_SECONDS)
    except subprocess.TimeoutExpired:
        return f"no end after {_HANG_SECONDS} seconds"
    is_right = (run.returncode, run.stdout, run.stderr) == (0, expected, b"")
    return None if is_right else f"status {run.returncode}, {run.stdout[-200:]!r}, {run.stderr[-200:]!r}"


@click.command()
@click.option("--runs", type=click.IntRange(1), default=1000, show_default=True, help="Of each program.")
@click.option("--seed", default=0, show_default=True)
def main(runs: int, seed: int) -> None:
    """Check that the parallel tests print their sequential result on every run."""
    chance, faults = random.Random(seed), 0
    with tempfile.TemporaryDirectory() as scratch:
        for program in PROGRAMS:
            executable, mode = Path(scratch, program.stem), ["--lazy"] if program.parent.name == "lazy" else []
            subprocess.run([*MLC, "build", *mode, program, "-o", executable], check=True)
            for settings in (settings_for(chance) for _ in range(runs)):
                if fault := fault_of(executable, program.with_suffix(".out").read_bytes(), settings):
                    faults += 1
                    click.echo(f"{program.stem} with {settings}: {fault}")
            click.echo(f"{program.stem}: {runs:,} runs")
    click.echo(f"{runs * len(PROGRAMS):,} runs, {faults} faults")
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
