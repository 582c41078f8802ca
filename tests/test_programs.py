"""Whole programs, on every engine. Each NAME.out is what ocamlopt 4.13.1's executable prints."""

import shutil
from pathlib import Path

import pytest

PROGRAMS = sorted(Path(__file__).with_name("programs").glob("*.ml"))
TOO_LONG_TO_INTERPRET = {"tail_calls", "gc_live_values", "gc_old_to_young", "exception_handling", "stack_machine"}
TOO_LONG_TO_INTERPRET |= {"tail_many_args", "deep_recursion"}
SLOW_TO_INTERPRET = {"marshalling", "sequences", "maps_and_sets"}
QUICK_TO_INTERPRET = [program for program in PROGRAMS if program.stem not in TOO_LONG_TO_INTERPRET]


def each(programs):
    return pytest.mark.parametrize("program", programs, ids=lambda path: path.stem)


def beside(program, suffix, default=b""):
    path = program.with_suffix(suffix)
    return path.read_bytes() if path.exists() else default


def assert_as_ocamlopt(result, program):
    assert result.stdout.decode("latin-1") == beside(program, ".out").decode("latin-1")
    assert result.returncode == int(beside(program, ".exit", b"0"))


@each(PROGRAMS)
@pytest.mark.parametrize("optimising", [True, False], ids=["optimised", "O0"])
def test_executable(program, optimising, build, execute):
    executable = build(program, optimising)
    for settings in ({}, {"MLC_NURSERY": "64"}, {"MLC_NURSERY": "4K", "MLC_VERIFY_HEAP": "collections"}):
        assert_as_ocamlopt(execute(executable, stdin=beside(program, ".in"), **settings), program)


@each(PROGRAMS)
def test_jit(program, mlc, tmp_path):
    shutil.copy(program, tmp_path)
    assert_as_ocamlopt(mlc("run", program.name, stdin=beside(program, ".in"), MLC_NURSERY="4K"), program)


@each([pytest.param(p, marks=pytest.mark.slow) if p.stem in SLOW_TO_INTERPRET else p for p in QUICK_TO_INTERPRET])
def test_interpreter(program, mlc, tmp_path):
    shutil.copy(program, tmp_path)
    assert_as_ocamlopt(mlc("run", "--engine", "interp", program.name, stdin=beside(program, ".in")), program)


@each(QUICK_TO_INTERPRET[::8])
def test_stack_machine(program, mlc, tmp_path):
    shutil.copy(program, tmp_path)
    assert_as_ocamlopt(mlc("run", "--engine", "stack", program.name, stdin=beside(program, ".in")), program)


@pytest.mark.skipif(not shutil.which("ocamlopt"), reason="needs ocamlopt")
@each(PROGRAMS)
def test_expected_output_is_ocamlopts(program, execute, tmp_path):
    if not execute("ocamlopt", "-version").stdout.startswith(b"4.13"):
        pytest.skip("needs OCaml 4.13")
    shutil.copy(program, tmp_path)
    assert execute("ocamlopt", "-w", "-a", "unix.cmxa", "str.cmxa", program.name, "-o", "peer").returncode == 0
    assert_as_ocamlopt(execute(tmp_path / "peer", stdin=beside(program, ".in")), program)
