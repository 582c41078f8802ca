"""Each rule, and each way in which a run ends, on a small term."""

import pytest

from tests.machines.parallel.running import EDEN, GPH, applied, heap, log, outcome, report, run, sections

LOOP = "let rec loop n = loop n in "
COUNT = "let rec count n = count (n + 1) in "
FROM = "let rec from n = n :: from (n + 1) in "
FIB = "let rec fib n = if n < 2 then 1 else let a = fib (n - 1) and b = fib (n - 2) in par b (seq a (a + b)) in "
BOTH = ["gph", "eden"]


def rules_in(trace):
    return {rule for step in trace.steps for rule in applied(step)}


@pytest.mark.parametrize(
    ("name", "text", "rules"),
    [
        ("gph", "let x = 1 + 2 in x", "letrec demand act opP-reduction deact value"),
        ("gph", "let f a b = a in f 1 2 + 3", "app-demand β-reduction opP-demand"),
        ("gph", "if 1 < 2 then 3 else 4", "case-demand case-reduction"),
        ("gph", "par (1 + 2) (seq (3 + 4) 5)", "par seq rm-seq"),
        ("gph", 'observe "a" (observe "b" succ) 1', "observ demand@ value@L value@LO β-reduction@ value@C"),
        ("gph", "let rec x = x in x", "black-hole"),
        ("gph", 'let rec x = observe "x" x in x', "black-hole@"),
        ("gph", "succ # 1", "instantiate"),
        ("eden", "succ # (1 + 1)", "pcu vCom wUnbl deact"),
        ("eden", 'observe "f" succ # 1', "bpc pcd pc@"),
        ("eden", "(fun n -> (n + 1, n)) # 1", "vComd"),
        ("eden", "(fun n -> [Some (n + 1)]) # 1", "hsComd sCom eCom"),
        ("eden", "(fun n -> [n + 1]) # 1", "stream-demand"),
    ],
)
def test_a_term_takes_its_rules(name, text, rules):
    assert rules_in(run(name, text)) >= set(rules.split())


def test_threads_of_one_round_see_the_same_heap():
    """The spark moves first, but `p_main` does not see its value until the next round."""
    trace = run("gph", "let a = 1 + 1 in par a a")
    assert {"opP-reduction": ["p3"], "demand": ["p_main"]} in [applied(step) for step in trace.steps]


@pytest.mark.parametrize("processors", [1, 2, 3, 4])
def test_no_more_threads_run_than_there_are_processors(processors):
    trace = run("gph", FIB + "fib 6", processors=processors)
    assert max(sum(text[0] == "A" for text in heap(step).values()) for step in trace.steps) == processors
    assert sections(trace)["Parallelism"].data["most threads in a round"] == processors


def test_more_processors_take_fewer_rounds():
    rounds = [sections(run("gph", FIB + "fib 8", shown=1, **each))["Parallelism"].data["rounds"] for _, each in GPH]
    assert rounds == sorted(set(rounds), reverse=True)
    assert rounds[0] > 1.8 * rounds[1]


def test_a_spark_waits_while_the_result_has_the_only_processor():
    trace = run("gph", 'par (observe "spark" 1) (2 + 3)', processors=1)
    assert (str(trace.outcome), log(trace), heap(trace.steps[-1])["p2"]) == ("value: 5", [], "R p1@{spark}")


@pytest.mark.parametrize(("name", "options"), GPH + EDEN[:1])
@pytest.mark.parametrize("spark", ["loop 0", "count 0", "1 / 0", "let rec x = x + 1 in x", "1 2", "loop # 0"])
def test_speculation_with_no_value_harms_no_result(name, options, spark):
    text = f"{LOOP}{COUNT}{FIB} par ({spark}) (par ({spark}) (par ({spark}) (fib 3, [fib 2])))"
    assert outcome(name, text, **options) == "value: (3, [2])"


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("let rec x = x in x", "black hole: deadlock: p1 (`x`) waits for itself"),
        ("let rec x = y and y = x in par y x", "black hole: deadlock: p1 (`x`) waits for p2 (`y`), which waits for p1"),
        (COUNT + "let rec x = x x in par (count 0) x", "black hole: deadlock: p2 (`x`) waits for itself"),
        (COUNT + "let x = 1 / 0 in par (count 0) (par x (x + 1))", "stuck: division by zero"),
        ("1 # 2", "stuck: `1` is applied to an argument, but is not a function"),
        ("match [] with x :: _ -> x", "stuck: no alternative of the case fits `[]`"),
        ('(1, failwith "no")', 'stuck: exception Failure("no"); the value so far is (1, _)'),
        (COUNT + "count 0", "out of fuel: there is no value after 2,000 steps"),
        ("[1; 2] < [1; 3], (1, 2) = (1, 3)", "value: (true, false)"),
        ("match (1, 2, 3) with (a, b, 0) | (b, a, _) -> a - b", "value: 1"),
        ("let ch3 = 1 and p_main = 2 in (fun ch4 -> ch4 + ch3) # p_main", "value: 3"),
        (FROM + "List.nth (List.map succ # (from # 0)) 5", "value: 6"),
        ("((fun a b -> a - b) # (2 + 3)) 1", "value: 4"),
        ("let rec xs = 1 :: xs in (fun x -> x) # Some xs", "value: Some (1 :: <cycle>)"),
        ("let rec xs = 0 :: (List.map succ # xs) in List.nth xs 4", "value: 4"),
        ("open Eden;; map_par (instantiate (process succ)) [1; 2]", "value: [2; 3]"),
        ("module Eden = struct let spawn x = x let instantiate x = x end;; Eden.(spawn (instantiate 1))", "value: 1"),
    ],
)
def test_outcomes(name, text, expected):
    assert outcome(name, text, 2_000) == expected


@pytest.mark.parametrize(("name", "options"), GPH + EDEN[:1])
@pytest.mark.parametrize(
    "text",
    [
        r"(\x. x x) (\x. x x)",
        "let rec f x = 1 + f x in f 0",
        "let rec f x = f # x in f 0",
        "let rec xs = 1 :: xs in xs = xs",
        LOOP + COUNT + "par (count 0) (loop 0)",
        LOOP + "let x = loop 0 in par x (1, x)",
    ],
)
def test_divergence_is_proved(name, options, text):
    assert outcome(name, text, **options).startswith("diverges: the state of step")


@pytest.mark.parametrize("name", BOTH)
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("let f x = x in let a = 1 in f a + f a + f a", "3"),
        ("let rec f x = Some a and a = f u and u = () in match f # u with Some _ -> 1", "1"),
        ("let rec ones u = 1 :: ones u in List.nth (ones # ()) 9", "1"),
    ],
)
def test_a_call_that_comes_back_after_it_has_ended_is_no_loop(name, text, value):
    assert outcome(name, text) == f"value: {value}"


def test_a_deadlock_is_followed_through_channels():
    assert outcome("eden", "let rec x = succ # x in x") == (
        "black hole: deadlock: p2 (`x`) in main waits for ch5 in child1, which waits for p3 in child1, "
        "which waits for ch4 in main, which waits for p2"
    )


def test_a_long_deadlock_is_cut_short():
    text = "let rec " + " and ".join(f"x{n} = x{(n + 1) % 50}" for n in range(50)) + " in x0"
    assert outcome("gph", text).endswith("which waits for p6 (`x5`), and so on through 44 more, back to p1")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(fun n -> 1 / n) # 0", "stuck: division by zero, in child1"),
        ("(fun _ -> 1) # (1 / 0)", "value: 1"),
        ("fst ((fun n -> (1, 1 / n)) # 0)", "stuck: division by zero, in child1"),
        ("List.hd ((fun n -> [1; 1 / n]) # 0)", "value: 1"),
        ("List.nth ((fun n -> [1 / n; 1]) # 0) 1", "stuck: division by zero, in child1"),
        ("let unused = 1 / 0 in (fun n -> if true then n else unused) # 1", "stuck: division by zero"),
        ("let rec f n = if true then n else x and x = f # 1 in x", "black hole: deadlock: p3 (`x`) waits for itself"),
    ],
)
def test_eden_evaluates_whatever_it_sends(text, expected):
    assert outcome("eden", text) == expected
    assert outcome("gph", text) == ("stuck: division by zero" if text.startswith("(fun n") else "value: 1")


def test_a_process_is_created_before_it_is_demanded():
    trace = run("eden", FIB + 'let unused = observe "f" succ # 1 in fib 3')
    assert report(trace, "child1") == r"-- main[(0 0)] { \ 1 -> 2 }"
    assert report(trace, "main") == r"-- f { \ 1 -> 2 }"


@pytest.mark.parametrize(
    ("marks", "expected"), [(1, r"-- child1[(0 0)] { \ 5 -> 6 }"), (2, r"-- { \ 5 -> 6 }"), (3, "")]
)
def test_marks_on_a_function_that_is_a_result(marks, expected):
    trace = run("eden", '((fun _ -> observe "f" succ) # ()) 5', marks=marks)
    assert (report(trace, "main"), report(trace, "child1")) == (expected, "-- f { }")


def test_kept_marks_count_again_in_their_own_process():
    trace = run("eden", 'let f = observe "f" succ in ((fun g -> seq (g 1) g) # f) 5', marks=2)
    assert (report(trace, "main"), report(trace, "child1")) == (r"-- f { \ 5 -> 6 }", r"-- { \ 1 -> 2 }")


def test_kept_marks_are_not_taken_for_the_childs_own():
    text = 'let f = observe "a" (observe "b" succ) in (fun n -> observe "own" f (observe "n" n)) # 1'
    assert report(run("eden", text, marks=2), "child1") == (r"-- { \ 1 -> 2 } { \ 1 -> 2 } -- n 1 -- own { \ 1 -> 2 }")
    assert report(run("eden", text), "child1").startswith(r"-- main[(0 0),(2 0)] { \ 1 -> 2 }")


def test_a_grandchilds_label_names_its_parent():
    trace = run("eden", 'let f = observe "f" succ in (fun n -> f # n) # 1')
    assert report(trace, "child2") == r"-- child1[(0 0)] { \ 1 -> 2 }"
    assert [each["parent"] for each in sections(trace)["Processes"].data] == [None, "main", "child1"]


def test_the_observers_of_processes_number_their_labels():
    text = 'let p = Eden.processObs "child" succ in Eden.instProcessObs "parent" p 1 + Eden.instantiate p 5'
    trace = run("eden", text)
    assert report(trace, "main") == r"-- parent_0 { \ 1 -> 2 }"
    assert [report(trace, f"child{n}") for n in (1, 2)] == [r"-- child_1 { \ 5 -> 6 }", r"-- child_2 { \ 1 -> 2 }"]


@pytest.mark.parametrize("name", BOTH)
def test_the_last_step_is_the_same_whether_or_not_those_before_are_shown(name):
    text = FIB + 'observe "fib" fib # 9'
    for fuel in (30, 31, 32):
        assert run(name, text, fuel, 3).steps[-1] == run(name, text, fuel).steps[-1]


def test_a_flood_of_processes_runs_out_of_fuel_and_is_shown_in_part():
    trace = run("eden", "let rec f n = (f # (n + 1)) + (f # (n + 1)) in f 0", 30)
    assert str(trace.outcome).startswith("out of fuel")
    assert len(sections(trace)["Processes"].data) > 200
    assert max(len(cell) for step in trace.steps for cell in step.cells) < 2_000
