"""The two memory faults that a program outlives: passing the end of a stack, and writing to a log that was cut."""

from mlc.runtime.base.failure import raise_anywhere
from mlc.runtime.base.subset import machine, state
from mlc.runtime.platform import linux, signals
from mlc.runtime.platform.stacks import is_in_guard

_BUS_ERROR, _SEGMENTATION_FAULT = 7, 11


def detach_log() -> None:
    """Plain memory takes the file's place, so that the record in hand can be finished."""
    linux.replace_mapping(state.log, state.log_limit)
    state.is_log_detached = True


def _on_fault(signal: int, information: int, context: int) -> None:
    address = signals.fault_address(information)
    if signal == _SEGMENTATION_FAULT and is_in_guard(address):
        raise_anywhere(state.stack_overflow)
    elif signal == _BUS_ERROR and state.log and machine.below(address - state.log, state.log_limit):
        detach_log()
    else:
        signals.pass_on(signal, information, context)


def catch_faults() -> int:
    """A fault that is blocked kills. Gives those that were, for `stop_catching_faults`."""
    signals.take_over(_SEGMENTATION_FAULT, _on_fault)
    signals.take_over(_BUS_ERROR, _on_fault)
    return signals.unblock(1 << _SEGMENTATION_FAULT - 1 | 1 << _BUS_ERROR - 1)


def stop_catching_faults(blocked: int) -> None:
    signals.block(blocked)
    signals.give_back(_SEGMENTATION_FAULT)
    signals.give_back(_BUS_ERROR)
