import json
import os

import pytest

from mlc.base.stages import STAGES

HELLO = 'let () = print_endline "hello"'


@pytest.fixture
def hello(tmp_path):
    path = tmp_path / "hello.ml"
    path.write_text(HELLO)
    return path


def assert_one_line(result, text):
    assert result.returncode == 1
    assert result.stderr.decode() == f"mlc: error: {text}\n"


def test_build_names_the_executable_after_the_last_file(mlc, execute, tmp_path):
    (tmp_path / "list.ml").write_text("let size = List.length [1; 2]")
    (tmp_path / "main.ml").write_text("let () = print_int List.size")
    assert mlc("build", "list.ml", "main.ml").returncode == 0
    assert execute(tmp_path / "main").stdout == b"2"


def test_build_reads_standard_input(mlc, execute, tmp_path):
    assert mlc("build", "-", "-O0", stdin=HELLO.encode()).returncode == 0
    assert execute(tmp_path / "a.out").stdout == b"hello\n"


@pytest.mark.parametrize("stage", STAGES)
def test_emit_prints_and_writes_nothing(stage, mlc, tmp_path):
    program = "let rec walk n = if n = 0 then 0 else 1 + walk (n - 1) let () = print_int (walk 99)"
    assert b"walk" in mlc("build", "--emit", stage, "-e", program).stdout
    assert not os.listdir(tmp_path)


def test_a_failed_build_leaves_the_earlier_executable(mlc, hello, tmp_path):
    mlc("build", "hello.ml")
    before = (tmp_path / "hello").read_bytes()
    hello.write_text('let x = 1\nlet y = x + "é"')
    result = mlc("build", "hello.ml")
    assert result.returncode == 1
    assert result.stderr.decode().splitlines() == [
        "hello.ml:2:13: error: this expression has type string, but int was expected",
        ' 2 | let y = x + "é"',
        "   |             ^^^",
        "   |           - `+` takes int on its right",
        "   = `^` joins strings",
    ]
    assert (tmp_path / "hello").read_bytes() == before
    assert sorted(os.listdir(tmp_path)) == ["hello", "hello.ml"]


@pytest.mark.parametrize("output", ["hello.ml", "./hello.ml", "other.ml", "link", "hard"])
def test_output_never_overwrites_a_source(output, mlc, hello, tmp_path):
    (tmp_path / "other.ml").write_text(HELLO)
    (tmp_path / "link").symlink_to("other.ml")
    os.link(hello, tmp_path / "hard")
    assert_one_line(mlc("build", "hello.ml", "-o", output), f"will not overwrite the source file {output}")
    assert (tmp_path / output).read_text() == HELLO


def test_files_that_cannot_be_read_or_written(mlc, hello, tmp_path):
    assert_one_line(mlc("build", "absent.ml"), "cannot read absent.ml: No such file or directory")
    assert_one_line(mlc("check", "."), "cannot read .: Is a directory")
    assert_one_line(mlc("build", "hello.ml", "-o", "no/out"), "cannot write no/out: No such file or directory")
    assert_one_line(mlc("build", "hello.ml", "-o", "."), "cannot write .: Is a directory")
    hello.write_bytes(b" " * (16 * 2**20 + 1))
    assert_one_line(mlc("check", "hello.ml"), "hello.ml is over the limit of 16 MiB for a source file")


def test_wrong_usage_exits_2(mlc):
    assert [mlc(*each).returncode for each in (["build"], ["build", "--emit", "x", "-e", "1"], ["nonsense"])] == [
        2,
        2,
        2,
    ]


def test_check_prints_the_signature(mlc):
    assert mlc("check", "-e", "let twice f x = f (f x)").stdout == b"val twice : ('a -> 'a) -> 'a -> 'a\n"


def test_check_gives_json(mlc):
    result = mlc("check", "--json", "-e", "let x =\n  nope")
    [message] = json.loads(result.stdout)["messages"]
    assert result.returncode == 1
    assert (message["line"], message["column"], message["end_column"]) == (2, 3, 7)
    assert message["message"] == "unbound value `nope`"


def test_json_has_every_error_and_its_related_places(mlc):
    report = json.loads(mlc("check", "--json", "-e", "let x = (1\nlet y : int = true").stdout)
    assert report["signature"] is None
    related = [[(place["line"], place["column"]) for place in each["related"]] for each in report["messages"]]
    assert related == [[(1, 9)], [(2, 9)]]


@pytest.mark.parametrize("command", [["build"], ["run"], ["run", "--engine", "interp"], ["check"]], ids=" ".join)
def test_a_warning_does_not_stop_a_command(command, mlc):
    result = mlc(*command, "-e", "let () = let x = 1 in ()")
    assert result.returncode == 0
    assert result.stderr.startswith(b"<text>:1:14: warning: the variable `x` is never used\n")


def test_json_has_warnings_beside_the_signature(mlc):
    result = mlc("check", "--json", "-e", "let f = function 0 -> 1")
    report = json.loads(result.stdout)
    assert (result.returncode, result.stderr, report["signature"]) == (0, b"", "val f : int -> int\n")
    assert [each["severity"] for each in report["messages"]] == ["warning"]


def test_the_repl_warns_and_goes_on(mlc):
    result = mlc(stdin=b"let f = function 0 -> 1;;\nList.map succ;;")
    assert result.stdout == b"val f : int -> int = <fun>\n- : int list -> int list = <fun>\n"
    assert result.stderr.count(b"warning") == 1


def test_each_file_of_a_program_has_its_errors_reported_once(mlc, tmp_path):
    (tmp_path / "util.ml").write_text('let one = 1 + "1"')
    (tmp_path / "other.ml").write_text("let two = Util.one + 1")
    (tmp_path / "main.ml").write_text("let a = Util.one\nlet b = Util.one + missing")
    lines = mlc("check", "main.ml", "other.ml").stderr.decode().splitlines()
    assert [line.split(": ")[0] for line in lines if ": error: " in line] == ["util.ml:1:15", "main.ml:2:20"]


def test_checking_stops_after_fifty_errors(mlc):
    stderr = mlc("check", "-e", "let x = 1 + true\n" * 60).stderr
    assert stderr.count(b": error: ") == 50
    assert stderr.endswith(b"= checking stopped after 50 errors\n")


def test_a_damaged_cache_is_rebuilt(mlc, execute, hello, tmp_path):
    cache = tmp_path / "cache"
    mlc("build", "hello.ml", "-o", "first", XDG_CACHE_HOME=str(cache))
    entries = list((cache / "mlc").iterdir())
    assert entries
    for entry in entries:
        entry.write_bytes(entry.read_bytes()[:-9])
    assert mlc("build", "hello.ml", XDG_CACHE_HOME=str(cache)).stderr == b""
    assert execute(tmp_path / "hello").stdout == b"hello\n"


def test_a_cache_that_cannot_be_written_is_done_without(mlc, hello):
    assert mlc("check", "-e", "let n = List.length", XDG_CACHE_HOME=str(hello)).stdout == b"val n : 'a list -> int\n"


def test_any_right_hand_side_can_be_recursive_only_by_need(mlc):
    program = "let rec nats = 0 :: List.map succ nats"
    assert mlc("check", "--lazy", "-e", program).stdout == b"val nats : int list\n"
    assert b"cannot be the right-hand side of `let rec`" in mlc("check", "-e", program).stderr


def test_seq_and_observe_do_not_hide_a_programs_own_names(mlc):
    assert mlc("run", "-e", "let seq = 1 and observe = 2 open Stdlib let () = print_int (seq + observe)").stdout == b"3"
    assert mlc("run", "-e", 'let () = seq (print_string "a") (print_string "b")').stdout == b"ab"
