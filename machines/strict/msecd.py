"""Leroy's modern SECD, by small steps: `(c, Δ, s) → (c', Δ', s')`. Frames on the stack take the place of the dump."""

from __future__ import annotations

from functools import partial

from mlc.machines.strict.code import Code, Environment, Instruction
from mlc.machines.strict.msecd_code import Frame, Printer, Stack, call, compile_program, perform
from mlc.machines.strict.values import answer, truth
from mlc.machines.tracing.outcomes import Answer
from mlc.machines.tracing.sharing import Cell
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import Program
from mlc.machines.tracing.text import bounded


def step(i: Instruction, c: Code, env: Environment, stack: Stack, trace: Trace) -> tuple[str, Code, Environment, Stack]:
    match i, stack:
        case Instruction("ISel", (Cell() as c1, Cell() as c2)), Cell(v, s):
            return "ISel", c1 if truth(v) else c2, env, Cell(Frame(c, None), s)
        case Instruction("IJoin"), Cell(v, Cell(Frame(c1), s)):
            return "IJoin", c1, env, Cell(v, s)
        case Instruction("IApp"), Cell(v, Cell(function, s)):
            return *call(function, v), Cell(Frame(c, env), s)
        case Instruction("IRet"), Cell(v, Cell(Frame(c1, env1), s)):
            return "IRet", c1, env1, Cell(v, s)
    return i.name, c, *perform(i, env, stack, trace)


def run(program: Program, trace: Trace) -> Answer:
    printer = Printer(trace.legend)

    def show(code: Code, env: Environment, stack: Stack) -> list[str]:
        return [bounded(partial(printer.write_code, code)), printer.values(env), printer.values(stack)]

    code, env, stack, calls = compile_program(program, trace, has_frames=True), None, None, 0
    trace.start(("code", "environment", "stack"), partial(show, code, env, stack))
    while code:
        is_call = code.head.name == "IApp"
        rule, code, env, stack = step(code.head, code.tail, env, stack, trace)
        calls += is_call - (rule == "IRet")
        trace.step(rule, partial(show, code, env, stack), (code, env) if is_call else None, calls)
    assert stack
    return answer(stack.head)
