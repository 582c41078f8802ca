"""Coercions, which may add tags to a variant, forget methods of an object, and see through a private abbreviation.

`(e : t :> u)` compares the two types. `(e :> u)` does so only if neither has a variable. Otherwise the type of `e` must
unify with a guess at the subtypes of `u`, such as [< `A | `B ] for [ `A | `B ], or `#c` for a class `c`.
"""

from __future__ import annotations

from mlc.frontend.typesystem.expansion import any_row_of, expand, expand_once, variables, with_arguments
from mlc.frontend.typesystem.generalisation import RigidityCheck
from mlc.frontend.typesystem.object_types import object_type, open_object
from mlc.frontend.typesystem.types import (
    GENERIC,
    TUPLE,
    Applied,
    Declaration,
    Row,
    Type,
    Variable,
    Variance,
    is_free,
    parts_of,
    resolve,
    shallow_key,
    variances,
)
from mlc.frontend.typesystem.unification import Mismatch, unify
from mlc.frontend.typesystem.universal_types import instance_of, is_universal

_DEEPEST_GUESS = 2  # abbreviations of variants, one inside another, as in OCaml

Pairs = list[tuple[Type, Type]]


def coerce(actual: Type, target: Type, level: int) -> None:
    if _is_ground(actual) and _is_ground(target):
        require_subtype(actual, target)
    else:
        unify(actual, _Guess(level).around(target, True, _DEEPEST_GUESS, False))


def require_subtype(actual: Type, target: Type) -> None:
    """Raises Mismatch unless it is one. Where the two have no structure in common, they must be equal."""
    pending = [(actual, target)]
    equal: Pairs = []
    done: set[tuple[object, object]] = set()
    unfolded: dict[object, Type] = {}
    universals: list[tuple[Type, Type, RigidityCheck]] = []
    while pending:
        actual, target = pending.pop()
        one, other = expand_once(actual, unfolded), expand_once(target, unfolded)
        if (key := (shallow_key(one), shallow_key(other))) in done or key[0] == key[1]:
            continue
        done.add(key)
        if is_universal(one):  # a polymorphic method may be taken for an instance, or else keeps all its variables
            (found, general), (wanted, bound) = instance_of(one, GENERIC - 1), instance_of(other, GENERIC - 1)
            free = [each for each in variables(Applied(TUPLE, [one, other])) if is_free(each)]
            for side in (bound, [each for each in general if not each.row]) if bound else ():
                universals.append((one, other, RigidityCheck(side, free)))
            pending.append((found, wanted))
        elif isinstance(one, Variable) or (one.head.is_private_row and not _has_head(other, one.head)):
            pairs = _row_pairs(one, other, equal)
            pending += pairs or []
            equal += [(actual, target)] if pairs is None else []
        elif isinstance(other, Applied) and one.head.package and other.head.package:
            equal += [] if one.head.package.is_subtype(one, other) else [(actual, target)]
        elif isinstance(other, Applied) and one.head is other.head and len(one.arguments) == len(other.arguments):
            for found, wanted, variance in zip(one.arguments, other.arguments, variances(one), strict=True):
                if Variance.UNKNOWN in variance:
                    equal.append((found, wanted))
                elif variance & Variance.UNKNOWN:
                    pending.append((found, wanted) if Variance.MAY_GIVE in variance else (wanted, found))
        elif one.head.private_alias and (isinstance(other, Applied) or other.row):
            pending.append((with_arguments(one.head.private_alias, one), target))
        else:
            equal.append((actual, target))
    for actual, target in equal:  # last, so that what is a subtype does not depend on the order of the parts
        unify(actual, target)
    for actual, target, rigidity in universals:
        if not rigidity.holds(GENERIC - 2):
            raise Mismatch(actual, target, reason="a method is less polymorphic in the first")


def _has_head(type_: Type, head: Declaration) -> bool:
    return isinstance(type_, Applied) and type_.head is head


def _row_pairs(actual: Type, target: Type, equal: Pairs) -> Pairs | None:
    """The types to compare next, or None if the two must be equal. An open object gains what only the other has."""
    one, other = any_row_of(actual), any_row_of(target)
    if not one or not other or one.is_object != other.is_object:
        return None
    if not one.is_object:
        return _tag_pairs(one, other)
    found, wanted = one.methods, other.methods
    if not (one.closed or other.closed):
        return None
    if missing := {name: each for name, each in wanted.items() if name not in found}:
        equal.append((actual, object_type(missing, False, GENERIC - 1)))
    if not other.closed:
        equal.append((object_type(found | wanted, True, GENERIC - 1), target))
    return [(found[name], each) for name, each in wanted.items() if name in found]


def _tag_pairs(actual: Row, target: Row) -> Pairs | None:
    """The arguments to compare, if the target has every tag that may come."""
    if not actual.closed:
        return None
    pairs = []
    for tag in actual.tags:
        if tag not in target.required:
            return None
        found, wanted = actual.conjunction(tag), target.tags[tag]
        if (None in found) != (wanted is None):
            return None
        if found[0] and wanted:
            pairs.append((found[0], wanted))
    return pairs


def _is_ground(type_: Type) -> bool:
    return not any(isinstance(part, Variable) and is_free(part) for part in parts_of(type_))


def _only_gives_itself(object_: Type) -> bool:
    """Whether no method takes the type of self. Only then is each subclass a subtype."""
    pending = [(each, True) for each in object_.row.arguments] if isinstance(object_, Variable) and object_.row else []
    seen: set[tuple[Type, bool]] = {(object_, True)}
    while pending:
        part, is_given = pending.pop()
        if (part := resolve(part), is_given) in seen:
            continue
        seen.add((part, is_given))
        if isinstance(part, Variable):
            pending += [(each, is_given) for each in part.row.arguments] if part.row else []
            continue
        for argument, variance in zip(part.arguments, variances(part), strict=True):
            pending += [(argument, is_given)] if Variance.MAY_GIVE in variance else []
            pending += [(argument, not is_given)] if Variance.MAY_TAKE in variance else []
    return (object_, False) not in seen


class _Guess:
    def __init__(self, level: int) -> None:
        self._level = level
        self._around: list[object] = []  # a type that recurs is left as it is there

    def around(self, type_: Type, is_below: bool, depth: int, is_unfolded: bool) -> Type:
        """A type whose instances are subtypes of this one, or else supertypes. It may unfold `depth` more times."""
        type_ = resolve(type_)
        if shallow_key(type_) in self._around:
            return type_
        self._around.append(shallow_key(type_))
        if isinstance(type_, Variable) and type_.row and type_.row.is_object:
            guess = self._object(type_, is_below, depth, is_unfolded)
        elif isinstance(type_, Variable):
            guess = self._variant(type_, is_below, depth, is_unfolded)
        elif type_.head.is_class and is_below and depth > 0 and _only_gives_itself(expand(type_)):
            guess = open_object(type_.head, type_.arguments, self._level)
        elif is_universal(type_):
            guess = type_
        elif type_.head.alias and depth > 0:
            body = expand(type_)
            guess = self.around(body, is_below, depth, True)
            guess = type_ if guess is body else guess
        else:
            guess = self._arguments(type_, is_below, depth, is_unfolded)
        self._around.pop()
        return guess

    def _arguments(self, type_: Applied, is_below: bool, depth: int, is_unfolded: bool) -> Type:
        arguments = []
        for argument, variance in zip(map(resolve, type_.arguments), variances(type_), strict=True):
            if Variance.UNKNOWN in variance:
                arguments.append(argument)
            elif variance & Variance.UNKNOWN:
                arguments.append(self.around(argument, is_below == (Variance.MAY_GIVE in variance), depth, is_unfolded))
            else:
                arguments.append(Variable(self._level))
        return type_ if arguments == list(map(resolve, type_.arguments)) else Applied(type_.head, arguments)

    def _object(self, type_: Variable, is_below: bool, depth: int, is_unfolded: bool) -> Type:
        assert type_.row
        if not type_.row.closed:
            return type_
        deeper, methods = depth - 1 if is_unfolded else depth, type_.row.methods
        guessed = {name: self.around(each, is_below, deeper, False) for name, each in methods.items()}
        is_same = not is_below and all(guessed[name] is resolve(each) for name, each in methods.items())
        return type_ if is_same else object_type(guessed, not is_below, self._level)

    def _variant(self, type_: Variable, is_below: bool, depth: int, is_unfolded: bool) -> Type:
        if type_.row is None or not type_.row.is_fixed:
            return type_
        deeper = depth - 1 if is_unfolded else depth
        tags = {tag: each and self.around(each, is_below, deeper, False) for tag, each in type_.row.tags.items()}
        required = {tag for tag, each in tags.items() if not is_below or (each and depth == 0)}
        return Variable(self._level, row=Row(tags, required, closed=is_below))
