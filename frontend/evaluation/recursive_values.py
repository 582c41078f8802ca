"""In a strict program, reduces `let rec` to plain bindings and recursive functions.

    let rec ones = 1 :: ones   becomes   let ones = <placeholder> in overwrite ones (1 :: ones)

Data that refers to the group starts as a placeholder of the right size, which is overwritten once its fields are known.
A function that is computed, not written out, is reached through a cell.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.core.ir import FLAT_TAG, Block
from mlc.frontend.core.primitives import Op
from mlc.frontend.evaluation.recursion_modes import Mode, as_builder, worst_use
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.types import GENERIC, UNIT, Type, Value, Variable

_BUILDERS = (Op.BLOCK, Op.MUTABLE_BLOCK)
_UNKNOWN: Type = Variable(GENERIC)


def order_recursive(group: list[tuple[Span, Value, t.Expr]], is_lazy: bool) -> list[t.Binding]:
    if all(isinstance(expr, t.Function) for _, _, expr in group):
        return [t.RecursiveFunctions([(value, expr) for _, value, expr in group if isinstance(expr, t.Function)])]
    if is_lazy:
        return [t.RecursiveValues([(value, expr) for _, value, expr in group])]
    members = {value for _, value, _ in group}
    before: list[t.Binding] = []
    blocks: list[t.Binding] = []  # as in OCaml, these are built after all that is computed
    after: list[t.Binding] = []
    functions = []
    for span, value, expr in group:
        if isinstance(expr, t.Function):
            functions.append((value, expr))
            continue
        result, use = _final(expr), worst_use(expr, members)
        if isinstance(result, t.Pack) and use is not Mode.IGNORE and not result.module.abstract:
            result = _final(expr := _rebuilt(span, expr, result.module))
        can_wait = isinstance(result, t.Function) or (_is_built(result) and _has_placeholder(result))
        if use is Mode.IGNORE and not (after and can_wait):
            (blocks if _is_built(result) else before).append(t.bind(span, value, expr))
            continue
        if use > Mode.GUARD:
            raise _not_allowed(span)
        if isinstance(result, t.Function):
            cell, argument = Value(f"{value.name}_cell", _UNKNOWN), Value("argument", _UNKNOWN)
            before.append(t.bind(span, cell, t.Primitive(Op.MUTABLE_BLOCK, [t.Literal(0)], _UNKNOWN)))
            call = t.Apply(t.Primitive(Op.MUTABLE_FIELD, [t.use(cell)], _UNKNOWN), [t.use(argument)], _UNKNOWN)
            functions.append((value, t.lambda_of(span, argument, call)))
            after.append(t.Bind(span, t.ANY, t.Primitive(Op.SET_FIELD, [t.use(cell), expr], UNIT)))
        elif isinstance(result, t.Primitive) and _has_placeholder(result):
            blanks: list[t.Expr] = [t.Literal(0)] * len(result.operands)
            tag = 0 if result.index == FLAT_TAG else result.index  # until it holds floats
            placeholder = t.Primitive(Op.MUTABLE_BLOCK, blanks, value.type, tag)
            before.append(t.bind(span, value, t.Primitive(Op.OPAQUE, [placeholder], value.type)))
            after.append(t.Bind(span, t.ANY, t.Primitive(Op.OVERWRITE, [t.use(value), expr], UNIT)))
        elif constant := _constant_of(result):
            before.append(t.bind(span, value, constant))
            after.append(t.Bind(span, t.ANY, expr))
        else:
            raise _not_allowed(span)
    return [*before, *blocks, *([t.RecursiveFunctions(functions)] if functions else []), *after]


def _rebuilt(span: Span, packed: t.Expr, signature: Module) -> t.Expr:
    """The same package, as a block or a function that is written out."""
    package, argument = Value("package", _UNKNOWN), Value("argument", _UNKNOWN)
    indices = range(len(signature.stored_items()))
    fields: list[t.Expr] = [t.Primitive(Op.FIELD, [t.use(package)], _UNKNOWN, index) for index in indices]
    copy: t.Expr = t.Primitive(Op.BLOCK, fields, _UNKNOWN) if fields else t.Literal(Block(0, []))
    if signature.functor:
        copy = t.lambda_of(span, argument, t.Apply(t.use(package), [t.use(argument)], _UNKNOWN))
    return t.Let([t.bind(span, package, packed)], copy)


def _has_placeholder(result: t.Expr) -> bool:
    return isinstance(result, t.Primitive) and result.op in (*_BUILDERS, Op.ARRAY) and bool(result.operands)


def _constant_of(result: t.Expr) -> t.Expr | None:
    """Its value, if that is known before it runs."""
    match result:
        case t.Literal() | t.Primitive(Op.ARRAY, []):
            return result
        case t.While() | t.For() | t.Primitive(Op.SET_FIELD | Op.SET_FLAT_FIELD):
            return t.Literal(0)
    return None


def _is_built(result: t.Expr) -> bool:
    """Whether it is a closure or a block that is made at run time, and whose size is plain to see."""
    if isinstance(result, t.Primitive) and result.op is Op.BLOCK:
        return not _is_constant(result)
    if isinstance(result, t.Primitive):
        return result.op in (Op.MUTABLE_BLOCK, Op.ARRAY) and bool(result.operands)
    return isinstance(result, t.Function)


def _is_constant(expr: t.Expr) -> bool:
    if isinstance(expr, t.Primitive) and expr.op is Op.BLOCK:
        return all(map(_is_constant, expr.operands))
    return isinstance(expr, t.Literal)


def _not_allowed(span: Span) -> CompileError:
    hint = "the names being defined may be used only inside a function, or stored in a constructor, tuple or record"
    return CompileError(span, "this expression cannot be the right-hand side of `let rec`", hint)


def _final(expr: t.Expr) -> t.Expr:
    """The expression that gives the result, looking through local names."""
    named: dict[Value, t.Expr] = {}
    while True:
        if isinstance(expr, t.Let):
            for binding in expr.bindings:
                match binding:
                    case t.RecursiveFunctions(functions):
                        named.update(functions)
                    case t.Bind(_, t.BindPattern(value), contents):
                        named[value] = contents
                    case t.Bind(_, _, t.Primitive(Op.OVERWRITE, [t.Variable(value), contents])):  # an inner `let rec`
                        named[value] = contents
            expr = expr.body
        elif isinstance(expr, t.Sequence):
            expr = expr.second
        elif isinstance(expr, t.Variable) and expr.value in named:
            expr = named[expr.value]
        else:
            return as_builder(expr)
