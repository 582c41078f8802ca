"""Landin's SECD machine, for the λ-calculus with booleans, and its compiler."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from mlc.machines.strict.code import Closure, Code, Environment, Instruction, Value, before
from mlc.machines.strict.language import App, Bool, Expr, Fail, If, Index, Lam, show_whole
from mlc.machines.strict.nameless import nameless
from mlc.machines.strict.normalise import BOOLEAN_CALCULUS, normalise
from mlc.machines.strict.values import answer, at_index, not_a_function, truth, write_list
from mlc.machines.tracing.outcomes import Answer, Stuck
from mlc.machines.tracing.sharing import Cell, items, joined
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import Program
from mlc.machines.tracing.text import LONGEST_SECTION, Legend, Write, bounded

Saved = tuple[Code, Environment, Environment]  # code, stack and environment


class State(NamedTuple):
    code: Code
    stack: Environment
    environment: Environment
    dump: Cell[Saved] | None


def compiled(expr: Expr, rest: Code = None) -> Code:
    match expr:
        case Bool():
            return before(rest, "LDB", expr)
        case If(m, n, p):
            return compiled(m, before(rest, "TEST", compiled(n), compiled(p)))
        case Index(i):
            return before(rest, "LD", i)
        case Lam(_, _, m):
            return before(rest, "MKCLO", compiled(m, before(None, "RET")))
        case App(m, n):
            return compiled(m, compiled(n, before(rest, "AP")))
    assert isinstance(expr, Fail)
    return before(rest, "FAIL", expr.reason)


def step(instruction: Instruction, state: State) -> State:
    code, stack, e, dump = state
    match instruction, stack, dump:
        case Instruction("LDB", (Bool() as b,)), _, _:
            return State(code, Cell(b, stack), e, dump)
        case Instruction("MKCLO", (Cell() as body,)), _, _:
            return State(code, Cell(Closure(body, e, False), stack), e, dump)
        case Instruction("LD", (int(n),)), _, _:
            return State(code, Cell(at_index(e, n), stack), e, dump)
        case Instruction("AP"), Cell(v, Cell(Closure(body, e1), rest)), _:
            return State(body, None, Cell(v, e1), Cell((code, rest, e), dump))
        case Instruction("AP"), Cell(_, Cell(other)), _:
            raise not_a_function(other)
        case Instruction("RET"), Cell(v), Cell((code1, stack1, e1), dump1):
            return State(code1, Cell(v, stack1), e1, dump1)
        case Instruction("TEST", (Cell() as then, Cell() as otherwise)), Cell(v, rest), _:
            return State(joined(list(items(then if truth(v) else otherwise)), code), rest, e, dump)
    raise Stuck(str(instruction.operands[0]) if instruction.name == "FAIL" else "no rule applies")


def run(program: Program, trace: Trace) -> Answer:
    expr = normalise(program, BOOLEAN_CALCULUS)
    code = compiled(nameless(expr))
    trace.section("Term", show_whole(expr))
    trace.section("Code", bounded(partial(_Printer(None).write_code, code), LONGEST_SECTION))
    return run_from(State(code, None, None, None), trace)


def run_from(state: State, trace: Trace) -> Answer:
    show, calls = _Printer(trace.legend).state, 0
    trace.start(("code", "stack", "environment", "dump"), partial(show, state))
    while state.code:
        instruction = state.code.head
        state = step(instruction, state._replace(code=state.code.tail))
        calls += (instruction.name == "AP") - (instruction.name == "RET")
        trace.step(instruction.name, partial(show, state), state[:3] if instruction.name == "AP" else None, calls)
    assert state.stack
    return answer(state.stack.head)


class _Printer:
    def __init__(self, legend: Legend | None) -> None:
        self._legend = legend

    def state(self, state: State) -> list[str]:
        lists = [partial(write_list, each, " : ", self._value) for each in (state.stack, state.environment)]
        dump = partial(write_list, state.dump, " : ", self._saved)
        return [bounded(writer) for writer in (partial(self.write_code, state.code), *lists, dump)]

    def write_code(self, code: Code, write: Write) -> None:
        if code is None:
            write("[]")
        for position, instruction in enumerate(items(code)):
            write((" : " if position > 0 else "") + instruction.name)
            operands = [each for each in instruction.operands if not isinstance(each, str)]
            for index, operand in enumerate(operands):
                write(", " if index else "(")
                if not isinstance(operand, Cell | None):
                    write(str(operand) if isinstance(operand, int) else self._value(operand))
                elif self._legend:
                    write(self._code(operand))
                else:
                    self.write_code(operand, write)
            if operands:
                write(")")

    def _code(self, code: Code) -> str:
        assert self._legend
        return self._legend.short("\N{SCRIPT SMALL L}", code, partial(self.write_code, code))

    def _values(self, stem: str, values: Environment) -> str:
        assert self._legend
        return self._legend.short(stem, values, partial(write_list, values, " : ", self._value))

    def _value(self, value: Value) -> str:
        if isinstance(value, Closure):
            return f"⟨{self._code(value.code)}, {self._values('e', value.environment)}⟩"
        return "tt" if truth(value) else "ff"

    def _saved(self, saved: Saved) -> str:
        return f"⟨{self._code(saved[0])}, {self._values('π', saved[1])}, {self._values('e', saved[2])}⟩"
