"""What Core keeps of a type."""

from __future__ import annotations

from mlc.frontend.core import Kind
from mlc.frontend.types import ARRAY, ARROW, BYTES, CHAR, EXN, FLOAT, INT, STRING, TUPLE, Applied, Type
from mlc.frontend.unification import expand

_BUILTIN = {
    INT.head: Kind.INT,
    CHAR.head: Kind.INT,
    FLOAT.head: Kind.FLOAT,
    STRING.head: Kind.STRING,
    BYTES.head: Kind.STRING,
    ARROW: Kind.FUNCTION,
    TUPLE: Kind.POINTER,
    ARRAY: Kind.POINTER,
    EXN.head: Kind.POINTER,
}


def kind_of(type_: Type) -> Kind:
    known = expand(type_)
    if not isinstance(known, Applied):
        return Kind.UNKNOWN
    head = known.head
    if head.constructors is not None:
        return Kind.POINTER if any(each.arguments for each in head.constructors) else Kind.INT
    return Kind.POINTER if head.fields is not None else _BUILTIN.get(head, Kind.UNKNOWN)
