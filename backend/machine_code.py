"""Has LLVM optimise a module, and turn it into assembly or an object file."""

from __future__ import annotations

from enum import Enum
from functools import cache

from llvmlite import binding as llvm

from mlc.backend import target


class Use(Enum):
    EXECUTABLE = "executable"  # for any processor of the family, at a fixed address
    JIT = "jit"  # for this processor, at any address
    JIT_RUNTIME = "jit runtime"  # for any processor, since it is cached


@cache
def machine(optimise: bool, use: Use) -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    return llvm.Target.from_triple(target.TRIPLE).create_target_machine(
        cpu=llvm.get_host_cpu_name() if use is Use.JIT else target.BASELINE_CPU,
        features=llvm.get_host_cpu_features().flatten() if use is Use.JIT else "",
        opt=2 if optimise else 0,
        reloc="static" if use is Use.EXECUTABLE else "pic",
        codemodel="small",
    )


def _prepared(text: str, optimise: bool, use: Use) -> llvm.ModuleRef:
    processor = machine(optimise, use)
    heading = f'target datalayout = "{processor.target_data}"\ntarget triple = "{target.TRIPLE}"\n'
    module = llvm.parse_assembly(heading + text, llvm.create_context())
    module.verify()
    if optimise:
        builder = llvm.create_pass_builder(processor, llvm.create_pipeline_tuning_options(speed_level=2))
        builder.getModulePassManager().run(module, builder)
    return module


def to_assembly(text: str, optimise: bool, use: Use = Use.EXECUTABLE, small_frames: bool = False) -> str:
    with _prepared(text, optimise, use) as module:
        return str(machine(optimise or small_frames, use).emit_assembly(module))


def to_object(text: str, optimise: bool, use: Use = Use.EXECUTABLE, small_frames: bool = False) -> bytes:
    """`small_frames` allocates registers well even so, since a chain of thunks takes a frame for each."""
    with _prepared(text, optimise, use) as module:
        return bytes(machine(optimise or small_frames, use).emit_object(module))
