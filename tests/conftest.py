import os
import signal
import subprocess
import sys

import pytest

from mlc.base.files import write_executable
from mlc.base.signals import ENDINGS
from mlc.base.stages import Emitted, StageRunner, with_deep_stack
from mlc.compiler.pipeline import build_executable
from mlc.compiler.to_core import compile_to_core
from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.message_printer import render
from mlc.frontend.base.source import Source
from mlc.frontend.inference.context import Options

HANG_SECONDS = 200


def pytest_addoption(parser):
    parser.addoption("--refresh", action="store_true", help="rewrite the stages and messages that the tests expect")


def pytest_configure():
    """The programs that tests start inherit ignored and blocked signals, as from `nohup` or a shell's `&`."""
    signal.pthread_sigmask(signal.SIG_UNBLOCK, ENDINGS)
    for number in ENDINGS:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)  # a handler is not inherited


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not os.environ.get("CI"):
        pytest.skip("slow; set CI=1 to run it")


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
        content = with_deep_stack(lambda: build_executable([as_source(program)], optimising, run, Options(lazy)))
        write_executable(str(path), content)
        return path

    return compile_


@pytest.fixture
def emit():
    def stage_of(program, stage, lazy=False):
        run = StageRunner(stage, check=True)
        with pytest.raises(Emitted) as emitted:
            with_deep_stack(lambda: build_executable([as_source(program)], True, run, Options(lazy)))
        return emitted.value.args[0]

    return stage_of


@pytest.fixture
def warnings():
    """The text of a program's warnings."""

    def check(program, lazy=False):
        found = []
        with_deep_stack(lambda: compile_to_core([as_source(program)], StageRunner(warn=found.extend), Options(lazy)))
        return "\n".join(map(render, found))

    return check


@pytest.fixture
def errors(warnings):
    """The text of the errors that refuse a program."""

    def check(program, lazy=False):
        with pytest.raises(CompileError) as refused:
            warnings(program, lazy)
        return "\n".join(map(render, refused.value.errors))

    return check
