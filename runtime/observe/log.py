"""Writes the observation log. Only a program that observes is linked with this.

The file is mapped into memory, so an event costs no system call, and is kept even if the program is killed. Disk space
is allocated before it is touched, so a full disk is an error here and not a signal. A record's first word is stored
last, so a reader never sees half a record. If another program cuts the file short, the log stops, and the file is not
touched again.

An event's line is its number in the log, by which later events name it as their parent. In a threaded program each
record has a time, each process has its own log, and the caller holds the log's lock. A line that is given out then has
its process in its upper half, since an observed value may be copied to another process.
"""

from mlc.runtime.base.failure import complain
from mlc.runtime.base.layout import FIELDS, WORD
from mlc.runtime.base.records import Record, eden, state
from mlc.runtime.base.subset import Text, inline, leaf, libc, machine
from mlc.runtime.observe.log_files import child_path, claim, remove_children_logs, root_path
from mlc.runtime.observe.log_format import (
    DEFAULT_LIMIT,
    ELSEWHERE,
    END,
    FAILED,
    FULL,
    FUN,
    GREATEST_LIMIT,
    HEADER_BYTES,
    LEAST_LIMIT,
    MAGIC,
    OBSERVE,
    PARALLEL_VERSION,
    PROCESS,
    RECORD_BYTES,
    SPARE_BYTES,
    TIMED,
    VERSION,
)
from mlc.runtime.platform import linux
from mlc.runtime.platform.limits import address_room
from mlc.runtime.platform.log_mapping import detach_log, log_mapping
from mlc.runtime.platform.settings import setting
from mlc.runtime.primitives.arrays import size_of

_STOPPED = -2  # the line -1, as a value
_FIRST_STEP = 64 << 10
_LARGEST_STEP = 4 << 20
_TIME_BYTES = WORD
_WAS_CUT = b"another program has cut it short"


class Log(Record):
    path: int
    top: int  # where the next record goes
    size: int  # of the file
    lines: int  # how many events have been written


_log = Log()


def _warn(reason: Text) -> None:
    complain(b"mlc: warning: cannot write observations to ")
    complain(_log.path)
    complain(b": ")
    complain(reason)
    complain(b"\n")


def _is_cut() -> bool:
    """Not every cut brings a fault, since the page that is being written may be left."""
    is_short = libc.lseek(log_mapping.file, 0, linux.FROM_END) < _log.size
    if is_short or libc.memcmp(log_mapping.start, MAGIC, WORD) != 0:
        detach_log()
    return log_mapping.is_detached


def _grow(size: int) -> Text:
    """Makes the file at least that long, or gives the reason that it cannot be."""
    if _is_cut():
        return _WAS_CUT
    before = _log.size
    after = min(max(size, before + min(max(before, _FIRST_STEP), _LARGEST_STEP)), log_mapping.limit)
    error = linux.size_error(after) or libc.posix_fallocate(log_mapping.file, before, after - before)
    if error:
        return libc.strerror(error)
    linux.populate(log_mapping.start + before, after - before)
    _log.size, log_mapping.end = after, log_mapping.start + after - SPARE_BYTES
    return _WAS_CUT if _is_cut() else 0


def _write_header() -> Text:
    """Before the file grows, so that it is known for a log wherever the program is killed."""
    header, version = machine.scratch(HEADER_BYTES), PARALLEL_VERSION if machine.is_threaded() else VERSION
    libc.memmove(header, MAGIC, WORD)
    machine.store(header + WORD, version | (eden.launcher or libc.getpid()) << 32)
    error = linux.size_error(HEADER_BYTES)
    if not error and libc.pwrite(log_mapping.file, header, HEADER_BYTES, 0) < 0:
        error = linux.error_number()
    return error and libc.strerror(error)


def _map() -> Text:
    log_mapping.start = linux.map_file(log_mapping.file, log_mapping.limit)
    return 0 if log_mapping.start else libc.strerror(linux.error_number())


def _start() -> Text:
    limit = min(setting(b"MLC_OBSERVE_LIMIT", DEFAULT_LIMIT), address_room() // 4)
    log_mapping.limit = min(max(limit, LEAST_LIMIT), GREATEST_LIMIT)
    log_mapping.file = linux.open_for_mapping(_log.path)
    if log_mapping.file < 0:
        return libc.strerror(linux.error_number())
    reason = claim(log_mapping.file, _log.path) or _write_header() or _map() or _grow(LEAST_LIMIT)
    if reason:
        log_mapping.end = 0
        libc.close(log_mapping.file)
    return reason


def _last_record(kind: int, payload_bytes: int) -> None:
    machine.publish(_log.top, kind | payload_bytes << 32)
    _log.top += RECORD_BYTES + payload_bytes
    log_mapping.end = 0


def _close() -> None:
    if not _is_cut():
        _last_record(END, 0)
        libc.ftruncate(log_mapping.file, _log.top - log_mapping.start)
    elif log_mapping.end:
        _warn(_WAS_CUT)
    libc.close(log_mapping.file)
    state.at_exit = log_mapping.end = 0


def _open(path: int) -> bool:
    _log.path = path
    reason = _start()
    if reason:
        _warn(reason)
        return False
    _log.top = log_mapping.start + HEADER_BYTES
    if machine.is_threaded():
        eden.run = eden.run or linux.nanoseconds(linux.TIME_OF_DAY)
        machine.store(_log.top + RECORD_BYTES, eden.run)
        _note(PROCESS, eden.process, WORD)
    state.at_exit = machine.code(_close)
    return True


def _note(kind: int, process: int, payload_bytes: int) -> None:
    machine.store(_log.top + WORD, process << 32)
    machine.publish(_log.top, kind | payload_bytes << 32)
    _log.top += RECORD_BYTES + payload_bytes


@leaf
def log_open(_: int) -> int:
    if not _log.path and _open(root_path()):
        if machine.is_threaded() and eden.ranks:
            remove_children_logs(_log.path)
        if state.is_executable:
            complain(b"mlc: writing observations to ")
            complain(_log.path)
            complain(b"; `mlc observe` shows them\n")
    return 0


def _make_room(size: int) -> bool:
    if machine.is_threaded() and eden.run and not _log.path:  # a child's first event
        _open(child_path(eden.process))
    if log_mapping.end == 0:
        return False
    needed = _log.top - log_mapping.start + size + SPARE_BYTES
    if needed <= _log.size:
        return True
    if needed > log_mapping.limit:
        machine.store(_log.top + RECORD_BYTES, log_mapping.limit)
        _last_record(FULL, WORD)
        complain(b"mlc: warning: the observation log has reached its limit, and stops; MLC_OBSERVE_LIMIT sets that\n")
        return False
    reason = _grow(needed)
    if reason:
        _last_record(FAILED, 0)
        _warn(reason)
    return not reason


@inline
def _begin(header: int, parent: int, payload_bytes: int) -> int:
    """Gives where the payload goes, or 0 if the log has stopped."""
    size = RECORD_BYTES + payload_bytes + (RECORD_BYTES + _TIME_BYTES if machine.is_threaded() else 0)
    if _log.top + size > log_mapping.end and not _make_room(size):
        return 0
    if machine.is_threaded():
        if parent < 0:  # in another process's log, which has stopped
            return 0
        if parent >> 33 != eden.process and header >> 1 != OBSERVE:
            _note(ELSEWHERE, parent >> 33, 0)
        machine.store(_log.top + RECORD_BYTES, linux.nanoseconds(linux.TIME_OF_DAY))
    return _payload()


@inline
def _payload() -> int:
    return _log.top + RECORD_BYTES + (_TIME_BYTES if machine.is_threaded() else 0)


@inline
def _commit(header: int, parent: int, port: int, payload_bytes: int) -> int:
    record, line, first = _log.top, _log.lines, header >> 1
    if first & 255 <= FUN:  # only the events have lines
        _log.lines = line + 1
    if machine.is_threaded():
        first |= TIMED | (eden.process & 0xFFFF) << 16
        line, parent = line | eden.process << 32, parent & 0x1FFFFFFFF
    machine.store(record + WORD, parent >> 1 | port << 31)
    machine.publish(record, first | payload_bytes << 32)
    _log.top = _payload() + (payload_bytes + WORD - 1 & -WORD)
    return line << 1


@leaf
def log_event(header: int, parent: int, port: int) -> int:
    return _commit(header, parent, port, 0) if _begin(header, parent, 0) else _STOPPED


@leaf
def log_number(header: int, parent: int, port: int, bits: int) -> int:
    payload = _begin(header, parent, WORD)
    if payload == 0:
        return _STOPPED
    machine.store(payload, bits)
    return _commit(header, parent, port, WORD)


@leaf
def log_text(header: int, parent: int, port: int, arity: int, text: int) -> int:
    length = min(size_of(text), 1 << 31)
    payload = _begin(header, parent, length + 2 * WORD)
    if payload == 0:
        return _STOPPED
    if length <= 4:
        machine.store(payload, arity >> 1 | (machine.load(text + FIELDS) & (1 << 8 * length) - 1) << 32)
    else:
        machine.store(payload, arity >> 1)
        libc.memmove(payload + 4, text + FIELDS, length)
    return _commit(header, parent, port, length + 4)
