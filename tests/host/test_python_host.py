"""A Python program keeps its signals, its forks and its settings. Each scenario is a function of hosts.py."""

import sys
from pathlib import Path

import pytest

HOSTS = Path(__file__).with_name("hosts.py")


@pytest.mark.parametrize("scenario", ["signals", "fork_during_a_call", "threads"])
def test_a_host_is_unharmed(scenario, execute):
    run = execute(sys.executable, HOSTS, scenario, MLC_STACK="8M")
    assert (run.returncode, run.stdout, run.stderr) == (0, b"done\n", b"")


def test_a_forked_child_leaves_the_log_to_its_parent(execute, mlc):
    run = execute(sys.executable, HOSTS, "fork_while_observing", MLC_OBSERVE_LOG="log")
    assert (run.returncode, run.stderr) == (0, b"")
    shown = mlc("observe", "log")
    assert (shown.stdout.decode().split(), shown.stderr) == (["--", "n", *map(str, range(2000))], b"")


def test_a_host_outlives_a_log_that_is_emptied(execute):
    run = execute(sys.executable, HOSTS, "emptied_log", MLC_OBSERVE_LOG="log")
    assert (run.returncode, run.stdout, run.stderr.count(b"cut it short")) == (0, b"done\n", 1)
