"""What OCaml 4.13 cannot vouch for: the library's later additions, its depth, its size and its reference."""

import re
import shutil
from pathlib import Path

import pytest

from mlc.compiler import library
from mlc.reference import library_reference

LONG_LISTS = """open List
let n = 1_000_000
let l = init n Fun.id
let p = combine l l
let all _ = true
let () = iter (fun items -> assert (length (items ()) = n)) [
  (fun () -> map succ l); (fun () -> mapi ( + ) l); (fun () -> l @ [] ); (fun () -> concat [ []; l ]);
  (fun () -> concat_map (fun x -> [ x ]) l); (fun () -> fold_right cons l []); (fun () -> map2 ( + ) l l);
  (fun () -> fold_right2 (fun a _ rest -> a :: rest) l l []); (fun () -> fst (split p)); (fun () -> filter all l);
  (fun () -> filteri (fun _ -> all) l); (fun () -> filter_map Option.some l); (fun () -> fst (partition all l));
  (fun () -> fst (partition_map Either.left l)); (fun () -> map fst (remove_assoc (-1) p));
  (fun () -> merge Int.compare l [ n ] |> tl); (fun () -> sort_uniq (Fun.flip ( - )) l); (fun () -> of_seq (to_seq l));
  (fun () -> take n l); (fun () -> take_while all l); (fun () -> snd (fold_left_map (fun a b -> (a, b)) 0 l)) ];
  print_string "done"
"""

NEWER = r"""let ints items = print_string (String.concat "," (List.map string_of_int items) ^ " ")
let seq items = ints (List.of_seq items)
let pairs items = seq (Seq.map (fun (a, b) -> (10 * a) + b) items)
let upto n = Seq.init n Fun.id
module M = Map.Make (Int)
let () =
  let l = [ 1; 2; 3; 4 ] in
  List.(iter ints [ take 2 l; take 9 l; drop 3 l; take_while (( > ) 3) l; drop_while (( > ) 3) l ]);
  ints (List.filter_map Fun.id [ List.find_index (( = ) 3) l; Array.find_mapi (fun i _ -> Some i) [| 'a' |] ]);
  ints (M.find 1 (M.add_to_list 1 5 (M.of_list [ (1, [ 6 ]) ])));
  print_newline ();
  Seq.(List.iter seq [ take 3 (drop 2 (ints 5)); take 5 (cycle (upto 2)); scan ( + ) 0 (upto 4);
    take 4 (iterate (( * ) 2) 1); interleave (upto 3) (upto 1); sorted_merge Int.compare (upto 2) (upto 3);
    map length (group ( = ) (List.to_seq [ 1; 1; 2 ])); concat (transpose (List.to_seq [ upto 2; upto 3 ]));
    of_dispenser (to_dispenser (upto 2)); snd (partition (( > ) 1) (upto 3)); mapi ( * ) (upto 3) ]);
  pairs (Seq.zip (upto 2) (Seq.repeat 7));
  ints (List.sort compare (List.of_seq (Seq.map_product ( + ) (upto 2) (List.to_seq [ 10; 20 ]))));
  assert (Seq.exists (( = ) (5, 5)) Seq.(product (ints 0) (ints 0)));
  print_newline ();
  let noisy = Seq.memoize (Seq.init 2 (fun i -> print_string "!"; i)) and once = Seq.once (upto 1) in
  seq noisy; seq noisy; seq once;
  (try seq once with Seq.Forced_twice -> print_endline "twice");
  Out_channel.with_open_text "f" (fun out -> Out_channel.output_string out "a\nb\nc");
  In_channel.(with_open_bin "f" (fun file ->
    let first = input_line file in
    let rest = input_lines file in
    seek file 2L;
    let again = input_all file in
    let ended = input_char file = None in
    Printf.printf "%s %d %S %b %Ld\n" (Option.get first) (List.length rest) again ended (length file)));
  let number text = Option.value (Scanf.sscanf_opt text "%d" succ) ~default:0 in
  let code text = Uchar.(to_int (utf_decode_uchar (String.get_utf_8_uchar text 0))) in
  ints [ number "4"; number "x"; code "a"; code "é"; code "\u{1F600}"; code "\xC0\x80"; code "\xED\xA0\x80" ];
  assert (List.for_all (fun n -> n = -1 || n = 0) (List.init 50 (fun _ -> Random.int_in_range ~min:(-1) ~max:0)));
  assert (Sys.command "exit 3" = 3 && Sys.getenv "WANTED" = "yes" && Sys.is_regular_file "f")
"""
NEWER_PRINTS = b"""1,2 1,2,3,4 4 1,2 3,4 2,0 5,6
7,8,9 0,1,0,1,0 0,0,1,3,6 1,2,4,8 0,0,1,2 0,0,1,1,2 2,1 0,0,1,1,2 0,1 1,2 0,1,4 7,17 10,11,20,21
!!0,1 0,1 0 twice
a 2 "b\\nc" true 5
5,0,97,233,128512,65533,65533 """


@pytest.mark.parametrize("optimising", [True, False], ids=["optimised", "O0"])
def test_list_functions_take_ten_million_items(optimising, build, execute):
    """A tenth of the items, in a tenth of the default stack."""
    assert execute(build(LONG_LISTS, optimising), MLC_STACK="102M").stdout == b"done"


@pytest.mark.parametrize("engine", ["jit", "interp"])
def test_what_ocaml_5_added(engine, mlc):
    result = mlc("run", "--engine", engine, "-e", NEWER, WANTED="yes")
    assert (result.stdout.split(), result.stderr) == (NEWER_PRINTS.split(), b"")


def test_digests_and_unicode_are_as_in_ocaml_5_3(build, execute):
    program = Path(__file__).with_name("library_additions.ml")
    assert execute(build(program)).stdout == program.with_suffix(".out").read_bytes()


def test_a_newer_module_does_not_hide_a_programs_own(mlc):
    program = """module MD5 = struct let hash_length = 1 end module type S = sig end
    open Digest module Empty : S = struct end
    let () = print_int (MD5.hash_length + BLAKE256.hash_length)
    module Inner = struct module MD5 = Digest.MD5 let () = print_int MD5.hash_length end"""
    assert mlc("run", "--engine", "interp", "-e", program).stdout == b"3316"


def test_a_name_that_gives_way_does_not_hide_a_programs_own(mlc):
    program = """type location = { filename : int } module Slot = struct let n = 2 end let format n = n + 1
    open Printexc open Int32
    let first (place : location) = place.filename
    let () = print_int (format (first { filename = Slot.n }))"""
    assert mlc("run", "--engine", "interp", "-e", program).stdout == b"3"


def test_a_reserved_module_loads_no_other_public_one():
    """Else a program would wait for the checking of modules that it does not use."""
    others = library.PUBLIC_MODULES.keys() - library.RESERVED_MODULES
    seen, pending = set(), set(library.RESERVED_MODULES)
    while pending:
        seen.add(name := pending.pop())
        code = re.sub(r'\(\*.*?\*\)|"[^"\n]*"', "", library.ALL_MODULES[name].read_text(), flags=re.DOTALL)
        named = {first or second for first, second in re.findall(r"(?<!\.)\b(\w+)\.|(?:open|include) (\w+)", code)}
        assert (name, named & others) == (name, set())
        pending |= (named & library.ALL_MODULES.keys()) - seen


def test_regular_expressions_take_long_texts_in_a_small_stack(build, execute):
    program = r"""let text = String.init 900_000 (fun i -> "ab,".[i mod 3])
    let whole pattern = assert (Str.string_match (Str.regexp pattern) text 0 && Str.match_end () = 900_000)
    let () = List.iter whole [ {|\(a\|b\|,\)*|}; {|\(\(ab\)?,?\)+$|}; {|.*,|}; {|\(.*\)\1|} ]
    let comma = Str.regexp "," and count items = print_int (List.length items); print_char ' '
    let () = count (Str.split comma text); count (Str.full_split comma text); count (Str.split_delim comma text)
    let () = print_int (String.length (Str.global_replace comma "" text))"""
    assert execute(build(program), MLC_STACK="256K").stdout == b"300000 600000 300001 600000"


@pytest.mark.parametrize(
    ("format_", "message"),
    [
        ('"%(%d"', "1:15: error: this `%(` is never closed"),
        ('"%{%d%)"', "1:15: error: this `%{` is never closed"),
        ('"%(%z%)"', "invalid conversion `%z`"),
        ('"%(%d%)" "%s"', "string does not match int"),
        ('"' + "%(" * 7 + "%)" * 7 + '"', "formats cannot be nested more than 6 deep"),
    ],
)
def test_a_wrong_nested_format_is_refused(format_, message, errors):
    assert message in errors(f"Printf.printf{format_}")


@pytest.mark.skipif(not (shutil.which("ocamllex") and shutil.which("ocamlyacc")), reason="needs ocamllex and ocamlyacc")
@pytest.mark.parametrize("options", [["--engine", "jit"], ["--engine", "interp"], ["--lazy"]], ids=" ".join)
def test_generated_lexers_and_parsers_run(options, mlc, execute, tmp_path):
    for path in Path(__file__).parent.glob("calculator*"):
        shutil.copy(path, tmp_path)
    execute("ocamllex", "calculator_lexer.mll")
    execute("ocamlyacc", "calculator_parser.mly")
    result = mlc("run", *options, "calculator.ml", MLC_NURSERY="4K", MLC_VERIFY_HEAP="collections")
    assert result.stdout == (tmp_path / "calculator.out").read_bytes()


def test_the_collector_reports_and_obeys(build, execute):
    program = """let before = Gc.quick_stat ()
    let kept = Array.init 1000 (fun i -> Some i)
    let () = Gc.full_major ()
    let after = Gc.stat ()
    let () = Printf.printf "%b %b %b %d" (after.major_collections >= before.major_collections + 2)
      (Gc.minor_words () -. before.minor_words >= 2000.) (after.live_words >= 3000) (Option.get kept.(999))"""
    program += ' let () = Printf.printf " %b %d" (after.top_heap_words >= 3000) after.forced_major_collections'
    assert execute(build(program)).stdout == b"true true true 999 true 1"


def test_a_handler_that_raises_is_reported_too(build, execute):
    result = execute(build("let () = Printexc.set_uncaught_exception_handler (fun _ _ -> raise Not_found); raise Exit"))
    lines = [b"Fatal error: exception Stdlib.Exit", b"Fatal error in uncaught exception handler: exception Not_found"]
    assert (result.stderr.splitlines(), result.returncode) == (lines, 2)


def test_exceptions_are_ordered_as_their_files_run(mlc, tmp_path):
    for name in ("one", "two", "three"):
        (tmp_path / f"{name}.ml").write_text("exception E")
    (tmp_path / "main.ml").write_text("exception E let () = assert (One.E < Two.E && Two.E < Three.E && Three.E < E)")
    assert mlc("run", "--engine", "interp", "one.ml", "two.ml", "three.ml", "main.ml").returncode == 0


def test_a_registered_printer_reports_an_uncaught_exception(build, execute):
    result = execute(build('let () = Printexc.register_printer (fun _ -> Some "mine"); raise Exit'))
    assert (result.stderr, result.returncode) == (b"Fatal error: exception mine\n", 2)


@pytest.mark.parametrize(
    ("use", "line"),
    [
        ("()", b'Test.E("a\n", _)'),
        ("ignore (Printexc.exn_slot_name Exit)", b'Test.E("a\\n\\000b", 2.5)'),
        ("Fun.const () 1", b'Test.E("a\\n\\000b", 2.5)'),
    ],
)
def test_printexc_words_an_uncaught_exception_once_it_is_linked(use, line, build, execute):
    executable = build(f'exception E of string * float let () = if true then raise (E ("a\\n\\000b", 2.5)); {use}')
    assert execute(executable).stderr == b"Fatal error: exception " + line + b"\n"


def test_a_stream_is_collected_as_it_is_read(build, execute):
    program = """type stream = Cons of int * stream Lazy.t
    let rec from n = lazy (Cons (n, from (n + 1)))
    let rec items stream () = let (lazy (Cons (n, rest))) = stream in Seq.Cons (n, items rest)
    let () = from (Array.length Sys.argv) |> items |> Seq.take 2_000_000 |> Seq.fold_left ( + ) 0 |> print_int"""
    assert execute(build(program), MLC_HEAP="8M").stdout == b"2000001000000"


def test_the_reference_is_current():
    assert (Path(__file__).parent.parent.parent / "docs/library.md").read_text() == library_reference()
