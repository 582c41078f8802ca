"""What tests/programs/ cannot show of weak pointers and bigarrays: the memory that they give back, and laziness."""

from pathlib import Path

import pytest

PROGRAMS = Path(__file__).parents[2] / "programs"

PEAK = """let () =
  let status = open_in "/proc/self/status" in
  let rec find () = try Scanf.sscanf (input_line status) "VmHWM: %d" print_int with Scanf.Scan_failure _ -> find () in
  find ()"""
CHURNS = {
    "large bigarrays": """open Bigarray
        let rows = Array.make 3 (Array1.create char c_layout 0)
        let () = for i = 1 to 200 do
          let grid = Array2.create char c_layout 2000 2000 in
          Array2.fill grid 'x'; rows.(i mod 3) <- Array2.slice_left grid 0 done""",
    "small bigarrays": """open Bigarray
        let () = for _ = 1 to 1_000_000 do Array1.fill (Array1.create int c_layout 60) 1 done""",
    "an ephemeron table": """
        module Notes = Ephemeron.K1.Make (struct type t = int ref let equal = ( == ) let hash = ( ! ) end)
        let notes = Notes.create 1
        let () = for i = 1 to 500_000 do let key = ref i in Notes.add notes key (key, Bytes.create 1000) done""",
}


@pytest.mark.parametrize("churn", CHURNS)
def test_half_a_gigabyte_passes_through_little_memory(churn, build, execute):
    assert int(execute(build(f"{CHURNS[churn]}\n{PEAK}")).stdout) < 100 << 10


def test_a_long_chain_of_ephemerons_made_backwards_is_kept_whole(build, execute):
    program = """open Ephemeron.K1
    let rec chain key links n =
      if n = 0 then (key, links)
      else let earlier = ref n and link = create () in
        set_key link earlier; set_data link key; chain earlier (link :: links) (n - 1)
    let first, links = chain (ref 0) [] 300_000
    let () = Gc.full_major (); print_int (List.length (List.filter check_data links))"""
    assert execute(build(program)).stdout == b"300000"


def test_a_block_that_is_held_only_weakly_keeps_its_young_fields(build, execute):
    """The verifier has the remembered set pruned at each collection."""
    program = """let cells = Weak.create 1
    let () =
      for i = 1 to 2000 do
        let cell = ref [] in
        Weak.set cells 0 (Some cell); Gc.minor (); cell := [ i ]; Gc.minor ();
        match Weak.get cells 0 with Some cell -> assert (!cell = [ i ]) | None -> ()
      done"""
    result = execute(build(program), MLC_VERIFY_HEAP="collections")
    assert (result.returncode, result.stderr) == (0, b"")


@pytest.mark.parametrize("engine", ["jit", "interp", "stack"])
def test_by_need_a_thunk_holds_what_it_will_read(engine, mlc, tmp_path):
    (tmp_path / "held.ml").write_text("""let slots = Weak.create 1
    let report () = Gc.full_major (); print_string (string_of_bool (Weak.check slots 0))
    let () =
      let row = Bigarray.(Array1.of_array int c_layout [| 7 |]) in
      let later = row.{0} in
      Weak.set slots 0 (Some row); report (); print_int later; report (); print_int later""")
    assert mlc("run", "--lazy", "--engine", engine, "held.ml").stdout == b"true7false7"


def test_the_stack_machine_lets_values_die(mlc):
    program = PROGRAMS / "weak_pointers.ml"
    assert mlc("run", "--engine", "stack", program).stdout == program.with_suffix(".out").read_bytes()


def test_the_repl_runs_finalisers_of_earlier_phrases(mlc):
    phrases = b"let s = ref (String.make 1 'a');;\nGc.finalise print_endline !s;;\ns := \"\";;\nGc.full_major ();;\n"
    assert mlc("repl", stdin=phrases).stdout.splitlines()[-2:] == [b"a", b"- : unit = ()"]
