"""Declares a group of classes or of class types.

    class ['a] cell (x : 'a) = object method get = x method next : 'a cell = new cell x end

While the group is checked, `cell` stands for an open object type, and `new cell` has one type for all its uses. Once a
class has been checked, those two must agree with what it turned out to be. Then the group is generalised. The type of
a public method may have no variables but the class's parameters and self, since `cell` must abbreviate a type.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import Cascade, CompileError
from mlc.frontend.base.nodes import node, replace
from mlc.frontend.evaluation.recursion_modes import Mode, worst_use
from mlc.frontend.evaluation.value_restriction import is_expansive
from mlc.frontend.inference import class_members as members
from mlc.frontend.inference.class_bindings import ClassCode, bound_by, group_bindings, leading_bindings
from mlc.frontend.inference.class_signatures import translate_class_type
from mlc.frontend.inference.context import Check, Context
from mlc.frontend.inference.declarations import require_distinct
from mlc.frontend.inference.object_bodies import check_class_expression
from mlc.frontend.inference.object_scope import ClassInProgress, Incomplete
from mlc.frontend.inference.type_expressions import Named, new_variable
from mlc.frontend.inference.variance import infer_variance
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import object_tree as o
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.class_types import CLASS_PREFIX, ClassType
from mlc.frontend.typesystem.expansion import variables
from mlc.frontend.typesystem.generalisation import generalise, restrict, weak_variables
from mlc.frontend.typesystem.modules import Item, Module, TypeGroup
from mlc.frontend.typesystem.object_types import object_type
from mlc.frontend.typesystem.subtyping import require_subtype
from mlc.frontend.typesystem.types import (
    GENERIC,
    OPTION,
    TUPLE,
    UNIT,
    UNIVERSAL,
    Applied,
    Declaration,
    Type,
    Value,
    Variable,
    Variance,
    arrow,
    is_free,
    parts_of,
    resolve,
)
from mlc.frontend.typesystem.unification import Mismatch, unify


@node
class _Class:
    written: s.ClassDefinition
    declaration: Declaration
    type_variables: Named
    value: Value | None  # a class type has none
    incomplete: Incomplete
    code: ClassCode | None = None


def declare_classes(context: Context, check: Check | None, item: s.ClassItem) -> tuple[list[Item], list[t.Binding]]:
    """Only a group of definitions needs `check`, and has bindings."""
    require_distinct("class", [(each.span, each.name) for each in item.definitions])
    context.level += 1  # so that no variable from before can stand for their types
    level, mark, doubts = context.level, context.scope.mark(), context.log.doubts
    outer = context.type_variables, context.item_level
    context.item_level = context.level = level + 1
    group = [_outline(context, each, not isinstance(item, s.ClassTypes), level) for each in item.definitions]
    values = [each.value for each in group if each.value]
    items: list[Item] = [TypeGroup(True, [each.declaration for each in group]), *values]
    context.scope.add(*items)
    try:
        for each in group:
            context.type_variables = each.type_variables
            if isinstance(item, s.Classes):
                assert check
                _define(context, check, each, level)
            else:
                assert isinstance(each.written.body, s.ClassType)
                _complete(context, each, translate_class_type(context, each.written.body, context.level))
        if context.log.doubts > doubts:
            raise Cascade(item.span)
        _require_regular(context, group)
    finally:
        for each in group:
            del context.objects.incomplete[each.declaration]
    context.scope.restore(mark)
    context.level, (context.type_variables, context.item_level) = level, outer
    _generalise(context, group)
    if not isinstance(item, s.Classes):
        for value in values:
            value.home = context.module
    return items, group_bindings([each.code for each in group if each.code])


def outline_classes(item: s.ClassItem, module: Module) -> TypeGroup:
    """With no members, for the first reading of a recursive module's signature."""
    declarations = []
    for each in item.definitions:
        parameters: list[Type] = [Variable(GENERIC) for _ in each.parameters]
        declaration = Declaration(each.name, parameters, module, module.level, [Variance.UNKNOWN] * len(parameters))
        declaration.alias, declaration.is_class = object_type({}, True, GENERIC), True
        declaration.class_type = replace(members.empty_class_type(GENERIC), parameters=parameters)
        declarations.append(module.born(declaration))
    return TypeGroup(True, declarations)


def _outline(context: Context, written: s.ClassDefinition, has_code: bool, level: int) -> _Class:
    parameters: list[Type] = [new_variable(written.span, each.name, context.level) for each in written.parameters]
    named = {each.name: variable for each, variable in zip(written.parameters, parameters, strict=True)}
    require_distinct("type parameter", [(written.span, each.name) for each in written.parameters])
    module, variance = context.module, [Variance.UNKNOWN] * len(parameters)
    declaration = module.born(Declaration(written.name, parameters, module, level, variance))
    declaration.alias = object_type({}, False, context.level)
    itself = Applied(declaration, parameters)
    incomplete = Incomplete(_constructor_outline(context, written.body, itself), written.virtual)
    context.objects.incomplete[declaration] = incomplete
    value = Value(CLASS_PREFIX + written.name, arrow(UNIT, itself)) if has_code else None
    return _Class(written, declaration, named, value, incomplete)


def _constructor_outline(context: Context, expr: s.Expr | s.ClassType, result: Type) -> Type:
    """The labels of its parameters, and its result if no other class may add parameters."""
    match expr:
        case s.Function(cases=[case], label=label):
            parameter = Applied(OPTION, [context.fresh()]) if label and label[0] == "?" else context.fresh()
            return arrow(parameter, _constructor_outline(context, case.body, result), label or "")
        case s.Let(body=inner) | s.ConstrainedClass(inner=inner):
            return _constructor_outline(context, inner, result)
    return result if isinstance(expr, s.ClassBody) else context.fresh()


def _define(context: Context, check: Check, class_: _Class, outer_level: int) -> None:
    written, progress = class_.written, ClassInProgress.start(context.level, class_.written.virtual)
    assert isinstance(written.body, s.Expr)
    doubts, progress.declaration = context.log.doubts, class_.declaration
    construction, class_type = check_class_expression(context, check, written.body, progress)
    if context.log.doubts > doubts:
        raise Cascade(written.span)
    _complete(context, class_, class_type)
    shared, construction = leading_bindings(written.body, construction)
    cells = {each.cell for each in context.objects.incomplete.values() if each.cell}
    if shared and cells and worst_use(t.Let(shared, t.Literal(0)), cells) > Mode.DELAY:
        hint = "a `let` before the parameters runs once, when the class is defined"
        raise CompileError(written.body.span, "this uses a class of its own group before that exists", hint)
    for binding in shared:  # all the instances of the class have the same one
        for value in bound_by(binding) if is_expansive(t.Let([binding], t.Literal(0))) else ():
            restrict(value.type, outer_level)
    assert class_.value
    code = o.Class(progress.scope, progress.steps, progress.given, construction)
    class_.code = ClassCode(written, class_.value, shared, code, class_.incomplete)


def _complete(context: Context, class_: _Class, class_type: ClassType) -> None:
    """Makes what the group has assumed of the class agree with its type."""
    written, declaration = class_.written, class_.declaration
    span, has_code = written.span, class_.value is not None
    if not written.virtual:
        hint = f"define what is missing, or write `class {'' if has_code else 'type '}virtual {written.name}`"
        members.require_concrete(span, class_type, "class" if has_code else "class type", hint)
    class_type = replace(class_type, parameters=declaration.parameters, is_virtual=written.virtual, has_code=has_code)
    closed = class_type.closed(declaration, context.level)
    assert declaration.alias
    context.expect(span, closed.self_type, declaration.alias, "class's object")
    declaration.parameters = list(map(resolve, closed.parameters))
    declaration.alias, declaration.class_type = resolve(closed.self_type), class_type
    context.expect(span, closed.constructor, class_.incomplete.constructor, "class")
    members.require_open_self(span, class_type)
    _require_self_coercion(context, declaration)
    if class_.value:
        class_.value.type = arrow(UNIT, Applied(declaration, declaration.parameters))


def _require_regular(context: Context, group: list[_Class]) -> None:
    """Inside its group, a class's type stood for one type whatever its arguments were."""
    own = {each.declaration for each in group}
    for each in group:
        assert each.declaration.class_type
        for part in list(parts_of(each.declaration.class_type.as_one_type())):
            if isinstance(part, Applied) and part.head in own:
                for argument, parameter in zip(part.arguments, part.head.parameters, strict=True):
                    if any(
                        variable.level == UNIVERSAL
                        for variable in variables(argument)
                        if variable not in variables(parameter)
                    ):
                        message = f"inside its own definition, `{part.head.name}` must be applied to its own parameters"
                        raise CompileError(each.written.span, message)
                    context.expect(each.written.span, argument, parameter, f"argument of `{part.head.name}`")
        members.require_open_self(each.written.span, each.declaration.class_type)


def _require_self_coercion(context: Context, declaration: Declaration) -> None:
    """Self may be an object of any subclass, so it is given a method that the class cannot have."""
    span = context.objects.incomplete[declaration].self_coercion
    if span and declaration.class_type:
        subclass = declaration.class_type.instance(context.level)
        unify(subclass.self_type, object_type(subclass.row.methods | {"": UNIT}, True, context.level))
        try:
            require_subtype(subclass.self_type, Applied(declaration, declaration.parameters))
        except Mismatch:
            hint = "a method takes an argument of the type of self, so a subclass is not a subtype"
            raise CompileError(span, f"self cannot be coerced to `{declaration.name}`", hint) from None


def _generalise(context: Context, group: list[_Class]) -> None:
    definitions: dict[s.TypeDefinition, Declaration] = {}
    for each in group:
        written, declaration = each.written, each.declaration
        assert declaration.class_type and declaration.alias
        declaration.parameters = list(map(resolve, declaration.parameters))
        declaration.alias, declaration.is_class = resolve(declaration.alias), True
        declaration.variance = [Variance.UNUSED] * len(declaration.parameters)
        for type_ in (declaration.class_type.as_one_type(), declaration.alias, *declaration.parameters):
            generalise(type_, context.level)
        definitions[s.TypeDefinition(written.span, written.parameters, written.name)] = declaration
    for each in group:
        _require_closed(context, each)
    infer_variance(definitions)


def _require_closed(context: Context, class_: _Class) -> None:
    class_type, span = class_.declaration.class_type, class_.written.span
    assert class_type
    if any(each.level != UNIVERSAL for each in weak_variables(class_type.as_one_type())):
        hint = "it shares them with a value that is not polymorphic; annotate that with its type"
        raise CompileError(span, "the type of this class has variables that cannot be generalised", hint)
    self_type = resolve(class_type.self_type)
    allowed = {self_type, *variables(Applied(TUPLE, class_type.parameters))}
    for name, type_ in sorted(class_type.row.methods.items(), key=lambda each: self_type in variables(each[1])):
        if any(is_free(each) and each.level != UNIVERSAL and each not in allowed for each in variables(type_)):
            message = (
                f"the method `{name}` has type {context.show(type_)}, with a variable that the class does not bind"
            )
            hint = f"annotate it, or make the variable a parameter, as in `class ['a] {class_.written.name}`"
            raise CompileError(span, message, hint, f"a polymorphic method is written `method {name} : 'a. ... = ...`")
