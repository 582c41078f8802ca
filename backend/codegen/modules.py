"""Whole LLVM modules: an executable's, and what all of them declare."""

from __future__ import annotations

from mlc.backend.codegen.procedures import emit_procedure
from mlc.backend.codegen.prototypes import GENERIC, Prototypes
from mlc.backend.codegen.static_data import ROOTS, WORDS, Statics
from mlc.backend.llvm.memory import metadata
from mlc.backend.llvm.text import CONVENTION, function_attributes, module_assembly, runtime_symbol, state_declaration
from mlc.backend.targets import linux_x86_64 as target
from mlc.frontend.core import ir as core
from mlc.frontend.core.exceptions import BREAK, OUT_OF_MEMORY, STACK_OVERFLOW, UNDEFINED
from mlc.frontend.core.primitives import Op
from mlc.middle.base.conventions import MAX_ARITY
from mlc.middle.stack import ir as s

FAILURES = core.Block(0, [OUT_OF_MEMORY, STACK_OVERFLOW, UNDEFINED, BREAK])


def program_module(procedures: list[s.Procedure], is_threaded: bool, for_jit: bool = False) -> str:
    """The first procedure is the program."""
    statics, prototypes = Statics(is_threaded=is_threaded), Prototypes()
    if for_jit:
        statics.locality = ""
    code = [emit_procedure(procedure, statics, prototypes) for procedure in procedures]
    code.append(main_function(statics, procedures, ROOTS, statics.root_count))
    module = assemble(statics, code)
    return module if for_jit else module_assembly(target.ENTRY_ASSEMBLY) + module


def main_function(statics: Statics, procedures: list[s.Procedure], roots: str, root_count: int) -> str:
    start, is_executable = runtime_symbol("start"), bool(statics.locality)
    operands = [
        *("i64 %wide", "ptr %arguments", f"ptr {statics.code(procedures[0])}", f"ptr {roots}", f"i64 {root_count}"),
        *(f"i64 {statics.value(FAILURES)}", f"i64 {int(is_executable)}"),
    ]
    if statics.is_threaded and any(map(_needs_router, procedures)):
        start = runtime_symbol("start_with_processes")
        operands += f"ptr {WORDS}", f"i64 {statics.word_count}"
    return f"""declare i64 {start}({", ".join(each.partition(" ")[0] for each in operands)})
define i32 @main(i32 %count, ptr %arguments) nounwind {{
  %wide = sext i32 %count to i64
  call i64 {start}({", ".join(operands)})
  ret i32 0
}}
"""


def _needs_router(procedure: s.Procedure) -> bool:
    return any(isinstance(step, s.Operate) and step.op in (Op.POST, Op.RANK_COUNT) for step in s.steps(procedure))


def assemble(statics: Statics, code: list[str], defines_appliers: bool = False) -> str:
    declare = f"declare {statics.locality}"
    declarations = [
        state_declaration(statics.locality),
        f"{runtime_symbol('invoke')} = external {statics.locality}global i8  ; called with many prototypes",
        f"{declare}void {runtime_symbol('raise_exception')}(i64) noreturn nounwind",
        f"{declare}void {runtime_symbol('raise_at')}(i64, ptr) noreturn nounwind",
        # It saves the vector registers too, but not their upper halves, which libc clears.
        f"{declare}preserve_mostcc ptr {runtime_symbol('collect')}(ptr) cold nounwind",
        f"{declare}{CONVENTION} ptr {runtime_symbol('collect_under_handler')}(ptr) nounwind",
    ]
    for count in () if defines_appliers else range(1, MAX_ARITY + 1):
        applier = runtime_symbol(f"apply_{count}")
        declarations.append(f"{declare}{CONVENTION} {GENERIC.returned} {applier}({', '.join(GENERIC.types)})")
    attributes = function_attributes(is_linked=bool(statics.locality))
    return "\n".join([*code, statics.text(), *declarations, attributes, metadata(statics.has_magic)])
