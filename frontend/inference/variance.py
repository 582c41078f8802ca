"""Works out how declarations use their parameters, and checks the marks `+`, `-` and `!`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.type_inclusion import lacked_variance
from mlc.frontend.typesystem.types import Applied, Constructor, Declaration, Field, Type, Variance, resolve, variances
from mlc.frontend.typesystem.unification import parts_of

Use = tuple[Type, Variance]  # a part of a declaration, and the sort of place where it stands

_SIGNS = ((Variance.MAY_GIVE, Variance.MAY_TAKE), (Variance.GIVES, Variance.TAKES))


def infer_variance(group: dict[s.TypeDefinition, Declaration]) -> None:
    """The types may mention each other, so each starts with no uses, and gains them until none is new."""
    users: dict[Declaration, list[s.TypeDefinition]] = defaultdict(list)
    for definition, declaration in group.items():
        for part in (each for type_, _ in _parts(declaration) for each in parts_of(type_)):
            if isinstance(part, Applied) and part.arguments:
                users[part.head].append(definition)
    group = {definition: declaration for definition, declaration in group.items() if declaration.parameters}
    pending = dict.fromkeys(group)
    while pending:
        definition, _ = pending.popitem()
        declaration = group[definition]
        before, declaration.variance = declaration.variance, _variance(definition, declaration)
        if declaration.variance != before:
            pending |= dict.fromkeys(each for each in users[declaration] if each in group)
    for definition, declaration in group.items():
        uses = _uses(list(_parts(declaration)))
        for written, parameter in zip(definition.parameters, declaration.parameters, strict=True):
            _require_within(definition.span, written.name, uses[parameter], allowed_by(written))
            is_abbreviation = bool(declaration.alias or declaration.private_alias) and not declaration.is_concrete
            if "!" in (written.marks or "") and is_abbreviation and Variance.INJECTIVE not in uses[parameter]:
                message = f"the parameter `{written.name}` is marked `!`, but the type does not determine it"
                raise CompileError(definition.span, message)


def allowed_by(parameter: s.TypeParameter) -> Variance:
    marks = parameter.marks or ""
    return Variance.MAY_GIVE if "+" in marks else Variance.MAY_TAKE if "-" in marks else Variance.UNKNOWN


def require_extension_variance(span: Span, written: list[s.TypeParameter], constructor: Constructor) -> None:
    """An extension can only do with a parameter what its type has declared."""
    uses, result = _uses(list(_constructor_parts(constructor))), constructor.result
    for each, parameter, declared in zip(written, result.arguments, result.head.variance, strict=True):
        _require_within(span, each.name, declared, allowed_by(each))
        _require_within(span, each.name, uses[resolve(parameter)], declared)


def _require_within(span: Span, name: str, found: Variance, allowed: Variance) -> None:
    if lacked := lacked_variance(found, allowed):
        mark = "+" if lacked == "covariant" else "-"
        raise CompileError(span, f"the parameter `{name}` is marked `{mark}`, but is not {lacked}")


def _variance(definition: s.TypeDefinition, declaration: Declaration) -> list[Variance]:
    uses = _uses(list(_parts(declaration)))
    is_listed = declaration.constructors is not None or declaration.fields is not None
    # Where the definition does not tell all, the marks are the promise, and no mark promises nothing.
    is_hidden = declaration.private or declaration.private_alias or not (is_listed or declaration.alias)
    is_hidden = is_hidden or any(each.existentials is not None for each in declaration.constructors or ())
    found = []
    for written, parameter in zip(definition.parameters, declaration.parameters, strict=True):
        variance = uses[parameter]
        if is_hidden:
            variance |= allowed_by(written)
        if declaration.is_concrete or (is_hidden and "!" in (written.marks or "")):
            variance |= Variance.INJECTIVE
        if is_listed and Variance.GIVES | Variance.TAKES in variance:
            variance |= Variance.INVARIANT
        found.append(variance)
    return found


def _parts(declaration: Declaration) -> Iterator[Use]:
    if body := declaration.alias or declaration.private_alias:
        yield body, Variance.COVARIANT
    yield from _field_parts(declaration.fields or [])
    for constructor in declaration.constructors or ():
        yield from _constructor_parts(constructor)


def _constructor_parts(constructor: Constructor) -> Iterator[Use]:
    if constructor.record:
        return _field_parts(constructor.record.fields or [])
    return ((argument, Variance.COVARIANT) for argument in constructor.arguments)


def _field_parts(fields: list[Field]) -> Iterator[Use]:
    return ((each.type, Variance.INVARIANT if each.mutable else Variance.COVARIANT) for each in fields)


def _uses(pending: list[Use]) -> dict[Type, Variance]:
    """For each part of these types, all the sorts of place where it stands."""
    uses: dict[Type, Variance] = defaultdict(lambda: Variance.UNUSED)
    while pending:
        part, place = pending.pop()
        part = resolve(part)
        if place in uses[part]:
            continue
        place = uses[part] = uses[part] | place
        if isinstance(part, Applied):
            pending += zip(part.arguments, [_inside(place, each) for each in variances(part)], strict=True)
        elif part.row:
            pending += [(argument, place) for argument in part.row.arguments]
    return uses


def _inside(outer: Variance, inner: Variance) -> Variance:
    """The variance of an argument that its head uses as `inner`, where the whole stands in an `outer` place."""
    is_used = outer & (Variance.GIVES | Variance.TAKES)
    if (Variance.HOLDS in outer and Variance.INJECTIVE in inner) or (is_used and Variance.HOLDS in inner):
        return Variance.INVARIANT
    found = outer & inner & Variance.INJECTIVE
    for positive, negative in _SIGNS:  # the signs multiply
        if positive in outer & inner or negative in outer & inner:
            found |= positive
        if (positive in outer and negative in inner) or (negative in outer and positive in inner):
            found |= negative
    return found
