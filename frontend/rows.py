"""What a match says of the polymorphic variants in it. A row is closed where no case takes other tags; one that
stays open requires the tags that were matched.
"""

from __future__ import annotations

from mlc.frontend import typed as t
from mlc.frontend.matching import head_key, is_complete
from mlc.frontend.nodes import replace
from mlc.frontend.types import Row, Type, Variable, resolve

Matrix = list[list[t.Pattern]]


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
    _covers([[pattern] for pattern in patterns], closing)
    for type_, tags in matched.items():
        assert isinstance(type_, Variable) and type_.row
        row = type_.row
        if type_ in closing:
            kept = {tag: argument for tag, argument in row.tags.items() if tag in tags or tag in row.required}
            type_.row = Row(kept, row.required, True, row.abbreviation if len(kept) == len(row.tags) else None)
        elif not row.closed:
            type_.row = replace(row, required=row.required | tags)


def _covers(matrix: Matrix, closing: set[Type] | None) -> bool:
    """Whether the cases take every value, were every row closed. Adds to `closing` those that need to be."""
    if not matrix:
        return False
    if any(all(_without_names(pattern) is t.ANY for pattern in row) for row in matrix):
        return True
    rows = [(first, row[1:]) for row in matrix for first in _options(row[0])]
    samples = {head_key(first): first for first, _ in rows if first is not t.ANY}
    defaults = [rest for first, rest in rows if first is t.ANY]
    covered = True
    for key, sample in samples.items():
        blanks: list[t.Pattern] = [t.ANY] * len(t.subpatterns(sample))
        own = [t.subpatterns(first) + rest for first, rest in rows if first is not t.ANY and head_key(first) == key]
        covered &= _covers(own + [blanks + rest for rest in defaults], closing)
    first = next(iter(samples.values()), t.ANY)
    if isinstance(first, t.VariantPattern):
        if closing is not None and not _covers(defaults, None):
            closing.add(resolve(first.type))
        return covered
    return covered if samples and is_complete(first, len(samples)) else _covers(defaults, closing) and covered


def _without_names(pattern: t.Pattern) -> t.Pattern:
    return _without_names(pattern.inner) if isinstance(pattern, t.BindPattern) else pattern


def _options(pattern: t.Pattern) -> list[t.Pattern]:
    pattern = _without_names(pattern)
    return (
        [each for option in pattern.options for each in _options(option)]
        if isinstance(pattern, t.OrPattern)
        else [pattern]
    )
