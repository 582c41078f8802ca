"""Prints a unit's signature as `ocamlc -i` does."""

from __future__ import annotations

from mlc.frontend.infer import SignatureItem, TypedUnit, TypeGroup
from mlc.frontend.layout import Box, Break, Document, joined, lay_out
from mlc.frontend.scope import Namespace
from mlc.frontend.type_printer import TypePrinter
from mlc.frontend.types import Applied, Constructor, Declaration, Value, Variable, is_hidden

_WORD_OPERATORS = {"mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"}


def format_signature(typed: TypedUnit) -> str:
    weak: dict[Variable, str] = {}
    shown = [item for item in typed.signature if not isinstance(item, Value) or typed.exports.values[item.name] is item]
    return "".join(lay_out(document) + "\n" for item in shown for document in describe_item(item, weak))


def describe_item(
    item: SignatureItem, weak: dict[Variable, str], visible: dict[str, Declaration] | None = None
) -> list[Document]:
    """`weak` numbers the weak type variables, across calls. `visible` tells which types have been redefined."""
    if isinstance(item, Value):
        is_word = (item.name[0].isalpha() or item.name[0] == "_") and item.name not in _WORD_OPERATORS
        name = item.name if is_word else f"( {item.name} )"
        return [Box(2, [f"val {name} :", Break(), TypePrinter([item.type], weak, visible).document(item.type)])]
    if isinstance(item, TypeGroup):
        keywords = ["type" if item.recursive else "type nonrec"] + ["and"] * len(item.declarations)
        return list(map(_declaration, keywords, item.declarations))
    return [Box(2, ["exception ", _constructor(item, TypePrinter([]))])]


def describe_name(name: str, names: Namespace, weak: dict[Variable, str]) -> list[Document]:
    """Whatever has this name. A constructor or a field is shown in its type."""
    items: list[SignatureItem] = [names.values[name]] if name in names.values else []
    declarations = [names.types[name]] if name in names.types else []
    declarations += [field.record.head for field in names.fields.get(name, ())[:1]]
    for constructor in names.constructors.get(name, ())[:1]:
        if constructor.identity:
            items.append(constructor)
        else:
            declarations.append(constructor.result.head)
    items += [TypeGroup(True, [declaration]) for declaration in dict.fromkeys(declarations)]
    return [document for item in items for document in describe_item(item, weak, names.types)]


def describe_module(name: str, names: Namespace) -> list[Document]:
    items: list[SignatureItem] = [TypeGroup(True, [declaration]) for declaration in names.types.values()]
    items += [constructors[0] for constructors in names.constructors.values() if constructors[0].identity]
    documents = [document for item in (*items, *names.values.values()) for document in describe_item(item, {})]
    return [f"module {name} : sig", *(Box(0, ["  ", document]) for document in documents), "end"]


def _constructor(constructor: Constructor, printer: TypePrinter) -> Document:
    name = "(::)" if constructor.name == "::" else constructor.name
    if not constructor.arguments:
        return name
    return Box(2, [f"{name} of", Break(), *printer.factors(constructor.arguments)])


def _declaration(keyword: str, declaration: Declaration) -> Document:
    printer = TypePrinter(declaration.parameters)
    parts: list[Document] = [f"{keyword} ", printer.document(Applied(declaration, declaration.parameters))]
    if declaration.alias is not None:
        parts += [" =", Break(2), printer.document(declaration.alias)]
    elif declaration.constructors is not None:
        constructors = [_constructor(each, printer) for each in declaration.constructors]
        parts += [" =", Break(2), *joined([Break(), "| "], constructors)]
    elif declaration.fields is not None and not is_hidden(declaration):
        parts.append(" = {")
        for field in declaration.fields:
            label = f"{'mutable ' * field.mutable}{field.name} :"
            parts += [Break(), Box(2, [label, Break(), printer.document(field.type)]), ";"]
        parts += [Break(-2), "}"]
    return Box(2, parts, together=True)
