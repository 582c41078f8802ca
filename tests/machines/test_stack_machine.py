"""What the stack machine does beyond printing the right output, which tests/test_programs.py checks."""

import re
from pathlib import Path

import pytest

from mlc.frontend.core.ir import FLAT_TAG, Block
from mlc.frontend.core.primitives import PRIMITIVES, Op
from mlc.machines.log import LogWriter
from mlc.machines.operations import operations
from mlc.machines.stack_machine import run_procedures
from mlc.machines.stack_operations import Primitives
from mlc.middle.lowering.call_graph import ANY_EFFECT
from mlc.middle.stack import ir as s

PAGE = (Path(__file__).parents[2] / "docs/stack-machine.md").read_text("utf-8")

INSTRUCTIONS = {Op.FORCE, Op.CLOSURE, Op.COPY, Op.ASSIGN}
OF_THREADS = {Op.POLL, Op.CHECK_RANGE, Op.BLOCKING_READ, Op.BLOCKING_COMMAND}
OF_THE_HOST = {Op.IMPORT, Op.EXPORT, Op.ARITY}


@pytest.fixture
def known():
    return operations(["test"], LogWriter("test", None))


def test_every_primitive_has_a_meaning(known):
    primitives = Primitives(known, 1)
    for op in set(PRIMITIVES.values()) - INSTRUCTIONS - OF_THREADS - OF_THE_HOST:
        assert callable(primitives.find(s.Operate(op, 0, 0)))


def test_the_manual_shows_real_code(mlc, tmp_path):
    (tmp_path / "twice.ml").write_text(re.search(r"```ocaml\n(.*?)```", PAGE, re.DOTALL)[1])
    assert f"twice.ml\n{mlc('run', '--engine', 'stack', 'twice.ml').stdout.decode()}\n```" in PAGE
    printed = mlc("build", "--emit", "stack", "twice.ml").stdout.decode()
    shown = re.findall(r"^procedure .*\n(?:[L ].*\n)+", PAGE, re.MULTILINE)
    assert len(shown) == 3
    assert [each for each in shown if each not in printed] == []


WORD = s.Variable("n", s.Form.WORD)
PAIR, FLOATS = s.Push(Block(0, [1, 2])), s.Push(Block(FLAT_TAG, [1.0]))


@pytest.mark.parametrize(
    ("instructions", "complaint"),
    [
        ([PAIR, s.Store(WORD), s.Reserve((WORD,)), s.Push(0)], "hidden from the collector"),
        ([PAIR, PAIR, s.Operate(Op.SET_INT_FIELD, 2, 0)], "hidden from the collector"),
        ([FLOATS, s.Push(0), s.Operate(Op.WORD_ARRAY_GET, 2, 0)], "another layout"),
        ([PAIR, s.Operate(Op.UNBOX, 1, 0)], "no such box"),
    ],
    ids=["root", "barrier", "array", "box"],
)
def test_a_wrong_kind_stops_the_machine(instructions, complaint, known):
    main = s.Procedure("main", [s.Variable("closure", s.Form.VALUE)], s.Form.VALUE, ANY_EFFECT, None, False)
    main.blocks = [s.Block(instructions, s.Return())]
    with pytest.raises(AssertionError, match=complaint):
        run_procedures([main], known, 1 << 16)
