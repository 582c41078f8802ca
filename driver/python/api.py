"""What the public functions do with their arguments and with errors."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager

from mlc import errors
from mlc.base.files import UserError, check_output, read_source, sized_source, write_executable
from mlc.base.stages import StageRunner, with_deep_stack
from mlc.compiler.to_core import check_sources, show_signatures
from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.message_printer import render
from mlc.frontend.base.source import Source
from mlc.python.turns import COMPILER

Given = str | bytes | os.PathLike[str]


@contextmanager
def reporting() -> Iterator[None]:
    try:
        yield
    except CompileError as error:
        raise errors.CompileError(*map(render, error.errors)) from None
    except UserError as refusal:
        raise errors.CompileError(f"mlc: error: {refusal}") from None


def source_of(given: Given) -> Source:
    if isinstance(given, str | bytes):
        return sized_source("<text>", given.encode(errors="surrogateescape") if isinstance(given, str) else given)
    return read_source(os.fspath(given))


def build_to(given: Given, output: str) -> None:
    from mlc.compiler.pipeline import build_executable

    source = source_of(given)
    check_output(output, [] if isinstance(given, str | bytes) else [os.fspath(given)])
    with COMPILER:
        executable = with_deep_stack(lambda: build_executable([source], True, StageRunner()))
    write_executable(output, executable)


def signature_of(given: Given) -> str:
    source = source_of(given)
    with COMPILER:
        return with_deep_stack(lambda: show_signatures(check_sources([source], StageRunner())))
