"""What threads do that a sequential run would not."""

import os
import re

import pytest

MEETING = """let arrived = Atomic.make 0
let meet () = Atomic.incr arrived; while Atomic.get arrived < 3 do () done
let first = lazy (meet ()) and second = lazy (meet ())
let () = par first (par second (meet ())); Lazy.force first; Lazy.force second; par 1 (print_string "met")"""


def counts(errors):
    return {name.decode(): int(count) for name, count in re.findall(rb"^ *([a-z]+) +([0-9]+)\b", errors, re.MULTILINE)}


@pytest.mark.parametrize("lazy", [False, True])
def test_sparks_run_at_the_same_time_and_are_counted(lazy, build, execute):
    run = execute(build(MEETING, lazy=lazy), MLC_THREADS="3", MLC_STATS="1")
    assert run.stdout == b"met"
    assert {"threads": 3, "sparks": 3, "converted": 2, "fizzled": 0, "dud": 1}.items() <= counts(run.stderr).items()


def test_the_jit_has_threads_too(mlc):
    assert mlc("run", "-e", MEETING, MLC_THREADS="3").stdout == b"met"


def test_a_lazy_program_does_not_force_a_spark_early(build, execute):
    """The spark can end only after the main thread has done what comes before the sum."""
    program = """let started = Atomic.make false and go = Atomic.make false
        let wait flag = while not (Atomic.get flag) do () done
        let () = seq started (seq go ())
        let () = let right = Atomic.set started true; wait go; 1 and left = wait started; Atomic.set go true; 2 in
          print_int (par right (seq left (right + left)))"""
    assert execute(build(program, lazy=True), MLC_THREADS="2").stdout == b"3"


def test_a_thread_that_waits_gives_up_its_core(build, execute):
    program = """let started = Atomic.make false and go = Atomic.make false
        let slow = lazy (Atomic.set started true; while not (Atomic.get go) do () done)
        let () = par slow (); while not (Atomic.get started) do () done;
          par (lazy (Atomic.set go true)) (Lazy.force slow); print_string "done" """
    assert execute(build(program), MLC_THREADS="2").stdout == b"done"


@pytest.mark.parametrize("wait", ['input_line (open_in "pipe")', 'string_of_int (Sys.command "cat pipe >/dev/null")'])
def test_sparks_collect_while_a_thread_waits_for_the_system(wait, build, execute, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    program = f"""let writer = lazy (let out = open_out "pipe" in
          for _ = 1 to 200 do Gc.minor () done; output_string out "0\\n"; close_out out)
        let () = par writer (print_string ({wait}))"""
    assert execute(build(program), MLC_THREADS="2").stdout == b"0"


def test_a_spark_that_overflows_its_stack_or_the_heap_harms_only_its_own_value(build, execute):
    program = """let rec deep n = if n < 0 then 0 else 1 + deep (n + 1) * deep n
        let rec hoard items = hoard (Array.make 100 0 :: items)
        let attempt work =
          let ended = Atomic.make false in
          let spark = lazy (Fun.protect ~finally:(fun () -> Atomic.set ended true) work) in
          par spark (); while not (Atomic.get ended) do ignore (Sys.opaque_identity (List.init 9 succ)) done;
          try ignore (Lazy.force spark) with raised -> print_endline (Printexc.to_string raised)
        let () = attempt (fun () -> deep 0); attempt (fun () -> hoard [])"""
    run = execute(build(program), MLC_THREADS="2", MLC_STACK="1M", MLC_HEAP="16M")
    assert (run.returncode, run.stdout) == (0, b"Stack overflow\nOut of memory\n")


def test_a_deadlock_on_black_holes_is_reported(build, execute):
    program = """let arrived = Atomic.make 0
        let meet () = Atomic.incr arrived; while Atomic.get arrived < 2 do () done
        let rec nested depth last =
          if depth = 0 then Lazy.force last else 1 + Lazy.force (lazy (nested (depth - 1) last))
        let rec a = lazy (meet (); nested 2000 b) and b = lazy (meet (); nested 2000 a)
        let () = par a (print_int (Lazy.force b))"""
    run = execute(build(program), MLC_THREADS="2")
    assert (run.returncode, run.stderr) == (2, b"Fatal error: exception CamlinternalLazy.Undefined\n")


def test_data_races_leave_the_heap_sound(build, execute):
    program = """let cell = ref [] and slots = Array.make 600 ("", 0.) and table = Hashtbl.create 1
        let buffer = Buffer.create 1 and queue = Queue.create ()
        let race seed =
          for i = 1 to 4000 do
            try
              cell := (if i mod 50 = 0 then [] else string_of_int i :: !cell);
              slots.((i * seed) mod 600) <- (String.concat "" !cell, float i);
              Array.blit slots (i mod 300) slots (seed * 7) 200;
              if i mod 97 = 0 then (Hashtbl.reset table; Buffer.reset buffer; Queue.clear queue);
              Hashtbl.add table (i * seed) !cell;
              ignore (compare slots.(i mod 600) slots.(seed), Hashtbl.find_opt table i);
              Buffer.add_string buffer (fst slots.(i mod 600)); Buffer.add_char buffer 'x';
              Queue.add (Buffer.length buffer, !cell) queue;
              ignore (Queue.take_opt queue, Buffer.contents buffer)
            with Invalid_argument _ | Queue.Empty -> ()
          done
        let _ = Strategies.par_map race [1; 2; 3; 5]
        let () = Gc.full_major (); print_string "sound" """
    run = execute(build(program), MLC_THREADS="4", MLC_NURSERY="64K", MLC_VERIFY_HEAP="collections")
    assert (run.returncode, run.stdout) == (0, b"sound")


def test_no_output_is_lost_between_threads(build, execute):
    program = "let _ = Strategies.par_map (fun c -> for _ = 1 to 50_000 do print_char c done) ['a'; 'b'; 'c']"
    output = execute(build(program), MLC_THREADS="3").stdout
    assert [output.count(each) for each in b"abc"] == [50_000] * 3


def test_a_full_pool_drops_sparks_and_no_results(build, execute):
    program = "let () = print_int (List.fold_left ( + ) 0 (Strategies.par_map succ (List.init 200_000 Fun.id)))"
    assert execute(build(program), MLC_THREADS="2").stdout == b"20000100000"


def test_threads_make_do_with_little_address_space(build, execute):
    run = execute("sh", "-c", f"ulimit -v 4000000; exec {build(MEETING)}", MLC_THREADS="3")
    assert (run.returncode, run.stdout) == (0, b"met")


def test_a_bad_number_of_threads_is_refused(build, execute):
    executable = build("let () = par 1 ()")
    for count in ("0", "257", "two", "2K", "-1", "9" * 30):
        run = execute(executable, MLC_THREADS=count)
        assert (run.returncode, run.stderr) == (2, b"Fatal error: MLC_THREADS must be a number from 1 to 256\n")


def test_a_program_without_par_has_no_threaded_code(emit):
    program = 'let count = Atomic.make 0 let x = lazy (Atomic.incr count) let () = Lazy.force x; print_string "a"'
    threaded = r"addrspace|cmpxchg|atomic i64|mlc\.lock"
    assert not re.search(threaded, emit(program, "llvm"))
    assert re.search(threaded, emit(f"{program} let () = par x ()", "llvm"))
