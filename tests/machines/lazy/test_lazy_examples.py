"""The sequential worked examples of Encina's thesis, by their numbers there.

Programs keep its names and the order of its bindings. Pointers here always start at p0, and the STG machine's `+`
always has one, so where the thesis differs in that, `shifted` renumbers what it prints.
"""

import re
from pathlib import Path

import pytest

from tests.machines.lazy.running import (
    OBSERVING,
    OBSERVING_STG,
    WITH_EVENTS,
    column,
    log,
    report,
    rules,
    run,
    section,
    tree,
)

OBSERVED = Path(__file__).parents[2] / "observed"


def shifted(lines, by):
    return [re.sub(r"p(\d+)", lambda found: f"p{int(found[1]) + by}", line) for line in lines]


def test_2_2_sestoft_adds_unboxed_numbers():
    trace = run("sestoft", "1 + (2 + 3)")
    [root] = trace.roots
    assert tree(root) == "Prim(Int, Prim(Int, Int))"
    assert [(each.goal, each.result) for each in (root, root.premises[1])] == [
        ("{} : 1 + (2 + 3) ⇓", "{} : 6"),
        ("{} : 2 + 3 ⇓", "{} : 5"),
    ]


def test_2_3_sestoft_adds_boxed_numbers():
    """The thesis lets the last Cons add; here the sum is a field, which is demanded when the result is printed."""
    plus = "fun x1 -> fun x2 -> match x1 with Int a -> (match x2 with Int b -> Int (a + b))"
    trace = run("sestoft", f"type box = Int of int;; let one = Int 1 in let five = Int 5 in ({plus}) one five")
    assert [tree(root) for root in trace.roots] == [
        "Letrec(App(App(Lam, Lam), Case(Var(Cons), Case(Var(Cons), Letrec(Cons)))))",
        "Var(Prim(Var(Int), Var(Int)))",
    ]
    assert str(trace.outcome) == "value: Int 6"


def test_2_4_stg_adds_in_eleven_steps():
    trace = run("stg", "let uno = 1 in let cinco = 5 in uno + cinco")
    assert rules(trace) == "letrec app1 app2 case1 case2 case1 case2 case1 op# case2v# let"
    assert [text.partition(" of ")[0] for text in column(trace, "Control")[1:]] == [
        *("+ uno cinco", "+", "case x1", "x1", "case x2", "x2", "case x1# +# x2#", "x1# +# x2#", "6#"),
        *("let sol = Int sol# in sol", "sol"),
    ]
    assert column(trace, "Environment")[1:] == [
        *["{+ ↦ p0, uno ↦ p1, cinco ↦ p2}"] * 2,
        *["{x1 ↦ p1, x2 ↦ p2}"] * 2,
        *["{x2 ↦ p2, x1# ↦ 1#}"] * 2,
        *["{x1# ↦ 1#, x2# ↦ 5#}"] * 2,
        *("{}", "{sol# ↦ 6#}", "{sol# ↦ 6#, sol ↦ p3}"),
    ]
    stacks = [re.sub(r"\(\{.*(?=, \{)", "(alts", text) for text in column(trace, "Stack")[1:]]
    assert stacks == [
        *("[]", "[p1, p2]", "[]", "[(alts, {x2 ↦ p2})]", "[]", "[(alts, {x1# ↦ 1#})]", "[]"),
        *("[(alts, {})]", "[(alts, {})]", "[]", "[]"),
    ]
    assert column(trace, "Heap")[-1].endswith("p1 ↦ (Int 1#, {}), p2 ↦ (Int 5#, {}), p3 ↦ (Int sol#, {sol# ↦ 6#})}")
    assert str(trace.outcome) == "value: 6"


LISTS = """
let rec length = function [] -> 0 | _ :: rest -> 1 + length rest
let rec sum = function [] -> 0 | x :: rest -> x + sum rest
let rec iterate f x = x :: iterate f (f x)
let rec take n xs = if n = 0 then [] else match xs with [] -> [] | x :: rest -> x :: take (n - 1) rest
let rec take_while p = function x :: rest when p x -> x :: take_while p rest | _ -> []
let digits quotients = List.map (fun n -> n mod 10) quotients
let tenth n = n / 10
;;
"""
SHARED = 'let xs = take 5 [1; 2; 3; 4; 5; 6; 7] in observe "length" length xs + sum xs'
HOOD_REPORTS = [
    (
        """List.rev (observe "after map" (digits (observe "after takeWhile"
             (take_while (fun n -> n <> 0) (observe "after iterate" (iterate tenth 3408))))))""",
        "[3; 4; 0; 8]",
        "-- after iterate\n3408 :: 340 :: 34 :: 3 :: 0 :: _\n-- after map\n8 :: 0 :: 4 :: 3 :: []\n"
        "-- after takeWhile\n3408 :: 340 :: 34 :: 3 :: []",
    ),
    ('observe "sum" sum [4; 2; 5]', "11", "-- sum\n{ \\ (4 :: 2 :: 5 :: []) -> 11 }"),
    ('observe "length" length [4; 2; 5]', "3", "-- length\n{ \\ (_ :: _ :: _ :: []) -> 3 }"),
]


@pytest.mark.parametrize("name", OBSERVING)
@pytest.mark.parametrize(("term", "value", "expected"), HOOD_REPORTS, ids=["digits", "sum", "length"])
def test_the_hood_reports_of_chapter_3(name, term, value, expected):
    trace = run(name, LISTS + term, shown=1)
    assert (trace.outcome.text, report(trace)) == (value, expected)


ITERATE = 'List.rev (digits (take_while (fun n -> n <> 0) (observe "iterate" iterate tenth 3408)))'


@pytest.mark.parametrize("name", [*WITH_EVENTS, "hugs-hood", "hood-sharing"])
def test_hood_observes_a_function_of_a_function(name):
    calls = "{ \\ 3408 -> 340 , \\ 340 -> 34 , \\ 34 -> 3 , \\ 3 -> 0 }"
    expected = f"-- iterate\n{{ \\ {calls} 3408 -> 3408 :: 340 :: 34 :: 3 :: 0 :: _ }}"
    assert report(run(name, LISTS + ITERATE, shown=1)) == expected


def test_stg_hood_shows_the_calls_that_its_clones_repeat():
    text = report(run("stg-hood", LISTS + ITERATE, shown=1))
    assert text.count("\\ 3408 -> 340") > 1
    assert text.endswith(" 3408 -> 3408 :: 340 :: 34 :: 3 :: 0 :: _ }")


@pytest.mark.parametrize("name", OBSERVING)
def test_only_hugs_charges_length_with_what_sum_demands(name):
    items = "1 :: 2 :: 3 :: 4 :: 5" if name == "hugs-hood" else "_ :: _ :: _ :: _ :: _"
    assert report(run(name, LISTS + SHARED, shown=1)) == f"-- length\n{{ \\ ({items} :: []) -> 5 }}"


def test_hugs_misses_what_was_demanded_before_it_observed():
    trace = run("hugs-hood", LISTS + 'let xs = [2] in sum xs + observe "length" length xs')
    assert report(trace) == "-- length\n{ \\ (_ :: []) -> 1 }"


def test_hood_shows_unboxed_fields_that_nothing_demanded():
    """Section 3.4.2. The one constructor here with an unboxed field is the box of a number."""
    term = 'seq (observe "n" 5) 0'
    assert log(run("stg-hood", term)) == ["n, p2 ↦ Int 5#"]
    assert report(run("stg-hood", term, unboxed=True)) == "-- n\nInt _"


@pytest.mark.parametrize("name", WITH_EVENTS)
def test_ghood_numbers_a_tree_in_56_events(name):
    definitions = (OBSERVED / "tree_numbering.ml").read_text().partition("let () =")[0]
    trace = run(name, definitions + ';; observe "despues" (number (observe "antes" tree))', shown=1)
    assert report(trace) == (OBSERVED / "tree_numbering.obs").read_text().rstrip()
    assert len(log(trace)) == 56


EXAMPLE_5_1 = """
let uno = 1 in let cinco = 5 in let cincoO = observe "intObs" cinco in
let res = uno + cincoO in let resO = observe "resul" res in resO
"""


def test_5_1_on_stg_hood():
    trace = run("stg-hood", EXAMPLE_5_1)
    addition = "app1 app2 case1 case2 case1 var1 var1@1 observer@ var3 case2 case1 op# case2v# let"
    assert rules(trace) == f"letrec var1 var1@1 var1 {addition} var3 observer@ var3"
    assert log(trace) == ["intObs, p7 ↦ Int 5#", "resul, p6 ↦ Int 6#"]
    states = list(zip(*(column(trace, name) for name in ("Control", "Environment", "Stack")), strict=True))
    assert states[2:5] == [
        ("res@{resul}", "{res ↦ p4}", "[#p5]"),
        ("res", "{res ↦ p6@<resul>}", "[#p5]"),
        ("+ uno cincoO", "{+ ↦ p0, uno ↦ p1, cincoO ↦ p3}", "[#p6@<resul>, #p5]"),
    ]
    assert [state[1] for state in states[11:14]] == ["{cinco ↦ p7@<intObs>}", "{cinco ↦ p7}", "{cinco ↦ p3}"]
    assert states[-4:] == [
        ("sol", "{sol# ↦ 6#, sol ↦ p8}", "[#p6@<resul>, #p5]"),
        ("sol", "{sol ↦ p6@<resul>}", "[#p5]"),
        ("sol", "{sol ↦ p6}", "[#p5]"),
        ("sol", "{sol ↦ p5}", "[]"),
    ]
    assert "p4 ↦ (+ uno cincoO, " in column(trace, "Heap")[-1]  # only its clone was evaluated


def test_5_1_when_unboxed_numbers_are_observed_on_use():
    trace = run("stg-hood", EXAMPLE_5_1, unboxed=True)
    assert log(trace)[:2] == ["intObs, p7 ↦ Int p7#", "intObs, p7# ↦ 5#"]
    assert "observer@ var3 case2 case1 op#' case2v# let" in rules(trace)
    assert column(trace, "Environment")[15] == "{x1# ↦ 1#, x2# ↦ 5#@<intObs p7#>}"
    assert report(trace) == "-- intObs\n5\n-- resul\n6"


@pytest.mark.parametrize("name", ["hugs-hood", "hood-sharing"])
def test_5_1_without_cloning(name):
    trace = run(name, EXAMPLE_5_1)
    assert log(trace) == ["intObs, p2 ↦ Int 5#", "resul, p4 ↦ Int 6#"]
    assert "p4 ↦ (Int sol#, {sol# ↦ 6#})" in column(trace, "Heap")[-1]


EXAMPLE_5_2 = """
let rec cero = 0 and uno = 1 and dos = 2 and list = dos :: list1 and list1 = []
and length xs = match xs with y :: ys -> (let sol = length ys in seq sol (uno + sol)) | [] -> cero
and sum xs = match xs with y :: ys -> (let sol = sum ys in seq sol (y + sol)) | [] -> cero
and lengthO = observe "length" length and x1 = lengthO list and x2 = sum list
in x1 + x2
"""
SHARING_LOG = ["length, p5 ↦ λp3. p10", "length, p3 ↦ p2 :: p4", "length, p4 ↦ []", "length, p10 ↦ Int 1#"]
RECURSIVE_CALL = "case1 app1 app2 case1"
ADDITION = "app1 app2 case1 case2 case1 case2 case1 op# case2v# let"


def test_5_2_on_stg_hood():
    trace = run("stg-hood", EXAMPLE_5_2)
    expected = ["length, p10 ↦ λp11. p12", "length, p11 ↦ p13 :: p14", "length, p14 ↦ []", "length, p12 ↦ Int 1#"]
    assert log(trace) == shifted(expected, 1)
    call = "app1 var1 var1@1 var2 app2@ var1 case1 observer@ case2"
    assert f"{call} {RECURSIVE_CALL} observer@ case2 case2v {ADDITION} var3 observer@" in rules(trace)
    assert report(trace) == "-- length\n{ \\ (_ :: []) -> 1 }"


def test_5_3_on_hugs_hood():
    trace = run("hugs-hood", EXAMPLE_5_2)
    assert log(trace) == shifted([*SHARING_LOG, "length, p4 ↦ []", "length, p2 ↦ Int 2#"], 1)
    summing = f"app1 app2 case1 case2 {RECURSIVE_CALL} observerH@ case2 case2v app1 app2 case1 observerH@ case2"
    assert summing in rules(trace)
    heap = section(trace, "Final heap").text.splitlines()
    marked = ["p3 ↦ (dos :: list1, {dos ↦ p2@<length>, list1 ↦ p4@<length>})", "p7 ↦ (length, {length ↦ p5@<length>})"]
    assert {*shifted(marked, 1)} <= {*heap}
    assert report(trace) == "-- length\n{ \\ (2 :: []) -> 1 }"


def test_5_4_on_hood_sharing():
    trace = run("hood-sharing", EXAMPLE_5_2)
    assert log(trace) == shifted(SHARING_LOG, 1)
    call = "var1 app1 var1 var1@1 var2 app2@ var1 case1 case2@"
    assert f"{call} {RECURSIVE_CALL} case2@ case2v {ADDITION} var3 var3@" in rules(trace)
    assert "p4 ↦ (dos :: list1, {dos ↦ p3, list1 ↦ p5})" in section(trace, "Final heap").text
    assert report(trace) == "-- length\n{ \\ (_ :: []) -> 1 }"


def test_the_heap_use_of_5_2():
    """Eleven bindings, the call's result and three sums; STG-Hood clones the function, its argument and two fields."""
    uses = {name: section(run(name, EXAMPLE_5_2), "Heap use").data for name in OBSERVING_STG}
    assert {name: (use["closures allocated"], use["closures cloned"]) for name, use in uses.items()} == {
        "stg-hood": (19, 4),
        "hugs-hood": (15, 0),
        "hood-sharing": (15, 0),
    }


EXAMPLE_6_1 = 'let diez = 10 in let diezO = observe "obs1" diez in let diezOO = observe "obs2" diezO in diezOO'
LOG_6_1 = ["0 0 Observe obs2", "0 0 Enter", "0 0 Observe obs1", "2 0 Enter", "2 0 Cons 0 10", "0 0 Cons 0 10"]


def test_6_1_derivation():
    trace = run("sestoft", EXAMPLE_6_1)
    [root] = trace.roots
    assert tree(root) == "Letrec(Var(Var@S(Var@C(Var(Var@S(Var@C(Var(Cons))))))))"
    assert [root.premises[0].goal, root.result] == shifted(
        ["{p1 ↦ 10, p2 ↦ p1@{obs1}, p3 ↦ p2@{obs2}} : p3, f0 ⇓", "{p1 ↦ 10, p2 ↦ 10, p3 ↦ 10} : 10, f6"], -1
    )
    assert (log(trace), report(trace)) == (LOG_6_1, "-- obs1\n10\n-- obs2\n10")


def test_6_6_on_mark2():
    trace = run("mark2", EXAMPLE_6_1)
    assert rules(trace) == "letrec var1 var@S var1@ var1 var@S var1@ var1 var3 var3@ var3 var3@ var3"
    assert column(trace, "Control")[1:] == [
        *("diezOO", "diezO@{obs2}", "diezO@(0,0)", "diezO", "diez@{obs1}", "diez@(2,0)", "diez"),
        *["10"] * 6,
    ]
    environment = "{diez ↦ p0, diezO ↦ p1, diezOO ↦ p2}"
    assert column(trace, "Environment")[1:] == [environment] * 13
    frames = shifted(["#p1", "@(2,0)", "#p2", "@(0,0)", "#p3"], -1)
    depths = [0, 1, 1, 2, 3, 3, 4, 5, 4, 3, 2, 1, 0]
    assert column(trace, "Stack")[1:] == [f"[{', '.join(frames[5 - depth :])}]" for depth in depths]
    assert column(trace, "Heap")[8] == "{}"
    assert column(trace, "Heap")[-1] == "{" + ", ".join(f"p{n} ↦ (10, {environment})" for n in range(3)) + "}"
    assert log(trace) == LOG_6_1


def length_example(call, *, recursing="length", before="", after=""):
    return f"""
        let rec cero = 0 and uno = 1 and elemO = observe "elemObs" uno and seis = 6 {before}
        and list = elemO :: xs and xs = seis :: ys and ys = []
        and length xs = match xs with y :: ys -> (let sol = {recursing} ys in uno + sol) | [] -> cero {after}
        in {call}"""


LENGTH_O = 'and lengthO = observe "funObs" length'
CHAPTER_6 = {
    "6_2": length_example("length listO", before='and listO = observe "listaObs" list'),
    "6_3": length_example("lengthO list", after=LENGTH_O),
    "6_4": length_example("lengthO list", recursing="lengthO", after=LENGTH_O),
    "6_5": length_example(
        "lengthO list", recursing="lengthOO", after=f'{LENGTH_O} and lengthOO = observe "funInterna" lengthO'
    ),
}
LOG_6_2 = "0 0 Observe listaObs\n0 0 Enter\n0 0 Cons 2 ::\n2 2 Enter\n2 2 Cons 2 ::\n4 2 Enter\n4 2 Cons 0 []"

# What the run adds to the heap, from the pointer of that number on.
HEAPS = {
    "6_2": (9, "p2@(2,1) | p12 :: p13 | 1 | p3@(4,1) | [] | 0"),
    "6_3": (9, "p11 :: p12 | 2 | p2@(5,1) | p14 :: p15 | 1 | p3@(7,1) | [] | 0"),
    "6_4": (
        9,
        "p11 :: p12 | 2 | p2@(5,1) | p16 :: p17 | 1 | p18 :: p19 | 1 | p3@(10,1) | [] | p16@(11,1) | [] | 0 | [] | 0",
    ),
    "6_5": (
        10,
        "p12 :: p13 | 2 | p2@(5,1) | p17 :: p18 | 1 | p19 :: p20 | 1 | p3@(12,1) | [] | p17@(13,1) | [] | 0 | [] | 0",
    ),
}


@pytest.mark.parametrize("name", WITH_EVENTS)
@pytest.mark.parametrize("number", CHAPTER_6)
def test_the_logs_and_reports_of_chapter_6(number, name):
    trace, files = run(name, CHAPTER_6[number]), OBSERVED / f"example_{number}"
    expected = LOG_6_2 if number == "6_2" else files.with_suffix(".events").read_text()
    assert log(trace) == expected.splitlines()
    assert (trace.outcome.text, report(trace)) == ("2", files.with_suffix(".obs").read_text().rstrip())


@pytest.mark.parametrize("name", ["sestoft", "mark1"])
@pytest.mark.parametrize("number", CHAPTER_6)
def test_the_final_heaps_of_chapter_6(number, name):
    first, added = HEAPS[number]
    heap = section(run(name, CHAPTER_6[number]), "Final heap").text.splitlines()
    assert heap[:4] == ["p0 ↦ 0", "p1 ↦ 1", "p2 ↦ p1@{elemObs}", "p3 ↦ 6"]
    assert heap[first:] == [f"p{n} ↦ {value}" for n, value in enumerate(added.split(" | "), first)]


def test_6_5_observes_a_function_twice_over():
    text = tree(run("sestoft", CHAPTER_6["6_5"]).roots[0])
    assert text.startswith("Letrec(App@(Var(Var@S(Var@F(Var(Lam)))), Var@C(Var(Case(")
    assert "App@(Var(Var@S(Var@FO(Var(Lam@)))), " in text
    assert "var2@@" in rules(run("mark2", CHAPTER_6["6_5"]))
