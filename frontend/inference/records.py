"""Type inference for records and constructors, which become block primitives."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import Cascade, CompileError, listed
from mlc.frontend.core.ir import EXCEPTION_TAG, FLAT_TAG
from mlc.frontend.core.primitives import Op
from mlc.frontend.evaluation.value_restriction import is_expansive
from mlc.frontend.inference.context import Check, Context, wrong_arity
from mlc.frontend.inference.disambiguation import choose_constructor, choose_fields
from mlc.frontend.inference.recovery import check_under
from mlc.frontend.parsing import syntax as s
from mlc.frontend.patterns.decision_trees import field_reader
from mlc.frontend.type_errors.provenance import Role
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import head_of, is_unknown, row_of, substitute
from mlc.frontend.typesystem.generalisation import RigidityCheck, restrict
from mlc.frontend.typesystem.types import (
    INT,
    STRING,
    UNIT,
    Applied,
    Constructor,
    Field,
    Row,
    Type,
    Value,
    Variable,
    resolve,
    tag_number,
)


def check_construct(context: Context, check: Check, expr: s.Construct, expected: Type) -> t.Expr:
    constructor = choose_constructor(context, expr.name, expected)
    context.require_public(expr.span, constructor, "make")
    items = [expr.argument] if expr.argument else []
    if isinstance(expr.argument, s.Tuple) and len(constructor.arguments) > 1:
        items = expr.argument.items
    if len(items) != len(constructor.arguments):
        raise wrong_arity(context, expr.span, constructor, len(items))
    result, *types = context.expect_constructor(expr.span, constructor, expected, "expression")
    if constructor.record:
        return _inline_record(context, check, constructor, items[0], types[0])
    context.candidates.note_list(expr, items, types)
    operands, clashes = [], context.log.clashes
    for item, type_, declared in zip(items, types, constructor.arguments, strict=True):
        role = Role.ELEMENT if constructor.name == "::" or is_unknown(declared) else Role.CONSTRUCTOR
        wanted = type_ if context.log.clashes == clashes else context.fresh()
        operands.append(check_under(context, context.expectation_of(role, expr, item.span), check, item, wanted))
    if operands:
        return _block(Op.BLOCK, constructor, operands, result)
    return t.use(constructor.identity) if constructor.identity else t.Literal(constructor.tag)


def is_inline_record(type_: Type) -> bool:
    known = resolve(type_)
    return isinstance(known, Applied) and known.head.inlined_in is not None


def _inline_record(context: Context, check: Check, constructor: Constructor, expr: s.Expr, expected: Type) -> t.Expr:
    if isinstance(expr, s.Record) and (expr.base is None or isinstance(expr.base, s.Variable)):
        return check_record(context, check, expr, expected, may_be_inline=True)
    if not (isinstance(expr, s.Variable) and is_inline_record(context.scope.value(expr.name).type)):
        raise CompileError(expr.span, f"the constructor `{constructor.name}` takes its record written out: `{{ ... }}`")
    return _record_operand(context, check, expr, expected)


def _record_operand(context: Context, check: Check, expr: s.Expr, expected: Type) -> t.Expr:
    """Only in such a place may a name stand for an inline record, which is no value by itself."""
    if isinstance(expr, s.Record):
        return check_record(context, check, expr, expected, may_be_inline=True)
    value = context.scope.names.values.get(str(expr.name)) if isinstance(expr, s.Variable) else None
    if value is None or not is_inline_record(value.type):
        return check(expr, expected)
    context.candidates.used.add(value)
    [type_] = context.instantiate(value.type)
    context.expect(expr.span, type_, expected)
    return t.Variable(value, type_)


def _block(builder: Op, constructor: Constructor, operands: list[t.Expr], type_: Type) -> t.Primitive:
    if constructor.identity is None:
        return t.Primitive(builder, operands, type_, constructor.tag)
    identity = t.use(constructor.identity)
    header: list[t.Expr] = [t.Primitive(Op.FIELD, [identity], INT, 0), t.Primitive(Op.FIELD, [identity], STRING, 1)]
    return t.Primitive(builder, header + operands, type_, EXCEPTION_TAG)


def check_variant(context: Context, check: Check, expr: s.Variant, expected: Type) -> t.Expr:
    """A tag is its number, or a pair of its number and its argument."""
    known = row_of(expected)
    argument = ((known.tags.get(expr.tag) if known else None) or context.fresh()) if expr.argument else None
    type_ = Variable(context.level, row=Row({expr.tag: argument}, {expr.tag}, False))
    operand = check(expr.argument, argument) if expr.argument and argument else None
    context.expect(expr.span, type_, expected)
    number = t.Literal(tag_number(expr.tag))
    return t.Primitive(Op.BLOCK, [number, operand], type_) if operand else number


def check_record(context: Context, check: Check, expr: s.Record, expected: Type, may_be_inline: bool = False) -> t.Expr:
    span = expr.span
    base = Value("record", context.fresh())
    bindings: list[t.Binding] = []
    if expr.base:
        bindings.append(t.bind(span, base, _record_operand(context, check, expr.base, base.type)))
    known = expected if head_of(expected) else base.type
    given = choose_fields(context, [name for name, _ in expr.fields], known, complete=expr.base is None)
    declared = given[0].record
    if declared.head.inlined_in and not may_be_inline:
        name = declared.head.inlined_in.name
        raise CompileError(span, "an inline record cannot be made by itself", f"write `{name} {{ ... }}`")
    context.require_public(span, declared.head, "make")
    fields = declared.head.fields or []
    copies: dict[Type, Type] = {}
    record = substitute(declared, copies, context.level)
    context.expect(span, record, expected)
    values = {
        field: _stored(context, _as_field(context, check, expr, name), value, field, copies)
        for field, (name, value) in zip(given, expr.fields, strict=True)
    }
    kept = [field for field in fields if field not in values]
    if expr.base is not None:
        # The copy may have other type arguments than the original, where only replaced fields mention them.
        original, *original_types = context.instantiate(declared, *(field.type for field in kept))
        context.expect(expr.base.span, base.type, original)
        for field, type_ in zip(kept, original_types, strict=True):
            context.expect(span, type_, substitute(field.type, copies, context.level), f"record's field `{field.name}`")
            values[field] = t.Primitive(field_reader(field), [t.use(base)], type_, field.index)
    elif kept:
        names = listed([field.name for field in kept])
        raise CompileError(span, f"this record lacks the field{'s' if len(kept) > 1 else ''} {names}")
    builder = Op.MUTABLE_BLOCK if any(field.mutable for field in fields) else Op.BLOCK
    operands = [values[field] for field in fields]
    if constructor := declared.head.inlined_in:
        made = _block(builder, constructor, operands, record)
    else:
        made = t.Primitive(builder, operands, record, FLAT_TAG if declared.head.flat else 0)
    made.copies_state = not any(field.mutable for field in given)
    if bindings and context.options.is_lazy:  # as in Haskell; or each field would keep the whole original
        return t.Let(bindings, t.Sequence(t.use(base), made))
    return t.Let(bindings, made) if bindings else made


def _as_field(context: Context, check: Check, owner: s.Expr, name: s.Name) -> Check:
    return lambda expr, type_: check_under(
        context, context.expectation_of(Role.FIELD, owner, expr.span, name), check, expr, type_
    )


def _stored(context: Context, check: Check, expr: s.Expr, field: Field, copies: dict[Type, Type]) -> t.Expr:
    """`copies` gives the record's type arguments."""
    if not field.quantified:
        return check(expr, substitute(field.type, copies, context.level))
    context.level += 1
    copies = copies.copy()
    type_ = substitute(field.type, copies, context.level)
    rigidity = RigidityCheck(copies[each] for each in field.quantified if each in copies)
    checked = check(expr, type_)
    context.level -= 1
    if is_expansive(checked):
        restrict(type_, context.level)
    if not rigidity.holds(context.level):
        shown = context.show(type_)
        raise CompileError(expr.span, f"this has type {shown}, which is less general than the field `{field.name}`")
    return checked


def check_field(context: Context, check: Check, expr: s.GetField | s.SetField, expected: Type) -> t.Expr:
    actual, clashes, doubts = context.fresh(), context.log.clashes, context.log.doubts
    record = _record_operand(context, check, expr.record, actual)
    if context.log.clashes > clashes or (context.log.doubts > doubts and is_unknown(actual)):
        raise Cascade(expr.span)
    [field] = choose_fields(context, [expr.name], actual)
    copies: dict[Type, Type] = {}
    context.expect(expr.record.span, actual, substitute(field.record, copies, context.level))
    if isinstance(expr, s.GetField):
        type_ = substitute(field.type, copies, context.level)
        context.expect(expr.span, type_, expected)
        return t.Primitive(field_reader(field), [record], type_, field.index)
    if not field.mutable:
        hint = f"declare it as `mutable {field.name}`, or copy the record with `{{ ... with {field.name} = ... }}`"
        raise CompileError(expr.span, f"the field `{field.name}` is not mutable", hint)
    context.require_public(expr.span, field.record.head, "change")
    value = _stored(context, _as_field(context, check, expr, expr.name), expr.value, field, copies)
    context.expect(expr.span, UNIT, expected)
    writer = Op.SET_FLAT_FIELD if field.record.head.flat else Op.SET_FIELD
    return t.Primitive(writer, [record, value], UNIT, field.index)
