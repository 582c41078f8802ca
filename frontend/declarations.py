"""Type and exception declarations."""

from __future__ import annotations

from collections.abc import Iterable

from mlc.frontend import syntax as s
from mlc.frontend.annotations import translate
from mlc.frontend.context import Context
from mlc.frontend.core import MAX_CONSTRUCTORS
from mlc.frontend.diagnostics import CompileError, unsupported
from mlc.frontend.inclusion import declaration_fault
from mlc.frontend.modules import Namespace, TypeGroup
from mlc.frontend.source import Span
from mlc.frontend.substitution import Substitution
from mlc.frontend.types import (
    EXN,
    FLOAT,
    GENERIC,
    Applied,
    Constructor,
    Declaration,
    Field,
    Type,
    Value,
    Variable,
    resolve,
)
from mlc.frontend.unification import head_of, invariant_variables, is_unknown, parts_of, variables

EXTENSION_HEADER = 2  # the fields before the arguments of an exception


def declare_types(context: Context, definitions: list[s.TypeDefinition], recursive: bool) -> TypeGroup:
    _require_distinct("type", [(each.span, each.name) for each in definitions])
    declared = {each: _outline(context, each) for each in definitions}
    mark = context.scope.mark()
    if recursive:
        context.scope.open(Namespace(types={each.name: each for each in declared.values()}))
    for definition, declaration in declared.items():
        _define(context, definition, declaration)
    context.scope.restore(mark)
    for definition, declaration in declared.items():
        _require_finite(definition.span, declaration)
    while any([_refine_variance(declaration) for declaration in declared.values()]):  # noqa: C419 (visit them all)
        pass
    for declaration in declared.values():
        fields = declaration.fields
        declaration.flat = fields is not None and all(_is_float(field.type) for field in fields)
    for definition, declaration in declared.items():
        _require_as_written(definition, declaration)
    return TypeGroup(recursive, list(declared.values()))


def _is_float(type_: Type) -> bool:
    head = head_of(type_)
    return head is FLOAT.head or bool(head and head.private_alias and _is_float(head.private_alias))


def _require_distinct(what: str, names: Iterable[tuple[Span, str]]) -> None:
    seen = {"_"}
    for span, name in names:
        if name in seen and name != "_":
            raise CompileError(span, f"the {what} `{name}` is defined twice")
        seen.add(name)


def _outline(context: Context, definition: s.TypeDefinition) -> Declaration:
    written = definition.parameters
    _require_distinct("type parameter", [(definition.span, each.name) for each in written])
    is_abstract = definition.alias is None and definition.constructors is None and definition.fields is None
    covariant = [each.variance == "+" or not is_abstract for each in written]
    parameters: list[Type] = [Variable(GENERIC, name=each.name) for each in written]
    return Declaration(
        definition.name, parameters, context.module, context.level, covariant, extensible=definition.extensible
    )


def _by_name(parameters: list[Type]) -> dict[str, Type]:
    return {each.name: each for each in parameters if isinstance(each, Variable) and each.name and each.name != "_"}


def _define(context: Context, definition: s.TypeDefinition, declaration: Declaration) -> None:
    itself = Applied(declaration, declaration.parameters)
    is_concrete = definition.fields is not None or definition.constructors is not None or definition.extensible
    if definition.private and not is_concrete:
        assert definition.alias is not None
        if isinstance(definition.alias, s.RowType) and (
            definition.alias.required is not None or not definition.alias.closed
        ):
            raise unsupported(definition.span, "private row types")
        declaration.private_alias = translate(context, definition.alias, _by_name(itself.arguments))
    elif definition.alias is not None:
        declaration.alias = translate(context, definition.alias, _by_name(itself.arguments))
    declaration.private = definition.private and is_concrete
    if definition.fields is not None:
        declaration.fields = _fields(context, definition.fields, itself, 0)
    elif definition.constructors is not None:
        _require_distinct("constructor", [(each.span, each.name) for each in definition.constructors])
        declaration.constructors = []
        next_tag = {False: 0, True: 0}
        for each in definition.constructors:
            constructor = _constructor(context, each, itself, None)
            constructor.tag = next_tag[bool(constructor.arguments)]
            next_tag[bool(constructor.arguments)] += 1
            declaration.constructors.append(constructor)
            if next_tag[True] > MAX_CONSTRUCTORS:
                raise CompileError(each.span, f"a type may have at most {MAX_CONSTRUCTORS} constructors with arguments")


def _fields(context: Context, definitions: list[s.FieldDefinition], record: Applied, first: int) -> list[Field]:
    _require_distinct("field", [(each.span, each.name) for each in definitions])
    fields = []
    for index, each in enumerate(definitions, first):
        quantified: list[Type] = [Variable(GENERIC, name=name) for name in each.quantified or ()]
        type_ = translate(context, each.type, _by_name(record.arguments + quantified))
        fields.append(Field(each.name, type_, record, index, each.mutable, tuple(quantified)))
    return fields


def _constructor(
    context: Context, definition: s.ConstructorDefinition, result: Applied, identity: Value | None
) -> Constructor:
    parameters = result.arguments
    arguments = [translate(context, argument, _by_name(parameters)) for argument in definition.arguments]
    constructor = Constructor(definition.name, arguments, result, identity=identity)
    if definition.fields is not None:
        name = f"{result.head.name}.{definition.name}"
        record = Declaration(name, parameters, context.module, context.level, [False] * len(parameters))
        record.inlined_in, constructor.arguments = constructor, [itself := Applied(record, parameters)]
        record.fields = _fields(context, definition.fields, itself, EXTENSION_HEADER if identity else 0)
    return constructor


def _exposed(type_: Type, by_head: dict[Declaration, set[Type]]) -> set[Type]:
    """The parts that appear outside any variant as abbreviations unfold."""
    type_ = resolve(type_)
    found = {type_}
    if isinstance(type_, Applied):
        head, arguments = type_.head, type_.arguments
        if body := head.alias or head.private_alias:
            if head not in by_head:
                by_head[head] = set()
                by_head[head] = _exposed(body, by_head)
            found |= by_head[head]
            arguments = [each for each, name in zip(arguments, head.parameters, strict=True) if name in by_head[head]]
        for argument in arguments:
            inner = _exposed(argument, by_head)
            found, fewer = (inner, found) if len(inner) > len(found) else (found, inner)
            found |= fewer
    return found


def _require_finite(span: Span, declaration: Declaration) -> None:
    if not (body := declaration.alias or declaration.private_alias):
        return
    if any(isinstance(part, Applied) and part.head is declaration for part in _exposed(body, {})):
        hint = "recursion must pass through a constructor, a record or a polymorphic variant"
        raise CompileError(span, f"the type abbreviation `{declaration.name}` is cyclic", hint)
    pending, seen = [body], {declaration}
    while pending:
        for part in (each for each in parts_of(pending.pop()) if isinstance(each, Applied)):
            if part.head is declaration and not all(map(is_unknown, part.arguments)):
                raise CompileError(span, f"the abbreviation `{declaration.name}` must recur with its own parameters")
            if part.head.alias and part.head not in seen:
                seen.add(part.head)
                pending.append(part.head.alias)


def _refine_variance(declaration: Declaration) -> bool:
    """Marks the parameters that are used other than covariantly; true if that is news."""
    constructors = declaration.constructors or []
    records = [declaration, *(each.record for each in constructors if each.record)]
    fields = [field for record in records for field in record.fields or ()]
    parts = [declaration.alias, declaration.private_alias, *(field.type for field in fields)]
    parts += [argument for each in constructors if not each.record for argument in each.arguments]
    invariant: set[Type] = {variable for field in fields if field.mutable for variable in variables(field.type)}
    invariant.update(variable for part in parts if part for variable in invariant_variables(part))
    before = declaration.covariant
    declaration.covariant = [
        was and parameter not in invariant for was, parameter in zip(before, declaration.parameters, strict=True)
    ]
    return declaration.covariant != before


def _require_as_written(definition: s.TypeDefinition, declaration: Declaration) -> None:
    for written, covariant in zip(definition.parameters, declaration.covariant, strict=True):
        if written.variance == "+" and not covariant:
            raise CompileError(definition.span, f"the parameter `{written.name}` is marked `+`, but is not covariant")
    if declaration.alias and (declaration.constructors is not None or declaration.fields or declaration.extensible):
        original = resolve(declaration.alias)
        fault: str | None = "it is not that type applied to the same parameters"
        if isinstance(original, Applied) and list(map(resolve, original.arguments)) == declaration.parameters:
            fault = declaration_fault(original.head, declaration, Substitution())
        if fault:
            raise CompileError(definition.span, "this definition does not match the type that it repeats", fault)


def declare_extensions(context: Context, item: s.NewException | s.Extension) -> list[Constructor]:
    """An exception is an extension of the type exn."""
    if isinstance(item, s.NewException):
        result, definitions = EXN, [item.definition]
    else:
        head, definitions = context.scope.type(item.type), item.constructors
        if not head.extensible or len(head.parameters) != len(item.parameters):
            raise CompileError(item.type.span, f"`{item.type}` is not an extensible type with these parameters")
        result = Applied(head, [Variable(GENERIC, name=each.name) for each in item.parameters])
        context.require_public(item.span, result, "extend")
    return [_constructor(context, each, result, Value(each.name, EXN)) for each in definitions]
