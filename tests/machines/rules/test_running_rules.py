"""`mlc trace --rules`, and testing theorems."""

import json
import os
import shutil
from pathlib import Path

import pytest

from mlc.base.stages import with_deep_stack
from mlc.frontend.base.source import Source
from mlc.machines.rules.running.testing import check_theorem
from mlc.stepper.rules_command import trace_rules

ROOT = Path(__file__).parents[3]
ARITHMETIC, WHILE = ROOT / "examples/rules/arithmetic.rules", ROOT / "examples/rules/while.rules"
MSECD, TYPED = ROOT / "proofs/msecd.rules", Path(__file__).with_name("typed_lambda.rules")
AWKWARD = Path(__file__).with_name("awkward.rules")
FACTORIAL = "(μfac. λx. if x = 0 then 1 else x * fac (x - 1)) 5"


def traced(path, text, judgement=None, fuel=None):
    return trace_rules(str(path), Source("<text>", text.encode()), judgement, fuel).data


@pytest.mark.parametrize(
    ("path", "judgement", "text", "outcome", "detail"),
    [
        (ARITHMETIC, None, "2 * 3 + 4 * 5", "value", "26"),
        (ARITHMETIC, None, " + ".join(["1"] * 500), "value", "500"),
        (ARITHMETIC, "step", "(1 + 2) * 3", "value", "<[], 9>"),
        (ARITHMETIC, None, "<ADD, 1> ->", "stuck", "no rule of `step` applies, and the state is not final"),
        (MSECD, None, FACTORIAL, "value", "120"),
        (MSECD, "deval", FACTORIAL, "value", "120"),
        (MSECD, "step", FACTORIAL, "value", "([], [], 120)"),
        (MSECD, "run", FACTORIAL, "value", "([], 120)"),
        (MSECD, None, "(x, 4) ⊢ x - 9 ⇒ ?", "value", "0"),
        (MSECD, None, "1 + if true then 2 else 3 + 4", "value", "3"),
        (MSECD, "index", "λx. (λy. x y) (x x)", "value", "λ. (λ. #1 #0) (#0 #0)"),
        (MSECD, None, "1 + y", "stuck", "no rule of `find` applies to [] ⊢ y ↦"),
        (MSECD, "diverges", "1", "stuck", "no rule of `diverges` applies to [] ⊢ 1 ⇒ ∞"),
        (MSECD, "diverges", "(λx. x x) λx. x x", "diverges", "[] ⊢ (λx. x x) (λx. x x) ⇒ ∞ has a cyclic derivation"),
        (WHILE, None, "x := 3; y := 1; while 1 <= x do (y := y * x; x := x - 1)", "value", "x ↦ 0 · y ↦ 6"),
        (
            WHILE,
            None,
            "while true do skip",
            "diverges",
            "the goal ⟨while true do skip, []⟩ → came back as its own premise",
        ),
        (WHILE, "step", "while true do skip", "diverges", "the state of step 0 came back at step 4"),
        (TYPED, "step", r"(\x : Nat. iszero pred x) (succ zero)", "value", "true"),
        (TYPED, "typing", r"\f : Nat -> Bool. \x : Nat. f x", "value", "(Nat -> Bool) -> Nat -> Bool"),
        (TYPED, "value", "succ zero", "value", "true"),
        (AWKWARD, None, "gcd 12 18 is", "value", "6"),
        (AWKWARD, "collatz", "6", "value", "1"),
    ],
    ids=lambda each: each.stem if isinstance(each, Path) else str(each)[:30],
)
def test_a_term_has_its_outcome(path, judgement, text, outcome, detail):
    data = traced(path, text, judgement)
    assert (data["outcome"], data.get("value") or data["reason"]) == (outcome, detail)


def test_fuel_bounds_the_height_as_in_the_thesis():
    """Here a variable's look-up has a derivation too, and that of `fac` adds two levels."""
    assert traced(MSECD, FACTORIAL, fuel=19)["outcome"] == "out of fuel"
    assert traced(MSECD, FACTORIAL, fuel=21)["outcome"] == "value"
    assert traced(WHILE, "x := 0; while true do x := x + 1", "step", fuel=50)["count"] == 50


def test_a_step_names_the_rules_that_it_is_made_of():
    steps = traced(TYPED, "if iszero (pred zero) then zero else true", "step")["steps"]
    assert [step["rule"] for step in steps] == [None, "E-If, E-IsZero, E-PredZero", "E-If, E-IsZeroZero", "E-IfTrue"]


def test_a_bad_term_is_refused_at_its_place(refusal):
    assert refusal(traced, ARITHMETIC, "1 + * 2").startswith("<text>:1:5: error: `*` does not fit here")
    assert "needs parentheses" in refusal(traced, MSECD, "1 = 2 = 3", "eval")


def test_the_command_writes_every_format(mlc, tmp_path):
    for name in ("steps.json", "steps.html", "steps.tex"):
        assert mlc("trace", "--rules", ARITHMETIC, "-e", "1 + 2", "-o", name).returncode == 0
    assert [each["rule"] for each in json.loads((tmp_path / "steps.json").read_text())["derivation"]] == [
        "Plus",
        "Num",
        "Num",
    ]
    assert mlc("trace", "--rules", ARITHMETIC, "--judgement", "nothing", "-e", "1").returncode == 2


@pytest.mark.parametrize(
    ("path", "right", "wrong", "theorem", "expected"),
    [
        (ARITHMETIC, "compile(e2) : MUL", "compile(e2) : ADD", "correct", {"e = 0 * 1", "e = 1 * 0"}),
        (
            WHILE,
            "CA⟦a2⟧ : CA⟦a1⟧ : SUB",
            "CA⟦a1⟧ : CA⟦a2⟧ : SUB",
            "keeps_results",
            {"p = x := 0 - 1", "p = x := 1 - 0"},
        ),
        (MSECD, "⟦d2⟧ · IEndLet", "⟦d2⟧", "theorem_2", {"d = let 0 in 0"}),
        (MSECD, "x · f · Π ⊢ e ⇓ d", "f · x · Π ⊢ e ⇓ d", "theorem_1", None),
        (MSECD, "μ. λ. d ⇓ IClosr c", "μ. λ. d ⇓ IClos c", "theorem_6", None),
        (TYPED, "pred zero --> zero", "pred zero --> false", "preservation", {"t = pred zero"}),
    ],
    ids=lambda each: each.stem if isinstance(each, Path) else "",
)
def test_a_wrong_rule_gives_a_small_counterexample(loaded, path, right, wrong, theorem, expected):
    text = path.read_text("utf-8")
    assert right in text
    program = loaded(text.replace(right, wrong))
    (chosen,) = [each for each in program.file.theorems if each.name == theorem]
    lines = with_deep_stack(lambda: check_theorem(program, chosen, 2000, 0)).counterexample
    assert "does not hold" in lines[-1] and max(map(len, lines[:2])) < 60
    assert not expected or expected & set(lines)


@pytest.mark.parametrize("path", [ARITHMETIC, WHILE, MSECD, TYPED], ids=lambda path: path.stem)
def test_true_theorems_are_tried_and_survive(mlc, path):
    done = mlc("rules", path, "--test", "--count", "250")
    lines = done.stdout.decode().splitlines()
    assert done.returncode == 0 and lines and all("no counterexample in" in line for line in lines)


@pytest.mark.skipif(not shutil.which("pdflatex") and not os.environ.get("CI"), reason="needs pdflatex")
@pytest.mark.parametrize("path", [MSECD, AWKWARD], ids=lambda path: path.stem)
def test_latex_takes_the_rules(mlc, execute, path):
    assert mlc("rules", path, "--emit", "latex", "-o", "rules.tex").returncode == 0
    done = execute("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "rules.tex")
    assert done.returncode == 0 and b"Overfull" not in done.stdout
