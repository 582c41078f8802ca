"""Programs of several files."""

import pytest

import mlc as api

PROJECT = {
    "counter.mli": "type t\nexception Spent\nval make : int -> t\nval next : t -> int\n"
    "module Scaled (By : sig val by : int end) : sig val next : t -> int end",
    "counter.ml": 'let () = print_string "counter "\ntype t = int ref\nexception Spent\nlet make = ref\n'
    "let secret = 1\nlet next c = decr c; if !c < 0 then raise Spent; !c\n"
    "module Scaled (By : sig val by : int end) = struct let next c = By.by * next c end",
    "Shapes.mli": "type t = Dot | Line of int",
    "names.ml": 'let () = print_string "names "\nmodule S = Set.Make (String)\nlet all = S.singleton "a"\n'
    "let counter = Counter.make 3",
    "unused.ml": 'let () = print_string "unused "',
    "main.ml": "module S = Set.Make (String)\nmodule Tens = Counter.Scaled (struct let by = 10 end)\n"
    "let size = function Shapes.Dot -> 0 | Line n -> n\n"
    'let () = Printf.printf "%d %d " (S.cardinal Names.all + size (Line 4)) (Tens.next Names.counter)\n'
    "let () = try ignore (Counter.(next (make 0))) with e -> print_string (Printexc.to_string e)",
}
PRINTED = b"counter names 5 20 Counter.Spent"


@pytest.fixture
def files(tmp_path):
    def write(texts, folder="."):
        (tmp_path / folder).mkdir(exist_ok=True)
        for name, text in texts.items():
            (tmp_path / folder / name).write_text(text)

    return write


def test_siblings_are_found(files, mlc, execute, tmp_path):
    files(PROJECT, "some dir")
    assert mlc("build", "some dir/main.ml").stderr == b""
    assert execute(tmp_path / "some dir/main").stdout == PRINTED
    for engine in ("jit", "interp"):
        assert mlc("run", "--engine", engine, "some dir/main.ml").stdout == PRINTED


def test_named_files_all_run_in_the_order_of_their_needs(files, mlc):
    files(PROJECT)
    result = mlc("run", "unused.ml", "main.ml", "counter.mli", "counter.ml", "names.ml")
    assert result.stdout == b"unused " + PRINTED


def test_the_repl_and_python_find_files_too(files, mlc, tmp_path, capfd):
    files(PROJECT)
    phrases = b'Names.counter + 1;;\nCounter.next Names.counter;;\nCounter.next Names.counter;;\n#use "main.ml";;'
    shown = mlc(stdin=phrases).stdout
    assert shown.startswith(b"counter names - : int = 2\n- : int = 1\n")
    assert shown.endswith(b"5 0 Counter.Spent")
    api.compile(tmp_path / "main.ml")
    assert capfd.readouterr().out == PRINTED.decode()


def test_check_shows_the_named_files(files, mlc):
    files({"a.ml": "type t = T\nlet v = T\nlet hidden = 0", "a.mli": "type t\nval v : t", "b.ml": "let w = [ A.v ]"})
    assert mlc("check", "b.ml").stdout == b"val w : A.t list\n"
    assert mlc("check", "a.ml").stdout == b"type t = T\nval v : t\nval hidden : int\n"
    assert mlc("check", "a.mli").stdout == b"type t\nval v : t\n"


def test_the_library_wins_over_a_file_that_was_not_named(files, mlc):
    files({"stack.ml": "let size = 7", "main.ml": "let () = print_int Stack.size", "other.ml": "Stack.create ()"})
    assert mlc("run", "other.ml").returncode == 0
    assert b"to mean stack.ml, name that file first" in mlc("run", "main.ml").stderr
    assert mlc("run", "stack.ml", "main.ml").stdout == b"7"


def test_a_file_wins_over_a_module_that_is_not_reserved(files, mlc):
    own = {"stream.ml": "let next = Stream.next (Stream.of_list [ 1 ])", "str.ml": "let x = 2", "Obj.ml": "let x = 3"}
    main = "open Stdlib let () = List.iter print_int [ Stream.next; Str.x; Obj.x; Stdlib.Stream.(count sempty) ]"
    files(own | {"main.ml": main, "wrong.ml": "Stream.sempty"})
    assert mlc("run", "--engine", "interp", "main.ml").stdout == b"1230"
    assert mlc(stdin=b"Str.x;;").stdout == b"- : int = 2\n"
    assert b"`Stream` is stream.ml; the library's module is `Stdlib.Stream`" in mlc("check", "wrong.ml").stderr


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            {"a.ml": "let x = B.x", "b.ml": "let x = A.x"},
            "b.ml:1:9: error: these files depend on each other in a cycle: a.ml -> b.ml -> a.ml",
        ),
        (
            {"a.ml": "let x = Main.x"},
            "a.ml:1:9: error: these files depend on each other in a cycle: main.ml -> a.ml -> main.ml",
        ),
        ({"a.ml": "let x = A.x"}, "a.ml:1:9: error: a file cannot refer to itself"),
        ({}, "main.ml:1:9: error: unbound module `A`"),
        ({"a.ml": "let x = ("}, "a.ml:1:10: error: syntax error"),
        ({"a.ml": "let x = 1", "a.mli": "val x :"}, "a.mli:1:8: error: syntax error: expected a type"),
        ({"a.ml": "let x = 1", "a.mli": ""}, "main.ml:1:9: error: unbound value `A.x`"),
        (
            {"a.ml": "let y = 1\nlet x = 1.", "a.mli": "val x : int"},
            "a.ml:2:1: error: this file, whose interface is a.mli, does not match",
        ),
        ({"a.mli": "val x : int"}, "mlc: error: a.mli declares values, but there is no .ml file beside it"),
    ],
)
def test_what_is_wrong_is_named(texts, message, files, mlc, tmp_path):
    files(texts | {"main.ml": "let y = A.x"})
    result = mlc("build", "main.ml")
    assert result.stderr.decode().startswith(message)
    assert result.returncode == 1
    assert not (tmp_path / "main").exists()
