"""What the runtime is written in: a subset of Python that backend/subset.py translates to LLVM IR.

Values are 64-bit integers that wrap, and floats. A bytes literal is the address of its text, and a function's name
is the address of its code. There are assignments, `if`, `while`, `for` over `range`, and calls. The objects here
exist only for the translator and the type checker.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., object])

CInt = int  # a result that C gives in 32 bits
Text = int | bytes
Code = int | Callable[..., object]


def inline(function: Function) -> Function:
    return function


def entry(function: Function) -> Function:
    """Called by compiled code, with its own convention, so that a handler can be put around the call."""
    return function


def leaf(function: Function) -> Function:
    """Called by compiled code, with C's convention. It neither collects nor raises."""
    return function


def cold(function: Function) -> Function:
    """Called by compiled code on a rare path, and so saves every register."""
    return function


class Machine(Protocol):
    def load(self, address: int) -> int: ...
    def store(self, address: int, value: Code) -> None: ...
    def load_byte(self, address: Text) -> int: ...
    def load_float(self, address: int) -> float: ...
    def prefetch(self, address: int) -> None: ...
    def below(self, a: int, b: int) -> bool: ...  # without sign
    def count_ones(self, bits: int) -> int: ...
    def trailing_zeros(self, bits: int) -> int: ...
    def scratch(self, size: int) -> int: ...  # bytes on the stack
    def probe_stack(self) -> None: ...  # overflows now, if the next few calls would
    def unwind(self) -> None: ...  # to the nearest guarded call
    def abandon(self) -> None: ...  # returns from call_on_stack
    def is_stopping(self) -> bool: ...  # reads `stop` afresh
    def call_guarded(self, code: int, heap: int, roots: int, closure: int, argument: int) -> None: ...
    def call_on_stack(self, code: Code, top: int) -> None: ...


class Libc(Protocol):
    def mmap(self, address: int, size: int, protection: int, flags: int, file: int, offset: int) -> int: ...
    def munmap(self, address: int, size: int) -> CInt: ...
    def mprotect(self, address: int, size: int, protection: int) -> CInt: ...
    def madvise(self, address: int, size: int, advice: int) -> CInt: ...
    def sysconf(self, name: int) -> int: ...
    def sigaltstack(self, stack: int, old: int) -> CInt: ...
    def sigaction(self, signal: int, action: int, old: int) -> CInt: ...
    def signal(self, signal: int, handler: int) -> int: ...
    def getenv(self, name: Text) -> int: ...
    def strlen(self, text: Text) -> int: ...
    def strerror(self, number: int) -> int: ...
    def memmove(self, target: int, source: int, count: int) -> int: ...
    def memset(self, target: int, byte: int, count: int) -> int: ...
    def memcmp(self, first: int, second: int, count: int) -> CInt: ...
    def open(self, path: int, flags: int, *permissions: int) -> CInt: ...
    def close(self, file: int) -> CInt: ...
    def read(self, file: int, buffer: int, count: int) -> int: ...
    def write(self, file: int, buffer: Text, count: int) -> int: ...
    def lseek(self, file: int, offset: int, whence: int) -> int: ...
    def snprintf(self, buffer: int, size: int, form: int, *values: int | float) -> CInt: ...
    def strtod(self, text: int, end: int) -> float: ...
    def frexp(self, number: float, exponent: int) -> float: ...
    def ldexp(self, number: float, exponent: int) -> float: ...
    def _exit(self, status: int) -> None: ...
    def __errno_location(self) -> int: ...


class State:
    """The runtime's variables, one word each. Compiled code uses the first few."""

    heap_pointer: int  # kept in a register; current here only in the runtime, and when an exception is raised
    heap_limit: int
    nursery: int  # every older block is below it
    exception: int  # set while one is on its way to a handler
    recursion_limit: int
    uncaught: int  # the closure that reports an exception which nothing handled
    stop: int  # why hosted code must stop, or 0

    nursery_size: int
    nursery_least: int
    nursery_most: int
    nursery_room: int  # the address space that it may grow into
    old: int
    old_top: int
    old_threshold: int  # the next major collection comes when the top passes this
    old_touched: int  # memory above this has not been used
    heap_cap: int
    marks: int  # a bit for each word of the old generation
    offsets: int  # for each word of marks, where its first live word moves to
    pending: int  # the remembered set, or during a major collection the blocks still to scan
    pending_top: int

    roots: int  # the bottom of the root stack
    stack: int  # the lowest address of the machine's
    stack_size: int
    globals: int
    globals_end: int
    is_hosted: bool
    program: int
    callee: int
    argument: int
    returned_heap: int  # with the next, what call_guarded got back
    returned_value: int
    exit_status: int
    argument_count: int
    arguments: int
    out_of_memory: int
    stack_overflow: int


machine = cast(Machine, None)
libc = cast(Libc, None)
state = State()
