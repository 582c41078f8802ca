"""Value kinds. These are not the kinds of type theory: each is a class of values that share a representation."""

from __future__ import annotations

from enum import Enum


class Kind(Enum):
    """What is kept of a type: just enough to choose a representation."""

    INT = "int"  # never a pointer
    FLOAT = "float"
    INT64 = "int64"
    NATIVEINT = "nativeint"
    STRING = "string"
    FUNCTION = "function"
    INT_ARRAY = "int array"
    FLOAT_ARRAY = "float array"
    POINTER_ARRAY = "pointer array"
    POINTER = "pointer"  # may be a pointer, but is not a float
    UNKNOWN = "unknown"

    __hash__ = object.__hash__  # Enum's own is slow
