"""Promotion races with the program, so these programs run until they are told, on standard input, that it is done."""

import os
import subprocess
import sys

import pytest

# `finished ()` is false until the test has created the file.
PRELUDE = """let finished () = match open_in "finished" with c -> close_in c; true | exception Sys_error _ -> false
let check ok = if not ok then (print_string "wrong"; exit 1)
"""

CASES = {
    "a recursive function": (
        "Test.fib",
        """let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
        let () = while not (finished ()) do check (fib 24 = 46368) done; check (fib 25 = 75025)""",
    ),
    "a top-level loop with floats, roots and a handler": (
        "main/loop",
        """let () =
          let turns = ref 0 and total = ref 0. and kept = ref [] and name = string_of_int (Array.length Sys.argv) in
          (try while true do
             for i = 1 to 20_000 do
               incr turns; total := !total +. 0.5; kept := i :: (if i land 7 = 0 then [] else !kept)
             done;
             if finished () then raise Exit
           done with Exit -> check (!total *. 2. = float !turns && !kept = [20_000] && name = "1"))""",
    ),
    "closures and constants made before the promotion": (
        "Test.apply",
        """let marker = [1; 2]
        let table = Array.init 9 (fun k -> fun x -> if x == marker then k else -1)
        let rec apply n = if n = 0 then 0 else table.(n mod 9) marker + apply (n - 1)
        let () = while not (finished ()) do check (apply 9000 = 36000) done; check (apply 9 = 36)""",
    ),
    "a function that is only ever called through its closures": (
        "spin",
        """let make k = let rec spin n = if n < 2 then k else spin (n - 1) + spin (n - 2) in spin
        let table = Array.init 3 (fun k -> Sys.opaque_identity (make k))
        let first = table.(1)
        let () = while not (finished ()) do Array.iteri (fun k f -> check (f 20 = 10946 * k)) table done
        let () = check (first == table.(1) && first 5 = 8)""",
    ),
    "mutual tail calls with arguments in memory": (
        "Test.p",
        """let rec ping n a b c d e f g h i j = if n = 0 then a + j else pong (n - 1) b c d e f g h i j a
        and pong n a b c d e f g h i j = ping n a b c d e f g h i j
        let () = while not (finished ()) do check (ping 100_001 1 2 3 4 5 6 7 8 9 10 = 3) done""",
    ),
}


@pytest.mark.parametrize(("promoted", "program"), CASES.values(), ids=CASES)
def test_promotion_keeps_the_result(promoted, program, tmp_path):
    (tmp_path / "test.ml").write_text(f'{PRELUDE}{program}\nlet () = print_string "right"')
    command = ["timeout", "100", sys.executable, "-m", "mlc", "run", "--jit-log", "test.ml"]
    settings = os.environ | {"MLC_NURSERY": "4K", "MLC_STACK": "4M"}
    with subprocess.Popen(
        command, cwd=tmp_path, env=settings, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        assert any("promoted" in line and promoted in line for line in run.stderr)
        with pytest.raises(subprocess.TimeoutExpired):  # it runs on for a while in the new code
            run.wait(0.2)
        (tmp_path / "finished").touch()
        assert run.communicate()[0] == "right"


def test_arguments_input_and_status_are_an_executables(mlc):
    program = 'print_string (Sys.argv.(1) ^ read_line ()); prerr_string "e"; exit 5'
    result = mlc("run", "-e", program, "--", "--flag", stdin=b"line\n")
    assert (result.stdout, result.stderr, result.returncode) == (b"--flagline", b"e", 5)


def test_stack_overflow_is_an_exception(mlc):
    result = mlc("run", "-e", "let rec f n = 1 + f n;; f 0", MLC_STACK="1M")
    assert (result.stderr, result.returncode) == (b"Fatal error: exception Stack_overflow\n", 2)


@pytest.mark.parametrize("line", ["mlc", "-S mlc run"])
def test_a_script_gets_its_arguments(line, execute, tmp_path):
    script = tmp_path / "script"
    script.write_text(f"#!/usr/bin/env {line}\nlet () = print_string (Sys.argv.(1) ^ Sys.argv.(2))")
    script.chmod(0o755)
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    assert execute(script, "-e", "b", PATH=path).stdout == b"-eb"
