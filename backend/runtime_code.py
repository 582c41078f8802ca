"""The runtime as LLVM modules: the part written in Python's subset, and the code for unknown calls."""

from __future__ import annotations

from mlc.backend import modules, target
from mlc.backend.llvm_text import (
    RUNTIME_PREFIX,
    STATE_TYPE,
    function_attributes,
    module_assembly,
    runtime_symbol,
    state_declaration,
)
from mlc.backend.procedures import emit_procedure
from mlc.backend.prototypes import Prototypes
from mlc.backend.statics import Statics
from mlc.backend.subset import translate_modules
from mlc.middle.anf_checker import check_functions
from mlc.middle.application import application_functions
from mlc.middle.flatten import to_stack_code
from mlc.runtime import (
    black_holes,
    blocking,
    blocks,
    comparison,
    failure,
    hashing,
    heap,
    host,
    link,
    locks,
    log,
    nursery,
    packing,
    start,
    system,
    thunks,
    workers,
)


def runtime_modules(for_jit: bool, is_threaded: bool) -> list[str]:
    """The last writes the observation log, and nothing in the others refers to it."""
    parts = [blocks, comparison, failure, hashing, heap, nursery, start, system, thunks]
    parts += [black_holes, blocking, link, locks, packing, workers] if is_threaded else [host] * for_jit
    state = (
        state_declaration("")
        if for_jit
        else f"{runtime_symbol('state')} = dso_local global {STATE_TYPE} zeroinitializer"
    )
    attributes = function_attributes(is_linked=not for_jit)
    assembly = module_assembly(target.assembly(not for_jit, is_threaded))
    return [
        assembly + translate_modules(parts, is_threaded) + attributes + state,
        _application_module(for_jit, is_threaded),
        translate_modules([log], is_threaded) + attributes + state_declaration("" if for_jit else "dso_local "),
    ]


def _application_module(for_jit: bool, is_threaded: bool) -> str:
    appliers, partials = application_functions()
    statics, prototypes = Statics(RUNTIME_PREFIX, is_threaded), Prototypes()
    if for_jit:
        statics.locality = ""
    code = [
        emit_procedure(procedure, statics, prototypes, "dso_local" if position < len(appliers) else "internal")
        for position, procedure in enumerate(to_stack_code(appliers + partials, check_functions))
    ]
    return modules.assemble(statics, code, defines_appliers=True)
