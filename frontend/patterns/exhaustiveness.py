"""Which values the cases of a match leave out, and which cases no value reaches (Maranget, "Warnings for Pattern
Matching"). That is NP-hard, so the search has a budget that grows with the patterns, and says nothing once it is spent.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import copy
from itertools import count, islice

from mlc.frontend.core.ir import Int64, Scalar
from mlc.frontend.patterns.decision_trees import are_comparable, head_key
from mlc.frontend.patterns.inhabitation import Subject
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import row_of
from mlc.frontend.typesystem.types import CHAR, INT32

_MOST_EXAMPLES = 4
_STEPS, _STEPS_PER_CASE = 100_000, 100

Columns = tuple[t.Pattern, "Columns"] | None  # a linked list, so that rows share their tails
Row = tuple[Columns, int, int]  # with the number of its patterns that can fail, and its case


class _TooHard(Exception):
    pass


def find_coverage(
    patterns: list[t.Pattern], guarded: list[bool], subject: Subject
) -> tuple[list[t.Pattern], list[int]]:
    """Gives a few patterns that no case matches and some value may, and the cases that are never used."""

    def is_possible(example: t.Pattern) -> bool:
        return subject.may_match(example, splits_wildcards=len(patterns) == 1)

    search = _Search(guarded, _MOST_EXAMPLES)
    try:
        examples = search.examples(patterns)
        if not all(map(is_possible, examples)):
            examples = list(islice(filter(is_possible, _Search(guarded, _STEPS).examples(patterns)), _MOST_EXAMPLES))
    except _TooHard:
        return [], []
    return examples, [case for case in range(len(patterns)) if case not in search.reached]


def reaching(earlier: list[t.Pattern], pattern: t.Pattern) -> list[t.Pattern]:
    """Patterns for the values that match this one, and none of the earlier ones."""
    try:
        return _Search([False] * len(earlier) + [True], _STEPS, within=len(earlier)).examples([*earlier, pattern])
    except _TooHard:
        return []


def _pushed(patterns: list[t.Pattern], row: Row) -> Row:
    columns, tests, case = row
    for pattern in map(t.without_names, reversed(patterns)):
        columns, tests = (pattern, columns), tests + (pattern is not t.ANY)
    return columns, tests, case


def _first_options(rows: list[Row]) -> Iterator[tuple[t.Pattern, Row]]:
    for columns, tests, case in rows:
        assert columns is not None
        pending, rest = [columns[0]], (columns[1], tests - (columns[0] is not t.ANY), case)
        while pending:
            pattern = t.without_names(pending.pop())
            if isinstance(pattern, t.OrPattern):
                pending += reversed(pattern.options)
            else:
                yield pattern, rest


def _anything(width: int, rest: Columns = None) -> Columns:
    for _ in range(width):
        rest = t.ANY, rest
    return rest


class _Search:
    def __init__(self, guarded: list[bool], most: int, within: int | None = None) -> None:
        """It gives at most `most` examples, and only of what the last case matches if that is `within`."""
        self._most = most
        self._within = within
        self.reached: set[int] = set()
        self._guarded = guarded
        self._steps = _STEPS + _STEPS_PER_CASE * len(guarded)

    def examples(self, patterns: list[t.Pattern]) -> list[t.Pattern]:
        rows = [_pushed([pattern], (None, 0, case)) for case, pattern in enumerate(patterns)]
        return [each[0] for each in self.missing(rows, 1) if each]

    def missing(self, rows: list[Row], width: int) -> list[Columns]:
        if self._within is not None and not (rows and rows[-1][2] == self._within):
            return []
        start = 0
        while start < len(rows) and not rows[start][1]:
            self.reached.add(rows[start][2])
            if not self._guarded[rows[start][2]]:
                return []
            start += 1
        if start == len(rows):
            return [_anything(width)]
        branches: dict[object, tuple[t.Pattern, list[Row]]] = {}
        others: list[Row] = []
        for pattern, rest in _first_options(rows[start:]):
            self._spend(1 + len(branches) if pattern is t.ANY else 1)
            if pattern is t.ANY:
                others.append(rest)
                for sample, branch in branches.values():
                    branch.append(_pushed([t.ANY] * len(t.subpatterns(sample)), rest))
                continue
            if branches and not are_comparable(pattern, next(iter(branches.values()))[0]):
                self.reached.update(case for _, _, case in rows)
                return []  # the tests so far have shown that this part has two types, so no value gets here
            if (key := head_key(pattern)) not in branches:
                self._spend(len(others))
                branches[key] = pattern, [_pushed([t.ANY] * len(t.subpatterns(pattern)), row) for row in others]
            branches[key][1].append(_pushed(t.subpatterns(pattern), rest))
        found: list[Columns] = []
        if absent := list(islice(_absent_heads(branches), self._most)):
            found += [(head, rest) for rest in self.missing(others, width - 1) for head in absent]
        for sample, branch in branches.values():
            below = self.missing(branch, width - 1 + len(t.subpatterns(sample)))
            found += [_rebuilt(sample, columns) for columns in below] if len(found) < self._most else []
        self._spend(len(found) // _MOST_EXAMPLES)
        return found[: self._most]

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise _TooHard


def _rebuilt(sample: t.Pattern, columns: Columns) -> Columns:
    items = []
    for _ in t.subpatterns(sample):
        assert columns is not None
        first, columns = columns
        items.append(first)
    if isinstance(sample, t.LazyPattern):
        return t.LazyPattern(items[0]), columns
    if isinstance(sample, t.ProductPattern | t.ConstructPattern | t.ArrayPattern | t.VariantPattern):
        sample = copy(sample)
        sample.items = items
    return sample, columns


def _absent_heads(present: dict[object, tuple[t.Pattern, list[Row]]]) -> Iterator[t.Pattern]:
    sample = next(iter(present.values()))[0] if present else t.ANY
    candidates: Iterable[t.Pattern] = [t.ANY]
    match sample:
        case t.ProductPattern() | t.LazyPattern():
            return iter(())
        case t.ConstructPattern(constructor) if not constructor.identity:
            siblings = constructor.result.head.constructors or []
            candidates = (t.ConstructPattern(each, [t.ANY] * len(each.arguments)) for each in siblings)
        case t.VariantPattern(type=type_) if (row := row_of(type_)) and row.closed:
            candidates = (t.VariantPattern(tag, [t.ANY] if each else [], type_) for tag, each in row.tags.items())
        case t.ArrayPattern():
            return iter([t.ArrayPattern([t.ANY] * next(length for length in count() if length not in present))])
        case t.LiteralPattern(_, type_):
            return islice((t.LiteralPattern(each, type_) for each in _literals(sample) if each not in present), 1)
    return (each for each in candidates if each is t.ANY or head_key(each) not in present)


def _literals(sample: t.LiteralPattern) -> Iterable[Scalar]:
    if sample.type is CHAR:
        return [*range(ord("a"), 256), *range(ord("a"))]
    if isinstance(sample.value, bytes):
        return (b"*" * length for length in count())
    if isinstance(sample.value, Int64):
        return (sample.value.wrapped(number << (32 if sample.type is INT32 else 0)) for number in count())
    return map(type(sample.value), count())
