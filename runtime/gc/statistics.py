"""What MLC_STATS reports when a program ends: allocation, collections, pauses, the heap's peak, and sparks."""

from mlc.runtime.base.failure import complain
from mlc.runtime.base.records import Record, all_threads, state
from mlc.runtime.base.subset import Text, libc, machine
from mlc.runtime.gc.spaces import old
from mlc.runtime.platform import linux
from mlc.runtime.platform.limits import limits

_LINE_BYTES = 160
_KIBIBYTE = 1024
_MEBIBYTE = 1024 * 1024
_MICROSECOND = 1000
_MILLISECOND = 1_000_000


class Statistics(Record):
    """`state` has the count of minor collections, since compiled code reads it."""

    started: int  # when, if statistics are to be reported; else 0
    minor_bytes: int  # allocated in the nursery before its last collection
    promoted_bytes: int
    large_bytes: int
    major_collections: int
    minor_time: int
    major_time: int
    longest_pause: int
    peak_young: int
    peak_old: int


stats = Statistics()


def read_statistics_setting() -> None:
    text = libc.getenv(b"MLC_STATS")
    if text != 0 and machine.load_byte(text) != 0 and libc.strcmp(text, b"0") != 0:
        stats.started = linux.nanoseconds(linux.STEADY_CLOCK)


def pause_clock() -> int:
    """Stands still when nothing is to be reported, which saves reading it."""
    return stats.started and linux.nanoseconds(linux.STEADY_CLOCK)


def young_bytes() -> int:
    size = 0
    for each in machine.threads():
        size += max(each.heap_pointer - each.nursery_start, 0)
    return size


def note_heap_size() -> None:
    stats.peak_young = max(stats.peak_young, young_bytes())
    stats.peak_old = max(stats.peak_old, old.top - old.start)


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
    _show(b"threads            %11ld, at most %ld busy\n", all_threads.count, limits.capabilities, 0)
    _show(b"sparks             %11ld\n", made + dud + dropped, 0, 0)
    _show(b"  converted        %11ld\n  fizzled          %11ld\n", run, made - run, 0)
    _show(b"  dud              %11ld\n  dropped          %11ld\n", dud, dropped, 0)


def report_statistics() -> None:
    elapsed = pause_clock() - stats.started
    note_heap_size()
    young = stats.minor_bytes + young_bytes()
    _show_size(b"allocated          %7ld.%03ld MiB\n", young + stats.large_bytes)
    _show_size(b"promoted           %7ld.%03ld MiB\n", stats.promoted_bytes)
    _show_size(b"peak nursery       %7ld.%03ld MiB\n", stats.peak_young)
    _show_size(b"peak old heap      %7ld.%03ld MiB\n", stats.peak_old)
    _show_time(b"minor collections  %7ld.%03ld ms in %ld\n", stats.minor_time, state.minor_collections)
    _show_time(b"major collections  %7ld.%03ld ms in %ld\n", stats.major_time, stats.major_collections)
    _show_time(b"longest pause      %7ld.%03ld ms\n", stats.longest_pause, 0)
    _show_time(b"whole run          %7ld.%03ld ms\n", elapsed, 0)
    if machine.is_threaded():
        _show_sparks()
