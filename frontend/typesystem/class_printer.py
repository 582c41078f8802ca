"""Prints classes and class types as `ocamlc -i` does."""

from __future__ import annotations

from mlc.frontend.base.pretty import Box, Break, Document, joined
from mlc.frontend.typesystem.class_types import ClassType, class_parameters, replacing
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import GENERIC, TUPLE, Applied, Declaration, Type, Variable, arrow, parts_of, resolve
from mlc.frontend.typesystem.universal_types import instance_of, is_universal


def describe_class(declaration: Declaration, is_first: bool, inside: Module | None) -> Document:
    class_type = declaration.class_type
    assert class_type
    keyword = ("class" if class_type.has_code else "class type") if is_first else "and"
    printer = _ClassPrinter(class_type, inside)
    heading: list[Document] = [keyword + (" virtual" if class_type.is_virtual else ""), Break()]
    if class_type.parameters:
        heading += [printer.type_parameters(), Break()]
    return Box(
        2, [*heading, declaration.name, Break(), ":" if class_type.has_code else "=", Break(), printer.document()]
    )


def class_type_document(class_type: ClassType, inside: Module | None) -> Document:
    return _ClassPrinter(class_type, inside).document()


class _ClassPrinter:
    """Self and each constrained parameter are written as variables, so it works on a copy where they are."""

    def __init__(self, class_type: ClassType, inside: Module | None) -> None:
        parameters = list(map(resolve, class_type.parameters))
        named: dict[Type, Type] = {resolve(class_type.self_type): Variable(GENERIC)}
        self._parameters: list[Type] = []
        constraints: list[tuple[Type, Type]] = []
        for each in parameters:
            is_plain = isinstance(each, Variable) and not each.row and each not in self._parameters
            is_self = each is resolve(class_type.self_type)
            self._parameters.append(each if is_plain else named[each] if is_self else Variable(GENERIC))
            if not is_plain:
                constraints.append(
                    (self._parameters[-1], _unshared(each) if is_self else named.get(each) or _unshared(each))
                )
                if each not in self._parameters and (isinstance(each, Variable) or each.arguments):
                    named.setdefault(each, self._parameters[-1])
        parts = [class_type.as_one_type(), class_type.name or class_type.self_type, *(each for _, each in constraints)]
        copy = replacing(list(named), Applied(TUPLE, parts), named)
        self._constraints = [(parameter, copy(each)) for parameter, each in constraints]
        self._methods = {name: copy(each) for name, each in class_type.methods.items()}
        self._type = class_type.mapped(copy)
        members = [*self._methods.values(), *(each.type for each in self._type.variables.values())]
        members += self._parameters + [
            each for _, each in (*self._constraints, *class_parameters(self._type.constructor))
        ]
        self._names_self = self._type.self_type in parts_of(Applied(TUPLE, members))
        self._printer = TypePrinter([*self._parameters, *members], inside=inside)

    def type_parameters(self) -> Document:
        return Box(1, ["[", ", ".join(map(self._printer.text, self._parameters)), "]"])

    def document(self) -> Document:
        parameters = [self._parameter(*each) for each in class_parameters(self._type.constructor)]
        name = self._type.name
        is_named = isinstance(name, Applied) and not self._printer.is_nameless(name.head)
        document = self._named(name) if name and is_named else self._signature()
        for parameter in reversed(parameters):
            document = Box(0, [*parameter, " ->", Break(), document])
        return document

    def _parameter(self, label: str, type_: Type) -> list[Document]:
        """It is written as that of a function is."""
        function = self._printer.document(arrow(type_, Applied(TUPLE, []), label))
        assert isinstance(function, Box)
        return function.parts[:2]

    def _named(self, name: Type) -> Document:
        assert isinstance(name, Applied)
        path = self._printer.document(Applied(name.head, []))
        arguments = joined([",", Break()], list(map(self._printer.document, name.arguments)))
        return Box(0, [Box(0, ["[", *arguments, "]"]), Break(), path]) if arguments else path

    def _signature(self) -> Document:
        printer, class_type = self._printer, self._type
        heading = Box(
            2, ["object", Break(), f"({printer.text(class_type.self_type)})"] if self._names_self else ["object"]
        )
        members: list[Document] = [
            Box(2, ["constraint ", printer.text(parameter), " =", Break(), printer.document(each)])
            for parameter, each in self._constraints
        ]
        for name, variable in sorted(class_type.variables.items()):
            marks = "mutable " * variable.mutable + "virtual " * variable.virtual
            members.append(Box(2, [f"val {marks}{name} :", Break(), printer.document(variable.type)]))
        for name, type_ in sorted(self._methods.items()):
            marks = "private " * (name in class_type.private_methods) + "virtual " * (name not in class_type.defined)
            members.append(Box(2, [f"method {marks}{name} :", Break(), self._method_type(name, type_)]))
        return Box(2, [heading, Break(), *joined([Break()], members), Break(-2), "end"], True)

    def _method_type(self, name: str, type_: Type) -> Document:
        """That of a public method leaves out its `'a.`, as a class type may."""
        if not is_universal(type_) or name in self._type.private_methods:
            return self._printer.document(type_)
        body, variables = instance_of(type_, GENERIC)
        if any(each.row for each in variables):
            return self._printer.document(body)
        document = self._printer.document(type_)
        assert isinstance(document, Box)
        return document.parts[-1]


def _unshared(type_: Type) -> Type:
    """A new node with the same parts."""
    if isinstance(type_, Applied):
        return Applied(type_.head, type_.arguments)
    return Variable(type_.level, row=type_.row) if type_.row else type_
