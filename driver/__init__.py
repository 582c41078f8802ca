"""A native compiler for Mini-ML. The names here are the whole public API; every submodule is internal.

A `source` is Mini-ML text, as str or bytes, or a path object that names a file.
"""

from __future__ import annotations

import os as _os
import typing as _typing

from mlc.errors import CompileError, MiniMLError

__all__ = ["CompileError", "MiniMLError", "build", "check", "compile"]


def compile(source: str | bytes | _os.PathLike[str]) -> _typing.Any:
    """Compiles the program and runs its top level. The result has its values as attributes, which run natively."""
    from mlc.python.api import reporting, source_of
    from mlc.python.programs import load_program

    with reporting():
        return load_program(source_of(source))


def build(source: str | bytes | _os.PathLike[str], output: str | _os.PathLike[str]) -> None:
    """Writes a native executable."""
    from mlc.python.api import build_to, reporting

    with reporting():
        build_to(source, _os.fspath(output))


def check(source: str | bytes | _os.PathLike[str]) -> str:
    """Checks the program's types, and gives its signature."""
    from mlc.python.api import reporting, signature_of

    with reporting():
        return signature_of(source)
