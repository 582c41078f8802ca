"""The attributes `[@@unboxed]` and `[@@immediate]` of a type. They are checked as in OCaml, but change no code."""

from __future__ import annotations

import re

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Source, Span
from mlc.frontend.typesystem.expansion import expand, with_arguments
from mlc.frontend.typesystem.types import CHAR, INT, Applied, Declaration, Type, resolve

_ATTRIBUTE = re.compile(r"\[@@\s*(?:ocaml\.)?(unboxed|boxed|immediate|immediate64)\s*\]")
_IMMEDIATE = ("immediate", "immediate64")
_DEEPEST = 100  # an unboxed type may be its own argument


def attributes_after(source: Source, span: Span) -> frozenset[str]:
    found = (_ATTRIBUTE.fullmatch(source.text, *each) for each in source.attributes.get(span[1], ()))
    return frozenset(each[1] for each in found if each)


def require_representation(span: Span, declaration: Declaration) -> None:
    if "unboxed" in declaration.attributes:
        contents = _only_part(declaration)
        if contents is None or "boxed" in declaration.attributes:
            hint = "it must have one constructor with one argument, or one immutable field"
            raise CompileError(span, f"the type `{declaration.name}` cannot be unboxed", hint)
        if any(expand(contents) in (each.existentials or ()) for each in declaration.constructors or ()):
            raise CompileError(span, f"the type `{declaration.name}` cannot be unboxed, since it might hide a float")
    is_defined = declaration.is_concrete or declaration.alias or declaration.private_alias
    for promise in declaration.attributes.intersection(_IMMEDIATE) if is_defined else ():
        if not _is_immediate(Applied(declaration, declaration.parameters), promise):
            raise CompileError(span, f"the type `{declaration.name}` is marked `{promise}`, but may be a pointer")


def representation_fault(actual: Declaration, formal: Declaration) -> str | None:
    if formal.is_concrete:
        is_same = ("unboxed" in actual.attributes) == ("unboxed" in formal.attributes)
        return None if is_same else "only one of them is unboxed"
    for promise in formal.attributes.intersection(_IMMEDIATE):
        if not _is_immediate(Applied(actual, actual.parameters), promise):
            return "it is not immediate"
    return None


def _only_part(declaration: Declaration) -> Type | None:
    match declaration.constructors, declaration.fields:
        case [constructor], _ if constructor.record:
            return _only_part(constructor.record)
        case [constructor], _ if len(constructor.arguments) == 1:
            return constructor.arguments[0]
        case _, [field] if not field.mutable:
            return field.type
    return None


def _is_immediate(type_: Type, promise: str) -> bool:
    for _ in range(_DEEPEST):
        type_ = resolve(type_)
        if not isinstance(type_, Applied):
            return type_.row is not None and type_.row.closed and not (type_.row.arguments or type_.row.is_object)
        head = type_.head
        body = head.alias or head.private_alias or (_only_part(head) if "unboxed" in head.attributes else None)
        if body:
            type_ = with_arguments(body, type_)
        elif head.constructors:
            return not any(each.arguments for each in head.constructors)
        else:
            is_promised = not head.is_concrete and not head.attributes.isdisjoint(("immediate", promise))
            return is_promised or head in (INT.head, CHAR.head)
    return False
