"""Gives written types their meaning."""

from __future__ import annotations

from mlc.frontend import syntax as s
from mlc.frontend.context import Context
from mlc.frontend.diagnostics import CompileError, counted, unsupported
from mlc.frontend.types import GENERIC, OPTION, TUPLE, Applied, Row, Type, Variable, arrow, tag_number
from mlc.frontend.unification import generalise, row_of

Parameters = dict[str, Type] | None  # in a declaration, the only variables that may be named


def translate(context: Context, type_: s.Type, parameters: Parameters = None) -> Type:
    match type_:
        case s.TypeVariable(span, name):
            if parameters is not None:
                if name not in parameters:
                    raise CompileError(span, f"the type variable `{name}` is not a parameter of this declaration")
                return parameters[name]
            if name == "_":
                return context.fresh()
            return context.type_variables.setdefault(name, Variable(context.item_level, name=name))
        case s.ArrowType(_, written, result, label):
            parameter = translate(context, written, parameters)
            if label and label[0] == "?":
                parameter = Applied(OPTION, [parameter])
            return arrow(parameter, translate(context, result, parameters), label or "")
        case s.TupleType(_, items):
            return Applied(TUPLE, [translate(context, item, parameters) for item in items])
        case s.NamedType():
            return _named(context, type_, parameters)
        case s.RowType():
            return _row(context, type_, parameters)
        case s.AliasedType(span, inner, name):
            if parameters is None:
                variable = translate(context, s.TypeVariable(span, name))
            elif name in parameters:
                raise unsupported(span, "type constraints")
            else:
                variable = parameters[name] = Variable(GENERIC)
            context.expect(span, translate(context, inner, parameters), variable, "type")
            return variable


def translate_scheme(context: Context, type_: s.Type) -> Type:
    """With all its variables quantified."""
    context.start_item()
    context.level += 1
    scheme = translate(context, type_)
    context.level -= 1
    generalise(scheme, context.level)
    return scheme


def _named(context: Context, type_: s.NamedType, parameters: Parameters) -> Type:
    path, arguments = type_.name, type_.arguments
    if not arguments and str(path) in context.type_variables:  # bound by `type a.`
        return context.type_variables[path.text]
    head = context.scope.type(path)
    if len(arguments) == 1 and isinstance(arguments[0], s.TypeVariable) and arguments[0].name == "_":
        arguments = arguments * max(1, len(head.parameters))
    if len(arguments) != len(head.parameters):
        wanted = counted(len(head.parameters), "argument")
        raise CompileError(type_.span, f"the type `{path}` takes {wanted}, but is given {len(arguments)} here")
    return Applied(head, [translate(context, argument, parameters) for argument in arguments])


def _row(context: Context, written: s.RowType, parameters: Parameters) -> Type:
    tags: dict[str, Type | None] = {}
    abbreviation = None
    for field in written.fields:
        found: list[tuple[str, Type | None]]
        if isinstance(field, s.RowTag):
            found = [(field.name, translate(context, each, parameters)) for each in field.arguments]
            found = found or [(field.name, None)]
        elif (inherited := row_of(translate(context, field, parameters))) and inherited.is_fixed:
            found, abbreviation = list(inherited.tags.items()), inherited.abbreviation
        else:
            raise CompileError(field.span, "this is not a polymorphic variant type with a fixed set of tags")
        for tag, argument in found:
            earlier = tags.setdefault(tag, argument)
            if earlier and argument:
                context.expect(field.span, argument, earlier, "tag's argument")
            elif earlier is not argument:
                raise CompileError(field.span, f"the tag `{tag} is given both with and without an argument")
    if len(set(map(tag_number, tags))) < len(tags):
        raise CompileError(written.span, "two of these tags have the same hash value; rename one")
    required = frozenset(tags if written.required is None else written.required)
    row = Row(tags, required, written.closed, abbreviation if len(written.fields) == 1 else None)
    if stray := row.required - tags.keys():
        raise CompileError(written.span, f"the tag `{min(stray)} is required, but is not among those allowed")
    if parameters is not None and not row.is_fixed:
        raise CompileError(written.span, "this variant has a type variable that is not a parameter of the declaration")
    return Variable(context.level if parameters is None else GENERIC, row=row)
