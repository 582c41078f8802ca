"""How an Eden process starts, and how it sends and receives messages through its socket to the router.

The integer arguments and results of the primitives here are tagged.
"""

from mlc.runtime.base.byte_queues import front_of, length_of, new_queue, take
from mlc.runtime.base.failure import give_up
from mlc.runtime.base.layout import FIELDS, WORD, header
from mlc.runtime.base.records import Record, eden, own, state
from mlc.runtime.base.subset import entry, leaf, libc, machine
from mlc.runtime.eden.messages import (
    DETAIL,
    GONE,
    HEADER_BYTES,
    KIND,
    ROOT,
    SIZE,
    START,
    VALUE,
    has_message,
    process_numbered,
    write_header,
)
from mlc.runtime.eden.packing import unboxed_globals, unpack
from mlc.runtime.eden.router import router, run_router
from mlc.runtime.gc.heap import allocate
from mlc.runtime.gc.statistics import stats
from mlc.runtime.platform import linux, sockets
from mlc.runtime.platform.limits import read_limits
from mlc.runtime.startup.start import prepare_process, start
from mlc.runtime.sync.futexes import release_lock, take_lock
from mlc.runtime.threads.workers import acquire_capability, evaluate, release_capability

_MILLISECOND = 1_000_000


class Link(Record):
    lock: int  # held while a message is written
    inbox: int  # a queue of the bytes that have come


_link = Link()


@entry
def post(roots_end: int, recipient: int, is_start: int) -> int:
    machine.probe_stack()
    pack_buffer = own.pack_buffer
    kind = START if is_start else VALUE
    write_header(front_of(pack_buffer), length_of(pack_buffer), kind, recipient >> 1, eden.process)
    release_capability(roots_end)
    take_lock(machine.place(_link.lock))
    while length_of(pack_buffer):
        sockets.write_some(router.link, pack_buffer, True)
    release_lock(machine.place(_link.lock))
    acquire_capability()
    return 0


def _await_message(nanoseconds: int) -> None:
    watched, deadline = machine.scratch(WORD), linux.nanoseconds(linux.STEADY_CLOCK) + nanoseconds
    while not has_message(_link.inbox) and nanoseconds > 0:
        machine.store(watched, sockets.watch(router.link, sockets.READABLE))
        if sockets.wait_for(watched, 1, nanoseconds) > 0 and not sockets.read_some(router.link, _link.inbox):
            libc._exit(2)  # the router has been killed
        nanoseconds = deadline - linux.nanoseconds(linux.STEADY_CLOCK)


@entry
def receive(roots_end: int, milliseconds: int) -> int:
    """For one thread only. News of a death is a block of tag 0, with the process and how it ended."""
    if not has_message(_link.inbox):
        release_capability(roots_end)
        _await_message((milliseconds >> 1) * _MILLISECOND)
        acquire_capability()
    if not has_message(_link.inbox):
        return 0
    message = front_of(_link.inbox)
    if machine.load(message + KIND) == GONE:
        value = allocate(roots_end, 3 * WORD) + 1
        machine.store(value - 1, header(2, 0))
        machine.store(value + FIELDS, machine.load(message + DETAIL) >> 16 << 1)
        machine.store(value + FIELDS + WORD, (machine.load(message + DETAIL) & 0xFFFF) << 1)
    else:
        value = unpack(roots_end, message + HEADER_BYTES, machine.load(message + SIZE) - HEADER_BYTES)
    take(_link.inbox, machine.load(message + SIZE))
    return value


@leaf
def this_process(_: int) -> int:
    return eden.process << 1


@leaf
def new_process(_: int) -> int:
    return process_numbered(machine.add(router.started_here, 1)) << 1


@leaf
def rank_count(_: int) -> int:
    return eden.ranks << 1


@leaf
def process_value(_: int) -> int:
    return machine.acquire(state.globals)


@leaf
def set_process_value(value: int) -> int:
    machine.publish(state.globals, value)
    return 0


@entry
def boot_child(_: int, roots_end: int) -> int:
    """The thunk that it is sent ends the process, so this returns only if that has raised."""
    first = 0
    while first == 0:
        first = receive(roots_end, 1000 << 1)
    evaluate(first)
    return 0


def _run_child() -> None:
    machine.invoke(machine.code(boot_child), own.heap_pointer, own.roots, 0, 0)
    give_up(b"Fatal error: out of memory in an Eden process\n")


@leaf
def start_with_processes(
    argument_count: int,
    arguments: int,
    program: int,
    globals_: int,
    count: int,
    failures: int,
    is_executable: bool,
    words: int,
    word_count: int,
) -> int:
    state.is_executable, unboxed_globals.start, unboxed_globals.end = is_executable, words, words + word_count * WORD
    eden.first_folder = libc.getcwd(0, 0)
    read_limits()
    run_router()
    _link.inbox = new_queue()
    if eden.process == ROOT:
        return start(argument_count, arguments, program, globals_, count, failures, is_executable)
    prepare_process(argument_count, arguments, globals_, count, failures)
    stats.started = 0  # only the root reports statistics
    machine.call_on_stack(_run_child, own.roots)
    return 0
