"""The part of the tree builder that makes objects, classes and class types."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.parsing.tree_builder import Parameter, TreeBuilder

Head = tuple[bool, list[s.TypeParameter], str]  # whether the class is virtual, its type parameters, and its name
Marks = list[s.Name]  # the words between `val`, `method` or `inherit` and the name

_FLAGS = {"!": "overrides", "mutable": "mutable", "private": "private", "virtual": "virtual"}


def _flags(marks: Marks, *allowed: str) -> dict[str, bool]:
    flags: dict[str, bool] = {}
    for mark in marks:
        if mark.text not in allowed or _FLAGS[mark.text] in flags:
            has_body = mark.text == "virtual" and "!" in allowed
            notes = ["what is virtual has a type and no definition, as in `method virtual m : int`"] if has_body else []
            raise CompileError(mark.span, f"syntax error: did not expect `{mark.text}` here", *notes)
        flags[_FLAGS[mark.text]] = True
    return flags


def _name_of(method: s.MethodType) -> s.Name:
    return s.Name((method.span[0], method.span[0] + len(method.name)), method.name)


def _require_virtual(span: Span, marks: Marks) -> None:
    if all(mark.text != "virtual" for mark in marks):
        raise CompileError(span, "syntax error: expected `=` after this", "only what is `virtual` has no definition")


def _refuse_modules(pattern: s.Pattern) -> None:
    for part in s.nodes_in(pattern):
        if isinstance(part, s.UnpackPattern) and part.name != "_":
            raise CompileError(part.span, "a class cannot unpack a module", "unpack it inside the methods that use it")


class ClassBuilder(TreeBuilder):
    # Expressions

    new = s.New
    send = s.Send
    object_with_self = s.Object

    def plain_object(self, span: Span, members: list[s.Member]) -> s.Object:
        return s.Object(span, None, members)

    def object_with_typed_self(
        self, span: Span, pattern: s.Pattern, type_: s.Type, members: list[s.Member]
    ) -> s.Object:
        return s.Object(span, s.AnnotatedPattern((pattern.span[0], type_.span[1]), pattern, type_), members)

    def copy_self(self, span: Span, changes: list[tuple[s.Name, s.Expr]] | None = None) -> s.Expr:
        return s.CopySelf(span, changes or [])

    # Members

    initializer = s.Initializer
    inherit_specification = s.Inherit

    def inherit(self, span: Span, marks: Marks, parent: s.Expr, alias: str | None = None) -> s.Member:
        return s.Inherit(span, parent, alias, **_flags(marks, "!"))

    def instance_variable(self, span: Span, marks: Marks, name: s.Name, value: s.Expr) -> s.Member:
        return s.InstanceVariable(span, name, value, None, **_flags(marks, "!", "mutable"))

    def annotated_instance_variable(
        self, span: Span, marks: Marks, name: s.Name, type_: s.Type, value: s.Expr
    ) -> s.Member:
        return self.instance_variable(span, marks, name, s.Annotated(value.span, value, type_))

    def coerced_instance_variable(
        self, span: Span, marks: Marks, name: s.Name, types: list[s.Type], value: s.Expr
    ) -> s.Member:
        return self.instance_variable(span, marks, name, self.coerced(value.span, value, types))

    def instance_variable_specification(self, span: Span, marks: Marks, name: s.Name, type_: s.Type) -> s.Member:
        return s.InstanceVariable(span, name, None, type_, **_flags(marks, "mutable", "virtual"))

    def virtual_instance_variable(self, span: Span, marks: Marks, name: s.Name, type_: s.Type) -> s.Member:
        _require_virtual(span, marks)
        return self.instance_variable_specification(span, marks, name, type_)

    def method(
        self, span: Span, marks: Marks, name: s.Name, body: s.Expr, type_: s.MethodType | None = None
    ) -> s.Member:
        return s.Method(span, name, body, type_, **_flags(marks, "!", "private"))

    def function_method(
        self, span: Span, marks: Marks, name: s.Name, parameters: list[Parameter], body: s.Expr
    ) -> s.Member:
        return self.method(span, marks, name, self.function_binding(span, name, parameters, body).value)

    def annotated_function_method(
        self, span: Span, marks: Marks, name: s.Name, parameters: list[Parameter], result: s.Type, body: s.Expr
    ) -> s.Member:
        return self.function_method(span, marks, name, parameters, s.Annotated(body.span, body, result))

    def coerced_function_method(
        self, span: Span, marks: Marks, name: s.Name, parameters: list[Parameter], types: list[s.Type], body: s.Expr
    ) -> s.Member:
        return self.function_method(span, marks, name, parameters, self.coerced(body.span, body, types))

    def abstracted_method(
        self, span: Span, marks: Marks, name: str, names: list[str], type_: s.Type, body: s.Expr
    ) -> s.Member:
        body = self.fun(body.span, [names], s.Annotated(body.span, body, type_))
        return self.method(span, marks, s.Name(span, name), body, s.MethodType(type_.span, name, type_, names))

    def typed_method(self, span: Span, marks: Marks, type_: s.MethodType, body: s.Expr) -> s.Member:
        return self.method(span, marks, _name_of(type_), body, type_)

    def method_specification(self, span: Span, marks: Marks, type_: s.MethodType) -> s.Member:
        return s.Method(span, _name_of(type_), None, type_, **_flags(marks, "private", "virtual"))

    def virtual_method(self, span: Span, marks: Marks, type_: s.MethodType) -> s.Member:
        _require_virtual(span, marks)
        return self.method_specification(span, marks, type_)

    # Classes

    classes = s.Classes
    class_application = s.Apply
    class_body = s.ClassBody
    constrained_class = s.ConstrainedClass

    def class_head(self, span: Span, parameters: list[s.TypeParameter], name: str) -> Head:
        return False, parameters, name

    def virtual_class_head(self, span: Span, parameters: list[s.TypeParameter], name: str) -> Head:
        return True, parameters, name

    def class_definition(self, span: Span, head: Head, body: s.Expr | s.ClassType) -> s.ClassDefinition:
        return s.ClassDefinition(span, *head, body)

    def named_class(self, span: Span, name: s.Name) -> s.NamedClass:
        return s.NamedClass(span, name, [])

    def applied_class(self, span: Span, arguments: list[s.Type], name: s.Name) -> s.NamedClass:
        return s.NamedClass(span, name, arguments)

    def constrained_class_body(self, span: Span, type_: s.ClassType, body: s.Expr) -> s.Expr:
        return s.ConstrainedClass(body.span, body, type_)

    def class_function(self, span: Span, parameter: Parameter, body: s.Expr) -> s.Expr:
        return self.class_fun(span, [parameter], body)

    def class_fun(self, span: Span, parameters: list[Parameter], body: s.Expr) -> s.Expr:
        for each in parameters:
            if isinstance(each, list):
                raise CompileError(span, "syntax error: a class cannot take `(type ...)`", "write `class ['a] c = ...`")
            _refuse_modules(each[2])
        return self.fun(span, parameters, body)

    def class_let(self, span: Span, definition: s.Definition, body: s.Expr) -> s.Expr:
        for binding in definition.bindings:
            _refuse_modules(binding.pattern)
        return s.Let(span, definition, body)

    # Class types

    class_types = s.ClassTypes
    class_specifications = s.ClassSpecifications
    class_signature_with_self = s.ClassSignature
    opened_class_type = s.OpenedClassType

    def class_signature(self, span: Span, members: list[s.Member]) -> s.ClassType:
        return s.ClassSignature(span, None, members)

    def class_arrow(self, span: Span, factors: list[s.Type], result: s.ClassType) -> s.ClassType:
        return s.ClassArrow(span, self.product_type(span, factors), result)

    def labelled_class_arrow(self, span: Span, label: str, factors: list[s.Type], result: s.ClassType) -> s.ClassType:
        return s.ClassArrow(span, self.product_type(span, factors), result, label)
