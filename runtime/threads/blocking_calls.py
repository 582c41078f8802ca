"""The system calls of a threaded program that may wait for long. The heap can move meanwhile, so each uses a copy."""

from mlc.runtime.base.byte_queues import allocated
from mlc.runtime.base.layout import FIELDS, WORD
from mlc.runtime.base.subset import entry, libc, machine
from mlc.runtime.primitives.arrays import size_of
from mlc.runtime.primitives.system import outcome_of, sys_command
from mlc.runtime.threads.workers import stand_down, stand_up


@entry
def read_away(roots_end: int, file: int, buffer: int, first: int, count: int) -> int:
    machine.probe_stack()
    machine.store(roots_end, buffer)
    copy = allocated(libc.malloc((count >> 1) + 1))
    stand_down(roots_end + WORD)
    outcome = outcome_of(libc.read(file >> 1, copy, count >> 1))
    stand_up()
    libc.memmove(machine.load(roots_end) + FIELDS + (first >> 1), copy, max(outcome >> 1, 0))
    libc.free(copy)
    return outcome


@entry
def command_away(roots_end: int, command: int) -> int:
    machine.probe_stack()
    copy = allocated(libc.malloc(size_of(command) + 1))
    libc.memmove(copy, command + FIELDS, size_of(command) + 1)
    stand_down(roots_end)
    outcome = sys_command(copy - FIELDS)
    stand_up()
    libc.free(copy)
    return outcome
