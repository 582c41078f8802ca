"""Has LLVM optimise a module, and turn it into assembly or an object file."""

from __future__ import annotations

from functools import cache

from llvmlite import binding as llvm

from mlc.backend import target


@cache
def _machine(optimise: bool) -> llvm.TargetMachine:
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    llvm.initialize_native_asmparser()
    return llvm.Target.from_triple(target.TRIPLE).create_target_machine(
        cpu=target.BASELINE_CPU, opt=2 if optimise else 0, reloc="static", codemodel="small"
    )


def _prepared(text: str, optimise: bool) -> llvm.ModuleRef:
    machine = _machine(optimise)
    module = llvm.parse_assembly(
        f'target datalayout = "{machine.target_data}"\ntarget triple = "{target.TRIPLE}"\n{text}'
    )
    module.verify()
    if optimise:
        builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
        builder.getModulePassManager().run(module, builder)
    return module


def to_assembly(text: str, optimise: bool) -> str:
    return str(_machine(optimise).emit_assembly(_prepared(text, optimise)))


def to_object(text: str, optimise: bool) -> bytes:
    return bytes(_machine(optimise).emit_object(_prepared(text, optimise)))
