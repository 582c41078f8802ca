"""The primitives: the operations that every engine implements itself. All else is written in Mini-ML.

The library names one in lower case, as in `external ( + ) : int -> int -> int = "add"`, and so do the IRs' printers.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING, Any

from mlc.frontend.base.nodes import node
from mlc.frontend.core.kinds import Kind


class Effect(Enum):
    PURE = "pure"  # equal operands give an interchangeable result
    READS = "reads"  # sees mutable state, or makes some; may still be dropped if unused
    WRITES = "writes"


class Relation(Enum):
    EQ = auto()
    NE = auto()
    LT = auto()
    LE = auto()
    GT = auto()
    GE = auto()
    COMPARE = auto()  # gives -1, 0 or 1

    __hash__ = object.__hash__  # Enum's own is slow


RELATIONS: dict[Relation, Callable[[Any, Any], Any]] = {
    Relation.EQ: operator.eq,
    Relation.NE: operator.ne,
    Relation.LT: operator.lt,
    Relation.LE: operator.le,
    Relation.GT: operator.gt,
    Relation.GE: operator.ge,
    Relation.COMPARE: lambda x, y: 1 if x > y else -1 if x < y else 0,
}

_KINDS = {
    "i": Kind.INT,
    "f": Kind.FLOAT,
    "w": Kind.INT64,
    "n": Kind.NATIVEINT,
    "s": Kind.STRING,
    "p": Kind.POINTER,
    "a": Kind.UNKNOWN,
}


@node
class _Declaration:
    effect: Effect
    signature: str  # a letter of _KINDS for each operand, or `*` for any number; then `>` and one for the result
    raises: bool = False
    allocates: bool = False  # by bumping the heap pointer
    collects: bool = False  # it allocates in the runtime, where the collector may run
    needs_threads: bool = False  # in a program without threads, it does nothing and gives 0
    compares: tuple[Kind, Relation] | None = None  # UNKNOWN stands for polymorphic comparison

    def __set_name__(self, enumeration: type[Op], name: str) -> None:
        """Once the class is made, Python calls this for each of its declarations, which a member then replaces."""
        member = enumeration(name, self)
        setattr(enumeration, name, member)
        PRIMITIVES[member.text] = member

    if TYPE_CHECKING:  # tells mypy of that replacement

        def __get__(self, instance: object, enumeration: type[Op]) -> Op: ...


PRIMITIVES: dict[str, Op] = {}  # every member of Op, by its text

_pure = partial(_Declaration, Effect.PURE)
_reads = partial(_Declaration, Effect.READS)
_writes = partial(_Declaration, Effect.WRITES)


class Op:
    """The enumeration of the primitives, with what the compiler may assume of each.

    It is no `Enum`, whose members are slow to make and to look up: that would add a twentieth to every build.
    """

    def __init__(self, name: str, declared: _Declaration) -> None:
        operands, result = declared.signature.split(">")
        self.name, self.text = name, name.lower()
        self.operands = None if operands == "*" else tuple([_KINDS[letter] for letter in operands])
        self.result = _KINDS[result]
        self.effect = declared.effect
        self.raises = declared.raises
        self.allocates = declared.allocates or declared.collects
        self.collects = declared.collects
        self.needs_threads = declared.needs_threads
        self.compares = declared.compares
        self.droppable = declared.effect is not Effect.WRITES and not declared.raises

    def __repr__(self) -> str:
        return f"Op.{self.name}"

    def __reduce__(self) -> tuple[object, ...]:
        """Members are compared by identity, so one is pickled as its name."""
        return getattr, (Op, self.name)

    # Integers
    ADD = _pure("ii>i")
    SUB = _pure("ii>i")
    MUL = _pure("ii>i")
    LAND = _pure("ii>i")
    LOR = _pure("ii>i")
    LXOR = _pure("ii>i")
    LSL = _pure("ii>i")
    LSR = _pure("ii>i")
    ASR = _pure("ii>i")
    DIV = _pure("ii>i", raises=True)
    MOD = _pure("ii>i", raises=True)
    NEG = _pure("i>i")
    NOT = _pure("i>i")

    # Floats
    FADD = _pure("ff>f")
    FSUB = _pure("ff>f")
    FMUL = _pure("ff>f")
    FDIV = _pure("ff>f")
    COPYSIGN = _pure("ff>f")
    POW = _pure("ff>f")
    ATAN2 = _pure("ff>f")
    HYPOT = _pure("ff>f")
    FMOD = _pure("ff>f")
    NEXTAFTER = _pure("ff>f")
    FNEG = _pure("f>f")
    FABS = _pure("f>f")
    SQRT = _pure("f>f")
    EXP = _pure("f>f")
    EXPM1 = _pure("f>f")
    LOG = _pure("f>f")
    LOG10 = _pure("f>f")
    LOG1P = _pure("f>f")
    SIN = _pure("f>f")
    COS = _pure("f>f")
    TAN = _pure("f>f")
    ASIN = _pure("f>f")
    ACOS = _pure("f>f")
    ATAN = _pure("f>f")
    SINH = _pure("f>f")
    COSH = _pure("f>f")
    TANH = _pure("f>f")
    ASINH = _pure("f>f")
    ACOSH = _pure("f>f")
    ATANH = _pure("f>f")
    CEIL = _pure("f>f")
    FLOOR = _pure("f>f")
    EXP2 = _pure("f>f")
    LOG2 = _pure("f>f")
    CBRT = _pure("f>f")
    ERF = _pure("f>f")
    ERFC = _pure("f>f")
    ROUND = _pure("f>f")
    TRUNC = _pure("f>f")
    FLOAT_OF_INT = _pure("i>f")
    INT_OF_FLOAT = _pure("f>i")
    FLOAT_EXPONENT = _pure("f>i")
    LDEXP = _pure("fi>f")
    FMA = _pure("fff>f")

    # Int64 and nativeint
    INT64_ADD = _pure("ww>w")
    INT64_SUB = _pure("ww>w")
    INT64_MUL = _pure("ww>w")
    INT64_AND = _pure("ww>w")
    INT64_OR = _pure("ww>w")
    INT64_XOR = _pure("ww>w")
    INT64_DIV = _pure("ww>w", raises=True)
    INT64_MOD = _pure("ww>w", raises=True)
    INT64_LSL = _pure("wi>w")
    INT64_LSR = _pure("wi>w")
    INT64_ASR = _pure("wi>w")
    INT64_OF_INT = _pure("i>w")
    NATIVEINT_OF_INT64 = _pure("w>n")
    INT64_OF_NATIVEINT = _pure("n>w")
    INT_OF_INT64 = _pure("w>i")
    # A single's bits are the lower half
    INT64_OF_FLOAT = _pure("f>w")
    BITS_OF_FLOAT = _pure("f>w")
    BITS_OF_SINGLE = _pure("f>w")
    FLOAT_OF_INT64 = _pure("w>f")
    FLOAT_OF_BITS = _pure("w>f")
    SINGLE_OF_BITS = _pure("w>f")

    # Comparisons. `int_eq` and `int_ne` take any values: they are physical equality.
    INT_EQ = _pure("aa>i", compares=(Kind.INT, Relation.EQ))
    INT_NE = _pure("aa>i", compares=(Kind.INT, Relation.NE))
    INT_LT = _pure("aa>i", compares=(Kind.INT, Relation.LT))
    INT_LE = _pure("aa>i", compares=(Kind.INT, Relation.LE))
    INT_GT = _pure("aa>i", compares=(Kind.INT, Relation.GT))
    INT_GE = _pure("aa>i", compares=(Kind.INT, Relation.GE))
    INT_COMPARE = _pure("aa>i", compares=(Kind.INT, Relation.COMPARE))
    FLOAT_EQ = _pure("ff>i", compares=(Kind.FLOAT, Relation.EQ))
    FLOAT_NE = _pure("ff>i", compares=(Kind.FLOAT, Relation.NE))
    FLOAT_LT = _pure("ff>i", compares=(Kind.FLOAT, Relation.LT))
    FLOAT_LE = _pure("ff>i", compares=(Kind.FLOAT, Relation.LE))
    FLOAT_GT = _pure("ff>i", compares=(Kind.FLOAT, Relation.GT))
    FLOAT_GE = _pure("ff>i", compares=(Kind.FLOAT, Relation.GE))
    FLOAT_COMPARE = _pure("ff>i", compares=(Kind.FLOAT, Relation.COMPARE))
    INT64_EQ = _pure("ww>i", compares=(Kind.INT64, Relation.EQ))
    INT64_NE = _pure("ww>i", compares=(Kind.INT64, Relation.NE))
    INT64_LT = _pure("ww>i", compares=(Kind.INT64, Relation.LT))
    INT64_LE = _pure("ww>i", compares=(Kind.INT64, Relation.LE))
    INT64_GT = _pure("ww>i", compares=(Kind.INT64, Relation.GT))
    INT64_GE = _pure("ww>i", compares=(Kind.INT64, Relation.GE))
    INT64_COMPARE = _pure("ww>i", compares=(Kind.INT64, Relation.COMPARE))
    NATIVEINT_EQ = _pure("nn>i", compares=(Kind.NATIVEINT, Relation.EQ))
    NATIVEINT_NE = _pure("nn>i", compares=(Kind.NATIVEINT, Relation.NE))
    NATIVEINT_LT = _pure("nn>i", compares=(Kind.NATIVEINT, Relation.LT))
    NATIVEINT_LE = _pure("nn>i", compares=(Kind.NATIVEINT, Relation.LE))
    NATIVEINT_GT = _pure("nn>i", compares=(Kind.NATIVEINT, Relation.GT))
    NATIVEINT_GE = _pure("nn>i", compares=(Kind.NATIVEINT, Relation.GE))
    NATIVEINT_COMPARE = _pure("nn>i", compares=(Kind.NATIVEINT, Relation.COMPARE))
    STRING_EQ = _reads("ss>i", compares=(Kind.STRING, Relation.EQ))
    STRING_NE = _reads("ss>i", compares=(Kind.STRING, Relation.NE))
    STRING_LT = _reads("ss>i", compares=(Kind.STRING, Relation.LT))
    STRING_LE = _reads("ss>i", compares=(Kind.STRING, Relation.LE))
    STRING_GT = _reads("ss>i", compares=(Kind.STRING, Relation.GT))
    STRING_GE = _reads("ss>i", compares=(Kind.STRING, Relation.GE))
    STRING_COMPARE = _reads("ss>i", compares=(Kind.STRING, Relation.COMPARE))
    VALUE_EQ = _reads("aa>i", raises=True, compares=(Kind.UNKNOWN, Relation.EQ))
    VALUE_NE = _reads("aa>i", raises=True, compares=(Kind.UNKNOWN, Relation.NE))
    VALUE_LT = _reads("aa>i", raises=True, compares=(Kind.UNKNOWN, Relation.LT))
    VALUE_LE = _reads("aa>i", raises=True, compares=(Kind.UNKNOWN, Relation.LE))
    VALUE_GT = _reads("aa>i", raises=True, compares=(Kind.UNKNOWN, Relation.GT))
    VALUE_GE = _reads("aa>i", raises=True, compares=(Kind.UNKNOWN, Relation.GE))
    VALUE_COMPARE = _reads("aa>i", raises=True, compares=(Kind.UNKNOWN, Relation.COMPARE))
    HASH = _reads("iiia>i")  # as Hashtbl.seeded_hash_param

    # Blocks
    IS_INT = _pure("a>i")
    TAG = _pure("a>i")
    SIZE = _pure("a>i")
    BLOCK = _pure("*>p", allocates=True)
    MUTABLE_BLOCK = _reads("*>p", allocates=True)
    FIELD = _pure("p>a")
    # Of a polymorphic variant or an exception: blocks of one shape hold different types there, as field 0 tells.
    PAYLOAD_FIELD = _pure("p>a")
    MUTABLE_FIELD = _reads("p>a")
    SET_FIELD = _writes("pa>i")
    FLAT_FIELD = _pure("p>f")
    MUTABLE_FLAT_FIELD = _reads("p>f")
    SET_FLAT_FIELD = _writes("pf>i")
    FIELD_AT = _reads("pi>a")
    SET_FIELD_AT = _writes("pia>i")
    PATCH_FIELD = _writes("pia>i")  # the same of any block, even an immutable one; it refuses static data, with false
    ADDRESS = _writes("p>i")  # changes only in a collection
    RETAG = _writes("pi>p")  # of a block in the heap
    DUPLICATE = _reads("p>p", collects=True)
    HELD_BY = _reads("aa>a")  # x, if the second is the first applied to x alone; else 0
    OVERWRITE = _writes("pp>i")  # fills a placeholder of `let rec` with the fields of another block

    # Control, and what a host shares
    OPAQUE = _writes("a>a")  # the identity, which the optimiser does not see through
    RETYPE = _writes("a>a")  # the same, for a value whose type is known only on the paths that use it
    MAGIC = _writes("a>a")  # the same, for a value that may be given a type that it does not have
    IMPORT = _reads(">a")  # a value that an earlier phrase left in the cell of this index
    EXPORT = _writes("a>i")
    FORCE = _writes("a>a", raises=True, collects=True)  # a thunk's value; anything else is its own
    IS_READY_AT = _writes("pi>i")  # whether forcing that field would run nothing
    ON_PENDING = _writes("a>i")  # names the top-level function that runs signal handlers and finalisers
    RUN_PENDING = _writes("i>i", raises=True, collects=True)  # calls that function, if anything is due
    RAISE = _writes("p>a", raises=True)

    # Arrays
    ARRAY = _reads("*>p", allocates=True)
    ARRAY_LENGTH = _pure("p>i")
    ARRAY_GET = _reads("pi>a", raises=True)
    ARRAY_SET = _writes("pia>i", raises=True)
    ARRAY_UNSAFE_GET = _reads("pi>a")
    ARRAY_UNSAFE_SET = _writes("pia>i")
    ARRAY_MAKE = _reads("ia>p", raises=True, collects=True)
    ARRAY_SUB = _reads("pii>p", collects=True)
    ARRAY_APPEND = _reads("pp>p", collects=True)
    ARRAY_BLIT = _writes("pipii>i")

    # Strings and bytes
    STRING_LENGTH = _pure("s>i")
    STRING_GET = _reads("si>i", raises=True)
    STRING_UNSAFE_GET = _reads("si>i")
    BYTES_UNSAFE_SET = _writes("sii>i")
    BYTES_CREATE = _reads("i>s", raises=True, collects=True)
    BYTES_BLIT = _writes("sisii>i")
    BYTES_FILL = _writes("siii>i")
    FORMAT_FLOAT = _writes("siif>i")  # buffer, C's conversion letter, precision; gives the length needed
    PARSE_FLOAT = _reads("s>f")  # of text already checked

    # Bigarrays (see runtime/base/bigarray_layout.py). A load or a store takes a view, and an index among its numbers.
    NEW_STORAGE = _reads("i>p", raises=True, collects=True)  # that many bytes
    MAPPED_STORAGE = _writes("ii>p", raises=True, collects=True)  # takes over the mapping with that start and length
    CHECK_BOUND = _pure("ii>i", raises=True)  # that the first is from 0 to one less than the second
    LOAD_INT8 = _reads("pi>i")
    LOAD_UINT8 = _reads("pi>i")
    LOAD_INT16 = _reads("pi>i")
    LOAD_UINT16 = _reads("pi>i")
    LOAD_INT32 = _reads("pi>i")
    LOAD_INT64 = _reads("pi>w")
    LOAD_FLOAT32 = _reads("pi>f")
    LOAD_FLOAT64 = _reads("pi>f")
    STORE_INT8 = _writes("pii>i")
    STORE_INT16 = _writes("pii>i")
    STORE_INT32 = _writes("pii>i")
    STORE_INT64 = _writes("piw>i")
    STORE_FLOAT32 = _writes("pif>i")
    STORE_FLOAT64 = _writes("pif>i")
    VIEW_BLIT = _writes("pipii>i")  # of bytes

    # A system call gives its result, or minus the error number.
    SYS_OPEN = _writes("sii>i")
    SYS_CLOSE = _writes("i>i")
    SYS_EXIT = _writes("i>i", collects=True)  # so that the runtime knows how much was allocated
    SYS_READ = _writes("isii>i")
    SYS_WRITE = _writes("isii>i")
    SYS_SEEK = _writes("iii>i")
    SYS_REMOVE = _writes("s>i")
    SYS_CHDIR = _writes("s>i")
    SYS_RMDIR = _writes("s>i")
    SYS_COMMAND = _writes("s>i")
    SYS_OPEN_DIRECTORY = _writes("s>i")
    SYS_FILE_KIND = _writes("s>i")  # 1 for a directory, 2 for a plain file, else 0
    SYS_RENAME = _writes("ss>i")
    SYS_MKDIR = _writes("si>i")
    SYS_IS_TERMINAL = _writes("i>i")
    SYS_CLOSE_DIRECTORY = _writes("i>i")
    SYS_CLOCK = _writes("i>i")  # nanoseconds of the day (0), a steady clock (1), or CPU time (2)
    SYS_FORK = _writes("i>i")  # the child has a copy of the heap, but not of the log
    SYS_SIGNAL_ACTION = _writes("ii>i")  # sets the default (0), ignoring (1) or noting (2), and gives the earlier one
    SYS_TAKE_SIGNAL = _writes("w>i")  # the lowest that was noted and is not in that set, or 0
    SYS_ARGUMENT_COUNT = _reads("i>i")
    SYS_ARGUMENT = _reads("i>s", collects=True)
    SYS_ERROR_TEXT = _reads("i>s", collects=True)
    # These copy a text into the buffer if it fits, and give its length; or a negative number if there is none.
    SYS_GETENV = _writes("ss>i")
    SYS_GETCWD = _writes("s>i")
    SYS_EXECUTABLE = _writes("s>i")
    SYS_NEXT_ENTRY = _writes("is>i")

    # The collector
    GC_COLLECT = _writes("i>i", raises=True, collects=True)  # 0: the nursery; 1: the whole heap
    GC_COUNT = _writes("i>i", collects=True)  # one of the figures that gc.ml numbers
    COLLECTIONS = _writes("i>i")  # changes whenever an address may have
    # Weak blocks and finalisers (see runtime/gc/weak.py)
    WEAK_CREATE = _reads("i>p", raises=True, collects=True)  # with that many empty fields: the data, then the keys
    WEAK_GET = _reads("pia>a")  # gives the last operand if the field is empty
    WEAK_SET = _writes("pia>i")
    WEAK_CLEAR = _writes("pi>i")
    WATCH = _writes("aai>i")  # a value, its finaliser, and whether that is to be given the value
    NEXT_FINALISER = _writes("p>i")  # puts one that is due and its argument in the pair, or gives false

    # Each event has a heading, a parent and a port (see runtime/observe/log_format.py). Its line is given back, or -1.
    LOG_OPEN = _writes("i>i")
    LOG_EVENT = _writes("iii>i")
    LOG_NUMBER = _writes("iiiw>i")
    LOG_TEXT = _writes("iiiis>i")  # with an arity

    # Threads
    SPARK = _writes("a>i", needs_threads=True)  # offers a thunk, or a lazy value, to other threads
    THREAD_COUNT = _reads("i>i", needs_threads=True)  # how many are kept busy
    LOCK = _writes("i>i", collects=True, needs_threads=True)  # gives what `unlock` takes
    UNLOCK = _writes("i>i", needs_threads=True)
    START_TASK = _writes("a>i", needs_threads=True)  # whether a thread could be had, to force the thunk
    # A hole is a thunk that is filled from outside. Whoever forces it waits until then.
    NEW_HOLE = _writes("i>p", collects=True, needs_threads=True)  # a block that holds one
    FILL_HOLE = _writes("aai>i", needs_threads=True)  # with a value, or if the last is true with an exception
    IS_AWAITED = _writes("a>i", needs_threads=True)
    WAITS_FOR = _writes("aa>i", needs_threads=True)  # whether the thunk cannot go on until the hole is filled
    NAP = _writes("i>i", collects=True, needs_threads=True)  # for that many microseconds
    # Eden's processes
    # A number: its own, an unused one, of ranks
    THIS_PROCESS = _writes("i>i", needs_threads=True)
    NEW_PROCESS = _writes("i>i", needs_threads=True)
    RANK_COUNT = _writes("i>i", needs_threads=True)
    PROCESS_VALUE = _writes("i>a", needs_threads=True)  # a cell that is not copied to a new process
    SET_PROCESS_VALUE = _writes("a>i", needs_threads=True)
    UNEVALUATED_IN = _writes("a>p", collects=True, needs_threads=True)  # the thunks, outside closures and lazy values
    WEIGHT_OF = _writes("a>i", needs_threads=True)  # in bytes
    # Of a value, and if the last is true of the globals too. Each running thunk is put in the second array and
    # replaced by one from the first. It gives how many were, or -1 if there are too few.
    PACK = _writes("appi>i", needs_threads=True)
    POST = _writes("ii>i", collects=True, needs_threads=True)  # what was packed, to a process, which it may be to start
    RECEIVE = _writes("i>a", collects=True, needs_threads=True)  # or 0, after that many milliseconds

    # The rest are never in Core: the middle end brings them in.
    DIV_NONZERO = _pure("ii>i")
    MOD_NONZERO = _pure("ii>i")
    HASH_INT = _pure("ii>i")  # the seed, and the value
    HASH_STRING = _reads("is>i")
    ON_UNCAUGHT = _writes("a>i")
    RECURSION_LIMIT = _pure(">i")  # how many calls the stack would have room for
    COPY = _reads("a>a")  # reads a variable that `assign` changes, or makes one
    ASSIGN = _writes("aa>i")
    CLOSURE = _pure("*>p", allocates=True)  # code, then what it captures
    ARITY = _pure("p>i")
    SETTLED = _reads("a>a")  # the value of a thunk that has been evaluated; else the same
    IS_THUNK = _pure("a>i")
    CAST = _pure("a>a")  # the identity, where more is known: its kind, or that it is no thunk
    TAG_THUNK = _pure("a>a")
    UNTAG_THUNK = _pure("a>a")
    PUSH_UPDATE = _writes("p>i")  # the index is the thunk's size
    UPDATE = _writes("a>i")
    UPDATE_TOP = _writes(">i")
    FAIL_UPDATES = _writes("ip>i")
    POLL = _writes(">i", allocates=True)  # only checks the nursery's limit
    BLOCKING_READ = _writes("isii>i", collects=True)  # these two let other threads collect meanwhile
    BLOCKING_COMMAND = _writes("s>i", collects=True)
    CHECK_RANGE = _pure("sii>i", raises=True)
    # Once representations are chosen
    BOX = _pure("f>p", allocates=True)
    UNBOX = _pure("p>f")
    BOX_INT64 = _pure("w>p", allocates=True)
    UNBOX_INT64 = _pure("p>w")
    BOX_NATIVEINT = _pure("n>p", allocates=True)
    UNBOX_NATIVEINT = _pure("p>n")
    CHECK_INDEX = _pure("pi>i", raises=True)
    WORD_ARRAY = _reads("*>p", allocates=True)
    FLOAT_ARRAY = _reads("*>p", allocates=True)
    WORD_ARRAY_GET = _reads("pi>a")
    FLOAT_ARRAY_GET = _reads("pi>f")
    ANY_ARRAY_GET = _reads("pi>a", allocates=True)
    INT_ARRAY_SET = _writes("pia>i")
    WORD_ARRAY_SET = _writes("pia>i")
    ANY_ARRAY_SET = _writes("pia>i")
    FLOAT_ARRAY_SET = _writes("pif>i")
    # An array of floats that began with a dummy element holds boxes, and these two allow for that.
    MIXED_ARRAY_GET = _reads("pi>f")
    MIXED_ARRAY_SET = _writes("pif>i", allocates=True)
    SET_INT_FIELD_AT = _writes("pia>i")
    SET_INT_FIELD = _writes("pi>i")
    ARRAY_FLATTEN = _reads("p>p", collects=True)  # unboxes the elements, if they are floats


class SpecialForm(Enum):
    """Written like a primitive in the typed tree, but expanded before Core, since it controls evaluation."""

    AND = auto()
    OR = auto()
    APPLY = auto()
    REVERSE_APPLY = auto()
    IDENTITY = auto()
    SEQ = auto()
    PAR = auto()
    DELAY = auto()
    EAGERLY = auto()  # evaluates its operand as the imperative modules are
    LAZY_CONTENTS = auto()  # what the pattern `lazy p` matches `p` against
    LOCATION = auto()  # `__LOC__` and its kin
    BY_NEED = auto()  # whether the program is lazy
    DESCRIPTOR = auto()  # of the argument of its result's type
    BIGARRAY_GET = auto()  # the index of these four is the rank (see lowering/bigarrays.py)
    BIGARRAY_SET = auto()
    BIGARRAY_UNSAFE_GET = auto()
    BIGARRAY_UNSAFE_SET = auto()
    OBSERVE = auto()
    OBSERVE_ENTRY = auto()  # these three are written by `--observe` (see inference/observed_names.py)
    OBSERVE_CALL = auto()
    OBSERVE_VALUE = auto()


def named_by_external(text: str) -> Op | SpecialForm | None:
    return PRIMITIVES.get(text) or SpecialForm.__members__.get(text.upper())


DESCRIPTOR_FORMS = (SpecialForm.OBSERVE, SpecialForm.DESCRIPTOR)  # the externals that need a type at run time

COMPARISONS = {op.compares: op for op in PRIMITIVES.values() if op.compares}

# Their index is a tag, and a field's number.
BLOCK_BUILDERS = frozenset([Op.BLOCK, Op.MUTABLE_BLOCK])
FIELD_READS = frozenset([Op.FIELD, Op.PAYLOAD_FIELD, Op.MUTABLE_FIELD, Op.FLAT_FIELD, Op.MUTABLE_FLAT_FIELD])
FIELD_WRITES = frozenset([Op.SET_FIELD, Op.SET_FLAT_FIELD, Op.SET_INT_FIELD])

PROJECTIONS = frozenset([Op.FIELD, Op.FLAT_FIELD, Op.TAG, Op.IS_INT])  # known, once it is known how the block was made
RETYPINGS = frozenset([Op.RETYPE, Op.MAGIC])
ARRAY_READS = frozenset([Op.ARRAY_GET, Op.ARRAY_UNSAFE_GET])
ARRAY_WRITES = frozenset([Op.ARRAY_SET, Op.ARRAY_UNSAFE_SET])

# Each access to an unboxed float in a record, and the same access to a boxed one
UNFLATTENED = {Op.FLAT_FIELD: Op.FIELD, Op.MUTABLE_FLAT_FIELD: Op.MUTABLE_FIELD, Op.SET_FLAT_FIELD: Op.SET_FIELD}

# Each is the function of its name in C's mathematical library.
C_MATH = (
    *(Op.EXP, Op.EXPM1, Op.LOG, Op.LOG10, Op.LOG1P, Op.SIN, Op.COS, Op.TAN),
    *(Op.ASIN, Op.ACOS, Op.ATAN, Op.SINH, Op.COSH, Op.TANH, Op.ASINH, Op.ACOSH, Op.ATANH, Op.CEIL),
    *(Op.FLOOR, Op.EXP2, Op.LOG2, Op.CBRT, Op.ERF, Op.ERFC, Op.ROUND, Op.TRUNC),
    *(Op.SQRT, Op.POW, Op.ATAN2, Op.HYPOT, Op.FMOD, Op.NEXTAFTER, Op.FMA),
)
