"""Whether any value of a type could match a pattern (Garrigue and Le Normand, "GADTs and Exhaustiveness: Looking for
the Impossible").

`function Int, Int -> 1 | Bool, Bool -> 2` leaves out `Int, Bool`, but at the type `a ty * a ty` that pattern is ill
typed, so nothing is missing. In general the question is undecidable. Like OCaml, the search may replace a `_` by all
the constructors of a GADT once on each path, and looks inside tuples, records and lone constructors to a small depth.
"""

from __future__ import annotations

from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.equations import ASSUMED, Equation, assuming
from mlc.frontend.typesystem.expansion import concrete_head, expand, row_of, substitute
from mlc.frontend.typesystem.generalisation import Snapshot
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.refinement import Refinement, hidden_type
from mlc.frontend.typesystem.types import ARRAY, GENERIC, TUPLE, Applied, Type, Variable, resolve
from mlc.frontend.typesystem.unification import Mismatch

_DEEPEST = 5
_MOST_SPLITS = 2000
_LEVEL = GENERIC - 1  # of all that the search makes, so that nothing escapes

Goal = tuple[t.Pattern, Type, int]  # with how deep a `_` may still be split


class Subject:
    """The type that a match looks at, and the equations that hold there: all, or else the oldest `equations`."""

    def __init__(self, type_: Type, inside: Module, equations: int | None = None) -> None:
        self._type = type_
        self._inside = inside
        self._equations: list[Equation] = list(ASSUMED.values())[:equations]
        self._splits = 0

    def may_match(self, pattern: t.Pattern, splits_wildcards: bool) -> bool:
        """It may be asked long after the match was checked."""
        refinement, copies = Refinement(_LEVEL, self._inside), dict[Type, Type]()
        self._splits = 0
        with assuming():
            try:
                for each in self._equations:
                    refinement.assume(_unknown(Applied(each.head, []), copies), _unknown(each.type, copies))
            except Mismatch:
                return False
            return self._solve([(pattern, _unknown(self._type, copies), _DEEPEST * splits_wildcards)], refinement)

    def _solve(self, goals: list[Goal], refinement: Refinement) -> bool:
        """The last goal is the next."""
        while goals:
            pattern, type_, depth = goals.pop()
            options = _splits(type_) if pattern is t.ANY and depth > 0 else None
            if options is not None and len(options) != 1:
                return any(self._try([*goals, (each, type_, 0)], refinement) for each in options)
            pattern, depth = (options[0], depth - 1) if options else (pattern, depth)
            try:
                types = _types_of_parts(pattern, type_, refinement)
            except Mismatch:
                return False
            goals += reversed([(part, each, depth) for part, each in zip(t.subpatterns(pattern), types, strict=True)])
        return True

    def _try(self, goals: list[Goal], refinement: Refinement) -> bool:
        self._splits += 1
        snapshot = Snapshot([type_ for _, type_, _ in goals])
        with assuming():
            is_solved = self._splits > _MOST_SPLITS or self._solve(goals, refinement)
        snapshot.restore()
        return is_solved


def _unknown(type_: Type, copies: dict[Type, Type]) -> Type:
    """A copy with new variables. A locally abstract type becomes one too, if its definition has been left by now."""
    type_ = resolve(type_)
    if type_ in copies:
        return copies[type_]
    if isinstance(type_, Variable):
        variable = copies[type_] = Variable(_LEVEL if type_.level >= 0 else type_.level)
        variable.row = type_.row and type_.row.mapped(lambda part: _unknown(part, copies))
    elif type_.head.alias and type_.head.home is None and not type_.arguments:
        copies[type_] = _unknown(type_.head.alias, copies)
    else:
        copies[type_] = Applied(type_.head, [_unknown(each, copies) for each in type_.arguments])
    return copies[type_]


def _splits(type_: Type) -> list[t.Pattern] | None:
    """Patterns that together say as much as `_`, if they are worth trying."""
    known, head = expand(type_), concrete_head(type_)
    if isinstance(known, Applied) and known.head is TUPLE:
        return [t.ProductPattern([t.ANY] * len(known.arguments))]
    if head and head.fields:
        return [t.ProductPattern([t.ANY] * len(head.fields), head.fields)]
    if head is None or head.constructors is None:
        return None
    if len(head.constructors) > 1 and any(each.existentials is None for each in head.constructors):
        return None
    return [t.ConstructPattern(each, [t.ANY] * len(each.arguments)) for each in head.constructors]


def _types_of_parts(pattern: t.Pattern, type_: Type, refinement: Refinement) -> list[Type]:
    copies: dict[Type, Type] = {}
    parts: list[Type] = [Variable(_LEVEL) for _ in t.subpatterns(pattern)]
    match pattern:
        case t.ConstructPattern(constructor):
            for each in constructor.existentials or ():
                if isinstance(each, Variable) and each.row is None:
                    copies[each] = hidden_type("$", each, _LEVEL)
            refinement.assume(substitute(constructor.result, copies, _LEVEL), type_)
            return [substitute(each, copies, _LEVEL) for each in constructor.arguments]
        case t.ProductPattern(_, fields) if fields:
            refinement.assume(substitute(fields[0].record, copies, _LEVEL), type_)
            return [substitute(each.type, copies, _LEVEL) for each in fields]
        case t.ProductPattern():
            refinement.assume(Applied(TUPLE, parts), type_)
        case t.LiteralPattern():
            refinement.assume(pattern.type, type_)
        case t.ArrayPattern():
            refinement.assume(Applied(ARRAY, [element := Variable(_LEVEL)]), type_)
            return [element] * len(parts)
        case t.VariantPattern(tag) if parts and (row := row_of(type_)) and (argument := row.tags.get(tag)):
            return [argument]
    return parts
