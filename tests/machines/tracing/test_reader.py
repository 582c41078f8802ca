"""Ordinary programs and the papers' notation, as terms."""

import pytest

from mlc.frontend.base.source import Source
from mlc.machines.tracing.printer import TermPrinter
from mlc.stepper.run_machine import read_closed


def read(text):
    pieces = []
    TermPrinter(pieces.append).term(read_closed(Source("test.ml", text.encode())).term)
    return "".join(pieces)


@pytest.mark.parametrize(
    ("text", "term"),
    [
        (r"\x.\y.x", "λx. λy. x"),
        (r"\x y -> x", "λx. λy. x"),
        ("λf : (Nat → Nat) -> Nat. λ(x : int). f x", "λf. λx. f x"),
        ("μf.λx.f(x)", "μf. λx. f x"),
        ("(λx.1) True", "(λx. 1) true"),
        ("type t = True | Maybe ;; True", "True"),
        ("fun a b -> a || not b && -a = 1", "λa. λb. if a then true else if not b then 0 - a = 1 else false"),
        ("let not x = x in not 1", "let not1 = λx. x in not1 1"),
        ("let ( + ) a b = a in 1 + 2", "let (+) = λa. λb. a in (+) 1 2"),
        ("Cons (1, Nil)", "Cons (1, Nil)"),
        ("let f x = x ^ x\nlet a = 1\nlet b = a + 1", "let a = 1 in let b = a + 1 in b"),
        ("let () = print_int (1 + 2); print_newline ()", "1 + 2"),
        ('let () = print_endline ("is " ^ string_of_bool true)', "true"),
        ('open Printf let () = 4 |> printf "%d\\n"', "4"),
        ("let () = [1; 2] |> List.iter print_int", "[1; 2]"),
        ("let () = if true then print_int 1 else print_int 2", "if true then 1 else 2"),
        ('let () = print_endline ("[" ^ String.concat "; " (List.map string_of_int [1]) ^ "]")', "[1]"),
        (
            'let text n = "is " ^ string_of_int (n + 1)\nlet () = print_string (text 1)',
            "let text = λn. n + 1 in text 1",
        ),
        (
            'let rec show = function [] -> () | x :: r -> Printf.printf "%d " x; show r\nlet () = show [1]',
            "let show = λitems. items in show [1]",
        ),
        ("type a = {u : int} type b = {u : int; w : int} ;; {u = 1}", "{u = 1}"),
        ("[] 1", "[] 1"),
        ("let show n = print_int n\nlet () = show 3", "let show = λn. n in show 3"),
        ("module M = struct let x = 1 end open M let x = x + M.x", "let M.x = 1 in let x = M.x + M.x in x"),
        ('observe "a" (seq 1 2)', 'observe "a" (seq 1 2)'),
        ("succ 1", "let succ = λn. n + 1 in succ 1"),
        (
            "let x = 1\nlet () = let x = 2 in print_int x\nlet () = print_int x",
            "let x = 1 in let x1 = 2 in let printed = x1 in let printed1 = x in (printed, printed1)",
        ),
        (
            "type p = {u : int; w : int} ;; {{w = 1; u = 2} with u = 3}",
            "match {u = 2; w = 1} with {u = u1; w = w1} -> {u = 3; w = w1}",
        ),
    ],
)
def test_terms(text, term):
    assert read(text) == term


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: error: there is no term here"),
        ("λx x", "1:1: error: syntax error: this `λ` has no `.` after its parameter"),
        ("μ(a, b). a", "1:1: error: syntax error: `μ` binds one name"),
        ("λx. λy. z", "1:9: error: unbound value `z`"),
        ("1 +", "1:4: error: syntax error"),
        ("let f x = x +. 1.0\nlet y = f 2", "1:13: error: no machine has floats"),
        ("let r = ref 0 in 1", "1:9: error: no machine has references"),
        ("try 1 with _ -> 2", "1:1: error: no machine has exception handlers"),
        ("let rec f n = print_int n; f n\nlet () = f 1", "1:15: error: no machine has output inside an expression"),
        (
            "let rec f = function [] -> () | x :: r -> print_int (x + 1); f r\nlet () = f []",
            "1:43: error: no machine has output inside an expression",
        ),
        ("List.sort", "1:1: error: unbound value `List.sort`"),
        ("type t = A of int * int ;; A 1", "1:28: error: `A` takes 2 arguments, and is given 1"),
        ("fun (x, x) -> x", "1:5: error: this pattern binds one name twice"),
        ("function Some x | None -> 1", "1:10: error: each side of this `|` must bind the same names"),
        ("fun l -> observe l 1", "1:10: error: here the label of an `observe` must be a string literal"),
    ],
)
def test_errors(refusal, text, message):
    assert refusal(read, text).startswith(f"test.ml:{message}")


def test_a_construct_is_refused_by_name_with_the_machines_that_have_it(traced, refusal):
    first, *_, note = refusal(traced, "secd", "(λx. x) 1").splitlines()
    assert first == "test.ml:1:9: error: machine `secd` does not have numbers"
    assert note.startswith("   = these machines do: l, k, arith, natural, debruijn, msecd, msecd-big, launchbury")


def test_what_the_library_needs_is_refused_where_it_is_used(traced, refusal):
    assert refusal(traced, "k", "1 +\n  fst 2").startswith("test.ml:2:3: error: machine `k` does not have tuples")
