"""Laziness is safe for space. Each walk would need hundreds of megabytes if the start of its list were kept."""

import sys

import pytest

FROM = "let rec from n = seq n (n :: from (n + 1))\nlet size = int_of_string Sys.argv.(1)\n"
WALKS = {
    "a top-level name": "let nats = from 0 let () = print_int (List.nth nats size)",
    "a name in a closure": """let nats = from 0 and other = from 0
        let walk = Sys.opaque_identity (fun k -> let v = List.nth nats (size + k) in v + List.hd other)
        let () = print_int (walk 0 + List.hd other)""",
    "a running thunk": """let late = List.filter (fun n -> n >= size) (from 0)
        let () = print_int (max (List.hd late) (List.hd late))""",
    "a cycle": """let rec nats = 0 :: List.map succ nats
        let () = print_int (List.find (fun n -> n = size) nats)""",
    "a loop": """let nats = from 0
        let () = let rest = ref nats in for _ = 1 to size do rest := List.tl !rest done; print_int (List.hd !rest)""",
    "a handler": """let () = let nats = from 0 in
        try List.iter (fun n -> if n = size then raise Exit) nats with Exit -> print_int size""",
    "a long top level": "let nats = from 0\n"
    + "let () = if size < 0 then print_int (size + 1)\n" * 300
    + "let () = print_int (List.nth nats size)",
}
SELECTORS = """
let rec span holds = function
  | item :: rest when holds item -> let front, back = span holds rest in (item :: front, back)
  | items -> ([], items)
let () = let front, back = span (fun n -> n < size) (from 0) in List.iter ignore front; print_int (List.hd back)"""


@pytest.mark.parametrize("optimising", [True, False], ids=["optimised", "O0"])
@pytest.mark.parametrize("walk", [*WALKS, "selectors"])
def test_a_walk_fits_in_a_small_heap(walk, optimising, build, execute):
    executable = build(FROM + WALKS.get(walk, SELECTORS), optimising, lazy=True)
    stack = "64K" if walk in WALKS else "1M"  # each selector made since the last collection takes a frame
    result = execute(executable, "5000000", MLC_HEAP="4M", MLC_STACK=stack)
    assert (result.stdout, result.stderr) == (b"5000000", b"")


LIBRARY_WALKS = """let upto () = List.init size (fun n -> seq n n)
let in_turn first second = let walked = List.length first in seq walked (print_int (walked + List.length second))
let () = let many, few = List.partition (fun n -> n > 5) (upto ()) in in_turn many few
let () = let few, many = List.partition_map (fun n -> if n = 9 then Left n else Right n) (upto ()) in in_turn many few
let () = print_int (List.hd (snd (List.partition (fun n -> n < size) (from 0))))
let () =
  let long, short = List.split (List.init 1000 (fun n -> (List.init (size / 1000) Fun.id, n))) in
  List.iter (List.iter ignore) long; print_int (1000 * List.length short)
module M = Map.Make (Int) module S = Set.Make (Int)
let () = print_int (M.cardinal (M.of_list (List.map (fun n -> (n mod 3, n)) (upto ()))))
let () = print_int (M.cardinal (M.of_seq (Seq.init size (fun n -> (n mod 4, n)))))
let () = print_int (S.cardinal (S.of_seq (Seq.init size (fun n -> n mod 5))))"""


@pytest.mark.parametrize("optimising", [True, False], ids=["optimised", "O0"])
def test_the_library_keeps_only_what_is_still_wanted(optimising, build, execute):
    result = execute(build(FROM + LIBRARY_WALKS, optimising, lazy=True), "1000000", MLC_HEAP="4M", MLC_STACK="1M")
    assert (result.stdout, result.stderr) == (b"1000000" * 4 + b"345", b"")


def test_a_list_that_is_kept_does_not(build, execute):
    program = "let nats = from 0 let () = print_int (List.nth nats size + List.nth nats 1)"
    assert b"Out_of_memory" in execute(build(FROM + program, lazy=True), "5000000", MLC_HEAP="4M").stderr


def test_a_counter_that_is_never_demanded_is_no_chain(build, execute):
    program = "let rec from n = n :: from (n + 1) let () = print_int (List.nth (from 0) 5000000)"
    assert execute(build(program, lazy=True), MLC_HEAP="4M").stdout == b"5000000"


COUNT_BLOCKS = """
import sys, threading, time
from mlc.cli import main
from mlc.machines import interpreter

def interpret(*arguments, run=interpreter.interpret):
    counts = [sys.getallocatedblocks()]
    def sample():
        while True:
            counts.append(sys.getallocatedblocks())
            time.sleep(0.005)
    threading.Thread(target=sample, daemon=True).start()
    status = run(*arguments)
    print(max(counts) - counts[0], file=sys.stderr)
    return status

interpreter.interpret = interpret
main()
"""


@pytest.mark.parametrize("walk", [each for each in WALKS if each != "a long top level"])
def test_the_interpreter_frees_what_it_has_walked(walk, execute):
    run = ("run", "--lazy", "--engine", "interp", "-e", FROM + WALKS[walk], "--", "40000")
    result = execute(sys.executable, "-c", COUNT_BLOCKS, *run)
    assert result.stdout == b"40000"
    assert int(result.stderr) < 80000  # the list alone is over 200,000 blocks


@pytest.mark.parametrize("optimising", [True, False], ids=["optimised", "O0"])
def test_a_chain_of_ten_million_thunks_evaluates(optimising, build, execute):
    program = """let add = Sys.opaque_identity ( + )
        let rec chain n total = if n = 0 then Some total else chain (n - 1) (add total n)
        let () = match chain 10_000_000 0 with Some total -> print_int total | None -> ()"""
    assert execute(build(program, optimising, lazy=True)).stdout == b"50000005000000"


def test_an_overflow_fails_the_thunks_that_it_cuts_short(build, execute):
    program = """let rec deep n = Sys.opaque_identity (fun x -> x + 1) (deep (n + 1))
        let value = deep 0
        let attempt () = try print_int value with Stack_overflow -> print_string "overflow "
        let () = attempt (); attempt (); Gc.full_major (); print_int (List.length (List.init 100000 succ))"""
    assert execute(build(program, lazy=True), MLC_STACK="1M").stdout == b"overflow overflow 100000"


@pytest.mark.parametrize(
    "loop",
    [
        "let rec loop n total = if n = 0 then total else loop (n - 1) (total + n) let run n = loop n 0",
        """let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
           let rec loop n total = if n = 0 then total else loop (n - 1) (total + fib (n land 3))
           let run n = loop n 0""",
        """let rec loop n sum = if n = 0 then truncate sum else loop (n - 1) (sum +. 1. /. float n)
           let run n = loop n 0.""",
        """let rec even n total = if n = 0 then total else odd (n - 1) (total + 7 / n)
           and odd n total = if n = 0 then total else even (n - 1) (total lxor n)
           let run n = even n 0""",
        """let rec loop n (a, b) = if n = 0 then a + b else loop (n - 1) (b, (a + b) land 255)
           let run n = loop n (0, 1)""",
    ],
    ids=["sum", "call", "float", "mutual", "pair"],
)
def test_an_accumulator_loop_allocates_nothing(loop, build, execute):
    measure = """
        let () = let before = Gc.minor_words () in
          ignore before; ignore (run (int_of_string Sys.argv.(1))); print_float (Gc.minor_words () -. before)"""
    executable = build(loop + measure, lazy=True)
    assert float(execute(executable, "1000000").stdout) < 1000


def test_allocation_is_counted_across_collections(build, execute):
    program = """let () = for i = 1 to 1_000_000 do ignore (Sys.opaque_identity (i, i)) done;
        print_float (Gc.minor_words ())"""
    assert 2_990_000 < float(execute(build(program)).stdout) < 3_100_000
