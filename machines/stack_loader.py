"""Readies stack code for its machine: a local becomes a place, a constant a value, and a primitive a function."""

from __future__ import annotations

from dataclasses import field
from typing import Any

from mlc.frontend.base.nodes import node
from mlc.frontend.core import ir as core
from mlc.frontend.core.primitives import Op
from mlc.machines.pending_actions import pending
from mlc.machines.stack_operations import Primitives, make_closure
from mlc.machines.values import Value, value_of
from mlc.middle.stack import ir as s

Instruction = tuple[str, Any]  # a name, and an operand

_NEED_POLLS = (Op.ON_PENDING, Op.WEAK_CREATE)


@node
class Code:
    """A block. A procedure is its first block, which has the last two."""

    instructions: list[Instruction] = field(default_factory=list)
    handler: Code | None = None  # which starts with the exception on the stack
    unset: list[None] = field(default_factory=list)  # a place for each local that is no parameter
    arity: int | None = None  # as a closure's code; None for a thunk's


def load(procedures: list[s.Procedure], primitives: Primitives) -> Code:
    """Gives the first, which is the program."""
    loader = _Loader(procedures, primitives)
    for procedure in procedures:
        loader.fill(procedure)
    return loader.entry(procedures[0])


class _Loader:
    def __init__(self, procedures: list[s.Procedure], primitives: Primitives) -> None:
        self._primitives = primitives
        self._code = {block: Code() for procedure in procedures for block in procedure.blocks}
        steps = (step for procedure in procedures for step in s.steps(procedure))
        self._is_interrupted = any(isinstance(step, s.Operate) and step.op in _NEED_POLLS for step in steps)
        self._constants: dict[int, Value] = {}  # by identity, so that each is physically equal to itself
        self._places: dict[s.Variable, int] = {}
        for procedure in procedures:
            self.entry(procedure).arity = None if procedure.is_thunk else len(procedure.parameters) - 1

    def entry(self, procedure: s.Procedure) -> Code:
        return self._code[procedure.blocks[0]]

    def fill(self, procedure: s.Procedure) -> None:
        self._places = {parameter: place for place, parameter in enumerate(procedure.parameters)}
        for block in procedure.blocks:
            code = self._code[block]
            code.handler = self._code[block.handler] if block.handler else None
            caught = [s.Store(block.exception)] if block.exception else []
            for step in (*caught, *block.instructions, block.exit):
                if isinstance(step, s.MayCollect) and step.live is not None:
                    code.instructions.append(self._collection(step.live))
                    if self._is_interrupted and isinstance(step, s.Reserve | s.Operate):
                        code.instructions += ("operate", (pending.poll, 0)), ("pop", None)
                if not isinstance(step, s.Reserve):  # there is always room
                    code.instructions.append(self._instruction(step))
        self.entry(procedure).unset = [None] * (len(self._places) - len(procedure.parameters))

    def _place(self, variable: s.Variable) -> int:
        return self._places.setdefault(variable, len(self._places))

    def _collection(self, live: s.Live) -> Instruction:
        roots = [self._place(each) for each in live if each.form is not s.Form.WORD]
        return "collect", (roots, [self._place(each) for each in live if each.form is s.Form.WORD])

    def _constant(self, constant: core.Constant | s.Procedure) -> Value:
        if isinstance(constant, core.Block) and constant.tag in (core.FLOAT_TAG, core.INT64_TAG):
            return constant.fields[0]
        if id(constant) not in self._constants:
            made = make_closure(self.entry(constant), []) if isinstance(constant, s.Procedure) else value_of(constant)
            self._constants[id(constant)] = made
        return self._constants[id(constant)]

    def _instruction(self, step: s.Instruction | s.Exit) -> Instruction:
        match step:
            case s.Push(constant):
                return "push", self._constant(constant)
            case s.Load(variable):
                return ("load global", variable) if variable.is_global else ("load", self._place(variable))
            case s.Store(variable=stored):
                if stored is None:
                    return "pop", None
                return ("store global", stored) if stored.is_global else ("store", self._place(stored))
            case s.Operate(count=1 | 2):
                return "unary" if step.count == 1 else "binary", self._primitives.find(step)
            case s.Operate():
                return "operate", (self._primitives.find(step), step.count)
            case s.MakeClosure(procedure, count):
                code = self.entry(procedure)
                return "operate", (lambda *captured: make_closure(code, [*captured]), count)
            case s.Call(callee, count) | s.TailCall(callee, count):
                is_tail = isinstance(step, s.TailCall)
                return "call", (self.entry(callee), count, is_tail) if callee else (None, 1 + count, is_tail)
            case s.Force():
                return "force", None
            case s.Goto(target):
                return "goto", self._code[target]
            case s.Branch(cases, default):
                return "switch", ({number: self._code[block] for number, block in cases}, self._code[default])
            case s.Return():
                return "return", None
            case _:
                return "raise", None
