"""The C prototype that an `external` stands for.

    external ldexp : (float [@unboxed]) -> (int [@untagged]) -> (float [@unboxed]) = "unused" "ldexp"

is `double ldexp(double, long)`. A number must be marked, since OCaml would otherwise pass it in its own form, which C
can read only with OCaml's macros. Strings, bytes, floats in an array or a record, and bigarrays need no mark.
"""

from __future__ import annotations

import re

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.core.c_functions import BIGARRAY_ADDRESS, CType, Prototype
from mlc.frontend.inference.context import Context
from mlc.frontend.typesystem import types
from mlc.frontend.typesystem.expansion import expand
from mlc.frontend.typesystem.types import Applied, External, Type

_NUMBERS = {
    types.INT.head: CType.LONG,
    types.INT32.head: CType.INT32,
    types.INT64.head: CType.INT64,
    types.NATIVEINT.head: CType.NATIVEINT,
    types.FLOAT.head: CType.DOUBLE,
}
_UNMARKED = {types.UNIT.head: CType.VOID, types.STRING.head: CType.STRING, types.BYTES.head: CType.BYTES}
_SYMBOL = re.compile(r"[A-Za-z_$][A-Za-z0-9_$.]*")


def program_prototype(context: Context, span: Span, external: External, parts: list[Type]) -> Prototype:
    """`parts` are the parameters and the result."""
    from mlc.frontend.core.c_libraries import library_with

    symbol, crossing = external.names[-1], []
    refusal = f"the C function `{symbol}` would need OCaml's C macros, which are not supported"
    for position, (part, mark) in enumerate(zip(parts, external.marks, strict=True), 1):
        found, is_result = _NUMBERS[_head(part)] if mark else _unmarked(context, part), position == len(parts)
        if found is None or (is_result and not mark and found is not CType.VOID):
            raise CompileError(span, refusal, _why_not(context, part, "result" if is_result else "parameter"))
        crossing.append(found)
    if not external.is_noalloc and not any(external.marks):
        raise CompileError(span, refusal, "if it is a plain C function, add `[@@noalloc]`")
    library = library_with(symbol, context.options.c_libraries) if _SYMBOL.fullmatch(symbol) else None
    if library is None:
        places = ", ".join(["libc", "libm", *context.options.c_libraries])
        hint = f"it is in none of {places}; name its library with `--library`"
        raise CompileError(span, f"the C function `{symbol}` was not found", hint)
    return Prototype(symbol, tuple(crossing[:-1]), crossing[-1], library)


def library_prototype(text: str, parameters: list[Type]) -> Prototype:
    """From `C [blocking] RESULT SYMBOL`, where RESULT names a `CType`. No parameter needs a mark."""
    *words, result, symbol = text.split()
    crossing = [(_NUMBERS | _UNMARKED).get(_head(each), CType.LONG) for each in parameters]
    return Prototype(symbol, tuple(crossing), CType(result), may_block="blocking" in words)


def _head(type_: Type) -> types.Declaration:
    """A variable counts as a tuple, which cannot cross either."""
    return expanded.head if isinstance(expanded := expand(type_), Applied) else types.TUPLE


def _unmarked(context: Context, type_: Type) -> CType | None:
    expanded, head = expand(type_), _head(type_)
    if head in _UNMARKED or not isinstance(expanded, Applied):
        return _UNMARKED.get(head)
    if head.opaque:  # as the library's records are, and no program's
        return CType.BIGARRAY if head.fields and head.fields[BIGARRAY_ADDRESS].name == "_address" else None
    contents = expanded.arguments if head is types.ARRAY else [each.type for each in head.fields or ()]
    is_flat = contents and "unboxed" not in head.attributes and not (head.fields and context.options.is_lazy)
    return CType.DOUBLES if is_flat and all(_head(each) is types.FLOAT.head for each in contents) else None


def _why_not(context: Context, type_: Type, role: str) -> str:
    shown = context.show(type_)
    if _head(type_) in _NUMBERS:
        mark = "untagged" if _head(type_) is types.INT.head else "unboxed"
        return f"to have a plain C number as its {role}, write `({shown} [@{mark}])`"
    return f"a plain C function cannot have a {role} of type {shown}"
