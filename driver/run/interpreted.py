"""`mlc run --engine interp` and `--engine stack`: the two interpreters, on this process's standard streams."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING

from mlc.base.files import UserError
from mlc.base.settings import size_setting
from mlc.base.stages import StageRunner, with_deep_stack
from mlc.base.threads import recursing
from mlc.frontend.base.nodes import replace
from mlc.frontend.core import ir as core
from mlc.frontend.core.c_functions import FAILURES, CFunction
from mlc.frontend.core.primitives import Op
from mlc.machines.log import LogWriter
from mlc.machines.operations import Operation, operations
from mlc.machines.system import Exited

if TYPE_CHECKING:
    from mlc.middle.stack.ir import Procedure

_DEFAULT_STACK_BYTES = 1 << 30
_LEAST_STACK_BYTES = 1 << 16


def run_interpreted(program: core.Program, arguments: list[str]) -> int:
    from mlc.machines.interpreter import interpret

    values = [value for definition in program.definitions for value in definition.values]
    used = {expr.op for expr in core.subexpressions(values) if isinstance(expr, core.Prim)}
    return _run(lambda known, stack_bytes: interpret(program, known, stack_bytes), arguments, used)


def stack_code_of(program: core.Program, run: StageRunner) -> list[Procedure]:
    """The machine has one thread, as the reference interpreter has."""
    from mlc.compiler.middle_end import compile_to_stack_code

    return compile_to_stack_code(replace(program, is_threaded=False), True, run)


def run_stack_code(procedures: list[Procedure], arguments: list[str]) -> int:
    from mlc.machines.stack_machine import run_procedures
    from mlc.middle.stack.ir import Operate, steps

    used = {step.op for procedure in procedures for step in steps(procedure) if isinstance(step, Operate)}
    return _run(lambda known, stack_bytes: run_procedures(procedures, known, stack_bytes), arguments, used)


def _run(engine: Callable[[dict[Op, Operation], int], None], arguments: list[str], used: set[Op]) -> int:
    """The engine is given the primitives and the stack's size. The result is the exit status."""
    called = [op.prototype for op in used if isinstance(op, CFunction)]
    if sys.platform != "linux" and any(each.result in FAILURES for each in called):  # only the library has these
        raise UserError("`Unix` and the handling of signals need Linux")
    setting = size_setting("MLC_STACK")
    stack_bytes = _DEFAULT_STACK_BYTES if setting is None else max(setting, _LEAST_STACK_BYTES)
    log_limit = size_setting("MLC_OBSERVE_LIMIT")

    def work() -> int:
        gc.freeze()
        gc.set_threshold(200_000, 20, 50)  # only `let rec` and mutation make cycles
        gc.enable()
        log = LogWriter(arguments[0], log_limit)
        if Op.SYS_FORK in used:
            os.register_at_fork(after_in_child=log.disown)
        try:
            engine(operations(arguments, log), stack_bytes)
        except Exited as exited:
            return int(exited.args[0])
        finally:
            log.close()
        return 0

    if called or Op.SYS_FORK in used:
        with recursing():  # on the only thread, which then gets every signal, and is the one that a fork copies
            return work()
    return with_deep_stack(work)
