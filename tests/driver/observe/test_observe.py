"""`mlc observe`, and `--observe`."""

import json
import random
import struct
from pathlib import Path

import pytest

from mlc.base.files import UserError
from mlc.observe.events import event_text, events_of
from mlc.observe.observations import Observations, by_label
from mlc.observe.reader import Log
from mlc.observe.report import Json, Text
from mlc.runtime.observe import log_format

# Written by the first release with logs. It must never be changed: every later version has to read it.
STORED = Path(__file__).with_name("version_1.obslog")
REPORT = b"""-- add
{ \\ 1 2 -> 3
, \\ (-4) -> { }
}
-- data
({x = 1.5; y = _}, [|'a'; 'b'|], "two\\nlines", 7L)
-- list
1 :: _ :: 3 :: _
-- outer
{ \\ 1 2 -> 3 }
"""


def test_a_stored_log_of_version_1_opens_whole(mlc):
    shown = mlc("observe", STORED)
    assert (shown.returncode, shown.stdout, shown.stderr) == (0, REPORT, b"")


def test_labels_can_be_picked(mlc):
    shown = mlc("observe", STORED, "--label", "list", "--label", "nope")
    assert shown.stdout == b"-- list\n1 :: _ :: 3 :: _\n"
    assert shown.stderr == b"mlc: warning: nothing was observed under `nope`\n"
    events = mlc("observe", STORED, "--label", "list", "--events").stdout.splitlines()
    assert events[:3] == [b"0: 0 0 Observe list", b"1: 0 0 Enter", b"2: 0 0 Cons 2 ::"]
    assert len(events) == 11


def test_long_values_can_be_cut(build, execute, mlc):
    program = """let _ = observe "a" (List.init 50 succ) and _ = observe "b" (Array.make 50 0)
        and _ = observe "c" (String.make 50 '\\n')
        and _ = List.map (observe "d" (List.init 9)) [succ; pred; abs; abs]"""
    execute(build(program), MLC_OBSERVE_LOG="log")
    assert mlc("observe", "log", "--cut", "3", "--label", "a", "--label", "b", "--label", "c").stdout.splitlines() == [
        *(b"-- a", b"1 :: 2 :: 3 :: ..."),
        *(b"-- b", b"[|0; 0; ...|]"),
        *(b"-- c", b'"' + b"\\n" * 15 + b'"...'),
    ]
    calls = mlc("observe", "log", "--cut", "2", "--label", "d").stdout.splitlines()
    assert (len(calls), calls[-2:]) == (5, [b", ...", b"}"])


def test_json(mlc):
    report = json.loads(mlc("observe", STORED, "--json").stdout)
    assert [each["label"] for each in report["labels"]] == ["add", "data", "list", "outer"]
    one, three = ({"kind": "int", "text": text} for text in "13")
    unseen = {"kind": "unevaluated"}
    assert report["labels"][2]["entries"] == [
        {"text": "1 :: _ :: 3 :: _", "value": {"kind": "list", "items": [one, unseen, three], "rest": unseen}}
    ]
    record = report["labels"][1]["entries"][0]["value"]["fields"][0]
    assert record == {"kind": "record", "labels": ["x", "y"], "fields": [{"kind": "float", "text": "1.5"}, unseen]}
    events = json.loads(mlc("observe", STORED, "--json", "--events").stdout)["events"]
    assert events[1] == {
        "log": str(STORED),
        "line": 1,
        "event": "Enter",
        "places": [[0, 0]],
        "process": 0,
        "time": None,
    }


def test_an_event_may_have_a_process_and_a_time(mlc, tmp_path):
    observe = struct.pack("<BBHIIIqI4s", 128 + 1, 0, 5, 5, 0, 0, 1234, 0, b"a")
    (tmp_path / "log").write_bytes(STORED.read_bytes()[:16] + observe + struct.pack("<B15x", 7))
    [event] = json.loads(mlc("observe", "log", "--json", "--events").stdout)["events"]
    assert (event["label"], event["process"], event["time"]) == ("a", 5, 1234)


def listed(path):
    log = Log(str(path))
    return [event_text(event) for event in events_of(log.records(), [])], log.warning


def test_a_truncated_log_shows_all_its_whole_events_with_a_warning(tmp_path):
    whole, content, counts = listed(STORED)[0], STORED.read_bytes(), set()
    for length in range(1, len(content)):
        (tmp_path / "log").write_bytes(content[:length])
        events, warning = listed(tmp_path / "log")
        assert events[:-1] == whole[: len(events)][:-1]  # the last may lack an observer
        assert f"is cut short after {len(events)} event" in warning
        counts.add(len(events))
    assert counts == set(range(len(whole) + 1))


def test_a_call_that_is_its_own_parent_is_damage(mlc, tmp_path):
    content, log = bytearray(STORED.read_bytes()), Log(str(STORED))
    offset, lines = log_format.HEADER_BYTES, 0
    for kind, *_ in log.records():
        if kind == log_format.ALSO:
            break
        size = struct.unpack_from("<I", content, offset + 4)[0] + 8 * (content[offset] >= log_format.TIMED)
        offset, lines = offset + log_format.RECORD_BYTES + (size + 7 & -8), lines + (kind <= log_format.FUN)
    struct.pack_into("<II", content, offset + 8, lines - 1, 1)
    (tmp_path / "log").write_bytes(content)
    assert mlc("observe", "log").stderr == b"mlc: warning: log is damaged after %d events\n" % lines


@pytest.mark.slow
def test_a_damaged_log_never_crashes_the_reader(tmp_path):
    chance, damaged = random.Random(5), 0
    for _ in range(400):
        content = bytearray(STORED.read_bytes())
        for _ in range(chance.randint(1, 3)):
            content[chance.randrange(len(content))] = chance.choice([0, 1, 2, 3, 4, 5, 6, chance.randrange(256)])
        (tmp_path / "log").write_bytes(content)
        try:
            log, observations = Log(str(tmp_path / "log")), Observations()
        except UserError:
            continue
        observations.add(log.records())
        labels, cut = by_label(observations.entries), chance.choice([None, 1, 3])
        assert "".join(Text(cut).report(labels)).count("\n") >= len(labels)
        assert len(json.loads(f"[{''.join(Json(cut).report(labels))}]")) == len(labels)
        damaged += "is damaged" in (listed(tmp_path / "log")[1] or "")
    assert damaged > 100


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"let x = 1\n" * 9, b"log is not an observation log"),
        (b"", b"log is empty, and so is not an observation log"),
        (b"mlc-obs\n" + struct.pack("<II", 3, 0), b"log is a log of version 3, and this mlc reads up to version 2"),
        (None, b"cannot read log: No such file or directory"),
    ],
)
def test_another_file_is_refused_by_name(content, message, mlc, tmp_path):
    if content is not None:
        (tmp_path / "log").write_bytes(content)
    refused = mlc("observe", "log")
    assert (refused.returncode, refused.stdout, refused.stderr) == (1, b"", b"mlc: error: " + message + b"\n")


def test_the_page_does_not_replace_its_log(mlc, tmp_path):
    (tmp_path / "log").write_bytes(STORED.read_bytes())
    assert b"will not overwrite the log" in mlc("observe", "log", "--html", "./log").stderr
    assert (tmp_path / "log").read_bytes() == STORED.read_bytes()


def test_labels_are_in_byte_order_and_cannot_steer_a_terminal(mlc):
    report = mlc("run", "-e", r"""let () = List.iter (fun label -> observe label ()) ["é"; "b\027[2J\n"; "B"; ""]""")
    assert report.stderr.decode() == "-- \n()\n-- B\n()\n-- b\\027[2J\\010\n()\n-- é\n()\n"


NAMED = """let rec length = function [] -> 0 | _ :: rest -> 1 + length rest
module Maths = struct let rec power base n = if n = 0 then 1 else base * power base (n - 1) end
let twice n = let double k = 2 * k in double (double n)
let items = [true]
let () = print_int (length items + length ['a'] + Maths.power 3 1 + twice 1)"""


@pytest.mark.parametrize("engine", ["jit", "interp"])
def test_a_named_function_is_observed_with_its_recursive_calls(engine, mlc):
    names = [word for name in ("length", "Maths.power", "double", "items") for word in ("--observe", name)]
    result = mlc("run", "--lazy", "--engine", engine, *names, "-e", NAMED)
    assert result.stdout == b"9"
    assert result.stderr.decode().splitlines() == [
        *("-- Maths.power", "{ \\ 3 1 -> 3", ", \\ _ 0 -> 1", "}"),
        *("-- double", "{ \\ 2 -> 4", ", \\ 1 -> 2", "}"),
        *("-- items", "_ :: []"),
        *("-- length", "{ \\ (_ :: []) -> 1", ", \\ [] -> 0", ", \\ (_ :: []) -> 1", ", \\ [] -> 0", "}"),
    ]


def test_a_polymorphic_function_is_observed_at_each_type_in_a_strict_build(mlc, execute):
    assert mlc("build", "--observe", "length", "-e", NAMED, "-o", "named").returncode == 0
    assert execute("./named").stdout == b"9"
    report = b"-- length { \\ ('a' :: []) -> 1 , \\ [] -> 0 , \\ (true :: []) -> 1 , \\ [] -> 0 }"
    assert mlc("observe", "named.obslog").stdout.split() == report.split()


def test_a_name_that_is_not_defined_is_refused(mlc):
    refused = mlc("run", "--observe", "lenght", "-e", NAMED)
    assert (refused.returncode, refused.stdout) == (1, b"")
    assert b"cannot observe `lenght`" in refused.stderr
    assert b"did you mean `length`?" in refused.stderr


def test_a_polymorphic_observer_works_across_files(mlc, tmp_path):
    (tmp_path / "spy.ml").write_text('let on v = observe "spy" v')
    (tmp_path / "spy.mli").write_text("val on : 'a -> 'a")
    (tmp_path / "main.ml").write_text("type t = A | B let again v = Spy.on [v] let _ = again B")
    assert mlc("run", "main.ml").stderr == b"-- spy\nB :: []\n"
