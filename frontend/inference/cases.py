"""Type inference for the cases of `match`, `try` and functions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import field

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.nodes import node
from mlc.frontend.core.primitives import Op
from mlc.frontend.inference.context import Check, Context, failure_at
from mlc.frontend.inference.known_types import write_in_equations
from mlc.frontend.inference.packages import bind_variable
from mlc.frontend.inference.patterns import PatternInference, require_same_variables
from mlc.frontend.inference.recovery import check_under, recover
from mlc.frontend.parsing import syntax as s
from mlc.frontend.patterns.exhaustiveness import reaching
from mlc.frontend.patterns.inhabitation import Subject
from mlc.frontend.patterns.pattern_printer import format_pattern
from mlc.frontend.patterns.rows import close_rows, loosened
from mlc.frontend.type_errors.error_log import bound_names
from mlc.frontend.type_errors.provenance import Role
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.equations import ASSUMED, Equation, assuming, retract
from mlc.frontend.typesystem.expansion import row_of
from mlc.frontend.typesystem.generalisation import generalise
from mlc.frontend.typesystem.modules import Namespace
from mlc.frontend.typesystem.types import BOOL, EXN, Declaration, Type, Value
from mlc.frontend.warnings.candidates import Cases, Matcher


@node
class _Matched:
    """What a case's pattern gives to its guard and its body."""

    sides: list[tuple[t.Pattern, bool]]  # each with whether it is for an exception; none, if it has an error
    values: list[Value]
    has_gadt: bool = False
    equations: list[Equation] = field(default_factory=list)
    types: dict[str, Declaration] = field(default_factory=dict)  # the existentials that it names


def check_cases(
    context: Context,
    check: Check,
    owner: Matcher,
    subject: Type,
    expected: Type,
    between: Callable[[], None] | None = None,
) -> tuple[list[t.Case], list[t.Case]]:
    """The cases for values and those for exceptions; `None | exception Not_found -> e` is one of each.

    `between` is called after the patterns are checked, and before their variables are in scope.
    """
    context.candidates.note_nesting(owner)
    context.level += 1  # of what the patterns introduce: variables to generalise, and types that must stay inside
    matched = loosened(subject, context.level)
    if isinstance(owner, s.Match):  # its patterns see the subject's type as known, as if a `let` had named it
        context.ambivalence.start_case()
    patterns = _check_patterns(context, owner, matched)  # all first, since they say most about the subject
    for handling in (False, True):
        pairs = zip(owner.cases, patterns, strict=True)
        if arms := [(case, pattern) for case, each in pairs for pattern, raised in each.sides if raised is handling]:
            close_rows([pattern for _, pattern in arms])
            must_cover = not handling and not isinstance(owner, s.Try)
            looked_at = Subject(EXN if handling else matched, context.module)
            context.candidates.matches.append(Cases(owner, arms, must_cover, looked_at))
            if all(each.sides for each in patterns):
                _require_refuted(context, arms, looked_at)
    if matched is not subject:
        context.expect(owner.cases[0].pattern.span, matched, subject, "pattern")
    for value in (value for each in patterns for value in each.values):
        generalise(value.type, context.level - 1)
    if between:
        between()
    checked: tuple[list[t.Case], list[t.Case]] = [], []
    for case, each in zip(owner.cases, patterns, strict=True):
        if each.has_gadt:
            context.ambivalence.start_case()
            with assuming(each.equations):
                guard, body = _check_body(context, check, owner, case, each, expected)
                write_in_equations([guard, body] if guard else [body], each.equations)
        else:
            guard, body = _check_body(context, check, owner, case, each, expected)
        for pattern, raised in each.sides or [(t.ANY, False)]:
            checked[raised].append(t.Case(pattern, guard, body))
    context.level -= 1
    return checked


def _check_body(
    context: Context, check: Check, owner: Matcher, case: s.Case, matched: _Matched, expected: Type
) -> tuple[t.Expr | None, t.Expr]:
    if isinstance(case.body, s.Unreachable):
        return None, t.Primitive(
            Op.RAISE, [t.Literal(failure_at(context.source, owner.span, "Match_failure"))], expected
        )
    mark, guard = context.scope.mark(), None
    if matched.types:
        context.scope.open(Namespace(types=matched.types))
    for value in matched.values:
        bind_variable(context, case.pattern.span, value)
    if case.guard:
        guard = check_under(
            context, context.expectation_of(Role.CONDITION, owner, case.guard.span), check, case.guard, BOOL
        )
    if matched.sides and (len(owner.cases) > 1 or isinstance(owner, s.Try)):
        expectation = context.expectation_of(Role.BRANCH, owner, (case.pattern.span[0], case.body.span[1]))
        body = check_under(context, expectation, check, case.body, expected)
    else:
        body = check(case.body, expected if matched.sides else context.fresh())
    context.scope.restore(mark)
    return guard, body


def _require_refuted(context: Context, arms: list[tuple[s.Case, t.Pattern]], subject: Subject) -> None:
    """A refutation case `pattern -> .` claims that no value can get to it."""
    for number, (case, _) in enumerate(arms):
        if isinstance(case.body, s.Unreachable):
            earlier = [pattern for each, pattern in arms[:number] if not each.guard]
            examples = (each for each in reaching(earlier, arms[number][1]) if subject.may_match(each, True))
            if example := next(examples, None):
                note = (
                    f"a value{'' if example is t.ANY else f' that matches `{format_pattern(example)}`'} may get to it"
                )
                recover(context, CompileError(case.pattern.span, "this case cannot be refuted", note))


def require_matched_tags(context: Context) -> None:
    """A match only allows its tags, so later uses of the subject may settle its type without one of them."""
    for span, pattern in context.matched_tags:
        row = row_of(pattern.type)
        if row and (row.is_fixed or row.rigid) and pattern.tag not in row.tags:
            message = f"the type {context.show(pattern.type)} does not allow the tag `{pattern.tag}"
            raise CompileError(span, message, "the code after this pattern gives the matched value that type")


def _check_patterns(context: Context, owner: Matcher, subject: Type) -> list[_Matched]:
    """A case whose pattern has an error has no sides. Nor have those after a clash, which the subject may cause."""
    log, found = context.log, []
    clashes = log.clashes
    for case in owner.cases:
        mark, level, equations = context.scope.mark(), context.level, len(ASSUMED)
        try:
            if log.clashes == clashes:
                found.append(_check_pattern(context, case, subject, isinstance(owner, s.Match)))
                continue
        except CompileError as error:
            from mlc.frontend.inference.report_error import report_in_pattern

            context.level = level
            report_in_pattern(context, error, owner, case)
        finally:
            context.scope.restore(mark)
            retract(equations)
        found.append(_Matched([], log.stand_ins(bound_names(case.pattern))))
    return found


def _check_pattern(context: Context, case: s.Case, subject: Type, may_raise: bool) -> _Matched:
    pattern, equations = case.pattern, len(ASSUMED)
    written = _split_exceptions(pattern) if may_raise else [(pattern, False)]
    first = PatternInference(context, may_refine=True)
    matched = _Matched([], [])
    for side, raised in written:
        inference = PatternInference(context, first.bound, may_refine=True) if matched.sides else first
        check = inference.check_side if written[1:] else inference.check
        matched.sides.append((check(side, EXN if raised else subject), raised))
        context.matched_tags += inference.tags
        require_same_variables(pattern.span, first, inference)
    if case.guard and len({raised for _, raised in written}) > 1:
        raise CompileError(pattern.span, "a case with `when` cannot match both a value and an exception")
    matched.values, matched.has_gadt = list(first.bound.values()), first.has_gadt
    if first.has_gadt:
        matched.equations, types = retract(equations), context.scope.names.types
        named = [each.existentials or () for each in s.nodes_in(pattern) if isinstance(each, s.ConstructPattern)]
        matched.types = {name: types[name] for names in named for name in names if name in types}
    return matched


def _split_exceptions(pattern: s.Pattern) -> list[tuple[s.Pattern, bool]]:
    if isinstance(pattern, s.ExceptionPattern):
        return [(pattern.inner, True)]
    if isinstance(pattern, s.OrPattern):
        sides = [side for option in pattern.options for side in _split_exceptions(option)]
        if any(raised for _, raised in sides):
            return sides
    return [(pattern, False)]
