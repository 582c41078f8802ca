"""Declarations of types, and of the constructors that extend them."""

from __future__ import annotations

from collections.abc import Iterable

from mlc.frontend.base.diagnostics import CompileError, unsupported
from mlc.frontend.base.nodes import replace
from mlc.frontend.base.source import Span
from mlc.frontend.core.ir import MAX_CONSTRUCTORS
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.disambiguation import choose_constructor
from mlc.frontend.inference.type_expressions import Named, new_variable, translate_declared, translate_scheme
from mlc.frontend.inference.variance import infer_variance, require_extension_variance
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.abbreviations import require_finite, require_regular, shorten_arguments
from mlc.frontend.typesystem.modules import Namespace, TypeGroup
from mlc.frontend.typesystem.representations import attributes_after, require_representation
from mlc.frontend.typesystem.substitution import Substitution
from mlc.frontend.typesystem.type_inclusion import declaration_fault
from mlc.frontend.typesystem.types import (
    EXN,
    FLOAT,
    Applied,
    Constructor,
    Declaration,
    Field,
    Type,
    Value,
    Variable,
    Variance,
    resolve,
)
from mlc.frontend.typesystem.unification import head_of

EXTENSION_HEADER = 2  # the fields before the arguments of an exception


def declare_types(context: Context, definitions: list[s.TypeDefinition], recursive: bool) -> TypeGroup:
    _require_distinct("type", [(each.span, each.name) for each in definitions])
    context.level += 1  # so that no variable from before can stand for them
    declared = {each: _outline(context, each) for each in definitions}
    group, mark = list(declared.values()), context.scope.mark()
    if recursive:
        context.scope.open(Namespace(types={each.name: each for each in group}))
    aliases = [_define(context, *each) for each in declared.items()]
    context.scope.restore(mark)
    for (definition, declaration), alias in zip(declared.items(), aliases, strict=True):
        if definition.private and not declaration.is_concrete:
            declaration.private_alias = alias
        else:
            declaration.alias, declaration.private = alias, definition.private
    members = set(group)
    for definition, declaration in declared.items():
        require_finite(definition.span, declaration, members)
    shorten_arguments(members)
    for definition, declaration in declared.items():
        require_regular(definition.span, declaration, members)
        require_representation(definition.span, declaration)
        declaration.flat = declaration.fields is not None and all(map(_is_float, declaration.fields))
    infer_variance(declared)
    for definition, declaration in declared.items():
        if declaration.alias and declaration.is_concrete and (fault := repetition_fault(declaration)):
            raise CompileError(definition.span, "this definition does not match the type that it repeats", fault)
    return TypeGroup(recursive, group)


def repetition_fault(declaration: Declaration) -> str | None:
    """For `type t = M.t = A | B`, why that is not what `M.t` is, if it is not."""
    assert declaration.alias
    original = resolve(declaration.alias)
    if not isinstance(original, Applied) or list(map(resolve, original.arguments)) != declaration.parameters:
        return "it is not that type applied to the same parameters"
    return declaration_fault(original.head, declaration, Substitution())


def _is_float(field: Field) -> bool:
    head = head_of(field.type)
    while head and head.private_alias:
        head = head_of(head.private_alias)
    return head is FLOAT.head


def _require_distinct(what: str, names: Iterable[tuple[Span, str]]) -> None:
    seen = {"_"}
    for span, name in names:
        if name in seen and name != "_":
            raise CompileError(span, f"the {what} `{name}` is defined twice")
        seen.add(name)


def _parameters(span: Span, written: list[s.TypeParameter]) -> list[Type]:
    _require_distinct("type parameter", [(span, each.name) for each in written])
    return [new_variable(span, each.name) for each in written]


def _new_declaration(context: Context, name: str, parameters: list[Type], variance: Variance) -> Declaration:
    module = context.module
    return module.born(Declaration(name, parameters, module, context.level, [variance] * len(parameters)))


def _outline(context: Context, definition: s.TypeDefinition) -> Declaration:
    parameters = _parameters(definition.span, definition.parameters)
    declaration = _new_declaration(context, definition.name, parameters, Variance.UNUSED)
    declaration.extensible = definition.extensible
    declaration.attributes = attributes_after(context.source, definition.span)
    return declaration


def _by_name(parameters: list[Type]) -> Named:
    return {each.name: each for each in parameters if isinstance(each, Variable) and each.name and each.name != "_"}


def _define(context: Context, definition: s.TypeDefinition, declaration: Declaration) -> Type | None:
    """Gives what it abbreviates, which the others of its group may not look into yet."""
    itself, named = Applied(declaration, declaration.parameters), _by_name(declaration.parameters)
    written = definition.alias
    if definition.private and isinstance(written, s.RowType) and (written.required is not None or not written.closed):
        raise unsupported(definition.span, "private row types")
    alias = translate_declared(context, written, named) if written else None
    if definition.fields is not None:
        declaration.fields = _fields(context, definition.fields, itself, named, 0)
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
    _require_unconstrained(definition.span, declaration.parameters)
    return alias


def _require_unconstrained(span: Span, parameters: list[Type]) -> None:
    """`as` can give a parameter a type."""
    found = [each for each in map(resolve, parameters) if isinstance(each, Variable) and each.row is None]
    if len(set(found)) < len(parameters):
        raise unsupported(span, "type constraints")
    parameters[:] = found


def _fields(
    context: Context, definitions: list[s.FieldDefinition], record: Applied, named: Named, first: int
) -> list[Field]:
    _require_distinct("field", [(each.span, each.name) for each in definitions])
    fields = []
    for index, each in enumerate(definitions, first):
        quantified: Named = {name: new_variable(each.span, name) for name in each.quantified or ()}
        type_ = translate_declared(context, each.type, named, quantified)
        fields.append(Field(each.name, type_, record, index, each.mutable, tuple(map(resolve, quantified.values()))))
    return fields


def _constructor(
    context: Context, definition: s.ConstructorDefinition, result: Applied, identity: Value | None
) -> Constructor:
    constructor, named = Constructor(definition.name, [], result, identity=identity), _by_name(result.arguments)
    if definition.result:
        named = _named_by_result(context, definition.result, result)
        hidden = {name: new_variable(definition.span, name) for name in _mentioned(definition) if name not in named}
        constructor.existentials, named = tuple(hidden.values()), named | hidden
    constructor.arguments = [translate_declared(context, each, named) for each in definition.arguments]
    if definition.fields is not None:
        parameters = [*result.arguments, *(constructor.existentials or ())]
        record = _new_declaration(context, f"{result.head.name}.{definition.name}", parameters, Variance.INVARIANT)
        record.inlined_in, constructor.arguments = constructor, [itself := Applied(record, parameters)]
        record.fields = _fields(context, definition.fields, itself, named, EXTENSION_HEADER if identity else 0)
    return constructor


def _named_by_result(context: Context, written: s.Type, result: Applied) -> Named:
    """The names that a constructor's own result type gives to the parameters."""
    if not isinstance(written, s.NamedType) or context.scope.type(written.name) is not result.head:
        raise CompileError(written.span, f"this constructor's result must be the type `{result.head.name}`")
    names = [each.name for each in written.arguments if isinstance(each, s.TypeVariable)]
    named = [name for name in names if name != "_"]
    if len(names) < len(written.arguments) or len(set(named)) < len(named):
        raise unsupported(written.span, "GADTs")
    translate_scheme(context, written)  # for the number of its arguments
    return {name: parameter for name, parameter in zip(names, result.arguments, strict=False) if name != "_"}


def _mentioned(definition: s.ConstructorDefinition) -> list[str]:
    """The type variables of its arguments, from the left. Each `_` is given a name that no source can have."""
    names: list[str] = []
    parts: list[tuple[s.Type, list[str]]] = [(each, []) for each in definition.arguments]
    for written, quantified in parts + [(each.type, each.quantified or []) for each in definition.fields or ()]:
        for part in reversed(list(s.nodes_in(written))):
            if isinstance(part, s.TypeVariable) and part.name not in quantified:
                part.name = f"'{len(names)}" if part.name == "_" else part.name
                names.append(part.name)
    return names


def declare_extensions(context: Context, item: s.NewException | s.Extension) -> list[Constructor]:
    """An exception is an extension of the type exn."""
    if isinstance(item, s.NewException):
        return [_extension(context, item.definition, EXN, private=False)]
    head = context.scope.type(item.type)
    if not head.extensible or len(head.parameters) != len(item.parameters):
        raise CompileError(item.type.span, f"`{item.type}` is not an extensible type with these parameters")
    _require_distinct("constructor", [(each.span, each.name) for each in item.constructors])
    result = Applied(head, _parameters(item.span, item.parameters))
    constructors = [_extension(context, each, result, item.private) for each in item.constructors]
    _require_unconstrained(item.span, result.arguments)
    for constructor in constructors:
        require_extension_variance(item.span, item.parameters, constructor)
    return constructors


def _extension(context: Context, definition: s.ConstructorDefinition, result: Applied, private: bool) -> Constructor:
    if definition.original is None:
        constructor = _constructor(context, definition, result, Value(definition.name, EXN))
        constructor.private = private
        return constructor
    name = definition.original
    original = choose_constructor(context, name, result)
    if original.identity is None or head_of(original.result) is not head_of(result):
        raise CompileError(name.span, f"`{name}` is not a constructor that extends the type {context.show(result)}")
    if original.private and not private:
        raise CompileError(name.span, f"the constructor `{name}` is private, and so must its other names be")
    return replace(original, name=definition.name, private=private)
