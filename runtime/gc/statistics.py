"""What MLC_STATS reports when a program ends: allocation, collections, pauses, the heap's peak, and sparks."""

from mlc.runtime.base.failure import complain
from mlc.runtime.base.subset import Text, libc, machine, state
from mlc.runtime.platform import linux

_LINE_BYTES = 160
_KIBIBYTE = 1024
_MEBIBYTE = 1024 * 1024
_MICROSECOND = 1000
_MILLISECOND = 1_000_000


def read_statistics_setting() -> None:
    text = libc.getenv(b"MLC_STATS")
    if text != 0 and machine.load_byte(text) != 0 and libc.strcmp(text, b"0") != 0:
        state.started = linux.nanoseconds(linux.STEADY_CLOCK)


def pause_clock() -> int:
    """Stands still when nothing is to be reported, which saves reading it."""
    return state.started and linux.nanoseconds(linux.STEADY_CLOCK)


def young_bytes() -> int:
    size = 0
    for each in machine.threads():
        size += max(each.heap_pointer - each.nursery_start, 0)
    return size


def note_heap_size() -> None:
    state.peak_young = max(state.peak_young, young_bytes())
    state.peak_old = max(state.peak_old, state.old_top - state.old)


def _show(form: Text, first: int, second: int, third: int) -> None:
    line = machine.scratch(_LINE_BYTES)
    libc.snprintf(line, _LINE_BYTES, form, first, second, third)
    complain(line)


def _show_size(form: Text, size: int) -> None:
    _show(form, size // _MEBIBYTE, size % _MEBIBYTE // _KIBIBYTE * 1000 // _KIBIBYTE, 0)


def _show_time(form: Text, time: int, count: int) -> None:
    _show(form, time // _MILLISECOND, time % _MILLISECOND // _MICROSECOND, count)


def _show_sparks() -> None:
    made = run = dud = dropped = 0
    for each in machine.threads():
        made, run = made + each.sparks_made, run + each.sparks_run
        dud, dropped = dud + each.sparks_dud, dropped + each.sparks_dropped
    _show(b"threads            %11ld, at most %ld busy\n", state.thread_count, state.capacity, 0)
    _show(b"sparks             %11ld\n", made + dud + dropped, 0, 0)
    _show(b"  converted        %11ld\n  fizzled          %11ld\n", run, made - run, 0)
    _show(b"  dud              %11ld\n  dropped          %11ld\n", dud, dropped, 0)


def report_statistics() -> None:
    elapsed = pause_clock() - state.started
    note_heap_size()
    young = state.minor_bytes + young_bytes()
    _show_size(b"allocated          %7ld.%03ld MiB\n", young + state.large_bytes)
    _show_size(b"promoted           %7ld.%03ld MiB\n", state.promoted_bytes)
    _show_size(b"peak nursery       %7ld.%03ld MiB\n", state.peak_young)
    _show_size(b"peak old heap      %7ld.%03ld MiB\n", state.peak_old)
    _show_time(b"minor collections  %7ld.%03ld ms in %ld\n", state.minor_time, state.minor_collections)
    _show_time(b"major collections  %7ld.%03ld ms in %ld\n", state.major_time, state.major_collections)
    _show_time(b"longest pause      %7ld.%03ld ms\n", state.longest_pause, 0)
    _show_time(b"whole run          %7ld.%03ld ms\n", elapsed, 0)
    if machine.is_threaded():
        _show_sparks()
