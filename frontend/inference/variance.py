"""Works out how declarations use their parameters, and checks the marks `+`, `-` and `!`.

A GADT's constructor, or a `constraint`, puts types in the place of parameters. Each variable in those must then follow
from them: `Wrap : 'a -> 'a M.t wrapped` is refused unless `M.t` is injective, or else `'a` could be taken for anything.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.expansion import variables
from mlc.frontend.typesystem.type_inclusion import lacked_variance
from mlc.frontend.typesystem.types import (
    TUPLE,
    Applied,
    Constructor,
    Declaration,
    Field,
    Type,
    Variable,
    Variance,
    is_free,
    parts_of,
    resolve,
    spelling,
    variances,
)

Use = tuple[Type, Variance]  # a part of a declaration, and the sort of place where it stands

_PLACES = {
    Variance.MAY_GIVE: Variance.COVARIANT,
    Variance.MAY_TAKE: Variance.CONTRAVARIANT,
    Variance.UNKNOWN: Variance.INVARIANT,
    Variance.UNUSED: Variance.UNUSED,
}
_SIGNS = ((Variance.MAY_GIVE, Variance.MAY_TAKE), (Variance.GIVES, Variance.TAKES))


def infer_variance(group: dict[s.TypeDefinition, Declaration]) -> None:
    """The types may mention each other, so each starts with no uses, and gains them until none is new."""
    users: dict[Declaration, list[s.TypeDefinition]] = defaultdict(list)
    for definition, declaration in group.items():
        for part in (each for type_, _ in declared_parts(declaration) for each in parts_of(type_)):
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
        marks = list(map(allowed_by, definition.parameters))
        for each in declaration.constructors or ():
            _require_constructor(definition.span, definition.parameters, marks, each)
        if declaration.is_constrained:
            _require_deducible(definition.span, declaration.parameters, marks, list(declared_parts(declaration)))
        uses = _uses(list(declared_parts(declaration)))
        for written, parameter in zip(definition.parameters, map(resolve, declaration.parameters), strict=True):
            if isinstance(parameter, Variable) and is_free(parameter):
                _require_within(definition.span, written.name, uses[parameter], allowed_by(written))
            is_abbreviation = bool(declaration.alias or declaration.private_alias) and not declaration.is_concrete
            if "!" in (written.marks or "") and is_abbreviation and not _is_determined(parameter, uses):
                message = f"the parameter `{written.name}` is marked `!`, but the type does not determine it"
                raise CompileError(definition.span, message)


def _is_determined(parameter: Type, uses: dict[Type, Variance]) -> bool:
    return all(Variance.INJECTIVE in uses[each] for each in variables(parameter) if is_free(each))


def allowed_by(parameter: s.TypeParameter) -> Variance:
    marks = parameter.marks or ""
    return Variance.MAY_GIVE if "+" in marks else Variance.MAY_TAKE if "-" in marks else Variance.UNKNOWN


def require_extension_variance(span: Span, written: list[s.TypeParameter], constructor: Constructor) -> None:
    """An extension can only do with a parameter what its type has declared."""
    uses, result = _uses(list(_constructor_parts(constructor))), constructor.result
    _require_constructor(span, written, [each & Variance.UNKNOWN for each in result.head.variance], constructor)
    for each, parameter, declared in zip(written, result.arguments, result.head.variance, strict=True):
        _require_within(span, each.name, declared, allowed_by(each))
        _require_within(span, each.name, uses[resolve(parameter)], declared)


def _require_constructor(
    span: Span, written: list[s.TypeParameter], marks: list[Variance], constructor: Constructor
) -> None:
    """If it is a GADT's. Coercing an index such as the `int` of `int ty` would let a match draw false equations."""
    if constructor.existentials is None:
        return
    indices, parts = constructor.result.arguments, list(_constructor_parts(constructor))
    uses = _uses(parts.copy())
    for position, (each, mark, index) in enumerate(zip(written, marks, map(resolve, indices), strict=True)):
        others = Applied(TUPLE, indices[:position] + indices[position + 1 :])
        if mark != Variance.UNKNOWN and (isinstance(index, Applied) or index.row or index in parts_of(others)):
            message = (
                f"the parameter `{each.name}` cannot have a variance mark, since `{constructor.name}` constrains it"
            )
            raise CompileError(span, message)
        _require_within(span, each.name, uses[index], mark)
    _require_deducible(span, indices, marks, parts)


def _require_deducible(span: Span, parameters: list[Type], marks: list[Variance], parts: list[Use]) -> None:
    """Wherever the parts may use a variable of the parameters, the parameters must surely use it in that way."""
    sure: dict[object, Variance] = defaultdict(lambda: Variance.UNUSED)
    for part, variance in _uses([(each, _PLACES[mark]) for each, mark in zip(parameters, marks, strict=True)]).items():
        sure[spelling(part)] |= variance
    bound, uses = parts_of(Applied(TUPLE, parameters)), _uses(parts.copy())
    pending = [resolve(part) for part, _ in parts]
    seen: set[Type] = {each for each in map(resolve, parameters) if isinstance(each, Variable) and is_free(each)}
    while pending:
        part = pending.pop()
        known = sure[spelling(part)]
        if part in seen or all(surely in known for maybe, surely in zip(*_SIGNS, strict=True) if maybe in uses[part]):
            continue
        seen.add(part)
        if isinstance(part, Variable) and is_free(part) and part in bound:
            name = part.name or "_"
            if Variance.INJECTIVE in known:
                raise CompileError(
                    span, f"the variable `{name}` is used in a way that the marks `+` and `-` do not allow"
                )
            note = "an abstract type determines its parameter only if that is marked `!`"
            raise CompileError(span, f"the type's parameters do not determine the variable `{name}`", note)
        pending += map(resolve, part.arguments if isinstance(part, Applied) else part.row.arguments if part.row else ())


def _require_within(span: Span, name: str, found: Variance, allowed: Variance) -> None:
    if lacked := lacked_variance(found, allowed):
        mark = "+" if lacked == "covariant" else "-"
        raise CompileError(span, f"the parameter `{name}` is marked `{mark}`, but is not {lacked}")


def _variance(definition: s.TypeDefinition, declaration: Declaration) -> list[Variance]:
    uses = _uses(list(declared_parts(declaration)))
    is_listed = declaration.constructors is not None or declaration.fields is not None
    # Where the definition does not tell all, the marks are the promise, and no mark promises nothing.
    is_hidden = declaration.private or declaration.private_alias or not (is_listed or declaration.alias)
    is_hidden = is_hidden or any(each.existentials is not None for each in declaration.constructors or ())
    found = []
    parameters = list(map(resolve, declaration.parameters))
    for position, (written, parameter) in enumerate(zip(definition.parameters, parameters, strict=True)):
        variance = uses[parameter]
        for each in declaration.constructors or ():
            variance |= uses[resolve(each.result.arguments[position])]
        if isinstance(parameter, Applied) or parameter.row:
            variance |= _PLACES[allowed_by(written)] if declaration.is_concrete else allowed_by(written)
            variance |= Variance.INJECTIVE if declaration.alias and _is_determined(parameter, uses) else Variance.UNUSED
        elif declaration.is_constrained and parameter in parts_of(
            Applied(TUPLE, parameters[:position] + parameters[position + 1 :])
        ):
            variance |= allowed_by(written)
        if is_hidden:
            variance |= allowed_by(written)
        if declaration.is_concrete or (is_hidden and "!" in (written.marks or "")):
            variance |= Variance.INJECTIVE
        if is_listed and Variance.GIVES | Variance.TAKES in variance:
            variance |= Variance.INVARIANT
        found.append(variance)
    return found


def declared_parts(declaration: Declaration, with_results: bool = False) -> Iterator[Use]:
    if body := declaration.alias or declaration.private_alias:
        yield body, Variance.COVARIANT
    yield from _field_parts(declaration.fields or [])
    for constructor in declaration.constructors or ():
        yield from _constructor_parts(constructor)
        if with_results:
            yield constructor.result, Variance.UNUSED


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
            for tag in part.row.tags:  # one that is only allowed may turn out to be absent
                inner = place if tag in part.row.required else place & Variance.UNKNOWN
                pending += [(argument, inner) for argument in part.row.conjunction(tag) if argument]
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
