"""`python -m fuzz.verdicts`: compares what `mlc` and OCaml accept."""

from __future__ import annotations

import gc
import multiprocessing
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

from fuzz.verdicts.disagreements import Disagreement
from fuzz.verdicts.oracle import has_ocaml
from fuzz.verdicts.search import Batch, Findings, search
from fuzz.verdicts.shrinking import shrunk
from fuzz.verdicts.topics import TOPICS

_BATCH_SIZE = 500
_ALLOCATIONS_PER_COLLECTION = 200_000
_RECURSION_LIMIT = 20_000


def _searched(batches: list[Batch], jobs: int) -> Iterator[Findings]:
    with multiprocessing.get_context("fork").Pool(jobs) as pool:
        yield from pool.imap(search, batches)


def _summary(tally: Counter[str]) -> str:
    return (
        f"verdicts: {tally['verdicts']}, accepted: {tally['accepted']}, refused: {tally['refused']} "
        f"({tally['unbound']} for an unbound name), run: {tally['run']}, left out: {tally['left out']}, "
        f"known differences: {tally['known']}, disagreements: {tally['disagreements']}"
    )


def _write_kinds(found: list[Disagreement], examples: int, attempts: int, keep: Path) -> None:
    """The shortest programs of each kind and topic are shrunk, and written with both compilers' messages."""
    kinds: dict[str, list[Disagreement]] = {}
    for each in sorted(found, key=lambda each: len(each.program)):
        kinds.setdefault(f"{each.topic} {each.kind}".replace(" ", "_"), []).append(each)
    written: set[str] = set()
    with tempfile.TemporaryDirectory() as scratch:
        for name, members in sorted(kinds.items()):
            for number, member in enumerate(members[:examples], 1):
                example = member if member.topic == "run" else shrunk(member, attempts, Path(scratch))
                if example.program not in written:
                    written.add(example.program)
                    keep.mkdir(parents=True, exist_ok=True)
                    (keep / f"{name}_{number}.ml").write_text(example.program)
                    (keep / f"{name}_{number}.txt").write_text(example.report())
                    click.echo(f"{keep / name}_{number}.ml (one of {len(members)})\n{example.program}")


@click.command(context_settings={"show_default": True})
@click.option("--count", type=click.IntRange(1), default=2000, help="How many verdicts.")
@click.option("--seed", type=click.IntRange(0), default=0, help="The same seed gives the same programs.")
@click.option("--jobs", type=click.IntRange(1), default=1, help="How many processes work at once.")
@click.option("--topic", "topics", type=click.Choice(sorted(TOPICS)), multiple=True, help="Only these, not all.")
@click.option("--examples", type=click.IntRange(1), default=2, help="How many programs to keep of each kind.")
@click.option("--shrink", "attempts", type=click.IntRange(0), default=500, help="Attempts at shrinking each.")
@click.option(
    "--keep", type=click.Path(file_okay=False, path_type=Path), default="build/fuzz/verdicts", help="Where they go."
)
def main(count: int, seed: int, jobs: int, topics: tuple[str, ...], examples: int, attempts: int, keep: Path) -> None:
    """Gives random programs to mlc and to `ocamlc -i`, and runs what both accept. The status is 1 if they disagree."""
    if not has_ocaml():
        raise click.ClickException("this needs OCaml 4.13's ocamlc")
    sys.setrecursionlimit(_RECURSION_LIMIT)
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    sizes = [min(_BATCH_SIZE, count - start) for start in range(0, count, _BATCH_SIZE)]
    batches = [Batch(seed, number, size, sorted(topics or TOPICS)) for number, size in enumerate(sizes)]
    total = Findings()
    for findings in _searched(batches, jobs):
        total.tally += findings.tally + Counter(disagreements=len(findings.disagreements))
        total.disagreements += findings.disagreements
        click.echo(f"So far, {_summary(total.tally)}", err=True)
    _write_kinds(total.disagreements, examples, attempts, keep)
    click.echo(_summary(total.tally))
    sys.exit(bool(total.disagreements))


if __name__ == "__main__":
    main()
