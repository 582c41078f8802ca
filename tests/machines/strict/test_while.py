"""The language While and the machine AM."""

import itertools
import operator

import pytest


def test_the_translation_puts_the_right_operand_first(traced):
    trace = traced("am", "x := 7 - 2; if x <= 3 and true then skip else x := x * x")
    code = "PUSH-2 : PUSH-7 : SUB : STORE-x : TRUE : PUSH-3 : FETCH-x : LE : AND"
    assert trace.before[0].text == code + " : BRANCH(NOOP, FETCH-x : FETCH-x : MULT : STORE-x)"
    assert [step.cells[1] for step in trace.steps[:9]] == [
        "ε",
        "2",
        "7 : 2",
        "5",
        "ε",
        "tt",
        "3 : tt",
        "5 : 3 : tt",
        "ff : tt",
    ]
    assert str(trace.outcome) == "value: [x ↦ 25]"


def test_a_loop_unfolds_into_a_branch(traced):
    assert [(step.rule, step.cells[0]) for step in traced("am", "while false do skip").steps] == [
        ("", "LOOP(FALSE, NOOP)"),
        ("LOOP", "FALSE : BRANCH(NOOP : LOOP(FALSE, NOOP), NOOP)"),
        ("FALSE", "BRANCH(NOOP : LOOP(FALSE, NOOP), NOOP)"),
        ("BRANCH", "NOOP"),
        ("NOOP", "ε"),
    ]


@pytest.mark.parametrize(
    ("program", "outcome"),
    [
        ("x := 5; y := 1; while ¬(x = 1) do (y := y * x; x := x - 1)", "value: [x ↦ 1, y ↦ 120]"),
        ("x := 0; while x < 3 do x := x + 1; y := -x * 2 - 1 - 1;", "value: [x ↦ 3, y ↦ -8]"),
        ("x := 4294967296; x := x * x # no wrapping", f"value: [x ↦ {2**64}]"),
        ("x := 1; if x = 2 or not x > 1 then begin x := 2; x := x + 1 end", "value: [x ↦ 3]"),
        ("x := y", "stuck: `y` is read before it is given a value"),
        ("x := 0; while true do x := 1 - x", "diverges: the state of step 3 came back at step 17"),
        ("x := 2; while true do x := x * x", "out of fuel: a number has over 1,000 digits"),
    ],
)
def test_outcomes(traced, program, outcome):
    assert str(traced("am", program).outcome) == outcome


def test_every_comparison(traced):
    tests = {
        "=": operator.eq,
        "<>": operator.ne,
        "<": operator.lt,
        "≤": operator.le,
        ">": operator.gt,
        ">=": operator.ge,
    }
    for (sign, test), left in itertools.product(tests.items(), (1, 2, 3)):
        assert traced("am", f"if {left} {sign} 2 then r := 1 else r := 0").outcome.text == f"[r ↦ {test(left, 2):d}]"


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("", "1:1: error: syntax error: expected a statement, but found the end"),
        ("let x = 1", "1:5: error: syntax error: expected `:=`, but found `x`"),
        ("x := true", "1:6: error: this is a boolean, where a number is needed"),
        ("while 1 + 2 do skip", "1:7: error: this is a number, where a boolean is needed"),
        ("(x := 1\ny := 2)", "2:1: error: syntax error: expected `)`, but found `y`"),
        ("x := é", "1:6: error: syntax error: expected an expression, but found `é`"),
        pytest.param("x := " + "9" * 5000, "1:6: error: this number has over 1,000 digits", id="long"),
        pytest.param("(" * 20_000, "1:10001: error: the nesting here is over the limit", id="deep"),
    ],
)
def test_errors(traced, refusal, program, message):
    assert refusal(traced, "am", program).startswith(f"test.ml:{message}")
