"""The part of Linux's interface that Eden's processes and their routers use."""

from mlc.runtime.base.byte_queues import append, front_of, length_of, take
from mlc.runtime.base.layout import WORD
from mlc.runtime.base.subset import Code, libc, machine
from mlc.runtime.platform import linux

READABLE, WRITABLE = 1, 4
_LOCAL, _STREAM_CLOSED_ON_EXEC = 1, 0x80001
_NO_SIGNAL, _DO_NOT_WAIT = 0x4000, 0x40
_INTERRUPTED = 4
_OUT_OF_THE_WAY = 200
_OPEN_FILES = 7
_DIE_WITH_PARENT = 1
_HANG_UP, _INTERRUPT, _QUIT, _KILL, _TERMINATE, _CHILD = 1, 2, 3, 9, 15, 17
_ENDINGS = 1 << _HANG_UP | 1 << _INTERRUPT | 1 << _QUIT | 1 << _TERMINATE
_READ_BYTES = 32 * 1024  # half the least stack
_SHARED_ANONYMOUS = 0x21


def shared_word() -> int:
    """One that the processes forked from here all see."""
    return libc.mmap(0, linux.PAGE, linux.READ_WRITE, _SHARED_ANONYMOUS, -1, 0)


def connected_pair() -> int:
    """Two sockets, one in each half of the word; or 0."""
    files = machine.scratch(WORD)
    return machine.load(files) if libc.socketpair(_LOCAL, _STREAM_CLOSED_ON_EXEC, 0, files) == 0 else 0


def moved_aside(file: int) -> int:
    """So that it is not taken for a file that another process had open."""
    moved = libc.fcntl(file, linux.DUPLICATE_FROM, _OUT_OF_THE_WAY)
    if moved < 0:
        return file
    libc.close(file)
    return moved


def allow_many_files() -> None:
    limits = machine.scratch(2 * WORD)
    if libc.getrlimit(_OPEN_FILES, limits) == 0:
        machine.store(limits, machine.load(limits + WORD))
        libc.setrlimit(_OPEN_FILES, limits)


def _is_passing(count: int) -> bool:
    return count < 0 and (linux.error_number() == _INTERRUPTED or linux.error_number() == linux.WOULD_BLOCK)


def read_some(file: int, queue: int) -> bool:
    """False once the other end has closed."""
    buffer = machine.scratch(_READ_BYTES)
    count = libc.recv(file, buffer, _READ_BYTES, _DO_NOT_WAIT)
    if count > 0:
        append(queue, buffer, count)
    return count > 0 or _is_passing(count)


def write_some(file: int, queue: int, may_wait: bool) -> None:
    """What can never be written is dropped."""
    count = libc.send(file, front_of(queue), length_of(queue), _NO_SIGNAL | (0 if may_wait else _DO_NOT_WAIT))
    if not _is_passing(count):
        take(queue, count if count >= 0 else length_of(queue))


def watch(file: int, events: int) -> int:
    """A word for `wait_for`."""
    return file & 0xFFFFFFFF | events << 32


def has_news(watched: int) -> bool:
    """Something to read, or the end."""
    return watched >> 48 & (0xFFFF ^ WRITABLE) != 0


def wait_for(watched: int, count: int, nanoseconds: int) -> int:
    return libc.ppoll(watched, count, linux.write_time(machine.scratch(2 * WORD), nanoseconds), 0)


def _handle_unless_ignored(signal: int, handler: Code) -> None:
    if libc.signal(signal, machine.code(handler)) == linux.IGNORE:
        libc.signal(signal, linux.IGNORE)


def handle_endings(handler: Code) -> None:
    """Of the signals that end a program, those that it was not told to ignore."""
    libc.signal(_CHILD, linux.DEFAULT)  # or no status could be had
    for signal in range(1, _TERMINATE + 1, 1):
        if _ENDINGS >> signal & 1:
            _handle_unless_ignored(signal, handler)


def _leave_to_router(_: int) -> None:
    """Unlike ignoring a signal, this is not inherited by the commands that the process runs."""


def follow_parent(parent: int, ignores_terminal: bool) -> None:
    """For a process that has just been forked, and must not outlive the other however that ends."""
    libc.prctl(_DIE_WITH_PARENT, _KILL, 0, 0, 0)
    if libc.getppid() != parent:
        libc._exit(0)
    handle_endings(linux.DEFAULT)
    if ignores_terminal:
        _handle_unless_ignored(_INTERRUPT, _leave_to_router)
        _handle_unless_ignored(_QUIT, _leave_to_router)


def kill(process: int) -> None:
    libc.kill(process, _KILL)


def status_of(process: int) -> int:
    """Waits for its end."""
    status = machine.scratch(WORD)
    machine.store(status, 0)
    while libc.waitpid(process, status, 0) < 0 and linux.error_number() == _INTERRUPTED:
        pass
    return machine.load(status) & 0xFFFF


def end_with(status: int, tidies_up: bool) -> None:
    """As the process that gave this status did."""
    if status & 127:
        libc.signal(status & 127, linux.DEFAULT)
        libc.kill(libc.getpid(), status & 127)
    code = status >> 8 or (status & 127 and 128 + (status & 127))
    if tidies_up:
        libc.exit(code)
    libc._exit(code)
