"""Prints declarations of types and of their extensions, as `ocamlc -i` does."""

from __future__ import annotations

from mlc.frontend.base.pretty import Box, Break, Document, joined
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import (
    EXN,
    Applied,
    Constructor,
    Declaration,
    Field,
    Type,
    Variable,
    Variance,
    parts_of,
)

_MARKS = {Variance.MAY_GIVE: "+", Variance.MAY_TAKE: "-"}


def describe_declaration(keyword: str, declaration: Declaration, inside: Module | None) -> Document:
    ordinary = [each for each in declaration.constructors or () if each.existentials is None]
    records = [declaration, *(each.record for each in ordinary if each.record)]
    quantified = [each for record in records for field in record.fields or () for each in field.quantified]
    printer = TypePrinter([*declaration.parameters, *quantified], inside=inside)
    constraints = printer.name_parameters(declaration.parameters)
    names = _names(declaration.parameters, declaration.alias, printer)
    alias, private = declaration.alias, "private " if declaration.private else ""
    is_foreign = inside is not None and declaration.home is not None and not inside.owns(declaration.home)
    parts: list[Document] = []
    if is_foreign and alias is None and (prefix := printer.prefix(declaration.home)):
        parts += [" =", Break(2), _heading(declaration, names, prefix)]
    elif alias and not (isinstance(alias, Applied) and printer.is_nameless(alias.head) and not alias.head.alias):
        parts += [" =", Break(2), printer.document(alias)]
    elif declaration.private_alias:
        parts += [" =", Break(2), "private ", printer.document(declaration.private_alias)]
    is_hidden = not parts and not declaration.is_concrete and not declaration.opaque
    if declaration.opaque:
        pass
    elif declaration.constructors is not None:
        constructors = [_constructor(each, printer, inside) for each in declaration.constructors]
        parts += [f" = {private}".rstrip(), Break(2), *(joined([Break(), "| "], constructors) or ["|"])]
    elif declaration.fields is not None:
        parts += [f" = {private}{{", *_fields(declaration.fields, printer)]
    elif declaration.extensible:
        parts.append(f" = {private}..")
    is_gadt = len(ordinary) < len(declaration.constructors or ())
    is_marked = not parts or declaration.private or declaration.private_alias or declaration.extensible or is_gadt
    for position, variance in enumerate(declaration.variance):
        if is_marked or any(declaration.parameters[position] is each for each, _ in constraints):
            is_injective = Variance.INJECTIVE in variance and (is_hidden or declaration.is_private_row)
            names[position] = _MARKS.get(variance & Variance.UNKNOWN, "") + "!" * is_injective + names[position]
    for parameter, constraint in constraints:
        parts += [Break(), Box(2, [f"constraint {printer.parameter(parameter)} =", Break(), constraint])]
    return Box(2, [f"{keyword} ", _heading(declaration, names), *parts], together=True)


def describe_extension(constructor: Constructor, inside: Module | None) -> Document:
    head = constructor.result.head
    printer = TypePrinter([constructor.result], inside=inside)
    if head is EXN.head:
        return Box(2, ["exception ", _constructor(constructor, printer, inside)])
    if constructor.existentials is None:
        printer.name_parameters(constructor.result.arguments)
    indices = constructor.result.arguments
    names = _names(indices, None, printer) if constructor.existentials is None else ["_"] * len(indices)
    heading = _heading(head, names, printer.qualifier(head))
    sign = " += private" if constructor.private else " +="
    return Box(2, ["type ", heading, sign, Break(), _constructor(constructor, printer, inside)], True)


def _names(parameters: list[Type], alias: Type | None, printer: TypePrinter) -> list[str]:
    """One that was written `_` needs a name once an abbreviation mentions it."""
    mentioned = parts_of(alias) if alias else ()
    return [
        "_" if isinstance(each, Variable) and each.name == "_" and each not in mentioned else printer.parameter(each)
        for each in parameters
    ]


def _heading(declaration: Declaration, names: list[str], prefix: str = "") -> str:
    listed = f"({', '.join(names)})" if names[1:] else "".join(names)
    return f"{listed} {prefix}{declaration.name}".lstrip()


def _constructor(constructor: Constructor, printer: TypePrinter, inside: Module | None) -> Document:
    name, record = "(::)" if constructor.name == "::" else constructor.name, constructor.record
    if constructor.existentials is not None:  # it has its own variables
        fields = [each.type for each in record.fields or ()] if record else []
        printer = TypePrinter([constructor.result, *constructor.arguments, *fields], inside=inside)
        result, *factors = printer.together([constructor.result, *([] if record else constructor.arguments)])
        arguments = ["{", *_fields(record.fields or [], printer)] if record else joined([" *", Break()], factors)
        return Box(2, [f"{name} :", Break(), *([*arguments, " -> "] if arguments else []), result])
    arguments = ["{", *_fields(record.fields or [], printer)] if record else printer.factors(constructor.arguments)
    return Box(2, [f"{name} of", Break(), *arguments]) if arguments else name


def _fields(fields: list[Field], printer: TypePrinter) -> list[Document]:
    parts: list[Document] = []
    for field in fields:
        quantified: list[Document] = [" ".join(map(printer.parameter, field.quantified)) + ".", Break()]
        shown = (
            Box(2, [*quantified, printer.document(field.type)]) if field.quantified else printer.document(field.type)
        )
        parts += [Break(), Box(2, [f"{'mutable ' if field.mutable else ''}{field.name} :", Break(), shown]), ";"]
    return [*parts, Break(-2), "}"]
