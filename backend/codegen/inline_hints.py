"""Which calls LLVM may inline. Its time grows faster than a function's length, so a crowded one must not grow."""

from __future__ import annotations

from mlc.backend.codegen import fast_paths
from mlc.frontend.core.primitives import Op
from mlc.middle.stack import ir as s

_MANY_CALLS = 40  # past this, no loop is inlined
_CROWDED = 200  # past this, only short leaves are
_SHORT = 40  # steps of stack code
_STRING_HELPERS = (fast_paths.STRINGS_DIFFER, fast_paths.STRING_ORDER)


class CallSites:
    """Gives the attribute for each call in one procedure."""

    def __init__(self, procedure: s.Procedure) -> None:
        self._is_cold = procedure.is_cold
        self._calls = sum(map(_is_call, s.steps(procedure)))

    def of_procedure(self, callee: s.Procedure | None) -> str:
        if callee is None or self._calls <= _MANY_CALLS:
            return ""
        if len(callee.blocks) > _SHORT or any(block.loop for block in callee.blocks):
            return " noinline"
        steps = s.steps(callee) if self._calls > _CROWDED else []
        return " noinline" if len(steps) > _SHORT or any(map(_is_call, steps)) else ""

    def of_helper(self, helper: fast_paths.Helper) -> str:
        return " noinline" if self._is_cold or (self._calls > _CROWDED and helper in _STRING_HELPERS) else ""


def _is_call(step: s.Instruction | s.Exit) -> bool:
    return isinstance(step, s.Call | s.TailCall) or (isinstance(step, s.Operate) and step.op is Op.STRING_EQ)
