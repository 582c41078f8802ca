"""Random rules files. Coq must accept the development of each that `mlc` accepts, and compute what `mlc` computes.

python -m fuzz.rules --count 100 --seed 1
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from random import Random

import click

from mlc.base.stages import with_deep_stack
from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Source
from mlc.machines.rules.checking.decision_trees import nodes_of
from mlc.machines.rules.checking.program import Program, load_rules
from mlc.machines.rules.coq.development import development_of
from mlc.machines.rules.coq.names import Names, Scope
from mlc.machines.rules.coq.notation import ARGUMENT, term_text, tupled
from mlc.machines.rules.definitions import Reading
from mlc.machines.rules.running.evaluator import Derivation, Evaluator, NoRule
from mlc.machines.rules.running.random_terms import Generator
from mlc.machines.rules.terms import subterms
from mlc.machines.tracing.outcomes import Stop

_HEADER = """\
nat n
bool b
name x
syntax exp e ::= | Nil: nil | Num: num(n) | Var: var(x) | Not: neg(e) | Pair: pair(e, e) | Box: box(v)
syntax val v ::= | Bool: bool(b) | Clos: clos(e, G)
list env G ::= [] | (x, v) : G
list stack s ::= [] | n : s
function size: size(e) = n
  size(pair(e1, e2)) = {size(e1) + size(e2)}
  size(e) = 1
"""
_PATTERNS = {
    "n": ["0", "2", "40", "{@n + 1}"],
    "b": ["true", "false"],
    "x": ['"main"'],
    "e": ["nil", "num(@n)", "var(@x)", "neg(@e)", "pair(@e, @e)", "box(@v)"],
    "v": ["bool(@b)", "clos(@e, @G)"],
    "G": ["[]", "(@x, @v) : @G"],
    "s": ["[]", "@n : @s"],
}
_CALLS = {"n": ["{@n - @n}", "size(@e)", "{@n / 2}"], "b": ["{@n < @n}", "{not @b}"], "s": ["(@s) : (@s)"]}
_CONDITIONS = ["@n <= @n", "@n > @n", "@x <> @x", "@e <> @e", "@x = @x", "@b", "(@G)(@x) = !v", "(@s)(@n) = !n"]
_CONDITIONS += ["@x ∉ @G", "!n = @n", "!e = @e", "!s = @s"]
_SORTS = "eeeennvbxGs"
_FUEL = 12
_MOST_NODES = 40  # Coq is slow on the interpreter of many rules that overlap


class _RuleWriter:
    """In a template, `@e` is a term of known metavariables, and `!e` a pattern, which may bring new ones."""

    def __init__(self, random: Random) -> None:
        self._random = random
        self._known: list[str] = []

    def filled(self, template: str, depth: int = 1, binds: bool = False) -> str:
        text, rest, before = "", iter(template), list(self._known)
        for char in rest:
            if char == "!" or (char == "@" and binds):
                text += self._term(next(rest), depth, True, self._known)
            else:
                text += self._term(next(rest), depth, False, before) if char == "@" else char
        return text

    def _term(self, sort: str, depth: int, binds: bool, known: list[str]) -> str:
        random, own = self._random, [each for each in known if each[0] == sort]
        if depth > 0 and random.random() < (0.6 if binds else 0.3):
            if sort in _CALLS and random.random() < (0.1 if binds else 0.5):
                return self.filled(random.choice(_CALLS[sort]), 0)
            return self.filled(random.choice(_PATTERNS[sort]), depth - 1, binds)
        if own and (not binds or random.random() < 0.1):
            return random.choice(own)
        if not binds:
            return self.filled(_PATTERNS[sort][0], 0)
        self._known.append(f"{sort}{len(self._known)}")
        return self._known[-1]


def _claim(name: str, inputs: str, outputs: str, given: str, found: str) -> str:
    return f"{name}[{', '.join(given + each for each in inputs)}] => [{', '.join(found + each for each in outputs)}]"


def _text(signatures: dict[str, tuple[str, str]], rules: dict[str, list[str]]) -> str:
    text = _HEADER
    for name, (inputs, outputs) in signatures.items():
        letters = [f"{each}{place}" for place, each in enumerate(inputs + outputs)]
        given, found = ", ".join(letters[: len(inputs)]), ", ".join(letters[len(inputs) :])
        if rules[name]:
            text += f"\njudgement {name}: {name}[{given}] => [{found}]\n  output {found}\n{''.join(rules[name])}"
    return text


def random_rules(random: Random) -> str:
    """It keeps each new rule with which the file is still accepted."""
    signatures = {
        f"rel{n}": ("".join(random.choices(_SORTS, k=random.randint(1, 2))), "".join(random.choices(_SORTS, k=count)))
        for n, count in enumerate(random.choices([0, 1, 1, 1, 2, 3], k=3))
    }
    rules: dict[str, list[str]] = {name: [] for name in signatures}
    for number in range(24):
        name, writer = random.choice(list(signatures)), _RuleWriter(random)
        given, found = _claim(name, *signatures[name], "@", "@").split(" => ")
        given, premises = writer.filled(given, 2, binds=True), []
        for _ in range(random.randint(0, 3)):
            other = random.choice([name, *signatures])
            template = (
                random.choice(_CONDITIONS) if random.random() < 0.4 else _claim(other, *signatures[other], "@", "!")
            )
            premises.append(writer.filled(template))
        rules[name].append(f"\n  {'    '.join(premises)}\n  --- R{number}\n  {given} => {writer.filled(found)}\n")
        if not _is_fit(_text(signatures, rules)):
            rules[name].pop()
    return _text(signatures, rules)


def _is_fit(text: str) -> bool:
    try:
        program = load_rules(Source("random.rules", text.encode()))
    except CompileError:
        return False
    return all(len(nodes_of(each.tree)) <= _MOST_NODES for each in program.procedures.values())


def _examples(program: Program, random: Random) -> list[str]:
    """What `mlc` derives, as equations that Coq is to check by computing."""
    names, generator, lines = Names(program.file), Generator(program.file.sorts, [40, "main"], random), []
    for judgement in (each for each in program.file.judgements if each.reading is Reading.INDUCTIVE for _ in range(10)):
        inputs = tuple(generator.term(each.sort, 2) for each in judgement.inputs)
        with suppress(Stop):
            try:
                outputs = Evaluator(program, _FUEL, 200).derive(Derivation(judgement, inputs))
                result = f"Some ({tupled([term_text(each, Scope(names)) for each in outputs])})"
            except NoRule:
                outputs, result = (), "None"
            if all(each < 1000 for each in subterms(*outputs) if isinstance(each, int)):
                fuel = f" {_FUEL}" if program.procedures[judgement].needs_fuel else ""
                arguments = " ".join(term_text(each, Scope(names), ARGUMENT) for each in inputs)
                lines.append(f"Goal {judgement.name}_interpreter{fuel} {arguments} = {result}. reflexivity. Qed.")
    return lines


def complaint_of_coq(text: str, random: Random, folder: Path) -> str:
    """The folder keeps the compiled Prelude.v from one call to the next."""
    program = load_rules(Source("random.rules", text.encode()))
    files = development_of(program, []).generated
    files["Rules.v"] += "\n".join(_examples(program, random))
    for name in ["Rules.v"] if (folder / "Prelude.vo").exists() else ["Prelude.v", "Rules.v"]:
        (folder / name).write_text(files[name], "utf-8")
        command = ["timeout", "120", "coqc", "-Q", ".", "Rules", name]
        checked = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if checked.returncode:
            return checked.stderr or "Coq took too long"
    return ""


def _try_seed(seed: int, folder: Path) -> bool:
    text = random_rules(random := Random(seed))
    if complaint := complaint_of_coq(text, random, folder):
        Path("build").mkdir(exist_ok=True)
        Path(f"build/rules-{seed}.rules").write_text(text, "utf-8")
        print(f"build/rules-{seed}.rules: {complaint}", flush=True)
    return not complaint


@click.command()
@click.option("--count", default=100, show_default=True)
@click.option("--seed", default=0, show_default=True)
def main(count: int, seed: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        passed = with_deep_stack(lambda: sum(_try_seed(seed * count + each, Path(folder)) for each in range(count)))
    print(f"Coq agreed on {passed:,} of {count:,} files.")
    sys.exit(0 if passed == count else 1)


if __name__ == "__main__":
    main()
