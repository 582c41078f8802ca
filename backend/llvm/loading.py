"""Loads LLVM when it is first needed, so that the commands which make no machine code work without it."""

from __future__ import annotations

from functools import cache
from typing import Any

_LEAST_JUMP_TABLE = 12  # cases; for fewer, a tree of tests is better predicted than an indirect jump


class LlvmMissing(Exception):
    """Holds the reason, in one line."""


@cache
def llvm() -> Any:
    """The module `llvmlite.binding`, ready to compile for this machine."""
    try:
        from llvmlite import binding

        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        binding.initialize_native_asmparser()
        binding.set_option("mlc", f"-min-jump-table-entries={_LEAST_JUMP_TABLE}")
    except Exception as error:  # what a broken installation raises is not documented
        raise LlvmMissing(_first_cause(error)) from None
    return binding


def _first_cause(error: BaseException) -> str:
    """llvmlite wraps the loader's reason in a page of advice."""
    while cause := error.__cause__ or error.__context__:
        error = cause
    return str(error).strip().partition("\n")[0] or type(error).__name__
