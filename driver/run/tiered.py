"""`mlc run`: the program runs on the main thread, while another watches its counters and recompiles what is hot."""

from __future__ import annotations

import ctypes
import os
import signal
import time
from contextlib import suppress
from typing import NoReturn

from mlc.backend.codegen.modules import program_module
from mlc.backend.jit.engine import Jit, c_arguments, native_function
from mlc.backend.jit.tiers import TieredProgram
from mlc.backend.llvm.machine_code import Use
from mlc.base.stages import StageRunner, with_deep_stack
from mlc.base.threads import start_thread
from mlc.base.timings import Stopwatch
from mlc.compiler.middle_end import compile_to_stack_code
from mlc.compiler.pipeline import require_native_host, runtime_objects
from mlc.frontend.core import ir as core

_FIRST_PAUSE, _LONGEST_PAUSE = 0.002, 0.02  # seconds between two looks at the counters
_COMPILER_STACK_BYTES = 64 << 20
_FORK = "Unix_processes.fork"


def run_tiered(
    whole: core.Program, arguments: list[str], logging: bool, started: float, stopwatch: Stopwatch
) -> NoReturn:
    def log(what: str, since: float) -> None:
        if logging:
            now = time.perf_counter()
            with suppress(OSError):
                line = f"jit: at {1000 * (now - started):.0f} ms, {what} in {1000 * (now - since):.0f} ms\n"
                os.write(2, line.encode(errors="surrogateescape"))

    def first_tier() -> TieredProgram:
        procedures = compile_to_stack_code(whole, True, StageRunner(lap=stopwatch.lap))
        require_native_host()
        program = TieredProgram(procedures, Jit(runtime_objects(Use.JIT_RUNTIME)))
        stopwatch.lap("first tier")
        stopwatch.show()
        log(f"compiled {len(procedures)} functions cheaply", started)
        return program

    def compiled_whole() -> tuple[Jit, int]:
        procedures = compile_to_stack_code(whole, True, StageRunner(lap=stopwatch.lap))
        require_native_host()
        jit = Jit(runtime_objects(Use.JIT_RUNTIME, whole.is_threaded), whole.is_threaded)
        jit.bind_c_functions(procedures)
        _, [main] = jit.load(program_module(procedures, whole.is_threaded, for_jit=True), True, ["main"])
        stopwatch.lap("machine code")
        stopwatch.show()
        reason = "threads" if whole.is_threaded else "forks"
        log(f"compiled {len(procedures)} functions fully, for {reason}", started)
        return jit, main

    def watch() -> None:
        pause = _FIRST_PAUSE
        while True:
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE)
            if hot := program.hot():
                pause, since = _FIRST_PAUSE, time.perf_counter()
                program.promote(hot)
                log(f"promoted {', '.join(each.name for each in hot)}", since)

    # With threads, its cores are all its own, and its processes must agree on where code lies. A forked child would
    # have no thread to recompile it.
    if whole.is_threaded or whole.links(_FORK):
        _loaded, main = with_deep_stack(compiled_whole)
    else:
        program = with_deep_stack(first_tier)
        main = program.main
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())  # all signals are the program's
        start_thread(watch, _COMPILER_STACK_BYTES)  # with no thread to be had, the first tier does it all
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    vector = c_arguments(arguments)
    native_function(main, 2)(len(arguments), ctypes.addressof(vector))
    os._exit(0)  # the other thread may be inside LLVM
