"""What the runtime is written in: a subset of Python that backend/runtime_compiler/translate.py translates to LLVM IR.

Values are 64-bit integers that wrap, and floats. A bytes literal is the address of its text, and a function's name
is the address of its code. There are assignments, `if`, `while`, `for` over `range`, and calls. The objects here
exist only for the translator and the type checker.

It is translated twice: for sequential programs, and for threaded ones. `machine.is_threaded()` is a constant, and a
branch that it rules out is not translated.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., object])

CInt = int  # a result that C gives in 32 bits
Text = int | bytes
Code = int | Callable[..., object]


class Returned:
    """A heap pointer and a value, as a closure gives them back."""


def inline(function: Function) -> Function:
    return function


def seldom(function: Function) -> Function:
    """Never inlined, so that its callers stay small."""
    return function


def entry(function: Function) -> Function:
    """Called by compiled code, with its own convention, so that a handler can be put around the call."""
    return function


def leaf(function: Function) -> Function:
    """Called by compiled code, with C's convention. It does not collect, nor raise and also return."""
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
    def rotate_low(self, bits: int, places: int) -> int: ...  # the low 32 bits, to the left
    def count_ones(self, bits: int) -> int: ...
    def trailing_zeros(self, bits: int) -> int: ...
    def scratch(self, size: int) -> int: ...  # bytes on the stack
    def probe_stack(self) -> None: ...  # overflows now, if the next few calls would
    def unwind(self) -> None: ...  # to the nearest guarded call
    def abandon(self) -> None: ...  # returns from call_on_stack
    def switch_stacks(self) -> None: ...  # the same, but keeps its place; or from outside, goes back to that
    def is_stopping(self) -> bool: ...  # reads `stop` afresh
    def call_guarded(self, code: int, heap: int, roots: int, closure: int, argument: int) -> None: ...
    def call(self, code: int) -> None: ...
    def call_c(self, code: int, a: int, b: int, c: int, d: int, e: int, f: int, g: int) -> CInt: ...
    def code(self, function: Code) -> int: ...
    def publish(self, address: int, value: int) -> None: ...  # a store that comes after all earlier ones
    def call_on_stack(self, code: Code, top: int) -> None: ...
    def returned(self, heap: int, value: int) -> Returned: ...

    def is_threaded(self) -> bool: ...
    def threads(self) -> Iterable[Thread]: ...  # only for `for`
    def thread_at(self, address: int) -> Thread: ...
    def place(self, variable: int) -> int: ...  # the address of a field of `state` or of a thread
    def acquire(self, address: int) -> int: ...  # a load that is made afresh, and before all later ones
    def exchange(self, address: int, value: int) -> int: ...  # this and the next two are atomic, and give the old word
    def add(self, address: int, amount: int) -> int: ...
    def set_bits(self, address: int, bits: int) -> int: ...
    def replace(self, address: int, expected: int, value: int) -> bool: ...  # atomically, if it holds what is expected
    def relax(self) -> None: ...  # within a loop that waits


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
    def strcmp(self, first: Text, second: Text) -> CInt: ...
    def strdup(self, text: Text) -> int: ...
    def strchr(self, text: Text, byte: int) -> int: ...
    def strsep(self, rest: int, separators: Text) -> int: ...
    def strtol(self, text: int, end: int, base: int) -> int: ...
    def strrchr(self, text: int, byte: int) -> int: ...
    def malloc(self, size: int) -> int: ...
    def mallopt(self, option: int, value: int) -> CInt: ...
    def calloc(self, count: int, size: int) -> int: ...
    def getpid(self) -> CInt: ...
    def fcntl(self, file: int, command: int, *arguments: int) -> CInt: ...
    def flock(self, file: int, operation: int) -> CInt: ...
    def ftruncate(self, file: int, size: int) -> CInt: ...
    def posix_fallocate(self, file: int, first: int, size: int) -> CInt: ...
    def strerror(self, number: int) -> int: ...
    def memmove(self, target: int, source: Text, count: int) -> int: ...
    def memset(self, target: int, byte: int, count: int) -> int: ...
    def memcmp(self, first: int, second: Text, count: int) -> CInt: ...
    def open(self, path: Text, flags: int, *permissions: int) -> CInt: ...
    def close(self, file: int) -> CInt: ...
    def read(self, file: int, buffer: int, count: int) -> int: ...
    def write(self, file: int, buffer: Text, count: int) -> int: ...
    def pwrite(self, file: int, buffer: int, count: int, offset: int) -> int: ...
    def lseek(self, file: int, offset: int, whence: int) -> int: ...
    def unlink(self, path: int) -> CInt: ...
    def rename(self, old: int, new: int) -> CInt: ...
    def mkdir(self, path: int, permissions: int) -> CInt: ...
    def rmdir(self, path: int) -> CInt: ...
    def chdir(self, path: int) -> CInt: ...
    def getcwd(self, buffer: int, size: int) -> int: ...
    def readlink(self, path: Text, buffer: int, size: int) -> int: ...
    def opendir(self, path: int) -> int: ...
    def readdir(self, directory: int) -> int: ...
    def closedir(self, directory: int) -> CInt: ...
    def isatty(self, file: int) -> CInt: ...
    def system(self, command: int) -> CInt: ...
    def clock_gettime(self, clock: int, time: int) -> CInt: ...
    def syscall(self, number: int, *arguments: int) -> int: ...
    def snprintf(self, buffer: int, size: int, form: Text, *values: Text | float) -> CInt: ...
    def strtod(self, text: int, end: int) -> float: ...
    def newlocale(self, categories: int, name: Text, base: int) -> int: ...
    def uselocale(self, locale: int) -> int: ...
    def freelocale(self, locale: int) -> None: ...
    def frexp(self, number: float, exponent: int) -> float: ...
    def ldexp(self, number: float, exponent: int) -> float: ...
    def realloc(self, block: int, size: int) -> int: ...
    def free(self, block: int) -> None: ...
    def atoi(self, text: int) -> CInt: ...
    def strncmp(self, first: Text, second: Text, count: int) -> CInt: ...
    def fork(self) -> CInt: ...
    def getppid(self) -> CInt: ...
    def kill(self, process: int, signal: int) -> CInt: ...
    def waitpid(self, process: int, status: int, options: int) -> CInt: ...
    def prctl(self, option: int, *arguments: int) -> CInt: ...
    def getrlimit(self, resource: int, limits: int) -> CInt: ...
    def setrlimit(self, resource: int, limits: int) -> CInt: ...
    def socketpair(self, domain: int, kind: int, protocol: int, files: int) -> CInt: ...
    def send(self, file: int, buffer: int, count: int, flags: int) -> int: ...
    def recv(self, file: int, buffer: int, count: int, flags: int) -> int: ...
    def ppoll(self, files: int, count: int, time: int, signals: int) -> CInt: ...
    def dlopen(self, path: Text, flags: int) -> int: ...
    def dlsym(self, library: int, name: Text) -> int: ...
    def pthread_create(self, thread: int, attributes: int, code: Code, argument: int) -> CInt: ...
    def pthread_attr_init(self, attributes: int) -> CInt: ...
    def pthread_attr_setstacksize(self, attributes: int, size: int) -> CInt: ...
    def exit(self, status: int) -> None: ...
    def _exit(self, status: int) -> None: ...
    def __errno_location(self) -> int: ...


class Thread:
    """The variables that each thread has for itself, one word each. Compiled code uses the first few."""

    heap_pointer: int  # kept in a register; current here only in the runtime, and when an exception is raised
    heap_limit: int  # 0 asks the thread to stop for a collection
    exception: int  # set while one is on its way to a handler
    update_top: int  # above the thunks that are running, innermost last
    handler: int  # the record of the innermost guarded call
    host_stack: int  # where call_on_stack came from; or while hosted code is paused, where that was
    returned_heap: int  # with the next, what call_guarded got back
    returned_value: int

    nursery: int
    nursery_start: int  # where allocation began after the last collection; `nursery`, unless the heap is verified
    nursery_end: int  # the true limit
    used_end: int  # for the verifier, where allocation had reached
    roots: int  # the bottom of the root stack
    roots_end: int  # its top, while the thread is stopped
    updates: int
    young_updates: int  # the lowest update frame that may be young
    stack: int  # the lowest address of the machine's
    stack_size: int
    is_out_of_memory: bool

    # The rest are only for threaded programs.
    address: int  # of this record
    next: int  # thread, in the list of them all
    scratch: int  # for comparison; half the size of a stack
    noted_top: int  # slots that have yet to join `state.pending`
    chunk_top: int  # the piece of the old generation that it copies into
    chunk_end: int
    wanted: int  # bytes of the old generation, from the collection that it has stopped for
    is_collecting: bool
    locks: int  # a bit for each that it holds
    awaited: int  # the root that holds the thunk it sleeps for, or 0
    alarm: int  # a signal
    next_idle: int
    is_hired: bool  # taken off the idle list
    sparks: int  # its pool, which is taken from at `oldest_spark` and added to at `sparks_end`
    oldest_spark: int
    sparks_end: int
    sparks_kept: int  # bytes, by the last collection
    sparks_made: int
    sparks_run: int
    sparks_dud: int
    sparks_dropped: int
    parcel: int  # a queue, which holds what it has packed


class State:
    """The variables that threads share, one word each."""

    nursery: int  # all the nurseries lie from here, and every older block is below
    recursion_limit: int
    uncaught: int  # the closure that reports an exception which nothing handled
    stop: int  # why hosted code must stop, or 0

    nursery_size: int
    nursery_least: int
    nursery_most: int
    nursery_share: int  # the address space that one may grow into
    nursery_room: int  # that of them all
    old: int
    old_top: int
    old_threshold: int  # the next major collection comes when the top passes this
    old_touched: int  # memory above this has not been used
    heap_cap: int
    heap_memory: int  # what the heap and deep stacks may take between them
    marks: int  # a bit for each word of the heap
    offsets: int  # for each word of marks, where its first live word moves to
    pending: int  # the remembered set, or during a major collection the blocks still to scan
    pending_top: int
    remembered_end: int  # above this, threads leave slots that lead into one another's nurseries
    survival: int  # these four are for sifting the remembered set
    next_sifting: int
    sifting_wait: int
    deepest_traced: int

    globals: int
    globals_end: int
    is_hosted: bool
    is_paused: bool
    earlier_actions: int  # by signal
    memory: int  # the bytes that it may use
    is_executable: bool  # and not under the JIT
    program: int
    callee: int
    argument: int
    exit_status: int
    argument_count: int
    arguments: int
    out_of_memory: int
    stack_overflow: int
    undefined: int
    interrupted: int
    at_exit: int  # code to call, or 0

    minor_bytes: int  # allocated in the nursery before its last collection
    promoted_bytes: int
    large_bytes: int
    minor_collections: int
    major_collections: int
    started: int  # when, if statistics are to be reported; else 0
    minor_time: int
    major_time: int
    longest_pause: int
    peak_young: int
    peak_old: int

    verifying: int  # when the heap is verified, or 0
    seen: int  # the verifier's byte for each word of the heap
    found: int  # the blocks that it has reached
    found_top: int
    young_end: int  # of the highest block that it has reached
    is_nothing_young: bool
    check_debt: int  # what is left to pay, by allocating, for the last check of the whole heap
    whole_checks: int

    log_path: int
    log_file: int
    log: int  # where it is mapped
    log_top: int
    log_end: int  # a record may reach this far before the file must grow; 0 when there is no log, or it has stopped
    log_size: int
    log_limit: int
    log_lines: int
    is_log_detached: bool  # from its file

    threads: int  # the newest
    thread_count: int
    most_threads: int
    main_thread: int
    cores: int
    capacity: int  # how many threads should be busy
    busy: int
    idle: int  # the list of threads that have no work
    locks: int  # the address of those that Mini-ML takes
    world_lock: int  # guards the lists and counts here
    running: int  # threads that may touch the heap
    entering: int  # those that are waiting to
    is_collecting: bool
    stopped: int  # running threads that have stopped for the collection
    copying: int  # those that have not finished their share of it
    all_stopped: int  # these four are signals
    copying_begun: int
    copying_done: int
    resumed: int

    words: int  # the globals that hold no pointers
    words_end: int
    launcher: int  # the id of the process that the user started
    run: int  # tells this run's logs from another's; 0 while it has none
    first_folder: int  # the path of the one that it began in, or 0
    process: int  # Eden's number for this one
    started_here: int  # the address of a count that a hub's processes share
    rank: int
    ranks: int
    link: int  # the socket to the hub
    link_lock: int
    inbox: int
    peers: int  # the hub's queue of them
    mpi: int  # its table of functions


machine = cast(Machine, None)
libc = cast(Libc, None)
state = State()
own = Thread()  # that which runs the code
