"""The comparison itself, on programs that are written out."""

import pytest

from fuzz.comparison import Pair, Run, first_disagreement, has_no_answer, pairs_for
from fuzz.engines import Engine, has_ocamlopt
from fuzz.generator.items import Program
from fuzz.generator.scope import Effects
from mlc.backend.codegen import primitives
from mlc.frontend.core.primitives import Op
from mlc.middle.optimiser import simplify

INTERPRETED = Run(Engine.INTERPRETER)


def written(text):
    return [Program(Effects.MUTATION, (text,), "")]


def test_a_difference_in_output_is_found():
    lazy = Pair(INTERPRETED, INTERPRETED._replace(is_lazy=True))
    found = first_disagreement(written("let unused = put 1 let () = put 2"), [lazy])
    assert (found.expected.output, found.found.output) == (b"1 2 ", b"2 ")


def test_the_first_engine_to_go_wrong_tells_the_stage(monkeypatch):
    def fault_found():
        found = first_disagreement(
            written("let () = put (5 lxor Array.length Sys.argv)"), pairs_for(Effects.MUTATION, False)
        )
        return str(found).splitlines()[0]

    monkeypatch.setitem(primitives._STEPS, Op.LXOR, ["and i64 {0}, {1}"])
    assert fault_found() == "A fault of the back end or the runtime."
    monkeypatch.setattr(simplify, "specialise", lambda op, _: Op.LOR if op is Op.LXOR else op)
    assert fault_found() == "A fault of the middle end."


def test_a_program_that_both_refuse_is_a_fault():
    found = first_disagreement(written("let () = 1"), [Pair(INTERPRETED, Run(Engine.JIT))])
    assert b"Traceback" in found.expected.errors
    assert not has_no_answer(written("let () = 1"), found)


@pytest.mark.skipif(not has_ocamlopt(), reason="needs ocamlopt")
def test_an_order_on_which_ocaml_differs_from_itself_is_no_fault(execute):
    if not execute("ocamlopt", "-version").stdout.startswith(b"4.13"):
        pytest.skip("needs OCaml 4.13")
    programs = written("let () = put (compare (put 1; 1) (put 2; 2))")
    assert has_no_answer(programs, first_disagreement(programs, [Pair(Run(Engine.OCAMLOPT), INTERPRETED)]))


def test_a_loop_that_nothing_reaches_is_not_promoted():
    programs = written("""let n = Array.length Sys.argv
    let () = put (try n + 1 with _ -> for i = 1 to n do ignore (Sys.opaque_identity (fun x -> x + i)) done; 0)""")
    assert first_disagreement(programs, [Pair(INTERPRETED, Run(Engine.JIT))]) is None
