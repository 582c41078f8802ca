"""The papers' worked examples, state by state."""

import pytest

from mlc.machines.strict import secd
from mlc.machines.strict.code import Closure, before
from mlc.machines.strict.language import Bool
from mlc.machines.tracing.documents import judgement_text, walk
from mlc.machines.tracing.sharing import joined
from mlc.machines.tracing.stepping import Trace

K_TERM = "(if (λx:Bool.not x) false then λy:Nat.y+3 else λz:Nat.z*2) 0"
FACTORIAL = "(μfac. λx. if x = 0 then 1 else x * fac (x - 1)) 5"


def states(trace):
    return [tuple(step.cells) for step in trace.steps]


def rules(trace):
    return " ".join(step.rule for step in trace.steps[1:])


def section(trace, title):
    return next(each.text for each in trace.before + trace.after if each.title == title)


def tree(trace):
    return [f"{' ' * depth}{each.rule}: {judgement_text(each)}" for each, depth in walk(trace.roots)]


def test_k_takes_twenty_steps_to_three(traced):
    negate, add, double = "λx:Bool. not x", "λy:Nat. y + 3", "λz:Nat. z * 2"
    test = f"if ({negate}) false then {add} else {double}"
    outer = "app(-, 0); □"
    inner = f"if(-, {add}, {double}); {outer}"
    trace = traced("k", K_TERM)
    assert [f"{stack} {expression}" for stack, expression, _ in states(trace)] == [
        f"□ ≻ ({test}) 0",
        f"{outer} ≻ {test}",
        f"{inner} ≻ ({negate}) false",
        f"app(-, false); {inner} ≻ {negate}",
        f"app(-, false); {inner} ≺ {negate}",
        f"app({negate}, -); {inner} ≻ false",
        f"app({negate}, -); {inner} ≺ false",
        f"{inner} ≻ not false",
        f"not(-); {inner} ≻ false",
        f"not(-); {inner} ≺ false",
        f"{inner} ≺ true",
        f"{outer} ≻ {add}",
        f"{outer} ≺ {add}",
        f"app({add}, -); □ ≻ 0",
        f"app({add}, -); □ ≺ 0",
        "□ ≻ 0 + 3",
        "add(-, 3); □ ≻ 0",
        "add(-, 3); □ ≺ 0",
        "add(0, -); □ ≻ 3",
        "add(0, -); □ ≺ 3",
        "□ ≺ 3",
    ]
    assert (trace.count, str(trace.outcome)) == (20, "value: 3")
    assert str(traced("k", K_TERM, fuel=20).outcome) == "value: 3"
    assert str(traced("k", K_TERM, fuel=19).outcome) == "out of fuel: there is no value after 19 steps"


def test_k_types_each_frame(traced):
    types = [state[2] for state in states(traced("k", K_TERM))]
    assert types[:4] == [
        "Nat ⇒ Nat",
        "(Nat → Nat) ⇒ Nat",
        "Bool ⇒ (Nat → Nat) ⇒ Nat",
        "(Bool → Bool) ⇒ Bool ⇒ (Nat → Nat) ⇒ Nat",
    ]


def test_l_takes_one_step_for_each_redex(traced):
    trace = traced("l", K_TERM)
    assert rules(trace) == "beta not if-true beta op"
    assert states(trace)[2:] == [
        ("(if true then λy:Nat. y + 3 else λz:Nat. z * 2) 0", "app-left, if-guard"),
        ("(λy:Nat. y + 3) 0", "app-left"),
        ("0 + 3", ""),
        ("3", ""),
    ]


def test_the_arithmetic_machine_gives_26(traced):
    trace = traced("arith", "(2 * 3) + (4 * 5)")
    code = ["LDI(2)", "LDI(3)", "MUL", "LDI(4)", "LDI(5)", "MUL", "ADD"]
    stacks = ["[]", "2", "3 : 2", "6", "4 : 6", "5 : 4 : 6", "20 : 6", "26"]
    assert section(trace, "Code") == " : ".join(code)
    assert states(trace) == [(" : ".join(code[done:]) or "[]", stack) for done, stack in enumerate(stacks)]
    assert str(trace.outcome) == "value: 26"


def test_the_secd_compiles_its_example(traced):
    trace = traced("secd", "(λx. λy. x) True False")
    assert section(trace, "Code") == "MKCLO(MKCLO(LD(1) : RET) : RET) : LDB(tt) : AP : LDB(ff) : AP"
    assert rules(trace) == "MKCLO LDB AP MKCLO RET LDB AP LD RET"
    assert str(trace.outcome) == "value: true"


def test_the_secd_runs_its_example():
    """With the lecture's `e` as the environment `ff`."""
    identity = Closure(before(before(None, "RET"), "LD", 0), joined([Bool(False)]), False)
    code = before(before(before(None, "AP"), "LD", 0), "LD", 1)
    trace = Trace()
    assert secd.run_from(secd.State(code, None, joined([Bool(True), identity]), None), trace) is True
    closure = "⟨LD(0) : RET, ff⟩"
    both = f"tt : {closure}"
    assert states(trace) == [
        ("LD(1) : LD(0) : AP", "[]", both, "[]"),
        ("LD(0) : AP", closure, both, "[]"),
        ("AP", both, both, "[]"),
        ("LD(0) : RET", "[]", "tt : ff", f"⟨[], [], {both}⟩"),
        ("RET", "tt", "tt : ff", f"⟨[], [], {both}⟩"),
        ("[]", "tt", both, "[]"),
    ]


@pytest.mark.parametrize("name", ["natural", "debruijn"])
def test_19_is_the_least_fuel_for_the_factorial(traced, name):
    assert str(traced(name, FACTORIAL, fuel=19).outcome) == "value: 120"
    assert {traced(name, FACTORIAL, fuel=fuel).outcome.ending.value for fuel in range(1, 19)} == {"out of fuel"}


def test_the_natural_semantics_with_names_and_without(traced):
    term = "let y = 2 in (λx. x + y) 1"
    assert tree(traced("natural", term)) == [
        "Let: [] ⊢ let y = 2 in (λx. x + y) 1 ⇒ 3",
        " Const: [] ⊢ 2 ⇒ 2",
        " App: (y, 2) ⊢ (λx. x + y) 1 ⇒ 3",
        "  Lam: (y, 2) ⊢ λx. x + y ⇒ (λx. x + y)[(y, 2)]",
        "  Const: (y, 2) ⊢ 1 ⇒ 1",
        "  Op: (x, 1) · (y, 2) ⊢ x + y ⇒ 3",
        "   Var: (x, 1) · (y, 2) ⊢ x ⇒ 1",
        "   Var: (x, 1) · (y, 2) ⊢ y ⇒ 2",
    ]
    nameless = tree(traced("debruijn", term))
    assert (nameless[0], nameless[5]) == ("Let: [] ⊢ let 2 in (λ. #0 + #1) 1 ⇒ 3", "  Op: 1 · 2 ⊢ #0 + #1 ⇒ 3")


def test_the_two_msecds_compile_the_factorial(traced):
    small, big = traced("msecd", FACTORIAL), traced("msecd-big", FACTORIAL)
    assert section(small, "With de Bruijn's indices") == "(μ. λ. if #0 = 0 then 1 else #0 * #1 (#0 - 1)) 5"
    code = (
        "IClosr (IAcc 0 · IConst 0 · IEq · ISel (IConst 1 · IJoin) "
        "(IAcc 0 · IAcc 1 · IAcc 0 · IConst 1 · ISub · IApp · IMul · IJoin) · IRet) · IConst 5 · IApp"
    )
    assert section(small, "Code") == code
    assert section(big, "Code") == code.replace(" · IJoin", "").replace(" · IRet", "")
    assert str(small.outcome) == str(big.outcome) == "value: 120"
    assert rules(small).startswith("IClosr IConst IAppr IAcc IConst IEq ISel")


def test_the_msecd_keeps_its_frames_on_the_stack(traced):
    assert states(traced("msecd", "let y = true in (λx. if y then x else 0) 7"))[5:] == [
        ("IAcc 1 · ISel (IAcc 0 · IJoin) (IConst 0 · IJoin) · IRet", "7 · true", "(IEndLet, true)"),
        ("ISel (IAcc 0 · IJoin) (IConst 0 · IJoin) · IRet", "7 · true", "true · (IEndLet, true)"),
        ("IAcc 0 · IJoin", "7 · true", "(IRet, []) · (IEndLet, true)"),
        ("IJoin", "7 · true", "7 · (IRet, []) · (IEndLet, true)"),
        ("IRet", "7 · true", "7 · (IEndLet, true)"),
        ("IEndLet", "true", "7"),
        ("[]", "[]", "7"),
    ]


def test_the_big_step_msecd_has_no_frames(traced):
    assert tree(traced("msecd-big", "(λx. x) 1"))[4:] == [
        "  Cons: [], 1 · (IAcc 0)[] ⊢ IApp ⇒ ([], 1)",
        "   IApp: [], 1 · (IAcc 0)[] ⊢ IApp ⇒ ([], 1)",
        "    Cons: 1, [] ⊢ IAcc 0 ⇒ (1, 1)",
        "     IAcc: 1, [] ⊢ IAcc 0 ⇒ (1, 1)",
        "     Nil: 1, 1 ⊢ [] ⇒ (1, 1)",
        "   Nil: [], 1 ⊢ [] ⇒ ([], 1)",
    ]
