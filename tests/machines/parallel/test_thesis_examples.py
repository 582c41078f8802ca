"""Examples 8.1 to 8.4 of Encina's thesis. docs/parallel-machines.md lists where its text and its own rules differ."""

import pytest

from tests.machines.parallel.running import applied, heap, log, report, rules_of, run

TWICE_OBSERVED = 'observe "obs2" (observe "obs1" 10)'

GPH_PARFIB = """
let uno = 1
let dos = 2
let rec parfib n =
  match n with
  | 0 -> uno
  | 1 -> uno
  | _ ->
    let n1 = n - uno and n2 = n - dos in
    let nf1 = parfibO n1 and nf2 = parfibO n2 in
    let sum = nf1 + nf2 in
    let sol = seq nf1 sum in
    par nf2 sol
and parfibO = observe "parfib" parfib
;; parfibO dos
"""

EDEN_PARFIB = """
let uno = 1
let dos = 2
let rec parfib n =
  match n with
  | 0 -> uno
  | 1 -> uno
  | _ ->
    let n1 = n - uno and n2 = n - dos in
    let nf1 = parfibO # n1 and nf2 = parfibO # n2 in
    nf1 + nf2
and parfibO = observe "parfib" parfib
;; parfibO dos
"""

EDEN_PARFIB_IN_MINI_ML = """
let rec parfib = function
  | 0 | 1 -> 1
  | n -> Eden.instantiate (Eden.process parfibO) (n - 1) + Eden.instantiate (Eden.process parfibO) (n - 2)
and parfibO = observe "parfib" parfib
let () = print_int (parfibO 2)
"""

STREAM = """
let rec elemI n ys =
  match n with
  | 1 -> (match ys with x :: xs -> x)
  | _ -> (match ys with x :: xs -> elemI (n - 1) xs)
let rec lDesdeN n = n :: lDesdeN (n + 1)
let lDesdeNO = observe "lDesdeN" lDesdeN
;; elemI 2 (lDesdeNO # 7)
"""


def events(text):
    return [" ".join(each.split()).replace("FUN", "[(0, 0)] Fun") for each in text.split(";")]


@pytest.mark.parametrize(("name", "process"), [("gph", None), ("eden", "main")])
def test_8_1_has_the_log_and_the_report(name, process):
    trace = run(name, TWICE_OBSERVED)
    assert str(trace.outcome) == "value: 10"
    assert log(trace, process) == events("0 0 Observe obs2; 0 0 Enter; 0 0 Observe obs1; 2 0 Cons 0 10; 0 0 Cons 0 10")
    assert report(trace, process) == "-- obs1 10 -- obs2 10"


def test_8_1_has_the_states():
    steps = [step for step in run("gph", TWICE_OBSERVED).steps[1:] if step.rule != "act"]
    assert [(step.rule, heap(step)) for step in steps[:4]] == [
        ("letrec", {"p_main": "A p3", "p1": "I 10", "p2": "I p1@{obs1}", "p3": "I p2@{obs2}"}),
        ("demand", {"p_main": "B p3", "p1": "I 10", "p2": "I p1@{obs1}", "p3": "R p2@{obs2}"}),
        ("observ", {"p_main": "B p3", "p1": "I 10", "p2": "I p1@{obs1}", "p3": "A p2@(0,0)"}),
        ("demand@", {"p_main": "B p3", "p1": "I 10", "p2": "R p1@{obs1}", "p3": "B p2@(0,0)"}),
    ]


@pytest.mark.parametrize("processors", [2, 3, 4])
def test_8_2_has_the_log_and_the_report(processors):
    trace = run("gph", GPH_PARFIB, processors=processors)
    assert str(trace.outcome) == "value: 2"
    assert log(trace) == events(
        """0 0 Observe parfib; FUN; 1 1 Enter; 1 0 Cons 0 2; FUN; 4 1 Enter; FUN; 4 0 Enter; 6 1 Enter; 4 0 Cons 0 0;
        6 0 Enter; 6 0 Cons 0 1; 4 1 Cons 0 1; 6 1 Cons 0 1; 1 1 Cons 0 2"""
    )
    assert report(trace) == r"-- parfib { \ 2 -> 2 , \ 0 -> 1 , \ 1 -> 1 }"


def test_8_2_has_the_states():
    steps = run("gph", GPH_PARFIB).steps
    first_call = next(step for step in steps if step.rule == "β-reduction@")
    assert heap(first_call).items() >= {"p_main": "A p6@(1,1)", "p1": "I 1", "p2": "I 2", "p5": "I p2@(1,0)"}.items()
    third_call = next(step for step in steps if applied(step).get("β-reduction@") == ["p9"])
    expected = {"p6": "B p12", "p9": "A p16@(6,1)", "p10": "B p14@(4,1)", "p12": "B p9 `seq` p11", "p15": "I p7@(6,0)"}
    assert heap(third_call).items() >= expected.items()


def test_8_2_on_one_processor_makes_the_calls_as_they_are_needed():
    assert report(run("gph", GPH_PARFIB, processors=1)) == r"-- parfib { \ 2 -> 2 , \ 1 -> 1 , \ 0 -> 1 }"


WITH_CHANNELS = (
    """0 0 Observe parfib; FUN; 1 1 Enter; 1 0 Cons 0 2; FUN; FUN; 5 0 Enter; 4 0 Enter; 4 0 Cons 0 1; 5 0 Cons 0 0;
    4 1 Cons 0 1; 5 1 Cons 0 1; 1 1 Cons 0 2""",
    r"-- parfib { \ 2 -> 2 , \ 1 -> 1 , \ 0 -> 1 }",
)
WITHOUT_CHANNELS = ("0 0 Observe parfib; FUN; 1 1 Enter; 1 0 Cons 0 2; 1 1 Cons 0 2", r"-- parfib { \ 2 -> 2 }")
RELABELLED = ("0 0 Observe main[(0 0)]; FUN; 1 1 Enter; 1 0 Cons 0 ARG; 1 1 Cons 0 1", r"-- main[(0 0)] { \ ARG -> 1 }")
KEPT = ("FUN; 0 1 Enter; 0 0 Cons 0 ARG; 0 1 Cons 0 1", r"-- { \ ARG -> 1 }")
SIX = {
    1: (WITH_CHANNELS, RELABELLED),
    2: (WITH_CHANNELS, KEPT),
    3: (WITH_CHANNELS, None),
    4: (WITHOUT_CHANNELS, RELABELLED),
    5: (WITHOUT_CHANNELS, KEPT),
    6: (WITHOUT_CHANNELS, None),
}


@pytest.mark.parametrize("marks", SIX)
def test_8_3_has_the_logs_and_the_reports(marks):
    trace, (parent, child) = run("eden", EDEN_PARFIB, marks=marks), SIX[marks]
    assert str(trace.outcome) == "value: 2"
    assert (log(trace, "main"), report(trace, "main")) == (events(parent[0]), parent[1])
    for process, argument in [("child1", "1"), ("child2", "0")]:
        assert log(trace, process) == (events(child[0].replace("ARG", argument)) if child else [])
        assert report(trace, process) == (child[1].replace("ARG", argument) if child else "")


@pytest.mark.parametrize("marks", SIX)
def test_8_3_reports_the_same_with_the_librarys_names(marks):
    written, thesis = (run("eden", text, marks=marks) for text in (EDEN_PARFIB_IN_MINI_ML, EDEN_PARFIB))
    for process in ("main", "child1", "child2"):
        assert report(written, process) == report(thesis, process)


def test_8_3_is_the_first_semantics_by_default_and_has_its_state():
    created = next(step for step in run("eden", EDEN_PARFIB).steps if step.rule == "pc@")
    threads = {pointer: text for pointer, text in heap(created, "main").items() if text[0] != "I"}
    assert threads == {
        "p_main": "B p6@(1,1)",
        "p6": "A p9 + p10",
        "p9": "B p18@(4,1)",
        "p10": "B p26@(5,1)",
        "p18": "B ch13",
        "p26": "B ch21",
        "ch12": "A p7@(4,0)",
        "ch20": "A p8@(5,0)",
    }
    child = heap(created, "child1")
    assert child.pop("p17").startswith("I λn. case n of")
    assert child == {"ch13": "A p14 p11", "p11": "B ch12", "p14": "I p17@{main[(0 0)]}", "p15": "I 1", "p16": "I 2"}


CHILD_OF_8_4 = events(
    """0 0 Observe main[(0 0)]; FUN; 1 1 Enter; 1 1 Cons 2 ::; 3 1 Enter; 1 0 Cons 0 7; 3 1 Cons 0 7;
    3 2 Enter; 3 2 Cons 2 ::; 8 1 Enter; 8 1 Cons 0 8; 8 2 Enter; 8 2 Cons 2 ::; 12 1 Enter; 12 1 Cons 0 9;
    12 2 Enter; 12 2 Cons 2 ::; 16 1 Enter; 16 1 Cons 0 10; 16 2 Enter; 16 2 Cons 2 ::"""
)


def test_8_4_has_the_logs_and_the_reports():
    trace = run("eden", STREAM)
    assert str(trace.outcome) == "value: 8"
    parent = "0 0 Observe lDesdeN; FUN; 1 0 Cons 0 7; 1 1 Cons 2 ::; 3 2 Cons 2 ::; 4 1 Cons 0 8"
    assert log(trace, "main") == events(parent)
    assert report(trace, "main") == r"-- lDesdeN { \ 7 -> _ :: 8 :: _ }"
    assert log(trace, "child1") == CHILD_OF_8_4[:13]
    assert report(trace, "child1") == r"-- main[(0 0)] { \ 7 -> 7 :: 8 :: _ :: _ }"


def test_8_4_has_the_childs_whole_log_if_the_parent_is_slower():
    """The thesis supposes that the child has the time for two more elements."""
    trace = run("eden", STREAM.replace("elemI 2 (lDesdeNO # 7)", "elemI 2 (lDesdeNO # 7)" + " + 0" * 15))
    assert report(trace, "main") == r"-- lDesdeN { \ 7 -> _ :: 8 :: _ }"
    assert log(trace, "child1") == CHILD_OF_8_4
    assert report(trace, "child1") == r"-- main[(0 0)] { \ 7 -> 7 :: 8 :: 9 :: 10 :: _ :: _ }"


def test_8_4_demands_the_function_and_then_each_head():
    trace = run("eden", STREAM)
    assert [rule for step in trace.steps for rule in applied(step) if rule.startswith("pc")] == ["pcd", "pc@"]
    assert [rule for rule in rules_of(trace, "ch10") if rule in ("stream-demand", "sCom")][:4] == [
        "stream-demand",
        "sCom",
    ] * 2
