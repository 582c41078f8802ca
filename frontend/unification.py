"""Unification with levels, generalisation and instantiation (Rémy's algorithm).

Types are graphs that may share a great deal, so every walk remembers where it has been.
"""

from __future__ import annotations

from collections.abc import Iterator

from mlc.frontend.types import GENERIC, Applied, Type, Variable, is_covariant, resolve

MAX_TYPE_NODES = 1_000_000


class Mismatch(Exception):
    """The innermost pair of types that do not unify."""

    def __init__(self, actual: Type, expected: Type, circular: bool = False) -> None:
        self.actual = actual
        self.expected = expected
        self.circular = circular


def substitute(type_: Type, copies: dict[Type, Type], level: int = GENERIC) -> Type:
    """Copies a type; quantified variables missing from `copies` become fresh ones at `level`."""
    type_ = resolve(type_)
    if type_ in copies:
        return copies[type_]
    copy: Type = type_
    if isinstance(type_, Variable):
        if type_.level == GENERIC:
            copy = Variable(level)
    elif type_.arguments:
        arguments = [substitute(argument, copies, level) for argument in type_.arguments]
        if arguments != type_.arguments:
            copy = Applied(type_.head, arguments)
    copies[type_] = copy
    return copy


def _unfold(type_: Applied) -> Type:
    assert type_.head.alias is not None
    return substitute(type_.head.alias, dict(zip(type_.head.parameters, type_.arguments, strict=True)))


def expand(type_: Type) -> Type:
    """The type with abbreviations at its head unfolded."""
    type_ = resolve(type_)
    while isinstance(type_, Applied) and type_.head.alias is not None:
        type_ = _unfold(type_)
    return type_


def parts_of(type_: Type) -> Iterator[Type]:
    """Each once, from the left."""
    seen: set[Type] = set()
    pending = [type_]
    while pending:
        part = resolve(pending.pop())
        if part not in seen:
            seen.add(part)
            yield part
            if isinstance(part, Applied):
                pending += reversed(part.arguments)


def variables(type_: Type) -> Iterator[Variable]:
    return (part for part in parts_of(type_) if isinstance(part, Variable))


def unify(actual: Type, expected: Type) -> None:
    pending = [(actual, expected)]
    done: set[tuple[Type, Type]] = set()
    while pending:
        actual, expected = pending.pop()
        actual, expected = resolve(actual), resolve(expected)
        if actual is expected:
            continue
        if isinstance(expected, Variable):
            _bind(expected, actual)
        elif isinstance(actual, Variable):
            _bind(actual, expected)
        elif (actual, expected) not in done:
            done.add((actual, expected))
            if actual.head.alias is not None or expected.head.alias is not None:
                pending.append((expand(actual), expand(expected)))
            elif actual.head is expected.head and len(actual.arguments) == len(expected.arguments):
                pending += zip(reversed(actual.arguments), reversed(expected.arguments), strict=True)
            else:
                raise Mismatch(actual, expected)


def _bind(variable: Variable, type_: Type) -> None:
    if isinstance(type_, Variable):
        type_.level = min(type_.level, variable.level)
        type_.name = type_.name or variable.name
    elif type_.arguments:
        for inner in variables(type_):
            if inner is variable:
                if type_.head.alias is None:
                    raise Mismatch(variable, type_, circular=True)
                return unify(variable, expand(type_))  # the abbreviation may drop this argument
            inner.level = min(inner.level, variable.level)
    variable.link = type_


def generalise(type_: Type, level: int) -> None:
    for variable in variables(type_):
        if variable.level > level:
            variable.level = GENERIC


def restrict(type_: Type, level: int) -> None:
    """The relaxed value restriction: only variables in covariant places stay free to be generalised."""
    seen: set[Type] = set()
    pending = [type_]
    while pending:
        part = expand(pending.pop())
        if isinstance(part, Applied) and part not in seen:
            seen.add(part)
            for position, argument in enumerate(part.arguments):
                if is_covariant(part.head, position):
                    pending.append(argument)
                else:
                    for variable in variables(argument):
                        variable.level = min(variable.level, level)


def written_size(type_: Type, sizes: dict[Type, int]) -> int:
    """The number of nodes in the type written out as a tree."""
    type_ = resolve(type_)
    if isinstance(type_, Variable):
        return 1
    if type_ not in sizes:
        size = 1
        for argument in type_.arguments:
            size += written_size(argument, sizes)
        sizes[type_] = size
    return sizes[type_]


def has_weak_variables(type_: Type) -> bool:
    return any(variable.level != GENERIC for variable in variables(type_))


class Snapshot:
    """Lets what unification does to some types be undone. Bound variables count too, as `resolve` relinks them."""

    def __init__(self, types: list[Type]) -> None:
        self._states: dict[Variable, tuple[Type | None, int, str | None]] = {}
        seen: set[Type] = set()
        pending = list(types)
        while pending:
            if (part := pending.pop()) not in seen:
                seen.add(part)
                if isinstance(part, Applied):
                    pending += part.arguments
                else:
                    self._states[part] = part.link, part.level, part.name
                    pending += [part.link] if part.link else []

    def restore(self) -> None:
        for variable, state in self._states.items():
            variable.link, variable.level, variable.name = state
