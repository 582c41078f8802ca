"""Runs compiled code for a host that goes on afterwards: the REPL, or a Python program.

Python runs its signal handlers only between its own instructions. So a signal that has one also sets a flag, which
hosted code tests in every loop and call, where no block is half made. The code then pauses, on its own stack, and the
host resumes it or, if the handler has raised, cancels it. Whenever the host runs, those actions are the host's own.
"""

from mlc.runtime.base.failure import SIGNALLED, forget_heap_pointer
from mlc.runtime.base.records import Record, own, state
from mlc.runtime.base.subset import leaf, machine
from mlc.runtime.gc.minor import write_barrier
from mlc.runtime.platform import signals
from mlc.runtime.platform.faults import catch_faults, stop_catching_faults
from mlc.runtime.platform.stacks import use_fault_stack
from mlc.runtime.primitives.signal_handling import is_taken_by_program, signal_sets
from mlc.runtime.primitives.system import become_child, run_exit_hook
from mlc.runtime.primitives.thunks import abandon_updates, fail_updates
from mlc.runtime.startup.start import prepare


class Call(Record):
    """The call that the host has asked for."""

    code: int
    closure: int
    argument: int


_requested = Call()


@leaf
def host_prepare(argument_count: int, arguments: int, globals_: int, failures: int) -> int:
    """Tells whether there was the memory."""
    state.is_hosted = True
    return prepare(argument_count, arguments, globals_, 0, failures)


def _on_signal(signal: int, information: int, context: int) -> None:
    if not is_taken_by_program(signal):
        signals.pass_on(signal, information, context)
        machine.replace(machine.place(state.stop), 0, SIGNALLED)


def _call() -> None:
    machine.invoke(_requested.code, own.heap_pointer, own.roots, _requested.closure, _requested.argument)
    if own.exception:
        fail_updates(own.updates, own.exception)
    else:
        own.heap_pointer = own.returned_heap


def _run(handled: int) -> int:
    """Starts the call, or goes on with it. Bit n - 1 of `handled` is set if the host must be told of signal n."""
    earlier_stack = machine.scratch(signals.STACK_RECORD_BYTES)
    state.stop, signal_sets.of_host = 0, handled
    for signal in range(1, signals.LAST_SIGNAL + 1, 1):
        if handled >> signal - 1 & 1:
            signals.take_over(signal, _on_signal)
    use_fault_stack(earlier_stack)
    blocked = catch_faults()
    if state.is_paused:
        state.is_paused = False
        machine.switch_stacks()
    else:
        machine.call_on_stack(_call, own.roots)
    stop_catching_faults(blocked)
    signals.restore_handlers_stack(earlier_stack)
    for signal in range(1, signals.LAST_SIGNAL + 1, 1):
        if handled >> signal - 1 & 1:
            signals.give_back(signal)
    return own.returned_value


@leaf
def host_call(code: int, closure: int, argument: int, handled: int) -> int:
    """The result counts only if the call has not paused, exited or raised."""
    host_cancel()
    _requested.code, _requested.closure, _requested.argument, own.exception = code, closure, argument, 0
    return _run(handled)


@leaf
def host_resume(handled: int) -> int:
    return _run(handled)


@leaf
def host_cancel() -> int:
    """Tidies up after a call that has paused or exited."""
    if state.is_paused:
        state.is_paused = False
        forget_heap_pointer()
    abandon_updates()
    return 0


@leaf
def host_finish() -> int:
    blocked = catch_faults()
    run_exit_hook(own.roots)
    stop_catching_faults(blocked)
    return 0


@leaf
def host_forked() -> int:
    become_child()
    return 0


@leaf
def host_remember(slot: int, value: int) -> int:
    """For what the host writes into an old block."""
    write_barrier(slot, value)
    return 0
