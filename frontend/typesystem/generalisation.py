"""Which variables of a type may be quantified, and what becomes of those that may not."""

from __future__ import annotations

from collections.abc import Iterable

from mlc.frontend.typesystem.expansion import any_row_of, expand, variables
from mlc.frontend.typesystem.types import (
    GENERIC,
    Applied,
    Declaration,
    Row,
    Type,
    Variable,
    Variance,
    is_free,
    parts_of,
    resolve,
    variances,
)


def generalise(type_: Type, level: int) -> None:
    for part in parts_of(type_):
        if isinstance(part, Variable):
            if part.level > level:
                part.level = GENERIC
        elif sharing := part.sharing:
            while sharing.link:
                sharing = sharing.link
            if sharing.level > level:
                sharing.case = None


def weak_variables(type_: Type) -> list[Variable]:
    return [each for each in variables(type_) if each.level != GENERIC and is_free(each)]


def keep_weak(types: Iterable[Type], level: int) -> None:
    """What was not generalised must stay so wherever the level is at least this."""
    for type_ in types:
        for variable in variables(type_):
            if variable.level != GENERIC:
                variable.level = min(variable.level, level)


def restrict(type_: Type, level: int) -> None:
    """Only variables in covariant places stay free to be generalised (Garrigue, "Relaxing the Value Restriction")."""
    for variable, is_taken in _occurrences(type_, {}).items():
        if is_taken and isinstance(variable, Variable) and is_free(variable):
            for each in variables(variable):
                each.level = min(each.level, level)


def _occurrences(type_: Type, by_head: dict[Declaration, dict[Type, bool]]) -> dict[Type, bool]:
    """Each variable, and whether it is anywhere inside a place that takes values. Abbreviations count as unfolded."""
    found: dict[Type, bool] = {}
    seen: set[tuple[Type, bool]] = set()
    pending = [(type_, False)]
    while pending:
        part, is_taken = pending.pop()
        part = resolve(part)
        if (part, is_taken) in seen or not (isinstance(part, Variable) or part.arguments):
            continue
        seen.add((part, is_taken))
        if isinstance(part, Variable):
            found[part] = is_taken or found.get(part, False)
            pending += [(each, is_taken) for each in part.row.arguments] if part.row else []
        elif (head := part.head).alias and not (head.is_concrete or head.is_constrained):
            if head not in by_head:
                by_head[head] = _declared_occurrences(head)  # for where it recurs
                by_head[head] = _occurrences(head.alias, by_head)
            for parameter, argument in zip(head.parameters, part.arguments, strict=True):
                if parameter in by_head[head]:
                    pending.append((argument, is_taken or by_head[head][parameter]))
        else:
            for argument, variance in zip(part.arguments, variances(part), strict=True):
                pending.append((argument, is_taken or Variance.MAY_TAKE in variance))
    return found


def _declared_occurrences(head: Declaration) -> dict[Type, bool]:
    pairs = zip(head.parameters, head.variance, strict=True)
    return {parameter: Variance.MAY_TAKE in variance for parameter, variance in pairs if variance}


class RigidityCheck:
    """Checks that some variables are as general after unification as before it, as if they were skolem constants.

    `others` are the variables beside them, none of which may come to stand for a type that has a rigid one.
    """

    def __init__(self, rigid: Iterable[Type], others: Iterable[Type] = ()) -> None:
        self._others = {each: set(row.tags) if (row := any_row_of(each)) else set() for each in others}
        found = [each for each in map(resolve, rigid) if isinstance(each, Variable) and is_free(each)]
        self._has_row = {each: each.row is not None for each in found}
        for each in found:
            if each.row:
                each.row.rigid = True

    def holds(self, level: int) -> bool:
        """`level` is that of the variables around them."""
        found = [expand(variable) for variable in self._has_row]
        for other, settled in self._others.items():
            row = any_row_of(other) if settled else None
            parts = [each for tag in row.tags.keys() - settled for each in row.conjunction(tag)] if row else [other]
            if any(part and not set(found).isdisjoint(variables(part)) for part in parts):
                return False
        return len(set(found)) == len(found) and all(
            isinstance(each, Variable) and each.level > level and (each.row is not None) == has_row
            for each, has_row in zip(found, self._has_row.values(), strict=True)
        )


class Snapshot:
    """Lets what unification does to some types be undone. Bound variables count too, as `resolve` relinks them."""

    def __init__(self, types: list[Type]) -> None:
        self._states: dict[Variable, tuple[Type | None, int, str | None, Row | None]] = {}
        seen: set[Type] = set()
        pending = list(types)
        while pending:
            if (part := pending.pop()) not in seen:
                seen.add(part)
                if isinstance(part, Applied):
                    pending += part.arguments
                else:
                    self._states[part] = part.link, part.level, part.name, part.row and part.row.mapped(lambda x: x)
                    pending += [part.link] if part.link else part.row.arguments if part.row else []

    def restore(self) -> None:
        for variable, state in self._states.items():
            variable.link, variable.level, variable.name, variable.row = state
