"""Type inference for the cases of `match`, `try` and functions."""

from __future__ import annotations

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.context import Check, Context
from mlc.frontend.diagnostics import CompileError
from mlc.frontend.error_log import bound_names
from mlc.frontend.infer_patterns import PatternInference, require_same_variables
from mlc.frontend.provenance import Role
from mlc.frontend.recovery import check_under
from mlc.frontend.review import Cases, Matcher
from mlc.frontend.rows import close_rows
from mlc.frontend.types import BOOL, EXN, Type, Value

Sides = list[tuple[t.Pattern, bool]]  # a case's patterns, and whether each is for an exception


def check_cases(
    context: Context, check: Check, owner: Matcher, subject: Type, expected: Type
) -> tuple[list[t.Case], list[t.Case]]:
    """The cases for values and those for exceptions; `None | exception Not_found -> e` is one of each."""
    context.review.note_nesting(owner)
    patterns = _check_patterns(context, owner, subject)  # all first, since they say most about the subject
    for handling in (False, True):
        pairs = zip(owner.cases, patterns, strict=True)
        if arms := [(case, pattern) for case, (sides, _) in pairs for pattern, raised in sides if raised is handling]:
            close_rows([pattern for _, pattern in arms])
            context.review.matches.append(Cases(owner, arms, not handling and not isinstance(owner, s.Try)))
    checked: tuple[list[t.Case], list[t.Case]] = [], []
    for case, (sides, bound) in zip(owner.cases, patterns, strict=True):
        mark, guard = context.scope.mark(), None
        for value in bound:
            context.scope.add_value(value)
        if case.guard:
            guard = check_under(
                context, context.demand_of(Role.CONDITION, owner, case.guard.span), check, case.guard, BOOL
            )
        if sides and (len(owner.cases) > 1 or isinstance(owner, s.Try)):
            demand = context.demand_of(Role.BRANCH, owner, (case.pattern.span[0], case.body.span[1]))
            body = check_under(context, demand, check, case.body, expected)
        else:
            body = check(case.body, expected if sides else context.fresh())
        context.scope.restore(mark)
        for pattern, raised in sides or [(t.ANY, False)]:
            checked[raised].append(t.Case(pattern, guard, body))
    return checked


def _check_patterns(context: Context, owner: Matcher, subject: Type) -> list[tuple[Sides, list[Value]]]:
    """A case whose pattern has an error has no sides. Nor have those after a clash, which the subject may cause."""
    log, found = context.log, []
    clashes = log.clashes
    for case in owner.cases:
        mark, level = context.scope.mark(), context.level
        try:
            if log.clashes == clashes:
                found.append(_check_pattern(context, case.pattern, subject, isinstance(owner, s.Match)))
                continue
        except CompileError as error:
            from mlc.frontend.explanations import report_in_pattern

            context.scope.restore(mark)
            context.level = level
            report_in_pattern(context, error, owner, case)
        found.append(([], log.stand_ins(bound_names(case.pattern))))
    return found


def _check_pattern(context: Context, pattern: s.Pattern, subject: Type, may_raise: bool) -> tuple[Sides, list[Value]]:
    sides: Sides = []
    first: PatternInference | None = None
    for side, raised in _split_exceptions(pattern) if may_raise else [(pattern, False)]:
        inference = PatternInference(context, first.bound if first else None)
        sides.append((inference.check(side, EXN if raised else subject), raised))
        first = first or inference
        require_same_variables(pattern.span, first, inference)
    return sides, list(first.bound.values()) if first else []


def _split_exceptions(pattern: s.Pattern) -> list[tuple[s.Pattern, bool]]:
    if isinstance(pattern, s.ExceptionPattern):
        return [(pattern.inner, True)]
    if isinstance(pattern, s.OrPattern):
        sides = [side for option in pattern.options for side in _split_exceptions(option)]
        if any(raised for _, raised in sides):
            return sides
    return [(pattern, False)]
