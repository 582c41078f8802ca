"""Type inference for the expressions that make and use objects (Rémy and Vouillon, "Objective ML").

`o#m` asks only that the type of `o` have the method `m`. But `self#m` may also call a private method, and `super#m`
calls the method that the parent had, so those two look at what the name before `#` means.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import Cascade, CompileError, Unbound
from mlc.frontend.base.source import Span
from mlc.frontend.evaluation.value_restriction import is_expansive
from mlc.frontend.inference import class_members as members
from mlc.frontend.inference.class_signatures import translate_class_type
from mlc.frontend.inference.context import Check, Context
from mlc.frontend.inference.object_bodies import BodyInference, check_class_expression
from mlc.frontend.inference.object_scope import SOME_BLOCK, Body, ClassInProgress, ParentName, SelfName, VariableName
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import object_tree as o
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.class_inclusion import matched_types, member_fault
from mlc.frontend.typesystem.class_types import ClassType
from mlc.frontend.typesystem.expansion import as_arrow
from mlc.frontend.typesystem.object_types import methods_of, object_type
from mlc.frontend.typesystem.types import UNIT, Applied, Type, Value, Variable, resolve
from mlc.frontend.typesystem.unification import Mismatch, unify
from mlc.frontend.typesystem.universal_types import instance_of


def check_object_expression(context: Context, check: Check, expr: s.ObjectExpr, expected: Type) -> t.Expr:
    checked, type_ = _infer(context, check, expr)
    context.expect(expr.span, type_, expected)
    return checked


def check_member_name(context: Context, name: s.Name, value: Value, expected: Type) -> t.Expr:
    """For a name that an object binds."""
    meaning = _meaning(context, name, value)
    if isinstance(meaning, ParentName):
        raise CompileError(name.span, f"`{name}` names a parent, and can only be used as in `{name}#method`")
    body = meaning.body
    context.expect(name.span, value.type, expected)
    return t.use(body.self_value) if isinstance(meaning, SelfName) else body.variable(value.name, body.self_value)


def is_self_coercion(context: Context, expr: s.Coerced, actual: Type, target: Type) -> bool:
    """A class is incomplete inside its own group, so nothing else can be coerced to it there. This one can wait."""
    named = resolve(target)
    if not isinstance(named, Applied) or named.head not in context.objects.incomplete:
        return False
    meaning = _meaning_of(context, expr.inner)
    if isinstance(meaning, SelfName) and meaning.body.class_.declaration is named.head:
        context.objects.incomplete[named.head].self_coercion = expr.span
        return True
    try:
        unify(actual, target)
    except Mismatch:
        message = f"this has type {context.show(actual)}, and cannot be coerced to a class that is still being defined"
        raise CompileError(expr.span, message, "give both types, as in `(e : t :> u)`") from None
    return False


def _infer(context: Context, check: Check, expr: s.ObjectExpr) -> tuple[t.Expr, Type]:
    match expr:
        case s.Send():
            return _send(context, check, expr)
        case s.New():
            return _new(context, expr)
        case s.Object():
            return _immediate(context, check, expr)
        case s.CopySelf():
            return _copy(context, check, expr)
        case s.SetVariable():
            return _assign(context, check, expr), UNIT
        case s.ClassBody() | s.NamedClass() | s.ConstrainedClass():
            class_ = context.objects.classes[-1]
            construction, class_.type = _last_part(context, check, expr, class_)
            return construction, class_.type.constructor


def _meaning(context: Context, name: s.Name, value: Value) -> SelfName | VariableName | ParentName:
    meaning = context.objects.names[value]
    if not meaning.body.exists:
        hint = "only methods and initializers can use it, since the object does not exist before them"
        what = "the instance variable " if isinstance(meaning, VariableName) else ""
        raise CompileError(name.span, f"{what}`{name}` cannot be used here", hint)
    return meaning


def _meaning_of(context: Context, expr: s.Expr) -> SelfName | VariableName | ParentName | None:
    if isinstance(expr, s.Variable) and (value := context.scope.value(expr.name)) in context.objects.names:
        return _meaning(context, expr.name, value)
    return None


# Methods


def _send(context: Context, check: Check, expr: s.Send) -> tuple[t.Expr, Type]:
    name, meaning = expr.method.text, _meaning_of(context, expr.receiver)
    if isinstance(meaning, ParentName):
        if name not in meaning.methods:
            raise _no_method(expr, "this parent defines", meaning.methods)
        method = o.MethodIn(t.use(meaning.table), name)
        return _on_self(context, meaning.body, method, meaning.methods[name])
    if isinstance(meaning, SelfName) and name not in meaning.body.type.row.tags:
        return _send_privately(context, expr, meaning.body)
    doubts, receiver_type = context.log.doubts, context.fresh()
    receiver = check(expr.receiver, receiver_type)
    row = methods_of(receiver_type)
    if row and name in row.tags:
        type_ = instance_of(row.methods[name], context.level)[0]
    else:
        try:
            unify(receiver_type, object_type({name: (type_ := context.fresh())}, False, context.level))
        except Mismatch:
            raise (
                Cascade(expr.span) if context.log.doubts > doubts else _cannot_receive(context, expr, receiver_type)
            ) from None
    return o.Send(receiver, name, type_), type_


def _send_privately(context: Context, expr: s.Send, body: Body) -> tuple[t.Expr, Type]:
    """In a virtual class, a method that nothing declares is taken to be private and virtual."""
    name, private = expr.method.text, body.type.private_methods
    if name not in private:
        if not body.class_.is_virtual:
            raise _no_method(expr, "this object has", body.type.methods)
        private[name] = Variable(body.class_.level)
    body.private_calls.add(name)
    return _on_self(context, body, o.MethodIn(t.use(body.private_table), name), private[name])


def _on_self(context: Context, body: Body, method: t.Expr, scheme: Type) -> tuple[t.Expr, Type]:
    type_ = instance_of(scheme, context.level)[0]
    return t.Apply(method, [t.use(body.self_value)], type_), type_


def _no_method(expr: s.Send, subject: str, known: dict[str, Type]) -> CompileError:
    from mlc.frontend.base.spelling import nearest

    hints = [f"did you mean `{near}`?" for near in nearest(expr.method.text, known)]
    return CompileError(expr.method.span, f"{subject} no method `{expr.method}`", *hints)


def _cannot_receive(context: Context, expr: s.Send, type_: Type) -> CompileError:
    shown = context.show(type_)
    if row := methods_of(type_):
        error = _no_method(expr, "this object has", row.methods)
        named = resolve(row.abbreviation or type_)
        if (
            isinstance(named, Applied)
            and named.head.class_type
            and expr.method.text in named.head.class_type.private_methods
        ):
            error.notes = ["it is private, so it can be called only on self"]
        error.notes.insert(0, f"its type is {shown}")
        return error
    notes = (
        ["is an argument missing? Write `(f x)#m`, since `#` binds more tightly than a call"] if as_arrow(type_) else []
    )
    return CompileError(expr.receiver.span, f"this has type {shown}: it is not an object, and has no methods", *notes)


# Instance variables


def _assign(context: Context, check: Check, expr: s.SetVariable) -> t.Expr:
    name = expr.name
    meaning = _meaning_of(context, s.Variable(name.span, name))
    if not isinstance(meaning, VariableName):
        raise CompileError(
            name.span, "`<-` assigns only to a field, an element or an instance variable", "a reference takes `:=`"
        )
    body = meaning.body
    if not body.type.variables[name.text].mutable:
        hint = f"declare it as `val mutable {name}`, or make a copy with `{{< {name} = ... >}}`"
        raise CompileError(expr.span, f"the instance variable `{name}` is not mutable", hint)
    variable = body.variable(name.text, body.self_value)
    return o.SetVariable(variable, check(expr.value, variable.type), True)


def _copy(context: Context, check: Check, expr: s.CopySelf) -> tuple[t.Expr, Type]:
    if not (context.objects.bodies and context.objects.bodies[-1].exists):
        raise CompileError(expr.span, "`{< ... >}` copies self, so it can be used only in a method")
    body, copy = context.objects.bodies[-1], Value("copy", SOME_BLOCK)
    changes: dict[str, t.Expr] = {}
    for name, value in expr.changes:
        if name.text not in body.type.variables:
            raise Unbound(name.span, "instance variable", name.text, body.type.variables)
        if name.text in changes:
            raise CompileError(name.span, f"the instance variable `{name}` is given twice")
        variable = body.variable(name.text, copy)
        changes[name.text] = o.SetVariable(
            variable, check(value, variable.type), body.type.variables[name.text].mutable
        )
    result: t.Expr = t.use(copy)
    for change in reversed(changes.values()):
        result = t.Sequence(change, result)
    return t.Let([t.bind(expr.span, copy, o.Runtime("copy", [t.use(body.self_value)]))], result), body.type.self_type


# Making objects


def _new(context: Context, expr: s.New) -> tuple[t.Expr, Type]:
    code, declaration = members.find_class(context, expr.name)
    incomplete, class_type = context.objects.incomplete.get(declaration), declaration.class_type
    known = incomplete or (class_type and class_type.closed(declaration, context.level))
    assert known
    if known.is_virtual:
        raise CompileError(expr.span, f"the class `{expr.name}` is virtual, so `new` cannot make an object of it")
    type_, constructor = known.constructor, o.Runtime("constructor", [code])
    if incomplete:
        incomplete.cell = incomplete.cell or Value(f"cell_of_{expr.name.text}", SOME_BLOCK)
        constructor = o.Runtime("contents", [t.use(incomplete.cell)])
    return o.New(constructor, type_, as_arrow(type_) is not None), type_


def _immediate(context: Context, check: Check, expr: s.Object) -> tuple[t.Expr, Type]:
    class_, mark = ClassInProgress.start(context.level), context.scope.mark()
    inference = BodyInference(context, check, class_, is_immediate=True)
    construction = inference.check(expr)
    context.scope.restore(mark)
    class_type = inference.type
    members.require_concrete(expr.span, class_type, "object")
    context.expect(expr.span, class_type.self_type, object_type(class_type.row.methods, True, context.level), "object")
    has_state = any(each.mutable for each in class_type.variables.values()) or any(
        map(is_expansive, inference.initial_values)
    )
    is_value = not has_state and not any(isinstance(each, s.Inherit) for each in expr.members)
    return o.ImmediateObject(
        o.Class(class_.scope, class_.steps, class_.given, construction), is_value
    ), class_type.self_type


def _last_part(
    context: Context, check: Check, expr: s.ClassBody | s.NamedClass | s.ConstrainedClass, class_: ClassInProgress
) -> tuple[t.Expr, ClassType]:
    """Of a class expression: what is left inside its functions, applications and `let`s."""
    match expr:
        case s.ClassBody(_, written):
            mark, inference = context.scope.mark(), BodyInference(context, check, class_, is_immediate=False)
            construction = inference.check(written)
            context.scope.restore(mark)
            return construction, inference.type
        case s.NamedClass(_, name):
            code, declaration = members.find_class(context, name)
            class_type = members.instantiate_class(context, expr, declaration, class_.level)
            constructor = class_.step(f"make_{name.text}", "add_class", code, type_=context.fresh())
            return t.Apply(t.use(constructor), [t.use(class_.given)], class_type.constructor), class_type
        case s.ConstrainedClass(_, inner, written_type):
            construction, actual = check_class_expression(context, check, inner, class_)
            formal = translate_class_type(context, written_type, class_.level)
            _require_class_type(context, inner.span, actual, formal)
            return construction, formal


def _require_class_type(context: Context, span: Span, actual: ClassType, formal: ClassType) -> None:
    def error(fault: str) -> CompileError:
        return CompileError(span, f"this class does not match its type: {fault}")

    if fault := member_fault(actual, formal):
        raise error(fault)
    for what, one, other in [*matched_types(actual, formal), ("self", actual.self_type, formal.self_type)]:
        try:
            unify(one, other)
        except Mismatch:
            raise error(f"{what} has type {context.show(one)}, but {context.show(other)} is needed") from None
