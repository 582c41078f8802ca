"""Whole LLVM modules: a program's, and that of the runtime's application code."""

from __future__ import annotations

from mlc.backend import target
from mlc.backend.llvm_text import CONVENTION, RUNTIME_PREFIX, STATE_TYPE, module_assembly, runtime_symbol
from mlc.backend.memory import METADATA
from mlc.backend.procedures import emit_procedure
from mlc.backend.prototypes import GENERIC, Prototypes
from mlc.backend.statics import ROOTS, Statics
from mlc.frontend import core
from mlc.frontend.primitives import OUT_OF_MEMORY, STACK_OVERFLOW
from mlc.middle import stack_code as s
from mlc.middle.entries import MAX_ARITY

# The guard is called with many prototypes, so it is declared with none.
_RUNTIME = f"""{runtime_symbol("state")} = external dso_local global {STATE_TYPE}
{runtime_symbol("guard")} = external dso_local global i8
declare dso_local void {runtime_symbol("unwind")}() noreturn nounwind
declare dso_local void {runtime_symbol("raise_anywhere")}(i64) cold noreturn nounwind
declare dso_local preserve_allcc ptr {runtime_symbol("collect")}(ptr) cold nounwind
declare dso_local {CONVENTION} ptr {runtime_symbol("collect_guarded")}(ptr) nounwind
"""
_ATTRIBUTES = 'attributes #0 = { nounwind "tune-cpu"="generic" }\n'


def program_module(procedures: list[s.Procedure]) -> str:
    """The first procedure is the program."""
    statics, prototypes = Statics(), Prototypes()
    code = [emit_procedure(procedure, statics, prototypes) for procedure in procedures]
    for count in range(1, MAX_ARITY + 1):
        statics.require(
            f"declare dso_local {CONVENTION} {GENERIC.returned} {runtime_symbol(f'apply_{count}')}({', '.join(GENERIC.types)})"
        )
    failures = statics.value(core.Block(0, [OUT_OF_MEMORY, STACK_OVERFLOW]))
    operands = f"i64 %wide, ptr %arguments, ptr {statics.code(procedures[0])}, ptr {ROOTS}, i64 {statics.root_count}, i64 {failures}"
    main = f"""declare i64 {runtime_symbol("start")}(i64, ptr, ptr, ptr, i64, i64)
define i32 @main(i32 %count, ptr %arguments) nounwind {{
  %wide = sext i32 %count to i64
  call i64 {runtime_symbol("start")}({operands})
  ret i32 0
}}
"""
    return module_assembly(target.ENTRY_ASSEMBLY) + _module(statics, [*code, main])


def application_module(exported: list[s.Procedure], others: list[s.Procedure]) -> str:
    statics, prototypes = Statics(RUNTIME_PREFIX), Prototypes()
    code = [emit_procedure(procedure, statics, prototypes, "dso_local") for procedure in exported]
    return _module(statics, code + [emit_procedure(procedure, statics, prototypes) for procedure in others])


def _module(statics: Statics, code: list[str]) -> str:
    return "\n".join([*code, statics.text(), _RUNTIME, _ATTRIBUTES, METADATA])
