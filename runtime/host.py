"""Runs compiled code for a host that goes on afterwards: the REPL, or a Python program.

The host's own signal handlers are put back after each call. Ctrl-C only sets a flag, which hosted code tests in
every loop and call, so it never stops code that is halfway through making a block.
"""

from mlc.runtime import linux
from mlc.runtime.failure import INTERRUPTED, abandon
from mlc.runtime.native import leaf, machine, own, state
from mlc.runtime.nursery import note_store
from mlc.runtime.stacks import catch_overflows
from mlc.runtime.start import prepare
from mlc.runtime.system import run_exit_hook
from mlc.runtime.thunks import abandon_updates, fail_updates


@leaf
def host_prepare(argument_count: int, arguments: int, globals_: int, failures: int) -> int:
    prepare(argument_count, arguments, globals_, 0, failures)
    state.is_hosted = True
    return 0


def _on_interrupt(_: int) -> None:
    state.stop = INTERRUPTED


def _call() -> None:
    machine.call_guarded(state.program, own.heap_pointer, own.roots, state.callee, state.argument)
    if not own.exception:
        own.heap_pointer = own.returned_heap


@leaf
def host_call(code: int, closure: int, argument: int, interruptible: bool) -> int:
    """The result counts only if neither `stop` nor `exception` is set."""
    state.program, state.callee, state.argument = code, closure, argument
    state.stop = own.exception = 0
    saved = machine.scratch(linux.SAVED_HANDLERS_BYTES)
    linux.save_handlers(saved)
    catch_overflows()
    if interruptible:
        linux.handle_interrupts(_on_interrupt)
    machine.call_on_stack(_call, own.roots)
    linux.restore_handlers(saved)
    if state.stop:
        abandon_updates()
    elif own.exception:
        fail_updates(own.updates, own.exception)
    return own.returned_value


@leaf
def host_finish() -> int:
    run_exit_hook(own.roots)
    return 0


@leaf
def host_stop() -> None:
    abandon()


@leaf
def host_remember(slot: int, value: int) -> int:
    """For what the host writes into an old block."""
    note_store(slot, value)
    return 0
