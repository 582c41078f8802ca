"""The code for a call of a C function (see frontend/core/c_functions.py).

Every call is made as if the function were variadic, which costs one instruction and suits those that are not too.
"""

from __future__ import annotations

from mlc.backend.codegen.static_data import Statics
from mlc.backend.llvm.memory import MemoryWriter, field_region
from mlc.backend.llvm.text import runtime_symbol, symbol
from mlc.frontend.core.c_functions import BIGARRAY_ADDRESS, FAILURES, NARROW, CFunction, CType, Prototype
from mlc.middle.stack import ir as s
from mlc.runtime.base.layout import WORD

_IN_HEAP = (CType.STRING, CType.BYTES, CType.DOUBLES)


def c_functions_called(procedures: list[s.Procedure]) -> list[Prototype]:
    ops = (step.op for procedure in procedures for step in s.steps(procedure) if isinstance(step, s.Operate))
    return list({op.prototype: None for op in ops if isinstance(op, CFunction)})


def call_c(out: MemoryWriter, statics: Statics, prototype: Prototype, operands: list[str]) -> str:
    arguments = [_argument(out, *each) for each in zip(prototype.parameters, operands, strict=True)]
    type_ = "i32" if prototype.result in NARROW else "double" if prototype.result is CType.DOUBLE else "i64"
    callee = _declared(statics, prototype.symbol)
    if prototype.result is CType.POINTER:  # null may also mean that there is no more
        out.store(_errno(out, statics), "0", "any", "i32")
    result = out.value(f"call {type_} (...) {callee}({', '.join(arguments)})")
    if prototype.result in NARROW:
        result = out.value(f"sext i32 {result} to i64")
    if prototype.result in FAILURES:
        number = out.value(f"sext i32 {out.load(_errno(out, statics), 'any', 'i32')} to i64")
        has_failed = out.value(f"icmp eq i64 {result}, {FAILURES[prototype.result]}")
        result = out.value(f"select i1 {has_failed}, i64 {out.value(f'sub i64 0, {number}')}, i64 {result}")
    if prototype.result in (CType.DOUBLE, CType.INT64, CType.NATIVEINT):
        return result
    if prototype.result is CType.VOID:
        return "0"
    return out.value(f"shl i64 {result}, {32 if prototype.result is CType.INT32 else 1}")


def call_c_outside_heap(
    out: MemoryWriter, statics: Statics, prototype: Prototype, operands: list[str], roots_end: str
) -> str:
    """A collection may move the blocks among the operands, so they wait on the root stack, and C is given copies."""

    def runtime(name: str, *arguments: str) -> str:
        statics.require(f"declare i64 {runtime_symbol(name)}({', '.join(['i64'] * len(arguments))}) nounwind")
        return out.value(f"call i64 {runtime_symbol(name)}({', '.join(f'i64 {each}' for each in arguments)})")

    passed, copies = list(operands), []
    for position, parameter in enumerate(prototype.parameters):
        if parameter in (*_IN_HEAP, CType.BIGARRAY):
            out.store(roots_end, operands[position], "any")
            passed[position] = runtime("copy_out_of_heap", operands[position])
            copies.append((roots_end, passed[position], parameter in (CType.BYTES, CType.DOUBLES)))
            roots_end = out.offset(roots_end, WORD)
    runtime("leave_heap", out.value(f"ptrtoint ptr {roots_end} to i64"))
    result = call_c(out, statics, prototype, passed)
    runtime("return_to_heap")
    for root, copy, may_have_changed in copies:
        runtime("release_copy", copy, out.load(root, "any") if may_have_changed else "0")
    return result


def _declared(statics: Statics, name: str) -> str:
    """LLVM drops a first byte of 1 from a symbol. So this name clashes with no other declaration of the function."""
    callee = symbol(f"\x01{name}")
    statics.require(f"declare i64 {callee}(...) nounwind nobuiltin")
    return callee


def _errno(out: MemoryWriter, statics: Statics) -> str:
    return out.value(f"call ptr (...) {_declared(statics, '__errno_location')}()")


def _argument(out: MemoryWriter, parameter: CType, operand: str) -> str:
    if parameter is CType.DOUBLE:
        return f"double {operand}"
    if parameter in _IN_HEAP:
        return f"ptr {out.field(operand, 0)}"
    if parameter in (CType.INT64, CType.NATIVEINT):
        return f"i64 {operand}"
    if parameter is CType.BIGARRAY:
        operand = out.load(out.field(operand, BIGARRAY_ADDRESS), field_region(BIGARRAY_ADDRESS, False))
    return f"i64 {out.value(f'ashr i64 {operand}, {32 if parameter is CType.INT32 else 1}')}"
