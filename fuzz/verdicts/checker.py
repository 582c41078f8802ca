"""`mlc`'s verdicts, found in this process so that the library is loaded only once."""

from __future__ import annotations

import signal
import traceback

from fuzz.verdicts.oracle import Answer, Verdict
from mlc.base.stages import StageRunner
from mlc.compiler.to_core import check_sources, show_signatures
from mlc.frontend.base.diagnostics import CompileError, Message
from mlc.frontend.base.message_printer import render
from mlc.frontend.base.source import Source

_HANG_SECONDS = 10  # of CPU time


class _Hang(BaseException):
    """No handler in the compiler may take it for an error of its own."""


def _expire(*_: object) -> None:
    raise _Hang(f"no answer after {_HANG_SECONDS} seconds")


def mlc_verdict(program: str) -> Verdict:
    """Does all that `mlc check` does, since writing a type or a warning can fail too."""
    earlier = signal.signal(signal.SIGVTALRM, _expire)
    signal.setitimer(signal.ITIMER_VIRTUAL, _HANG_SECONDS)
    try:
        return _check(Source("generated.ml", program.encode()))
    except (Exception, _Hang):
        return Verdict(Answer.FAILED, 0, traceback.format_exc(-4))
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, earlier)


def _check(source: Source) -> Verdict:
    warnings: list[Message] = []
    try:
        show_signatures(check_sources([source], StageRunner(warn=warnings.extend)))
    except CompileError as error:
        line, _ = source.locate(error.span[0])
        return Verdict(Answer.REFUSED, line, "\n".join(map(render, error.errors)))
    return Verdict(Answer.ACCEPTED, 0, "\n".join(map(render, warnings)))
