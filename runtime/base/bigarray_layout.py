"""How a bigarray is laid out. runtime/library/internal/views.ml has the same two records.

Its elements lie outside the heap, where they never move, so C can be given their address. A *storage* block owns that
memory, and the collector releases it when the block dies (runtime/gc/weak.py). The bigarray itself is a *view* of some
storage, and `sub`, `slice` and `reshape` make further views. Both blocks have `BIGARRAY_TAG`, and hold only values.
"""

from mlc.runtime.base.layout import FIELDS, WORD

# From a pointer to a storage block, to its fields
START, LENGTH, IS_MAPPED = FIELDS, FIELDS + WORD, FIELDS + 2 * WORD
STORAGE_FIELDS = 3

# The same for a view. After the address of its first element come copies of its first three dimensions.
ADDRESS, KIND, LAYOUT, DIMENSIONS, STORAGE = (FIELDS + index * WORD for index in (0, 4, 5, 6, 7))

# The kinds, in the order of the constructors of `Bigarray.kind`
FLOAT32, FLOAT64, INT8, UINT8, INT16, UINT16, INT32, INT64, INT, NATIVEINT, COMPLEX32, COMPLEX64, CHAR = range(13)

# A complex element is two numbers, and any other is one. For each kind, as a byte:
NUMBER_BYTES = bytes([4, 8, 1, 1, 2, 2, 4, 8, 8, 8, 4, 8, 1])


def is_float(kind: int) -> bool:
    return kind <= FLOAT64 or is_complex(kind)


def is_complex(kind: int) -> bool:
    return COMPLEX32 <= kind <= COMPLEX64


def is_unsigned(kind: int) -> bool:
    return (1 << UINT8 | 1 << UINT16 | 1 << CHAR) >> kind & 1 != 0


def hashed_bytes(kind: int) -> int:
    """How much of the start of a bigarray decides its hash."""
    return 512 if INT <= kind <= NATIVEINT else 256
