"""Starts the `mlc` command. It sets the signals before it imports anything that is slow to load."""

from __future__ import annotations

import signal


def main() -> None:
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job goes on ignoring it
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    from mlc.commands import run_command

    run_command()
