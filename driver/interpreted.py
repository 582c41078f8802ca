"""`mlc run --engine interp`."""

from __future__ import annotations

import gc

from mlc.frontend import core
from mlc.settings import size_setting
from mlc.stages import with_deep_stack

_DEFAULT_STACK_BYTES = 1 << 30
_LEAST_STACK_BYTES = 1 << 16


def run_interpreted(program: core.Program, arguments: list[str]) -> int:
    from mlc.machines.interpreter import interpret

    setting = size_setting("MLC_STACK")
    stack_bytes = _DEFAULT_STACK_BYTES if setting is None else max(setting, _LEAST_STACK_BYTES)
    log_limit = size_setting("MLC_OBSERVE_LIMIT")

    def work() -> int:
        gc.freeze()
        gc.set_threshold(200_000, 20, 50)  # only `let rec` and mutation make cycles
        gc.enable()
        return interpret(program, arguments, stack_bytes, log_limit)

    return with_deep_stack(work)
