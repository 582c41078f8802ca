"""Prints signatures as `ocamlc -i` does."""

from __future__ import annotations

from collections.abc import Mapping

from mlc.frontend.base.pretty import Box, Break, Document, joined, lay_out
from mlc.frontend.typesystem.external_values import describe_external
from mlc.frontend.typesystem.modules import Item, Module, NamedSignature, Namespace, Submodule, TypeGroup
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import EXN, Applied, Constructor, Declaration, Field, Value, Variable, Variance

Weak = dict[Variable, str]  # numbers the weak type variables, across calls

_MARKS = {Variance.MAY_GIVE: "+", Variance.MAY_TAKE: "-"}
_WORD_OPERATORS = {"mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"}


def format_signature(module: Module) -> str:
    return "".join(lay_out(document) + "\n" for document in _items(module, {}))


def describe_item(
    item: Item, inside: Module | None, weak: Weak, visible: Mapping[str, Declaration] | None = None
) -> list[Document]:
    """`visible` tells which types have been redefined."""
    match item:
        case Value(name, type_):
            is_word = name.replace("'", "").isidentifier() and name not in _WORD_OPERATORS
            shown = TypePrinter([type_], weak, visible, inside).document(type_)
            name = name if is_word else f"( {name} )"
            if item.external:
                return [describe_external(name, shown, item.external)]
            return [Box(2, [f"val {name} :", Break(), shown])]
        case TypeGroup(recursive, declarations):
            keywords = ["type" if recursive else "type nonrec"] + ["and"] * len(declarations)
            return [_declaration(keyword, each, inside) for keyword, each in zip(keywords, declarations, strict=False)]
        case Constructor():
            printer = TypePrinter([item.result], inside=inside)
            if item.result.head is EXN.head:
                return [Box(2, ["exception ", _constructor(item, printer)])]
            sign = " += private" if item.private else " +="
            return [Box(2, ["type ", printer.document(item.result), sign, Break(), _constructor(item, printer)], True)]
        case Submodule(name, module):
            if inside and item.is_alias:
                path = TypePrinter([], inside=inside).prefix(module.original or module)[:-1]
                return [Box(2, [f"module {name} =", Break(), path])]
            return [Box(2, [f"{item.keyword} {name} :", Break(), _module_type(module, inside, weak)])]
        case NamedSignature(name, module) if module.abstract is module:
            return [f"module type {name}"]
        case NamedSignature(name, module):
            return [Box(2, [f"module type {name} =", Break(), _module_type(module, inside, weak)])]


def describe_name(name: str, names: Namespace, inside: Module | None, weak: Weak) -> list[Document]:
    """Whatever has this name. A constructor or a field is shown in its type."""
    items: list[Item] = [names.values[name]] if name in names.values else []
    declarations = [names.types[name]] if name in names.types else []
    declarations += [field.record.head for field in names.fields.get(name, ())[:1]]
    for constructor in names.constructors.get(name, ())[:1]:
        if constructor.identity:
            items.append(constructor)
        else:
            declarations.append(constructor.result.head)
    items += [TypeGroup(True, [declaration]) for declaration in dict.fromkeys(declarations)]
    documents = [document for item in items for document in describe_item(item, inside, weak, names.types)]
    if name in names.signatures:
        documents += describe_item(NamedSignature(name, names.signatures[name]), inside, weak)
    return documents


def _items(module: Module, weak: Weak) -> list[Document]:
    return [document for item in module.current_items() for document in describe_item(item, module, weak)]


def _module_type(module: Module, inside: Module | None, weak: Weak) -> Document:
    if named := _name_of(module, inside):
        return TypePrinter([], inside=inside).prefix(named)[:-1]
    if module.functor is None:
        items = _items(module, weak)
        return Box(2, ["sig", Break(), *joined([Break()], items), Break(-2), "end"], True) if items else "sig end"
    formal = module.functor.parameter
    if formal and formal.name == "_":
        parameter = _module_type(formal, inside, weak)
        if formal.functor and not _name_of(formal, inside):
            parameter = Box(0, ["(", parameter, ")"])
        return Box(2, [parameter, " ->", Break(), _module_type(module.functor.result, inside, weak)])
    parameters: list[Document] = []
    while module.functor and not _name_of(module, inside):
        if (formal := module.functor.parameter) and formal.name == "_":
            break
        parameters.append(Box(0, [f"({formal.name} : ", _module_type(formal, inside, weak), ")"]) if formal else "()")
        module = module.functor.result
    return Box(
        2, ["functor", Break(), *joined([Break()], parameters), " ->", Break(), _module_type(module, inside, weak)]
    )


def _name_of(module: Module, inside: Module | None) -> Module | None:
    """The module type that it was given, unless no path leads to that."""
    named = module.declared
    while named and named.parent and named.parent.is_anonymous:
        around = [*(inside.surroundings() if inside else ()), *list(named.parent.lineage())[1:]]
        if any(each.names.signatures.get(named.name) is named for each in around):
            break
        named = named.declared
    return named or module.abstract


def _constructor(constructor: Constructor, printer: TypePrinter) -> Document:
    name = "(::)" if constructor.name == "::" else constructor.name
    record = constructor.record
    arguments = ["{", *_fields(record.fields or [], printer)] if record else printer.factors(constructor.arguments)
    if constructor.existentials is not None:
        before: list[Document] = [*arguments, " ->", Break()] if arguments else []
        return Box(2, [f"{name} :", Break(), *before, printer.document(constructor.result)])
    return Box(2, [f"{name} of", Break(), *arguments]) if arguments else name


def _fields(fields: list[Field], printer: TypePrinter) -> list[Document]:
    parts: list[Document] = []
    for field in fields:
        quantified: list[Document] = [" ".join(map(printer.text, field.quantified)) + ".", Break()]
        shown = (
            Box(2, [*quantified, printer.document(field.type)]) if field.quantified else printer.document(field.type)
        )
        parts += [Break(), Box(2, [f"{'mutable ' if field.mutable else ''}{field.name} :", Break(), shown]), ";"]
    return [*parts, Break(-2), "}"]


def _declaration(keyword: str, declaration: Declaration, inside: Module | None) -> Document:
    quantified = [each for field in declaration.fields or () for each in field.quantified]
    printer = TypePrinter([*declaration.parameters, *quantified], inside=inside)
    alias, private = declaration.alias, "private " if declaration.private else ""
    is_foreign = inside is not None and declaration.home is not None and not inside.owns(declaration.home)
    parts: list[Document] = []
    if is_foreign and alias is None and (prefix := printer.prefix(declaration.home)):
        parts += [" =", Break(2), _heading(declaration, printer, prefix, False)]
    elif alias and not (isinstance(alias, Applied) and printer.is_nameless(alias.head) and not alias.head.alias):
        parts += [" =", Break(2), printer.document(alias)]
    elif declaration.private_alias:
        parts += [" =", Break(2), "private ", printer.document(declaration.private_alias)]
    if declaration.opaque:
        pass
    elif declaration.constructors is not None:
        constructors = joined([Break(), "| "], [_constructor(each, printer) for each in declaration.constructors])
        parts += [f" = {private}".rstrip(), Break(2), *(constructors or ["|"])]
    elif declaration.fields is not None:
        parts += [f" = {private}{{", *_fields(declaration.fields, printer)]
    elif declaration.extensible:
        parts.append(f" = {private}..")
    is_marked = not parts or declaration.private or declaration.private_alias is not None or declaration.extensible
    return Box(2, [f"{keyword} ", _heading(declaration, printer, "", is_marked), *parts], together=True)


def _heading(declaration: Declaration, printer: TypePrinter, prefix: str, with_variance: bool) -> str:
    pairs = zip(declaration.parameters, declaration.variance, strict=True)
    marks = _MARKS if with_variance else {}
    names = [marks.get(variance & Variance.UNKNOWN, "") + printer.text(parameter) for parameter, variance in pairs]
    listed = f"({', '.join(names)})" if names[1:] else "".join(names)
    return f"{listed} {prefix}{declaration.name}".lstrip()
