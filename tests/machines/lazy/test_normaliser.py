import re

import pytest

from mlc.machines.lazy import language as lazy
from mlc.machines.lazy.normaliser import Form, normalise
from mlc.machines.lazy.printer import show, show_program
from mlc.machines.lazy.stg_language import to_stg
from tests.machines.lazy.random_terms import DECLARATIONS, random_term
from tests.machines.lazy.running import program


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("fun f g -> f (g 1)", "λf. λg. letrec n1 = 1; t = g n1 in f t"),
        ("let x = 1 in let x = [x] in x", "letrec x = 1; nil = []; x_1 = x :: nil in x_1"),
        ("fun p0 -> p0", "λp0'. p0'"),
        ('observe "o" 1', "letrec n1 = 1; n1O = n1@{o} in n1O"),
        ("fun a -> seq a 1", "λa. case a of {otherwise → 1}"),
        ("fun f -> match f f with [] -> 0 | _ :: _ -> 1", "λf. case f f of {[] → 0; _ :: _ → 1}"),
        (
            "fun l -> match l with [x] -> x | _ -> 0",
            "λl. letrec fail = 0 in case l of {x :: y → case y of {[] → x; otherwise → fail}; otherwise → fail}",
        ),
        ("fun n -> match n with 0 | 1 -> n", "λn. letrec ok = n in case n of {0 → ok; 1 → ok}"),
    ],
)
def test_sestofts_form(term, expected):
    assert show(normalise(program(term), Form.SESTOFT)) == expected


def test_what_each_form_names():
    term = program("fun f -> if f f f then f f + 1 else seq f (par f f)")
    assert [show(normalise(term, form)) for form in Form] == [
        "λf. case f f f of {true → f f + 1; false → case f of {otherwise → f}}",
        "λf. case f f f of {true → letrec t = f f; n1 = 1 in t + n1; false → case f of {otherwise → f}}",
        "λf. letrec t = f f; t_1 = t f in case t_1 of "
        "{true → letrec t_2 = f f; n1 = 1 in t_2 + n1; false → letrec t_3 = f `par` f in f `seq` t_3}",
    ]


def test_or_patterns_do_not_multiply():
    term = program(f"function ({', '.join(['(0 | 1)'] * 30)}) -> 1 | _ -> 0")
    assert len(list(lazy.subexpressions(normalise(term, Form.SESTOFT)))) < 300


def test_a_long_program_is_laid_out():
    term = "let rec merge = function (x :: xs, y :: ys) when x < y -> x :: merge (xs, y :: ys) | (xs, _) -> xs in merge"
    lines = show_program(normalise(program(term), Form.SESTOFT)).splitlines()
    assert (lines[0], lines[-1]) == ("letrec", "in merge")
    assert max(map(len, lines)) <= 100


def binders(expr):
    match expr:
        case lazy.Lam(names) | lazy.Letrec(names):
            return names
        case lazy.Case(_, alternatives):
            return [name for each in alternatives for name in each.variables]
    return []


def bound_values(parts):
    return {value for each in parts if isinstance(each, lazy.Letrec) for value in each.values}


@pytest.mark.parametrize("seed", range(20))
def test_random_terms_are_in_normal_form(seed):
    term = program(DECLARATIONS + ";;" + random_term(seed)[0])
    for form in Form:
        parts = list(lazy.subexpressions(whole := normalise(term, form)))
        names = [name for each in parts for name in binders(each) if name != "_"]
        assert whole.free == ()
        assert len(names) == len({*names})
        assert not any(re.fullmatch(r"p\d+", name) for name in names)
        assert {each for each in parts if isinstance(each, lazy.Observed)} <= bound_values(parts)
    for each in lazy.subexpressions(normalise(term, Form.PARALLEL)):
        if isinstance(each, lazy.App | lazy.Case | lazy.Op):
            heads = [getattr(each, name, None) for name in ("function", "subject", "left", "right")]
            assert all(isinstance(head, lazy.Var | None) for head in heads)
    parts = list(lazy.subexpressions(to_stg(term)))
    assert {each for each in parts if isinstance(each, lazy.Lam | lazy.Con | lazy.Observed)} <= bound_values(parts)
    assert all(isinstance(each.function, lazy.Var) for each in parts if isinstance(each, lazy.App))
