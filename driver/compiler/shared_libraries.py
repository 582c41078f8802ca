"""The option `--library`, which names a shared library whose C functions a program declares."""

from __future__ import annotations

from mlc.base.files import UserError, absolute_path


def find_libraries(names: tuple[str, ...]) -> tuple[str, ...]:
    """Gives each as the dynamic loader will be asked for it."""
    return tuple(dict.fromkeys(map(_find, names)))


def _find(name: str) -> str:
    """`z` is found as `libz.so.1` is. A name with `/` is a path, and one with `.so` is taken as it is."""
    from ctypes.util import find_library

    from mlc.frontend.core.c_libraries import open_library

    if "/" in name:
        library = absolute_path(name)
    else:
        library = name if ".so" in name else (name and find_library(name)) or f"lib{name}.so"
    try:
        open_library(library)
    except OSError as error:
        hint = "" if "/" in name else "; for a file in this folder, write `./` before its name"
        raise UserError(f"cannot load the library `{name}`: {error}{hint}") from None
    return library
