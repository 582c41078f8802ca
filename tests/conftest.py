import os
import subprocess
import sys

import pytest

from mlc.files import write_executable
from mlc.frontend.context import Dialect
from mlc.frontend.source import Source
from mlc.pipeline import build_executable
from mlc.stages import Emitted, StageRunner, with_deep_stack

HANG_SECONDS = 200


def pytest_addoption(parser):
    parser.addoption("--refresh", action="store_true", help="rewrite the stages that tests/cases expects")


def as_source(program):
    if isinstance(program, str):
        return Source("test.ml", program.encode())
    return Source(program.name, program.read_bytes())


@pytest.fixture
def execute(tmp_path):
    """Runs a command in the test's own folder. Keywords in capitals are environment variables."""

    def run(*command, stdin=b"", **settings):
        return subprocess.run(
            command, input=stdin, capture_output=True, cwd=tmp_path, env=os.environ | settings, timeout=HANG_SECONDS
        )

    return run


@pytest.fixture
def mlc(execute):
    return lambda *arguments, **options: execute(sys.executable, "-m", "mlc", *arguments, **options)


@pytest.fixture
def build(tmp_path):
    """Compiles text or a file, with every IR checked after every pass, and gives the executable."""

    def compile_(program, optimising=True, lazy=False):
        path, run = tmp_path / ("optimised" if optimising else "plain"), StageRunner(check=True)
        content = with_deep_stack(lambda: build_executable([as_source(program)], optimising, run, Dialect(lazy)))
        write_executable(str(path), content)
        return path

    return compile_


@pytest.fixture
def emit():
    def stage_of(program, stage, lazy=False):
        run = StageRunner(stage, check=True)
        with pytest.raises(Emitted) as emitted:
            with_deep_stack(lambda: build_executable([as_source(program)], True, run, Dialect(lazy)))
        return emitted.value.args[0]

    return stage_of
