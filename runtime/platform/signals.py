"""Handles a signal for good, or for a time. Then it keeps the action that it had, which may be a host's."""

from mlc.runtime.base.byte_queues import allocated
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Record
from mlc.runtime.base.subset import Code, libc, machine
from mlc.runtime.platform import linux

LAST_SIGNAL = 64
_ACTION_BYTES, _ACTION_FLAGS = 152, 136  # the handler is first
_WITH_INFORMATION, _ON_OWN_STACK, _UNBLOCKED = 4, 0x08000000, 0x40000000
_SET_MASK, _BLOCK, _UNBLOCK = 14, 0, 1  # a system call, and what it is to do
STACK_RECORD_BYTES = 3 * WORD


class Saved(Record):
    actions: int  # the address of a table, by signal


_saved = Saved()


def _earlier_action(signal: int) -> int:
    return _saved.actions + signal * _ACTION_BYTES


def take_over(signal: int, handler: Code) -> None:
    """The earlier action is kept first, since the signal may come to another thread at once."""
    _saved.actions = _saved.actions or allocated(libc.calloc(LAST_SIGNAL + 1, _ACTION_BYTES))
    libc.sigaction(signal, 0, _earlier_action(signal))
    action = machine.scratch(_ACTION_BYTES)
    libc.memset(action, 0, _ACTION_BYTES)
    machine.store(action, handler)
    machine.store(action + _ACTION_FLAGS, _WITH_INFORMATION | _ON_OWN_STACK | _UNBLOCKED)
    libc.sigaction(signal, action, 0)


def set_handler(signal: int, handler: int) -> int:
    """For good. Gives the earlier one, or -1. A system call that it interrupts fails, and is not started again."""
    action, earlier = machine.scratch(_ACTION_BYTES), machine.scratch(_ACTION_BYTES)
    libc.memset(action, 0, _ACTION_BYTES)
    machine.store(action, handler)
    machine.store(action + _ACTION_FLAGS, _ON_OWN_STACK)
    return -1 if libc.sigaction(signal, action, earlier) < 0 else machine.load(earlier)


def give_back(signal: int) -> None:
    libc.sigaction(signal, _earlier_action(signal), 0)


def pass_on(signal: int, information: int, context: int) -> None:
    """From a handler, does what the earlier action would have done."""
    handler = machine.load(_earlier_action(signal))
    if handler == linux.DEFAULT or handler == linux.IGNORE:
        give_back(signal)
        libc.kill(libc.getpid(), signal)
    else:
        machine.call_c(handler, signal, information, context, 0, 0, 0, 0)


def unblock(signals: int) -> int:
    """For this thread. Bit n - 1 stands for signal n. Gives those of them that were blocked."""
    return _change_mask(_UNBLOCK, signals) & signals


def block(signals: int) -> None:
    if signals:
        _change_mask(_BLOCK, signals)


def _change_mask(how: int, signals: int) -> int:
    given, earlier = machine.scratch(WORD), machine.scratch(WORD)
    machine.store(given, signals)
    libc.syscall(_SET_MASK, how, given, earlier, WORD)
    return machine.load(earlier)


def set_handlers_stack(stack: int, size: int, earlier: int) -> None:
    """For this thread. Unless `earlier` is 0, it gets a record for `restore_handlers_stack`."""
    record = machine.scratch(STACK_RECORD_BYTES)
    machine.store(record, stack)
    machine.store(record + WORD, 0)
    machine.store(record + 2 * WORD, size)
    libc.sigaltstack(record, earlier)


def restore_handlers_stack(earlier: int) -> None:
    libc.sigaltstack(earlier, 0)


def fault_address(information: int) -> int:
    return machine.load(information + 2 * WORD)
