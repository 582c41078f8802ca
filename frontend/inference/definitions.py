"""Type inference for `let`, where types are generalised."""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError, Label
from mlc.frontend.base.nodes import node
from mlc.frontend.evaluation.order import is_match
from mlc.frontend.evaluation.recursive_values import order_recursive
from mlc.frontend.evaluation.value_restriction import is_expansive
from mlc.frontend.inference.context import Check, Context
from mlc.frontend.inference.observed_names import observe_by_name
from mlc.frontend.inference.outlines import outline
from mlc.frontend.inference.patterns import PatternInference
from mlc.frontend.inference.type_expressions import new_variable, translate
from mlc.frontend.parsing import syntax as s
from mlc.frontend.patterns.inhabitation import Subject
from mlc.frontend.patterns.rows import close_rows, loosened
from mlc.frontend.type_errors.error_log import bound_names
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.equations import ASSUMED
from mlc.frontend.typesystem.expansion import is_unknown, substitute, variables, written_size
from mlc.frontend.typesystem.generalisation import RigidityCheck, generalise, restrict, weak_variables
from mlc.frontend.typesystem.types import GENERIC, Type, Value, Variable, is_free, resolve
from mlc.frontend.typesystem.unification import MAX_TYPE_NODES
from mlc.frontend.warnings.candidates import Dropped


@node
class _Expected:
    """What a binding's value is checked against."""

    type: Type
    rigidity: RigidityCheck | None = None  # of the variables that it quantifies, as in `let f : 'a. 'a -> 'a`
    scheme: Type | None = None  # with those variables generic: what a recursive call sees


def check_definition(
    context: Context, check: Check, definition: s.Definition, is_local: bool
) -> tuple[list[Value], list[t.Binding]]:
    clashes, doubts, equations = context.log.clashes, context.log.doubts, len(ASSUMED)
    written, recursive = definition.bindings, definition.recursive
    context.level += 1
    as_match = is_local and _is_typed_as_match(context, definition)
    inference = PatternInference(context, may_refine=as_match)
    expected = [_expected(context, binding, definition) for binding in written]
    if as_match:
        values = _check_values(context, check, definition, expected)
        subject = expected[0].type if context.log.clashes == clashes else context.fresh()
        patterns = _check_patterns(inference, definition, [matched := loosened(subject, context.level)])
        context.expect(written[0].pattern.span, matched, subject, "pattern")
        context.matched_tags += inference.tags
    else:
        patterns, mark = _check_patterns(inference, definition, [each.type for each in expected]), context.scope.mark()
        for each in zip(written, inference.bound.values(), expected, strict=True) if recursive else ():
            _prepare_recursive(context, *each)
        values = _check_values(context, check, definition, expected)
        context.scope.restore(mark)
    if inference.unpacks and not as_match:
        message = "this constructor hides a type, so it needs a `match`, or a local `let` without `and`"
        raise CompileError(inference.unpacks, message)
    names = list(inference.bound.values())
    context.candidates.used.difference_update(names)  # their own definitions do not count
    context.level -= 1
    if context.log.clashes > clashes:
        return context.log.stand_ins([name.name for name in names]), []
    if is_local:
        for bound in [names] if recursive else map(t.bound_values, patterns):
            context.candidates.locals.append({name: inference.spans[name] for name in bound})
    is_restricted = False
    for binding, pattern, value, wanted in zip(written, patterns, values, expected, strict=True):
        _note_for_warnings(context, binding, pattern, wanted.type, equations)
        if is_expansive(value):
            restrict(wanted.type, context.level)
            is_restricted = True
    _generalise(context, written, expected, names, notes_weak=is_restricted and not is_local)
    if inference.has_gadt and as_match:  # its types and equations last until the `let` ends
        context.level += 1
        context.ambivalence.start_case()
    if context.log.doubts > doubts:  # what is missing can only have made them more general
        return [context.log.stand_ins([name.name])[0] if any(variables(name.type)) else name for name in names], []
    for name, wanted in zip(names, expected, strict=True) if recursive else ():
        name.inner_type = wanted.type
    before = observe_by_name(context, definition, patterns, values) if context.options.observed else []
    if recursive:
        group = list(zip([each.value.span for each in written], names, values, strict=True))
        return names, before + order_recursive(group, context.options.is_lazy)
    spans = [each.pattern.span for each in written]
    return names, before + [t.Bind(*each) for each in zip(spans, patterns, values, strict=True)]


def _is_typed_as_match(context: Context, definition: s.Definition) -> bool:
    """In `let A x = e in`, the type of `e` tells which `A` is meant. Only `()` is better off telling `e` its type."""
    pattern = definition.bindings[0].pattern
    is_unit = isinstance(pattern, s.ConstructPattern) and str(pattern.name) == "()"
    return is_match(definition) and not (is_unit and len(context.scope.constructors(s.Name(pattern.span, "()"))) == 1)


def _check_patterns(inference: PatternInference, definition: s.Definition, types: list[Type]) -> list[t.Pattern]:
    patterns = []
    for binding, type_ in zip(definition.bindings, types, strict=True):
        pattern = inference.check(binding.pattern, type_)
        close_rows([pattern])
        if (definition.recursive or binding.scheme) and not t.plain_name(pattern):
            raise CompileError(binding.pattern.span, "only a name can be defined here, not a pattern")
        patterns.append(pattern)
    return patterns


def _check_values(context: Context, check: Check, definition: s.Definition, expected: list[_Expected]) -> list[t.Expr]:
    outer = len(context.defining)
    context.defining += [] if definition.recursive else [definition]
    values = [check(binding.value, wanted.type) for binding, wanted in zip(definition.bindings, expected, strict=True)]
    del context.defining[outer:]
    return values


def _generalise(
    context: Context, written: list[s.Binding], expected: list[_Expected], names: list[Value], notes_weak: bool
) -> None:
    for binding, wanted in zip(written, expected, strict=True):
        if written_size(wanted.type, {}) > MAX_TYPE_NODES:
            raise CompileError(binding.pattern.span, f"this type is over the limit of {MAX_TYPE_NODES:,} nodes")
        if wanted.rigidity and not wanted.rigidity.holds(context.level):
            assert binding.scheme
            message = f"this has type {context.show(wanted.type)}, which is less general than its annotation"
            listed = " and ".join(binding.scheme[0])
            label = Label(binding.scheme[1].span, f"this must hold for every {listed}, whatever other types are")
            raise CompileError(binding.value.span, message, labels=[label])
    generalised = {resolve(wanted.type) for wanted in expected}
    for type_ in generalised:
        generalise(type_, context.level)
    for name in names:  # an alias or a polymorphic field has a type of its own
        if resolve(name.type) not in generalised:
            generalise(name.type, context.level)
        for each in weak_variables(name.type) if notes_weak else ():
            context.weak.setdefault(each, name.name)


def _note_for_warnings(context: Context, binding: s.Binding, pattern: t.Pattern, type_: Type, equations: int) -> None:
    """`equations` is how many held before the pattern."""
    if pattern is t.ANY:
        context.candidates.dropped.append(Dropped(binding.value, type_, is_statement=False))
    elif not t.plain_name(pattern):
        subject = Subject(type_, context.module, equations)
        context.candidates.bindings.append((binding.pattern.span, pattern, subject))


def _expected(context: Context, binding: s.Binding, definition: s.Definition) -> _Expected:
    if binding.scheme is None:
        return _Expected(context.fresh())
    (names, annotation), level = binding.scheme, context.level
    named: dict[str, Type] = {name: new_variable(annotation.span, "'" + name.lstrip("'"), level) for name in names}
    type_ = translate(context, annotation, named)
    quantified = set(map(resolve, named.values()))
    others = [each for each in variables(type_) if is_free(each) and each not in quantified]
    if not definition.recursive or not _is_mentioned(binding.pattern, definition):
        return _Expected(type_, RigidityCheck(quantified, others))
    # A variant around a quantified variable is copied with it for each call, and so may not change.
    around = [each for each in variables(type_) if not quantified.isdisjoint(variables(each))]
    for each in around:
        each.level = GENERIC
    copies: dict[Type, Type] = {}
    instance = substitute(type_, copies, level)
    for each in around:
        copy = copies[each]
        assert isinstance(copy, Variable)
        copy.name = each.name
        if copy.row and is_free(copy):
            copy.row.rigid = True
    rigid = [copies[each] for each in around if each in quantified]
    return _Expected(instance, RigidityCheck(rigid, [copies.get(each, each) for each in others]), type_)


def _is_mentioned(defined: s.Pattern, definition: s.Definition) -> bool:
    names = bound_names(defined)
    return any(isinstance(each, s.Variable) and each.name.text in names for each in s.nodes_in(definition))


def _prepare_recursive(context: Context, binding: s.Binding, name: Value, wanted: _Expected) -> None:
    if wanted.scheme:
        name.type = wanted.scheme
    elif is_unknown(name.type):
        context.expect(binding.value.span, outline(context, binding.value), name.type)
    context.scope.add_value(name)
