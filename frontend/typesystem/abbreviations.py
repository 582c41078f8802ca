"""What a recursive type abbreviation must be like, so that unfolding it comes to an end."""

from __future__ import annotations

from collections.abc import Iterator

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.typesystem.expansion import expand, is_unknown, with_arguments
from mlc.frontend.typesystem.types import (
    TUPLE,
    Applied,
    Declaration,
    Type,
    Variable,
    parts_of,
    resolve,
    shallow_key,
    spelling,
)


def require_finite(span: Span, declaration: Declaration, group: set[Declaration]) -> None:
    """Refuses `type t = t list`."""
    body = _body(declaration)
    parts = _exposed(Applied(TUPLE, [body, *declaration.parameters]), group, {}) if body else ()
    if any(isinstance(part, Applied) and part.head is declaration for part in parts):
        hint = "recursion must pass through a constructor, a record or a polymorphic variant"
        raise CompileError(span, f"the type abbreviation `{declaration.name}` is cyclic", hint)


def shorten_arguments(group: set[Declaration]) -> None:
    """Where the group recurs, `'a id t` becomes `'a t`. Or else each unfolding would have a longer argument."""
    for body in filter(None, map(_body, group)):
        for part in parts_of(body):
            if isinstance(part, Applied) and part.head in group:
                part.arguments = [expand(each) if is_unknown(each) else each for each in part.arguments]


def require_regular(span: Span, declaration: Declaration, group: set[Declaration]) -> None:
    """Refuses type 'a t = [ `Wrap of 'a list t ], of which each unfolding is a new type."""
    parameters = list(map(spelling, declaration.parameters))
    pending = [(body, {declaration})] if (body := _body(declaration)) else []
    seen: set[object] = set()
    while pending:
        body, unfolded = pending.pop()
        for part in parts_of(body):
            if not isinstance(part, Applied) or part.head not in group:
                continue
            if part.head is declaration and list(map(spelling, part.arguments)) != parameters:
                raise CompileError(span, f"the abbreviation `{declaration.name}` must recur with its own parameters")
            if part.head.alias and part.head not in unfolded and (key := shallow_key(part)) not in seen:
                seen.add(key)
                pending.append((with_arguments(part.head.alias, part), unfolded | {part.head}))


def _body(declaration: Declaration) -> Type | None:
    return declaration.alias or declaration.private_alias


def _exposed(type_: Type, group: set[Declaration], by_head: dict[Declaration, set[Type]]) -> set[Type]:
    """The parts that appear outside any variant as abbreviations unfold. Those of the group hide no argument yet."""
    type_ = resolve(type_)
    found = {type_}
    if isinstance(type_, Applied):
        head, arguments = type_.head, type_.arguments
        if body := _body(head):
            if head not in by_head:
                by_head[head] = set()
                by_head[head] = _exposed(body, group, by_head)
                if head.is_constrained:  # unfolding it unfolds its parameters too
                    inner = _exposed(Applied(TUPLE, head.parameters), group, by_head)
                    by_head[head] |= {each for each in inner if isinstance(each, Applied) and each.head in group}
            found |= by_head[head]
            pairs = zip(arguments, head.parameters, strict=True)
            if head.is_constrained:
                selected = [each for pair in pairs for each in _selected(*pair, by_head[head], set())]
                arguments = [part for part, is_exact in selected if is_exact]
                found = found.union(*(_reachable(part) for part, is_exact in selected if not is_exact))
            else:
                arguments = [each for each, name in pairs if name in by_head[head] or head in group]
        for argument in arguments:
            inner = _exposed(argument, group, by_head)
            found, fewer = (inner, found) if len(inner) > len(found) else (found, inner)
            found |= fewer
    return found


def _selected(argument: Type, parameter: Type, wanted: set[Type], seen: set[Type]) -> Iterator[tuple[Type, bool]]:
    """The parts of a constrained argument that the `wanted` variables stand for, each with whether that is all of it.

    Where the argument is not written in the shape of the parameter, anything inside it may be meant.
    """
    argument, parameter = resolve(argument), resolve(parameter)
    if parameter in wanted:
        yield argument, True
    if parameter in seen or (isinstance(parameter, Variable) and not parameter.row):
        return
    pairs: list[tuple[Type | None, Type]] = []
    if isinstance(argument, Variable):
        if argument.row and isinstance(parameter, Variable) and parameter.row:
            pairs = [(argument.row.tags.get(tag), each) for tag, each in parameter.row.methods.items()]
    elif isinstance(parameter, Applied) and argument.head is parameter.head and not argument.head.alias:
        pairs = list(zip(argument.arguments, parameter.arguments, strict=False))
    else:
        yield argument, isinstance(parameter, Variable) and wanted.isdisjoint(list(parts_of(parameter))[1:])
    for one, other in pairs:
        yield from _selected(one, other, wanted, seen | {parameter}) if one else ()


def _reachable(type_: Type) -> set[Type]:
    """Its parts, and those of the abbreviations that it leads to."""
    found: set[Type] = set()
    pending = [type_]
    while pending:
        new = [each for each in parts_of(pending.pop()) if each not in found]
        found.update(new)
        pending += [body for each in new if isinstance(each, Applied) and (body := _body(each.head))]
    return found
