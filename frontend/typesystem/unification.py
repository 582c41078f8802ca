"""Unification and instantiation with levels (Rémy's algorithm), with polymorphic variants as constrained variables
(Garrigue, "Simple Type Inference for Structural Polymorphism").

Types are graphs that may share a great deal, so every walk remembers where it has been.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from mlc.frontend.typesystem.equations import ASSUMED, Equation, as_at_level
from mlc.frontend.typesystem.row_merging import Pairs, RowClash, merge_methods, merge_rows
from mlc.frontend.typesystem.types import (
    GENERIC,
    UNIT,
    UNIVERSAL,
    Applied,
    Declaration,
    Row,
    Type,
    Variable,
    is_free,
    resolve,
    shallow_key,
)
from mlc.frontend.typesystem.types import parts_of as parts_of
from mlc.frontend.typesystem.universal_types import instance_of, is_universal

if TYPE_CHECKING:
    from mlc.frontend.typesystem.ambivalence import Ambivalence

MAX_TYPE_NODES = 1_000_000

Trace = Callable[[Variable, Type, Type], None]  # is told a variable, what it is bound to, and the type around that


class Mismatch(Exception):
    """The innermost pair of types that do not unify."""

    def __init__(self, actual: Type, expected: Type, circular: bool = False, reason: str = "") -> None:
        self.actual = actual
        self.expected = expected
        self.circular = circular
        self.reason = reason
        self.escaping: Declaration | None = None  # a type that would leave its scope
        self.unresolved = actual, expected  # the same, but as the variables that lead to them, where there are any


class Ambiguity(Mismatch):
    """A type that rests on the equation would be seen where that does not hold."""

    def __init__(self, equation: Equation) -> None:
        super().__init__(Applied(equation.head, []), equation.type)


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


def unify(actual: Type, expected: Type, trace: Trace | None = None, ambivalence: Ambivalence | None = None) -> None:
    pending = [(actual, expected)]
    done: set[tuple[Type, Type]] = set()
    unfolded: dict[object, Type] = {}
    universals: list[_UniversalPair] = []
    objects: list[tuple[Variable, Row]] = []  # as they were, for a message to show
    try:
        while pending:
            unresolved = pending.pop()
            one, other = resolve(unresolved[0]), resolve(unresolved[1])
            if one is other:
                continue
            if isinstance(other, Variable) and other.row is None:
                _bind(other, ambivalence.held_by(other, one) if ambivalence else one)
                if trace:
                    trace(other, unresolved[0], actual)
            elif isinstance(one, Variable) and one.row is None:
                _bind(one, ambivalence.held_by(one, other) if ambivalence else other)
                if trace:
                    trace(one, unresolved[1], expected)
            elif isinstance(one, Variable) and isinstance(other, Variable) and not ASSUMED:
                objects += [(each, each.row) for each in (one, other) if each.row and each.row.is_object]
                pending += _merge_rows(one, other)
            elif (one, other) not in done:
                done.add((one, other))
                if ambivalence:
                    ambivalence.meet(one, other)
                pair = expand_once(one, unfolded), expand_once(other, unfolded)
                if pair != (one, other):
                    pending.append(pair)
                elif isinstance(one, Variable) and isinstance(other, Variable):
                    pending += _merge_under_equations(one, other)
                elif isinstance(one, Variable) and any_row_of(other):
                    pending += _settle_row(one, other, is_actual=True)
                elif isinstance(other, Variable) and any_row_of(one):
                    pending += _settle_row(other, one, is_actual=False)
                elif is_universal(one) and is_universal(other):
                    universals.append(_UniversalPair(one, other))
                    pending.append(universals[-1].bodies)
                elif (pairs := argument_pairs(one, other)) is not None:
                    pending += reversed(pairs)
                    assert isinstance(one, Applied) and isinstance(other, Applied)
                    if one.guess or other.guess:
                        unify(one.guess or UNIT, other.guess or UNIT)
                else:
                    mismatch = Mismatch(one, other)
                    mismatch.unresolved = unresolved
                    raise mismatch
        for each in universals:
            each.require_equally_general()
    except Mismatch:
        for variable, row in reversed(objects):
            variable.link, variable.row = None, row
        raise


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


class _UniversalPair:
    """Two polymorphic methods have one type if unifying their bodies does no more than pair their bound variables."""

    def __init__(self, actual: Type, expected: Type) -> None:
        self._types = actual, expected
        (one, first), (other, second) = instance_of(actual, GENERIC - 1), instance_of(expected, GENERIC - 1)
        self.bodies = one, other
        self._sides = [{each: _bounds(each) for each in side if is_free(each)} for side in (first, second)]

    def require_equally_general(self) -> None:
        outside = {part for type_ in self._types for part in parts_of(type_)}
        for side in self._sides:
            found = [expand(each) for each in side]
            is_kept = list(map(_bounds, found)) == list(side.values()) and len(set(found)) == len(found)
            if not is_kept or not outside.isdisjoint(found):
                raise Mismatch(*self._types, reason="a method is more polymorphic in one than in the other")


def _bounds(type_: Type) -> object:
    """What is known of a variable."""
    if isinstance(type_, Applied):
        return type_
    return type_.row and (set(type_.row.tags), set(type_.row.required), type_.row.closed)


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


def _bind(variable: Variable, type_: Type) -> None:
    level, type_ = variable.level, resolve(type_)
    if isinstance(type_, Variable) and type_.row is None:
        type_.level = min(type_.level, level)
        type_.name = type_.name or variable.name
    elif isinstance(type_, Variable) or type_.arguments or type_.head.level > level:
        if is_universal(type_):
            raise Mismatch(variable, type_, reason="a method is polymorphic in only one of them")
        escapes = False
        for part in parts_of(type_):
            if isinstance(part, Applied):
                escapes |= part.head.level > level
            elif part is variable and (variable in parts_of(type_, into_rows=False) or is_exposed(variable, type_)):
                if expand(type_) is type_:
                    raise Mismatch(variable, type_, circular=True)
                return unify(variable, expand(type_))  # the abbreviation may drop this argument
            elif part.level > level:
                part.level = level
        if escapes:
            return unify(variable, _in_scope(type_, variable, {}))
    variable.link = type_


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


def _in_scope(type_: Type, variable: Variable, done: dict[object, Type]) -> Type:
    """The same type without the abbreviations that are local to somewhere inside the variable's scope."""
    type_ = resolve(type_)
    if isinstance(type_, Variable):
        if type_.row and type_ not in done:
            done[type_] = type_
            type_.row.abbreviation, rigid = None, type_.row.rigid
            type_.row = type_.row.mapped(lambda part: _in_scope(part, variable, done))
            type_.row.rigid = rigid
        return type_
    key = shallow_key(type_)
    if key not in done:
        if type_.head.level <= variable.level:
            done[key] = Applied(type_.head, [_in_scope(argument, variable, done) for argument in type_.arguments])
        elif type_.head.alias is None:
            mismatch = Mismatch(type_, variable, reason=f"the type {type_.head.name} would escape its scope")
            mismatch.escaping = type_.head
            raise mismatch
        else:
            done[key] = unfold(type_)
            done[key] = _in_scope(done[key], variable, done)
    return done[key]


def _merge_rows(actual: Variable, expected: Variable) -> list[tuple[Type, Type]]:
    """Gives the pairs of arguments that must unify too."""
    older, younger = (actual, expected) if actual.level < expected.level else (expected, actual)
    assert actual.row and expected.row and older.row and younger.row
    is_settled = older.row.is_fixed and not younger.row.is_fixed  # so the older takes in nothing
    if actual.level != expected.level and not is_settled:
        _bind(Variable(older.level), younger)  # which lowers all that is in it
    row, pairs = _merged(actual.row, expected.row, actual, expected)
    kept = older if is_settled else actual if row is actual.row else expected
    (expected if kept is actual else actual).link, kept.row = kept, row
    return pairs


def _merged(actual: Row, expected: Row, *types: Type) -> tuple[Row, Pairs]:
    try:
        return (merge_methods if actual.is_object or expected.is_object else merge_rows)(actual, expected)
    except RowClash as clash:
        raise Mismatch(types[0], types[1], reason=str(clash)) from None


def _merge_under_equations(actual: Variable, expected: Variable) -> Pairs:
    """[ `A of a ] and [ `A of int ] may be equal only for now. So a row from outside must not take in the other."""
    assert actual.row and expected.row
    levels = [each.level for each in (actual, expected) if is_free(each)]
    if not levels:
        return _merged(actual.row, expected.row, actual, expected)[1]
    newer = [each for each in ASSUMED.values() if each.level > min(levels)]
    pairs = _merge_rows(actual, expected)
    for pair in pairs if newer else ():
        try:
            with as_at_level(min(levels)):
                unify(*pair)
        except Mismatch:
            unify(*pair)
            raise Ambiguity(newer[-1]) from None
    return pairs


def _settle_row(variable: Variable, private: Type, is_actual: bool) -> Pairs:
    """The variable becomes the private row type, if that is within its bounds."""
    own, known = variable.row, any_row_of(private)
    assert own and known
    trial = own.mapped(lambda part: part)
    trial.rigid = own.rigid
    _, pairs = _merged(trial, known, variable, private) if is_actual else _merged(known, trial, private, variable)
    if own.is_fixed:
        raise Mismatch(variable, private)
    _bind(Variable(variable.level), private)  # which may find that it would escape
    variable.link = private
    return pairs


def written_size(type_: Type, sizes: dict[Type, int]) -> int:
    """The number of nodes in the type written out as a tree."""
    type_ = resolve(type_)
    if type_ not in sizes:
        size = sizes[type_] = 1
        for argument in type_.arguments if isinstance(type_, Applied) else type_.row.arguments if type_.row else ():
            size += written_size(argument, sizes)
        sizes[type_] = size
    return sizes[type_]
