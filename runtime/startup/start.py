"""Starts a program: reads its settings, makes its stacks and heap, and sees to an exception that nothing handles."""

from mlc.runtime.base.failure import exceptions, give_up
from mlc.runtime.base.layout import FIELDS, WORD
from mlc.runtime.base.records import Record, own, state
from mlc.runtime.base.subset import leaf, libc, machine
from mlc.runtime.gc.spaces import create_heap, old
from mlc.runtime.gc.statistics import read_statistics_setting
from mlc.runtime.gc.stress import read_verification_setting
from mlc.runtime.platform.faults import catch_faults
from mlc.runtime.platform.limits import default_heap, default_stack, read_limits
from mlc.runtime.platform.linux import MEBIBYTE, UNLIMITED
from mlc.runtime.platform.settings import setting
from mlc.runtime.platform.stacks import LEAST_STACK, affordable_stack, create_stacks, use_fault_stack
from mlc.runtime.primitives.system import run_exit_hook
from mlc.runtime.primitives.thunks import fail_updates
from mlc.runtime.threads.workers import become_main_thread

_LEAST_HEAP = 2 * MEBIBYTE
_FRAME_BYTES = 32  # what a call that became a turn of a loop counts for


class Program(Record):
    code: int


_program = Program()


def _run() -> None:
    machine.invoke(_program.code, own.heap_pointer, own.roots, 0, 0)
    exception, own.exception = own.exception, 0
    if exception and state.uncaught:
        fail_updates(own.updates, exception)
        old.cap = old.threshold = state.nursery  # the report must not run out of memory too
        machine.invoke(machine.load(state.uncaught + FIELDS), own.heap_pointer, own.roots, state.uncaught, exception)
    if exception:
        give_up(b"Fatal error: an exception could not be reported\n")
    own.heap_pointer = own.returned_heap


def prepare(argument_count: int, arguments: int, globals_: int, count: int, failures: int) -> bool:
    """`failures` is a block of the exceptions that the runtime raises. Tells whether there was the memory."""
    state.argument_count, state.arguments = argument_count, arguments
    state.globals, state.globals_end = globals_, globals_ + count * WORD
    exceptions.out_of_memory = machine.load(failures + FIELDS)
    exceptions.stack_overflow = machine.load(failures + FIELDS + WORD)
    exceptions.undefined = machine.load(failures + FIELDS + 2 * WORD)
    exceptions.interrupted = machine.load(failures + FIELDS + 3 * WORD)
    read_limits()
    if machine.is_threaded():
        become_main_thread()
    if not create_stacks(own, max(min(setting(b"MLC_STACK", default_stack()), affordable_stack()), LEAST_STACK)):
        return False
    state.recursion_limit = own.stack_size // _FRAME_BYTES << 1
    cap = max(setting(b"MLC_HEAP", default_heap()), _LEAST_HEAP)
    old.memory = default_heap() if cap <= default_heap() else UNLIMITED
    if not create_heap(cap, setting(b"MLC_NURSERY", 0)):
        return False
    read_verification_setting()
    read_statistics_setting()
    return True


def prepare_process(argument_count: int, arguments: int, globals_: int, count: int, failures: int) -> None:
    """For a program that has the process to itself."""
    if not prepare(argument_count, arguments, globals_, count, failures):
        give_up(b"Fatal error: there is not enough memory to start\n")
    use_fault_stack(0)
    catch_faults()


@leaf
def start(
    argument_count: int, arguments: int, program: int, globals_: int, count: int, failures: int, is_executable: bool
) -> int:
    _program.code, state.is_executable = program, is_executable
    prepare_process(argument_count, arguments, globals_, count, failures)
    machine.call_on_stack(_run, own.roots)
    run_exit_hook(own.roots)
    if machine.is_threaded():  # libc must not tidy up while other threads run
        libc._exit(0)
    return 0
