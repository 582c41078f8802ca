"""Programs that the rules for modules, labels and variants refuse. OCaml refuses each of them too."""

import pytest

import mlc

SEALED = "module M : sig {} end = struct {} end".format
ARGUMENT = "module F (X : sig type t val v : t end) = struct {} end ".format

ILL_TYPED = [
    (SEALED("val id : 'a -> 'a", "let id (x : int) = x"), "the value `id` differs"),
    (SEALED("val r : 'a list ref", "let r = ref []"), "the value `r` differs"),
    (SEALED("val f : [> `A ] -> int", "let f `A = 1"), "the value `f` differs"),
    (SEALED("val f : x:int -> int", "let f x = x"), "the value `f` differs"),
    (SEALED("type t = A | B", "type t = B | A"), "differ, in name, order or type"),
    (SEALED("type t type r = { a : t }", "type t = float type r = { a : t }"), "the type `r` differs"),
    (SEALED("type 'a t", "type t = int"), "different numbers of parameters"),
    (SEALED("type +'a t", "type 'a t = 'a ref"), "not covariant"),
    (SEALED("type t = A", "type t = private A"), "a private type would be revealed"),
    (SEALED("exception E of int", "exception E of string"), "the exception `E` differs"),
    (SEALED("module N : sig val x : int end", "module N = struct end"), "lacks the value `N.x`"),
    (SEALED("type t = private A", "type t = A") + " let x = M.A", "is private"),
    (SEALED("type t = private int", "type t = int") + " let x = (1 :> M.t)", "int is not a subtype of M.t"),
    (ARGUMENT("let n = X.v + 1"), "has type X.t, but int was expected"),
    (ARGUMENT("") + "let x = F.y", "this is a functor"),
    ("let r = ref [] " + ARGUMENT("let () = r := [ X.v ]"), "would escape its scope"),
    ("let x = let module M = struct type t = A end in M.A", "would escape its scope"),
    ("module M = List (String)", "not a functor"),
    ("module F () = struct type t = A end module A = F () module B = F () let x = A.A = B.A", "has type B.t"),
    ("module A = Set.Make (Int) module B = Set.Make (Char) let x = A.empty = B.empty", "has type B.t"),
    (
        "module F (X : sig end) = struct let r = ref [] end module A = F (Int) let s = A.r;; s := [1]; s := ['a']",
        "has type char, but int was expected",
    ),
    ("module type S = sig type t = int end with type t = float", "does not fit the signature's own type `t`"),
    ("module M = struct type t = A end type t = M.t = B", "does not match the type that it repeats"),
    ("module M = struct end module M = struct end", "defined twice"),
    ("let f (type a) (x : a) = x + 1", "has type a, but int was expected"),
    ("type t = { f : 'a. 'a -> 'a } let x = { f = succ }", "less general than the field `f`"),
    ("type t = { f : 'a. 'a list ref } let x = { f = ref [] }", "less general than the field `f`"),
    ("let f ~x y = x + y let z = f ~z:1 2 ~x:1", "takes no argument ~z"),
    ("let f ~x ~y = x + y let z : int = f 1", "is its label, ~x or ~y, missing?"),
    ("let f = function `A -> 1 let x = f `B", "does not allow the tag `B"),
    ("let f (`A x) = x let x = f `A", "has an argument in only one"),
    ("let f (x : [ `A | `B ]) = (x :> [ `A ])", "not a subtype"),
    ("type t = [> `A ]", "not a parameter of the declaration"),
    ("type 'a t = [ `A of 'a list t ]", "must recur with its own parameters"),
    ("type 'a id = 'a type t = t id", "is cyclic"),
    ("let x = 2147483649l", "too large for type int32"),
    ("let n = (Queue.create ())._length", "unbound record field"),
]

OUTSIDE_THE_SUBSET = [
    ("let x = try 1 with effect E, k -> 2", "effects are"),
    ("open Effect.Deep", "effects are"),
    ('#load "str.cma";;', "directives in a source file are"),
    ("let%lwt x = 1", "extension nodes are"),
    ("let me = Thread.self ()", "OCaml's module `Thread` is"),
]


@pytest.mark.parametrize(
    ("program", "reason"), ILL_TYPED + [(each, f"{what} not supported") for each, what in OUTSIDE_THE_SUBSET]
)
def test_refused(program, reason):
    with pytest.raises(mlc.CompileError) as refused:
        mlc.check(program)
    assert reason in refused.value.messages[0]


@pytest.mark.parametrize(
    ("program", "last_line"),
    [
        ("module L : module type of struct include List end = List let x = L.hd [ 1 ]", "val x : int"),
        ("module type S = sig module L := List val x : int L.t end", "module type S = sig val x : int List.t end"),
        ("let x = List.(::) (1, List.[])", "val x : int list"),
        ("module type S = sig type +!'a t end", "module type S = sig type +!'a t end"),
    ],
)
def test_rare_forms(program, last_line):
    assert mlc.check(program).splitlines()[-1] == last_line


def test_a_newer_library_value_shadows_only_where_ocaml_4_13_would_refuse():
    assert mlc.check("let take n _ = n let x = List.(take 1 [ 1. ])").endswith("val x : int\n")
    assert mlc.check("let take = () let x = List.(take 1 [ 1. ])").endswith("val x : float list\n")


def test_functors_that_double_have_a_limit(tmp_path):
    tower = "module F0 (X : sig end) = struct end\n"
    tower += "".join(f"module F{n + 1} (X : sig end) = F{n} (F{n} (X))\n" for n in range(40))
    with pytest.raises(mlc.CompileError, match="limit of 10,000 times"):
        mlc.build(tower + "module M = F40 (Int)", tmp_path / "tower")
