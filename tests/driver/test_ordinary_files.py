"""Files as people save them, on machines as they really are."""

import os
import resource
import signal
import subprocess
import sys

import pytest

MLC = [sys.executable, "-m", "mlc"]
PROGRAM = """(* Café *)
let greeting = "héllo, \\
    world"
let () =
    Printf.printf "%s %d" greeting __LINE__
"""
SAVED = {
    "utf-8": PROGRAM.encode(),
    "byte-order mark": PROGRAM.encode("utf-8-sig"),
    "utf-16": PROGRAM.encode("utf-16"),
    "utf-16 big-endian": ("\ufeff" + PROGRAM).encode("utf-16-be"),
    "utf-16 without a mark": PROGRAM.encode("utf-16-le"),
    "utf-32": PROGRAM.encode("utf-32"),
    "crlf": PROGRAM.replace("\n", "\r\n").encode(),
    "utf-16 and crlf": PROGRAM.replace("\n", "\r\n").encode("utf-16"),
    "cr": PROGRAM.replace("\n", "\r").encode(),
    "tabs": PROGRAM.replace("    ", "\t").encode(),
    "no last newline": PROGRAM.rstrip().encode(),
}
ENDLESS = 'let () = while true do print_endline "y" done'


@pytest.fixture
def saved(tmp_path):
    def save(content, name="saved.ml"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.mark.parametrize("form", SAVED)
def test_every_form_prints_the_same(form, saved, mlc):
    result = mlc("run", "--engine", "interp", saved(SAVED[form]))
    assert (result.stdout, result.stderr) == ("héllo, world 5".encode(), b"")


def test_a_string_keeps_its_latin_1_bytes(saved, build, execute):
    assert execute(build(saved(PROGRAM.encode("latin-1")))).stdout == b"h\xe9llo, world 5"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_a_message_is_the_same_in_every_encoding(encoding, saved, errors):
    text = errors(saved('let x = 1\r\nlet y =\t("é", nope)\r\n'.encode(encoding)))
    assert text.splitlines()[:3] == [
        "saved.ml:2:15: error: unbound value `nope`",
        ' 2 | let y =    ("é", nope)',
        "   |                  ^^^^",
    ]


def test_quotes_from_windows_are_named(saved, errors):
    assert "U+201C (left double quotation mark)" in errors(saved("let s = “a”".encode("cp1252")))


def test_a_string_that_keeps_a_carriage_return_is_warned_of(saved, mlc):
    result = mlc("run", "--engine", "interp", saved(b'let () = print_string "a\r\nb\\r\\n"\r\n'))
    assert result.stdout == b"a\r\nb\r\n"
    assert b"warning: this string keeps the CR" in result.stderr


@pytest.mark.parametrize("name", ["my programs/café 1", os.fsdecode(b"latin \xe9/caf\xe9")], ids=["utf-8", "latin-1"])
@pytest.mark.parametrize(
    "settings",
    [{"LC_ALL": "C.UTF-8"}, {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}, {"LC_ALL": "xx_XX"}],
    ids=lambda settings: settings["LC_ALL"],
)
def test_any_path_in_any_locale(name, settings, saved, mlc, execute, tmp_path):
    (tmp_path / name).parent.mkdir()
    saved('let () = let x = "é" in Printf.printf "%s %.1f" __FILE__ 1.5'.encode(), f"{name}.ml")
    built = mlc("build", f"{name}.ml", **settings)
    assert built.stderr.startswith(os.fsencode(name) + b".ml:1:14: warning")
    assert '"é"'.encode() in built.stderr
    assert execute(tmp_path / name, **settings).stdout == os.fsencode(name) + b".ml 1.5"


@pytest.mark.parametrize("command", [["run"], ["run", "--engine", "interp"], ["build", "--emit", "llvm"]], ids=" ".join)
def test_a_closed_pipe_ends_it_quietly(command):
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run([*MLC, *command, "-e", ENDLESS], stdout=writer, stderr=subprocess.PIPE, timeout=200)
    os.close(writer)
    assert (result.returncode, result.stderr) == (-signal.SIGPIPE, b"")


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        (["check", "-e", "let x = 1"], 1, "mlc: error: cannot write to standard output: No space left on device"),
        (["--help"], 1, "mlc: error: input or output failed: No space left on device"),
        (["run", "-e", ENDLESS], 2, 'Fatal error: exception Sys_error("No space left on device")'),
        (
            ["run", "--engine", "interp", "-e", ENDLESS],
            2,
            'Fatal error: exception Sys_error("No space left on device")',
        ),
    ],
    ids=["check", "help", "jit", "interp"],
)
def test_output_to_a_full_disk_is_one_line(command, status, message):
    with open("/dev/full", "wb") as full:
        result = subprocess.run([*MLC, *command], stdout=full, stderr=subprocess.PIPE, timeout=200)
    assert (result.returncode, result.stderr.decode()) == (status, message + "\n")


def test_a_build_that_runs_out_of_room_keeps_the_earlier_file(saved, tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    earlier = saved(b"earlier", "a.out")
    result = subprocess.run([*MLC, "build", "-e", ENDLESS], cwd=tmp_path, capture_output=True, preexec_fn=limit_files)
    assert (result.returncode, result.stderr) == (1, b"mlc: error: cannot write a.out: File too large\n")
    assert (os.listdir(tmp_path), earlier.read_bytes()) == (["a.out"], b"earlier")


def test_a_home_that_cannot_be_written_is_done_without(saved, mlc, execute, tmp_path):
    home = saved(b"", "home")  # a file, since permissions do not bind the superuser
    result = mlc("build", "-e", "let () = print_int 1", HOME=str(home), XDG_CACHE_HOME="")
    assert (result.stderr, execute(tmp_path / "a.out").stdout) == (b"", b"1")


def test_two_builds_share_an_empty_cache_and_an_output(execute, tmp_path):
    settings = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    builds = [
        subprocess.Popen([*MLC, "build", "-e", f"let () = print_int {n}"], cwd=tmp_path, env=settings) for n in (1, 2)
    ]
    assert [each.wait() for each in builds] == [0, 0]
    assert execute(tmp_path / "a.out").stdout in (b"1", b"2")
    assert sorted(os.listdir(tmp_path)) == ["a.out", "cache"]
