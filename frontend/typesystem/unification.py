"""Unification with levels (Rémy's algorithm), with polymorphic variants as constrained variables
(Garrigue, "Simple Type Inference for Structural Polymorphism").

Types are graphs that may share a great deal, so every walk remembers where it has been.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from mlc.frontend.typesystem.equations import ASSUMED, Equation, as_at_level
from mlc.frontend.typesystem.expansion import (
    any_row_of,
    argument_pairs,
    expand,
    expand_once,
    is_exposed,
    unfold,
)
from mlc.frontend.typesystem.row_merging import Pairs, RowClash, merge_methods, merge_rows
from mlc.frontend.typesystem.types import (
    GENERIC,
    UNIT,
    Applied,
    Declaration,
    Row,
    Type,
    Variable,
    is_free,
    parts_of,
    resolve,
    shallow_key,
)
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
