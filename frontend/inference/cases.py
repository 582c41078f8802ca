"""Type inference for the cases of `match`, `try` and functions."""

from __future__ import annotations

from collections.abc import Callable

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.inference.context import Check, Context
from mlc.frontend.inference.packages import bind_variable
from mlc.frontend.inference.patterns import PatternInference, require_same_variables
from mlc.frontend.inference.recovery import check_under
from mlc.frontend.parsing import syntax as s
from mlc.frontend.patterns.rows import close_rows, loosened
from mlc.frontend.type_errors.error_log import bound_names
from mlc.frontend.type_errors.provenance import Role
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.generalisation import generalise
from mlc.frontend.typesystem.types import BOOL, EXN, Type, Value
from mlc.frontend.typesystem.unification import row_of
from mlc.frontend.warnings.candidates import Cases, Matcher

Sides = list[tuple[t.Pattern, bool]]  # a case's patterns, and whether each is for an exception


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
    patterns = _check_patterns(context, owner, matched)  # all first, since they say most about the subject
    for handling in (False, True):
        pairs = zip(owner.cases, patterns, strict=True)
        if arms := [(case, pattern) for case, (sides, _) in pairs for pattern, raised in sides if raised is handling]:
            close_rows([pattern for _, pattern in arms])
            context.candidates.matches.append(Cases(owner, arms, not handling and not isinstance(owner, s.Try)))
    if matched is not subject:
        context.expect(owner.cases[0].pattern.span, matched, subject, "pattern")
    for value in (value for _, bound in patterns for value in bound):
        generalise(value.type, context.level - 1)
    if between:
        between()
    checked: tuple[list[t.Case], list[t.Case]] = [], []
    for case, (sides, bound) in zip(owner.cases, patterns, strict=True):
        mark, guard = context.scope.mark(), None
        for value in bound:
            bind_variable(context, case.pattern.span, value)
        if case.guard:
            guard = check_under(
                context, context.expectation_of(Role.CONDITION, owner, case.guard.span), check, case.guard, BOOL
            )
        if sides and (len(owner.cases) > 1 or isinstance(owner, s.Try)):
            expectation = context.expectation_of(Role.BRANCH, owner, (case.pattern.span[0], case.body.span[1]))
            body = check_under(context, expectation, check, case.body, expected)
        else:
            body = check(case.body, expected if sides else context.fresh())
        context.scope.restore(mark)
        for pattern, raised in sides or [(t.ANY, False)]:
            checked[raised].append(t.Case(pattern, guard, body))
    context.level -= 1
    return checked


def require_matched_tags(context: Context) -> None:
    """A match only allows its tags, so later uses of the subject may settle its type without one of them."""
    for span, pattern in context.matched_tags:
        row = row_of(pattern.type)
        if row and (row.is_fixed or row.rigid) and pattern.tag not in row.tags:
            message = f"the type {context.show(pattern.type)} does not allow the tag `{pattern.tag}"
            raise CompileError(span, message, "the code after this pattern gives the matched value that type")


def _check_patterns(context: Context, owner: Matcher, subject: Type) -> list[tuple[Sides, list[Value]]]:
    """A case whose pattern has an error has no sides. Nor have those after a clash, which the subject may cause."""
    log, found = context.log, []
    clashes = log.clashes
    for case in owner.cases:
        mark, level = context.scope.mark(), context.level
        try:
            if log.clashes == clashes:
                found.append(_check_pattern(context, case, subject, isinstance(owner, s.Match)))
                continue
        except CompileError as error:
            from mlc.frontend.inference.report_error import report_in_pattern

            context.scope.restore(mark)
            context.level = level
            report_in_pattern(context, error, owner, case)
        found.append(([], log.stand_ins(bound_names(case.pattern))))
    return found


def _check_pattern(context: Context, case: s.Case, subject: Type, may_raise: bool) -> tuple[Sides, list[Value]]:
    pattern = case.pattern
    sides: Sides = []
    first: PatternInference | None = None
    for side, raised in _split_exceptions(pattern) if may_raise else [(pattern, False)]:
        inference = PatternInference(context, first.bound if first else None)
        sides.append((inference.check(side, EXN if raised else subject), raised))
        context.matched_tags += inference.tags
        first = first or inference
        require_same_variables(pattern.span, first, inference)
    if case.guard and len({raised for _, raised in sides}) > 1:
        raise CompileError(pattern.span, "a case with `when` cannot match both a value and an exception")
    return sides, list(first.bound.values()) if first else []


def _split_exceptions(pattern: s.Pattern) -> list[tuple[s.Pattern, bool]]:
    if isinstance(pattern, s.ExceptionPattern):
        return [(pattern.inner, True)]
    if isinstance(pattern, s.OrPattern):
        sides = [side for option in pattern.options for side in _split_exceptions(option)]
        if any(raised for _, raised in sides):
            return sides
    return [(pattern, False)]
