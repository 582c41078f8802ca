"""The runtime's part of `Sys.signal`: it notes each signal, for library/internal/signals.ml to handle.

A host such as the REPL has handlers of its own, which stay in place. For those signals the program's choice is only
recorded, and the host's handler asks `is_taken_by_program`.
"""

from mlc.runtime.base.pending import request_actions
from mlc.runtime.base.records import Record
from mlc.runtime.base.subset import leaf, machine
from mlc.runtime.platform import linux, signals

_DEFAULT, _IGNORE, _NOTE = 0, 1, 2  # as `Signals.action`


class SignalSets(Record):
    """Bit n - 1 stands for signal n."""

    noted: int  # those that have come, and have yet to be handled
    handled: int  # by the program
    ignored: int
    of_host: int


signal_sets = SignalSets()


def _note(signal: int) -> None:
    machine.set_bits(machine.place(signal_sets.noted), 1 << (signal & 127) - 1)
    request_actions()


def is_taken_by_program(signal: int) -> bool:
    """One that comes again before it was handled is the host's, so that Ctrl-C can stop code that never polls."""
    bit = 1 << (signal & 127) - 1
    if signal_sets.handled & bit and not signal_sets.noted & bit:
        _note(signal)
        return True
    return signal_sets.ignored & bit != 0


@leaf
def sys_signal_action(signal: int, action: int) -> int:
    signal, action = signal >> 1, action >> 1
    bit = 1 << signal - 1
    earlier = _NOTE if signal_sets.handled & bit else _IGNORE if signal_sets.ignored & bit else _DEFAULT
    if not signal_sets.of_host & bit:
        handler = machine.code(_note) if action == _NOTE else linux.IGNORE if action == _IGNORE else linux.DEFAULT
        replaced = signals.set_handler(signal, handler)
        if replaced < 0:
            return -linux.error_number() << 1
        if replaced == linux.IGNORE:  # as it may have been from the start
            earlier = _IGNORE
    signal_sets.handled = signal_sets.handled & (bit ^ -1) | (bit if action == _NOTE else 0)
    signal_sets.ignored = signal_sets.ignored & (bit ^ -1) | (bit if action == _IGNORE else 0)
    return earlier << 1


@leaf
def sys_take_signal(blocked: int) -> int:
    """Any others are requested again, in case this one's handler raises."""
    ready = machine.acquire(machine.place(signal_sets.noted)) & (blocked ^ -1)
    if ready == 0:
        return 0
    lowest = ready & -ready
    machine.add(machine.place(signal_sets.noted), -lowest)
    if ready != lowest:
        request_actions()
    return machine.trailing_zeros(lowest) + 1 << 1
