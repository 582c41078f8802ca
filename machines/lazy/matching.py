"""Compiles nested patterns to flat cases, which demand what Haskell's would: top to bottom, and left to right.

This is the backtracking scheme of Wadler, "Efficient compilation of pattern-matching", so no code is copied. A match is
planned before it is built, since what follows a failure is written in place if it is reached once, and else is named.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import takewhile
from typing import NamedTuple

from mlc.machines.lazy.language import FALSE, TRUE, Alternative, App, Case, Expr, Fail, Lam, Letrec, Tag, Var
from mlc.machines.tracing import terms as t

Plan = Callable[[], Expr]
Failure = Callable[[], Plan]  # is called once for each place that may fail
Bound = dict[str, str]  # a pattern's names, with the variables that they stand for
Success = Callable[[Bound, Failure], Plan]

NO_MATCH = Fail("no case of a `match` fits its value")


class _Row(NamedTuple):
    patterns: Sequence[t.Pattern]
    bound: Bound
    success: Success


class Matcher:
    def __init__(self, siblings: dict[str, dict[str, int]], fresh: Callable[[str], str]) -> None:
        self._siblings = siblings
        self._fresh = fresh
        self._ranks: dict[str, int] = {}

    def tag(self, name: str, arity: int) -> Tag:
        if name not in self._ranks:
            self._ranks[name] = [*self._siblings.get(name, ()), name].index(name)
        return Tag(name, arity, self._ranks[name])

    def match(self, subject: str, arms: Sequence[tuple[t.Pattern, Success]]) -> Expr:
        rows = [_Row([pattern], {}, success) for pattern, success in arms]
        return self._rows([subject], rows, lambda: lambda: NO_MATCH)()

    def _rows(self, subjects: list[str], rows: list[_Row], failure: Failure) -> Plan:
        if not rows:
            return failure()
        if not subjects:
            return self._first_of(lambda onward: rows[0].success(rows[0].bound, onward), [], rows[1:], failure)
        rows = [_without_names(row, subjects[0]) for row in rows]
        if isinstance(rows[0].patterns[0], t.OrPattern):
            return self._first_of(lambda onward: self._options(subjects, rows[0], onward), subjects, rows[1:], failure)
        if isinstance(rows[0].patterns[0], t.AnyPattern):
            block = list(takewhile(lambda row: isinstance(row.patterns[0], t.AnyPattern), rows))
            shorter = [row._replace(patterns=row.patterns[1:]) for row in block]
            rest = rows[len(block) :]
            return self._first_of(lambda onward: self._rows(subjects[1:], shorter, onward), subjects, rest, failure)
        block = list(takewhile(lambda row: not isinstance(row.patterns[0], t.AnyPattern | t.OrPattern), rows))
        return self._first_of(lambda onward: self._case(subjects, block, onward), subjects, rows[len(block) :], failure)

    def _first_of(
        self, first: Callable[[Failure], Plan], subjects: list[str], rest: list[_Row], failure: Failure
    ) -> Plan:
        if not rest:
            return first(failure)
        uses, name = 0, ""

        def onward() -> Plan:
            nonlocal uses
            uses += 1
            return lambda: Var(name) if name else second()

        def shared() -> Expr:
            nonlocal name
            name = self._fresh("fail")
            body = plan()
            return Letrec((name,), (second(),), body)

        plan = first(onward)
        if uses:
            second = self._rows(subjects, rest, failure)
        return shared if uses > 1 else plan

    def _case(self, subjects: list[str], rows: list[_Row], failure: Failure) -> Plan:
        groups: dict[Tag | int, list[_Row]] = {}
        for row in rows:
            tag, fields = self._head(row.patterns[0])
            groups.setdefault(tag, []).append(row._replace(patterns=[*fields, *row.patterns[1:]]))
        plans: list[tuple[Tag | int | None, list[str], Plan]] = []
        for tag, group in groups.items():
            arity = tag.arity if isinstance(tag, Tag) else 0
            variables = [self._variable([row.patterns[position] for row in group]) for position in range(arity)]
            plans.append((tag, variables, self._rows([*variables, *subjects[1:]], group, failure)))
        if not self._is_complete(list(groups)):
            plans.append((None, [], failure()))

        def build() -> Expr:
            alternatives = [Alternative(tag, tuple(variables), plan()) for tag, variables, plan in plans]
            kept = [each for each in alternatives if each.tag is not None or each.body is not NO_MATCH]
            return Case(Var(subjects[0]), tuple(kept))

        return build

    def _options(self, subjects: list[str], row: _Row, failure: Failure) -> Plan:
        """The rest of the row becomes a function of the names that the options bind."""
        pattern = row.patterns[0]
        assert isinstance(pattern, t.OrPattern)
        parameters, joined = {name: self._fresh(name) for name in t.bound_by(pattern)}, self._fresh("ok")

        def jump(bound: Bound, _: Failure) -> Plan:
            call: Expr = Var(joined)
            for name in parameters:
                call = App(call, (bound[name],))
            return lambda: call

        def build() -> Expr:
            function = rest()
            for parameter in reversed(parameters.values()):
                function = Lam((parameter,), function)
            return Letrec((joined,), (function,), options())

        options = self._rows(subjects[:1], [_Row([each], {}, jump) for each in pattern.options], failure)
        rest = self._rows(subjects[1:], [_Row(row.patterns[1:], row.bound | parameters, row.success)], failure)
        return build

    def _head(self, pattern: t.Pattern) -> tuple[Tag | int, list[t.Pattern]]:
        if isinstance(pattern, t.ConstructPattern):
            return self.tag(pattern.name, len(pattern.fields)), pattern.fields
        if isinstance(pattern, t.Boolean):
            return TRUE if pattern.value else FALSE, []
        assert isinstance(pattern, t.Integer)
        return pattern.value, []

    def _variable(self, column: list[t.Pattern]) -> str:
        if all(isinstance(each, t.AnyPattern) for each in column):
            return t.UNUSED
        return self._fresh(next((each.name for each in column if isinstance(each, t.BindPattern)), "y"))

    def _is_complete(self, tags: list[Tag | int]) -> bool:
        first, names = tags[0], {each.name for each in tags if isinstance(each, Tag)}
        if isinstance(first, int):
            return False
        if first in (TRUE, FALSE):
            return names >= {TRUE.name, FALSE.name}
        if first.name in self._siblings:
            return names >= self._siblings[first.name].keys()
        return first.name in (t.UNIT, t.TUPLE) or first.name.startswith("{")


def _without_names(row: _Row, subject: str) -> _Row:
    pattern, bound = row.patterns[0], row.bound
    while isinstance(pattern, t.BindPattern):
        bound = bound | {pattern.name: subject}
        pattern = pattern.inner or t.AnyPattern(pattern.span)
    return row if bound is row.bound else _Row([pattern, *row.patterns[1:]], bound, row.success)
