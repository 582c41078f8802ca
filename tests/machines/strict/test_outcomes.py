"""What the strict machines make of ordinary Mini-ML, and each way that a run ends."""

import pytest

pytestmark = pytest.mark.parametrize("name", ["l", "k", "natural", "debruijn", "msecd", "msecd-big"])

VALUES = {
    "2 - 5": "-3",
    "max_int + 1": "-4611686018427387904",
    "-7 / 2 * 10 + -7 mod 2": "-31",
    "true = (1 < 2) && () = ()": "true",
    "false && 1 / 0 = 0": "false",
    "let x = 1 in let x = 2 and y = x in 10 * x + y": "21",
    "let x = 1 in let f y = x + y in let x = 100 in f x": "101",
    "(function 0 | 1 -> 10 | n when n < 0 -> 20 | n -> n) (-4)": "20",
    "(function (3 as a) when a > 5 -> 0 | (2 | 3) as b -> b | _ -> 9) 3": "3",
    "(function true -> 1 | false -> 2) false": "2",
    "let rec a n = if n = 0 then 0 else b (n - 1) and b n = if n = 0 then 1 else c (n - 1) "
    "and c n = if n = 0 then 2 else a (n - 1) in a 5 * 10 + c 1": "20",
    "let rec f g = if g = 0 then 7 else h g and g x = x and h n = f (g n - 1) in f 2": "7",
    "let f () = 3 in seq 1 (par 2 (f ()))": "3",
    "let id x = x in if id true then id 1 else 0": "1",
    "(λx. x x) (λy. y) 4": "4",
    "( * ) 6 @@ ((+) 3 |> fun f -> f 4)": "42",
    "fun x -> x": "<fun>",
}
STUCK = {
    "1 + true": "`+` needs two numbers, not 1 and true",
    "(λx. x) = (λx. x)": "`=` needs two numbers or two booleans, not a function and a function",
    "if 3 then 1 else 2": "`if` needs a boolean, not 3",
    "1 2": "1 is applied, and is not a function",
    "7 mod 0": "division by zero",
    '1 + failwith "no"': 'exception Failure("no")',
    "match 3 with 1 -> 1": "exception Match_failure",
    "assert (1 > 2); 3": "exception Assert_failure",
}


def test_values(traced, name):
    assert {term: traced(name, term).outcome.text for term in VALUES} == VALUES


def test_stuck_with_the_reason(traced, name):
    assert {term: str(traced(name, term).outcome) for term in STUCK} == {t: f"stuck: {r}" for t, r in STUCK.items()}


def test_naturals(traced, name):
    assert traced(name, "2 - 5 + 1", naturals=True).outcome.text == "1"
    assert traced(name, "max_int * 4", naturals=True).outcome.text == str(2**64 - 4)
    squares = traced(name, "let rec f x = f (x * x) in f 2", naturals=True)
    assert str(squares.outcome) == "out of fuel: a number has over 1,000 digits"


@pytest.mark.parametrize(
    "term", ["(λx. x x) (λx. x x)", "let rec f x = 1 + f x in f 0", "let rec f x = f ((x + 1) mod 5) in 2 * f 0"]
)
def test_divergence_is_proved(traced, name, term):
    assert traced(name, term, fuel=200).outcome.ending.value == "diverges"


def test_a_state_that_comes_back_after_it_has_ended_proves_nothing(traced, name):
    assert str(traced(name, "let f x = x + 1 in let g y = f 0 in f 0 + (f 0 + g 0 + g 0)").outcome) == "value: 4"


def test_a_loop_that_never_repeats_runs_out_of_fuel(traced, name):
    assert traced(name, "let rec f x = f (x + 1) in f 0", fuel=300).outcome.ending.value == "out of fuel"


def test_deep_and_exponential_terms_are_shown_cut(traced, name):
    assert traced(name, " + ".join(["1"] * 3000), shown=20).outcome.text == "3000"
    doubling = "let rec f n g = if n = 0 then g else f (n - 1) (fun x -> g (g x)) in f 60 (fun x -> x)"
    trace = traced(name, doubling)
    assert str(trace.outcome) == "value: <fun>"
    assert sum(len(section.text) for section in trace.after) < 100_000
