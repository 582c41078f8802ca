"""Type inference for records, which become block primitives."""

from __future__ import annotations

from collections.abc import Callable

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.context import Context, head_of
from mlc.frontend.core import FLAT_TAG
from mlc.frontend.diagnostics import CompileError
from mlc.frontend.types import UNIT, Field, Type, Value

Check = Callable[[s.Expr, Type], t.Expr]


def field_reader(field: Field) -> str:
    """The primitive that reads the field."""
    return ("mutable_" if field.mutable else "") + ("flat_field" if field.record.head.flat else "field")


def check_record(context: Context, check: Check, expr: s.Record, expected: Type) -> t.Expr:
    span = expr.span
    base = Value("record", context.fresh())
    bindings: list[t.Binding] = [t.bind(span, base, check(expr.base, base.type))] if expr.base else []
    known = expected if head_of(expected) else base.type
    given = context.choose_fields([name for name, _ in expr.fields], known, complete=expr.base is None)
    declared = given[0].record
    fields = declared.head.fields or []
    record, *types = context.instantiate(declared, *(field.type for field in fields))
    context.expect(span, record, expected)
    values = {field: check(value, types[field.index]) for field, (_, value) in zip(given, expr.fields, strict=True)}
    kept = [field for field in fields if field not in values]
    if expr.base is not None:
        # The copy may have other type arguments than the original, where only replaced fields mention them.
        original, *original_types = context.instantiate(declared, *(field.type for field in fields))
        context.expect(expr.base.span, base.type, original)
        for field in kept:
            context.expect(span, original_types[field.index], types[field.index], f"record's field `{field.name}`")
            values[field] = t.Primitive(field_reader(field), [t.use(base)], types[field.index], field.index)
    elif kept:
        names = ", ".join(f"`{field.name}`" for field in kept)
        raise CompileError(span, f"this record lacks the field{'s' * (len(kept) > 1)} {names}")
    builder = "mutable_block" if any(field.mutable for field in fields) else "block"
    made = t.Primitive(builder, [values[field] for field in fields], record, FLAT_TAG if declared.head.flat else 0)
    return t.Let(bindings, made) if bindings else made


def check_field(context: Context, check: Check, expr: s.GetField | s.SetField, expected: Type) -> t.Expr:
    actual = context.fresh()
    record = check(expr.record, actual)
    [field] = context.choose_fields([expr.name], actual)
    wanted, type_ = context.instantiate(field.record, field.type)
    context.expect(expr.record.span, actual, wanted)
    if isinstance(expr, s.GetField):
        context.expect(expr.span, type_, expected)
        return t.Primitive(field_reader(field), [record], type_, field.index)
    if not field.mutable:
        hint = f"declare it as `mutable {field.name}`, or copy the record with `{{ ... with {field.name} = ... }}`"
        raise CompileError(expr.span, f"the field `{field.name}` is not mutable", hint)
    value = check(expr.value, type_)
    context.expect(expr.span, UNIT, expected)
    return t.Primitive("set_flat_field" if field.record.head.flat else "set_field", [record, value], UNIT, field.index)
