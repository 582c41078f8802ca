"""Adds members to a class type, as both `object ... end` and a written class type do.

A method or an instance variable that is declared again keeps its type. A method is private only if every declaration
says so, and nothing has needed it in the type of self. It is virtual only if nothing defines it.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError, Unbound, counted, listed
from mlc.frontend.base.source import Span
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.object_scope import SOME_BLOCK
from mlc.frontend.inference.type_expressions import translate
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.class_types import CLASS_PREFIX, ClassType, InstanceVariable, class_of_value
from mlc.frontend.typesystem.modules import Namespace
from mlc.frontend.typesystem.object_types import object_type
from mlc.frontend.typesystem.types import Applied, Declaration, Type


def empty_class_type(level: int) -> ClassType:
    self_type = object_type({}, False, level)
    return ClassType(self_type, self_type)


def declare_method(context: Context, class_type: ClassType, span: Span, name: str, type_: Type, private: bool) -> None:
    if known := method_type(class_type, name):
        context.expect(span, type_, known, f"method `{name}`")
    if private and not known:
        class_type.private_methods[name] = type_
    elif not private and name not in class_type.row.tags:
        context.expect(span, class_type.self_type, object_type({name: type_}, False, context.level), "object")
        class_type.private_methods.pop(name, None)


def method_type(class_type: ClassType, name: str) -> Type | None:
    return class_type.private_methods.get(name) or class_type.row.tags.get(name)


def declare_variable(context: Context, class_type: ClassType, span: Span, name: str, new: InstanceVariable) -> None:
    if known := class_type.variables.get(name):
        if known.mutable != new.mutable:
            was, now = ("mutable", "immutable") if known.mutable else ("immutable", "mutable")
            raise CompileError(span, f"the instance variable `{name}` is {was}, and cannot be redefined as {now}")
        context.expect(span, new.type, known.type, f"instance variable `{name}`")
        new = known._replace(virtual=known.virtual and new.virtual)
    class_type.variables[name] = new


def inherit_members(context: Context, class_type: ClassType, span: Span, parent: ClassType) -> None:
    for name, type_ in parent.methods.items():
        declare_method(context, class_type, span, name, type_, name in parent.private_methods)
    context.expect(span, parent.self_type, class_type.self_type, "parent's self")
    for name, variable in parent.variables.items():
        declare_variable(context, class_type, span, name, variable)
    class_type.defined |= parent.defined


def equate(context: Context, equation: s.TypeEquation) -> None:
    context.expect(equation.span, translate(context, equation.left), translate(context, equation.right), "constraint")


def publish_methods(context: Context, class_type: ClassType, span: Span) -> None:
    """A private method is public once self has been used as an object that has it."""
    for name in sorted(class_type.private_methods.keys() & class_type.row.tags.keys()):
        context.expect(span, class_type.private_methods.pop(name), class_type.row.methods[name], f"method `{name}`")


def require_open_self(span: Span, class_type: ClassType) -> None:
    if class_type.row.closed:
        hint = "a subclass may have more methods; write `(self :> c)` to use it as a `c`"
        raise CompileError(span, "this makes the type of self a closed object type", hint)


def require_concrete(span: Span, class_type: ClassType, what: str, *notes: str) -> None:
    for sort, names in (("method", class_type.virtual_methods), ("variable", class_type.virtual_variables)):
        if names:
            raise CompileError(
                span, f"this {what} does not define the {sort}{'s' * bool(names[1:])} {listed(names)}", *notes
            )


def _names_around(context: Context, name: s.Name) -> tuple[Namespace, str]:
    scope = context.scope
    names = scope.contents(name.span, scope.follow(name.span, name.modules)).names if name.modules else scope.names
    return names, "".join(f"{each}." for each in name.modules)


def find_class(context: Context, name: s.Name) -> tuple[t.Expr, Declaration]:
    """What it is at run time, and the declaration of its type."""
    names, prefix = _names_around(context, name)
    if (value := names.values.get(CLASS_PREFIX + name.text)) is None:
        if (declaration := names.types.get(name.text)) and declaration.class_type:
            raise CompileError(name.span, f"`{name}` is a class type, not a class")
        known = [each.removeprefix(CLASS_PREFIX) for each in names.values if each.startswith(CLASS_PREFIX)]
        raise Unbound(name.span, "class", name.text, known, prefix)
    declaration = class_of_value(value)
    assert declaration
    return t.Apply(t.use(value), [t.Literal(0)], SOME_BLOCK), declaration


def find_class_type(context: Context, name: s.Name) -> Declaration:
    names, prefix = _names_around(context, name)
    declaration = names.types.get(name.text)
    if declaration is None or not (declaration.class_type or declaration in context.objects.incomplete):
        raise Unbound(
            name.span, "class type", name.text, [n for n, each in names.types.items() if each.class_type], prefix
        )
    return declaration


def instantiate_class(context: Context, written: s.NamedClass, declaration: Declaration, level: int) -> ClassType:
    if declaration.class_type is None:
        hint = "in a group with `and`, only an earlier class can be used like this"
        raise CompileError(written.span, f"the class `{written.name}` is not yet completely defined", hint)
    class_type = declaration.class_type.instance(level)
    if len(written.arguments) != len(class_type.parameters):
        wanted, given = counted(len(class_type.parameters), "type argument"), len(written.arguments) or "none"
        hint = f"they go before its name, as in `[{', '.join(['_'] * len(class_type.parameters))}] {written.name}`"
        message = f"the class `{written.name}` takes {wanted}, but is given {given} here"
        raise CompileError(written.span, message, *([] if written.arguments else [hint]))
    for argument, parameter in zip(written.arguments, class_type.parameters, strict=True):
        context.expect(argument.span, translate(context, argument), parameter, "type argument")
    class_type.name = Applied(declaration, class_type.parameters)
    return class_type
