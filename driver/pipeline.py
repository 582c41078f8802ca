"""The path from Core to stack code, and on to an executable."""

from __future__ import annotations

import pickle

from mlc.backend import machine_code, target
from mlc.backend.machine_code import Use
from mlc.backend.modules import program_module
from mlc.cache import cached
from mlc.files import Refusal
from mlc.front import compile_to_core
from mlc.frontend import core
from mlc.frontend.source import Source
from mlc.middle.anf_checker import check_functions
from mlc.middle.anf_printer import format_functions
from mlc.middle.closures import convert_closures
from mlc.middle.flatten import to_stack_code
from mlc.middle.normalise import normalise
from mlc.middle.optimise import keep_stack_small, optimise
from mlc.middle.segments import cut_main
from mlc.middle.stack_checker import check_procedures
from mlc.middle.stack_code import Procedure
from mlc.middle.stack_printer import format_procedures
from mlc.stages import TEXT, Form, StageRunner

_FUNCTIONS = Form(format_functions, check_functions)


def compile_to_stack_code(program: core.Program, optimising: bool, run: StageRunner) -> list[Procedure]:
    main = normalise(program)
    main = optimise(main, lambda each: run("pass", _FUNCTIONS, [each])) if optimising else keep_stack_small(main)
    run("optimised", _FUNCTIONS, [main])
    functions = run("closures", _FUNCTIONS, cut_main(convert_closures(main)))
    return run("stack", Form(format_procedures, check_procedures), to_stack_code(functions))


def build_executable(sources: list[Source], optimising: bool, run: StageRunner) -> bytes:
    from mlc.backend.linker import link

    module = run("llvm", TEXT, program_module(compile_to_stack_code(compile_to_core(sources, run), optimising, run)))
    require_native_host()
    run("asm", Form(lambda text: machine_code.to_assembly(text, optimising)), module)
    return link([machine_code.to_object(module, optimising), *runtime_objects(Use.EXECUTABLE)])


def require_native_host() -> None:
    if host := target.unsupported_host():
        raise Refusal(
            f"native code needs Linux on x86-64 with glibc, and this is {host}; try `mlc run --engine interp`"
        )


def runtime_objects(use: Use) -> list[bytes]:
    def build() -> bytes:
        from mlc.backend.runtime_code import runtime_modules

        modules = runtime_modules(for_jit=use is not Use.EXECUTABLE)
        return pickle.dumps([machine_code.to_object(module, True, use) for module in modules])

    packages = ("mlc.frontend", "mlc.middle", "mlc.backend", "mlc.runtime")
    objects: list[bytes] = pickle.loads(cached(use.name.lower(), packages, build))
    return objects
