"""Keeps what is slow to make in the user's cache folder. An entry that is damaged or cannot be written is rebuilt.

Entries hold pickles and machine code, so whoever can write one can run anything. Only the user's own are read.
"""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from importlib import import_module
from pathlib import Path

from mlc.base.files import make_private_folder, replace_file, write_aside

_VERSIONS_KEPT = 4  # of each entry, so that a few installations can share the folder
_DIGEST_BYTES = 16
_OTHERS_MAY_WRITE = stat.S_IWGRP | stat.S_IWOTH
_HAS_OWNERS = hasattr(os, "geteuid")


def cached(name: str, packages: tuple[str, ...], build: Callable[[], bytes]) -> bytes:
    """What `build` gives, which depends only on the files of `packages`."""
    folder = _folder()
    if folder is None:
        return build()
    path = folder / f"{name}-{_digest(*map(_fingerprint, packages)).hex()}"
    if (content := _read(path)) is None:
        content = build()
        with suppress(OSError):
            replace_file(path, _digest(path.name.encode(), content) + content, 0o600)
            for stale in sorted(folder.glob(f"{name}-*"), key=os.path.getmtime)[:-_VERSIONS_KEPT]:
                stale.unlink()
    return content


def _read(path: Path) -> bytes | None:
    """The open file is judged too, since a folder above it may have been swapped."""
    with suppress(OSError), open(os.open(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0)), "rb") as file:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and _is_private(status):
            digest, content = file.read(_DIGEST_BYTES), file.read()
            if digest == _digest(path.name.encode(), content):
                return content
    return None


def _is_own(status: os.stat_result) -> bool:
    return not _HAS_OWNERS or status.st_uid == os.geteuid()


def _is_private(status: os.stat_result) -> bool:
    return not _HAS_OWNERS or (_is_own(status) and not status.st_mode & _OTHERS_MAY_WRITE)


def _folder() -> Path | None:
    """Where others may write to the user's folder, a private one inside it is used."""
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if not os.path.isabs(base):
        return None
    for folder in (Path(base, "mlc"), Path(base, "mlc", "private")):
        try:
            make_private_folder(folder)
            status = folder.stat()
        except OSError:
            return None
        if _is_private(status):
            return folder
        if not _is_own(status):
            break
    _warn_of(folder)
    return None


@cache
def _warn_of(folder: Path) -> None:
    if os.isatty(2):
        write_aside(os.fsencode(f"mlc: warning: the cache {folder} is not used, since another user can change it\n"))


def _digest(*parts: bytes) -> bytes:
    digest = blake2b(digest_size=_DIGEST_BYTES)
    for part in parts:
        digest.update(len(part).to_bytes(8))
        digest.update(part)
    return digest.digest()


@cache
def _fingerprint(package: str) -> bytes:
    """Of the names and contents of all its files, at any depth."""
    root, parts = import_module(package).__path__[0], [sys.version.encode()]
    for folder, subfolders, names in os.walk(root, followlinks=True):
        subfolders[:] = sorted(name for name in subfolders if name != "__pycache__" and not name.startswith("."))
        for name in sorted(name for name in names if not name.startswith(".")):
            path = os.path.join(folder, name)
            with suppress(OSError), open(path, "rb", buffering=0) as file:
                parts += os.fsencode(path.removeprefix(root)), file.read()
    return _digest(*parts)
