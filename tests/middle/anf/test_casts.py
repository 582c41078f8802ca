"""A variable may have another type on each path."""

import pytest

from mlc.base.files import write_executable
from mlc.base.stages import StageRunner
from mlc.compiler.middle_end import compile_to_stack_code
from mlc.compiler.pipeline import link_executable
from mlc.compiler.to_core import compile_to_core
from mlc.frontend.base.source import Source
from mlc.frontend.core import ir as core
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as anf
from mlc.middle.anf.checker import check_functions

PRELUDE = """let magic x = raise Exit
type witness = Int | Float | Pair | Triple | Function
let hide = Sys.opaque_identity
"""

# What matching on a GADT does. The optimiser sees through this `magic`, and so meets code that can never run.
PROGRAMS = {
    "a known value in the branches of other types": (
        """let show w v = match w with
          | Int -> print_int (magic v + 1) | Float -> print_float (magic v *. 2.) | Pair -> print_int (fst (magic v))
          | Triple -> (match magic v with `A (_, _, c) -> print_int c | `B -> raise (magic v))
          | Function -> if magic v then print_int (magic v 1)
        let twice f = f (); f ()
        let () = let x = float (hide 2) and n = hide 1 in
          let at w v () = show w v in twice (at (hide Float) x); twice (at (hide Int) n)
        let () = let x = float (hide 3) in match hide Float with
          | Float -> print_float x | Int -> print_int (magic x + 1) | Pair -> raise (magic x)
          | Triple -> if magic x then () | Function -> magic x 1""",
        b"4.4.223.",
    ),
    "a parameter that is a tuple at one call": (
        """let rec second w v n = if n > 0 then 1 + second w v (n - 1) else if w = Pair then snd (magic v) else 0
        let () = print_int (second (hide Pair) (hide 1, hide 20) 2 + second (hide Int) (hide 0) 2)""",
        b"24",
    ),
    "a field that is a float at one call": (
        """let rec first w (p : _ * int) n =
          if n > 0 then 1. +. first w p (n - 1) else if w = Float then fst (magic p) else float (snd p)
        let () = print_float (first (hide Float) (hide 0.5, 1) 2 +. first (hide Int) (hide 0, 7) 2)""",
        b"11.5",
    ),
    "a reference that is read as a float on one path": (
        """let last w items = let r = ref (List.hd items) in
          let rec go = function [] -> () | x :: rest -> r := x; go rest in go items;
          if w = Float then !(magic r) +. 1. else 0.
        let () = print_float (hide last Float [1.; 2.] +. hide last Int [0; 0])""",
        b"3.",
    ),
}


@pytest.mark.parametrize(("text", "expected"), PROGRAMS.values(), ids=PROGRAMS)
def test_a_cast_that_the_optimiser_sees_through(text, expected, execute, tmp_path):
    run = StageRunner(check=True)
    program = compile_to_core([Source("test.ml", (PRELUDE + text).encode())], run)
    [magic] = [each.values[0] for each in program.definitions if each.binders[0].name == "Test.magic"]
    magic.body = core.Var(0)
    procedures = compile_to_stack_code(program, True, run)
    write_executable(str(tmp_path / "program"), link_executable(program, procedures, True, run))
    assert execute(tmp_path / "program").stdout == expected


def function_of(parameter, *statements):
    function = anf.Function(anf.Var("f", Kind.FUNCTION), [parameter])
    function.body = anf.Block(list(statements), anf.Jump(function.result, [statements[-1].target]))
    return function


@pytest.mark.parametrize("kind", [Kind.UNKNOWN, Kind.POINTER, Kind.FLOAT])
def test_the_checker_wants_a_cast_where_a_use_knows_more(kind):
    x, n = anf.Var("x", kind), anf.Var("n", Kind.INT)
    check_functions([function_of(x, anf.Prim(n, Op.CAST, [x]), anf.Prim(anf.Var("t", Kind.INT), Op.NEG, [n]))])
    with pytest.raises(AssertionError, match="neg takes x for int without a cast"):
        check_functions([function_of(x, anf.Prim(anf.Var("t", Kind.INT), Op.NEG, [x]))])


def test_the_checker_refuses_a_kind_that_the_binder_cannot_give():
    x = anf.Var("x", Kind.FLOAT)
    with pytest.raises(AssertionError, match="fneg gives no int"):
        check_functions([function_of(x, anf.Prim(anf.Var("t", Kind.INT), Op.FNEG, [x]))])
