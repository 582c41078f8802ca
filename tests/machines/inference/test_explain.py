"""Unification and algorithm W, with the lecture's examples and exercises."""

import pytest


def steps(data):
    return [(step["rule"], *step["state"].values()) for step in data["steps"][1:]]


@pytest.mark.parametrize(
    ("equations", "mgu"),
    [
        ("(?1 → Bool) ≟ ((Bool → Bool) → ?2)", {"?1": "Bool → Bool", "?2": "Bool"}),
        ("(?1 → ?1) ≟ ((Bool → Bool) → ?2)", {"?1": "Bool → Bool", "?2": "Bool → Bool"}),
        ("{?1 ≟ ?2}", {"?1": "?2"}),
        ("{(?1 → Bool) ≟ ?2}", {"?2": "?1 → Bool"}),
        (
            "?1 = Bool, ?3 = ?2 -> ?2, ?4 = (?1 -> Bool) -> ?3",
            {"?1": "Bool", "?3": "?2 → ?2", "?4": "(Bool → Bool) → ?2 → ?2"},
        ),
        ("'a list list = List (List int)\nEither(b, c) =? (bool, 'a) either", {"'a": "Int", "b": "Bool", "c": "Int"}),
        ("{}", {}),
    ],
)
def test_most_general_unifiers(explained, equations, mgu):
    assert explained(equations, unify=True)["mgu"] == mgu


def test_the_first_exercise_in_unification(explained):
    data = explained("{(?2 → (?1 → ?1)) ≟ ((Bool → Bool) → (?1 → ?2))}")
    assert steps(data) == [
        ("Decompose", "{?2 ≟ Bool → Bool, ?1 → ?1 ≟ ?1 → ?2}", ""),
        ("Elim", "{?1 → ?1 ≟ ?1 → Bool → Bool}", "{?2 := Bool → Bool}"),
        ("Decompose", "{?1 ≟ ?1, ?1 ≟ Bool → Bool}", ""),
        ("Delete", "{?1 ≟ Bool → Bool}", ""),
        ("Elim", "∅", "{?1 := Bool → Bool}"),
    ]
    assert data["mgu"] == {"?1": "Bool → Bool", "?2": "Bool → Bool"}


@pytest.mark.parametrize(
    ("equations", "rules"),
    [
        ("{?1 ≟ (?2 → ?2), ?2 ≟ (?1 → ?1)}", ["Elim", "Occurs-Check"]),
        ("(?1 → Bool) ≟ ?1", ["Swap", "Occurs-Check"]),
        ("?1 -> ?1 = Int -> Bool", ["Decompose", "Elim", "Clash"]),
        ("?1 * ?2 = Int * Int * Int", ["Clash"]),
    ],
)
def test_equations_with_no_unifier(explained, equations, rules):
    data = explained(equations)
    assert (data["outcome"], data["rule"], [step[0] for step in steps(data)]) == ("failure", rules[-1], rules)


def test_the_first_exercise_in_inference(explained):
    data = explained("λx. λy. y x")
    assert steps(data) == [
        ("W-Var", "y : ?1 ⊢ y : ?1", ""),
        ("W-Var", "x : ?2 ⊢ x : ?2", ""),
        ("mgu", "{?1 ≟ ?2 → ?3}  for  y x", ""),
        ("Elim", "∅", "{?1 := ?2 → ?3}"),
        ("W-App", "y : ?2 → ?3, x : ?2 ⊢ y x : ?3", "S = {?1 := ?2 → ?3}"),
        ("W-Abs", "x : ?2 ⊢ λy:?2 → ?3. y x : (?2 → ?3) → ?3", ""),
        ("W-Abs", "∅ ⊢ λx:?2. λy:?2 → ?3. y x : ?2 → (?2 → ?3) → ?3", ""),
    ]
    assert (data["type"], data["ml_type"]) == ("?1 → (?1 → ?2) → ?2", "'a -> ('a -> 'b) -> 'b")


def test_the_second_exercise_in_inference(explained):
    data = explained("(λx. x x)(λx. x x)")
    assert [step[0] for step in steps(data)] == ["W-Var", "W-Var", "mgu", "Elim", "Swap", "Occurs-Check"]
    assert (data["reason"], data["line"], data["column"]) == ("?2 occurs in ?2 → ?3", 1, 6)


def test_open_terms(explained):
    assert explained("x True")["context"] == {"x": "Bool → ?1"}
    assert steps(explained("if x y then True else False"))[-1][1].startswith("x : ?2 → Bool, y : ?2 ⊢ ")
    assert explained("let g = f in (g 1, f true)")["rule"] == "Clash"


@pytest.mark.parametrize(
    ("term", "answer"),
    [
        ("let id x = x in (id 1, id true)", "int * bool"),
        ("(fun id -> (id 1, id true)) (fun x -> x)", "Clash"),
        ("fun y -> let x = y in let z = x in (z 1, z true)", "Clash"),
        ("let f = (fun x -> x) (fun x -> x) in (f 1, f true)", "Clash"),
        ("let e = List.rev [] in (1 :: e, true :: e)", "int list * bool list"),
        ('let r = ref [] in r := [1]; "a" :: !r', "Clash"),
        ("μf. λn. if n = 0 then [] else n :: f (n - 1)", "int -> int list"),
        ("fun (x : 'a) (y : 'a) -> ((x, y) : _ * bool)", "bool -> bool -> bool * bool"),
        ("type 'a t = L | N of 'a t * 'a type u = int t ;; fun (N (l, _) : u) -> l", "int t -> int t"),
        ("type ('a, 'b) p = {a : 'a; b : 'b} ;; fun p -> p.a", "('a, 'b) p -> 'a"),
        ('fun s -> Printf.sprintf "%d%s" (String.length s) (s ^ "!"), 1.5 *. 2.', "string -> string * float"),
        ("let () = print_int true", "Clash"),
    ],
)
def test_mini_ml(explained, term, answer):
    data = explained(term)
    assert data.get("ml_type", data.get("rule")) == answer


def test_each_definition_of_a_program_is_given_its_type(explained):
    data = explained("let twice f x = f (f x)\nlet rec loop () = loop ()\nlet () = let n = twice succ 1 in print_int n")
    assert data["sections"][-1]["text"] == "twice : ('a -> 'a) -> 'a -> 'a\nloop : unit -> 'a\n- : unit"


def test_fuel_and_exponential_types(explained):
    assert explained("λx. λy. y x", fuel=6)["reason"] == "there is no answer after 6 steps"
    tower = "let f0 x = (x, x) in " + "".join(f"let f{n + 1} x = f{n} (f{n} x) in " for n in range(30)) + "f30"
    assert explained(tower)["reason"] == "the types have grown too large"


@pytest.mark.parametrize(
    ("text", "unify", "message"),
    [
        ("?1 -> = Int", False, "1:7: error: syntax error: expected a type, but found `=`"),
        ("Int", True, "1:4: error: syntax error: expected `=`"),
        ("(a, b) = c", True, "1:8: error: syntax error: expected the constructor that takes these types"),
        ("{a = b", True, "1:7: error: syntax error: expected `,` or `}`"),
        ("Foo 1", False, "1:1: error: unbound constructor `Foo`"),
        ("type t = t list ;; ([] : t)", False, "1:6: error: the abbreviation `t` is cyclic"),
        (
            "let rec f : 'a. 'a -> int = fun x -> f [x]",
            False,
            "1:1: error: algorithm W has no rule for polymorphic rec",
        ),
        ('format_of_string "%d"', False, "1:1: error: algorithm W takes a format only as a literal"),
        ("[|1|]", False, "1:1: error: algorithm W has no rule for arrays"),
    ],
)
def test_errors(explained, refusal, text, unify, message):
    assert refusal(explained, text, unify).startswith(f"test.ml:{message}")
