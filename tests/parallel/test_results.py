"""Each NAME.out is the sequential result: what the interpreter prints, which has neither threads nor processes."""

import random
import shutil
import sys
from pathlib import Path

import pytest

from fuzz.races import PROGRAMS, fault_of, settings_for
from mlc.base.files import write_executable
from mlc.base.stages import StageRunner, with_deep_stack
from mlc.compiler.pipeline import build_executable
from mlc.frontend.base.source import Source
from mlc.frontend.inference.context import Options

TESTS = Path(__file__).parent.parent
MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent)
each_program = pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)


def is_lazy(program):
    return program.parent.name == "lazy"


def expected(program):
    return program.with_suffix(".out").read_bytes()


@each_program
@pytest.mark.parametrize("optimising", [True, False], ids=["optimised", "O0"])
def test_any_threads_and_nursery_give_the_sequential_result(program, optimising, build):
    executable, chance = build(program, optimising, is_lazy(program)), random.Random(program.stem)
    for settings in [{}, *(settings_for(chance) for _ in range(6 if optimising else 1))]:
        assert fault_of(executable, expected(program), settings) is None, settings


@each_program
@pytest.mark.parametrize("engine", ["jit", "interp"])
def test_under_mlc_run(program, engine, mlc):
    run = mlc("run", *["--lazy"] * is_lazy(program), "--engine", engine, program, MLC_THREADS="3", MLC_NURSERY="4K")
    assert (run.returncode, run.stdout) == (0, expected(program))


def test_the_repl_gives_the_same_results(mlc):
    phrases = b"let x = lazy (6 * 7);;\npar x (Lazy.force x);;\nEden.map_farm succ (Eden.map_par pred [1; 2]);;\n"
    assert mlc("repl", stdin=phrases).stdout.splitlines()[1:] == [b"- : int = 42", b"- : int list = [1; 2]"]


@pytest.mark.parametrize("name", ["programs/handlers_and_roots", "programs/string_functions", "lazy/effects"])
def test_a_sequential_test_beside_a_spark_that_keeps_collecting(name, execute, tmp_path):
    program = TESTS / f"{name}.ml"
    churn = b"let rec churn items = seq items (churn [List.length items]) let () = par (lazy (churn [])) ()"
    sources = [Source("churn.ml", churn), Source(program.name, program.read_bytes())]
    content = with_deep_stack(
        lambda: build_executable(sources, True, StageRunner(check=True), Options(is_lazy(program)))
    )
    write_executable(str(tmp_path / "both"), content)
    assert execute("./both", MLC_THREADS="2", MLC_NURSERY="16K").stdout == expected(program)


@pytest.mark.parametrize("name", ["strict/processes", "lazy/streams", "lazy/deadlocks"])
def test_mpi_ranks_give_the_same_result(name, build, execute):
    program = TESTS / "parallel" / f"{name}.ml"
    run = execute(MPIEXEC, "-n", "3", build(program, lazy=is_lazy(program)))
    assert (run.returncode, run.stdout, run.stderr) == (0, expected(program), b"")


def test_a_farm_is_spread_over_the_ranks(build, execute):
    executable = build("""let work n = (n * n, Option.value (Sys.getenv_opt "PMI_RANK") ~default:"none")
        let squares, ranks = List.split (Eden.map_farm work (List.init 9 succ))
        let () = List.iter (Printf.printf "%d ") squares; prerr_string (String.concat "" ranks); exit 5""")
    spread, local = execute(MPIEXEC, "-n", "3", executable), execute(executable)
    assert spread.stdout == local.stdout == b"1 4 9 16 25 36 49 64 81 "
    assert (spread.stderr, spread.returncode, local.returncode) == (b"120120120", 5, 5)


def test_a_missing_mpi_library_is_named(build, execute):
    executable = build("let _ = Eden.map_par succ [1]")
    run = execute(MPIEXEC, "-n", "2", executable, MLC_MPI_LIBRARY="./absent.so")
    assert run.returncode != 0 and b"cannot load MPICH's library" in run.stderr
