"""The ways to run a source file. Those that can share a stage of compilation do, and every stage is checked."""

from __future__ import annotations

import ctypes
import shutil
import signal
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from functools import cached_property
from pathlib import Path

from fuzz.processes import TRACEBACK_STATUS, Outcome, in_child, run_command
from mlc.backend.jit.engine import Jit, c_arguments, native_function
from mlc.backend.jit.tiers import TieredProgram
from mlc.backend.llvm.machine_code import Use
from mlc.base.files import write_executable
from mlc.base.stages import StageRunner
from mlc.compiler.middle_end import compile_to_stack_code
from mlc.compiler.pipeline import link_executable, runtime_objects
from mlc.compiler.to_core import compile_to_core
from mlc.frontend.base.source import Source
from mlc.frontend.core import ir as core
from mlc.frontend.inference.context import Options
from mlc.middle.stack.ir import Procedure
from mlc.run.interpreted import run_interpreted, run_stack_code

_FILE, _LOG = "generated.ml", "observations"
_LOG_HEADER_BYTES = 16  # which names the process
_COMPILER_SECONDS, _PROGRAM_SECONDS, _OCAML_SECONDS = 120, 20, 1

_CHECKED = StageRunner(check=True)
_USUAL = {"MLC_OBSERVE_LOG": _LOG, "MLC_HEAP": "1G"}
_TINY_NURSERY = _USUAL | {"MLC_NURSERY": "256", "MLC_VERIFY_HEAP": "collections"}
_ALWAYS_COLLECTING = _TINY_NURSERY | {"MLC_VERIFY_HEAP": "allocations"}


class Engine(Enum):
    """Each of ours runs more of the compiler than the ones before it, or as much."""

    OCAMLOPT = "ocamlopt"
    BYTECODE = "OCaml's bytecode"
    INTERPRETER = "the interpreter"
    STACK_UNOPTIMISED = "the stack machine at -O0"
    STACK = "the stack machine"
    UNOPTIMISED = "-O0"
    OPTIMISED = "the optimised executable"
    UNOPTIMISED_VERIFIED = "-O0 with MLC_VERIFY_HEAP=allocations"
    OPTIMISED_VERIFIED = "the optimised executable with MLC_VERIFY_HEAP=allocations"
    JIT = "the JIT"

    def last_stage(self) -> str:
        """What is at fault if this is the first engine to go wrong."""
        if self in (Engine.OCAMLOPT, Engine.BYTECODE):
            return "the generator"
        if self is Engine.INTERPRETER:
            return "the front end or the library"
        return "the middle end" if self in (Engine.STACK_UNOPTIMISED, Engine.STACK) else "the back end or the runtime"


def has_ocamlopt() -> bool:
    return shutil.which("ocamlopt") is not None


class _PartlyPromoted(TieredProgram):
    """Generated programs end before anything is hot, so some procedures and loops are promoted before the start."""

    def _first_tier(self, procedures: list[Procedure]) -> str:
        self._module = super()._first_tier(procedures)
        return self._module

    def _is_counted(self, loop: Procedure) -> bool:
        """A loop in a handler that nothing can reach is not compiled, and so is never hot."""
        return self._statics.cell(self._sites[loop].counter) in self._module

    def promote_some(self, procedures: list[Procedure]) -> None:
        chosen = procedures[1::5]
        for osr_entries in (self._osr_entries[each] for each in procedures[::3]):
            if heads := [head for head, loop in osr_entries.at.items() if self._is_counted(loop)]:
                chosen += osr_entries.complete(heads[-1])
        self.promote(chosen)


@contextmanager
def _time_limit(seconds: int) -> Iterator[None]:
    def expire(*_: object) -> None:
        raise TimeoutError("the compiler does not finish")

    earlier = signal.signal(signal.SIGVTALRM, expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)


class Compilation:
    """Of one text in one mode. The stages in Python run in this process, and LLVM and the program in children."""

    def __init__(self, text: str, is_lazy: bool, folder: Path) -> None:
        self._text, self._is_lazy, self._folder = text, is_lazy, folder

    def run(self, engine: Engine) -> Outcome:
        log = self._folder / _LOG
        log.unlink(missing_ok=True)
        try:
            with _time_limit(_COMPILER_SECONDS):
                outcome = self._run(engine)
        except Exception:
            return Outcome(TRACEBACK_STATUS, errors=traceback.format_exc().encode())
        return outcome._replace(events=log.read_bytes()[_LOG_HEADER_BYTES:]) if log.exists() else outcome

    def _run(self, engine: Engine) -> Outcome:
        match engine:
            case Engine.OCAMLOPT | Engine.BYTECODE:
                return self._run_ocaml("ocamlopt" if engine is Engine.OCAMLOPT else "ocamlc")
            case Engine.INTERPRETER:
                program = self._core
                return in_child(lambda: run_interpreted(program, [_FILE]), self._folder, _COMPILER_SECONDS, _USUAL)
            case Engine.STACK | Engine.STACK_UNOPTIMISED:
                code = self._optimised if engine is Engine.STACK else self._unoptimised
                return in_child(lambda: run_stack_code(code, [_FILE]), self._folder, _COMPILER_SECONDS, _USUAL)
            case Engine.JIT:
                return self._run_jit()
            case Engine.OPTIMISED | Engine.UNOPTIMISED:
                return self._run_executable(engine is Engine.OPTIMISED, _USUAL)
            case Engine.OPTIMISED_VERIFIED | Engine.UNOPTIMISED_VERIFIED:
                return self._run_executable(engine is Engine.OPTIMISED_VERIFIED, _ALWAYS_COLLECTING)

    @cached_property
    def _core(self) -> core.Program:
        return compile_to_core([Source(_FILE, self._text.encode())], _CHECKED, Options(self._is_lazy))

    @cached_property
    def _optimised(self) -> list[Procedure]:
        return compile_to_stack_code(self._core, True, _CHECKED)

    @cached_property
    def _unoptimised(self) -> list[Procedure]:
        return compile_to_stack_code(self._core, False, _CHECKED)

    def _run_ocaml(self, compiler: str) -> Outcome:
        (self._folder / _FILE).write_text(self._text)
        built = run_command([compiler, "-w", "-a", _FILE, "-o", "peer"], self._folder, _COMPILER_SECONDS)
        if built.status:
            return built._replace(status=TRACEBACK_STATUS)
        return run_command(["./peer"], self._folder, _OCAML_SECONDS)

    def _run_executable(self, optimising: bool, settings: dict[str, str]) -> Outcome:
        path = self._folder / ("optimised" if optimising else "unoptimised")
        if not path.exists():
            procedures = self._optimised if optimising else self._unoptimised

            def build() -> int:
                write_executable(str(path), link_executable(self._core, procedures, optimising, _CHECKED))
                return 0

            if (built := in_child(build, self._folder, _COMPILER_SECONDS)).status:
                return built
        return run_command([str(path)], self._folder, _PROGRAM_SECONDS, settings)

    def _run_jit(self) -> Outcome:
        procedures = self._optimised

        def start() -> int:
            program, arguments = (
                _PartlyPromoted(procedures, Jit(runtime_objects(Use.JIT_RUNTIME))),
                c_arguments([_FILE]),
            )
            program.promote_some(procedures)
            native_function(program.main, 2)(1, ctypes.addressof(arguments))
            return 0

        return in_child(start, self._folder, _COMPILER_SECONDS, _TINY_NURSERY)
