"""Runs a program inside this process."""

from __future__ import annotations

import gc
import os
import re

from mlc.files import Refusal
from mlc.front import compile_to_core
from mlc.frontend.source import Source
from mlc.stages import StageRunner, with_deep_stack

_DEFAULT_STACK_BYTES = 1 << 30


def run_interpreted(sources: list[Source], arguments: list[str]) -> int:
    from mlc.machines.interpreter import interpret

    stack_bytes = _stack_bytes()

    def work() -> int:
        program = compile_to_core(sources, StageRunner())
        gc.freeze()
        gc.set_threshold(200_000, 20, 50)  # only `let rec` and mutation make cycles
        gc.enable()
        return interpret(program, arguments, stack_bytes)

    return with_deep_stack(work)


def _stack_bytes() -> int:
    setting = os.environ.get("MLC_STACK")
    if not setting:
        return _DEFAULT_STACK_BYTES
    size = re.fullmatch(r"([0-9]{1,14})([KMG]?)", setting.upper())
    if size is None:
        raise Refusal("MLC_STACK must be a number of bytes, with K, M or G after it if you like")
    return max(int(size[1]) << 10 * ["", "K", "M", "G"].index(size[2]), 1 << 16)
