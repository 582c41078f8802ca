"""What a match says of the polymorphic variants in it (Garrigue, "Typing Deep Pattern-Matching in Presence of
Polymorphic Variants").

Each pattern only adds its tag to an open row. Once all are seen, a row is closed where no case takes other tags, and
one that stays open requires the tags that were matched.
"""

from __future__ import annotations

from mlc.frontend import typed as t
from mlc.frontend.matching import head_key, is_complete
from mlc.frontend.types import Applied, Row, Type, Variable, resolve

Matrix = list[list[t.Pattern]]


def loosened(type_: Type, level: int, copies: dict[Type, Type]) -> Type:
    """The subject's type without the tags that it only allows, so that the patterns alone say which they need."""
    type_ = resolve(type_)
    if type_ in copies:
        return copies[type_]
    if isinstance(type_, Applied):
        arguments = [loosened(each, level, copies) for each in type_.arguments]
        is_same = arguments == list(map(resolve, type_.arguments))
        copies[type_] = type_ if is_same else Applied(type_.head, arguments, type_.guess)
    elif (row := type_.row) and not row.rigid:
        copy = copies[type_] = Variable(level)
        kept = {tag: each and loosened(each, level, copies) for tag, each in row.tags.items() if tag in row.required}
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
    _covers([[pattern] for pattern in patterns], closing)
    for type_, tags in matched.items():
        assert isinstance(type_, Variable) and type_.row
        row = type_.row
        if row.rigid:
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
    """Whether the cases take every value, were every row closed. Adds to `closing` those that need to be."""
    if not matrix:
        return False
    if any(all(_without_names(pattern) is t.ANY for pattern in row) for row in matrix):
        return True
    rows = [(first, row[1:]) for row in matrix for first in _options(row[0])]
    samples: dict[object, tuple[t.Pattern, Matrix]] = {}
    for first, rest in rows:
        if first is not t.ANY:
            samples.setdefault(head_key(first), (first, []))[1].append(t.subpatterns(first) + rest)
    defaults = [rest for first, rest in rows if first is t.ANY]
    covered = True
    for sample, own in samples.values():
        blanks: list[t.Pattern] = [t.ANY] * len(t.subpatterns(sample))
        covered &= _covers(own + [blanks + rest for rest in defaults], closing)
    first = next((sample for sample, _ in samples.values()), t.ANY)
    if isinstance(first, t.VariantPattern):
        if closing is not None and not _covers(defaults, None):
            closing.add(resolve(first.type))
        return covered
    return covered if samples and is_complete(first, samples) else _covers(defaults, closing) and covered


def _without_names(pattern: t.Pattern) -> t.Pattern:
    return _without_names(pattern.inner) if isinstance(pattern, t.BindPattern) else pattern


def _options(pattern: t.Pattern) -> list[t.Pattern]:
    pattern = _without_names(pattern)
    return (
        [each for option in pattern.options for each in _options(option)]
        if isinstance(pattern, t.OrPattern)
        else [pattern]
    )
