"""The MSECD by big steps, with no frames: `Δ, s ⊢ c ⇒ (Δ', s')` for code, and the same for one instruction."""

from __future__ import annotations

from functools import partial

from mlc.machines.strict.code import Code, Environment, Instruction
from mlc.machines.strict.msecd_code import Printer, Stack, call, compile_program, perform
from mlc.machines.strict.values import answer, truth
from mlc.machines.tracing.outcomes import Answer
from mlc.machines.tracing.sharing import Cell
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import Program

State = tuple[Environment, Stack]


class _Semantics:
    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        self._printer = Printer(trace.legend)

    def code(self, state: State, code: Code, is_body: bool = False) -> State:
        # A function's body never looks at the stack that it is given.
        self._trace.enter(
            "Cons" if code else "Nil", partial(self._goal, state, code), (state[0], code) if is_body else None
        )
        if code:
            state = self.code(self._instruction(state, code.head), code.tail)
        self._trace.leave(partial(self._result, state))
        return state

    def _instruction(self, state: State, i: Instruction) -> State:
        self._trace.enter(i.name, partial(self._goal, state, Cell(i, None)))
        env, stack = state
        match i, stack:
            case Instruction("ISel", (Cell() as c1, Cell() as c2)), Cell(v, s):
                state = self.code((env, s), c1 if truth(v) else c2)
            case Instruction("IApp"), Cell(v, Cell(function, s)):
                rule, body, inner = call(function, v)
                self._trace.rename(rule)
                state = env, self.code((inner, s), body, is_body=True)[1]
            case _:
                state = perform(i, env, stack, self._trace)
        self._trace.leave(partial(self._result, state))
        return state

    def _state(self, state: State) -> str:
        return f"{self._printer.short('Δ', state[0])}, {self._printer.short('s', state[1])}"

    def _goal(self, state: State, code: Code) -> str:
        return f"{self._state(state)} ⊢ {self._printer.code(code)} ⇒"

    def _result(self, state: State) -> str:
        return f"({self._state(state)})"


def run(program: Program, trace: Trace) -> Answer:
    _, stack = _Semantics(trace).code((None, None), compile_program(program, trace, has_frames=False))
    assert stack
    return answer(stack.head)
