"""A locale or a non-blocking input that the host has set changes no result."""

import os
import select
import shutil
import subprocess
import sys
import time

import pytest

IN_GERMAN = """import locale, mlc
locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
program = mlc.compile('''
    let show x = Printf.sprintf "%s %.2f %h" (string_of_float x) x x
    let read text = float_of_string_opt text
    let missing () = try ignore (open_in "absent"); "" with Sys_error why -> why''')
print(program.show(1.5), program.read("3.5"), program.read("3,5"), program.missing(), locale.str(0.5), flush=True)
from mlc.cli import main
main()
"""


def test_floats_have_a_point_in_any_locale(execute, tmp_path):
    definition = ("-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8")
    if not shutil.which("localedef") or execute("localedef", *definition).returncode:
        pytest.skip("needs the package `locales`")
    interpreted = ("run", "--engine", "interp", "-e", 'print_float (float_of_string "2.25")')
    result = execute(sys.executable, "-c", IN_GERMAN, *interpreted, LOCPATH=str(tmp_path))
    assert result.stdout == b"1.5 1.50 0x1.8p+0 3.5 None absent: No such file or directory 0,5\n2.25"


def fed_in_parts(command, parts):
    """The pipe is left empty for a while after each part has been read."""
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with subprocess.Popen(command, stdin=reading, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        for part in parts:
            os.write(writing, part)
            while process.poll() is None and select.select([reading], [], [], 0)[0]:
                time.sleep(0.01)
            time.sleep(0.1)
        os.close(writing)
        os.close(reading)
        return process.communicate()[0]


@pytest.mark.parametrize(
    ("arguments", "answer"), [(["repl"], b"val answer : int = 42\n"), (["check", "-"], b"val answer : int\n")]
)
def test_mlc_waits_for_non_blocking_input(arguments, answer):
    assert fed_in_parts([sys.executable, "-m", "mlc", *arguments], [b"let ans", b"wer = 6 * 7;;\n"]) == answer


def test_a_program_that_tries_again_loses_no_part_of_a_line(build):
    program = "let rec line () = try read_line () with Sys_blocked_io -> line () let () = print_string (line ())"
    assert fed_in_parts([build(program)], [b"one ", b"line\n"]) == b"one line"
