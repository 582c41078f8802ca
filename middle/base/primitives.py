"""Core's primitives, with the ones that the middle end brings in."""

from __future__ import annotations

from mlc.frontend.core import primitives as core
from mlc.frontend.core.primitives import Effect, declare

PRIMITIVES = {
    **core.PRIMITIVES,
    **declare("div_nonzero mod_nonzero", "ii>i", Effect.PURE),
    **declare("hash_int", "ii>i", Effect.PURE),  # the seed, and the value
    **declare("hash_string", "is>i", Effect.READS),
    **declare("on_uncaught", "a>i", Effect.WRITES),
    **declare("recursion_limit", ">i", Effect.PURE),  # how many calls the stack would have room for
    **declare("copy", "a>a", Effect.READS),  # reads a variable that `assign` changes, or makes one
    **declare("assign", "aa>i", Effect.WRITES),
    **declare("closure", "*>p", Effect.PURE, allocates=True),  # code, then what it captures
    **declare("arity", "p>i", Effect.PURE),
    **declare("settled", "a>a", Effect.READS),  # the value of a thunk that has been evaluated; else the same
    **declare("is_thunk", "a>i", Effect.PURE),
    **declare("cast", "a>a", Effect.PURE),  # the identity, where more is known: its kind, or that it is no thunk
    **declare("tag_thunk untag_thunk", "a>a", Effect.PURE),
    **declare("push_update", "p>i", Effect.WRITES),  # the index is the thunk's size
    **declare("update", "a>i", Effect.WRITES),
    **declare("update_top", ">i", Effect.WRITES),
    **declare("fail_updates", "ip>i", Effect.WRITES),
    **declare("poll", ">i", Effect.WRITES, allocates=True),  # only checks the nursery's limit
    **declare("read_away", "isii>i", Effect.WRITES, allocates=True),  # these two let other threads collect meanwhile
    **declare("command_away", "s>i", Effect.WRITES, allocates=True),
    **declare("check_range", "sii>i", Effect.PURE, raises=True),
    # Once representations are chosen
    **declare("box", "f>p", Effect.PURE, allocates=True),
    **declare("unbox", "p>f", Effect.PURE),
    **declare("box_int64", "w>p", Effect.PURE, allocates=True),
    **declare("unbox_int64", "p>w", Effect.PURE),
    **declare("box_nativeint", "n>p", Effect.PURE, allocates=True),
    **declare("unbox_nativeint", "p>n", Effect.PURE),
    **declare("check_index", "pi>i", Effect.PURE, raises=True),
    **declare("word_array float_array", "*>p", Effect.READS, allocates=True),
    **declare("word_array_get", "pi>a", Effect.READS),
    **declare("float_array_get", "pi>f", Effect.READS),
    **declare("any_array_get", "pi>a", Effect.READS, allocates=True),
    **declare("int_array_set word_array_set any_array_set", "pia>i", Effect.WRITES),
    **declare("float_array_set", "pif>i", Effect.WRITES),
    **declare("set_int_field", "pi>i", Effect.WRITES),
    **declare("array_flatten", "p>p", Effect.READS, allocates=True),  # unboxes the elements, if they are floats
}

# These allocate in the runtime, and so may collect; the others that allocate only bump the heap pointer.
COLLECTING = frozenset(
    ["array_make", "array_sub", "array_append", "array_flatten", "bytes_create", "sys_argument", "sys_error_text"]
) | {
    "duplicate",
    "force",
    "gc_collect",
    "gc_count",
    "sys_exit",
    "lock",
    "new_hole",
    "nap",
    "unevaluated_in",
    "post",
    "receive",
    "read_away",
    "command_away",
}
