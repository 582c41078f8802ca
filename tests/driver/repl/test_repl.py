from pathlib import Path

import pytest


@pytest.fixture
def answers(mlc):
    def converse(text, **settings):
        result = mlc(stdin=text.encode(), **settings)
        assert result.returncode == 0
        return result.stdout.decode().splitlines(), result.stderr.decode()

    return converse


@pytest.mark.parametrize("transcript", ["transcript.txt", "modules_transcript.txt", "gadts_transcript.txt"])
def test_it_answers_as_ocaml_does(transcript, answers):
    """The transcript's answers are those of OCaml 4.13.1's toplevel; its phrases follow `# `."""
    lines = Path(__file__).with_name(transcript).read_text().splitlines()
    phrases = "".join(line[2:] + "\n" for line in lines if line.startswith("# "))
    assert answers(phrases, MLC_STACK="8M") == ([line for line in lines if not line.startswith("# ")], "")


def test_values_outlive_collections_between_phrases(answers):
    churn = "List.length (List.init 1_000_000 (fun i -> [i]));;\n"
    text = "let t = Array.init 3 (fun i -> ref [string_of_int i]);; let f = let k = [|1.5|] in fun () -> k.(0);;\n"
    text += f'{churn}t.(1) := "new" :: !(t.(2));;\n{churn}t, f ();;'
    lines, _ = answers(text, MLC_NURSERY="4K")
    assert " ".join(" ".join(lines[6:]).split()) == (
        "- : string list ref array * float = "
        '([|{contents = ["0"]}; {contents = ["new"; "2"]}; {contents = ["2"]}|], 1.5)'
    )


def test_a_phrase_runs_once_and_shadowing_leaves_it_alone(answers):
    lines, _ = answers('let x = print_endline "once"; 1;; let f () = x;; let x = "s";; f (), x;;')
    assert lines.count("once") == 1
    assert lines[-1] == '- : int * string = (1, "s")'


def test_a_redefined_type_is_another_type(answers):
    lines, errors = answers("type t = A of int;; let v = A 1;; type t = A of string;;\nlet f (A s) = s;; f v;; v;;")
    assert "two different types that are both named t" in errors
    assert lines[-1] == "- : t/2 = A 1"


def test_weak_variables_follow_what_ran(answers):
    text = """let r = ref [];;
    r := [1]; 1 + "refused";;
    #type r := ['c'];;
    r := ["kept"]; failwith "late";;
    r := [1];;
    r;;"""
    lines, errors = answers(text)
    assert lines[-1] == '- : string list ref = {contents = ["kept"]}'
    assert [line.split(":")[1] for line in errors.splitlines() if line.startswith("<stdin>")] == ["2", "5"]


def test_a_failed_phrase_defines_nothing(answers):
    lines, _ = answers(
        "let x = 1;; let x = 2 let y = raise Not_found;; let rec grow l = grow (x :: l);; grow [];; x", MLC_HEAP="8M"
    )
    assert lines[1] == "Exception: Not_found."
    assert lines[-2:] == ["Out of memory during evaluation.", "- : int = 1"]


def test_phrases_end_only_at_their_own_semicolons(answers):
    assert answers('(* ;; " ;; " *) ";;", \';\',\n {|;;|}\n;; ;; 2')[0] == [
        '- : string * char * string = (";;", \';\', ";;")',
        "- : int = 2",
    ]


def test_use_keeps_what_came_before_an_error(answers, tmp_path):
    (tmp_path / "file.ml").write_text("let a = 1\nlet b = a ^ a\nlet c = 3")
    (tmp_path / "self.ml").write_text('#use "self.ml";;')
    lines, errors = answers('#use "file.ml"\n#use "absent.ml";;\n#use "self.ml";;\na;;')
    assert lines == ["val a : int = 1", "- : int = 1"]
    assert errors.startswith("file.ml:2:9: error: this expression has type int")
    assert "cannot read absent.ml" in errors
    assert "does a file use itself?" in errors


def test_directives(answers):
    text = """type t = A | B of int;;
    #show B
    #show List.map;;
    #show ( + );;
    #type print_string "not run"; fun x -> x
    #emit debruijn fun x y -> x
    #time 1 + 1
    #show Char
    #help
    #quit
    print_string "too late";;"""
    lines, errors = answers(text)
    assert errors == ""
    assert lines[1:5] == [
        "type t = A | B of int",
        "val map : ('a -> 'b) -> 'a list -> 'b list",
        "val ( + ) : int -> int -> int",
        "- : 'a -> 'a",
    ]
    assert "(fun (x y) #1)" in lines[5]
    assert lines[8].startswith("Ran in ")
    assert "    val code : char -> int" in lines
    assert lines[-1].startswith("#quit")


def test_wrong_directives_are_explained(answers):
    lines, errors = answers("#nope;; #use 3;; #emit x;; #show nothing;; 1 +;; 2")
    assert lines == ["- : int = 2"]
    assert errors.count("mlc: error: ") == 4
    assert "<stdin>:1:47: error: syntax error: expected an expression, but found `;;`" in errors


def test_exit_ends_it(mlc):
    result = mlc("repl", stdin=b'at_exit (fun () -> print_string "bye");; try exit 4 with _ -> ();; 1;;')
    assert (result.stdout, result.returncode) == (b"- : unit = ()\nbye", 4)


def test_a_functors_function_survives_the_phrase_that_first_wanted_it(answers):
    text = """module S = Set.Make (Int);; let () = raise Exit let one = S.add 1 S.empty;; S.(elements (add 2 empty));;
    #show S.add"""
    assert answers(text)[0][-3:] == ["Exception: Stdlib.Exit.", "- : S.elt list = [2]", "val add : elt -> t -> t"]


def test_a_lazy_session_demands_only_what_it_prints(mlc):
    conversation = {
        "let rec from n = n :: from (n + 1)": ["val from : int -> int list = <fun>"],
        'let nats = print_endline "begun"; from 0': ["val nats : int list = <lazy>"],
        "List.nth nats 2": ["begun", "- : int = 2"],
        "let again = nats": ["val again : int list = [0; 1; 2; ...]"],
        "List.map (fun n -> (n, 6 / n)) [2; 0]": ["Exception: Division_by_zero."],
        "List.length (List.map (fun n -> 6 / n) [2; 0])": ["- : int = 2"],
        "let rec bad = bad + 1": ["val bad : int = <lazy>"],
        "bad": ["Exception: CamlinternalLazy.Undefined."],
        "(bad : int)": ["Exception: CamlinternalLazy.Undefined."],
        "exception E of int list": ["exception E of int list"],
        "raise (E (List.take 2 nats))": ["Exception: E [0; 1]."],
        '(print_endline "function"; succ)': ["function", "- : int -> int = <fun>"],
    }
    result = mlc("repl", "--lazy", stdin=";;\n".join([*conversation, "nats"]).encode(), MLC_NURSERY="4K")
    expected = [line for lines in conversation.values() for line in lines]
    lines = result.stdout.decode().splitlines()
    assert lines[: len(expected)] == expected
    assert " ".join(lines[len(expected) :]).startswith("- : int list = [0; 1; 2; 3;")
    assert lines[-1].endswith("...]")


def test_observations_are_reported_as_they_change(mlc):
    phrases = """type t = A | B;; let spy v = observe "spy" v;; let seen = spy [A; B];; let other = spy 1;;
        List.hd seen;; other;; 1 + 1;; List.length seen;;"""
    result = mlc("--lazy", stdin=phrases.encode())
    assert result.stderr == b"-- spy\nA :: _\n-- spy\n1\n-- spy\nA :: _ :: []\n"
    shown = mlc("observe", "mlc.obslog")
    assert (shown.stdout, shown.stderr) == (b"-- spy\nA :: _ :: []\n1\n", b"")
