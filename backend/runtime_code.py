"""The runtime as LLVM modules: the part written in Python's subset, and the code for unknown calls."""

from __future__ import annotations

from mlc.backend import target
from mlc.backend.llvm_text import module_assembly
from mlc.backend.modules import application_module
from mlc.backend.subset import translate_modules
from mlc.middle.application import application_functions
from mlc.middle.flatten import to_stack_code
from mlc.runtime import blocks, comparison, failure, heap, nursery, start, system


def runtime_modules() -> list[str]:
    appliers, partials = application_functions()
    procedures = to_stack_code(appliers + partials)
    return [
        module_assembly(target.ASSEMBLY)
        + translate_modules([blocks, comparison, failure, heap, nursery, start, system]),
        application_module(procedures[: len(appliers)], procedures[len(appliers) :]),
    ]
