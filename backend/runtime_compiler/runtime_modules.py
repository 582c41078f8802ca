"""The runtime as LLVM modules: the part written in Python's subset, and the code for unknown calls."""

from __future__ import annotations

from mlc.backend.codegen import modules
from mlc.backend.codegen.procedures import emit_procedure
from mlc.backend.codegen.prototypes import Prototypes
from mlc.backend.codegen.static_data import Statics
from mlc.backend.llvm.text import (
    CACHE_LINE_WORDS,
    RUNTIME_PREFIX,
    RecordLayout,
    function_attributes,
    module_assembly,
    runtime_symbol,
    state_declaration,
)
from mlc.backend.runtime_compiler.translate import translate_modules
from mlc.backend.targets import linux_x86_64 as target
from mlc.middle.anf.checker import check_functions
from mlc.middle.closures.generic_apply import application_functions
from mlc.middle.lowering.to_stack_code import to_stack_code
from mlc.runtime.base import failure
from mlc.runtime.base.layout import WORD
from mlc.runtime.eden import packing, router_link
from mlc.runtime.gc import heap, minor
from mlc.runtime.observe import log
from mlc.runtime.primitives import arrays, bigarrays, comparison, hashing, lifetimes, signal_handling, system, thunks
from mlc.runtime.startup import embedding, start
from mlc.runtime.sync import locks
from mlc.runtime.threads import black_holes, blocking_calls, workers


def runtime_modules(for_jit: bool, is_threaded: bool) -> list[str]:
    """The last writes the observation log, and nothing in the others refers to it."""
    parts = [failure, heap, minor, start]
    parts += [arrays, bigarrays, comparison, hashing, lifetimes, signal_handling, system, thunks]
    if is_threaded:
        parts += [black_holes, blocking_calls, router_link, locks, packing, workers]
    elif for_jit:
        parts.append(embedding)
    records = RecordLayout()
    main, logging = translate_modules(parts, records, is_threaded), translate_modules([log], records, is_threaded)
    attributes = function_attributes(is_linked=not for_jit)
    assembly = module_assembly(target.assembly(not for_jit, is_threaded))
    return [
        assembly + main + attributes + (state_declaration("") if for_jit else _state_definition(records)),
        _application_module(for_jit, is_threaded),
        logging + attributes + state_declaration("" if for_jit else "dso_local "),
    ]


def _state_definition(records: RecordLayout) -> str:
    type_, alignment = f"[{records.words} x i64]", CACHE_LINE_WORDS * WORD
    return f"{runtime_symbol('state')} = dso_local global {type_} zeroinitializer, align {alignment}"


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
