"""The code that reads and writes the elements of a bigarray (see runtime/base/bigarray_layout.py).

Each of these primitives takes the view, and not just the address in it, so that the view is alive while it is used.
"""

from __future__ import annotations

from mlc.backend.llvm.memory import MemoryWriter, field_region
from mlc.frontend.core.primitives import Op

# The type in memory, and the instruction that widens it
_LOADS = {
    Op.LOAD_INT8: ("i8", "sext"),
    Op.LOAD_UINT8: ("i8", "zext"),
    Op.LOAD_INT16: ("i16", "sext"),
    Op.LOAD_UINT16: ("i16", "zext"),
    Op.LOAD_INT32: ("i32", "sext"),
    Op.LOAD_INT64: ("i64", ""),
    Op.LOAD_FLOAT32: ("float", "fpext"),
    Op.LOAD_FLOAT64: ("double", ""),
}
_STORES = {
    Op.STORE_INT8: "i8",
    Op.STORE_INT16: "i16",
    Op.STORE_INT32: "i32",
    Op.STORE_INT64: "i64",
    Op.STORE_FLOAT32: "float",
    Op.STORE_FLOAT64: "double",
}
ELEMENT_ACCESSES = frozenset([*_LOADS, *_STORES])
_HALVES = {"i16": "i8", "i32": "i16", "float": "i16", "i64": "i32", "double": "i32"}
_UNALIGNED = ", align 1"  # a file may be mapped from any position


def element_address(out: MemoryWriter, view: str, index: str, type_: str = "i8") -> str:
    """The index is tagged, and so counts halves of an element."""
    address = out.value(f"ashr exact i64 {out.load(out.field(view, 0), field_region(0, False))}, 1")
    first = out.value(f"inttoptr i64 {address} to ptr")
    if type_ == "i8":
        return out.offset(first, out.value(f"ashr exact i64 {index}, 1"))
    return out.value(f"getelementptr {_HALVES[type_]}, ptr {first}, i64 {index}")


def access_element(out: MemoryWriter, op: Op, view: str, index: str, number: str = "") -> str:
    if op in _LOADS:
        type_, widening = _LOADS[op]
        number = out.load(element_address(out, view, index, type_) + _UNALIGNED, "storage", type_)
        if widening == "fpext":
            return out.value(f"fpext float {number} to double")
        return out.value(f"shl i64 {out.value(f'{widening} {type_} {number} to i64')}, 1") if widening else number
    type_ = _STORES[op]
    if type_ == "float":
        number = out.value(f"fptrunc double {number} to float")
    elif type_ not in ("i64", "double"):
        number = out.value(f"trunc i64 {out.value(f'ashr exact i64 {number}, 1')} to {type_}")
    out.store(element_address(out, view, index, type_) + _UNALIGNED, number, "storage", type_)
    return "0"
