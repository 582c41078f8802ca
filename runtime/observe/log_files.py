"""Names the observation log, and makes sure that nothing but an earlier log is overwritten."""

from mlc.runtime.base.layout import WORD
from mlc.runtime.base.records import eden, state
from mlc.runtime.base.subset import Text, libc, machine
from mlc.runtime.observe.log_format import MAGIC, PROCESS_INFIX, SUFFIX
from mlc.runtime.platform import linux

_SOURCE_SUFFIX = b".ml"
_NUMBER_BYTES = 24


def root_path() -> int:
    given = libc.getenv(b"MLC_OBSERVE_LOG")
    if given and machine.load_byte(given):
        return libc.strdup(given)
    name = machine.load(state.arguments) if state.argument_count else libc.strdup(b"mlc")
    slash = libc.strrchr(name, ord("/"))
    name = slash + 1 if slash else name
    length = libc.strlen(name)
    if length > 3 and libc.memcmp(name + length - 3, _SOURCE_SUFFIX, 3) == 0:
        length -= 3
    if machine.load_byte(name) == ord("<") and machine.load_byte(name + length - 1) == ord(">"):  # as in `<stdin>`
        name, length = name + 1, length - 2
    path = libc.malloc(length + libc.strlen(SUFFIX) + 1)
    libc.memmove(path, name, length)
    libc.memmove(path + length, SUFFIX, libc.strlen(SUFFIX) + 1)
    return path


def _is_log_or_blank(file: int) -> bool:
    """Zeros are what is left of a log whose pages never reached the disk."""
    piece = machine.scratch(linux.PAGE)
    count = libc.read(file, piece, WORD)
    if count > 0 and libc.memcmp(piece, MAGIC, count) == 0:
        return True
    while count > 0 and machine.load_byte(piece) == 0 and libc.memcmp(piece, piece + 1, count - 1) == 0:
        count = libc.read(file, piece, linux.PAGE)
    return count == 0


def claim(file: int, path: int) -> Text:
    """Empties the file, or gives the reason not to."""
    if linux.file_kind(path) != linux.PLAIN_KIND:
        return b"it is not a plain file"
    if not linux.try_lock(file):
        return b"another program is writing it"
    if not _is_log_or_blank(file):
        return b"it holds something other than a log"
    return libc.strerror(linux.error_number()) if libc.ftruncate(file, 0) < 0 else 0


def _children_prefix(root: int) -> int:
    """With room after it for the rest of a name."""
    length, suffix = libc.strlen(root), libc.strlen(SUFFIX)
    if length >= suffix and libc.strcmp(root + length - suffix, SUFFIX) == 0:
        length -= suffix
    prefix = libc.malloc(length + linux.LONGEST_PATH)
    libc.memmove(prefix, root, length)
    libc.memmove(prefix + length, PROCESS_INFIX, libc.strlen(PROCESS_INFIX) + 1)
    return prefix


def child_path(process: int) -> int:
    """Beside the root's, wherever this process has moved to."""
    root = root_path()
    if eden.first_folder and machine.load_byte(root) != ord("/"):
        size = libc.strlen(eden.first_folder) + libc.strlen(root) + 2
        relative, root = root, libc.malloc(size)
        libc.snprintf(root, size, b"%s/%s", eden.first_folder, relative)
    path = _children_prefix(root)
    libc.snprintf(path + libc.strlen(path), _NUMBER_BYTES + libc.strlen(SUFFIX), b"%ld%s", process, SUFFIX)
    return path


def _is_number_and_suffix(text: int) -> bool:
    end = text
    while machine.below(machine.load_byte(end) - ord("0"), 10):
        end += 1
    return end > text and libc.strcmp(end, SUFFIX) == 0


def _remove_if_log(path: int) -> None:
    file = linux.open_for_mapping(path) if linux.file_kind(path) == linux.PLAIN_KIND else -1
    if file >= 0:
        if not claim(file, path):
            libc.unlink(path)
        libc.close(file)


def remove_children_logs(root: int) -> None:
    """Those of the last run, which may have had more processes."""
    path, folder = _children_prefix(root), _children_prefix(root)
    slash = libc.strrchr(path, ord("/"))
    name, end = slash + 1 if slash else path, path + libc.strlen(path)
    libc.memmove(folder + (name - path), b".", 2)
    directory = libc.opendir(folder)
    found = directory and libc.readdir(directory)
    while found:
        rest = found + linux.ENTRY_NAME + end - name
        if libc.strncmp(found + linux.ENTRY_NAME, name, end - name) == 0 and _is_number_and_suffix(rest):
            libc.memmove(end, rest, libc.strlen(rest) + 1)
            _remove_if_log(path)
        found = libc.readdir(directory)
    if directory:
        libc.closedir(directory)
