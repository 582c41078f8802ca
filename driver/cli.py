"""Starts the `mlc` command. It sets the signals before it imports anything that is slow to load."""

from __future__ import annotations

import gc
import signal
import sys

_LEAST_ROOM = 48 << 20
_ALLOCATIONS_PER_COLLECTION = 100_000  # more than loading the compiler makes, all of which it keeps


def main() -> None:
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job goes on ignoring it
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    from mlc.base.address_space import address_room, is_short_of, share_one_arena

    if is_short_of(_LEAST_ROOM):  # an import would fail, in any of many ways
        sys.exit("mlc: error: out of memory")
    if address_room() is not None:
        share_one_arena()
    from mlc.commands import run_command

    try:
        run_command()
    finally:
        gc.freeze()  # or Python would look through all of the compiler for garbage as it exits
