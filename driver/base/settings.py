"""The environment variables that size a running program. Executables read them in runtime/startup/start.py."""

from __future__ import annotations

import os
import re

from mlc.base.files import UserError


def size_setting(name: str) -> int | None:
    setting = os.environ.get(name)
    if not setting:
        return None
    size = re.fullmatch(r"([0-9]{1,100})([KMG]?)", setting.upper())
    if size is None:
        raise UserError(f"{name} must be a number of bytes, with K, M or G after it if you like")
    return int(size[1]) << 10 * ["", "K", "M", "G"].index(size[2])


def check_settings() -> None:
    """The runtime would end the whole process over a bad one."""
    for name in ("MLC_STACK", "MLC_HEAP", "MLC_NURSERY", "MLC_OBSERVE_LIMIT"):
        size_setting(name)
    if os.environ.get("MLC_VERIFY_HEAP", "") not in ("", "collections", "allocations"):
        raise UserError("MLC_VERIFY_HEAP must be `collections` or `allocations`")
