"""`python -m fuzz.planted`: shows what the generator can catch, by planting faults in a copy of the compiler."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from fuzz.plants import PLANTS, Plant

_ROOT = Path(__file__).parent.parent
_SUBPACKAGES = ("frontend", "middle", "backend", "runtime", "machines")


def copy_with(plant: Plant, folder: Path) -> None:
    """Writes the package `mlc` there, in its installed shape."""
    package = folder / "mlc"
    shutil.rmtree(package, ignore_errors=True)
    for source, target in [("driver", package), *((name, package / name) for name in _SUBPACKAGES)]:
        shutil.copytree(_ROOT / source, target, ignore=shutil.ignore_patterns("__pycache__"))
    text = (_ROOT / plant.file).read_text()
    if text.count(plant.right) != 1:
        raise click.ClickException(f"{plant.file} has changed, and `{plant.name}` no longer fits it")
    (package / plant.file).write_text(text.replace(plant.right, plant.wrong))


def _hunt(plant: Plant, folder: Path, options: list[str]) -> tuple[str | None, int]:
    """The stage that was blamed, if it was caught, and how many programs were run."""
    copy_with(plant, folder)
    settings = {"PYTHONPATH": f"{folder}{os.pathsep}{_ROOT}", "XDG_CACHE_HOME": str(folder / "cache")}
    command = [sys.executable, "-B", "-m", "fuzz.programs", "--stop", "--shrink=0", "--feature=none", *options]
    result = subprocess.run(command, cwd=folder, env=os.environ | settings, capture_output=True, text=True)
    summary = re.search(r"^programs: (\d+), faults: ", result.stdout, re.MULTILINE)
    if not summary:
        raise click.ClickException(f"the search for `{plant.name}` failed:\n{result.stderr}")
    blamed = re.search(r"^A fault of (.*)\.$", result.stdout, re.MULTILINE)
    return blamed[1] if blamed else None, int(summary[1])


@click.command(context_settings={"show_default": True})
@click.argument("names", nargs=-1, type=click.Choice([each.name for each in PLANTS]), metavar="[FAULT]...")
@click.option("--count", type=click.IntRange(1), default=2000, help="How many programs a fault may survive.")
@click.option("--seed", type=click.IntRange(0), default=0, help="As for fuzz.programs, which must pass with it.")
@click.option("--jobs", type=click.IntRange(1), default=1, help="How many processes work at once.")
def main(names: tuple[str, ...], count: int, seed: int, jobs: int) -> None:
    """Plants each fault alone, and runs random programs until one shows it. The status is 1 if any is missed."""
    plants, caught = [each for each in PLANTS if each.name in names or not names], 0
    with TemporaryDirectory(prefix="mlc-planted-") as folder:
        for plant in plants:
            blamed, programs = _hunt(plant, Path(folder), [f"--count={count}", f"--seed={seed}", f"--jobs={jobs}"])
            caught += blamed is not None
            verdict = f"caught by program {programs}, in {blamed}" if blamed else f"MISSED by {programs} programs"
            click.echo(f"{plant.name:16} {plant.description}\n{'':16} {verdict}")
    click.echo(f"{caught} of {len(plants)} caught")
    sys.exit(caught < len(plants))


if __name__ == "__main__":
    main()
