"""A thread's stacks: the machine's stack, the root stack, and the stack of update frames.

Compiled code never checks for overflow. The first two stacks end in guard pages, and a fault there raises
Stack_overflow.
"""

from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import Thread, own
from mlc.runtime.base.subset import libc, machine
from mlc.runtime.platform import linux
from mlc.runtime.platform.limits import address_room
from mlc.runtime.platform.linux import HUGE_PAGE, PAGE
from mlc.runtime.platform.signals import set_handlers_stack

LEAST_STACK = 64 * 1024
_GUARD = 8 << 20  # more than any frame
_FAULT_STACK = 64 * 1024
_THREADS_SPARED = 15
_CALLS_ROOM = 64 * 1024


def is_in_guard(address: int) -> bool:
    return machine.below(own.stack - 1 - address, _GUARD) or machine.below(address - own.roots - own.stack_size, _GUARD)


def affordable_stack() -> int:
    """The size at which the stacks leave most of a limited address space to the heap, and to other threads."""
    return address_room() // (64 if machine.is_threaded() else 8)


def create_stacks(thread: Thread, size: int) -> bool:
    """The machine's stack grows down and the root stack up, from the same place. Beyond them lie the stack for faults,
    and the update frames, which cannot overflow first: each goes with at least two words of the machine's. Where
    address space is limited, they take at most half of it, and less if other threads will want some."""
    base = 0
    while base == 0:
        if size < LEAST_STACK:
            return False
        thread.stack_size, size = size & -PAGE, size // 2
        total = 2 * (_GUARD + thread.stack_size) + _FAULT_STACK + (thread.stack_size // 2 + PAGE & -PAGE)
        scratch = thread.stack_size // 2 + PAGE & -PAGE if machine.is_threaded() else 0
        spared = (_THREADS_SPARED if machine.is_threaded() else 1) * (total + scratch - 2 * _GUARD)
        base = linux.reserve(total + scratch + spared)
        if base:
            libc.munmap(base + total + scratch, spared)
            thread.scratch = base + total
    thread.stack = base + _GUARD
    thread.roots = thread.roots_end = thread.stack + thread.stack_size
    thread.updates = thread.update_top = thread.roots + thread.stack_size + _GUARD + _FAULT_STACK
    deep = thread.stack_size - HUGE_PAGE
    if deep > 0:  # a shallow program stays small
        linux.prefer_huge_pages(thread.stack, deep)
        linux.prefer_huge_pages(thread.roots + HUGE_PAGE, deep)
    linux.forbid(base, _GUARD)
    linux.forbid(thread.roots + thread.stack_size, _GUARD)
    return True


def release_unused_stack(roots_end: int) -> None:
    lowest_frame, top_root = machine.scratch(WORD) - _CALLS_ROOM & -PAGE, roots_end + _CALLS_ROOM & -PAGE
    linux.release(own.stack, max(lowest_frame - own.stack, 0))
    linux.release(top_root, max(own.roots + own.stack_size - top_root, 0))


def use_fault_stack(earlier: int) -> None:
    set_handlers_stack(own.roots + own.stack_size + _GUARD, _FAULT_STACK, earlier)
