"""The exceptions that the compiler and the runtime know by number."""

from __future__ import annotations

from mlc.frontend.core.ir import EXCEPTION_TAG, Block, Constant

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
    *("Stdlib.Exit", "Sys.Break", "Parsing.YYexit", "Parsing.Parse_error", "Stack.Empty", "Queue.Empty"),
    *("Suspensions.Undefined", "Stream.Failure", "Stream.Error", "Seq.Forced_twice"),
    *("Arg.Bad", "Arg.Help", "Arg.Refused", "Arg.Wants_help", "Fun.Finally_raised", "Format.String_tag"),
    *("Scanf.Scan_failure", "Unix_errors.Unix_error"),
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
