"""What Core keeps of a type. It sees through signatures and functors, so abstraction costs nothing."""

from __future__ import annotations

from mlc.frontend.core.ir import Kind
from mlc.frontend.lowering.defunctorise import Frame, Instance
from mlc.frontend.typesystem import types
from mlc.frontend.typesystem.expansion import with_arguments
from mlc.frontend.typesystem.types import Applied, Declaration, Type, Variable, resolve

_BUILTIN = {
    **dict.fromkeys([types.INT.head, types.CHAR.head, types.BOOL.head, types.UNIT.head], Kind.INT),
    **dict.fromkeys([types.STRING.head, types.BYTES.head], Kind.STRING),
    **dict.fromkeys([types.INT32.head, types.INT64.head], Kind.INT64),
    types.NATIVEINT.head: Kind.NATIVEINT,
    **dict.fromkeys([types.TUPLE, types.LAZY, types.LIST, types.OPTION], Kind.POINTER),
    types.FLOAT.head: Kind.FLOAT,
    types.ARROW: Kind.FUNCTION,
}
_ARRAYS = {Kind.INT: Kind.INT_ARRAY, Kind.FLOAT: Kind.FLOAT_ARRAY, Kind.UNKNOWN: Kind.POINTER}  # by their elements


def kind_of(type_: Type, frame: Frame) -> Kind:
    type_ = resolve(type_)
    if isinstance(type_, Variable):
        # Never INT: `#t as x` gives one value a second, narrower type, which holds only on that path.
        return Kind.POINTER if type_.row else Kind.UNKNOWN
    head = type_.head
    if head in _BUILTIN:
        return _BUILTIN[head]
    if head is types.ARRAY:
        return _ARRAYS.get(kind_of(type_.arguments[0], frame), Kind.POINTER_ARRAY)
    if head.constructors is not None:
        return Kind.POINTER if any(each.arguments for each in head.constructors) else Kind.INT
    if head.fields is not None or head.extensible or head.package:
        return Kind.POINTER
    if head.label is not None:
        return Kind.FUNCTION
    body = head.alias or head.private_alias
    kind = kind_of(with_arguments(body, type_), frame) if body else Kind.UNKNOWN
    if kind is Kind.UNKNOWN and (hidden := implementation_of(head, frame)):
        return kind_of(Applied(hidden[0], hidden[0].parameters), hidden[1])
    return kind


def implementation_of(head: Declaration, frame: Frame) -> tuple[Declaration, Frame] | None:
    """What a signature hides behind this type, and its frame."""
    if head.home and isinstance(instance := frame.meaning(head.home), Instance):
        hidden = instance.module.names.types.get(head.name)
        if hidden is not None and hidden is not head and instance.module is not head.home:
            return hidden, instance.frame
    return None
