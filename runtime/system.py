"""The primitives that reach libc. Integers arrive and leave tagged."""

from mlc.runtime import linux
from mlc.runtime.blocks import new_string, size_of
from mlc.runtime.failure import EXITED, abandon
from mlc.runtime.layout import FIELDS, WORD
from mlc.runtime.native import entry, leaf, libc, machine, state

_PRECISION_FORM = 0x2A2E25  # "%.*", with the conversion letter to follow
_FAR_EXPONENT = 99999


def _outcome(result: int) -> int:
    return (result if result >= 0 else -linux.error_number()) << 1


def _copy_text(roots_end: int, text: int) -> int:
    length = libc.strlen(text)
    copy = new_string(roots_end, length)
    libc.memmove(copy + FIELDS, text, length)
    return copy


@leaf
def sys_open(path: int, flags: int, permissions: int) -> int:
    return _outcome(libc.open(path + FIELDS, flags >> 1, permissions >> 1))


@leaf
def sys_close(file: int) -> int:
    return _outcome(libc.close(file >> 1))


@leaf
def sys_read(file: int, buffer: int, first: int, count: int) -> int:
    return _outcome(libc.read(file >> 1, buffer + FIELDS + (first >> 1), count >> 1))


@leaf
def sys_write(file: int, buffer: int, first: int, count: int) -> int:
    return _outcome(libc.write(file >> 1, buffer + FIELDS + (first >> 1), count >> 1))


@leaf
def sys_seek(file: int, offset: int, whence: int) -> int:
    return _outcome(libc.lseek(file >> 1, offset >> 1, whence >> 1))


@leaf
def sys_exit(status: int) -> int:
    if state.is_hosted:
        state.stop, state.exit_status = EXITED, status >> 1
        abandon()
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
    return _copy_text(roots_end, libc.strerror(number >> 1))


@leaf
def format_float(buffer: int, letter: int, precision: int, number: float) -> int:
    form = machine.scratch(WORD)
    machine.store(form, _PRECISION_FORM | letter >> 1 << 24)
    return max(0, libc.snprintf(buffer + FIELDS, size_of(buffer), form, precision >> 1, number)) << 1


@leaf
def parse_float(text: int) -> float:
    return libc.strtod(text + FIELDS, 0)


@leaf
def float_exponent(number: float) -> int:
    exponent = machine.scratch(WORD)
    libc.frexp(number, exponent)
    return machine.load(exponent) << 32 >> 31


@leaf
def ldexp(number: float, exponent: int) -> float:
    return libc.ldexp(number, max(-_FAR_EXPONENT, min(exponent >> 1, _FAR_EXPONENT)))
