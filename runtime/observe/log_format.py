"""The numbers of the observation log, for its two writers and its reader. docs/observe.md describes the format."""

MAGIC = b"mlc-obs\n"
VERSION = 1  # of a sequential program's log
PARALLEL_VERSION = 2
HEADER_BYTES = 16  # the magic, the version, and the writer's process id
RECORD_BYTES = 16  # before the time and the payload
SUFFIX = b".obslog"
PROCESS_INFIX = b".process-"  # before the number, in the name of a child's log

DEFAULT_LIMIT = 256 << 20
LEAST_LIMIT = 4096
GREATEST_LIMIT = 32 << 30  # so that a line's number fits in 32 bits
SPARE_BYTES = 64  # kept for the records that end a log

# Kinds of record. The first four are the events, and each has a line.
OBSERVE, ENTER, CONS, FUN = 1, 2, 3, 4
ALSO = 5  # one more observer of the FUN before it
FUNCTION = 6  # what was entered has turned out to be a function
END = 7
FULL = 8  # the log reached its limit; the payload is that number
FAILED = 9  # the file could not grow
PROCESS = 10  # from here on, only in version 2. The first record: the port is the process, and the payload the run.
ELSEWHERE = 11  # the next record's parent is a line of the log of the process that the port names
PARENT_SIDE, CHILD_SIDE = 12, 13  # the parent is an OBSERVE of the function of the process that the port names
TIMED = 128  # added to a kind

# The forms of a CONS. Before INT the payload is an arity and a text; from there on it is a number.
CONSTRUCTOR, TUPLE, RECORD, ARRAY, STRING, BYTES, INT, CHAR, FLOAT, INT32, INT64, NATIVEINT = range(12)
FORM_NAMES = [
    "constructor",
    "tuple",
    "record",
    "array",
    "string",
    "bytes",
    "int",
    "char",
    "float",
    "int32",
    "int64",
    "nativeint",
]
