"""The limits that Linux's control groups, and so containers, set on processors and memory.

Version 2 has one tree of groups, and version 1 has a tree for each controller. A group is a folder, and is bound by
the limits of all those above it. See cgroups(7).
"""

from mlc.runtime.base.layout import WORD
from mlc.runtime.base.subset import Text, libc, machine
from mlc.runtime.platform import linux
from mlc.runtime.platform.linux import LONGEST_PATH, UNLIMITED

_PROCESSORS, _MEMORY = b"cpu", b"memory"  # the controllers
_UNIFIED = b""  # the name of version 2's tree
_LIST_BYTES = 16 * 1024


def _number_in(folder: int, name: Text, position: int) -> int:
    path = machine.scratch(LONGEST_PATH)
    libc.snprintf(path, LONGEST_PATH, b"%s/%s", folder, name)
    return linux.number_in_file(path, position)


def _limit_in(folder: int, controller: Text) -> int:
    """A file says that there is none with `max` or -1, which are both read as 0."""
    if libc.strcmp(controller, _MEMORY) == 0:
        return _number_in(folder, b"memory.max", 0) or _number_in(folder, b"memory.limit_in_bytes", 0) or UNLIMITED
    quota = _number_in(folder, b"cpu.max", 0) or _number_in(folder, b"cpu.cfs_quota_us", 0)
    period = quota and (_number_in(folder, b"cpu.max", 1) or _number_in(folder, b"cpu.cfs_period_us", 0))
    return (quota - 1) // period + 1 if period else UNLIMITED


def _own_group(tree: Text, listing: int) -> Text:
    """Its path in that tree. Each line of the listing is `number:controller,controller:path`."""
    lines, fields, controllers = machine.scratch(WORD), machine.scratch(WORD), machine.scratch(WORD)
    machine.store(lines, listing)
    while machine.load(lines):
        machine.store(fields, libc.strsep(lines, b"\n"))
        libc.strsep(fields, b":")
        machine.store(controllers, libc.strsep(fields, b":"))
        while machine.load(controllers) and machine.load(fields):
            if libc.strcmp(libc.strsep(controllers, b","), tree) == 0:
                return machine.load(fields)
    return b""


def _write_folder(folder: int, tree: Text, group: Text) -> None:
    libc.snprintf(folder, LONGEST_PATH, b"/sys/fs/cgroup/%s%s", tree, group)


def _find_folder(folder: int, tree: Text, group: Text) -> None:
    """A container may be shown only its own part of the tree, and yet be told the whole path."""
    rest = libc.strchr(group, ord("/"))
    while rest:
        _write_folder(folder, tree, rest)
        if linux.file_kind(folder) == linux.FOLDER_KIND:
            return
        rest = libc.strchr(rest + 1, ord("/"))
    _write_folder(folder, tree, group)


def _least_in(tree: Text, controller: Text) -> int:
    listing, folder, least = machine.scratch(_LIST_BYTES), machine.scratch(LONGEST_PATH), UNLIMITED
    linux.read_text(b"/proc/self/cgroup", listing, _LIST_BYTES)
    _write_folder(folder, tree, b"")
    top = libc.strlen(folder)
    _find_folder(folder, tree, _own_group(tree, listing))
    while libc.strlen(folder) >= top:
        least = min(least, _limit_in(folder, controller))
        libc.memset(libc.strrchr(folder, ord("/")), 0, 1)
    return least


def processor_quota() -> int:
    """Rounded up to whole processors."""
    return min(_least_in(_UNIFIED, _PROCESSORS), _least_in(_PROCESSORS, _PROCESSORS))


def memory_limit() -> int:
    return min(_least_in(_UNIFIED, _MEMORY), _least_in(_MEMORY, _MEMORY))
