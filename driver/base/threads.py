"""Threads for the compiler, which recurses over programs that may be far deeper than Python allows by default."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mlc.base.address_space import address_room

_LEAST_STACK_BYTES = 1 << 20
_DEEPEST_RECURSION = 100_000_000
_SETTINGS = threading.RLock()  # Python's are for the whole process, which may be a host's
_deep_work: set[int] = set()  # the threads that are doing some
_usual_settings = (0, False)
_abandoned: dict[threading.Event, threading.Thread] = {}  # by what tells of its end
_this_thread = threading.local()


def start_thread(work: Callable[[], None], stack_bytes: int) -> threading.Thread | None:
    """With a smaller stack where address space is limited. Gives None if there is no thread to be had."""
    if (room := address_room()) is not None:
        stack_bytes = min(stack_bytes, max(room // 8 & -_LEAST_STACK_BYTES, _LEAST_STACK_BYTES))
    thread = threading.Thread(target=work, daemon=True)
    with _SETTINGS:
        usual = threading.stack_size(stack_bytes)
        try:
            thread.start()
        except RuntimeError:
            return None
        finally:
            threading.stack_size(usual)
    return thread


def run_on_thread(work: Callable[[], None], stack_bytes: int) -> None:
    """Waits for it. If a signal's handler raises meanwhile, the work is abandoned. It may then still be changing what
    the compiler keeps, so later work waits until it has stopped."""
    errors: list[BaseException] = []
    finished = threading.Event()

    def attempt() -> None:
        try:
            _this_thread.finished = finished
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    for earlier, thread in list(_abandoned.items()):
        if thread.is_alive():  # in a forked child it is not
            earlier.wait()
        _abandoned.pop(earlier, None)
    started = start_thread(attempt, stack_bytes)
    if started is None:
        return work()
    try:
        finished.wait()
    except BaseException:
        _abandoned[finished] = started
        raise
    started.join()
    if errors:
        raise errors[0]


def stop_if_abandoned() -> None:
    if getattr(_this_thread, "finished", None) in _abandoned:
        raise KeyboardInterrupt


@contextmanager
def recursing() -> Iterator[None]:
    """The collector is off too, since the trees are large and live to the end."""
    global _usual_settings
    with _SETTINGS:
        if not _deep_work:
            _usual_settings = sys.getrecursionlimit(), gc.isenabled()
            sys.setrecursionlimit(_DEEPEST_RECURSION)
            gc.disable()
        _deep_work.add(threading.get_ident())
    try:
        yield
    finally:
        with _SETTINGS:
            _deep_work.remove(threading.get_ident())
            if not _deep_work:
                limit, is_collecting = _usual_settings
                sys.setrecursionlimit(limit)
                if is_collecting:
                    gc.enable()


def is_recursing() -> bool:
    return threading.get_ident() in _deep_work
