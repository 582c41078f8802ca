"""The path from Core to stack code."""

from __future__ import annotations

from mlc.base.stages import PASS, Form, StageRunner
from mlc.frontend.core import ir as core
from mlc.frontend.core.lifetimes import keep_top_level
from mlc.middle.anf import ir as anf
from mlc.middle.anf.checker import check_functions
from mlc.middle.anf.from_core import normalise
from mlc.middle.anf.printer import format_functions
from mlc.middle.closures.convert import convert_closures
from mlc.middle.lazy.update_frames import add_update_frames
from mlc.middle.lowering.polls import add_polls, takes_signals
from mlc.middle.lowering.to_stack_code import to_stack_code
from mlc.middle.optimiser.distrust import distrust
from mlc.middle.optimiser.optimise import keep_stack_small, optimise
from mlc.middle.splitting.long_functions import split_long_functions
from mlc.middle.splitting.long_toplevel import split_toplevel
from mlc.middle.stack.checker import check_procedures
from mlc.middle.stack.ir import Procedure
from mlc.middle.stack.printer import format_procedures

_FUNCTIONS = Form(format_functions, check_functions)


def compile_to_stack_code(program: core.Program, optimising: bool, run: StageRunner) -> list[Procedure]:
    def checked(function: anf.Function) -> anf.Function:
        return all_checked([function])[0]

    def all_checked(functions: list[anf.Function]) -> list[anf.Function]:
        return run(PASS, _FUNCTIONS, functions)

    main, is_lazy = checked(normalise(keep_top_level(program))), program.is_lazy
    makes_static = not distrust(main, is_lazy) and not program.watches_lifetimes  # static data never dies
    main = checked(split_long_functions(main))
    main = optimise(main, checked, is_lazy, makes_static) if optimising else keep_stack_small(main, checked)
    run("optimised", _FUNCTIONS, [main])
    functions = all_checked(convert_closures(main, is_lazy, makes_static))
    functions = all_checked(split_toplevel(functions, lets_go=is_lazy or not makes_static))
    add_update_frames(functions, is_hosted=program.uncaught is None)
    if program.is_threaded or (program.handles_signals and (program.uncaught is None or takes_signals(functions))):
        add_polls(functions, program.is_threaded)
    run("closures", _FUNCTIONS, functions)
    return run("stack", Form(format_procedures, check_procedures), to_stack_code(functions, all_checked))
