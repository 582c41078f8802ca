"""Threads for the compiler, which recurses over programs that may be far deeper than Python allows by default."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mlc.address_space import address_room

_LEAST_STACK_BYTES = 1 << 20
_DEEPEST_RECURSION = 100_000_000
_SETTINGS = threading.RLock()  # Python's are for the whole process, which may be a host's
_deep_work: set[int] = set()  # the threads that are doing some
_usual_settings = (0, False)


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
