"""Where the observation log is mapped.

runtime/observe/log.py writes the log, and is linked only into a program that observes. The fault handler and a host's
`fork` must deal with the mapping in any program, so its record is here.
"""

from mlc.runtime.base.records import Record
from mlc.runtime.platform import linux


class LogMapping(Record):
    file: int
    start: int  # where it is mapped, or 0
    limit: int  # the bytes that are mapped, to which the file may grow
    end: int  # a record may reach this far before the file must grow; 0 when there is no log, or it has stopped
    is_detached: bool  # from its file


log_mapping = LogMapping()


def detach_log() -> None:
    """Plain memory takes the file's place, so that the record in hand can be finished."""
    linux.replace_mapping(log_mapping.start, log_mapping.limit)
    log_mapping.is_detached = True
