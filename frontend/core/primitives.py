"""The table of primitives, and the exceptions that they raise. All else is written in Mini-ML."""

from __future__ import annotations

from enum import Enum

from mlc.frontend.base.nodes import node
from mlc.frontend.core.ir import EXCEPTION_TAG, Block, Constant, Kind


class Effect(Enum):
    PURE = "pure"  # equal operands give an interchangeable result
    READS = "reads"  # sees mutable state, or makes some; may still be dropped if unused
    WRITES = "writes"


@node
class Primitive:
    name: str
    operands: tuple[Kind, ...] | None  # None: any number
    result: Kind
    effect: Effect
    raises: bool
    allocates: bool
    droppable: bool


_KINDS = {
    "i": Kind.INT,
    "f": Kind.FLOAT,
    "w": Kind.INT64,
    "n": Kind.NATIVEINT,
    "s": Kind.STRING,
    "p": Kind.POINTER,
    "a": Kind.UNKNOWN,
}


def declare(
    names: str, signature: str, effect: Effect, raises: bool = False, allocates: bool = False
) -> dict[str, Primitive]:
    """`signature` has a letter for the kind of each operand, or `*`, then `>` and one for the result."""
    operands, result = signature.split(">")
    kinds = None if operands == "*" else tuple(_KINDS[letter] for letter in operands)
    droppable = effect is not Effect.WRITES and not raises
    return {
        name: Primitive(name, kinds, _KINDS[result], effect, raises, allocates, droppable) for name in names.split()
    }


RELATIONS = ("eq", "ne", "lt", "le", "gt", "ge", "compare")
UNARY_MATH = "exp expm1 log log10 log1p sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh ceil floor"
UNARY_MATH += " exp2 log2 cbrt erf erfc round trunc"
BINARY_MATH = "pow atan2 hypot fmod nextafter"


def _family(family: str) -> str:
    return " ".join(f"{family}_{relation}" for relation in RELATIONS)


_PURE, _READS, _WRITES = Effect

# In a program without threads, each of these does nothing and gives 0.
THREAD_PRIMITIVES = {
    **declare("spark", "a>i", _WRITES),  # offers a thunk, or a lazy value, to other threads
    **declare("thread_count", "i>i", _READS),  # how many are kept busy
    **declare("lock", "i>i", _WRITES, allocates=True),  # gives what `unlock` takes
    **declare("unlock", "i>i", _WRITES),
    **declare("start_task", "a>i", _WRITES),  # whether a thread could be had, to force the thunk
    # A hole is a thunk that is filled from outside. Whoever forces it waits until then.
    **declare("new_hole", "i>p", _WRITES, allocates=True),  # a block that holds one
    **declare("fill_hole", "aai>i", _WRITES),  # with a value, or if the last is true with an exception
    **declare("is_awaited", "a>i", _WRITES),
    **declare("waits_for", "aa>i", _WRITES),  # whether the thunk cannot go on until the hole is filled
    **declare("nap", "i>i", _WRITES, allocates=True),  # for that many microseconds
    # Eden's processes
    **declare("this_process new_process rank_count", "i>i", _WRITES),  # a number: its own, an unused one, of ranks
    **declare("process_value", "i>a", _WRITES),  # a cell that is not copied to a new process
    **declare("set_process_value", "a>i", _WRITES),
    **declare("unevaluated_in", "a>p", _WRITES, allocates=True),  # the thunks, outside closures and lazy values
    **declare("weight_of", "a>i", _WRITES),  # in bytes
    # Of a value, and if the last is true of the globals too. Each running thunk is put in the second array and
    # replaced by one from the first. It gives how many were, or -1 if there are too few.
    **declare("pack", "appi>i", _WRITES),
    **declare("post", "ii>i", _WRITES, allocates=True),  # what was packed, to a process, which it may be to start
    **declare("receive", "i>a", _WRITES, allocates=True),  # or 0, after that many milliseconds
}

PRIMITIVES = {
    **THREAD_PRIMITIVES,
    **declare("add sub mul land lor lxor lsl lsr asr", "ii>i", _PURE),
    **declare("div mod", "ii>i", _PURE, raises=True),
    **declare("neg not", "i>i", _PURE),
    **declare(f"fadd fsub fmul fdiv copysign {BINARY_MATH}", "ff>f", _PURE),
    **declare(f"fneg fabs sqrt {UNARY_MATH}", "f>f", _PURE),
    **declare("float_of_int", "i>f", _PURE),
    **declare("int_of_float float_exponent", "f>i", _PURE),
    **declare("ldexp", "fi>f", _PURE),
    **declare("fma", "fff>f", _PURE),
    **declare("int64_add int64_sub int64_mul int64_and int64_or int64_xor", "ww>w", _PURE),
    **declare("int64_div int64_mod", "ww>w", _PURE, raises=True),
    **declare("int64_lsl int64_lsr int64_asr", "wi>w", _PURE),
    **declare("int64_of_int", "i>w", _PURE),
    **declare("nativeint_of_int64", "w>n", _PURE),
    **declare("int64_of_nativeint", "n>w", _PURE),
    **declare("int_of_int64", "w>i", _PURE),
    **declare("int64_of_float bits_of_float bits_of_single", "f>w", _PURE),  # a single's bits are the lower half
    **declare("float_of_int64 float_of_bits single_of_bits", "w>f", _PURE),
    # `int_eq` and `int_ne` take any values: they are physical equality.
    **declare(_family("int"), "aa>i", _PURE),
    **declare(_family("float"), "ff>i", _PURE),
    **declare(_family("int64"), "ww>i", _PURE),
    **declare(_family("nativeint"), "nn>i", _PURE),
    **declare(_family("string"), "ss>i", _READS),
    **declare(_family("value"), "aa>i", _READS, raises=True),
    **declare("hash", "iiia>i", _READS),  # as Hashtbl.seeded_hash_param
    **declare("is_int tag size", "a>i", _PURE),
    **declare("block", "*>p", _PURE, allocates=True),
    **declare("mutable_block", "*>p", _READS, allocates=True),
    **declare("field", "p>a", _PURE),
    # Of a polymorphic variant or an exception: blocks of one shape hold different types there, as field 0 tells.
    **declare("payload_field", "p>a", _PURE),
    **declare("mutable_field", "p>a", _READS),
    **declare("set_field", "pa>i", _WRITES),
    **declare("flat_field", "p>f", _PURE),
    **declare("mutable_flat_field", "p>f", _READS),
    **declare("set_flat_field", "pf>i", _WRITES),
    **declare("field_at", "pi>a", _READS),
    **declare("address", "p>i", _WRITES),  # changes only in a collection
    **declare("retag", "pi>p", _WRITES),  # of an array that nothing else has seen
    **declare("duplicate", "p>p", _READS, allocates=True),
    **declare("held_by", "aa>a", _READS),  # x, if the second is the first applied to x alone; else 0
    **declare("overwrite", "pp>i", _WRITES),  # fills a placeholder of `let rec` with the fields of another block
    **declare("opaque", "a>a", _WRITES),  # the identity, which the optimiser does not see through
    **declare("magic", "a>a", _WRITES),  # the same, for a value that may be used at another type on each path
    **declare("import", ">a", _READS),  # a value that an earlier phrase left in the cell of this index
    **declare("export", "a>i", _WRITES),
    **declare("force", "a>a", _WRITES, raises=True, allocates=True),  # a thunk's value; anything else is its own
    **declare("is_ready_at", "pi>i", _WRITES),  # whether forcing that field would run nothing
    **declare("raise", "p>a", _WRITES, raises=True),
    **declare("array", "*>p", _READS, allocates=True),
    **declare("array_length", "p>i", _PURE),
    **declare("array_get", "pi>a", _READS, raises=True),
    **declare("array_set", "pia>i", _WRITES, raises=True),
    **declare("array_unsafe_get", "pi>a", _READS),
    **declare("array_unsafe_set", "pia>i", _WRITES),
    **declare("array_make", "ia>p", _READS, raises=True, allocates=True),
    **declare("array_sub", "pii>p", _READS, allocates=True),
    **declare("array_append", "pp>p", _READS, allocates=True),
    **declare("array_blit", "pipii>i", _WRITES),
    **declare("string_length", "s>i", _PURE),
    **declare("string_get", "si>i", _READS, raises=True),
    **declare("string_unsafe_get", "si>i", _READS),
    **declare("bytes_unsafe_set", "sii>i", _WRITES),
    **declare("bytes_create", "i>s", _READS, raises=True, allocates=True),
    **declare("bytes_blit", "sisii>i", _WRITES),
    **declare("bytes_fill", "siii>i", _WRITES),
    **declare("format_float", "siif>i", _WRITES),  # buffer, C's conversion letter, precision; gives the length needed
    **declare("parse_float", "s>f", _READS),  # of text already checked
    # A system call gives its result, or minus the error number.
    **declare("sys_open", "sii>i", _WRITES),
    **declare("sys_close", "i>i", _WRITES),
    **declare("sys_exit", "i>i", _WRITES, allocates=True),  # so that the runtime knows how much was allocated
    **declare("sys_read sys_write", "isii>i", _WRITES),
    **declare("sys_seek", "iii>i", _WRITES),
    **declare("sys_remove sys_chdir sys_rmdir sys_command sys_open_directory", "s>i", _WRITES),
    **declare("sys_file_kind", "s>i", _WRITES),  # 1 for a directory, 2 for a plain file, else 0
    **declare("sys_rename", "ss>i", _WRITES),
    **declare("sys_mkdir", "si>i", _WRITES),
    **declare("sys_is_terminal sys_close_directory", "i>i", _WRITES),
    **declare("sys_clock", "i>i", _WRITES),  # nanoseconds of the day (0), a steady clock (1), or CPU time (2)
    **declare("sys_argument_count", "i>i", _READS),
    **declare("sys_argument sys_error_text", "i>s", _READS, allocates=True),
    # These copy a text into the buffer if it fits, and give its length; or a negative number if there is none.
    **declare("sys_getenv", "ss>i", _WRITES),
    **declare("sys_getcwd sys_executable", "s>i", _WRITES),
    **declare("sys_next_entry", "is>i", _WRITES),
    **declare("gc_collect", "i>i", _WRITES, raises=True, allocates=True),  # 0: the nursery; 1: the whole heap
    **declare("gc_count", "i>i", _WRITES, allocates=True),  # one of the figures that gc.ml numbers
    **declare("collections", "i>i", _WRITES),  # changes whenever an address may have
    # Each event has a heading, a parent and a port (see runtime/observe/log_format.py). Its line is given back, or -1.
    **declare("log_open", "i>i", _WRITES),
    **declare("log_event", "iii>i", _WRITES),
    **declare("log_number", "iiiw>i", _WRITES),
    **declare("log_text", "iiiis>i", _WRITES),  # with an arity
}

# Named by `external` too, but expanded when lowering, since they control evaluation.
LOCATION_FORM = "location"  # `__LOC__` and its kin
BY_NEED_FORM = "by_need"  # whether the program is lazy
OBSERVE_FORM = "observe"
PAR_FORM = "par"
DESCRIPTOR_FORM = "descriptor"  # of the argument of its result's type
SPECIAL_FORMS = frozenset(
    [
        *("and", "or", "apply", "reverse_apply", "identity", "seq", LOCATION_FORM, BY_NEED_FORM, OBSERVE_FORM),
        "delay",
        PAR_FORM,
        DESCRIPTOR_FORM,
        "eagerly",  # evaluates its operand as the imperative modules are
    ]
)

BASICS_MODULE = "Basics"  # the library's first unit, which declares the built-in exceptions

# Exceptions are compared by their numbers, which rise in the order of their making, as in OCaml. These count down from
# -1, and the library declares each with its type.
BUILTIN_EXCEPTIONS = (
    "Out_of_memory",
    "Sys_error",
    "Failure",
    "Invalid_argument",
    "End_of_file",
    "Division_by_zero",
    "Not_found",
    "Match_failure",
    "Stack_overflow",
    "Sys_blocked_io",
    "Assert_failure",
    "Undefined_recursive_module",
)
# All of the library's others, counting up from 0 in the order in which OCaml links them. A program's own come next.
LIBRARY_EXCEPTIONS = (
    *("Stdlib.Exit", "Sys.Break", "Stack.Empty", "Queue.Empty", "Suspensions.Undefined", "Seq.Forced_twice"),
    *("Arg.Bad", "Arg.Help", "Arg.Refused", "Arg.Wants_help", "Fun.Finally_raised", "Format.String_tag"),
    "Scanf.Scan_failure",
)


def builtin_number(name: str) -> int:
    return -1 - BUILTIN_EXCEPTIONS.index(name)


def builtin_exception(name: str, *arguments: Constant) -> Block:
    return Block(EXCEPTION_TAG, [builtin_number(name), name.encode(), *arguments])


# The runtime raises these.
UNDEFINED = Block(EXCEPTION_TAG, [LIBRARY_EXCEPTIONS.index("Suspensions.Undefined"), b"CamlinternalLazy.Undefined"])
BREAK = Block(EXCEPTION_TAG, [LIBRARY_EXCEPTIONS.index("Sys.Break"), b"Stdlib.Sys.Break"])
OUT_OF_MEMORY = builtin_exception("Out_of_memory")
STACK_OVERFLOW = builtin_exception("Stack_overflow")
DIVISION_BY_ZERO = builtin_exception("Division_by_zero")
OUT_OF_BOUNDS = builtin_exception("Invalid_argument", b"index out of bounds")
FUNCTIONAL_VALUE = builtin_exception("Invalid_argument", b"compare: functional value")
