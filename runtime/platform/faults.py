"""The two memory faults that a program outlives: passing the end of a stack, and writing to a log that was cut."""

from mlc.runtime.base.failure import exceptions, raise_anywhere
from mlc.runtime.base.subset import machine
from mlc.runtime.platform import signals
from mlc.runtime.platform.log_mapping import detach_log, log_mapping
from mlc.runtime.platform.stacks import is_in_guard

_BUS_ERROR, _SEGMENTATION_FAULT = 7, 11


def _on_fault(signal: int, information: int, context: int) -> None:
    address = signals.fault_address(information)
    if signal == _SEGMENTATION_FAULT and is_in_guard(address):
        raise_anywhere(exceptions.stack_overflow)
    elif signal == _BUS_ERROR and log_mapping.start and machine.below(address - log_mapping.start, log_mapping.limit):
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
