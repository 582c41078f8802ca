"""Finds C functions in the shared libraries of this machine."""

from __future__ import annotations

import ctypes
import os
from contextlib import suppress
from functools import cache

_STANDARD = ("libc.so.6", "libm.so.6")
_LINK_MAP = 2  # a request of dlinfo(3)


@cache
def _standard_libraries() -> list[ctypes.CDLL]:
    """Where they have other names, this process has them."""
    try:
        return [ctypes.CDLL(name) for name in _STANDARD]
    except OSError:
        return [ctypes.CDLL("ucrtbase" if os.name == "nt" else None)]


@cache
def open_library(library: str) -> ctypes.CDLL:
    return ctypes.CDLL(library)


def address_of(symbol: str, library: str = "") -> int | None:
    """No library stands for libc and libm."""
    for each in [open_library(library)] if library else _standard_libraries():
        with suppress(AttributeError, ValueError):
            return ctypes.cast(each[symbol], ctypes.c_void_p).value
    return None


def path_of(symbol: str, library: str = "") -> str:
    """Of the file in which the loader has found it."""
    holders = [open_library(library)] if library else _standard_libraries()
    holder = next((each for each in holders if hasattr(each, symbol)), holders[0])
    link_map = ctypes.POINTER(ctypes.c_char_p)()  # its second member is the path
    ctypes.CDLL(None).dlinfo(ctypes.c_void_p(holder._handle), _LINK_MAP, ctypes.byref(link_map))
    return os.fsdecode(link_map[1])


def library_with(symbol: str, libraries: tuple[str, ...]) -> str | None:
    """The first that defines it, or "" for libc and libm. A search of a library goes on into those that it needs."""
    standard = address_of(symbol)
    own = (each for each in libraries if address_of(symbol, each) not in (None, standard))
    return next(own, "" if standard else None)
