import re
import shutil

import pytest

from mlc.backend.targets import linux_x86_64 as target
from mlc.base.files import UserError


def test_users_text_stays_text(mlc, execute, tmp_path):
    name = 'é "q" \\22 @x.ml'
    program = r"""exception E let rec ( %$@ ) a b = if a = 0 then b else 1 + ((a - 1) %$@ b)
    let rec exp main = if main = 0 then "\"\\00}\n@g = {0} $" else exp (main - 1) ^ ""
    let () = print_string (exp (3 %$@ 1)); raise E"""
    (tmp_path / name).write_text(program)
    assert mlc("build", name, "-o", "out").returncode == 0
    result = execute(tmp_path / "out")
    assert result.stdout == b'"\\00}\n@g = {0} $'
    assert result.stderr.decode().lower() == 'fatal error: exception é "q" \\22 @x.e\n'


def test_the_symbol_table_names_functions(build):
    program = "let rec depth n = if n = 0 then 0 else 1 + depth (n - 1) let () = print_int (depth 9)"
    assert b"\0Test.depth\0" in build(program).read_bytes()


@pytest.mark.skipif(not shutil.which("gdb"), reason="needs gdb")
def test_a_backtrace_names_functions_through_closures_and_handlers(build, execute):
    program = """let call f x = 1 + Sys.opaque_identity f x
    let rec depth n = if n = 0 then Sys.command "true" else call depth (n - 1)
    let outer k =
      let rec inner n = if n = 0 then call depth k else try call inner (n - 1) with Exit -> 0 in call inner 1
    let () = print_int (call outer 1)"""
    steps = ("set breakpoint pending on", "break system", "run", "backtrace")
    shown = execute("gdb", "-batch", *(f"-ex={each}" for each in steps), build(program)).stdout.decode()
    wanted = ["Test.depth", "Test.outer.inner", "Test.outer", "<top>.main"]
    frames = re.findall(r" in (Test\.[a-z.]+|<top>.main|\?\?)", shown)
    assert [name for name in dict.fromkeys(frames) if name != "Test.call"] == wanted


def test_the_same_source_gives_the_same_executable(mlc, tmp_path):
    program = 'let () = List.iter (Printf.printf "%5.2f") (List.sort compare [2.; 1.])'
    for seed in "12":
        assert mlc("build", "-e", program, "-o", seed, PYTHONHASHSEED=seed).returncode == 0
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_another_platform_is_named(build, monkeypatch):
    monkeypatch.setattr(target.platform, "machine", lambda: "aarch64")
    with pytest.raises(UserError, match=r"this is Linux on aarch64.*--engine interp"):
        build("let () = ()")


def test_a_constant_in_a_wide_register_outlives_a_collection(mlc, execute):
    program = """let rows n = Array.init n (fun n -> (n, [| 1.5; 2.5; 3. |]))
    let () = print_float (Array.fold_left (fun sum (_, row) -> sum +. row.(2)) 0. (Sys.opaque_identity rows 100))"""
    assert mlc("build", "--cpu", "native", "-e", program).returncode == 0
    assert execute("./a.out", MLC_VERIFY_HEAP="allocations").stdout == b"300."


SAMPLE = """let word = Bytes.unsafe_of_string (Sys.opaque_identity "abc")
let () = Bytes.set word 0 'A'
let () = List.iter (Printf.printf "%s %.0f" (Bytes.to_string word)) [exp (Sys.opaque_identity 1.)]"""
needs_binutils = pytest.mark.skipif(not shutil.which("objcopy"), reason="needs binutils")


@needs_binutils
def test_an_executable_is_hardened(build, execute):
    shown = execute("readelf", "--all", "--wide", build(SAMPLE), LC_ALL="C")
    assert shown.stderr == b""
    for wanted in (r"Type: +DYN", r"GNU_STACK .* RW ", r"GNU_RELRO", r"BIND_NOW", r"\d +.data.rel.ro .dynamic .got \n"):
        assert re.search(wanted, shown.stdout.decode())
    assert b" RWE " not in shown.stdout
    assert b"TEXTREL" not in shown.stdout


@needs_binutils
def test_an_executable_runs_after_binutils_have_rewritten_it(build, execute, tmp_path):
    executable = build(SAMPLE)
    for tool in ("strip", "strip --strip-debug", "objcopy", "objcopy --add-gnu-debuglink=optimised"):
        shutil.copy(executable, tmp_path / "copy")
        assert execute(*tool.split(), "copy").stderr == b""
        assert execute(tmp_path / "copy").stdout == b"Abc 3"
