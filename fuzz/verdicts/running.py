"""Runs accepted programs, many to a file, and compares what they print with OCaml's bytecode."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from fuzz.engines import Compilation, Engine

_STATUS_WITHOUT_ANSWER = 3


def _pack(programs: Sequence[str]) -> str:
    """An exception ends only its own program."""
    handler = f'with Stack_overflow -> exit {_STATUS_WITHOUT_ANSWER} | _ -> print_string "raised"'
    return "".join(
        f"let () = try let module Program = struct\n{each}end in () {handler}\nlet () = print_newline ()\n"
        for each in programs
    )


def wrong_runs(programs: Sequence[str], engine: Engine) -> Iterator[tuple[str, str]]:
    """The text of each that crashes or prints something else, and how. One that OCaml cannot finish is passed over."""
    with tempfile.TemporaryDirectory() as scratch:
        compilation = Compilation(_pack(programs), False, Path(scratch))
        expected = compilation.run(Engine.BYTECODE)
        found = None if expected.status else compilation.run(engine)
    if found and (found.status, found.output) == (expected.status, expected.output):
        return
    if len(programs) > 1:
        yield from wrong_runs(programs[: len(programs) // 2], engine)
        yield from wrong_runs(programs[len(programs) // 2 :], engine)
    elif found:
        yield _pack(programs), f"OCaml prints {expected.output!r}\n{engine.value} ends with {found}"
