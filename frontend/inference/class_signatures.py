"""Gives written class types their meaning.

    class type ['a] iterator = object method fold : ('b -> 'a -> 'b) -> 'b -> 'b end

A public method is polymorphic in the variables that nothing else in the class type mentions, as `fold` is in `'b`.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.inference import class_members as members
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.type_expressions import translate, translate_method
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.class_types import ClassType, InstanceVariable
from mlc.frontend.typesystem.expansion import variables
from mlc.frontend.typesystem.types import GENERIC, OPTION, Applied, Type, arrow, is_free
from mlc.frontend.typesystem.universal_types import quantify


def translate_class_type(context: Context, written: s.ClassType, level: int) -> ClassType:
    match written:
        case s.NamedClass(_, name):
            class_type = members.instantiate_class(context, written, members.find_class_type(context, name), level)
            class_type.constructor = class_type.self_type
        case s.ClassSignature():
            class_type = _signature(context, written, level)
        case s.ClassArrow(_, written_parameter, result, label):
            parameter = translate(context, written_parameter)
            if label and label[0] == "?":
                parameter = Applied(OPTION, [parameter])
            class_type = translate_class_type(context, result, level)
            class_type.constructor = arrow(parameter, class_type.constructor, label or "")
        case s.OpenedClassType(_, s.Open(span, module), inner):
            scope, mark = context.scope, context.scope.mark()
            if not isinstance(module, s.Name):
                raise CompileError(span, "a class type can open a module only by its name")
            scope.open(scope.contents(span, scope.module(module)).names)
            class_type = translate_class_type(context, inner, level)
            scope.restore(mark)
    return class_type


def _is_implicitly_polymorphic(member: s.Member) -> bool:
    return isinstance(member, s.Method) and not member.private and not (member.type and member.type.quantified)


def _quantified(context: Context, written: s.MethodType) -> Type:
    outer = context.level, context.item_level, context.type_variables
    context.level = context.item_level = context.level + 1
    context.type_variables = dict(context.type_variables)
    type_ = translate(context, written.type)
    context.level, context.item_level, context.type_variables = outer
    return quantify(
        type_, [each for each in variables(type_) if context.level < each.level < GENERIC and is_free(each)]
    )


def _signature(context: Context, written: s.ClassSignature, level: int) -> ClassType:
    class_type = members.empty_class_type(level)
    if annotation := written.self_type:
        context.expect(annotation.span, translate(context, annotation), class_type.self_type, "type of self")
        members.require_open_self(annotation.span, class_type)
    for member in sorted(written.members, key=_is_implicitly_polymorphic):
        match member:
            case s.Inherit(span, parent):
                assert isinstance(parent, s.ClassType)
                members.inherit_members(context, class_type, span, translate_class_type(context, parent, level))
            case s.InstanceVariable(_, name, _, type_, mutable, virtual):
                assert type_
                is_virtual = virtual and (
                    name.text not in class_type.variables or class_type.variables[name.text].virtual
                )
                class_type.variables[name.text] = InstanceVariable(translate(context, type_), mutable, is_virtual)
            case s.Method(span, name, _, scheme, private, virtual):
                assert scheme
                method = (_quantified if _is_implicitly_polymorphic(member) else translate_method)(context, scheme)
                members.declare_method(context, class_type, span, name.text, method, private)
                class_type.defined |= set() if virtual else {name.text}
            case s.TypeEquation():
                members.equate(context, member)
        members.require_open_self(member.span, class_type)
    members.publish_methods(context, class_type, written.span)
    return class_type
