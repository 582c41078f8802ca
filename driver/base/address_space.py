"""Makes the compiler fit under `ulimit -v` and `ulimit -d`. The runtime's share is in runtime/platform/limits.py."""

from __future__ import annotations

import sys
from contextlib import suppress

_ALL_PAGES, _DATA_PAGES = 0, 5  # in /proc/self/statm
_MOST_ARENAS = -8  # M_ARENA_MAX


def address_room() -> int | None:
    """The bytes that may still be mapped, if there is a limit."""
    if sys.platform != "linux":
        return None
    import resource

    rooms = []
    for kind, position in ((resource.RLIMIT_AS, _ALL_PAGES), (resource.RLIMIT_DATA, _DATA_PAGES)):
        room, _ = resource.getrlimit(kind)
        if room != resource.RLIM_INFINITY:
            with suppress(OSError), open("/proc/self/statm", "rb") as sizes:
                room -= int(sizes.read().split()[position]) * resource.getpagesize()
            rooms.append(max(room, 0))
    return min(rooms, default=None)


def is_short_of(size: int) -> bool:
    room = address_room()
    return room is not None and room < size


def share_one_arena() -> None:
    """Otherwise glibc's allocator reserves 64 MiB for each thread."""
    import ctypes

    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_MOST_ARENAS, 1)
