"""Has LLVM optimise a module, and turn it into assembly or an object file."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from mlc.backend.llvm.loading import llvm
from mlc.backend.targets import linux_x86_64 as target

if TYPE_CHECKING:
    from llvmlite.binding import ModuleRef, TargetMachine

_THIS_CPU = "native"


class Use(Enum):
    EXECUTABLE = "executable"
    JIT = "jit"  # for this processor
    JIT_RUNTIME = "jit runtime"  # for any processor, since it is cached


@cache
def _machine(optimise: bool, cpu: str) -> TargetMachine:
    return (
        llvm()
        .Target.from_triple(target.TRIPLE)
        .create_target_machine(
            cpu=llvm().get_host_cpu_name() if cpu == _THIS_CPU else cpu,
            features=llvm().get_host_cpu_features().flatten() if cpu == _THIS_CPU else "",
            opt=2 if optimise else 0,
            reloc="pic",
            codemodel="small",
        )
    )


class Compiler(NamedTuple):
    optimise: bool
    use: Use
    cpu: str = target.BASELINE_CPU
    small_frames: bool = False  # allocates registers well even at -O0, since a chain of thunks takes a frame for each

    def machine(self, optimise: bool) -> TargetMachine:
        return _machine(optimise, _THIS_CPU if self.use is Use.JIT else self.cpu)

    def to_assembly(self, text: str) -> str:
        with self._prepared(text) as module:
            return str(self.machine(self.optimise or self.small_frames).emit_assembly(module))

    def to_object(self, text: str, when_optimised: Callable[[], None] = lambda: None) -> bytes:
        with self._prepared(text) as module:
            when_optimised()
            return bytes(self.machine(self.optimise or self.small_frames).emit_object(module))

    def _prepared(self, text: str) -> ModuleRef:
        processor = self.machine(self.optimise)
        heading = f'target datalayout = "{processor.target_data}"\ntarget triple = "{target.TRIPLE}"\n'
        module = llvm().parse_assembly(heading + text, llvm().create_context())
        module.verify()
        if self.optimise:
            builder = llvm().create_pass_builder(processor, llvm().create_pipeline_tuning_options(speed_level=2))
            builder.getModulePassManager().run(module, builder)
        return module
