"""Type and exception declarations."""

from __future__ import annotations

from collections.abc import Iterable
from hashlib import blake2b

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.context import Context, head_of
from mlc.frontend.core import EXCEPTION_TAG, MAX_CONSTRUCTORS, Block
from mlc.frontend.diagnostics import CompileError
from mlc.frontend.primitives import BUILTIN_EXCEPTIONS, builtin_exception
from mlc.frontend.scope import Namespace
from mlc.frontend.source import Span
from mlc.frontend.types import (
    EXN,
    FLOAT,
    GENERIC,
    INT,
    UNIT,
    Applied,
    Constructor,
    Declaration,
    Field,
    Type,
    Value,
    Variable,
    arrow,
    is_covariant,
)
from mlc.frontend.unification import variables

BASICS_MODULE = "Basics"  # the library's first unit, which declares the built-in exceptions


def declare_types(context: Context, group: s.Types, qualifier: str) -> Namespace:
    """The names that the group brings into scope. `qualifier` goes before each type's name when it is printed."""
    _require_distinct("type", [(each.span, each.name) for each in group.definitions])
    declared = {
        each: Declaration(
            qualifier + each.name,
            [Variable(GENERIC, name=name) for name in each.parameters],
            context.unit,
            [(each.alias or each.constructors or each.fields) is not None] * len(each.parameters),
        )
        for each in group.definitions
    }
    mark = context.scope.mark()
    if group.recursive:
        context.scope.open(Namespace(types={each.name: declaration for each, declaration in declared.items()}))
    for definition, declaration in declared.items():
        _define(context, definition, declaration)
    context.scope.restore(mark)
    for definition, declaration in declared.items():
        if _is_cyclic(declaration):
            hint = "recursion must pass through a constructor or a record"
            raise CompileError(definition.span, f"the type abbreviation `{definition.name}` is cyclic", hint)
    while any([_refine_variance(declaration) for declaration in declared.values()]):  # noqa: C419 (visit them all)
        pass
    names = Namespace()
    for definition, declaration in reversed(declared.items()):  # within a group, OCaml prefers the first
        fields = declaration.fields
        declaration.flat = fields is not None and all(head_of(field.type) is FLOAT.head for field in fields)
        names.declare_type(definition.name, declaration)
    names.types = dict(reversed(names.types.items()))
    return names


def _require_distinct(what: str, names: Iterable[tuple[Span, str]]) -> None:
    seen = {"_"}
    for span, name in names:
        if name in seen and name != "_":
            raise CompileError(span, f"the {what} `{name}` is defined twice")
        seen.add(name)


def _define(context: Context, definition: s.TypeDefinition, declaration: Declaration) -> None:
    _require_distinct("type parameter", [(definition.span, name) for name in definition.parameters])
    parameters = dict(zip(definition.parameters, declaration.parameters, strict=True))
    parameters.pop("_", None)
    itself = Applied(declaration, declaration.parameters)
    if definition.alias is not None:
        declaration.alias = context.translate(definition.alias, parameters)
    elif definition.fields is not None:
        _require_distinct("field", [(each.span, each.name) for each in definition.fields])
        declaration.fields = [
            Field(each.name, context.translate(each.type, parameters), itself, index, each.mutable)
            for index, each in enumerate(definition.fields)
        ]
    elif definition.constructors is not None:
        _require_distinct("constructor", [(each.span, each.name) for each in definition.constructors])
        declaration.constructors = []
        next_tag = {False: 0, True: 0}
        for each in definition.constructors:
            arguments = [context.translate(argument, parameters) for argument in each.arguments]
            declaration.constructors.append(Constructor(each.name, arguments, itself, next_tag[bool(arguments)]))
            next_tag[bool(arguments)] += 1
            if next_tag[True] > MAX_CONSTRUCTORS:
                raise CompileError(each.span, f"a type may have at most {MAX_CONSTRUCTORS} constructors with arguments")


def _is_cyclic(declaration: Declaration) -> bool:
    seen: set[Declaration] = set()
    pending = [declaration.alias]
    while pending:
        part = pending.pop()
        if isinstance(part, Applied):
            if part.head is declaration:
                return True
            pending += part.arguments
            if part.head not in seen:
                seen.add(part.head)
                pending.append(part.head.alias)
    return False


def _refine_variance(declaration: Declaration) -> bool:
    """Marks the parameters that are used other than covariantly; true if that is news."""
    fields = declaration.fields or []
    invariant: set[Type] = {variable for field in fields if field.mutable for variable in variables(field.type)}
    pending = [declaration.alias, *(field.type for field in fields)]
    pending += [argument for each in declaration.constructors or () for argument in each.arguments]
    while pending:
        part = pending.pop()
        if isinstance(part, Applied):
            for position, argument in enumerate(part.arguments):
                if is_covariant(part.head, position):
                    pending.append(argument)
                else:
                    invariant.update(variables(argument))
    before = declaration.covariant
    declaration.covariant = [
        was and parameter not in invariant for was, parameter in zip(before, declaration.parameters, strict=True)
    ]
    return declaration.covariant != before


def declare_exception(
    context: Context, item: s.NewException | s.ExceptionAlias, qualifier: str | None
) -> tuple[Constructor, list[t.Binding]]:
    """`qualifier` goes before the name of a top-level exception, and is None for a local one."""
    if isinstance(item, s.ExceptionAlias):
        original = context.choose_constructor(item.original, EXN)
        context.expect(item.original.span, original.result, EXN, "constructor")
        return Constructor(item.name, original.arguments, EXN, identity=original.identity), []
    name = item.definition.name
    identity = Value(name, EXN)
    value: t.Expr
    if qualifier is None:  # each evaluation makes a new exception
        count = context.scope.modules.load_internal(BASICS_MODULE).values["_next_exception_number"]
        number = t.Apply(t.Variable(count, arrow(UNIT, INT)), [t.Literal(0)], INT)
        value = t.Primitive("block", [number, t.Literal(name.encode())], EXN, EXCEPTION_TAG)
    else:
        context.make_global(identity)
        if context.unit == BASICS_MODULE and name in BUILTIN_EXCEPTIONS:
            value = t.Literal(builtin_exception(name))
        else:
            shown = (qualifier + name).encode(errors="surrogateescape")
            value = t.Literal(Block(EXCEPTION_TAG, [_exception_number(context, item.span), shown]))
    arguments = [context.translate(argument, {}) for argument in item.definition.arguments]
    return Constructor(name, arguments, EXN, identity=identity), [t.bind(item.span, identity, value)]


def _exception_number(context: Context, span: Span) -> int:
    """Units are compiled apart, so the number combines a hash of the unit's name with the place in it."""
    unit = int.from_bytes(blake2b(context.unit.encode(errors="surrogateescape"), digest_size=4).digest())
    return (unit + 1) << 28 | span[0]
