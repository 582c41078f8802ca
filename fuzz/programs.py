"""`python -m fuzz.programs`: compares the engines on random programs."""

from __future__ import annotations

import gc
import multiprocessing
import sys
from collections.abc import Iterator
from pathlib import Path

import click

from fuzz.engines import has_ocamlopt
from fuzz.generator.features import FEATURES
from fuzz.generator.scope import Effects
from fuzz.search import PACK_SIZE, Fault, Findings, Pack, search

_PACKS_PER_REPORT = 10
_ALLOCATIONS_PER_COLLECTION = 200_000  # the compiler itself turns Python's collector off
_RECURSION_LIMIT = 50_000  # the compiler's stages recurse over a whole pack


def _searched(packs: list[Pack], jobs: int) -> Iterator[Findings]:
    if jobs == 1:
        yield from map(search, packs)
    else:
        with multiprocessing.get_context("fork").Pool(jobs) as pool:
            yield from pool.imap(search, packs)


def _report(fault: Fault, seed: int, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"seed_{seed}_program_{fault.number + 1}.ml"
    path.write_text(fault.text)
    click.echo(f"{path}\n{fault.disagreement}\n")


def _summary(total: Findings) -> str:
    return (
        f"programs: {total.compared}, faults: {len(total.faults)}, left out: {total.left_out}, "
        f"mean bytes: {total.source_bytes // max(total.compared, 1)}"
    )


@click.command(context_settings={"show_default": True})
@click.option("--count", type=click.IntRange(1), default=1000, help="How many programs.")
@click.option("--seed", type=click.IntRange(0), default=0, help="The same seed gives the same programs.")
@click.option("--jobs", type=click.IntRange(1), default=1, help="How many processes work at once.")
@click.option("--size", type=click.IntRange(1, 200), default=10, help="About how many operations define a program.")
@click.option(
    "--effects", type=click.Choice([each.name.lower() for each in Effects]), help="Only these, not a mixture."
)
@click.option(
    "--feature",
    "features",
    type=click.Choice([*FEATURES, "none"]),
    multiple=True,
    help="Add only this to the core language, not a mixture. It may be repeated.",
)
@click.option("--shrink", "attempts", type=click.IntRange(0), default=1000, help="Attempts at shrinking a fault.")
@click.option("--stop", is_flag=True, help="Stop at the first fault.")
@click.option("--keep", type=click.Path(file_okay=False, path_type=Path), default="build/fuzz", help="Where faults go.")
def main(
    count: int,
    seed: int,
    jobs: int,
    size: int,
    effects: str | None,
    features: tuple[str, ...],
    attempts: int,
    stop: bool,
    keep: Path,
) -> None:
    """Runs random programs on every engine, and shrinks those on which two differ. The status is 1 if any does."""
    sys.setrecursionlimit(_RECURSION_LIMIT)
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    if not has_ocamlopt():
        click.echo("ocamlopt is not installed, so the interpreter is the only reference.", err=True)
    total, start, only = Findings(), 0, Effects[effects.upper()] if effects else None
    allowed = tuple(each for each in FEATURES if each in features) if features else None
    while total.compared < count and not (stop and total.faults):  # again, for those that were left out
        numbers = range(start, start + count - total.compared)
        packs = [
            Pack(seed, numbers[at:][:PACK_SIZE], size, only, attempts, allowed)
            for at in range(0, len(numbers), PACK_SIZE)
        ]
        for done, findings in enumerate(_searched(packs, jobs), 1):
            total.add(findings)
            for fault in findings.faults:
                _report(fault, seed, keep)
            if stop and total.faults:
                break
            if done % _PACKS_PER_REPORT == 0:
                click.echo(f"So far, {_summary(total)}", err=True)
        start = numbers.stop
    click.echo(_summary(total))
    sys.exit(bool(total.faults))


if __name__ == "__main__":
    main()
