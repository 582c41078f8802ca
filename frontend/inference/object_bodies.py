"""Type inference for `object ... end`, as an expression or as the body of a class.

The members are read twice. The first reading declares them all, and checks what is inherited and the values of the
instance variables, which cannot mention the object. The second checks the methods, so these may call each other in any
order. A method sees the instance variables that come before it.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from mlc.frontend.base.diagnostics import Cascade, CompileError, Label, Unbound
from mlc.frontend.base.nodes import replace
from mlc.frontend.base.source import Span
from mlc.frontend.core.ir import Block
from mlc.frontend.inference import class_members as members
from mlc.frontend.inference.context import Check, Context
from mlc.frontend.inference.object_scope import (
    SOME_BLOCK,
    Body,
    ClassInProgress,
    ParentName,
    SelfName,
    VariableName,
    pushed,
)
from mlc.frontend.inference.outlines import outline
from mlc.frontend.inference.patterns import PatternInference
from mlc.frontend.inference.type_expressions import translate, translate_method
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import object_tree as o
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.class_types import ClassType, InstanceVariable, class_parameters
from mlc.frontend.typesystem.generalisation import RigidityCheck
from mlc.frontend.typesystem.types import INT, UNIT, Type, Value, Variable, resolve
from mlc.frontend.typesystem.universal_types import instance_of


def check_class_expression(
    context: Context, check: Check, expr: s.Expr, class_: ClassInProgress
) -> tuple[t.Expr, ClassType]:
    """To the rest of inference it is an expression whose type is a function from its parameters to that of self."""
    constructor, clashes = Variable(class_.level), context.log.clashes
    with pushed(context.objects.classes, class_):
        construction = check(expr, constructor)
    if class_.type is None or context.log.clashes > clashes:
        raise Cascade(expr.span)
    _refuse_existentials(context, expr)
    return construction, replace(class_.type, constructor=constructor)


def _refuse_existentials(context: Context, expr: s.Expr) -> None:
    """In its parameters and its `let`s."""
    patterns: list[s.Pattern] = []
    while isinstance(expr, s.Function | s.Let | s.Apply):
        if isinstance(expr, s.Let):
            patterns += [each.pattern for each in expr.item.bindings] if isinstance(expr.item, s.Definition) else []
        elif isinstance(expr, s.Function):
            patterns.append(expr.cases[0].pattern)
        expr = (
            expr.body if isinstance(expr, s.Let) else expr.function if isinstance(expr, s.Apply) else expr.cases[0].body
        )
    for part in s.nodes_in(patterns):
        with suppress(Unbound):  # its type told which it is
            if isinstance(part, s.ConstructPattern) and context.scope.constructors(part.name)[0].existentials:
                raise CompileError(part.span, "this constructor hides a type, so a class cannot match it here")


class BodyInference:
    def __init__(self, context: Context, check: Check, class_: ClassInProgress, is_immediate: bool) -> None:
        self._context = context
        self._check = check
        self._class = class_
        self.type = members.empty_class_type(class_.level)
        self._body = Body(
            class_, self.type, Value("self", self.type.self_type), Value("private", SOME_BLOCK), is_immediate
        )
        self._object = Value("object", SOME_BLOCK)  # the one that is being made
        self.initial_values: list[t.Expr] = []
        self._effects: list[t.Expr] = []  # what the second stage does to the new object
        self._initializers = 0
        self._own: dict[tuple[str, str], Span] = {}
        self._later: list[Callable[[], None]] = []  # the second reading
        self._installed: set[str] = set()  # its methods, less those that a later `inherit` overrides
        self._definitions: dict[str, t.Expr] = {}

    def check(self, written: s.Object) -> t.Expr:
        """Adds to the first stage of the class, and gives the second."""
        context, class_, made = self._context, self._class, t.use(self._object)
        if pattern := written.self_pattern:
            self._name_self(pattern)
        mark = context.scope.mark()
        with pushed(context.objects.bodies, self._body):
            for member in written.members:
                self._declare(member)
                self._require_own_self(member.span)
            context.scope.restore(mark)
            self._body.exists = True
            for action in self._later:
                action()
        members.publish_methods(context, self.type, written.span)
        if called := sorted(self._body.private_calls):
            table = o.Runtime("private_table", [t.use(class_.scope), o.MethodNumbers(called)])
            class_.steps.append((self._body.private_table, table))
        methods = o.Methods(
            class_.scope, Value("first_slot", INT), self._body.self_value, self._object, self._definitions
        )
        class_.steps.append((methods.first_slot, methods))
        operands: list[t.Expr] = [t.use(class_.scope), t.use(class_.given)]
        construction: t.Expr = o.Runtime("finish", [*operands, made])
        for effect in reversed([methods, *self._effects]):
            construction = t.Sequence(effect, construction)
        return t.Let([t.bind(written.span, self._object, o.Runtime("start", operands))], construction)

    def _name_self(self, pattern: s.Pattern) -> None:
        inference = PatternInference(self._context)
        inference.check(pattern, self.type.self_type)
        self._require_own_self(pattern.span)
        for value in inference.bound.values():
            self._context.objects.names[value] = SelfName(self._body)
            self._context.scope.add_value(value)

    def _bind(self, name: str, meaning: VariableName | ParentName) -> None:
        """In both readings."""
        value = Value(name, self.type.variables[name].type if isinstance(meaning, VariableName) else SOME_BLOCK)
        self._context.objects.names[value] = meaning
        self._context.scope.add_value(value)
        self._later.append(partial(self._context.scope.add_value, value))

    def _require_own_self(self, span: Span) -> None:
        """Only an immediate object can have no subclass."""
        if not self._body.is_immediate:
            members.require_open_self(span, self.type)
            self_type = resolve(self.type.self_type)
            if isinstance(self_type, Variable) and self_type.level < self._class.level:
                hint = "each subclass has another type of self; write `(self :> c)` to use it as a `c`"
                raise CompileError(span, "this lets the type of self escape its class", hint)

    # The first reading

    def _declare(self, member: s.Member) -> None:
        match member:
            case s.Inherit():
                self._inherit(member)
            case s.InstanceVariable():
                self._variable(member)
            case s.Method():
                self._method(member)
            case s.Initializer(span, body):
                self._initializers += 1
                name = f"Initializer{self._initializers}"  # a private method that no source can name
                self._class.step("_", "add_initializer", o.MethodNumbers([name]))
                self._later.append(lambda: self._definitions.update({name: self._function(span, body, UNIT)}))
            case s.TypeEquation():
                members.equate(self._context, member)

    def _inherit(self, member: s.Inherit) -> None:
        """The parent runs in a scope of the table that has only the members which its type shows."""
        context, outer = self._context, self._class
        inner = ClassInProgress(
            outer.level, Value("scope", SOME_BLOCK), self._object, [], outer.is_virtual, outer.declaration
        )
        assert isinstance(member.parent, s.Expr)
        construction, parent = check_class_expression(context, self._check, member.parent, inner)
        if class_parameters(parent.constructor):
            raise CompileError(member.parent.span, "this class needs more arguments before it can be inherited")
        overridden = parent.defined & self.type.defined or set(self._defined_variables(parent)) & set(
            self._defined_variables(self.type)
        )
        if member.overrides and not overridden:
            raise CompileError(member.span, "this `inherit!` overrides no method and no instance variable")
        numbers = o.MethodNumbers(list(parent.methods))
        methods = {name: type_ for name, type_ in parent.methods.items() if name in parent.defined}
        members.inherit_members(context, self.type, member.parent.span, parent)
        for name in parent.variables:
            self._bind(name, VariableName(self._body))
        names = t.Literal(Block(0, [name.encode() for name in parent.variables]))
        outer.steps += [(inner.scope, o.Runtime("narrow", [t.use(outer.scope), numbers, names])), *inner.steps]
        self._effects.append(construction)
        self._installed -= methods.keys()
        if member.alias:
            self._bind(member.alias, ParentName(self._body, methods, outer.step(member.alias, "method_table")))

    @staticmethod
    def _defined_variables(class_type: ClassType) -> list[str]:
        return [name for name, each in class_type.variables.items() if not each.virtual]

    def _require_first(self, member: s.Method | s.InstanceVariable, sort: str, is_defined: bool) -> None:
        name = member.name
        if earlier := self._own.get((sort, name.text)):
            label = Label(earlier, "this is its first definition")
            raise CompileError(name.span, f"the {sort} `{name}` is defined twice in this object", labels=[label])
        self._own[sort, name.text] = name.span
        if member.overrides and not is_defined:
            hint = "`!` says that it overrides an inherited one"
            raise CompileError(name.span, f"the {sort} `{name}` has no earlier definition", hint)

    def _variable(self, member: s.InstanceVariable) -> None:
        context, name = self._context, member.name.text
        known = self.type.variables.get(name)
        type_ = Variable(self._class.level)
        if member.value:
            self._require_first(member, "instance variable", known is not None and not known.virtual)
            value = self._check(member.value, type_)
        elif member.type:
            context.expect(member.span, translate(context, member.type), type_, "type")
        members.declare_variable(
            context, self.type, member.span, name, InstanceVariable(type_, member.mutable, member.virtual)
        )
        self._bind(name, VariableName(self._body))
        if member.value:
            self.initial_values.append(value)
            self._effects.append(o.SetVariable(self._body.variable(name, self._object), value, member.mutable))

    def _method(self, member: s.Method) -> None:
        context, name = self._context, member.name.text
        if member.type:
            type_ = translate_method(context, member.type)
        else:
            assert member.body
            type_ = members.method_type(self.type, name) or outline(context, member.body)
        members.declare_method(context, self.type, member.span, name, type_, member.private)
        if member.body:
            self._require_first(member, "method", name in self.type.defined)
            self.type.defined.add(name)
            self._installed.add(name)
            self._later.append(partial(self._define, member, member.body, type_))

    # The second reading

    def _define(self, member: s.Method, body: s.Expr, scheme: Type) -> None:
        context, name, clashes = self._context, member.name.text, self._context.log.clashes
        context.level += 1
        type_, quantified = instance_of(scheme, context.level)
        rigidity = RigidityCheck(quantified)
        function = self._function(member.span, body, type_)
        context.level -= 1
        if context.log.clashes == clashes and not rigidity.holds(context.level):
            message = f"this has type {context.show(type_)}, which is less general than the method `{name}`"
            raise CompileError(body.span, message, f"the method has type {context.show(scheme)}")
        if name in self._installed:
            self._definitions[name] = function

    def _function(self, span: Span, body: s.Expr, type_: Type) -> t.Expr:
        function = t.lambda_of(span, self._body.self_value, self._check(body, type_))
        self._require_own_self(span)
        return function
