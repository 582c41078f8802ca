"""Unification with levels, generalisation and instantiation (Rémy's algorithm), with polymorphic variants as
constrained variables (Garrigue, "Simple Type Inference for Structural Polymorphism").

Types are graphs that may share a great deal, so every walk remembers where it has been.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from mlc.frontend.nodes import replace
from mlc.frontend.types import GENERIC, Applied, Declaration, Row, Type, Variable, is_covariant, resolve

MAX_TYPE_NODES = 1_000_000

Trace = Callable[[Variable, Type, Type], None]  # is told a variable, what it is bound to, and the type around that


class Mismatch(Exception):
    """The innermost pair of types that do not unify."""

    def __init__(self, actual: Type, expected: Type, circular: bool = False, reason: str = "") -> None:
        self.actual = actual
        self.expected = expected
        self.circular = circular
        self.reason = reason
        self.unresolved = actual, expected  # the same, but as the variables that lead to them, where there are any


def map_row(row: Row, change: Callable[[Type], Type]) -> Row:
    tags = {tag: argument and change(argument) for tag, argument in row.tags.items()}
    return Row(tags, row.required, row.closed, row.abbreviation and change(row.abbreviation))


def substitute(type_: Type, copies: dict[Type, Type], level: int = GENERIC) -> Type:
    """Copies a type; quantified variables missing from `copies` become fresh ones at `level`."""
    type_ = resolve(type_)
    if copy := copies.get(type_):
        return copy
    copy = type_
    if isinstance(type_, Variable):
        if type_.level == GENERIC:
            copy = copies[type_] = Variable(level)
            if type_.row:
                copy.row = _substitute_row(type_.row, copies, level)
    else:
        for position, old in enumerate(type_.arguments):
            new = substitute(old, copies, level)
            if new is not old and new is not resolve(
                old
            ):  # a bound variable stays, since errors trace types through it
                copy = Applied(type_.head, type_.arguments.copy()) if copy is type_ else copy
                assert isinstance(copy, Applied)
                copy.arguments[position] = new
    copies[type_] = copy
    return copy


def _substitute_row(row: Row, copies: dict[Type, Type], level: int) -> Row:
    return map_row(row, lambda part: substitute(part, copies, level))


def with_arguments(body: Type, type_: Applied) -> Type:
    """A part of the declaration of the type's head, with the type's arguments for its parameters."""
    return substitute(body, dict(zip(type_.head.parameters, type_.arguments, strict=True)))


def unfold(type_: Applied) -> Type:
    assert type_.head.alias is not None
    body = with_arguments(type_.head.alias, type_)
    if isinstance(body, Variable) and body.row and body.level == GENERIC and body not in map(resolve, type_.arguments):
        body.row = replace(body.row, abbreviation=type_)
    return body


def expand(type_: Type) -> Type:
    """The type with abbreviations at its head unfolded."""
    type_ = resolve(type_)
    while isinstance(type_, Applied) and type_.head.alias is not None:
        type_ = unfold(type_)
    return type_


def head_of(type_: Type) -> Declaration | None:
    known = expand(type_)
    return known.head if isinstance(known, Applied) else None


def row_of(type_: Type) -> Row | None:
    known = expand(type_)
    return known.row if isinstance(known, Variable) else None


def as_arrow(type_: Type) -> tuple[str, Type, Type] | None:
    """Its label, parameter and result."""
    known = expand(type_)
    if isinstance(known, Applied) and known.head.label is not None:
        return known.head.label, known.arguments[0], known.arguments[1]
    return None


def is_unknown(type_: Type) -> bool:
    known = expand(type_)
    return isinstance(known, Variable) and known.row is None


def parts_of(type_: Type, into_rows: bool = True) -> Collection[Type]:
    """Each once, from the left."""
    seen: dict[Type, None] = {}
    pending = [type_]
    while pending:
        part = pending.pop()
        if type(part) is Variable and part.link is not None:
            part = resolve(part)
        if part not in seen:
            seen[part] = None
            if isinstance(part, Applied):
                pending += part.arguments[::-1]
            elif part.row and into_rows:
                pending += part.row.arguments[::-1]
    return seen


def variables(type_: Type) -> list[Variable]:
    return [part for part in parts_of(type_) if isinstance(part, Variable)]


def unify(actual: Type, expected: Type, trace: Trace | None = None) -> None:
    pending = [(actual, expected)]
    done: set[tuple[Type, Type]] = set()
    unfolded: dict[tuple[object, ...], Type] = {}  # each once, or a recursive variant would unfold for ever
    while pending:
        unresolved = pending.pop()
        one, other = resolve(unresolved[0]), resolve(unresolved[1])
        if one is other:
            continue
        if isinstance(other, Variable) and other.row is None:
            _bind(other, one)
            if trace:
                trace(other, unresolved[0], actual)
        elif isinstance(one, Variable) and one.row is None:
            _bind(one, other)
            if trace:
                trace(one, unresolved[1], expected)
        elif isinstance(one, Variable) and isinstance(other, Variable):
            pending += _merge_rows(one, other)
        elif (one, other) not in done:
            done.add((one, other))
            pair = _unfold_once(one, unfolded), _unfold_once(other, unfolded)
            if pair != (one, other):
                pending.append(pair)
            elif (
                isinstance(one, Applied)
                and isinstance(other, Applied)
                and one.head is other.head
                and len(one.arguments) == len(other.arguments)
            ):
                pending += zip(reversed(one.arguments), reversed(other.arguments), strict=True)
            else:
                mismatch = Mismatch(one, other)
                mismatch.unresolved = unresolved
                raise mismatch


def _unfold_once(type_: Type, unfolded: dict[tuple[object, ...], Type]) -> Type:
    if isinstance(type_, Variable) or type_.head.alias is None:
        return type_
    key = (type_.head, *map(resolve, type_.arguments))
    if key not in unfolded:
        unfolded[key] = expand(type_)
    return unfolded[key]


def _bind(variable: Variable, type_: Type) -> None:
    level = variable.level
    if isinstance(type_, Variable) and type_.row is None:
        type_.level = min(type_.level, level)
        type_.name = type_.name or variable.name
    elif isinstance(type_, Variable) or type_.arguments or type_.head.level > level:
        escapes = False
        for part in parts_of(type_):
            if isinstance(part, Applied):
                escapes |= part.head.level > level
            elif part is variable and variable in parts_of(type_, into_rows=False):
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
            type_.row = map_row(replace(type_.row, abbreviation=None), lambda part: _in_scope(part, variable, done))
        return type_
    key = (type_.head, *map(resolve, type_.arguments))
    if key not in done:
        if type_.head.level <= variable.level:
            done[key] = Applied(type_.head, [_in_scope(argument, variable, done) for argument in type_.arguments])
        elif type_.head.alias is None:
            raise Mismatch(type_, variable, reason=f"the type {type_.head.name} would escape its scope")
        else:
            done[key] = unfold(type_)
            done[key] = _in_scope(done[key], variable, done)
    return done[key]


def _merge_rows(actual: Variable, expected: Variable) -> list[tuple[Type, Type]]:
    """Gives the pairs of arguments that must unify too."""
    first, second = actual.row, expected.row
    assert first and second
    required, tags, pairs = first.required | second.required, {}, []
    for tag, argument in (first.tags | second.tags).items():
        one, other = first.tags.get(tag, argument), second.tags.get(tag, argument)
        if (first.closed and tag not in first.tags) or (second.closed and tag not in second.tags):
            reason = f"the {'expected' if tag in first.tags else 'first'} type does not allow the tag `{tag}"
        elif (one is None) != (other is None):
            reason = f"the tag `{tag} has an argument in only one of them"
        else:
            tags[tag] = argument
            pairs += [(one, other)] if one and other else []
            continue
        if tag in required or not (first.closed or second.closed):
            raise Mismatch(actual, expected, reason=reason)
    if not tags and (first.closed or second.closed):
        raise Mismatch(actual, expected, reason="they have no tag in common")
    actual.link = expected
    named = [row.abbreviation for row in (second, first) if row.abbreviation and row.tags.keys() == tags.keys()]
    expected.row = Row(tags, required, first.closed or second.closed, named[0] if named else None)
    if actual.level != expected.level:
        _bind(Variable(min(actual.level, expected.level)), expected)
    return pairs


def generalise(type_: Type, level: int) -> None:
    for variable in variables(type_):
        if variable.level > level:
            variable.level = GENERIC


def restrict(type_: Type, level: int) -> None:
    """The relaxed value restriction: only variables in covariant places stay free to be generalised."""
    for variable in invariant_variables(type_):
        variable.level = min(variable.level, level)


def invariant_variables(type_: Type) -> Iterator[Variable]:
    """Those that occur other than covariantly."""
    seen: set[Type] = set()
    pending = [type_]
    while pending:
        if (part := resolve(pending.pop())) in seen:
            continue
        seen.add(part)
        if isinstance(part, Variable):
            pending += part.row.arguments if part.row else []
            continue
        for position, argument in enumerate(part.arguments):
            if is_covariant(part.head, position):
                pending.append(argument)
            else:
                yield from variables(argument)


class Promise:
    """That some variables are as general after unification as they were before it."""

    def __init__(self, promised: list[Type]) -> None:
        fresh = [each for each in promised if isinstance(each, Variable)]
        self._shapes = {each: _shape(each) for each in fresh if not (each.row and each.row.is_fixed)}

    def is_kept(self, level: int) -> bool:
        """`level` is that of the variables around them."""
        found = [expand(variable) for variable in self._shapes]
        return len(set(found)) == len(found) and all(
            isinstance(each, Variable) and each.level > level and _shape(each) == shape
            for each, shape in zip(found, self._shapes.values(), strict=True)
        )


def _shape(variable: Variable) -> object:
    return variable.row and (set(variable.row.tags), variable.row.required, variable.row.closed)


def written_size(type_: Type, sizes: dict[Type, int]) -> int:
    """The number of nodes in the type written out as a tree."""
    type_ = resolve(type_)
    if type_ not in sizes:
        size = sizes[type_] = 1
        for argument in type_.arguments if isinstance(type_, Applied) else type_.row.arguments if type_.row else ():
            size += written_size(argument, sizes)
        sizes[type_] = size
    return sizes[type_]


def has_weak_variables(type_: Type) -> bool:
    return any(variable.level != GENERIC for variable in variables(type_))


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
                    self._states[part] = part.link, part.level, part.name, part.row
                    pending += [part.link] if part.link else part.row.arguments if part.row else []

    def restore(self) -> None:
        for variable, state in self._states.items():
            variable.link, variable.level, variable.name, variable.row = state
