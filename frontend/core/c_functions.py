"""A call of a C function, which is a primitive that is made for each `external` that names one.

    external cbrt : float -> float = "unused" "cbrt" [@@unboxed] [@@noalloc]

makes a `CFunction` that takes a `DOUBLE` and gives one. To the optimiser it is one more primitive that may write
anything, with the value kinds that its C types imply. No stub stands between it and the function.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from mlc.frontend.core.kinds import Kind
from mlc.frontend.core.primitives import Effect, Op


class CType(Enum):
    """How a value crosses to C, or back."""

    VOID = "void"  # `unit`
    LONG = "long"  # an `int`
    INT32 = "int32"
    INT64 = "int64"
    NATIVEINT = "nativeint"
    DOUBLE = "double"
    # Only for arguments. C is given the address of the contents.
    STRING = "string"
    BYTES = "bytes"
    DOUBLES = "doubles"  # an array or a record of floats
    BIGARRAY = "bigarray"
    # Only for the library's results, each of which is an `int`. The last three give minus `errno` for a failure.
    INT = "int"
    STATUS = "status"  # an `int`, which is -1 on failure
    COUNT = "count"  # a `long`, which is -1 on failure
    POINTER = "pointer"  # which is null on failure


# The result that tells of a failure
FAILURES = {CType.STATUS: -1, CType.COUNT: -1, CType.POINTER: 0}
NARROW = (CType.INT, CType.STATUS, CType.INT32)  # C has these in 32 bits
BIGARRAY_ADDRESS = 0  # the field that holds the address of its elements, as an `int`

_KINDS = {
    CType.INT32: Kind.INT64,
    CType.INT64: Kind.INT64,
    CType.NATIVEINT: Kind.NATIVEINT,
    CType.DOUBLE: Kind.FLOAT,
    CType.STRING: Kind.STRING,
    CType.BYTES: Kind.STRING,
    CType.DOUBLES: Kind.POINTER,
    CType.BIGARRAY: Kind.POINTER,
}


@dataclass(frozen=True, slots=True)
class Prototype:
    symbol: str
    parameters: tuple[CType, ...]
    result: CType
    library: str = ""  # the shared library that has it, unless that is libc or libm
    may_block: bool = False


class CFunction(Op):
    """If it `collects`, the call is made outside the heap, so that other threads can collect meanwhile."""

    def __init__(self, prototype: Prototype, collects: bool = False) -> None:
        self.prototype = prototype
        self.name = self.text = f"c:{prototype.symbol}"
        self.operands = tuple([_KINDS.get(each, Kind.INT) for each in prototype.parameters])
        self.result = _KINDS.get(prototype.result, Kind.INT)
        self.effect = Effect.WRITES
        self.allocates = self.collects = collects
        self.raises = self.needs_threads = self.droppable = False
        self.compares = None

    def __reduce__(self) -> tuple[object, ...]:
        return CFunction, (self.prototype, self.collects)

    def among_threads(self) -> CFunction:
        return CFunction(self.prototype, collects=self.prototype.may_block)
