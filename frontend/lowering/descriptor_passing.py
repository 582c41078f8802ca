"""Chooses the polymorphic names that take descriptors: those whose type variables may reach `observe` or Eden.

    let f x = observe "x" x            let f descriptor x = observe descriptor "x" x
    let y = f 1               becomes  let y = f <int> 1

Only what can be evaluated again without anyone noticing takes them, since it becomes a function of them.
"""

from __future__ import annotations

from mlc.frontend.core.primitives import DESCRIPTOR_FORMS, Op, SpecialForm
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.types import GENERIC, Applied, Type, Variable, parts_of


def choose_descriptor_passing(bindings: list[t.Binding]) -> None:
    """Sets `descriptor_variables` on the values that these bind, at any depth."""
    for binding in bindings:
        _in_binding(binding)


def _in_binding(part: t.Binding | t.ModuleCode) -> set[Variable]:
    """This and `_in_expr` give the variables that are needed there."""
    if isinstance(part, t.ValueBinding):
        return _in_definition(part)
    needed = _in_types(part.module) if isinstance(part, t.Structure) else set()
    return needed.union(*map(_in_binding, t.inner_parts(part)))


def _in_types(module: Module) -> set[Variable]:
    """A local module's type may stand for that of `(type a)`, and be observed where a signature hides that."""
    needed: set[Variable] = set()
    for head in module.names.types.values() if module.is_local else ():
        parts = [each.type for each in head.fields or ()] + ([head.alias] if head.alias else [])
        parts += [argument for each in head.constructors or () for argument in each.arguments]
        needed.update(*map(_quantified, parts))
    return needed


def _in_definition(binding: t.ValueBinding) -> set[Variable]:
    needed = set().union(*map(_in_expr, t.right_hand_sides(binding)))
    schemes = {value: _quantified(value.inner_type or value.type) for value, _ in t.named_values(binding)}
    if needed.isdisjoint(each for scheme in schemes.values() for each in scheme):
        return needed
    is_new = not any(value.descriptor_variables for value in schemes)
    for value, expr in t.named_values(binding):
        value.descriptor_variables = schemes[value] if _is_inert(expr) else ()
    if is_new and not isinstance(binding, t.Bind):  # the recursive calls now pass descriptors too
        needed = set().union(*map(_in_expr, t.right_hand_sides(binding)))
    return needed


def _in_expr(expr: t.Expr) -> set[Variable]:
    needed: set[Variable] = set()
    pending = [expr]
    while pending:
        part = pending.pop()
        if isinstance(part, t.Let):
            needed = needed.union(*map(_in_binding, part.bindings))
            pending.append(part.body)
            continue
        if isinstance(part, t.Variable):
            value = part.value  # behind a signature, it may be any function
            if value.descriptor_variables or value.home or value.primitive in DESCRIPTOR_FORMS:
                needed.update(_quantified(part.type))
        elif isinstance(part, t.Primitive) and part.op in (SpecialForm.OBSERVE_CALL, SpecialForm.OBSERVE_VALUE):
            needed.update(_quantified(part.type))
        elif isinstance(part, t.Pack):
            needed |= _in_types(part.module)
        pending += t.subexpressions(part)
    return needed


def _quantified(type_: Type) -> tuple[Variable, ...]:
    """`(type a)` is an abbreviation for a variable, and a local module may abbreviate that."""
    found = dict.fromkeys(parts_of(type_))
    pending = list(found)
    for part in pending:  # which grows meanwhile
        if isinstance(part, Applied) and not part.arguments and part.head.alias:
            pending += (new := [each for each in parts_of(part.head.alias) if each not in found])
            found |= dict.fromkeys(new)
    variables = [each for each in found if isinstance(each, Variable) and each.level == GENERIC]
    return tuple(dict.fromkeys(each for each in variables if not (each.row and each.row.is_fixed)))


def _is_inert(expr: t.Expr) -> bool:
    match expr:
        case t.Function() | t.Variable() | t.Literal():
            return True
        case t.Primitive(Op.BLOCK, operands):
            return all(map(_is_inert, operands))
        case t.Let(bindings, body):
            is_plain = all(isinstance(each, t.ValueBinding) and t.named_values(each) for each in bindings)
            return is_plain and all(map(_is_inert, [*t.subexpressions(expr)[:-1], body]))
    return False
