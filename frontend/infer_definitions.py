"""Type inference for `let`, where types are generalised."""

from __future__ import annotations

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.annotations import translate
from mlc.frontend.context import Check, Context
from mlc.frontend.diagnostics import CompileError
from mlc.frontend.expansiveness import is_expansive
from mlc.frontend.infer_patterns import PatternInference
from mlc.frontend.observed_names import observe_by_name
from mlc.frontend.recursive_values import order_recursive
from mlc.frontend.review import Dropped
from mlc.frontend.rows import close_rows
from mlc.frontend.types import GENERIC, OPTION, Applied, Type, Value, Variable, arrow, resolve
from mlc.frontend.unification import (
    MAX_TYPE_NODES,
    Promise,
    generalise,
    is_unknown,
    restrict,
    unify,
    variables,
    written_size,
)


def check_definition(
    context: Context, check: Check, definition: s.Definition, is_local: bool
) -> tuple[list[Value], list[t.Binding]]:
    clashes, doubts = context.log.clashes, context.log.doubts
    written, recursive = definition.bindings, definition.recursive
    context.level += 1
    inference = PatternInference(context)
    quantified = [_binding_type(context, binding, context.level) for binding in written]
    patterns = []
    for binding, (type_, _) in zip(written, quantified, strict=True):
        patterns.append(inference.check(binding.pattern, type_))
        close_rows(patterns[-1:])
        if (recursive or binding.scheme) and not t.plain_name(patterns[-1]):
            raise CompileError(binding.pattern.span, "only a name can be defined here, not a pattern")
    names = list(inference.bound.values())
    mark = context.scope.mark()
    if recursive:
        for binding, name in zip(written, names, strict=True):
            _prepare_recursive(context, binding, name)
    context.defining += [] if recursive else [definition]
    values = [check(binding.value, type_) for binding, (type_, _) in zip(written, quantified, strict=True)]
    del context.defining[len(context.defining) - (not recursive) :]
    context.review.used.difference_update(names)  # their own definitions do not count
    context.scope.restore(mark)
    context.level -= 1
    if context.log.clashes > clashes:
        return context.log.stand_ins([name.name for name in names]), []
    if is_local:
        for bound in [names] if recursive else map(t.bound_values, patterns):
            context.review.locals.append({name: inference.spans[name] for name in bound})
    is_restricted = False
    for binding, pattern, value, (type_, _) in zip(written, patterns, values, quantified, strict=True):
        _note_for_warnings(context, binding, pattern, type_)
        if is_expansive(value):
            restrict(type_, context.level)
            is_restricted = True
    _generalise(context, written, quantified, names, notes_weak=is_restricted and not is_local)
    if context.log.doubts > doubts:  # what is missing can only have made them more general
        return [context.log.stand_ins([name.name])[0] if any(variables(name.type)) else name for name in names], []
    for name, (type_, _) in zip(names, quantified, strict=True) if recursive else ():
        name.inner_type = type_
    before = observe_by_name(context, definition, patterns, values) if context.dialect.observed else []
    if recursive:
        group = list(zip([each.value.span for each in written], names, values, strict=True))
        return names, before + order_recursive(group, context.dialect.is_lazy)
    spans = [each.pattern.span for each in written]
    return names, before + [t.Bind(*each) for each in zip(spans, patterns, values, strict=True)]


def _generalise(
    context: Context,
    written: list[s.Binding],
    quantified: list[tuple[Type, Promise | None]],
    names: list[Value],
    notes_weak: bool,
) -> None:
    for binding, (type_, promise) in zip(written, quantified, strict=True):
        if written_size(type_, {}) > MAX_TYPE_NODES:
            raise CompileError(binding.pattern.span, f"this type is over the limit of {MAX_TYPE_NODES:,} nodes")
        generalise(type_, context.level)
        if promise and not promise.is_kept(context.level):
            shown = context.show(type_)
            raise CompileError(binding.value.span, f"this has type {shown}, which is less general than its annotation")
    generalised = {resolve(type_) for type_, _ in quantified}
    for name in names:  # an alias or a polymorphic field has a type of its own
        if resolve(name.type) not in generalised:
            generalise(name.type, context.level)
        if notes_weak:
            for each in variables(name.type):
                if each.level != GENERIC:
                    context.weak.setdefault(each, name.name)


def _note_for_warnings(context: Context, binding: s.Binding, pattern: t.Pattern, type_: Type) -> None:
    if pattern is t.ANY:
        context.review.dropped.append(Dropped(binding.value, type_, is_statement=False))
    elif not t.plain_name(pattern):
        context.review.bindings.append((binding.pattern.span, pattern))


def _binding_type(context: Context, binding: s.Binding, level: int) -> tuple[Type, Promise | None]:
    """A type for the binding. The variables of its `'a.` annotation are made at `level`."""
    if binding.scheme is None:
        return context.fresh(), None
    names, annotation = binding.scheme
    promised: list[Type] = [Variable(level, name="'" + name.lstrip("'")) for name in names]
    outer = {name: context.type_variables.get(name) for name in names}
    context.type_variables.update(zip(names, promised, strict=True))
    around, context.level = context.level, level
    type_ = translate(context, annotation)
    context.level = around
    for name, shadowed in outer.items():
        if shadowed is None:
            del context.type_variables[name]
        else:
            context.type_variables[name] = shadowed
    return type_, Promise(promised)


def _prepare_recursive(context: Context, binding: s.Binding, name: Value) -> None:
    if binding.scheme is not None:  # polymorphic in its own body
        name.type, _ = _binding_type(context, binding, GENERIC)
    elif is_unknown(name.type):
        unify(name.type, _outline(context, binding.value))
    context.scope.add_value(name)


def _outline(context: Context, expr: s.Expr) -> Type:
    """The arrows of a function's type, known before its body is checked so that early calls are held to them."""
    if isinstance(expr, s.NewType | s.Let):
        return _outline(context, expr.body)
    if not isinstance(expr, s.Function):
        return context.fresh()
    label = expr.label or ""
    parameter = Applied(OPTION, [context.fresh()]) if label[:1] == "?" else context.fresh()
    return arrow(parameter, _outline(context, expr.cases[0].body), label)
