"""Writes the observation log. Only a program that observes is linked with this.

The file is mapped, so an event costs no system call and outlives a kill. Its room is allocated before it is touched, so
a full disk is an error here and not a signal. A record's first word is stored last.
"""

from mlc.runtime import linux
from mlc.runtime.blocks import size_of
from mlc.runtime.failure import complain
from mlc.runtime.layout import FIELDS, WORD
from mlc.runtime.log_format import (
    DEFAULT_LIMIT,
    END,
    FAILED,
    FULL,
    FUN,
    GREATEST_LIMIT,
    HEADER_BYTES,
    LEAST_LIMIT,
    MAGIC,
    RECORD_BYTES,
    SPARE_BYTES,
    SUFFIX,
    VERSION,
)
from mlc.runtime.native import Text, inline, leaf, libc, machine, state
from mlc.runtime.settings import setting

_STOPPED = -2  # the line -1, as a value
_FIRST_STEP = 64 << 10
_LARGEST_STEP = 4 << 20
_SOURCE_SUFFIX = b".ml"


def _warn(reason: Text) -> None:
    complain(b"mlc: warning: cannot write observations to ")
    complain(state.log_path)
    complain(b": ")
    complain(reason)
    complain(b"\n")


def _path() -> int:
    given = libc.getenv(b"MLC_OBSERVE_LOG")
    if given and machine.load_byte(given):
        return libc.strdup(given)
    name = machine.load(state.arguments) if state.argument_count else libc.strdup(b"mlc")
    slash = libc.strrchr(name, ord("/"))
    name = slash + 1 if slash else name
    length = libc.strlen(name)
    if length > 3 and libc.memcmp(name + length - 3, _SOURCE_SUFFIX, 3) == 0:
        length -= 3
    if machine.load_byte(name) == ord("<") and machine.load_byte(name + length - 1) == ord(">"):  # as in `<stdin>`
        name, length = name + 1, length - 2
    path = libc.malloc(length + libc.strlen(SUFFIX) + 1)
    libc.memmove(path, name, length)
    libc.memmove(path + length, SUFFIX, libc.strlen(SUFFIX) + 1)
    return path


def _claim(file: int) -> Text:
    """Empties the file, or gives the reason not to."""
    if linux.file_kind(state.log_path) != 2:
        return b"it is not a plain file"
    if not linux.try_lock(file):
        return b"another program is writing it"
    start = machine.scratch(WORD)
    count = libc.read(file, start, WORD)
    if count > 0 and libc.memcmp(start, MAGIC, count) != 0:
        return b"it holds something other than a log"
    return libc.strerror(linux.error_number()) if libc.ftruncate(file, 0) < 0 else 0


def _grow(size: int) -> Text:
    """Makes the file at least that long, or gives the reason that it cannot be."""
    before = state.log_size
    after = min(max(size, before + min(max(before, _FIRST_STEP), _LARGEST_STEP)), state.log_limit)
    error = linux.allocate_file(state.log_file, before, after - before)
    if error:
        return libc.strerror(error)
    linux.populate(state.log + before, after - before)
    state.log_size, state.log_end = after, state.log + after - SPARE_BYTES
    return 0


def _start() -> Text:
    state.log_limit = min(max(setting(b"MLC_OBSERVE_LIMIT", DEFAULT_LIMIT), LEAST_LIMIT), GREATEST_LIMIT)
    state.log_file = linux.open_for_mapping(state.log_path)
    if state.log_file < 0:
        return libc.strerror(linux.error_number())
    reason = _claim(state.log_file)
    if not reason:
        state.log = linux.map_file(state.log_file, state.log_limit)
        reason = _grow(LEAST_LIMIT) if state.log else libc.strerror(linux.error_number())
    if reason:
        libc.close(state.log_file)
    return reason


def _last_record(kind: int, payload_bytes: int) -> None:
    machine.publish(state.log_top, kind | payload_bytes << 32)
    state.log_top += RECORD_BYTES + payload_bytes
    state.log_end = 0


def _close() -> None:
    _last_record(END, 0)
    libc.ftruncate(state.log_file, state.log_top - state.log)
    libc.close(state.log_file)
    state.at_exit = 0


@leaf
def log_open(_: int) -> int:
    if state.log_path:
        return 0
    state.log_path = _path()
    reason = _start()
    if reason:
        _warn(reason)
        return 0
    machine.store(state.log + WORD, VERSION | libc.getpid() << 32)
    libc.memmove(state.log, MAGIC, WORD)
    state.log_top = state.log + HEADER_BYTES
    state.at_exit = machine.code(_close)
    if state.is_executable:
        complain(b"mlc: writing observations to ")
        complain(state.log_path)
        complain(b"; `mlc observe` shows them\n")
    return 0


def _make_room(size: int) -> bool:
    if state.log_end == 0:
        return False
    needed = state.log_top - state.log + size + SPARE_BYTES
    if needed > state.log_limit:
        machine.store(state.log_top + RECORD_BYTES, state.log_limit)
        _last_record(FULL, WORD)
        complain(b"mlc: warning: the observation log has reached its limit, and stops; MLC_OBSERVE_LIMIT sets that\n")
        return False
    reason = _grow(needed)
    if reason:
        _last_record(FAILED, 0)
        _warn(reason)
    return not reason


@inline
def _has_room(size: int) -> bool:
    return state.log_top + size <= state.log_end or _make_room(size)


@inline
def _commit(heading: int, parent: int, port: int, payload_bytes: int) -> int:
    record, line = state.log_top, state.log_lines
    machine.store(record + WORD, parent >> 1 | port << 31)
    machine.publish(record, heading >> 1 | payload_bytes << 32)
    state.log_top = record + RECORD_BYTES + (payload_bytes + WORD - 1 & -WORD)
    state.log_lines = line + (heading >> 1 & 255 <= FUN)
    return line << 1


@leaf
def log_event(heading: int, parent: int, port: int) -> int:
    return _commit(heading, parent, port, 0) if _has_room(RECORD_BYTES) else _STOPPED


@leaf
def log_number(heading: int, parent: int, port: int, bits: int) -> int:
    if not _has_room(RECORD_BYTES + WORD):
        return _STOPPED
    machine.store(state.log_top + RECORD_BYTES, bits)
    return _commit(heading, parent, port, WORD)


@leaf
def log_text(heading: int, parent: int, port: int, arity: int, text: int) -> int:
    length = min(size_of(text), 1 << 31)
    if not _has_room(RECORD_BYTES + length + 2 * WORD):
        return _STOPPED
    payload = state.log_top + RECORD_BYTES
    if length <= 4:
        machine.store(payload, arity >> 1 | (machine.load(text + FIELDS) & (1 << 8 * length) - 1) << 32)
    else:
        machine.store(payload, arity >> 1)
        libc.memmove(payload + 4, text + FIELDS, length)
    return _commit(heading, parent, port, length + 4)
