"""Starts a program: reads its settings, makes its stacks and heap, and sees to an exception that nothing handles.

Compiled code never checks the stack. Each stack ends in forbidden pages, and a fault there raises Stack_overflow.
"""

from mlc.runtime import linux
from mlc.runtime.failure import give_up, raise_anywhere
from mlc.runtime.heap import MEBIBYTE, create_heap
from mlc.runtime.layout import FIELDS, WORD
from mlc.runtime.linux import HUGE_PAGE, PAGE
from mlc.runtime.native import leaf, libc, machine, state
from mlc.runtime.settings import setting
from mlc.runtime.statistics import read_statistics_setting
from mlc.runtime.stress import read_verification_setting
from mlc.runtime.system import run_exit_hook
from mlc.runtime.thunks import fail_updates

_DEFAULT_STACK = 1024 * MEBIBYTE
_LEAST_STACK = 64 * 1024
_LEAST_HEAP = 2 * MEBIBYTE
_GUARD = 8 * MEBIBYTE  # more than any frame
_FAULT_STACK = 64 * 1024
_FRAME_BYTES = 32  # what a call that became a turn of a loop counts for


def _on_fault(_: int, information: int) -> None:
    address = linux.fault_address(information)
    if machine.below(state.stack - 1 - address, _GUARD) or machine.below(
        address - state.roots - state.stack_size, _GUARD
    ):
        raise_anywhere(state.stack_overflow)
    linux.stop_handling_faults()


def _create_stacks(size: int) -> None:
    """The machine's stack grows down and the root stack up, from the same place. Where address space is limited,
    they take at most half of it. Beyond them lie the stack for faults, and the update frames, which cannot overflow
    first: each goes with at least two words of the machine's."""
    base = 0
    while base == 0:
        if size < _LEAST_STACK:
            give_up(b"Fatal error: there is not enough memory to start\n")
        state.stack_size, size = size & -PAGE, size // 2
        total = 2 * (_GUARD + state.stack_size) + _FAULT_STACK + (state.stack_size // 2 + PAGE & -PAGE)
        base = linux.reserve(2 * total)
        if base:
            libc.munmap(base + total, total)
    state.stack = base + _GUARD
    state.roots = state.stack + state.stack_size
    state.updates = state.update_top = state.roots + state.stack_size + _GUARD + _FAULT_STACK
    deep = state.stack_size - HUGE_PAGE
    if deep > 0:  # a shallow program stays small
        linux.prefer_huge_pages(state.stack, deep)
        linux.prefer_huge_pages(state.roots + HUGE_PAGE, deep)
    linux.forbid(base, _GUARD)
    linux.forbid(state.roots + state.stack_size, _GUARD)
    state.recursion_limit = state.stack_size // _FRAME_BYTES << 1


def catch_overflows() -> None:
    linux.handle_faults(_on_fault, state.roots + state.stack_size + _GUARD, _FAULT_STACK)


def _run() -> None:
    machine.call_guarded(state.program, state.heap_pointer, state.roots, 0, 0)
    exception, state.exception = state.exception, 0
    if exception and state.uncaught:
        fail_updates(state.updates, exception)
        state.heap_cap = state.old_threshold = state.nursery  # the report must not run out of memory too
        machine.call_guarded(
            machine.load(state.uncaught + FIELDS), state.heap_pointer, state.roots, state.uncaught, exception
        )
    if exception:
        give_up(b"Fatal error: an exception could not be reported\n")
    state.heap_pointer = state.returned_heap


def prepare(argument_count: int, arguments: int, globals_: int, count: int, failures: int) -> None:
    """`failures` is a block of the exceptions that the runtime raises."""
    state.argument_count, state.arguments = argument_count, arguments
    state.globals, state.globals_end = globals_, globals_ + count * WORD
    state.out_of_memory, state.stack_overflow = machine.load(failures + FIELDS), machine.load(failures + FIELDS + WORD)
    state.undefined, state.interrupted = (
        machine.load(failures + FIELDS + 2 * WORD),
        machine.load(failures + FIELDS + 3 * WORD),
    )
    _create_stacks(max(setting(b"MLC_STACK", _DEFAULT_STACK), _LEAST_STACK))
    cap = max(setting(b"MLC_HEAP", linux.physical_memory() // 4 * 3), _LEAST_HEAP)
    create_heap(cap, setting(b"MLC_NURSERY", 0))
    read_verification_setting()
    read_statistics_setting()


@leaf
def start(
    argument_count: int, arguments: int, program: int, globals_: int, count: int, failures: int, is_executable: bool
) -> int:
    prepare(argument_count, arguments, globals_, count, failures)
    state.is_executable = is_executable
    catch_overflows()
    state.program = program
    machine.call_on_stack(_run, state.roots)
    run_exit_hook()
    return 0
