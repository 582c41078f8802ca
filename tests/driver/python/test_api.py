import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import mlc

SOURCE = """
type tree = Leaf | Node of tree * int * tree
exception Negative of int * string
let answer = 42
let rec build n = if n = 0 then Leaf else Node (build (n - 1), n, build (n - 1))
let rec sum = function Leaf -> 0 | Node (l, x, r) -> sum l + x + sum r
let sums trees = List.map sum trees
let add a b = a + b
let ( *? ) x k = Array.map (fun v -> v *. k) x
let identity x = x
let mixed (b, c, s) o = (not b, Char.uppercase_ascii c, s ^ "é", match o with Some n -> Some [n; n] | None -> None)
let to_bytes = String.to_bytes
let nested () = Some None
let is_some = function Some _ -> true | None -> false
let checked n = if n < 0 then raise (Negative (n, "no")) else n
let rec deep n = 1 + deep n
let rec ring = 1 :: ring
let cell = ref []
let push x = cell := x :: !cell; List.length !cell
let both x y = ignore (push x); y + 1
let churn n = List.length (List.init n (fun i -> [i]))
let leave status : unit = exit status
let greet name = Printf.printf "hello %s" name
"""


@pytest.fixture(scope="module")
def program():
    os.environ["MLC_STACK"] = "64M"
    try:
        return mlc.compile(SOURCE)
    finally:
        del os.environ["MLC_STACK"]


def test_the_public_names():
    assert mlc.__all__ == ["CompileError", "MiniMLError", "build", "check", "compile"]


def test_values_convert_by_type(program):
    assert program.answer == 42
    assert program.add(2**62 - 1, 1) == -(2**62)
    assert getattr(program, "*?")([1.5, 2], 2.0) == [3.0, 4.0]
    assert getattr(program, "*?")([], 2.0) == []
    assert program.mixed((True, "a", "caf"), 3) == (False, "A", "café", [3, 3])
    assert program.mixed((False, "b", b"\xff"), None) == (True, "B", "\udcffé", None)
    assert program.to_bytes("a\0b") == b"a\0b"


@pytest.mark.parametrize(
    "value",
    [1, -2.5, True, "", "x" * 99, b"12345678", None, (1, ["a"]), [[1.5], []], list(range(300_000))],
    ids=lambda value: str(value)[:12],
)
def test_a_polymorphic_function_takes_the_arguments_type(value, program):
    result = program.identity(value)
    assert (result, type(result)) == (value, type(value))


def test_functions_are_curried(program):
    assert list(map(program.add(10), [1, 2])) == [11, 12]
    assert program.identity(program.add)(1, 2) == 3


def test_handles_survive_collection(program):
    trees = [program.build(depth) for depth in range(8)]
    expected = [2 ** (depth + 1) - depth - 2 for depth in range(8)]
    for _ in range(3):
        assert program.churn(1_000_000) == 1_000_000
        assert [program.sum(tree) for tree in trees] == expected
    assert repr(trees[1]) == "<Mini-ML tree: Node (Leaf, 1, Leaf)>"


def test_a_large_argument_keeps_its_young_handles(program):
    assert set(program.sums([program.build(2)] * 400_000)) == {4}


def test_what_python_cannot_tell_apart_is_a_handle(program):
    assert program.is_some(program.nested())
    assert repr(program.ring) == "<Mini-ML int list: [1; <cycle>]>"


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("add", (1, "2"), "argument 2 of int -> int -> int: expected int, but got str"),
        ("add", (True, 1), "expected int, but got bool"),
        ("add", (2**62, 1), "does not fit in 63 bits"),
        ("add", (1, 2, 3), "takes 2 arguments"),
        ("add", (), "expected int"),
        ("sum", (1,), "expected tree"),
        ("identity", ([1, "a"],), "expected int"),
        ("identity", ({},), "dict has no form"),
        ("mixed", ((True, "ab", ""), None), "expected char"),
        ("mixed", ((True, "a"), None), "tuple of length 2"),
    ],
)
def test_a_wrong_argument_raises_type_error(name, arguments, message, program):
    with pytest.raises(TypeError, match=message):
        getattr(program, name)(*arguments)


def test_types_of_two_programs_are_apart(program):
    with pytest.raises(TypeError, match="expected tree"):
        program.sum(mlc.compile("type tree = Leaf of float let leaf = Leaf 1.").leaf)


def test_a_weak_variable_is_settled_by_the_first_call_that_runs(program):
    with pytest.raises(TypeError):
        program.both(1, "refused")
    assert program.push("a") == 1
    with pytest.raises(TypeError, match="expected string"):
        program.push(1)


def test_exceptions_become_pythons(program):
    with pytest.raises(mlc.MiniMLError) as raised:
        program.checked(-1)
    assert (raised.value.name, str(raised.value)) == ("Negative", 'Negative (-1, "no")')
    with pytest.raises(mlc.MiniMLError, match="Stack_overflow"):
        program.deep(0)
    with pytest.raises(mlc.MiniMLError, match='Failure "early"'):
        mlc.compile('let x = failwith "early"')
    with pytest.raises(SystemExit, match="3"):
        program.leave(3)
    assert program.checked(1) == 1


def test_control_c_is_keyboard_interrupt(execute):
    script = """import mlc, os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
spin = mlc.compile("let spin () = while true do () done").spin
threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
try: spin()
except KeyboardInterrupt: print("stopped")"""
    assert execute(sys.executable, "-c", script).stdout == b"stopped\n"


def test_threads_take_turns(program):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda n: program.sum(program.build(n % 12)), range(120))) == [
            2 ** (n % 12 + 1) - n % 12 - 2 for n in range(120)
        ]


def test_output_is_flushed_after_a_call(program, capfd):
    program.greet("you")
    assert capfd.readouterr().out == "hello you"


def test_attributes(program):
    assert "answer" in dir(program)
    assert not hasattr(program, "absent")


def test_a_refused_program_carries_its_messages(tmp_path):
    for attempt in (mlc.compile, mlc.check, lambda source: mlc.build(source, tmp_path / "out")):
        with pytest.raises(mlc.CompileError) as refused:
            attempt("let x = 1 +. 2.")
        [message] = refused.value.messages
        assert message.startswith("<text>:1:9: error: this expression has type int")
    with pytest.raises(mlc.CompileError, match="cannot read"):
        mlc.check(tmp_path / "absent.ml")


def test_build_and_check(execute, tmp_path):
    source = tmp_path / "main.ml"
    source.write_text("let n = 3 let () = print_int n")
    assert mlc.check(source) == "val n : int\n"
    mlc.build(source, tmp_path / "main")
    assert execute(tmp_path / "main").stdout == b"3"


def test_labels_are_keywords_and_modules_can_be_included():
    program = mlc.compile(
        "let pad ?(fill = '.') ~width text = String.make (width - String.length text) fill ^ text\n"
        "let count ?(by = 1) () = by\n"
        "let widen = Int64.of_int32\n"
        "include Set.Make (Int)"
    )
    assert [program.pad(3, "a"), program.pad("a", width=2, fill="-")] == ["..a", "-a"]
    assert [program.count(), program.count(by=2)] == [1, 2]
    assert program.widen(-5) == -5
    assert program.elements(program.add(1, program.of_list([3, 2]))) == [1, 2, 3]
    with pytest.raises(TypeError, match="no argument `depth`"):
        program.pad(3, "a", depth=1)
    with pytest.raises(TypeError, match="does not fit"):
        program.widen(1 << 31)


def test_a_polymorphic_function_that_observes_can_be_called(execute):
    script = """import mlc; print(mlc.compile('let spy v = observe "spy" (1, v)').spy("a"))"""
    assert execute(sys.executable, "-c", script, MLC_OBSERVE_LOG="log").stdout == b"(1, 'a')\n"
    shown = execute(sys.executable, "-m", "mlc", "observe", "log")
    assert (shown.stdout, shown.stderr) == (b'-- spy\n(1, "a")\n', b"")
