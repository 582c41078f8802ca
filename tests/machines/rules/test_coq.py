"""Coq checks what `mlc rules` writes, and the verified compiler agrees with the machines and with native code."""

import fcntl
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

from fuzz.rules import complaint_of_coq, random_rules
from mlc.base.stages import with_deep_stack

HERE, ROOT = Path(__file__).parent, Path(__file__).parents[3]
ARITHMETIC, MSECD = ROOT / "examples/rules/arithmetic.rules", ROOT / "proofs/msecd.rules"


def check(rules, proofs, folder):
    """What `make proofs` runs."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = [ROOT / "proofs/check", rules, proofs, folder]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PATH": path})


@pytest.fixture(scope="session")
def thesis(coq, tmp_path_factory):
    """The checked development, and the report of its assumptions. The first of the test processes makes it."""
    shared = tmp_path_factory.getbasetemp()
    shared = shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared
    with open(shared / "thesis.txt", "a+") as report:
        fcntl.flock(report, fcntl.LOCK_EX)
        if not report.seek(0, os.SEEK_END):
            done = check(MSECD, ROOT / "proofs", shared / "thesis")
            assert done.returncode == 0, done.stderr
            report.write(done.stdout)
        report.seek(0)
        return shared / "thesis", dict(line.split(None, 1) for line in report.read().splitlines())


def test_the_theorems_of_the_thesis_are_proved_and_assume_nothing(thesis):
    folder, assumptions = thesis
    for name in [*(f"theorem_{n}" for n in range(1, 7)), *(f"lemma_{n}" for n in range(1, 6)), "compiled_result"]:
        assert assumptions[name] == "assumes nothing"
    assert all(name.endswith("complete_for_divergence") for name, text in assumptions.items() if "middle" in text)
    for path in folder.glob("*.v"):
        assert not re.search(r"\b(Admitted|admit|Axiom|Parameter)\b", path.read_text("utf-8")), path


def test_the_proofs_fail_if_a_rule_of_the_compiler_is_wrong(thesis, tmp_path):
    shutil.copytree(thesis[0], tmp_path / "copy")
    text = MSECD.read_text("utf-8")
    (tmp_path / "wrong.rules").write_text(text.replace("d1 - d2 ⇓ c1 · c2", "d1 - d2 ⇓ c2 · c1"), "utf-8")
    done = check(tmp_path / "wrong.rules", ROOT / "proofs", tmp_path / "copy")
    assert done.returncode != 0 and 'File "./BigStepProofs.v"' in done.stderr


def test_a_theorem_counts_only_with_a_real_proof(coq, tmp_path):
    done = check(ARITHMETIC, ROOT / "examples/rules/arithmetic", tmp_path / "out")
    assert done.returncode == 0 and re.search(r"^correct +assumes nothing$", done.stdout, re.MULTILINE)
    for proof in ("correct_statement. Admitted.", "True. exact I. Qed."):
        (tmp_path / "Proofs.v").write_text(f"From Rules Require Export Compiler. Theorem correct : {proof}")
        assert check(ARITHMETIC, tmp_path, tmp_path / "out").returncode != 0


@pytest.mark.parametrize(
    "path", [ROOT / "examples/rules/while.rules", *sorted(HERE.glob("*.rules"))], ids=lambda path: path.stem
)
def test_coq_accepts_a_fresh_development(coq, mlc, execute, tmp_path, path):
    assert mlc("rules", path, "--emit", "coq", "-o", "out").returncode == 0
    done = execute("make", "-C", "out")
    assert (done.returncode, done.stderr) == (0, b"")
    assert "_interpreter" in (tmp_path / "out/verified.ml").read_text()


def test_coq_accepts_random_rules_and_computes_the_same(coq, tmp_path):
    for random in map(Random, range(2)):
        assert with_deep_stack(lambda random=random: complaint_of_coq(random_rules(random), random, tmp_path)) == ""


def test_regenerating_keeps_the_users_files(mlc, tmp_path):
    out, emit = tmp_path / "out", ("rules", ARITHMETIC, "--emit", "coq", "-o", "out")
    mlc(*emit)
    (out / "Proofs.v").write_text("(* mine *)")
    (out / "Lemmas.v").write_text("(* mine too *)")
    assert mlc(*emit).returncode == 0
    assert (out / "Proofs.v").read_text() == "(* mine *)"
    assert "Lemmas.v" in (out / "_CoqProject").read_text().split()
    (out / "Source.v").write_text("(* also mine *)")
    done = mlc(*emit)
    assert done.returncode == 1 and b"will not overwrite out/Source.v" in done.stderr
    assert (out / "Source.v").read_text() == "(* also mine *)"


# Each form as a constructor of the extracted type, in the notation of the machines, and in Mini-ML on naturals.
FORMS = {
    "Const": ("Const {0}", "{0}", "{0}"),
    "ConstB": ("ConstB {0}", "{0}", "{0}"),
    "Var": ('Var "{0}"', "{0}", "{0}"),
    "Plus": ("Plus ({0}, {1})", "{0} + {1}", "{0} + {1}"),
    "Minus": ("Minus ({0}, {1})", "{0} - {1}", "max 0 ({0} - {1})"),
    "Times": ("Times ({0}, {1})", "{0} * {1}", "{0} * {1}"),
    "Equal": ("Equal ({0}, {1})", "{0} = {1}", "{0} = {1}"),
    "If": ("If ({0}, {1}, {2})", "if {0} then {1} else {2}", "if {0} then {1} else {2}"),
    "Let": ('Let ("{0}", {1}, {2})', "let {0} = {1} in {2}", "let {0} = {1} in {2}"),
    "Lam": ('Lam ("{0}", {1})', "λ{0}. {1}", "fun {0} -> {1}"),
    "Mu": ('Mu ("{0}", "{1}", {2})', "μ{0}. λ{1}. {2}", "let rec {0} {1} = {2} in {0}"),
    "App": ("App ({0}, {1})", "{0} {1}", "{0} {1}"),
}


def written(term, notation):
    if not isinstance(term, tuple):
        return term
    return "(" + FORMS[term[0]][notation].format(*(written(each, notation) for each in term[1:])) + ")"


def random_term(random, type_, depth, scope):
    """It is closed and ends. A type is "nat", "bool" or a pair, for a function."""

    def part(each, more=None):
        return random_term(random, each, depth - 1, scope | (more or {}))

    known, name = [each for each in scope if scope[each] == type_], random.choice("xyz")
    other = random.choice(["nat", "nat", "bool", ("nat", "nat")])
    match random.randrange(8) if depth > 0 else None:
        case 0:
            return "If", part("bool"), part(type_), part(type_)
        case 1:
            return "Let", name, part(other), part(type_, {name: other})
        case 2:
            return "App", part((other, type_)), part(other)
        case 3:
            smaller = "App", ("Var", "f"), ("Minus", ("Var", "n"), ("Const", 1))
            again = "Let", name, smaller, part(type_, {name: type_, "n": "nat"})
            body = "If", ("Equal", ("Var", "n"), ("Const", 0)), part(type_, {"n": "nat"}), again
            return "App", ("Mu", "f", "n", body), ("Const", random.randrange(3))
        case None if known:
            return "Var", random.choice(known)
    if isinstance(type_, tuple):
        return "Lam", name, part(type_[1], {name: type_[0]})
    if depth <= 0:
        return ("Const", random.randrange(6)) if type_ == "nat" else ("ConstB", random.choice(["true", "false"]))
    return "Equal" if type_ == "bool" else random.choice(["Plus", "Plus", "Minus", "Times"]), part("nat"), part("nat")


def test_the_verified_compiler_agrees_with_the_machines_and_with_native_code(thesis, mlc, execute, traced, tmp_path):
    terms = [random_term(Random(seed), "nat", 4, {}) for seed in range(100)]
    for name in ("verified.ml", "verified.mli"):
        shutil.copy(thesis[0] / name, tmp_path)
    listed = ";\n".join(written(term, 0) for term in terms)
    driver = (HERE / "verified_driver.ml").read_text("utf-8")
    (tmp_path / "driver.ml").write_text(f"{driver}let () = List.iter report [{listed}]", "utf-8")
    (tmp_path / "native.ml").write_text("".join(f'let () = Printf.printf "%d\\n" {written(t, 2)}\n' for t in terms))
    for name in ("driver.ml", "native.ml"):
        built = mlc("build", name)
        assert built.returncode == 0, built.stderr
    verified, native = (execute(tmp_path / name).stdout.decode().splitlines() for name in ("driver", "native"))
    assert len(set(native)) > 10
    for term, line, expected in zip(terms, verified, native, strict=True):
        small_code, big_code, *results = line.split("|")
        assert results == [expected] * 4
        for machine, code in (("msecd", small_code), ("msecd-big", big_code)):
            trace = traced(machine, written(term, 1), shown=1, naturals=True)
            assert ({each.title: each.text for each in trace.before}["Code"], trace.outcome.text) == (code, expected)
