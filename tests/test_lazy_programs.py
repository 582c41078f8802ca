"""Lazy programs and observing ones, on every engine. NAME.obs is the report, and NAME.events the events."""

import shutil
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PROGRAMS = [path for folder in ("lazy", "observed") for path in sorted((HERE / folder).rglob("*.ml"))]


def beside(program, suffix, default=b""):
    path = program.with_suffix(suffix)
    return path.read_bytes() if path.exists() else default


def events_in(log):
    """All but the header, which names the process."""
    return log.read_bytes()[16:] if log.exists() else None


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_every_engine_prints_and_logs_the_same(program, build, execute, mlc, tmp_path):
    lazy, log = program.parent.name != "strict", tmp_path / "log"
    shutil.copy(program, tmp_path)
    run = ("run", *["--lazy"] * lazy, program.name)
    engines = {
        "interpreter": lambda: mlc(*run, "--engine", "interp", MLC_OBSERVE_LOG="log"),
        "stack machine": lambda: mlc(*run, "--engine", "stack", MLC_OBSERVE_LOG="log"),
        "JIT": lambda: mlc(*run, MLC_OBSERVE_LOG="log", MLC_NURSERY="4K"),
        "optimised": lambda: execute(build(program, lazy=lazy), MLC_OBSERVE_LOG="log"),
        "tiny nursery": lambda: execute(tmp_path / "optimised", MLC_OBSERVE_LOG="log", MLC_NURSERY="64"),
        "verified": lambda: execute(
            tmp_path / "optimised", MLC_OBSERVE_LOG="log", MLC_NURSERY="4K", MLC_VERIFY_HEAP="collections"
        ),
        "O0": lambda: execute(build(program, False, lazy), MLC_OBSERVE_LOG="log", MLC_NURSERY="64"),
    }
    logs = {}
    for engine, start in engines.items():
        log.unlink(missing_ok=True)
        result = start()
        assert (engine, result.stdout.decode()) == (engine, beside(program, ".out").decode())
        assert result.returncode == int(beside(program, ".exit", b"0"))
        logs[engine] = events_in(log)
    assert logs == dict.fromkeys(engines, logs["interpreter"])
    assert log.exists() == program.with_suffix(".obs").exists()
    if log.exists():
        assert mlc("observe", "log").stdout.split() == beside(program, ".obs").split()
    if events := beside(program, ".events"):
        assert mlc("observe", "log", "--events").stdout == events
