"""The path from source files to an executable."""

from __future__ import annotations

import pickle

from mlc.backend.codegen.c_calls import c_functions_called
from mlc.backend.codegen.modules import program_module
from mlc.backend.llvm.loading import LlvmMissing, llvm
from mlc.backend.llvm.machine_code import Compiler, Use
from mlc.backend.targets import linux_x86_64 as target
from mlc.base.address_space import is_short_of
from mlc.base.cache import cached
from mlc.base.files import UserError
from mlc.base.stages import TEXT, Form, StageRunner
from mlc.compiler.middle_end import compile_to_stack_code
from mlc.compiler.to_core import compile_to_core, observes
from mlc.frontend.base.source import Source
from mlc.frontend.core import ir as core
from mlc.frontend.inference.context import Options
from mlc.middle.stack.ir import Procedure

_LLVM_BYTES, _WORKING_BYTES = 192 << 20, 16 << 20  # of address space


def build_executable(
    sources: list[Source],
    optimising: bool,
    run: StageRunner,
    options: Options | None = None,
    cpu: str = target.BASELINE_CPU,
) -> bytes:
    program = compile_to_core(sources, run, options)
    return link_executable(program, compile_to_stack_code(program, optimising, run), optimising, run, cpu)


def link_executable(
    program: core.Program,
    procedures: list[Procedure],
    optimising: bool,
    run: StageRunner,
    cpu: str = target.BASELINE_CPU,
) -> bytes:
    from mlc.backend.linking.dynamic_section import CImport
    from mlc.backend.linking.linker import link
    from mlc.frontend.core.c_libraries import path_of

    module = run("llvm", TEXT, program_module(procedures, program.is_threaded))
    require_native_host()
    compiler = Compiler(optimising, Use.EXECUTABLE, cpu, small_frames=program.is_lazy)
    if run.emit == "asm":
        run("asm", Form(compiler.to_assembly), module)
    code = compiler.to_object(module, lambda: run.lap("llvm's passes"))
    run.lap("machine code")
    *runtime, log = runtime_objects(Use.EXECUTABLE, program.is_threaded)
    called = [(each.symbol, each.library) for each in c_functions_called(procedures)]
    imports = [CImport(symbol, library, path_of(symbol, library)) for symbol, library in called]
    return link([code, *runtime, *([log] if observes(program) else [])], imports)


def require_native_host() -> None:
    advice = "try `mlc run --engine interp`"
    if host := target.unsupported_host():
        raise UserError(f"native code needs Linux on x86-64 with glibc, and this is {host}; {advice}")
    try:
        llvm()
    except LlvmMissing as missing:
        if is_short_of(_LLVM_BYTES):
            raise MemoryError from None
        raise UserError(f"cannot load LLVM ({missing}); reinstall llvmlite, or {advice}") from None
    if is_short_of(_WORKING_BYTES):  # LLVM would abort
        raise MemoryError


def runtime_objects(use: Use, is_threaded: bool = False) -> list[bytes]:
    def build() -> bytes:
        from mlc.backend.runtime_compiler.runtime_modules import runtime_modules

        modules = runtime_modules(use is not Use.EXECUTABLE, is_threaded)
        return pickle.dumps([Compiler(True, use).to_object(module) for module in modules])

    packages = ("mlc.frontend", "mlc.middle", "mlc.backend", "mlc.runtime")
    objects: list[bytes] = pickle.loads(
        cached(use.name.lower() + ("_threaded" if is_threaded else ""), packages, build)
    )
    return objects
