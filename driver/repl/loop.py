"""The REPL's loop, for a terminal and for a pipe."""

from __future__ import annotations

import gc
import os
import signal
from contextlib import suppress

from mlc.repl import phrases
from mlc.repl.toplevel import Toplevel


def run_repl(is_lazy: bool, c_libraries: tuple[str, ...] = ()) -> None:
    toplevel = Toplevel(is_lazy, c_libraries)
    gc.freeze()  # so that no phrase pays for scanning the compiler itself
    if os.isatty(0) and os.isatty(1):
        _answer_terminal(toplevel)
    else:
        _answer_pipe(toplevel)
    toplevel.finish()


def _answer_terminal(toplevel: Toplevel) -> None:
    from mlc.repl.terminal import phrase_reader

    read_phrase = phrase_reader(toplevel)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    while True:
        with suppress(KeyboardInterrupt):
            try:
                text = read_phrase()
            except EOFError:
                return
            toplevel.answer(text.encode(errors="surrogateescape").decode("latin-1") + "\n", "<input>")


def _answer_pipe(toplevel: Toplevel) -> None:
    if signal.getsignal(signal.SIGINT) == signal.SIG_DFL:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    waiting, number = "", 1
    while (line := toplevel.next_line()) is not None:
        waiting += line
        while (";;" in line or "#" in line) and (length := phrases.first_phrase(waiting)):
            phrase, waiting = waiting[:length], phrases.margin_after(waiting[:length]) + waiting[length:]
            toplevel.answer(phrase, "<stdin>", number)
            number += phrase.count("\n")
    toplevel.answer(waiting, "<stdin>", number)
