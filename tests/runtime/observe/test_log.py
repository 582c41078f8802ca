"""Writing the observation log, natively and from the interpreter."""

import fcntl
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest

HANG_SECONDS = 200
COUNT = """let rec from n = n :: from (n + 1)
let () = print_int (List.fold_left ( + ) 0 (List.take 1000 (observe "n" (from 1))))"""
DIVERGES = """let rec spin n = spin (n + 1)
let () = match observe "pair" (1, spin 0) with a, b -> print_int a; print_newline (); print_int b"""


@pytest.fixture(params=["executable", "interp"])
def command(request, build):
    def for_program(program):
        if request.param == "executable":
            return [build(program, lazy=True)]
        return [sys.executable, "-m", "mlc", "run", "--lazy", "--engine", "interp", "-e", program]

    return for_program


@contextmanager
def start(command, folder):
    """The program never ends by itself, so it is killed if the test fails or hangs."""
    pipe, settings = subprocess.PIPE, os.environ | {"MLC_OBSERVE_LOG": "log"}
    with subprocess.Popen(command, cwd=folder, env=settings, stdout=pipe, stderr=pipe) as process:
        watchdog = threading.Timer(HANG_SECONDS, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()


def wait_for_events(mlc, count, process):
    while mlc("observe", "log", "--events").stdout.count(b"\n") < count:
        assert process.poll() is None
        time.sleep(0.05)


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_diverging_program_that_is_killed_leaves_its_log(ending, command, mlc, tmp_path):
    with start(command(DIVERGES), tmp_path) as process:
        assert process.stdout.readline() == b"1\n"
        wait_for_events(mlc, 6, process)
        process.send_signal(ending)
        assert process.wait() == -ending
    shown = mlc("observe", "log")
    assert (shown.returncode, shown.stdout) == (0, b"-- pair\n(1, <unfinished>)\n")
    assert b"6 events of a program that was stopped" in shown.stderr


def test_run_reports_after_ctrl_c(mlc, tmp_path):
    with start([sys.executable, "-m", "mlc", "run", "--lazy", "-e", DIVERGES], tmp_path) as process:
        assert process.stdout.readline() == b"1\n"
        wait_for_events(mlc, 6, process)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read() == b"-- pair\n(1, <unfinished>)\n"
        assert process.wait() == -signal.SIGINT


@pytest.mark.parametrize(("ending", "status"), [("exit 3", 3), ('failwith "no"', 2)])
def test_the_log_is_closed_however_the_program_ends(ending, status, command, execute, mlc):
    result = execute(*command(f'let () = ignore (observe "a" 1); {ending}'), MLC_OBSERVE_LOG="log")
    shown = mlc("observe", "log")
    assert (result.returncode, shown.stdout, shown.stderr) == (status, b"-- a\n1\n", b"")


def test_an_executable_names_its_log_and_run_prints_the_report(build, execute, mlc, tmp_path):
    said = execute(build(program := 'let _ = observe "a" [1]')).stderr
    assert said == b"mlc: writing observations to optimised.obslog; `mlc observe` shows them\n"
    (tmp_path / "demo.ml").write_text(program)
    assert mlc("run", "demo.ml").stderr == mlc("observe", "demo.obslog", "optimised.obslog").stdout[:-8]
    assert mlc("observe", "optimised.obslog").stdout == b"-- a\n1 :: []\n"


def test_a_program_without_observe_has_no_log_and_none_of_its_code(build, execute, tmp_path):
    executable = build("let observe _ v = v let () = print_int (observe 0 1)")
    assert execute(executable).stderr == b""
    assert list(tmp_path.iterdir()) == [executable]
    assert b"mlc.log_" not in executable.read_bytes()


@pytest.mark.parametrize(
    ("path", "reason"),
    [
        ("missing/log", b"No such file or directory"),
        (".", b"Is a directory"),
        ("/dev/null", b"it is not a plain file"),
        ("notes.txt", b"it holds something other than a log"),
        ("busy", b"another program is writing it"),
    ],
)
def test_a_log_that_cannot_be_written_gives_one_warning(path, reason, command, execute, tmp_path):
    (tmp_path / "notes.txt").write_text("my notes")
    with (tmp_path / "busy").open("w") as busy:
        fcntl.flock(busy, fcntl.LOCK_EX)
        result = execute(*command(COUNT), MLC_OBSERVE_LOG=path)
    assert (result.returncode, result.stdout) == (0, b"500500")
    assert result.stderr == b"mlc: warning: cannot write observations to %s: %s\n" % (path.encode(), reason)
    assert (tmp_path / "notes.txt").read_text() == "my notes"


def test_a_file_that_cannot_grow_keeps_its_events(build, execute, mlc):
    result = execute("sh", "-c", 'ulimit -f 140; exec "$0"', build(COUNT, lazy=True), MLC_OBSERVE_LOG="log")
    assert result.stdout == b"500500"
    assert result.stderr.count(b"warning") == 1
    shown = mlc("observe", "log")
    assert shown.stdout.startswith(b"-- n\n1 :: 2 :: ")
    assert b"since the file could not grow" in shown.stderr


def test_a_log_stops_at_its_limit_and_says_so(command, execute, mlc, tmp_path):
    result = execute(*command(COUNT), MLC_OBSERVE_LOG="log", MLC_OBSERVE_LIMIT="8K")
    assert result.stdout == b"500500"
    assert result.stderr.count(b"has reached its limit") == 1
    assert 8000 < (tmp_path / "log").stat().st_size <= 8192
    assert b"at its limit of 8,192 bytes" in mlc("observe", "log").stderr


@pytest.mark.parametrize(("item", "is_whole"), [("1", True), ("succ", False)])
def test_showing_a_long_list_does_not_overflow_the_stack(item, is_whole, build, execute, mlc):
    program = f'let () = print_int (List.length (observe "long" (Array.to_list (Array.make 50000 {item}))))'
    assert execute(build(program), MLC_STACK="256K", MLC_OBSERVE_LOG="log").stdout == b"50000"
    assert mlc("observe", "log").stdout.endswith(b" :: []\n") == is_whole


def test_a_long_cycle_is_cut_where_it_closes(build, execute, mlc):
    program = """type ring = { mutable next : ring option; step : int -> int }
        let first = { next = None; step = succ }
        let () = let last = ref first in
          for _ = 1 to 2999 do let added = { next = None; step = succ } in !last.next <- Some added; last := added done;
          !last.next <- Some first; ignore (observe "ring" first)"""
    execute(build(program), MLC_OBSERVE_LOG="log", MLC_NURSERY="64")
    report = mlc("observe", "log").stdout
    assert (report.count(b"next"), report.count(b"<cycle>")) == (3000, 1)


@pytest.mark.parametrize("change", [": >", "echo mine >"])
def test_a_log_that_another_program_cuts_short_is_left_alone(change, command, execute, tmp_path):
    program = f"""let sum () = List.fold_left ( + ) 0 (observe "n" (List.init 1000 succ))
    let () = print_int (sum ()); ignore (Sys.command "{change} log"); print_int (sum () + 1)"""
    result = execute(*command(program), MLC_OBSERVE_LOG="log")
    assert (result.returncode, result.stdout) == (0, b"500500500501")
    assert result.stderr.count(b"cannot write observations to log: another program has cut it short\n") == 1
    assert (tmp_path / "log").read_text() == ("mine\n" if "mine" in change else "")


def test_only_a_file_that_is_all_zeros_counts_as_a_lost_log(command, execute, mlc, tmp_path):
    run, zeros = command('let _ = observe "a" 1'), bytes(70_000)
    (tmp_path / "image").write_bytes(zeros + b"!")
    assert b"something other than a log" in execute(*run, MLC_OBSERVE_LOG="image").stderr
    assert (tmp_path / "image").read_bytes() == zeros + b"!"
    (tmp_path / "log").write_bytes(zeros)
    execute(*run, MLC_OBSERVE_LOG="log")
    assert mlc("observe", "log").stdout == b"-- a\n1\n"
