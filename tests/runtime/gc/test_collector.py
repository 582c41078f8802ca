"""What the collector is spared. These count words and collections, never time."""

import pytest

STREAM = """type cell = Cons of int * cell Lazy.t
let rec from n = lazy (Cons (n, from (n + 1)))
let rec skip count (lazy (Cons (n, rest))) = if count = 0 then n else skip (count - 1) rest
let kept = List.init (int_of_string Sys.argv.(1)) (fun n -> ref [ n ])
let () =
  List.iter (fun cell -> cell := 1 :: !cell) kept;
  let last = skip 50_000_000 (from 0) and { Gc.minor_words; promoted_words; _ } = Gc.quick_stat () in
  let sum = List.fold_left (fun sum cell -> sum + List.hd !cell) 0 kept in
  Printf.printf "%d %d %b" last sum (promoted_words < minor_words /. 10.)"""


def test_a_dead_cell_does_not_promote_the_rest_of_its_stream(build, execute):
    assert execute(build(STREAM), "100").stdout == b"50000000 100 true"


def test_too_much_to_trace_loses_no_remembered_field(build, execute):
    assert execute(build(STREAM), "500000").stdout.startswith(b"50000000 500000 ")


@pytest.mark.parametrize("failing", ["[| 0 |].(n)", "1 / (n - n)", 'Char.code "".[n]', "List.length [ [||].(n) ]"])
def test_a_failed_check_brings_on_no_collection(failing, build, execute):
    program = f"""let fail = Sys.opaque_identity (fun n -> {failing})
    let rec direct n = if n > 1 then direct (n - 1) + 1 else {failing}
    let caught = List.init 1000 (fun n -> ((try fail (n + 1) with _ -> n), try direct 3 with _ -> 1))
    let sum = List.fold_left (fun sum (a, b) -> sum + a + b) 0 caught
    let () = Printf.printf "%d %d" sum (Gc.quick_stat ()).minor_collections"""
    assert execute(build(program)).stdout == b"500500 0"


def test_garbage_that_is_left_in_place_is_harmless(build, execute):
    program = """let table = Array.make 1_000_000 []
    let () =
      Array.iteri (fun n _ -> table.(n) <- [ n; 1 ]; if n land 15 = 0 then table.(n / 2) <- [ n / 2; 1 ]) table;
      let sum () = Array.fold_left (List.fold_left ( + )) 0 table in
      let before = sum () and majors = (Gc.quick_stat ()).major_collections in
      Gc.full_major ();
      Printf.printf "%d %b %b" before (before = sum ()) (majors > 1)"""
    assert execute(build(program)).stdout == b"500000500000 true true"
