"""In a strict program, reduces `let rec` to plain bindings and recursive functions.

Data that refers to the group, as in `let rec ones = 1 :: ones`, starts as a placeholder of the right size, which is
overwritten once its fields are known. A function that is computed, not written out, is reached through a cell.
"""

from __future__ import annotations

from mlc.frontend import typed as t
from mlc.frontend.core import FLAT_TAG
from mlc.frontend.diagnostics import CompileError
from mlc.frontend.source import Span
from mlc.frontend.types import GENERIC, UNIT, Type, Value, Variable

_BUILDERS = ("block", "mutable_block")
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
        result = _final(expr)
        if not _mentions(expr, members) and not (after and _is_built(result) and _has_placeholder(result)):
            (blocks if _is_built(result) else before).append(t.bind(span, value, expr))
            continue
        if not _only_stores(expr, set(members)):
            raise _not_allowed(span)
        if isinstance(result, t.Function):
            cell, argument = Value(f"{value.name}_cell", _UNKNOWN), Value("argument", _UNKNOWN)
            before.append(t.bind(span, cell, t.Primitive("mutable_block", [t.Literal(0)], _UNKNOWN)))
            call = t.Apply(t.Primitive("mutable_field", [t.use(cell)], _UNKNOWN), [t.use(argument)], _UNKNOWN)
            functions.append((value, t.lambda_of(span, argument, call)))
            after.append(t.Bind(span, t.ANY, t.Primitive("set_field", [t.use(cell), expr], UNIT)))
        elif isinstance(result, t.Primitive) and _has_placeholder(result):
            blanks: list[t.Expr] = [t.Literal(0)] * len(result.operands)
            placeholder = t.Primitive("mutable_block", blanks, value.type, result.index)
            before.append(t.bind(span, value, t.Primitive("opaque", [placeholder], value.type)))
            after.append(t.Bind(span, t.ANY, t.Primitive("overwrite", [t.use(value), expr], UNIT)))
        else:
            raise _not_allowed(span)
    return [*before, *blocks, *([t.RecursiveFunctions(functions)] if functions else []), *after]


def _has_placeholder(result: t.Expr) -> bool:
    return isinstance(result, t.Primitive) and result.name in (*_BUILDERS, "array") and result.index != FLAT_TAG


def _is_built(result: t.Expr) -> bool:
    """Whether it is a closure or a block that is made at run time, and whose size is plain to see."""
    if isinstance(result, t.Primitive) and result.name == "block":
        return not _is_constant(result)
    if isinstance(result, t.Primitive):
        return result.name in ("mutable_block", "array") and bool(result.operands)
    return isinstance(result, t.Function)


def _is_constant(expr: t.Expr) -> bool:
    if isinstance(expr, t.Primitive) and expr.name == "block":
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
                if isinstance(binding, t.RecursiveFunctions):
                    named.update(binding.functions)
                elif isinstance(binding, t.Bind) and isinstance(binding.pattern, t.BindPattern):
                    named[binding.pattern.value] = binding.value
            expr = expr.body
        elif isinstance(expr, t.Sequence):
            expr = expr.second
        elif isinstance(expr, t.Variable) and expr.value in named:
            expr = named[expr.value]
        else:
            return _as_builder(expr)


def _as_builder(expr: t.Expr) -> t.Expr:
    """Sees `ref x` as the record that it makes."""
    match expr:
        case t.Apply(t.Variable(Value(primitive="mutable_block")), [operand], type_):
            return t.Primitive("mutable_block", [operand], type_)
    return expr


def _mentions(expr: t.Expr, values: set[Value]) -> bool:
    pending = [expr]
    while pending:
        part = pending.pop()
        if isinstance(part, t.Variable) and part.value in values:
            return True
        pending += t.subexpressions(part)
    return False


def _only_stores(expr: t.Expr, unfinished: set[Value]) -> bool:
    """Whether `expr` can be evaluated without looking inside an unfinished value. Adds the names that hold one."""
    match _as_builder(expr):
        case t.Variable() | t.Function() | t.Primitive("delay"):
            return True
        case t.Primitive(name, operands, _, tag) if name in _BUILDERS and tag != FLAT_TAG:
            return all(_only_stores(operand, unfinished) for operand in operands)
        case t.Primitive("array", operands):
            return all(_only_stores(operand, unfinished) for operand in operands)
        case t.Sequence(first, second):
            return _only_stores(first, unfinished) and _only_stores(second, unfinished)
        case t.Let(bindings, body):
            for binding in bindings:
                if not any(_mentions(value, unfinished) for value in t.right_hand_sides(binding)):
                    continue
                match binding:
                    case t.RecursiveFunctions(functions):
                        unfinished.update(value for value, _ in functions)
                    case t.Bind(_, t.BindPattern(value, t.AnyPattern()), stored) if _only_stores(stored, unfinished):
                        unfinished.add(value)
                    case _:
                        return False
            return _only_stores(body, unfinished)
        case _:
            return not _mentions(expr, unfinished)
