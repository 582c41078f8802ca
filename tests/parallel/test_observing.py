"""The logs of threads and processes, their merging, and `--speculation`."""

import json
import random
import shutil
import struct
from pathlib import Path

import pytest

from mlc.base.files import UserError
from mlc.observe.events import events_of
from mlc.observe.merge import open_logs
from mlc.observe.observations import Observations, by_label
from mlc.observe.report import Text
from mlc.observe.unused_work import flows_in
from mlc.observe.unused_work_report import as_page, as_text

EXAMPLES = Path(__file__).parent.parent.parent / "examples"

# Written by the first release with parallel logs. They must never be changed: every later version has to read them.
STORED = Path(__file__).with_name("version_2.obslog")
STORED_CHILD = STORED.with_name("version_2.process-1.obslog")
REPORT = b"""-- <child>_1
{ \\ (_ :: 2 :: 3 :: []) -> (7 :: 8 :: [], 2) }
-- fun
{ \\ 0 -> 5
, \\ 2 -> 7
, \\ 3 -> 8
}
-- parent_0
{ \\ (1 :: 2 :: 3 :: []) -> (7 :: _, 2) }
"""


@pytest.fixture
def stored(tmp_path):
    for path in (STORED, STORED_CHILD):
        shutil.copy(path, tmp_path)
    return tmp_path / STORED.name, tmp_path / STORED_CHILD.name


def flows(mlc, log):
    found = json.loads(mlc("observe", "--speculation", "--json", log).stdout)["flows"]
    return {(each["process"], each["channel"]): (each["produced"]["count"], each["used"]["count"]) for each in found}


def test_stored_logs_of_version_2_open_whole_however_they_are_named(mlc):
    for paths in ([STORED], [STORED_CHILD, STORED], [STORED, STORED_CHILD]):
        shown = mlc("observe", *paths)
        assert (shown.returncode, shown.stdout, shown.stderr) == (0, REPORT, b"")


def test_events_are_merged_by_time(mlc):
    events = json.loads(mlc("observe", STORED, "--events", "--json").stdout)["events"]
    assert [each["time"] for each in events] == sorted(each["time"] for each in events)
    assert {each["process"] for each in events} == {0, 1}


def test_a_child_whose_clock_is_behind_still_follows_its_parent(stored, mlc):
    content, offset = bytearray(stored[1].read_bytes()), 16
    while content[offset : offset + 1] > b"\0":
        is_timed, size = content[offset] > 128, struct.unpack_from("<I", content, offset + 4)[0]
        if is_timed:
            struct.pack_into("<q", content, offset + 16, offset)
        offset += 16 + 8 * is_timed + (size + 7 & -8)
    stored[1].write_bytes(content)
    shown = mlc("observe", stored[0])
    assert (sorted(shown.stdout.replace(b"{", b",").splitlines()), shown.stderr) == (
        sorted(REPORT.replace(b"{", b",").splitlines()),
        b"",
    )


def test_a_childs_log_alone_says_what_it_lacks(mlc):
    shown = mlc("observe", STORED_CHILD)
    assert shown.stdout == REPORT[: REPORT.index(b"-- fun")]
    assert b"lacks the log of another process, so 10 events are left out" in shown.stderr


def test_speculation_is_tabulated_and_plotted(mlc, tmp_path):
    text = mlc("observe", "--speculation", STORED).stdout.decode()
    assert [line.split()[:6] for line in text.splitlines()[1:3]] == [
        ["1", "<child>_1", "input", "3", "2", "1"],
        ["1", "<child>_1", "output", "3", "2", "1"],
    ]
    assert text.count("└") == 2 and "█" in text
    assert mlc("observe", "--speculation", STORED, "--html", "page.html").returncode == 0
    page = (tmp_path / "page.html").read_text()
    assert page.count("<svg") == 2 and "&lt;child&gt;_1" in page and "<child>" not in page


def test_speculation_refuses_what_it_cannot_show(stored, mlc):
    sequential = Path(__file__).parent.parent / "driver" / "observe" / "version_1.obslog"
    assert b"has no process that" in mlc("observe", "--speculation", sequential).stderr
    assert b"is for one run" in mlc("observe", "--speculation", STORED, sequential).stderr
    assert b"will not overwrite" in mlc("observe", "--speculation", stored[0], "--html", stored[1]).stderr
    assert mlc("observe", "--speculation", "--events", STORED).returncode == 2


def test_damaged_logs_never_crash_the_reader(stored):
    chance, warned = random.Random(9), 0
    for _ in range(500):
        for path, original in zip(stored, (STORED, STORED_CHILD), strict=True):
            content = bytearray(original.read_bytes())
            for _ in range(chance.randint(0, 3)):
                content[chance.randrange(len(content))] = chance.choice([0, 1, 2, 11, 12, 133, chance.randrange(256)])
            path.write_bytes(content[: chance.choice([len(content), chance.randrange(len(content))])])
        try:
            [log], [again], [listed] = (open_logs([str(stored[0])]) for _ in range(3))
        except UserError:
            continue
        (observations := Observations()).add(log.records())
        assert all(line.endswith("\n") for line in Text(None).report(by_label(observations.entries)))
        assert sum(1 for _ in events_of(listed.records(), [])) == log.events
        if found := flows_in(again):
            assert as_text(found) and as_page(found)
        warned += bool(log.warning)
    assert warned > 100


@pytest.mark.slow
def test_the_prime_stream_uses_exactly_four_primes(mlc, tmp_path):
    run = mlc("run", "--lazy", EXAMPLES / "prime_stream.ml")
    assert run.stdout == b"331 337 347 349\n"
    assert run.stderr.startswith(b"-- childProcess_1\n{ \\ 327 -> 331 :: 337 :: 347 :: 349 :: ")
    assert b"-- parentProcess_0\n{ \\ 327 -> 331 :: 337 :: 347 :: 349 :: _ }\n" in run.stderr
    counts = flows(mlc, "prime_stream.obslog")
    assert counts[1, "input"] == (1, 1) and counts[1, "output"][0] >= counts[1, "output"][1] == 4


@pytest.mark.slow
def test_conservative_linsolv_wastes_nothing(build, execute, mlc):
    executable, wasted = build(EXAMPLES / "linsolv.ml", lazy=True), {}
    for version in ("speculative", "conservative"):
        assert execute(executable, version, MLC_OBSERVE_LOG="log").stdout == (EXAMPLES / "linsolv.out").read_bytes()
        counts = flows(mlc, "log")
        wasted[version] = sum(produced - used for produced, used in counts.values())
        assert len(counts) == 8
    assert wasted["speculative"] > wasted["conservative"] == 0


def test_a_run_removes_the_last_runs_logs_and_nothing_else(build, execute, tmp_path):
    executable = build('let _ = Eden.map_par (observe "n") (List.init (Array.length Sys.argv) succ)')
    execute(executable, "a", "b", MLC_OBSERVE_LOG="x.obslog")
    assert len(list(tmp_path.glob("x.process-*.obslog"))) == 3
    (tmp_path / "x.process-9.obslog").write_text("mine")
    execute(executable, MLC_OBSERVE_LOG="x.obslog")
    assert sorted(each.name for each in tmp_path.glob("x.*")) == [
        "x.obslog",
        "x.process-1.obslog",
        "x.process-9.obslog",
    ]


@pytest.mark.parametrize("lazy", [False, True])
def test_threads_share_one_whole_log(lazy, build, execute, mlc):
    program = """let work = observe "a" (observe "b" (fun n -> List.init 3 (fun i -> n + i)))
        let () = print_int (List.fold_left ( + ) 0 (List.concat (Strategies.par_map work (List.init 2000 Fun.id))))"""
    assert execute(build(program, lazy=lazy), MLC_THREADS="4", MLC_OBSERVE_LOG="log").stdout == b"6003000"
    shown = mlc("observe", "log")
    calls = sorted(line[2:] for line in shown.stdout.decode().splitlines() if "->" in line)
    assert (calls, shown.stderr) == (
        sorted(2 * [f"\\ {n} -> {n} :: {n + 1} :: {n + 2} :: []" for n in range(2000)]),
        b"",
    )
