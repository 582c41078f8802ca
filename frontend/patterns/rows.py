"""What a match says of the polymorphic variants in it (Garrigue, "Typing Deep Pattern-Matching in Presence of
Polymorphic Variants").

Each pattern only adds its tag to an open row. Once all are seen, a row is closed where no case takes other tags, and
one that stays open requires the tags that were matched.
"""

from __future__ import annotations

from collections.abc import Collection

from mlc.frontend.patterns.decision_trees import are_comparable, head_key, is_complete
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import row_of, variables
from mlc.frontend.typesystem.types import Applied, Row, Type, Variable, resolve

Matrix = list[tuple[list[t.Pattern], bool]]  # what is left of each case, and whether it counts


def loosened(subject: Type, level: int) -> Type:
    """Its type without the tags that it only allows, so that the patterns alone say which they need."""
    is_bounded = any(each.row and each.row.closed and not each.row.is_fixed for each in variables(subject))
    return _loosened(subject, level, {}) if is_bounded else subject


def _loosened(type_: Type, level: int, copies: dict[Type, Type]) -> Type:
    type_ = resolve(type_)
    if type_ in copies:
        return copies[type_]
    if isinstance(type_, Applied):
        arguments = [_loosened(each, level, copies) for each in type_.arguments]
        is_same = arguments == list(map(resolve, type_.arguments))
        copies[type_] = type_ if is_same else Applied(type_.head, arguments, type_.guess)
    elif (row := type_.row) and not row.rigid and not row.is_object:
        copy = copies[type_] = Variable(level)
        kept = {tag: each and _loosened(each, level, copies) for tag, each in row.tags.items() if tag in row.required}
        copy.row = Row(kept, set(kept), row.is_fixed, row.abbreviation if row.is_fixed else None)
    return copies.get(type_, type_)


def close_rows(patterns: list[t.Pattern]) -> None:
    matched: dict[Type, set[str]] = {}
    pending = list(patterns)
    while pending:
        pattern = pending.pop()
        pending += t.subpatterns(pattern)
        if isinstance(pattern, t.VariantPattern):
            matched.setdefault(resolve(pattern.type), set()).add(pattern.tag)
    if not matched:
        return
    closing: set[Type] = set()
    _covers([([pattern], True) for pattern in patterns], closing)
    for type_, tags in matched.items():
        row = row_of(type_)
        if row is None or row.rigid:
            continue
        if type_ in closing:
            for tag in row.tags.keys() - tags - row.required:
                del row.tags[tag]
                row.conjuncts.pop(tag, None)
                row.abbreviation = None
            row.closed = True
        elif not row.closed:
            row.required |= tags


def _covers(matrix: Matrix, closing: set[Type] | None) -> bool:
    """Whether the cases take every value, were every row closed. Adds to `closing` those that need to be.

    A row stays open only where the match is exhaustive with it open. So where a column lacks some constructor, the
    cases that test it stop counting.
    """
    if any(counts and all(t.without_names(pattern) is t.ANY for pattern in row) for row, counts in matrix):
        return True
    if not matrix or not matrix[0][0]:
        return False
    samples: dict[object, tuple[t.Pattern, Matrix]] = {}
    defaults: Matrix = []
    for (head, *rest), counts in matrix:
        for first in _options(head):
            if first is not t.ANY and samples and not are_comparable(first, next(iter(samples.values()))[0]):
                return True
            cases = defaults if first is t.ANY else samples.setdefault(head_key(first), (first, []))[1]
            cases.append((t.subpatterns(first) + rest, counts))
    if not samples:
        return _covers(defaults, closing)
    first = next(iter(samples.values()))[0]
    row = row_of(first.type) if isinstance(first, t.VariantPattern) else None
    is_full = all(tag in samples for tag in _needed_tags(row)) if row else is_complete(first, samples)
    if closing is None and not is_full:
        return _covers(defaults, None)
    covered = True
    for sample, own in samples.values():
        blanks: list[t.Pattern] = [t.ANY] * len(t.subpatterns(sample))
        inner = [(patterns, counts and is_full) for patterns, counts in own]
        covered &= _covers(inner + [(blanks + rest, counts) for rest, counts in defaults], closing)
    if closing is not None and isinstance(first, t.VariantPattern) and not _covers(defaults, None):
        closing.add(resolve(first.type))
    return covered


def _needed_tags(row: Row) -> Collection[str]:
    """In an open row, each tag that is not required comes from some pattern."""
    return row.required if row.closed else row.tags


def _options(pattern: t.Pattern) -> list[t.Pattern]:
    pattern = t.without_names(pattern)
    return (
        [each for option in pattern.options for each in _options(option)]
        if isinstance(pattern, t.OrPattern)
        else [pattern]
    )
