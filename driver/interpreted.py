"""`mlc run --engine interp`."""

from __future__ import annotations

import gc

from mlc.front import compile_to_core
from mlc.frontend.source import Source
from mlc.settings import size_setting
from mlc.stages import StageRunner, with_deep_stack

_DEFAULT_STACK_BYTES = 1 << 30
_LEAST_STACK_BYTES = 1 << 16


def run_interpreted(sources: list[Source], arguments: list[str]) -> int:
    from mlc.machines.interpreter import interpret

    setting = size_setting("MLC_STACK")
    stack_bytes = _DEFAULT_STACK_BYTES if setting is None else max(setting, _LEAST_STACK_BYTES)

    def work() -> int:
        program = compile_to_core(sources, StageRunner())
        gc.freeze()
        gc.set_threshold(200_000, 20, 50)  # only `let rec` and mutation make cycles
        gc.enable()
        return interpret(program, arguments, stack_bytes)

    return with_deep_stack(work)
