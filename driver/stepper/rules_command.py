"""`mlc rules` and `mlc trace --rules`: checking, testing, running and emitting a file of rules."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path

import click

from mlc.base.files import UserError, check_output, read_source, write_file, write_output
from mlc.base.stages import with_deep_stack
from mlc.frontend.base.diagnostics import errors_in
from mlc.frontend.base.source import Source
from mlc.machines.rules.checking.program import Program, load_rules
from mlc.machines.rules.terms import form_text
from mlc.machines.tracing.documents import Document, machine_document
from mlc.machines.tracing.stepping import Machine, Trace
from mlc.machines.tracing.text import plural


def _load(path: str) -> Program:
    source = read_source(path)
    return with_deep_stack(lambda: load_rules(source))


def _say(line: str) -> None:
    write_output(f"{line}\n".encode(errors="surrogateescape"))


def _refuse_unknown(name: str | None, what: str, known: list[str]) -> None:
    if name is not None and name not in known:
        choices = f" Choose from: {', '.join(known)}." if known else ""
        raise click.UsageError(f"The file has no {what} `{name}`.{choices}")


def trace_rules(path: str, source: Source, name: str | None, fuel: int | None) -> Document:
    from mlc.machines.rules.running import stepper
    from mlc.machines.rules.running.goals import read_request
    from mlc.machines.tracing.catalogue import own_language

    program = _load(path)
    judgements = {each.name: each for each in program.file.judgements}
    if not judgements:
        raise click.UsageError("The file has no judgement to derive.")
    _refuse_unknown(name, "judgement", list(judgements))

    def run() -> Document:
        with errors_in(source):
            request = read_request(program, source, judgements.get(name or ""))
        form = form_text(request.judgement.forms[0])
        machine = Machine(
            request.judgement.name, form, frozenset(), lambda _, trace: stepper.run(program, request, trace)
        )
        return machine_document(machine, Trace.with_fuel(fuel).record(machine, own_language(source)))

    return with_deep_stack(run)


def summarise(path: str) -> None:
    for section in _load(path).file.sections:
        rules = sum(len(each.rules) for each in section.judgements)
        counts = [(len(section.judgements), "judgement"), (rules, "rule"), (len(section.functions), "function")]
        counts.append((len(section.theorems), "theorem"))
        parts = ", ".join(plural(*each) for each in counts if each[0]) or "syntax only"
        _say(f"{'translation' if section.is_translation else 'language'} {section.name}: {parts}")


def check_theorems(path: str, name: str | None, count: int, seed: int) -> bool:
    """Whether no counterexample was found."""
    from mlc.machines.rules.running.testing import check_theorem

    program, is_sound = _load(path), True
    _refuse_unknown(name, "theorem", [each.name for each in program.file.theorems])
    if not program.file.theorems:
        raise click.UsageError("The file states no theorem to test.")
    for theorem in (each for each in program.file.theorems if name in (None, each.name)):
        held, undecided, counterexample = with_deep_stack(partial(check_theorem, program, theorem, count, seed))
        if counterexample:
            is_sound = False
            _say("\n  ".join([f"{theorem.name}: false. Here is a counterexample:", *counterexample]))
        elif held or undecided:
            rest = f", of which {undecided:,} ran out of fuel" if undecided else ""
            _say(f"{theorem.name}: no counterexample in {plural(held + undecided, 'case')}{rest}")
        else:
            _say(f"{theorem.name}: not tested, since no case met its hypotheses; try a larger --count")
    return is_sound


def emit_latex(path: str, output: str | None) -> None:
    from mlc.machines.rules.latex import as_latex

    if output is None:
        return write_output(as_latex(_load(path).file).encode())
    program = _load(path)
    check_output(output, [path])
    write_file(output, as_latex(program.file).encode())


def emit_coq(path: str, output: str | None) -> None:
    """It replaces only files that it wrote itself, and writes nothing if another is in the way."""
    from mlc.machines.rules.coq.development import MARK, PROOFS, development_of

    if output is None:
        raise click.UsageError("--emit coq needs a folder: give -o DIR.")
    program, folder = _load(path), Path(output)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = {each.name: each.read_bytes() for each in folder.iterdir() if _may_be_generated(each)}
    except OSError as error:
        raise UserError(f"cannot write to the folder {output}: {error.strerror}") from None
    foreign = [name for name, content in present.items() if MARK.encode() not in content.partition(b"\n")[0]]
    own = [name for name in foreign if name.endswith(".v") and name[:-2].isidentifier()]
    generated, proofs = with_deep_stack(lambda: development_of(program, own))
    for name in (each for each in foreign if each in generated):
        raise UserError(f"will not overwrite {folder / name}, which `mlc rules` did not write")
    for name, text in generated.items():
        if present.get(name) != text.encode():  # so that `make` checks only what has changed
            write_file(str(folder / name), text.encode())
    if not os.path.lexists(folder / PROOFS):
        write_file(str(folder / PROOFS), proofs.encode())


def _may_be_generated(path: Path) -> bool:
    return path.is_file() and (path.suffix == ".v" or path.name in ("Makefile", "_CoqProject"))
