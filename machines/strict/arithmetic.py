"""The arithmetic machine: LDI, ADD and MUL on a stack of numbers, and its compiler."""

from __future__ import annotations

from functools import partial

from mlc.machines.strict.language import Expr, Num, Op
from mlc.machines.strict.normalise import MINIML, normalise
from mlc.machines.strict.values import answer, calculate, described, write_list
from mlc.machines.tracing.outcomes import Answer
from mlc.machines.tracing.sharing import Cell, joined
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import Program
from mlc.machines.tracing.text import LONGEST_SECTION, bounded

Instruction = Num | str  # a number is LDI of it
Code = Cell[Instruction] | None
Stack = Cell[object] | None

_INSTRUCTIONS = {"+": "ADD", "*": "MUL"}


def compiled(expr: Expr, rest: Code = None) -> Code:
    match expr:
        case Num():
            return Cell(expr, rest)
        case Op(operator, e1, e2):
            return compiled(e1, compiled(e2, joined([_INSTRUCTIONS[operator]], rest)))
    raise AssertionError("it should have been refused")


def run(program: Program, trace: Trace) -> Answer:
    code = compiled(normalise(program, MINIML))
    stack: Stack = None
    trace.section("Code", bounded(partial(write_list, code, " : ", _instruction), LONGEST_SECTION))
    trace.start(("code", "stack"), partial(_show, code, stack))
    while code:
        match code.head, stack:
            case Num() as n, _:
                rule, stack = "LDI", Cell(n, stack)
            case "ADD", Cell(m, Cell(n, rest)):
                rule, stack = "ADD", Cell(calculate("+", n, m, trace), rest)
            case "MUL", Cell(m, Cell(n, rest)):
                rule, stack = "MUL", Cell(calculate("*", n, m, trace), rest)
        code = code.tail
        trace.step(rule, partial(_show, code, stack))
    assert stack
    return answer(stack.head)


def _instruction(instruction: Instruction) -> str:
    return f"LDI({instruction.value})" if isinstance(instruction, Num) else instruction


def _show(code: Code, stack: Stack) -> tuple[str, str]:
    return bounded(partial(write_list, code, " : ", _instruction)), bounded(
        partial(write_list, stack, " : ", described)
    )
