"""`python -m fuzz.mutations`: gives damaged programs to the front end, and damaged logs to `mlc observe`.

Either may accept its input or refuse it. Any other exception is a fault, and so are a hang and a message with no place.
"""

from __future__ import annotations

import gc
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import traceback
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from random import Random
from typing import BinaryIO

import click

from fuzz.mutators import mutated_bytes, mutated_source
from mlc.base.files import UserError
from mlc.base.stages import StageRunner
from mlc.bench.measure import MLC
from mlc.compiler.to_core import compile_to_core
from mlc.frontend.base.diagnostics import CompileError, Message
from mlc.frontend.base.message_printer import as_data, render
from mlc.frontend.base.source import Source
from mlc.frontend.inference.context import Options
from mlc.observe.commands import show_logs

_ROOT = Path(__file__).parent.parent
_OBSERVING = ("data", "variants", "partial_application", "cyclic_list")
_LONGEST_SEED = 1200  # bytes
_HANG_SECONDS = 20  # of CPU time
_RECURSION_LIMIT = 50_000
_DEFINITION = re.compile(rb"^(?=let |type |module |exception |open )", re.MULTILINE)


def source_seeds() -> list[list[bytes]]:
    """The programs of the tests and the examples, each as its definitions."""
    texts = [path.read_bytes() for folder in ("tests", "examples") for path in sorted((_ROOT / folder).rglob("*.ml"))]
    for path in sorted(_ROOT.glob("tests/cases/*.test")):
        texts += re.findall(rb"^===[^\n]*\n(.*?)^--- ", path.read_bytes(), re.MULTILINE | re.DOTALL)
    return [_DEFINITION.split(text) for text in texts]


def log_seeds(folder: Path) -> list[bytes]:
    logs = [(_ROOT / "tests/driver/observe/version_1.obslog").read_bytes()]
    for name in _OBSERVING:
        command = [*MLC, "run", "--lazy", "--engine", "interp", str(_ROOT / "tests/observed" / f"{name}.ml")]
        settings = os.environ | {"MLC_OBSERVE_LOG": str(folder / "seed.obslog")}
        subprocess.run(command, env=settings, capture_output=True, check=True)
        logs.append((folder / "seed.obslog").read_bytes())
    return logs


def _excerpt(definitions: list[bytes], random: Random) -> bytes:
    """Most begin at the top, and so are whole programs."""
    start = random.randrange(len(definitions)) if random.random() < 0.3 else 0
    text = b""
    for each in definitions[start:]:
        if len(text) > _LONGEST_SEED // 4 and len(text + each) > _LONGEST_SEED:
            break
        text += each
    return text


def try_source(name: str, content: bytes, is_lazy: bool) -> str:
    messages: list[Message] = []
    try:
        compile_to_core([Source(name, content)], StageRunner(check=True, warn=messages.extend), Options(is_lazy))
    except CompileError as error:
        messages += error.errors
    except UserError:
        return "refused"
    for each in messages:
        json.dumps(as_data(each))
        if not re.match(r"[^\n]+:\d+:\d+: (error|warning): ", text := render(each)) or "\x1b" in text:
            raise AssertionError(f"a malformed message: {text!r}")
    return "refused" if any(each.severity == "error" for each in messages) else "accepted"


def try_log(path: Path, random: Random) -> str:
    events, as_json, is_page, cut = (random.random() < share for share in (0.3, 0.4, 0.05, 0.2))
    page = str(path.with_suffix(".html")) if is_page else None
    with _captured() as output:
        try:
            show_logs([str(path)], events, as_json, page, [], 3 if cut else None)
        except UserError:
            return "refused"
        if as_json and not is_page:
            output.seek(0)
            json.load(output)
    return "accepted"


@contextmanager
def _captured() -> Iterator[BinaryIO]:
    saved = os.dup(1), os.dup(2)
    with tempfile.TemporaryFile() as output, open(os.devnull, "wb") as nowhere:
        os.dup2(output.fileno(), 1)
        os.dup2(nowhere.fileno(), 2)
        try:
            yield output
        finally:
            for number, copy in enumerate(saved, 1):
                os.dup2(copy, number)
                os.close(copy)


def _hang(*_: object) -> None:
    raise TimeoutError(f"no answer after {_HANG_SECONDS} seconds")


@click.command(context_settings={"show_default": True})
@click.option("--count", type=click.IntRange(1), default=10_000, help="How many inputs: half programs, half logs.")
@click.option("--seed", type=click.IntRange(0), default=0, help="The same seed gives the same changes.")
@click.option("--keep", type=click.Path(file_okay=False, path_type=Path), default="build/fuzz", help="Where faults go.")
def main(count: int, seed: int, keep: Path) -> None:
    """Damages programs and logs at random, and looks for a crash. The status is 1 if it finds one."""
    sys.setrecursionlimit(_RECURSION_LIMIT)
    signal.signal(signal.SIGVTALRM, _hang)
    outcomes: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sources, logs = source_seeds(), log_seeds(folder)
        for number in range(count):
            random = Random(f"{seed} {number}")
            suffix = ".obslog" if number % 2 else random.choices((".ml", ".mli"), (30, 1))[0]
            path = folder / f"input{suffix}"
            signal.setitimer(signal.ITIMER_VIRTUAL, _HANG_SECONDS)
            try:
                if suffix == ".obslog":
                    path.write_bytes(content := mutated_bytes(random.choice(logs), random))
                    outcomes[f"logs {try_log(path, random)}"] += 1
                    gc.enable()  # which `mlc observe` turns off
                else:
                    own, other = (_excerpt(random.choice(sources), random) for _ in range(2))
                    content = mutated_source(own, other, random)
                    outcomes[f"programs {try_source(str(path), content, random.random() < 0.2)}"] += 1
            except Exception:
                outcomes["faults"] += 1
                keep.mkdir(parents=True, exist_ok=True)
                (kept := keep / f"seed_{seed}_input_{number}{suffix}").write_bytes(content)
                click.echo(f"{kept}\n{traceback.format_exc(-3)}")
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    outcomes["faults"] += 0
    click.echo(", ".join(f"{what}: {total}" for what, total in sorted(outcomes.items(), reverse=True)))
    sys.exit(bool(outcomes["faults"]))


if __name__ == "__main__":
    main()
