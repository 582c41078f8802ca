"""The path from source files to an executable."""

from __future__ import annotations

import pickle

from mlc.backend import machine_code, target
from mlc.backend.linker import link
from mlc.backend.modules import program_module
from mlc.cache import cached
from mlc.files import Refusal
from mlc.front import compile_to_core
from mlc.frontend.source import Source
from mlc.middle.anf_checker import check_functions
from mlc.middle.anf_printer import format_functions
from mlc.middle.census import take_census
from mlc.middle.closures import convert_closures
from mlc.middle.flatten import to_stack_code
from mlc.middle.normalise import normalise
from mlc.middle.optimise import optimise
from mlc.middle.segments import cut_main
from mlc.middle.stack_checker import check_procedures
from mlc.middle.stack_printer import format_procedures
from mlc.stages import Emitted, Form, StageRunner

_FUNCTIONS = Form(format_functions, check_functions)


def build_executable(sources: list[Source], optimising: bool, run: StageRunner) -> bytes:
    main = normalise(compile_to_core(sources, run))
    main = optimise(main, lambda each: run("pass", _FUNCTIONS, [each])) if optimising else take_census(main)
    run("optimised", _FUNCTIONS, [main])
    functions = run("closures", _FUNCTIONS, cut_main(convert_closures(main)))
    procedures = run("stack", Form(format_procedures, check_procedures), to_stack_code(functions))
    module = run("llvm", Form(str), program_module(procedures))
    if host := target.unsupported_host():
        raise Refusal(
            f"native code needs Linux on x86-64 with glibc, and this is {host}; try `mlc run --engine interp`"
        )
    if run.emit == "asm":
        raise Emitted(machine_code.to_assembly(module, optimising))
    return link([machine_code.to_object(module, optimising), *_runtime_objects()])


def _runtime_objects() -> list[bytes]:
    def build() -> bytes:
        from mlc.backend.runtime_code import runtime_modules

        return pickle.dumps([machine_code.to_object(module, True) for module in runtime_modules()])

    objects: list[bytes] = pickle.loads(
        cached("runtime", ("mlc.frontend", "mlc.middle", "mlc.backend", "mlc.runtime"), build)
    )
    return objects
