"""Commands and programs under resource limits, inherited signals and a broken installation."""

import signal
import sys

import pytest

MLC = (sys.executable, "-m", "mlc")
LIST = "let () = print_int (List.length (List.init 1_000_000 succ))"
DEEP = 'let rec f n = 1 + f (n + 1) let () = try print_int (f 0) with Stack_overflow -> print_string "deep"'
FARM = 'let () = print_int (List.length (observe "all" (Eden.map_par succ [1; 2; 3])))'
PRESS = """import os, signal, sys
def press(event, details):
    if event == "import" and details[0] == {!r}:
        os.kill(os.getpid(), signal.SIGINT)
sys.addaudithook(press)
from mlc.cli import main
main()"""


@pytest.fixture
def limited(execute):
    return lambda flag, mebibytes, *command: execute(
        "sh", "-c", f'ulimit {flag} {mebibytes << 10}; exec "$@"', "sh", *command
    )


def assert_more_is_never_worse(runs):
    outcomes = [run.returncode == 0 for run in runs]
    assert outcomes == sorted(outcomes)
    assert outcomes[-1]
    for run in runs:
        assert run.returncode == 0 or (run.returncode in (1, 2) and run.stderr.count(b"\n") == 1)
        assert run.returncode == 0 or b"memory" in run.stderr


@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_an_executable_under_an_address_limit(flag, built, limited):
    assert_more_is_never_worse([limited(flag, size, built(LIST)) for size in range(32, 1200, 64)])


def test_mlc_under_an_address_limit(mlc, limited):
    assert mlc("run", "-e", LIST).stdout == b"1000000"
    assert_more_is_never_worse([limited("-v", size, *MLC, "run", "-e", LIST) for size in (40, 150, 1024, 1152, 1280)])


def test_processes_and_a_log_fit_under_an_address_limit(built, limited):
    assert limited("-v", 1024, built(FARM)).stdout == b"3"


def test_a_stack_overflows_though_faults_were_blocked(built, execute):
    assert execute("env", "--block-signal=SEGV", built(DEEP), MLC_STACK="1M").stdout == b"deep"


@pytest.mark.parametrize("name", ["SEGV", "BUS"])
def test_a_fault_that_is_sent_ends_the_program(name, built, execute):
    program = built('let () = ignore (Sys.command ("kill -" ^ Sys.argv.(1) ^ " $PPID")); print_string "alive"')
    assert (
        execute("sh", "-c", 'ulimit -c 0; exec "$@"', "sh", program, name).returncode == -signal.Signals["SIG" + name]
    )


@pytest.mark.parametrize(
    ("command", "module"), [(["repl"], "click"), (["check", "-e", "1"], "mlc.frontend"), (["repl"], "llvmlite")]
)
def test_ctrl_c_while_mlc_loads_is_quiet(command, module, execute):
    run = execute(sys.executable, "-c", PRESS.format(module), *command)
    assert (run.returncode, run.stderr) == (-signal.SIGINT, b"")


def test_a_background_job_goes_on_ignoring_ctrl_c(execute):
    command = sys.executable, "-c", PRESS.format("llvmlite"), "run", "-e", "print_int 1"
    assert execute("env", "--ignore-signal=INT", *command).stdout == b"1"


def test_run_reports_though_its_children_were_to_be_ignored(execute):
    run = execute("env", "--ignore-signal=CHLD", *MLC, "run", "-e", 'exit (observe "a" 3)')
    assert (run.returncode, run.stderr) == (3, b"-- a\n3\n")


def test_run_works_in_a_folder_that_was_removed(execute):
    script = 'mkdir gone; cd gone; rmdir ../gone; exec "$@"'
    assert execute("sh", "-c", script, "sh", *MLC, "run", "-e", 'print_int (observe "a" 3)').stdout == b"3"


def test_without_llvm_one_line_says_so(mlc, tmp_path):
    (tmp_path / "llvmlite").mkdir()
    (tmp_path / "llvmlite" / "__init__.py").write_text("raise OSError('no such library\\nand much advice')")
    line = b"mlc: error: cannot load LLVM (no such library); reinstall llvmlite, or try `mlc run --engine interp`\n"
    for command in (["build", "-e", "1"], ["run", "-e", "1"], ["repl"]):
        run = mlc(*command, PYTHONPATH=str(tmp_path))
        assert (run.returncode, run.stderr) == (1, line)
    assert mlc("run", "--engine", "interp", "-e", "print_int 1", PYTHONPATH=str(tmp_path)).stdout == b"1"
