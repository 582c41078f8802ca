"""Instantiates types, and looks through their abbreviations and equations. It binds no variable.

After `type 'a pair = 'a * 'a`, the type `int pair` expands to `int * int`.
"""

from __future__ import annotations

from mlc.frontend.typesystem.equations import ASSUMED
from mlc.frontend.typesystem.row_merging import Pairs
from mlc.frontend.typesystem.types import (
    GENERIC,
    UNIVERSAL,
    Applied,
    Declaration,
    Row,
    Type,
    Variable,
    parts_of,
    resolve,
    shallow_key,
)


def substitute(type_: Type, copies: dict[Type, Type], level: int = GENERIC) -> Type:
    """Copies a type; quantified variables missing from `copies` become fresh ones at `level`."""
    type_ = resolve(type_)
    if copy := copies.get(type_):
        return copy
    copy = type_
    if isinstance(type_, Variable):
        if type_.level == GENERIC or (type_.row and type_.level == UNIVERSAL):
            copy = copies[type_] = Variable(level) if type_.level == GENERIC else Variable(UNIVERSAL, name=type_.name)
            if type_.row:
                copy.row = _substitute_row(type_.row, copies, level)
    else:
        for position, old in enumerate(type_.arguments):
            new = substitute(old, copies, level)
            # A bound variable stays, since errors trace types through it.
            if new is not old and new is not resolve(old):
                if copy is type_:
                    guess = Variable(0) if type_.guess and is_guessed(type_) else None
                    copy = Applied(type_.head, type_.arguments.copy(), guess, None, type_.sharing)
                assert isinstance(copy, Applied)
                copy.arguments[position] = new
    copies[type_] = copy
    return copy


def _substitute_row(row: Row, copies: dict[Type, Type], level: int) -> Row:
    return row.mapped(lambda part: substitute(part, copies, level))


def with_arguments(body: Type, type_: Applied) -> Type:
    """A part of the declaration of the type's head, with the type's arguments for its parameters."""
    return substitute(body, arguments_of(type_))


def arguments_of(type_: Applied) -> dict[Type, Type]:
    """What each variable in the parameters of its head stands for."""
    if type_.head.is_constrained:
        return matching(type_.head.parameters, type_.arguments)
    return dict(zip(type_.head.parameters, type_.arguments, strict=True))


def matching(general: list[Type], instances: list[Type]) -> dict[Type, Type]:
    """What each variable of the first types stands for in the second, as far as they have one shape."""
    found: dict[Type, Type] = {}
    seen: set[tuple[Type, Type]] = set()
    unfolded: dict[object, Type] = {}
    pending = list(zip(general, instances, strict=True))
    while pending:
        one, instance = pending.pop()
        one = expand_once(one, unfolded)
        other = instance if is_unknown(one) else expand_once(instance, unfolded)
        if isinstance(one, Variable) and one not in found:
            found[one] = instance
            if one.row and (row := any_row_of(other)):
                pending += [(each, same) for tag, each in one.row.tags.items() if each and (same := row.tags.get(tag))]
        elif isinstance(one, Applied) and isinstance(other, Applied) and (one, other) not in seen:
            seen.add((one, other))
            pending += argument_pairs(one, other) or ()
    return {
        variable: each
        for variable, each in found.items()
        if isinstance(variable, Variable) and variable.level == GENERIC
    }


def unfold(type_: Applied) -> Type:
    assert type_.head.alias is not None
    if type_.variant and type_.variant.link is None:
        return type_.variant
    body = with_arguments(type_.head.alias, type_)
    if isinstance(body, Variable) and body.row and body.level == GENERIC and body not in map(resolve, type_.arguments):
        body.row.abbreviation = type_
        type_.variant = body
    return body


def expand(type_: Type) -> Type:
    """The type with abbreviations and equations at its head unfolded."""
    type_ = resolve(type_)
    while isinstance(type_, Applied) and type_.head.alias is not None:
        type_ = unfold(type_)
    if ASSUMED and isinstance(type_, Applied) and type_.head in ASSUMED:
        return expand(ASSUMED[type_.head].type)
    return type_


def expand_once(type_: Type, unfolded: dict[object, Type]) -> Type:
    """Equal abbreviations give one and the same type, or else comparing recursive variants would never end."""
    type_ = resolve(type_)
    while isinstance(type_, Applied) and type_.head.alias:
        key = shallow_key(type_)
        if key not in unfolded:
            unfolded[key] = unfold(type_)
        type_ = resolve(unfolded[key])
    if ASSUMED and isinstance(type_, Applied) and type_.head in ASSUMED:
        return expand_once(ASSUMED[type_.head].type, unfolded)
    return type_


def head_of(type_: Type) -> Declaration | None:
    known = expand(type_)
    return known.head if isinstance(known, Applied) else None


def concrete_head(type_: Type) -> Declaration | None:
    """The first variant or record that it unfolds to. One that repeats another may differ in being private."""
    type_ = resolve(type_)
    while isinstance(type_, Applied) and not type_.head.is_concrete and type_.head.alias:
        type_ = unfold(type_)
    if isinstance(type_, Applied) and type_.head in ASSUMED:
        return concrete_head(ASSUMED[type_.head].type)
    return type_.head if isinstance(type_, Applied) and type_.head.is_concrete else None


def any_row_of(type_: Type) -> Row | None:
    known = expand(type_)
    if isinstance(known, Variable):
        return known.row
    if not known.head.is_private_row:
        return None
    assert known.head.private_alias
    body, copies = resolve(known.head.private_alias), arguments_of(known)
    assert isinstance(body, Variable) and body.row
    copies[body] = known
    row = _substitute_row(body.row, copies, GENERIC)
    row.rigid = True
    return row


def row_of(type_: Type) -> Row | None:
    """Of a polymorphic variant."""
    row = any_row_of(type_)
    return None if row and row.is_object else row


def as_arrow(type_: Type) -> tuple[str, Type, Type] | None:
    """Its label, parameter and result."""
    known = expand(type_)
    if isinstance(known, Applied) and known.head.label is not None:
        return known.head.label, known.arguments[0], known.arguments[1]
    return None


def is_guessed(type_: Type) -> bool:
    """Whether it is an arrow whose place among the function's labels is known only from calls."""
    known = expand(type_)
    return isinstance(known, Applied) and known.guess is not None and isinstance(resolve(known.guess), Variable)


def is_unknown(type_: Type) -> bool:
    known = expand(type_)
    return isinstance(known, Variable) and known.row is None


def variables(type_: Type) -> list[Variable]:
    return [part for part in parts_of(type_) if isinstance(part, Variable)]


def argument_pairs(one: Type, other: Type) -> Pairs | None:
    """What must be equal for two applied types to be, unless their heads differ."""
    if not (isinstance(one, Applied) and isinstance(other, Applied)):
        return None
    if one.head is other.head:
        return (
            list(zip(one.arguments, other.arguments, strict=True))
            if len(one.arguments) == len(other.arguments)
            else None
        )
    return one.head.package.equations(one, other) if one.head.package and other.head.package else None


def is_exposed(sought: Variable | Declaration, type_: Type) -> bool:
    """Whether it occurs outside every row, once all is unfolded. A constraint can take a type out of a row."""
    seen: set[object] = set()
    pending = [type_]
    while pending:
        if (key := shallow_key(part := pending.pop())) not in seen:
            seen.add(key)
            known = expand(part)
            if (known.head if isinstance(known, Applied) else known) is sought:
                return True
            pending += known.arguments if isinstance(known, Applied) else ()
    return False


def written_size(type_: Type, sizes: dict[Type, int]) -> int:
    """The number of nodes in the type written out as a tree."""
    type_ = resolve(type_)
    if type_ not in sizes:
        size = sizes[type_] = 1
        for argument in type_.arguments if isinstance(type_, Applied) else type_.row.arguments if type_.row else ():
            size += written_size(argument, sizes)
        sizes[type_] = size
    return sizes[type_]
