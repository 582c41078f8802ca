import json
import shutil
import sys
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parent.parent.parent / "benchmarks"
PROGRAMS = [path for folder in ("programs", "lazy", "advanced") for path in sorted((BENCHMARKS / folder).glob("*.ml"))]


@pytest.fixture
def harness(execute, tmp_path):
    shutil.copytree(BENCHMARKS, tmp_path / "benchmarks")
    return lambda *chosen: execute(
        sys.executable, "-m", "benchmarks", *chosen, "--small", "--runs", "1", "--out", "out"
    )


def test_it_reports_every_engine(harness, tmp_path):
    assert b"| fib " in harness("fib").stdout
    figures = json.loads((tmp_path / "out/results.json").read_text())["programs"]["fib"]
    assert {"mlc build", "mlc run", "interpreter"} <= figures.keys()
    assert figures["mlc build"].keys() == {"cpu_seconds", "peak_mib", "compile_seconds"}


def test_it_measures_lazy_programs_against_ghc_where_that_is_installed(harness, tmp_path):
    assert b"| hamming " in harness("hamming").stdout
    ratios = json.loads((tmp_path / "out/results.json").read_text())["against_ghc"]
    assert list(ratios) == ["hamming"] * bool(shutil.which("ghc"))


def test_it_counts_the_events_that_it_times(harness, tmp_path):
    assert b"| writing a lazy list " in harness("--only", "observe").stdout
    rates = json.loads((tmp_path / "out/results.json").read_text())["observation"]
    assert (rates[0]["events"], rates[-1]["events"]) == (10003, 10003)


def test_it_builds_and_runs_the_large_inputs(harness, tmp_path):
    assert b"| 100 elements of a list " in harness("--only", "size").stdout
    growths = json.loads((tmp_path / "out/results.json").read_text())["size"]
    assert [each["size"] for each in growths] == [20, 100, 20, 20]


def test_it_measures_growth_and_building(harness):
    tables = harness("--only", "scaling", "--only", "build").stdout
    assert b"| 20,000 live nodes " in tables and b"| 20,000 nested calls " in tables
    assert (b"| one line with printf " in tables) == bool(shutil.which("ocamlopt"))


def test_it_runs_parallel_programs_on_one_core_and_on_two(harness, tmp_path):
    assert b"| totient_farm " in harness("--only", "parallel").stdout
    rows = json.loads((tmp_path / "out/results.json").read_text())["parallel"]
    assert len(rows) == 4 + 3 * bool(shutil.which("ghc"))


def test_a_wrong_output_stops_it(harness, tmp_path):
    (tmp_path / "benchmarks/programs/fib.small.out").write_text("0\n")
    result = harness("fib")
    assert result.returncode == 1
    assert b"fib under mlc build printed" in result.stderr


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_programs_are_right_at_their_small_size(program, build, execute):
    arguments = program.with_suffix(".small.args").read_text().split()
    executable = build(program, lazy=program.parent.name == "lazy")
    assert execute(executable, *arguments).stdout == program.with_suffix(".small.out").read_bytes()
