"""Prints a unit's signature as `ocamlc -i` does."""

from __future__ import annotations

from mlc.frontend.infer import TypedUnit, TypeGroup
from mlc.frontend.layout import Box, Break, Document, joined, lay_out
from mlc.frontend.type_printer import TypePrinter
from mlc.frontend.types import Applied, Constructor, Declaration, Value, Variable

_WORD_OPERATORS = {"mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"}


def format_signature(typed: TypedUnit) -> str:
    weak: dict[Variable, str] = {}
    documents: list[Document] = []
    for item in typed.signature:
        if isinstance(item, Value):
            if typed.exports.values[item.name] is item:
                is_word = (item.name[0].isalpha() or item.name[0] == "_") and item.name not in _WORD_OPERATORS
                name = item.name if is_word else f"( {item.name} )"
                documents.append(Box(2, [f"val {name} :", Break(), TypePrinter([item.type], weak).document(item.type)]))
        elif isinstance(item, TypeGroup):
            keywords = ["type" if item.recursive else "type nonrec"] + ["and"] * len(item.declarations)
            documents += map(_declaration, keywords, item.declarations)
        else:
            documents.append(Box(2, ["exception ", _constructor(item, TypePrinter([]))]))
    return "".join(lay_out(document) + "\n" for document in documents)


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
    elif declaration.fields is not None:
        parts.append(" = {")
        for field in declaration.fields:
            label = f"{'mutable ' * field.mutable}{field.name} :"
            parts += [Break(), Box(2, [label, Break(), printer.document(field.type)]), ";"]
        parts += [Break(-2), "}"]
    return Box(2, parts, together=True)
