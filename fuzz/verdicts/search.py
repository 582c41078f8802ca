"""Compares the verdicts on one batch of programs, and runs those that are accepted."""

from __future__ import annotations

import re
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import NamedTuple

from fuzz.engines import Engine
from fuzz.verdicts.checker import mlc_verdict
from fuzz.verdicts.disagreements import Disagreement, is_known_difference
from fuzz.verdicts.oracle import Answer, Verdict, ocaml_verdicts
from fuzz.verdicts.running import wrong_runs
from fuzz.verdicts.topics import random_program

_ROUND = 50  # programs that go to OCaml together
_PACK_SIZE = 40
_PACKS_PER_NATIVE_RUN = 5
_UNSAFE_CYCLE = "none of these recursive modules"  # OCaml refuses it too, but later than `ocamlc -i` goes
_NUMBERED_NAME = re.compile(r"\b[A-Za-z]\d+\b")
_DEFINED_NAME = re.compile(r"\b(?:let rec|let|and|module type|type|module|exception) (?:(?:\S*'\S+ )*)([a-zA-Z]\w*)")


class Batch(NamedTuple):
    seed: int
    number: int
    size: int
    topics: list[str]


@dataclass
class Findings:
    tally: Counter[str] = field(default_factory=Counter)
    disagreements: list[Disagreement] = field(default_factory=list)


def search(batch: Batch) -> Findings:
    findings = Findings()
    with tempfile.TemporaryDirectory() as scratch:
        accepted = _compare(batch, findings, Path(scratch))
    for number, start in enumerate(range(0, len(accepted), _PACK_SIZE)):
        engine = Engine.INTERPRETER if number % _PACKS_PER_NATIVE_RUN else Engine.OPTIMISED
        for program, what in wrong_runs(accepted[start : start + _PACK_SIZE], engine):
            failure = Verdict(Answer.FAILED, 0, what)
            findings.disagreements.append(Disagreement("run", program, Verdict(Answer.ACCEPTED), failure))
    findings.tally["run"] = len(accepted)
    return findings


def _compare(batch: Batch, findings: Findings, folder: Path) -> list[str]:
    """Gives the accepted programs. A refused one comes back without its error, so that its later lines count too."""
    random, tally = Random(f"{batch.seed} {batch.number}"), findings.tally
    accepted: list[str] = []
    seen = {""}
    waiting: list[tuple[str, list[str]]] = []
    while tally["verdicts"] < batch.size:
        wanted = min(_ROUND, batch.size - tally["verdicts"])
        waiting += [random_program(batch.topics, random) for _ in range(wanted - len(waiting))]
        programs = {"".join(f"{line}\n" for line in lines): topic for topic, lines in waiting[:wanted]}
        new, waiting = [each for each in programs if each not in seen], []
        seen.update(new)
        for program, ocaml in zip(new, ocaml_verdicts(new, folder), strict=True):
            mlc, topic = mlc_verdict(program), programs[program]
            if ocaml.answer is Answer.FAILED or "Syntax error" in ocaml.message or "not supported" in mlc.message:
                tally["left out"] += 1
                continue
            if (mlc.answer is Answer.ACCEPTED and is_known_difference(ocaml)) or _UNSAFE_CYCLE in mlc.message:
                tally["known"] += 1
                continue
            tally.update(["verdicts", ocaml.answer.value])
            if ocaml.message.startswith("Unbound"):
                tally["unbound"] += 1
            if mlc.answer is not ocaml.answer:
                findings.disagreements.append(Disagreement(topic, program, ocaml, mlc))
            elif mlc.answer is Answer.ACCEPTED:
                accepted.append(program)
            elif mlc.line != ocaml.line:  # they may disagree on the earlier line
                waiting.append((topic, program.splitlines()[: min(mlc.line, ocaml.line)]))
            else:
                waiting.append((topic, without_line(program.splitlines(), ocaml.line)))
    return accepted


def without_line(lines: list[str], number: int) -> list[str]:
    """Also without the later lines that seem to need it."""
    kept, lost = lines[: number - 1], set[str]()
    for place, line in enumerate(lines[number - 1 :]):
        if place > 0 and lost.isdisjoint(re.findall(r"\w+", line)):
            kept.append(line)
        elif line.startswith(("open", "include")):
            break
        else:
            defined = {*_NUMBERED_NAME.findall(line), *_DEFINED_NAME.findall(line)}
            lost |= defined - set(re.findall(r"\w+", " ".join(kept))) - {"module", "open"}
    return kept
