"""Merges what two polymorphic variants say of their tags, or two objects of their methods.

    [< `A | `B of int ]  and  [< `B of string | `C ]   give   [< `B of int & string ]
    [> `A ]              and  [< `A | `B ]             give   [< `A | `B > `A ]

A tag that is only allowed may never be passed, so its arguments wait in a conjunction until it is required. The smaller
row is merged into the larger, which keeps a long `match` linear. A row whose tags are all settled is left as it is.

A tag of an open row is always required, except while the patterns of a match are being checked: see patterns/rows.py.
"""

from __future__ import annotations

from mlc.frontend.typesystem.types import Row, Type, shallow_key, tag_number

Pairs = list[tuple[Type, Type]]


class RowClash(Exception):
    """Its argument says why, for people."""


def merge_rows(actual: Row, expected: Row) -> tuple[Row, Pairs]:
    """Gives one of them, changed to stand for both, and the arguments that must unify. A clash changes neither."""
    large, small = sorted((expected, actual), key=lambda row: (row.is_fixed, len(row.tags)), reverse=True)
    common = [tag for tag in small.tags if tag in large.tags]
    others = [tag for tag in small.tags if tag not in large.tags]
    dropped = [tag for tag in large.tags if tag not in small.tags] if small.closed else []
    for row, tags in ((small, others if large.closed else []), (large, dropped)):
        for tag in tags:
            if tag in row.required or row.rigid or not row.closed:
                raise RowClash(f"the {'expected' if row is actual else 'first'} type does not allow the tag `{tag}")
    if large.closed and small.closed and not common:
        raise RowClash("they have no tag in common")
    _require_unchanged(actual, expected)
    _require_unchanged(expected, actual)
    pairs: Pairs = []
    conjunctions = {tag: _conjoin(tag, actual, expected, pairs) for tag in common}
    _add_numbers(large, others)
    if large.is_fixed:
        if len(common) == len(small.tags) == len(large.tags):
            large.abbreviation = large.abbreviation or small.abbreviation
        return large, pairs
    if not large.closed:
        conjunctions |= {tag: small.conjunction(tag) for tag in others}

    if dropped or (others and not large.closed):
        large.abbreviation = None
    for tag in dropped:
        del large.tags[tag]
        large.conjuncts.pop(tag, None)
    for tag, (first, *more) in conjunctions.items():
        large.tags[tag] = first
        large.conjuncts.pop(tag, None)
        if more:
            large.conjuncts[tag] = more
    if len(large.tags) == len(small.tags) == len(conjunctions):
        large.abbreviation = large.abbreviation or small.abbreviation
    large.required |= small.required
    large.closed |= small.closed
    large.rigid |= small.rigid
    return large, pairs


def merge_methods(actual: Row, expected: Row) -> tuple[Row, Pairs]:
    """Gives a row that stands for both, and the types of the methods that they share. It changes neither."""
    if not (actual.is_object and expected.is_object):
        raise RowClash("")
    for row, other, which in ((actual, expected, "first"), (expected, actual, "expected")):
        if (row.closed or row.rigid) and (missing := other.required - row.required):
            raise RowClash(f"the {which} type has no method `{min(missing)}`")
        if row.rigid and (other.closed or other.rigid):
            raise RowClash(f"the {which} type stands for objects that may have more methods, and the other does not")
    shared = [(actual.tags[name], expected.tags[name]) for name in sorted(actual.required & expected.required)]
    methods = dict(actual.tags) if actual.closed and not expected.closed else actual.tags | expected.tags
    whole = [row.abbreviation for row in (expected, actual) if row.abbreviation and len(row.tags) == len(methods)]
    merged = Row(methods, set(methods), actual.closed or expected.closed, whole[0] if whole else None, is_object=True)
    merged.rigid = actual.rigid or expected.rigid
    return merged, [(one, other) for one, other in reversed(shared) if one and other]


def _require_unchanged(row: Row, other: Row) -> None:
    if not row.rigid:
        return
    is_narrowed = other.rigid or not other.required <= row.required
    if is_narrowed or (not row.closed and (other.closed or not other.tags.keys() <= row.tags.keys())):
        raise RowClash("one of them is polymorphic in its tags, and the other is less general")


def _conjoin(tag: str, actual: Row, expected: Row, pairs: Pairs) -> list[Type | None]:
    """Gives the tag's arguments in the merged row, and adds to `pairs`."""
    found, wanted = actual.conjunction(tag), expected.conjunction(tag)
    if all(row.closed and not row.rigid and tag not in row.required for row in (actual, expected)):
        return _distinct(wanted + found)
    if expected.rigid and actual.closed and wanted[1:] and (None in wanted or None not in found):  # in a signature
        given, listed = ([each for each in side if each] for side in (_distinct(found), _distinct(wanted)))
        pairs += zip(given, listed if len(given) == len(listed) else listed[:1] * len(given), strict=True)
        return wanted
    for other in found + wanted[1:]:
        if other and wanted[0]:
            pairs.append((other, wanted[0]))
        elif other or wanted[0]:
            raise RowClash(f"the tag `{tag} has an argument in only one of them")
    return wanted[:1]


def _distinct(conjuncts: list[Type | None]) -> list[Type | None]:
    return list({each and shallow_key(each): each for each in conjuncts}.values())


def _add_numbers(row: Row, tags: list[str]) -> None:
    """A tag is only its number at run time, so two of the same number must never meet."""
    if tags and row.by_number is None:
        row.by_number = {tag_number(tag): tag for tag in row.tags}
    for tag in tags:
        assert row.by_number is not None
        if (twin := row.by_number.setdefault(tag_number(tag), tag)) != tag:
            raise RowClash(f"the tags `{twin} and `{tag} have the same hash value; rename one")
