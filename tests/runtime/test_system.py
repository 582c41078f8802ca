"""Unix, signals and `external`. Each NAME.out in system/ is what ocamlopt 4.13.1's executable prints."""

import os
import shutil
import subprocess
import termios
from pathlib import Path

import pytest

FOLDER = Path(__file__).with_name("system")
NAMES = sorted(path.stem for path in FOLDER.glob("*.ml"))


def assert_as_ocamlopt(result, name):
    assert (result.stdout.decode(), result.returncode) == ((FOLDER / f"{name}.out").read_text(), 0)


@pytest.mark.parametrize("name", NAMES)
def test_executable(name, build, execute):
    executable = build(FOLDER / f"{name}.ml", optimising=name == "externals")
    assert_as_ocamlopt(execute(executable), name)
    assert_as_ocamlopt(execute(executable, MLC_NURSERY="4K", MLC_VERIFY_HEAP="collections"), name)


@pytest.mark.parametrize(
    ("name", "engine"), [("externals", "jit"), ("externals", "stack"), ("sockets", "interp"), ("processes", "interp")]
)
def test_other_engines(name, engine, mlc):
    assert_as_ocamlopt(mlc("run", "--engine", engine, FOLDER / f"{name}.ml"), name)


@pytest.mark.skipif(not shutil.which("ocamlopt"), reason="needs ocamlopt")
@pytest.mark.parametrize("name", NAMES)
def test_expected_output_is_ocamlopts(name, execute, tmp_path):
    if not execute("ocamlopt", "-version").stdout.startswith(b"4.13"):
        pytest.skip("needs OCaml 4.13")
    shutil.copy(FOLDER / f"{name}.ml", tmp_path)
    assert execute("ocamlopt", "-w", "-a", "unix.cmxa", f"{name}.ml", "-o", "peer").returncode == 0
    assert_as_ocamlopt(execute(tmp_path / "peer"), name)


def test_a_handler_stops_a_loop_that_allocates_nothing_in_a_forked_child_of_the_jit(mlc):
    program = """let () = match Unix.fork () with
      | 0 ->
        let going = ref true in
        Sys.set_signal Sys.sigvtalrm (Signal_handle (fun _ -> going := false));
        ignore (Unix.setitimer ITIMER_VIRTUAL { it_interval = 0.; it_value = 0.01 });
        while !going do () done
      | child -> if Unix.waitpid [] child = (child, WEXITED 0) then print_string "stopped" """
    assert mlc("run", "-e", program).stdout == b"stopped"


def test_a_program_without_handlers_has_no_polls(emit):
    loop = "let () = while Sys.opaque_identity false do () done "
    assert "poll" not in emit(loop + "let () = Sys.(set_signal sigpipe Signal_ignore)", "closures")
    assert "poll" in emit(loop + "let () = Sys.catch_break true", "closures")


def test_other_threads_collect_while_one_is_blocked(build, execute):
    program = """let exit, entrance = Unix.pipe ()
    let work = lazy (for _ = 1 to 20 do Gc.minor () done; Unix.write_substring entrance "done" 0 4)
    let buffer = Bytes.make 4 '.'
    let () = par work (ignore (Unix.read exit buffer 0 4)); print_bytes buffer
    let () = try ignore (Unix.fork ()) with Failure message -> print_string (", " ^ message)"""
    result = execute(build(program, optimising=False), MLC_THREADS="2")
    assert result.stdout == b"done, Unix.fork may not be called once other threads have started"


def test_c_and_unix_are_given_the_elements_of_a_bigarray(build, execute):
    program = """open Bigarray
    external fill : (char, 'b, 'c) Array1.t -> (int [@untagged]) -> (int [@untagged]) -> unit = "unused" "memset"
    let a = Array1.of_array char c_layout [| '.'; '.'; '.' |]
    let () = fill (Array1.sub a 1 1) 65 1; ignore (Unix.read_bigarray Unix.stdin a 2 1)
    let () = ignore (Unix.write_bigarray Unix.stdout a 0 3)"""
    assert execute(build(program, optimising=False), stdin=b"xy").stdout == b".Ax"


def test_a_forked_child_leaves_the_log_to_its_parent(mlc):
    program = """let f = observe "f" succ
    let () = match Unix.fork () with 0 -> ignore (f 1) | child -> ignore (Unix.waitpid [] child); ignore (f 5)"""
    assert mlc("run", "--engine", "interp", "-e", program).stderr == b"-- f\n{ \\ 5 -> 6 }\n"


def test_a_terminal_keeps_the_settings_that_are_not_changed(build):
    program = """let t = Unix.tcgetattr Unix.stdin
    let () = Printf.printf "%b %d %C %d" t.c_echo t.c_csize t.c_vintr t.c_obaud
    let () = Unix.(tcsetattr stdin) TCSANOW { t with c_echo = false; c_vkill = 'k'; c_obaud = 9600; c_ibaud = 9600 }"""
    master, terminal = os.openpty()
    try:
        inputs, outputs, _, modes, _, _, characters = termios.tcgetattr(terminal)
        result = subprocess.run(build(program, optimising=False), stdin=terminal, capture_output=True)
        after = termios.tcgetattr(terminal)
    finally:
        os.close(master)
        os.close(terminal)
    characters[termios.VKILL] = b"k"
    assert result.stdout == b"true 8 '\\003' 38400"
    assert after[:2] + after[3:] == [inputs, outputs, modes & ~termios.ECHO, termios.B9600, termios.B9600, characters]


def test_the_repl_keeps_a_handler_and_shows_an_error(mlc):
    phrases = """Sys.catch_break true;;
    try Unix.kill (Unix.getpid ()) Sys.sigint; "not caught" with Sys.Break -> "caught";;
    external erf : float -> float = "unused" "erf" [@@unboxed];;
    Unix.rmdir (string_of_float (erf 0.));;"""
    assert mlc("repl", stdin=phrases.encode()).stdout.decode().splitlines()[1:] == [
        '- : string = "caught"',
        'external erf : float -> float = "unused" "erf" [@@unboxed]',
        'Exception: Unix.Unix_error (Unix.ENOENT, "rmdir", "0.").',
    ]


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_shared_library(mlc, execute, tmp_path):
    (tmp_path / "scale.c").write_text("void scale(double *a, long n, double by) { while (n--) a[n] *= by; }")
    assert execute("cc", "-shared", "-fPIC", "scale.c", "-o", "my scale.so").returncode == 0
    program = """external scale : float array -> (int [@untagged]) -> (float [@unboxed]) -> unit = "unused" "scale"
    let numbers = [| 1.; 2. |] let () = scale numbers 2 1.5; Array.iter print_float numbers"""
    arguments = "-l", "./my scale.so", "-e", program
    assert mlc("build", *arguments, "-o", "out").returncode == 0
    assert execute(tmp_path / "out").stdout == mlc("run", *arguments).stdout == b"1.53."
    assert mlc("run", "--engine", "interp", *arguments).stdout == b"1.53."
    assert mlc("check", "-l", "./scale.c", "-e", program).stderr.startswith(b"mlc: error: cannot load the library")
