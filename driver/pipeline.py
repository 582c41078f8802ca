"""The path from source files to an executable."""

from __future__ import annotations

import pickle

from mlc.address_space import is_short_of
from mlc.backend import target
from mlc.backend.llvm_library import LlvmMissing, llvm
from mlc.backend.machine_code import Compiler, Use
from mlc.backend.modules import program_module
from mlc.cache import cached
from mlc.files import Refusal
from mlc.front import compile_to_core, observes
from mlc.frontend import core
from mlc.frontend.context import Dialect
from mlc.frontend.source import Source
from mlc.middle.stack_code import Procedure
from mlc.middle_end import compile_to_stack_code
from mlc.stages import TEXT, Form, StageRunner

_LLVM_BYTES, _WORKING_BYTES = 192 << 20, 16 << 20  # of address space


def build_executable(
    sources: list[Source],
    optimising: bool,
    run: StageRunner,
    dialect: Dialect | None = None,
    cpu: str = target.BASELINE_CPU,
) -> bytes:
    program = compile_to_core(sources, run, dialect)
    return link_executable(program, compile_to_stack_code(program, optimising, run), optimising, run, cpu)


def link_executable(
    program: core.Program,
    procedures: list[Procedure],
    optimising: bool,
    run: StageRunner,
    cpu: str = target.BASELINE_CPU,
) -> bytes:
    from mlc.backend.linker import link

    module = run("llvm", TEXT, program_module(procedures, program.is_threaded))
    require_native_host()
    compiler = Compiler(optimising, Use.EXECUTABLE, cpu, small_frames=program.is_lazy)
    if run.emit == "asm":
        run("asm", Form(compiler.to_assembly), module)
    code = compiler.to_object(module, lambda: run.lap("llvm's passes"))
    run.lap("machine code")
    *runtime, log = runtime_objects(Use.EXECUTABLE, program.is_threaded)
    return link([code, *runtime, *[log] * observes(program)])


def require_native_host() -> None:
    advice = "try `mlc run --engine interp`"
    if host := target.unsupported_host():
        raise Refusal(f"native code needs Linux on x86-64 with glibc, and this is {host}; {advice}")
    try:
        llvm()
    except LlvmMissing as missing:
        if is_short_of(_LLVM_BYTES):
            raise MemoryError from None
        raise Refusal(f"cannot load LLVM ({missing}); reinstall llvmlite, or {advice}") from None
    if is_short_of(_WORKING_BYTES):  # LLVM would abort
        raise MemoryError


def runtime_objects(use: Use, is_threaded: bool = False) -> list[bytes]:
    def build() -> bytes:
        from mlc.backend.runtime_code import runtime_modules

        modules = runtime_modules(use is not Use.EXECUTABLE, is_threaded)
        return pickle.dumps([Compiler(True, use).to_object(module) for module in modules])

    packages = ("mlc.frontend", "mlc.middle", "mlc.backend", "mlc.runtime")
    objects: list[bytes] = pickle.loads(cached(use.name.lower() + "_threaded" * is_threaded, packages, build))
    return objects
