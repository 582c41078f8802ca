"""Chooses the code for an access to a bigarray, from what its type tells of its kind and its layout.

    a.{i, j}, of float64 in C's layout   becomes   Elements.read_float64 a (Elements.c_position_2 a i j)
    a.{i, j}, of any kind and layout     becomes   Elements.read a (Elements.position_2 a i j)

Those functions are in runtime/library/internal/elements.ml. The first two are a few instructions each, so the optimiser
inlines them and the element is never boxed. The others look at the array as the program runs.
"""

from __future__ import annotations

from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import SpecialForm
from mlc.frontend.typesystem.expansion import expand, head_of
from mlc.frontend.typesystem.types import FLOAT, Applied, Type

_WRITES = (SpecialForm.BIGARRAY_SET, SpecialForm.BIGARRAY_UNSAFE_SET)
_CHECKED = (SpecialForm.BIGARRAY_GET, SpecialForm.BIGARRAY_SET)
BIGARRAY_ACCESSES = frozenset([*_WRITES, *_CHECKED, SpecialForm.BIGARRAY_UNSAFE_GET])

_NUMBERS = "float32 float64 int8_signed int8_unsigned int16_signed int16_unsigned int32 int64 int nativeint"
_KINDS = {f"{name.capitalize()}_elt": f"_{name}" for name in [*_NUMBERS.split(), "complex32", "complex64"]}
_LAYOUTS = {"C_layout_typ": "c_", "Fortran_layout_typ": "fortran_"}


def bigarray_accessor(form: object, rank: int, array: Type, has_thunks: bool) -> c.Lambda:
    """A function of the array, its indices, and the element if one is stored."""
    known = expand(array)
    element, kind, layout = known.arguments if isinstance(known, Applied) and len(known.arguments) == 3 else [None] * 3
    suffix = _KINDS.get(_constructor_of(kind), "_float" if element and head_of(element) is FLOAT.head else "")
    prefix = _LAYOUTS.get(_constructor_of(layout), "") + ("" if form in _CHECKED else "unchecked_")
    parameters = [c.Binder("array", Kind.POINTER, has_thunks)] + [c.Binder("index", Kind.INT, has_thunks)] * rank
    if form in _WRITES:
        parameters.append(c.Binder("element", Kind.UNKNOWN, has_thunks))
    operands: list[c.Expr] = [c.Var(index) for index in reversed(range(len(parameters)))]
    position = c.Apply(c.Global(f"Elements.{prefix}position_{rank}"), operands[: 1 + rank], Kind.INT)
    access = c.Global(f"Elements.{'write' if form in _WRITES else 'read'}{suffix}")
    return c.Lambda(parameters, c.Apply(access, [operands[0], position, *operands[1 + rank :]], Kind.UNKNOWN))


def _constructor_of(marker: Type | None) -> str:
    """Each type that marks a kind or a layout has one constructor. An abstract type may stand for any of them."""
    head = marker and head_of(marker)
    return head.constructors[0].name if head and head.constructors else ""
