"""Declarations of types, and of the constructors that extend them."""

from __future__ import annotations

from collections.abc import Iterable

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.nodes import replace
from mlc.frontend.base.source import Span
from mlc.frontend.core.ir import MAX_CONSTRUCTORS
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.disambiguation import choose_constructor
from mlc.frontend.inference.type_expressions import Declared, Named, new_variable
from mlc.frontend.inference.variance import declared_parts, infer_variance, require_extension_variance
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.abbreviations import require_finite, require_regular, shorten_arguments
from mlc.frontend.typesystem.expansion import head_of, substitute, variables
from mlc.frontend.typesystem.modules import Namespace, TypeGroup
from mlc.frontend.typesystem.representations import attributes_after, require_representation
from mlc.frontend.typesystem.substitution import Substitution
from mlc.frontend.typesystem.type_inclusion import declaration_fault, is_instance
from mlc.frontend.typesystem.types import (
    EXN,
    FLOAT,
    TUPLE,
    Applied,
    Constructor,
    Declaration,
    Field,
    Type,
    Value,
    Variable,
    Variance,
    are_distinct_variables,
    is_free,
    parts_of,
    resolve,
)

EXTENSION_HEADER = 2  # the fields before the arguments of an exception


def declare_types(context: Context, definitions: list[s.TypeDefinition], recursive: bool) -> TypeGroup:
    require_distinct("type", [(each.span, each.name) for each in definitions])
    context.level += 1  # so that no variable from before can stand for them
    declared = {each: _outline(context, each) for each in definitions}
    group, mark = list(declared.values()), context.scope.mark()
    if recursive:
        context.scope.open(Namespace(types={each.name: each for each in group}))
    context.undefined = set(group)
    try:
        aliases = [_define(context, *each) for each in declared.items()]
    finally:
        context.undefined = set()
    context.scope.restore(mark)
    for (definition, declaration), alias in zip(declared.items(), aliases, strict=True):
        if definition.private and not declaration.is_concrete:
            declaration.private_alias = alias
        else:
            declaration.alias, declaration.private = alias, definition.private
        _settle_parameters(declaration)
    members = set(group)
    for definition, declaration in declared.items():
        require_finite(definition.span, declaration, members)
    shorten_arguments(members)
    for definition, declaration in declared.items():
        require_regular(definition.span, declaration, members)
    for definition, declaration in declared.items():
        _require_constraints(context, definition.span, declaration)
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
    if not isinstance(original, Applied) or list(map(resolve, original.arguments)) != list(
        map(resolve, declaration.parameters)
    ):
        return "it is not that type applied to the same parameters"
    return declaration_fault(original.head, declaration, Substitution())


def _is_float(field: Field) -> bool:
    head = head_of(field.type)
    while head and head.private_alias:
        head = head_of(head.private_alias)
    return head is FLOAT.head


def require_distinct(what: str, names: Iterable[tuple[Span, str]]) -> None:
    seen = {"_"}
    for span, name in names:
        if name in seen and name != "_":
            raise CompileError(span, f"the {what} `{name}` is defined twice")
        seen.add(name)


def _parameters(span: Span, written: list[s.TypeParameter]) -> list[Type]:
    require_distinct("type parameter", [(span, each.name) for each in written])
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
    itself, declared = Applied(declaration, declaration.parameters), Declared(context, _by_name(declaration.parameters))
    written = definition.alias
    alias = declared.type(written) if written else None
    if definition.fields is not None:
        declaration.fields = _fields(definition.fields, itself, declared, 0)
    elif definition.constructors is not None:
        require_distinct("constructor", [(each.span, each.name) for each in definition.constructors])
        declaration.constructors = []
        next_tag = {False: 0, True: 0}
        for each in definition.constructors:
            constructor = _constructor(context, each, itself, declared, None)
            constructor.tag = next_tag[bool(constructor.arguments)]
            next_tag[bool(constructor.arguments)] += 1
            declaration.constructors.append(constructor)
            if next_tag[True] > MAX_CONSTRUCTORS:
                raise CompileError(each.span, f"a type may have at most {MAX_CONSTRUCTORS} constructors with arguments")
    for equation in definition.constraints:
        declared.constrain(equation)
    while isinstance(written, s.AliasedType):
        written = written.inner
    is_row = definition.private and isinstance(written, s.RowType | s.ObjectType | s.SubclassType)
    declared.require_only(declaration.parameters, alias if is_row and not declaration.is_concrete else None)
    return alias


def _settle_parameters(declaration: Declaration) -> None:
    """One that a constraint has given a type stays a link to it, which keeps its name for the printer."""
    found = list(map(resolve, declaration.parameters))
    if are_distinct_variables(found):
        declaration.parameters[:] = found


def _require_constraints(context: Context, span: Span, declaration: Declaration) -> None:
    """A type of its group may have been used before its definition, or its constraints, were known."""
    for part in (each for type_, _ in declared_parts(declaration, with_results=True) for each in parts_of(type_)):
        if isinstance(part, Applied) and part.head.is_constrained:
            general = Applied(TUPLE, part.head.parameters)
            if not is_instance(general, Applied(TUPLE, part.arguments)):
                wanted = context.show(Applied(part.head, part.head.parameters))
                message = f"{context.show(part)} does not meet the constraints of `{part.head.name}`"
                raise CompileError(span, message, f"it must be an instance of {wanted}")


def _fields(definitions: list[s.FieldDefinition], record: Applied, declared: Declared, first: int) -> list[Field]:
    require_distinct("field", [(each.span, each.name) for each in definitions])
    fields = []
    for index, each in enumerate(definitions, first):
        quantified: Named = {name: new_variable(each.span, name) for name in each.quantified or ()}
        type_ = declared.type(each.type, quantified)
        fields.append(Field(each.name, type_, record, index, each.mutable, tuple(map(resolve, quantified.values()))))
    return fields


def _constructor(
    context: Context, definition: s.ConstructorDefinition, result: Applied, declared: Declared, identity: Value | None
) -> Constructor:
    """One that is declared with its result has variables of its own, and does not see the type's parameters."""
    declared = Declared(context, {}) if definition.result else declared
    constructor = Constructor(
        definition.name, list(map(declared.type, definition.arguments)), result, identity=identity
    )
    if definition.fields is not None:
        record = _new_declaration(context, f"{result.head.name}.{definition.name}", [], Variance.INVARIANT)
        record.inlined_in, constructor.arguments = constructor, [itself := Applied(record, record.parameters)]
        record.fields = _fields(definition.fields, itself, declared, EXTENSION_HEADER if identity else 0)
    if definition.result:
        own = resolve(declared.type(definition.result))
        if not isinstance(own, Applied) or own.head is not result.head:
            message = f"this constructor's result must be the type `{result.head.name}`"
            raise CompileError(definition.result.span, message)
        constructor.result = Applied(own.head, list(map(resolve, own.arguments)))
        constructor.existentials = tuple(variable for _, variable in declared.others([own]))
    if definition.fields is not None:
        shared = filter(is_free, variables(constructor.result)) if definition.result else result.arguments
        record.parameters += [*shared, *(constructor.existentials or ())]
        record.variance = [Variance.INVARIANT] * len(record.parameters)
    return constructor


def declare_extensions(context: Context, item: s.NewException | s.Extension) -> list[Constructor]:
    """An exception is an extension of the type exn."""
    if isinstance(item, s.NewException):
        return [_extension(context, item.definition, EXN, private=False)]
    head = context.scope.type(item.type)
    if not head.extensible or len(head.parameters) != len(item.parameters):
        raise CompileError(item.type.span, f"`{item.type}` is not an extensible type with these parameters")
    require_distinct("constructor", [(each.span, each.name) for each in item.constructors])
    result = Applied(head, _parameters(item.span, item.parameters))
    if head.is_constrained:
        context.expect(item.span, substitute(Applied(head, head.parameters), {}), result, "type")
    constructors = [_extension(context, each, result, item.private) for each in item.constructors]
    for constructor in constructors:
        require_extension_variance(item.span, item.parameters, constructor)
    return constructors


def _extension(context: Context, definition: s.ConstructorDefinition, result: Applied, private: bool) -> Constructor:
    if definition.original is None:
        declared, before = Declared(context, _by_name(result.arguments)), variables(result)
        constructor = _constructor(context, definition, result, declared, Value(definition.name, EXN))
        declared.require_only(result.arguments)
        if not are_distinct_variables([resolve(each) for each in before if each.row is None]):
            raise CompileError(definition.span, "a new constructor cannot constrain the parameters of its type")
        constructor.private = private
        return constructor
    name = definition.original
    original = choose_constructor(context, name, result)
    if original.identity is None or head_of(original.result) is not head_of(result):
        raise CompileError(name.span, f"`{name}` is not a constructor that extends the type {context.show(result)}")
    if original.private and not private:
        raise CompileError(name.span, f"the constructor `{name}` is private, and so must its other names be")
    return replace(original, name=definition.name, private=private)
