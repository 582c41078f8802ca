"""What a recursive type abbreviation must be like, so that unfolding it comes to an end."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.typesystem.types import Applied, Declaration, Type, resolve, shallow_key
from mlc.frontend.typesystem.unification import expand, is_unknown, parts_of, with_arguments


def require_finite(span: Span, declaration: Declaration, group: set[Declaration]) -> None:
    """Refuses `type t = t list`."""
    body = _body(declaration)
    if body and any(isinstance(part, Applied) and part.head is declaration for part in _exposed(body, group, {})):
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
    parameters = list(map(resolve, declaration.parameters))
    pending = [(body, {declaration})] if (body := _body(declaration)) else []
    seen: set[object] = set()
    while pending:
        body, unfolded = pending.pop()
        for part in parts_of(body):
            if not isinstance(part, Applied) or part.head not in group:
                continue
            if part.head is declaration and list(map(resolve, part.arguments)) != parameters:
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
            found |= by_head[head]
            pairs = zip(arguments, head.parameters, strict=True)
            arguments = [each for each, name in pairs if name in by_head[head] or head in group]
        for argument in arguments:
            inner = _exposed(argument, group, by_head)
            found, fewer = (inner, found) if len(inner) > len(found) else (found, inner)
            found |= fewer
    return found
