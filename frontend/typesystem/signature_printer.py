"""Prints signatures as `ocamlc -i` does."""

from __future__ import annotations

from collections.abc import Mapping

from mlc.frontend.base.pretty import Box, Break, Document, joined, lay_out
from mlc.frontend.typesystem.class_types import class_of_value
from mlc.frontend.typesystem.declaration_printer import describe_declaration, describe_extension
from mlc.frontend.typesystem.external_values import describe_external
from mlc.frontend.typesystem.modules import Item, Module, NamedSignature, Namespace, Submodule, TypeGroup
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import Constructor, Declaration, Value, Variable

Weak = dict[Variable, str]  # numbers the weak type variables, across calls

_WORD_OPERATORS = {"mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"}


def format_signature(module: Module) -> str:
    return "".join(lay_out(document) + "\n" for document in _items(module, {}))


def describe_item(
    item: Item, inside: Module | None, weak: Weak, visible: Mapping[str, Declaration] | None = None
) -> list[Document]:
    """`visible` tells which types have been redefined."""
    match item:
        case Value() if class_of_value(item):  # its type's declaration shows it
            return []
        case TypeGroup(_, declarations) if declarations and declarations[0].class_type:
            from mlc.frontend.typesystem.class_printer import describe_class

            return [describe_class(each, each is declarations[0], inside) for each in declarations]
        case Value(name, type_):
            is_word = name.replace("'", "").isidentifier() and name not in _WORD_OPERATORS
            shown = TypePrinter([type_], weak, visible, inside).document(type_)
            name = name if is_word else f"( {name} )"
            if item.external:
                return [describe_external(name, shown, item.external)]
            return [Box(2, [f"val {name} :", Break(), shown])]
        case TypeGroup(recursive, declarations):
            keywords = ["type" if recursive else "type nonrec"] + ["and"] * len(declarations)
            return [
                describe_declaration(keyword, each, inside)
                for keyword, each in zip(keywords, declarations, strict=False)
            ]
        case Constructor():
            return [describe_extension(item, inside)]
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
