"""The rules that no worked example shows, and the ways in which a run ends."""

import pytest

from tests.machines.lazy.running import (
    NAMES,
    OBSERVING,
    OBSERVING_STG,
    column,
    log,
    outcome,
    report,
    rules,
    run,
    section,
    tree,
)

MACHINES = [name for name in NAMES if name not in ("launchbury", "sestoft")]
TYPES = "type t = A | B of int | C | D of int * int  type r = { x : int; y : int };;"


@pytest.mark.parametrize(
    ("term", "value"),
    [
        (r"(\x. 1) ((\x. x x) (\x. x x))", "1"),
        ("(μf. λn. if n = 0 then 1 else n * f (n - 1)) 5", "120"),
        (
            "let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1) in (even 4, odd 4)",
            "(true, false)",
        ),
        ("let rec fibs = 0 :: 1 :: List.map2 (+) fibs (List.tl fibs) in List.nth fibs 30", "832040"),
        ("max_int + 1 = min_int && -7 / 2 = -3 && -7 mod 2 = -1", "true"),
        ("let x = 1 in let x = x + 1 in let f y = x + y in let x = 10 in f x", "12"),
        ("let p1 = 5 in let p0 = 2 in (fun p2 -> p1 - p2) p0", "3"),
        ("let compare = 1 in let rank = 2 in let sign = [rank] in let zero = [compare] in sign > zero", "true"),
        ("let ( + ) a b = a * b - (a - (0 - b)) in 3 + 4", "5"),
        ('let (a, b) = failwith "never" in 1', "1"),
        ("match (1, 1 / 0) with (0, 0) -> 0 | _ -> 2", "2"),
        ("match [1; 2] with ([n] | [_; n]) when n > 5 -> 0 | n :: _ as all -> n + List.length all | [] -> 9", "3"),
        (TYPES + "(A < C, C < B 0, B 9 < D (0, 0), D (1, 2) < D (1, 3))", "(true, true, true, true)"),
        ("[1; 1 / 0] <> [2; 1 / 0]", "true"),
        (TYPES + "let r = { x = 1; y = 1 / 0 } in { r with y = r.x + 1 }", "{x = 1; y = 2}"),
        ("let add a b = a + b in (seq (add 1) 2, (let f = add 1 in seq f (f 2)), add 1, add 3 4)", "(2, 3, <fun>, 7)"),
        ("par (1 / 0) 4", "4"),
        ("let a = [1] in let b = (a, a) in (b, b)", "(([1], [1]), ([1], [1]))"),
        ("let rec ones = 1 :: ones in ones", "1 :: <cycle>"),
        ("let f x = x in f 1 + f 1 + f 1", "3"),  # the same call, but under another frame each time
        ("let f x = x in let a = 1 in (f a, f a, f a + f a)", "(1, 1, 2)"),
    ],
)
def test_values(term, value):
    assert {name: outcome(name, term) for name in NAMES} == dict.fromkeys(NAMES, f"value: {value}")


@pytest.mark.parametrize(
    ("term", "reason"),
    [
        ("1 / 0", "division by zero"),
        ("true 1", "`true` is applied to an argument, but is not a function"),
        ("match [] with x :: _ -> x", "no alternative of the case fits `[]`"),
        ("if (fun x -> x) then 1 else 2", "no alternative of the case fits a function"),
        ("match 1 with n when n > 1 -> n", "no case of a `match` fits its value"),
        ("(1, [2; 3 mod 0])", "division by zero; the value so far is (1, 2 :: _ :: _)"),
        ('failwith "no"', 'exception Failure("no")'),
    ],
)
def test_stuck(term, reason):
    assert {name: outcome(name, term) for name in NAMES} == dict.fromkeys(NAMES, f"stuck: {reason}")


@pytest.mark.parametrize("name", NAMES)
def test_operands_of_the_wrong_kind_are_stuck(name):
    for term in ("1 + true", "[] = 1", "(fun x -> x) = (fun x -> x)", "[1] * 2"):
        assert outcome(name, term).startswith("stuck: "), term


@pytest.mark.parametrize("name", NAMES)
def test_black_holes(name):
    for term in ("let rec x = x + 1 in x", "μx. x", "let rec a = b and b = List.tl a in a"):
        assert outcome(name, term).startswith("black hole: "), term
    assert outcome("mark2", "let rec x = x in x") == "black hole: p0 (`x`) is demanded during its own evaluation"


@pytest.mark.parametrize(
    "term",
    [
        r"(\x. x x) (\x. x x)",
        "let rec f x = f x in f 0",
        "let rec f x = 1 + f x in f 0",  # the stack grows
        "let rec f x = let y = [1; 2] in seq y (f 0) in f 0",  # the heap grows, out of reach
        "let rec f n = if n > 3 then f 0 else f (n + 1) in f 0",
        "let rec ones = 1 :: ones in List.length ones",
        "let rec ones = 1 :: ones in ones = ones",
        "let rec f x = f x in (1, f 0)",
    ],
)
def test_divergence_is_proved(term):
    assert {name: outcome(name, term, 2000).partition(":")[0] for name in NAMES} == dict.fromkeys(NAMES, "diverges")


@pytest.mark.parametrize("name", NAMES)
def test_a_state_that_only_looks_the_same_proves_nothing(name):
    assert outcome(name, "let rec f n = if n = 40 then n else f (n + 1) in f 0") == "value: 40"
    assert outcome(name, "List.length (List.init 40 (fun _ -> 0))") == "value: 40"
    assert outcome(name, "let rec f n = seq n (f (n + 1)) in f 0", 300).startswith("out of fuel")


@pytest.mark.parametrize("name", MACHINES)
def test_fuel_is_exact_and_leaves_the_last_state(name):
    whole = run(name, "(1 + 2, 3)")
    assert outcome(name, "(1 + 2, 3)", whole.count) == "value: (3, 3)"
    for fuel in range(2, whole.count):
        cut = run(name, "(1 + 2, 3)", fuel, shown=1)
        assert (cut.outcome.ending.value, cut.steps[-1]) == ("out of fuel", whole.steps[fuel])


@pytest.mark.parametrize("name", NAMES)
def test_an_endless_list_is_printed_in_part(name):
    assert outcome(name, "let rec from n = n :: from (n + 1) in from 1").startswith("value: 1 :: 2 :: 3 :: 4 :: ")


def test_allocation_counts_against_fuel():
    term = f"let rec f n = let l = [{'; '.join(['n'] * 2000)}] in seq l (f (n + 1)) in f 0"
    assert outcome("mark2", term) == "out of fuel: its steps have copied and allocated more than the fuel allows"


@pytest.mark.parametrize("name", NAMES)
def test_work_is_shared(name):
    """Without sharing there would be 2 ** 20 additions."""
    assert outcome(name, "let d x = x + x in " + "d (" * 20 + "1" + ")" * 20, 1000) == f"value: {2**20}"


def test_launchbury_renames_at_var():
    trace = run("launchbury", "let id = fun x -> let y = x in y in id (id 1)")
    [root] = trace.roots
    assert tree(root) == "Letrec(App(Var(Lam), Letrec(Var(Var(App(Var(Lam), Letrec(Var(Var(Cons)))))))))"
    assert root.premises[0].premises[0].result.endswith(" : λx~1. letrec y~1 = x~1 in y~1")
    assert root.result.endswith("n1 ↦ 1, t ↦ 1, y~1 ↦ 1, y~2 ↦ 1} : 1")


def test_mark1_substitutes():
    trace = run("mark1", "let id = fun x -> x in id id")
    assert rules(trace) == "letrec app1 var1 var2 app2 var1 var2"
    assert column(trace, "Control")[1:] == ["p0 p0", "p0", "λx. x", "λx. x", "p0", "λx. x", "λx. x"]
    assert column(trace, "Stack")[1:] == ["[]", "[p0]", "[#p0, p0]", "[p0]", "[]", "[#p0]", "[]"]


def test_mark3_gives_index_1_to_the_last_binding_and_the_last_field():
    trace = run("mark3", "let a = 7 in let b = 8 in match (a, b) with (x, y) -> x")
    assert column(trace, "Control")[0] == "letrec 7; 8 in case (#2, #1) of {(_, _) → #2}"
    assert column(trace, "Environment")[1:4] == ["[p1, p0]", "[p1, p0]", "[p1, p0, p1, p0]"]


@pytest.mark.parametrize(
    ("name", "whole", "trimmed"),
    [
        ("mark2", "(a + a, {a ↦ p0, b ↦ p1, c ↦ p2})", "(a + a, {a ↦ p0})"),
        ("mark3", "(#3 + #3, [p2, p1, p0])", "(#1 + #1, [p0])"),
    ],
)
def test_trimming_keeps_only_free_variables_but_leaves_the_control_alone(name, whole, trimmed):
    plain, trim = (run(name, "let a = 1 in let b = 2 in let c = a + a in c", trim=each) for each in (False, True))
    assert column(plain, "Heap")[1].endswith(f"p2 ↦ {whole}}}")
    assert column(trim, "Heap")[1].endswith(f"p2 ↦ {trimmed}}}")
    assert column(trim, "Environment")[1] == column(plain, "Environment")[1]


def test_a_long_environment_in_a_closure_is_named():
    trace = run("mark2", "let first = 1 in let second = 2 in let third = 3 in let f x = let y = x in y in f third")
    assert section(trace, "Names").text.splitlines()[0] == "E1 = {first ↦ p0, second ↦ p1, third ↦ p2, f ↦ p3}"
    assert "p0 ↦ (1, E1)" in column(trace, "Heap")[1]


def test_stg_updates_with_a_partial_application():
    trace = run("stg", "let k a b = a in let one = 1 in let f = k one in f one")
    assert rules(trace) == "letrec app1 var1 app1 var2 app2"
    assert column(trace, "Heap")[-1].endswith("p2 ↦ (k a, {k ↦ p0, a ↦ p1})}")


def test_stg_cases_on_unboxed_numbers_and_defaults():
    assert "case2 case1 prim# case2# " in rules(run("stg", "match 0 with 0 -> 1 | _ -> 2"))
    assert "case2 case1 prim# case2d# " in rules(run("stg", "match 5 with 0 -> 1 | _ -> 2"))
    assert "case2d " in rules(run("stg", "match [1] with [] -> 1 | _ -> 2"))
    assert "case2v " in rules(run("stg", "match List.tl [1; 2] with [] -> [] | rest -> 0 :: rest"))


@pytest.mark.parametrize("name", OBSERVING_STG)
def test_arguments_given_before_the_observation_are_left_out(name):
    trace = run(name, 'let sub a b = a - b in let f = observe "f" (sub 10) in f 1 + f 2')
    assert "var2@1" in rules(trace)
    assert "↦ ¬p" in log(trace)[0]
    assert report(trace) == "-- f\n{ \\ 1 -> 9\n, \\ 2 -> 8\n}"


@pytest.mark.parametrize("name", OBSERVING_STG)
def test_marks_join(name):
    trace = run(name, 'observe "outer" (observe "inner" (fun x -> observe "x" x)) 1')
    assert {"var1@2", "var2@2"} <= {*rules(trace).split()}
    assert any(line.startswith("outer,inner, ") for line in log(trace))
    assert report(trace) == "-- inner\n{ \\ 1 -> 1 }\n-- outer\n{ \\ 1 -> 1 }\n-- x\n1"


def test_stg_hood_evaluates_twice_what_the_others_share():
    term = 'let slow = List.length [1; 2; 3; 4] in observe "slow" slow + slow'
    additions = {name: rules(run(name, term)).split().count("op#") for name in OBSERVING_STG}
    assert additions == {"stg-hood": 9, "hugs-hood": 5, "hood-sharing": 5}


@pytest.mark.parametrize("name", OBSERVING)
def test_a_value_may_hold_its_own_observer(name):
    assert outcome(name, 'let rec xs = observe "xs" (1 :: xs) in List.nth xs 3') == "value: 1"


@pytest.mark.parametrize("name", OBSERVING)
def test_a_run_with_no_value_still_has_its_report(name):
    trace = run(name, 'match observe "pair" (1, 1 / 0) with (a, b) -> a + b')
    assert (trace.outcome.ending.value, report(trace)) == ("stuck", "-- pair\n(1, <unfinished>)")


@pytest.mark.parametrize("name", OBSERVING)
def test_a_label_is_only_text(name):
    trace = run(name, 'observe "é\\n\\027[0m" 1')
    assert report(trace) == "-- é\\010\\027[0m\n1"
    assert "é\\010\\027[0m" in log(trace)[0]
