"""Carries descriptors through a module that exists only at run time, for `observe`.

    let show (module M : sig type t val x : t end) = observe "x" M.x

Only whoever packed `M` knows what `t` is. So in a program that observes, a module's block ends in a list of entries:
each type's descriptor, and each polymorphic value as a function of its descriptors. Entries are found by name, since a
coercion may drop a type. A block that lacks an entry still works, and its values are shown as abstract ones.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import DESCRIPTOR_FORMS, Op, SpecialForm
from mlc.frontend.lowering.defunctorise import Frame, Instance
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import unfold
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.types import GENERIC, TUPLE, Applied, Declaration, Type, Value, Variable, resolve

_FIND = "Packages.find"


def entries_of(signature: Module, frame: Frame, lower: Callable[[Value, t.Expr], c.Expr]) -> c.Expr:
    """`lower` gives the code for a value, after its hidden parameters."""
    entries: c.Expr = c.Const(0)
    for key, variables, expr in _entries(signature, frame):
        code = lower(Value(key, Applied(TUPLE, []), descriptor_variables=variables), expr)
        entries = c.Prim(Op.BLOCK, [c.Const(key.encode()), code, entries], Kind.POINTER)
    return entries


def _entries(signature: Module, frame: Frame) -> Iterator[tuple[str, tuple[Variable, ...], t.Expr]]:
    for head in signature.names.types.values():
        parameters = tuple(each for each in map(resolve, head.parameters) if isinstance(each, Variable))
        if len(parameters) == len(head.parameters):
            described = Applied(TUPLE, [Applied(head, head.parameters)])
            yield type_key(head), parameters, t.Primitive(SpecialForm.DESCRIPTOR, [], described)
    for value in signature.names.values.values():
        own, _ = frame.implementation(value)
        key, variables = value_key(value)
        if variables and (own.descriptor_variables or own.home or own.primitive in DESCRIPTOR_FORMS):
            yield key, variables, t.use(value)


def type_key(head: Declaration) -> str:
    return f"type {head.name}"


def value_key(value: Value) -> tuple[str, tuple[Variable, ...]]:
    """And the variables whose descriptors it takes. The key tells their places, which a coercion might change."""
    places: dict[Variable, str] = {}
    seen: set[Type] = set()
    pending = [(value.type, "")]
    while pending:
        part, place = pending.pop()
        if (part := resolve(part)) not in seen:
            seen.add(part)
            if isinstance(part, Variable):
                places |= {part: place} if part.level == GENERIC and not part.row else {}
            elif part.head.alias and part.arguments:
                pending.append((unfold(part), place))
            else:
                pending += [(each, f"{place}{part.head.name}{n}") for n, each in enumerate(part.arguments)]
    return " ".join([value.name, *places.values()]), tuple(places)


def entry(
    instance: Instance,
    key: str,
    descriptors: list[c.Expr],
    otherwise: Callable[[int], c.Expr],
    read: c.Expr,
    depth: int,
) -> c.Expr:
    """Applies an entry of the block that `read` gives. `otherwise` writes the code for when there is none."""
    default = otherwise(depth + len(descriptors))
    if descriptors:
        default = c.Lambda([c.Binder("descriptor", Kind.POINTER) for _ in descriptors], default)
    count = c.Const(len(instance.module.stored_items()))
    return c.Apply(c.Global(_FIND), [read, count, c.Const(key.encode()), default, *descriptors], Kind.UNKNOWN)
