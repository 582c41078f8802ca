"""OCaml's verdicts. `ocamlc -i` leaves weak type variables unresolved at the end of a file, as `mlc` does."""

from __future__ import annotations

import re
import shutil
import subprocess
from collections.abc import Sequence
from enum import Enum
from pathlib import Path
from typing import NamedTuple

_FILES_PER_COMMAND = 40
_COMMAND = 'ulimit -t 5; ulimit -c 0; exec ocamlc -i -w -a -alert -all -error-style short -color never "$@"'
_ERROR = re.compile(r'\AFile "p(\d+)\.ml", lines? (\d+)[^\n]*\nError: ')


class Answer(Enum):
    ACCEPTED = "accepted"
    REFUSED = "refused"
    FAILED = "failed"  # the compiler crashed or hung


class Verdict(NamedTuple):
    answer: Answer
    line: int = 0  # of the first error
    message: str = ""


def has_ocaml() -> bool:
    """Other versions have other rules."""
    if not shutil.which("ocamlc"):
        return False
    return subprocess.run(["ocamlc", "-version"], capture_output=True).stdout.startswith(b"4.13")


def ocaml_verdicts(programs: Sequence[str], folder: Path) -> list[Verdict]:
    """Starting `ocamlc` costs more than a check, so each command is given many files, and stops at the first error."""
    names = [f"p{number}.ml" for number in range(len(programs))]
    for name, text in zip(names, programs, strict=True):
        (folder / name).write_text(text)
    verdicts: list[Verdict] = []
    while len(verdicts) < len(names):
        verdicts += _up_to_an_error(names[len(verdicts) :][:_FILES_PER_COMMAND], folder)
    return verdicts


def _up_to_an_error(names: list[str], folder: Path) -> list[Verdict]:
    command = ["sh", "-c", _COMMAND, "ocamlc", *names]
    result = subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    message = result.stderr.decode(errors="replace")
    if result.returncode == 0:
        return [Verdict(Answer.ACCEPTED)] * len(names)
    if error := _ERROR.match(message):
        accepted = [Verdict(Answer.ACCEPTED)] * names.index(f"p{error[1]}.ml")
        return [*accepted, Verdict(Answer.REFUSED, int(error[2]), message[error.end() :].strip())]
    if len(names) > 1:
        return [verdict for name in names for verdict in _up_to_an_error([name], folder)]
    if "Error: " in message:  # with no place
        return [Verdict(Answer.REFUSED, 0, message.partition("Error: ")[2].strip())]
    return [Verdict(Answer.FAILED, 0, message)]
