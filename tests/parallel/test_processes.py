"""What Eden's processes do that a function call would not."""

import os
import signal
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

REMOTE = "let remote work argument = Eden.instantiate (Eden.process work) argument\n"
HANG_SECONDS = 60


def running(executable):
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            found += [int(entry.name)] * (os.readlink(entry / "exe") == str(executable))
        except OSError:
            continue
    return found


def wait_until(condition):
    deadline = time.monotonic() + HANG_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_each_process_has_its_own_heap_and_number(build, execute):
    program = """let count = ref 1 and sent = [| 1 |]
        let () = print_string "before "
        let here = remote (fun sent -> incr count; sent.(0) <- 5; print_string "child "; (Eden.self (), !count)) sent
        let () = Printf.printf "%d %d %d %d %d" (Eden.self ()) (fst here) (snd here) !count sent.(0)"""
    assert execute(build(REMOTE + program)).stdout == b"before child 0 1 2 1 1"


def test_the_parent_evaluates_the_argument_and_the_child_the_rest(build, execute):
    program = """let where () = Eden.self ()
        let () = let free = where () in
          let a, b, c = remote (fun given -> (given, free, Some [where ()])) (where ()) in
          Printf.printf "%d %d %d" a b (List.hd (Option.get c))"""
    assert execute(build(REMOTE + program, lazy=True)).stdout == b"0 1 1"


def test_a_part_of_a_tuple_that_never_ends_holds_up_no_other(build, execute):
    program = """let rec spin n = if n = 0 then 0 else spin (n lor 1)
        let _, (wanted, _) = remote (fun (_, n) -> (spin n, ([n; n + 1], spin n))) (spin 1, 7)
        let () = List.iter print_int wanted"""
    assert execute(build(REMOTE + program, lazy=True), MLC_THREADS="1").stdout == b"78"


def test_an_endless_stream_runs_in_bounded_memory(build, execute):
    program = """let rec from n = Array.make 100 n :: from (n + 1)
        let () = print_int (List.nth (remote (List.map (fun each -> each.(0))) (remote from 0)) 100_000)"""
    assert execute(build(REMOTE + program, lazy=True), MLC_HEAP="32M").stdout == b"100000"


def test_replicated_workers_do_not_wait_for_a_slow_one(build, execute, tmp_path):
    """The first task ends only after the last has begun, which a farm would have dealt to the same process."""
    program = """let work n =
          if n = 0 then while not (Sys.file_exists "last") do () done else if n = 8 then close_out (open_out "last"); n
        let () = List.iter print_int (Eden.map_rw ~processes:2 ~buffer:1 work (List.init 9 Fun.id))"""
    assert execute(build(program)).stdout == b"012345678"


@pytest.mark.parametrize(
    ("ending", "words"),
    [('Sys.command "kill -9 $PPID"', "was killed by signal 9"), ("exit 0", "exited with status 0")],
)
def test_a_child_that_dies_is_named_to_whoever_demands_its_result(ending, words, build, execute):
    program = f"""let results = List.map (Eden.spawn (Eden.process (fun n -> if n = 2 then {ending} else n))) [1; 2; 3]
        let () = List.iter (fun i -> print_int (Lazy.force (List.nth results i))) [0; 2; 1]"""
    run = execute(build(program))
    assert (run.returncode, run.stdout) == (2, b"13")
    assert run.stderr.decode() == f'Fatal error: exception Failure("Eden process 2 {words}")\n'


def test_a_child_runs_out_of_stack_or_heap_as_a_function_would(build, execute):
    program = """let rec deep n = if n < 0 then 0 else 1 + deep (n + 1) * deep n
        let rec hoard items = hoard (Array.make 100 0 :: items)
        let attempt work = try ignore (remote work 0) with raised -> print_endline (Printexc.to_string raised)
        let () = attempt deep; attempt (fun _ -> hoard [])"""
    assert execute(build(REMOTE + program), MLC_STACK="1M", MLC_HEAP="16M").stdout == b"Stack overflow\nOut of memory\n"


def test_a_child_runs_none_of_its_parents_exit_actions_or_files(build, execute, tmp_path):
    program = """let file = open_out "file"
        let () = at_exit (fun () -> print_string "end"); output_string file "parent"
        let () = print_string (remote (fun () -> try output_string file "child"; "" with Sys_error _ -> "closed ") ())
        let () = try remote exit 1 with Failure _ -> ()"""
    assert execute(build(REMOTE + program)).stdout == b"closed end"
    assert (tmp_path / "file").read_text() == "parent"


def test_a_child_starts_in_its_parents_folder_and_logs_beside_the_root(build, execute, mlc, tmp_path):
    (tmp_path / "inner").mkdir()
    program = """let where () = observe "folder" (Filename.basename (Sys.getcwd ()))
        let () = Sys.chdir "inner"; print_string (remote (remote where) ())"""
    assert execute(build(REMOTE + program), MLC_OBSERVE_LOG="log").stdout == b"inner"
    assert mlc("observe", "log").stdout == b'-- folder\n"inner"\n'


def test_what_a_formatter_holds_is_printed_once(build, execute):
    program = """let own = Format.formatter_of_out_channel stdout and buffer = Buffer.create 9
        let copied = Format.formatter_of_buffer buffer
        let () = Format.printf "@[root"; Format.fprintf own "own"; Format.fprintf copied "kept"
        let flush_all () = List.iter (fun each -> Format.pp_print_flush each ()) [Format.std_formatter; own; copied]
        let () = print_string (remote (fun () -> flush_all (); Buffer.contents buffer) ())
        let () = remote (fun () -> Format.printf " child@ ") (); flush_all ()"""
    assert execute(build(REMOTE + program)).stdout == b"kept child rootown"


def test_a_childs_command_does_not_ignore_ctrl_c(build, execute):
    program = 'let () = print_int (remote Sys.command "kill -INT $$; exit 3")'
    assert execute(build(REMOTE + program)).stdout == b"255"


def test_processors_are_counted_before_any_process_starts(mlc):
    assert mlc("run", "-e", "print_int (Eden.processors ())", MLC_THREADS="3").stdout == b"3"


BUSY = """let rec spin n = if n = 0 then 0 else spin (n lor 1)
    let rec chain n = if n = 0 then spin 1 else remote chain (n - 1)
    let started = List.map (Eden.spawn (Eden.process chain)) [0; 2]
    let () = print_endline "ready"; if read_line () = "raise" then raise Exit"""


@pytest.mark.parametrize("ending", ["return", "raise", signal.SIGINT, signal.SIGTERM, signal.SIGKILL, "Ctrl-C"])
def test_no_process_is_left_behind(ending, build):
    executable = build(REMOTE + BUSY)
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([executable], start_new_session=True, **pipes) as program, ExitStack() as ending_it:
        ending_it.callback(program.kill)  # or a failure would wait for it for ever
        wait_until(lambda: len(running(executable)) == 6)
        if ending == "Ctrl-C":
            os.killpg(program.pid, signal.SIGINT)
        elif isinstance(ending, str):
            os.write(program.stdin.fileno(), f"{ending}\n".encode())
        else:
            program.send_signal(ending)
        status = program.wait(HANG_SECONDS)
        if ending == signal.SIGKILL:  # the kernel sees to the rest
            wait_until(lambda: not running(executable))
        assert not running(executable)
        assert status == {"return": 0, "raise": 2, "Ctrl-C": -signal.SIGINT}.get(
            ending, None if isinstance(ending, str) else -ending
        )
        assert program.stderr.read() == b"Fatal error: exception Stdlib.Exit\n" * (ending == "raise")


def test_a_process_that_has_finished_ends_with_its_children(build):
    executable = build(
        REMOTE
        + """let rec from n = n :: from (n + 1)
        let () = print_int (remote (fun n -> List.nth (remote from n) 3) 1); print_newline (); ignore (read_line ())""",
        lazy=True,
    )
    with subprocess.Popen([executable], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        assert program.stdout.readline() == b"4\n"
        wait_until(lambda: len(running(executable)) == 2)
        program.communicate(b"\n", HANG_SECONDS)


def test_hundreds_of_processes(build, execute):
    program = "let () = print_int (List.fold_left ( + ) 0 (Eden.map_par succ (List.init 300 Fun.id)))"
    assert execute(build(program, lazy=True)).stdout == b"45150"


def test_a_users_own_module_may_be_called_eden(mlc, tmp_path):
    (tmp_path / "eden.ml").write_text("let process = 5")
    (tmp_path / "main.ml").write_text("let par a b = a + b let () = print_int (par Eden.process 1)")
    assert mlc("run", "eden.ml", "main.ml").stdout == b"6"
