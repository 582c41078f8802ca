"""The primitives that call the C library. Their integer arguments and results are tagged."""

from mlc.runtime.base.failure import EXITED, abandon
from mlc.runtime.base.layout import FIELDS, WORD
from mlc.runtime.base.records import all_threads, state
from mlc.runtime.base.subset import entry, leaf, libc, machine
from mlc.runtime.gc.statistics import report_statistics, stats
from mlc.runtime.platform import linux
from mlc.runtime.platform.log_mapping import log_mapping
from mlc.runtime.primitives.arrays import new_string, size_of
from mlc.runtime.primitives.signal_handling import signal_sets
from mlc.runtime.sync.locks import LOG_LOCK, lock

_PRECISION_FORM = 0x2A2E25  # "%.*", with the conversion letter to follow


def outcome_of(result: int) -> int:
    return (result if result >= 0 else -linux.error_number()) << 1


def _enter_c_locale() -> int:
    """For this thread alone, since a host may have set one that writes `1,5`. Gives the locale to go back to."""
    return libc.uselocale(libc.newlocale(0, b"C", 0))


def _leave_c_locale(hosts: int) -> None:
    libc.freelocale(libc.uselocale(hosts))


def _copy_text(roots_end: int, text: int) -> int:
    length = libc.strlen(text)
    copy = new_string(roots_end, length)
    libc.memmove(copy + FIELDS, text, length)
    return copy


@leaf
def sys_open(path: int, flags: int, permissions: int) -> int:
    return outcome_of(libc.open(path + FIELDS, flags >> 1, permissions >> 1))


@leaf
def sys_close(file: int) -> int:
    return outcome_of(libc.close(file >> 1))


@leaf
def sys_read(file: int, buffer: int, first: int, count: int) -> int:
    return outcome_of(libc.read(file >> 1, buffer + FIELDS + (first >> 1), count >> 1))


@leaf
def sys_write(file: int, buffer: int, first: int, count: int) -> int:
    return outcome_of(libc.write(file >> 1, buffer + FIELDS + (first >> 1), count >> 1))


@leaf
def sys_seek(file: int, offset: int, whence: int) -> int:
    return outcome_of(libc.lseek(file >> 1, offset >> 1, whence >> 1))


def _copy_into(buffer: int, text: int) -> int:
    if text == 0:
        return -2
    length = libc.strlen(text)
    libc.memmove(buffer + FIELDS, text, min(length, size_of(buffer)))
    return length << 1


@leaf
def sys_remove(path: int) -> int:
    return outcome_of(libc.unlink(path + FIELDS))


@leaf
def sys_rename(old: int, new: int) -> int:
    return outcome_of(libc.rename(old + FIELDS, new + FIELDS))


@leaf
def sys_mkdir(path: int, permissions: int) -> int:
    return outcome_of(libc.mkdir(path + FIELDS, permissions >> 1))


@leaf
def sys_rmdir(path: int) -> int:
    return outcome_of(libc.rmdir(path + FIELDS))


@leaf
def sys_chdir(path: int) -> int:
    return outcome_of(libc.chdir(path + FIELDS))


@leaf
def sys_getcwd(buffer: int) -> int:
    path = libc.getcwd(machine.scratch(linux.LONGEST_PATH), linux.LONGEST_PATH)
    return _copy_into(buffer, path) if path else outcome_of(-1)


@leaf
def sys_executable(buffer: int) -> int:
    if not state.is_executable:
        return -2
    return outcome_of(libc.readlink(b"/proc/self/exe", buffer + FIELDS, size_of(buffer)))


@leaf
def sys_file_kind(path: int) -> int:
    return outcome_of(linux.file_kind(path + FIELDS))


@leaf
def sys_open_directory(path: int) -> int:
    return outcome_of(libc.opendir(path + FIELDS) or -1)


@leaf
def sys_next_entry(directory: int, buffer: int) -> int:
    found = libc.readdir(directory >> 1)
    return _copy_into(buffer, found and found + linux.ENTRY_NAME)


@leaf
def sys_close_directory(directory: int) -> int:
    return outcome_of(libc.closedir(directory >> 1))


@leaf
def sys_is_terminal(file: int) -> int:
    return libc.isatty(file >> 1) << 1


@leaf
def sys_getenv(name: int, buffer: int) -> int:
    return _copy_into(buffer, libc.getenv(name + FIELDS))


@leaf
def sys_command(command: int) -> int:
    status = libc.system(command + FIELDS)
    return outcome_of(-1 if status < 0 else 255 if status & 127 else status >> 8)


@leaf
def sys_clock(clock: int) -> int:
    return linux.nanoseconds(clock >> 1) << 1


def become_child() -> None:
    """After a fork. The log and the statistics are the parent's to write, and the signals so far are its to handle."""
    if state.at_exit:
        libc.munmap(log_mapping.start, log_mapping.limit)
        libc.close(log_mapping.file)
    log_mapping.start = log_mapping.end = state.at_exit = stats.started = signal_sets.noted = 0


@leaf
def sys_fork(_: int) -> int:
    """A child would have only this thread, and its first collection would wait for the others."""
    if machine.is_threaded() and all_threads.count > 1:
        return -linux.NOT_IMPLEMENTED << 1
    child = libc.fork()
    if child == 0:
        become_child()
    return outcome_of(child)


def run_exit_hook(roots_end: int) -> None:
    libc.fflush(0)  # what the program's C functions have printed
    if machine.is_threaded():  # for good, since the log is about to be closed
        lock(roots_end, LOG_LOCK << 1)
    if state.at_exit:
        machine.call(state.at_exit)
    if stats.started:
        report_statistics()


@entry
def sys_exit(roots_end: int, status: int) -> int:
    if state.is_hosted:
        state.stop, state.exit_status = EXITED, status >> 1
        abandon()
    run_exit_hook(roots_end)
    libc._exit(status >> 1)
    return 0


@leaf
def sys_argument_count(_: int) -> int:
    return state.argument_count << 1


@entry
def sys_argument(roots_end: int, index: int) -> int:
    return _copy_text(roots_end, machine.load(state.arguments + (index >> 1) * WORD))


@entry
def sys_error_text(roots_end: int, number: int) -> int:
    hosts = _enter_c_locale()
    text = libc.strerror(number >> 1)
    _leave_c_locale(hosts)
    return _copy_text(roots_end, text)


@leaf
def format_float(buffer: int, letter: int, precision: int, number: float) -> int:
    form = machine.scratch(WORD)
    machine.store(form, _PRECISION_FORM | letter >> 1 << 24)
    hosts = _enter_c_locale()
    length = libc.snprintf(buffer + FIELDS, size_of(buffer), form, precision >> 1, number)
    _leave_c_locale(hosts)
    return max(0, length) << 1


@leaf
def parse_float(text: int) -> float:
    hosts = _enter_c_locale()
    number = libc.strtod(text + FIELDS, 0)
    _leave_c_locale(hosts)
    return number


@leaf
def float_exponent(number: float) -> int:
    exponent = machine.scratch(WORD)
    libc.frexp(number, exponent)
    return machine.load(exponent) << 32 >> 31


@leaf
def ldexp(number: float, exponent: int) -> float:
    return libc.ldexp(number, exponent << 31 >> 32)  # a C int, as in OCaml
