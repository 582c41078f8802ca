"""Checks stack code by running it on the forms of its values. A failure is a bug in the compiler."""

from __future__ import annotations

from mlc.frontend.core.ir import FLAT_TAG, Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.stack import ir as s


def check_procedures(procedures: list[s.Procedure]) -> None:
    for procedure in procedures:
        unset = set(procedure.blocks[0].live) - set(procedure.parameters)
        assert not unset, f"{procedure.name} reads {[each.name for each in unset]} before it sets them"
        for block in procedure.blocks:
            _check_block(block, procedure)


def _check_block(block: s.Block, procedure: s.Procedure) -> None:
    stack: list[bool] = []  # whether each entry is an unboxed float
    for each in (*block.instructions, block.exit):
        taken, given = _signature(each, stack, procedure)
        assert stack[len(stack) - len(taken) :] == taken, (
            f"{type(each).__name__} has wrong operands in {procedure.name}"
        )
        del stack[len(stack) - len(taken) :]
        if isinstance(each, s.MayCollect) and each.live is not None:
            assert not stack, f"the collector would miss an operand in {procedure.name}"
            assert procedure.effects.collects, f"{procedure.name} collects, against its effects"
        stack += given
    assert not stack, f"a block of {procedure.name} leaves values on the stack"
    if isinstance(block.exit, s.TailCall):
        assert block.handler is None, f"{procedure.name} makes a tail call under a handler"


def _signature(
    each: s.Instruction | s.Exit, stack: list[bool], procedure: s.Procedure
) -> tuple[list[bool], list[bool]]:
    match each:
        case s.Push(constant):
            return [], [isinstance(constant, float)]
        case s.Load(variable):
            return [], [variable.form is s.Form.FLOAT]
        case s.Store(variable):
            return [variable.form is s.Form.FLOAT if variable else stack[-1]], []
        case s.Operate(op, count, index):
            kinds, flat = op.operands, op is Op.FLOAT_ARRAY or index == FLAT_TAG
            operands = [flat] * count if kinds is None else [kind is Kind.FLOAT for kind in kinds]
            return operands, [op.result is Kind.FLOAT]
        case s.Force():
            return [False], [False]
        case s.MakeClosure(_, count):
            return [False] * count, [False]
        case s.Call(callee, count) | s.TailCall(callee, count):
            operands = [p.form is s.Form.FLOAT for p in callee.parameters] if callee else [False] * (count + 1)
            if isinstance(each, s.TailCall):
                return operands, []
            return operands, [callee is not None and callee.result is s.Form.FLOAT]
        case s.Return():
            return [procedure.result is s.Form.FLOAT], []
        case s.Branch() | s.Raise():
            return [False], []
        case s.Reserve() | s.Goto():
            return [], []
