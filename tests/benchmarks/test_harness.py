import json
import shutil
import sys
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parent.parent.parent / "benchmarks"


@pytest.fixture
def harness(execute, tmp_path):
    shutil.copytree(BENCHMARKS, tmp_path / "benchmarks")
    return lambda: execute(sys.executable, "-m", "benchmarks", "fib", "--small", "--runs", "1", "--out", "out")


def test_it_reports_every_engine(harness, tmp_path):
    assert b"| fib " in harness().stdout
    figures = json.loads((tmp_path / "out/results.json").read_text())["programs"]["fib"]
    assert {"mlc build", "mlc run", "interpreter"} <= figures.keys()
    assert figures["mlc build"].keys() == {"cpu_seconds", "peak_mib", "compile_seconds"}


def test_a_wrong_output_stops_it(harness, tmp_path):
    (tmp_path / "benchmarks/programs/fib.small.out").write_text("0\n")
    result = harness()
    assert result.returncode == 1
    assert b"fib under mlc build printed" in result.stderr


@pytest.mark.parametrize("program", sorted(BENCHMARKS.glob("programs/*.ml")), ids=lambda path: path.stem)
def test_programs_are_right_at_their_small_size(program, build, execute):
    arguments = program.with_suffix(".small.args").read_text().split()
    assert execute(build(program), *arguments).stdout == program.with_suffix(".small.out").read_bytes()
