"""Chooses among the constructors or fields that share a name (type-directed disambiguation).

After `type a = A  type b = A`, the `A` of `(A : a)` is that of `a`. Where no type is known, it is the newest in scope.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import Cascade, CompileError, listed
from mlc.frontend.inference.context import Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.expansion import concrete_head, head_of
from mlc.frontend.typesystem.types import Applied, Constructor, Declaration, Field, Type


def choose_constructor(context: Context, name: s.Name, expected: Type) -> Constructor:
    constructor = _constructor_named(context, name, expected)
    original = head_of(constructor.result) if constructor.result.head.alias else None
    if original and original.home is None and original.constructors:  # after `open List`, `[]` is still a list
        return next(each for each in original.constructors if each.name == constructor.name)
    return constructor


def _constructor_named(context: Context, name: s.Name, expected: Type) -> Constructor:
    """That of the expected type, in scope or not; else the newest."""
    head = head_of(expected)
    in_scope = () if name.modules else context.scope.names.constructors.get(name.text, ())
    if len(in_scope) > 1 and head is None and context.log.is_in_doubt:
        raise Cascade(name.span)
    for constructor in in_scope:
        if head is None or constructor.result.head is head or head_of(constructor.result) is head:
            return constructor
    if not name.modules and (variant := concrete_head(expected)):
        for constructor in variant.constructors or ():
            if constructor.name == name.text:
                return constructor
    candidates = context.scope.constructors(name)
    return next((each for each in candidates if head_of(each.result) is head), candidates[0])


def _record_for(context: Context, name: s.Name, wanted: set[str], expected: Type, complete: bool) -> Declaration:
    """The expected record, else the newest that has all the `wanted` fields (and, if `complete`, no more)."""
    head = head_of(expected)

    def fitness(candidate: Field) -> tuple[bool, bool, bool]:
        present = {each.name for each in candidate.record.head.fields or ()}
        return head_of(candidate.record) is head, wanted <= present, complete and wanted == present

    record = None if name.modules else concrete_head(expected)
    if record and any(each.name == name.text for each in record.fields or ()):
        in_scope = context.scope.names.fields.get(name.text, ())
        return next((each.record.head for each in in_scope if head_of(each.record) is head), record)
    candidates = context.scope.fields(name)
    if head is None and len(candidates) > 1 and context.log.is_in_doubt:
        raise Cascade(name.span)
    return max(candidates, key=fitness).record.head


def choose_fields(context: Context, names: list[s.Name], expected: Type, complete: bool = False) -> list[Field]:
    """Fields of one record."""
    wanted = {name.text for name in names}
    first, *qualified = [name for name in names if name.modules] or names[:1]
    record = _record_for(context, first, wanted, expected, complete)
    itself = Applied(record, record.parameters)
    for name in qualified:
        other = _record_for(context, name, wanted, itself, complete)
        if head_of(Applied(other, other.parameters)) is not head_of(itself):
            message = f"the field `{name}` does not belong to the record type {context.show(itself)}"
            raise CompileError(name.span, message, f"that is the type of the field `{first}`")
    by_name = {each.name: each for each in record.fields or ()}
    chosen: dict[str, Field] = {}
    for name in names:
        if name.text not in by_name:
            context.scope.fields(name)
            message = f"the field `{name}` does not belong to the record type {record.name}"
            raise CompileError(name.span, message, f"its fields are {listed(list(by_name))}")
        if name.text in chosen:
            raise CompileError(name.span, f"the field `{name}` is given twice")
        chosen[name.text] = by_name[name.text]
    return list(chosen.values())
