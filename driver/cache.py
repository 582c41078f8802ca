"""Keeps what is slow to make in the user's cache folder. An entry that is damaged or cannot be written is rebuilt."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from importlib import import_module
from pathlib import Path

from mlc.files import replace_file

_VERSIONS_KEPT = 4  # of each entry, so that a few installations can share the folder
_DIGEST_BYTES = 16


def cached(name: str, packages: tuple[str, ...], build: Callable[[], bytes]) -> bytes:
    """What `build` gives, which depends only on the files of `packages`."""
    folder = _folder()
    if folder is None:
        return build()
    path = folder / f"{name}-{_digest(b''.join(map(_fingerprint, packages))).hex()}"
    with suppress(OSError):
        stored = path.read_bytes()
        if stored[:_DIGEST_BYTES] == _digest(stored[_DIGEST_BYTES:]):
            return stored[_DIGEST_BYTES:]
    content = build()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        replace_file(path, _digest(content) + content)
        for stale in sorted(folder.glob(f"{name}-*"), key=os.path.getmtime)[:-_VERSIONS_KEPT]:
            stale.unlink()
    return content


def _folder() -> Path | None:
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(base, "mlc") if os.path.isabs(base) else None


def _digest(content: bytes) -> bytes:
    return blake2b(content, digest_size=_DIGEST_BYTES).digest()


@cache
def _fingerprint(package: str) -> bytes:
    parts = [sys.version.encode()]
    for folder, subfolders, names in os.walk(import_module(package).__path__[0]):
        subfolders[:] = sorted(name for name in subfolders if name in ("library", "internal"))
        parts += [Path(folder, name).read_bytes() for name in sorted(names) if name.endswith((".py", ".ml", ".lark"))]
    return _digest(b"\0".join(parts))
