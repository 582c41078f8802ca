"""How values are laid out in memory.

A value is one word. An integer n is stored as 2n. A pointer is the address of a block's header plus one, so field i is
at the pointer plus 7 + 8i. A header is the size shifted left by 17, plus twice the tag. So its low 16 bits are the tag
as an integer, and the rest is the size as an integer. A header whose low bit is set is a forwarding pointer: the block
has been copied, and that is its new address.

The size counts fields, except in a string, where it counts bytes. Zeros follow those bytes, up to a whole word. A
closure's tag tells how many arguments it takes, and its first field is its code.

A thunk is laid out like a closure, and its tag tells its state. A pointer to a thunk has one more bit set (pointer
tagging), so that a value is known to be evaluated without a look at memory.
"""

WORD = 8
FIELDS = 7  # from a pointer to the first field
SIZE_SHIFT = 17
TAG_MASK = 0xFFFF

LAZY_TAG = 246
BOXED_FLOATS_TAG = 247
EXCEPTION_TAG = 248
KEYED_TAG = 249
CELL_TAG = 250
BIGARRAY_TAG = 251
STRING_TAG = 252  # these five hold no pointers that tracing follows, and are the same as in Core
FLOAT_TAG = 253
FLAT_TAG = 254
INT64_TAG = 255
WEAK_TAG = 256
CLOSURE_TAG = 257  # plus the number of arguments

THUNK_BIT = 2
EVALUATED_TAG = 265  # an indirection: the one field is the value
FAILED_TAG = 266  # the one field is the exception
RUNNING_TAG = 267
BLACK_HOLE_TAG = 268  # running, and the collector has taken away what it captured
PENDING_TAG = 269  # this and all that follow can be entered
SELECTOR_TAG = 270  # plus n: its value is field n of the one value that it captures

AWAITED = 1 << 16  # in the header of a running thunk, for which another thread sleeps

# These areas follow a thread's record, at these offsets from its start.
STORE_BUFFER = 1 << 12
SPARK_POOL = 1 << 13
EXTRA_ARGUMENTS = SPARK_POOL + (1 << 18)  # those that do not fit in registers
THREAD_BYTES = EXTRA_ARGUMENTS + (1 << 24)

# What comparison gives besides -1, 0 and 1
UNORDERED = 2
FUNCTIONAL = 3


def header(size: int, tag: int) -> int:
    return size << SIZE_SHIFT | tag << 1


def as_in_ocaml(first: int) -> int:
    """The header that OCaml gives the same value, where a cell or an exception with arguments is a plain tuple."""
    size = first >> SIZE_SHIFT
    if tag_in(first) == CELL_TAG or (tag_in(first) == EXCEPTION_TAG and size > 2):
        return header(size - 1, 0)
    return first


def tag_in(header: int) -> int:
    return (header & TAG_MASK) >> 1


def is_thunk(value: int) -> bool:
    return value & 3 == 3


def holds_pointers(header: int) -> bool:
    return not STRING_TAG <= tag_in(header) <= WEAK_TAG


def may_hold_pointers(header: int) -> bool:
    """Weak ones too."""
    return not STRING_TAG <= tag_in(header) < WEAK_TAG


def bytes_in(header: int) -> int:
    """Of the whole block, with its header."""
    size = header >> SIZE_SHIFT
    return (size & -WORD) + 2 * WORD if tag_in(header) == STRING_TAG else (size + 1) * WORD


def padded_string(text: bytes) -> bytes:
    """For Python code that lays out a string: whole words, with at least one NUL."""
    return text + bytes(WORD - len(text) % WORD)
