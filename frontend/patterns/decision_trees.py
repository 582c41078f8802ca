"""Compiles a list of patterns to a decision tree (Maranget, "Compiling Pattern Matching to Good Decision Trees").

    | true, true -> a            test the first:   false -> b
    | _ -> b            becomes                    true -> test the second:   true -> a,   false -> b

No value is tested twice, at the price of copying rows. Where that would make the tree too large, the rows are
instead tried in groups, one after another, which keeps the size linear.

Where a test may force a thunk, its order can be seen. Rows are then always tried in groups, and each from left to right
and from the outside in, as Haskell does (Wadler, "Efficient Compilation of Pattern-Matching").

In `Int, 0 | Text, ""` the second part has a type that only the first tells. So where a GADT gives equations, a row's
tests are made from left to right too, and it takes no part in a test that comes after one of its own on a GADT.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import field
from typing import Literal

from mlc.frontend.base.nodes import node
from mlc.frontend.core.primitives import Op, SpecialForm
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import head_of, row_of
from mlc.frontend.typesystem.types import Constructor, Field, Value

_GROWTH_ALLOWED = 12  # rows handled while building the tree, per pattern node

Reader = Op | Literal[SpecialForm.LAZY_CONTENTS]


@node
class Place:
    """A part of the subject: what `reader` gives for `index` of the parent."""

    parent: Place | None = None
    reader: Reader = Op.FIELD
    index: int = 0
    may_be_thunk: bool = False
    holds_thunks: bool = False  # so do all its parts
    is_ordered: bool = False  # the order of the tests can be seen, here and in all its parts
    _parts: dict[tuple[Reader, int], Place] = field(default_factory=dict)

    def part(self, reader: Reader, index: int) -> Place:
        if (reader, index) not in self._parts:
            may_be_thunk = self.holds_thunks and reader is not Op.FORCE
            self._parts[reader, index] = Place(self, reader, index, may_be_thunk, self.holds_thunks, self.is_ordered)
        return self._parts[reader, index]

    @property
    def demanded(self) -> Place:
        return self.part(Op.FORCE, 0) if self.may_be_thunk else self


@node
class Leaf:
    case: int
    bindings: dict[Value, Place]
    otherwise: Decision | None  # where a guard that fails goes on


@node
class Test:
    place: Place
    branches: list[tuple[t.Pattern, Decision]]  # only the pattern's head matters
    default: Decision | None  # None when the branches cover the type


@node
class Backtrack:
    first: Decision
    second: Decision  # where Fail goes on, inside `first`


@node
class Either:
    """An or-pattern that is matched on its own, so that the rest of its row is not copied for each option."""

    options: Decision
    case: int  # of the leaves of `options`, and no arm's: they go on to `rest`, with `values` bound
    values: list[Value]
    rest: Decision


@node
class Fail:
    pass


Decision = Leaf | Test | Backtrack | Either | Fail


@node
class _Row:
    tests: dict[Place, t.Pattern]  # still to be made, left to right
    bindings: dict[Value, Place]
    case: int


class _TooLarge(Exception):
    pass


Identify = Callable[[Value], object]  # equal for the names of one exception


def compile_match(
    subject: Place, patterns: list[t.Pattern], guarded: list[bool], may_copy: bool, identify: Identify
) -> Decision:
    rows = []
    for number, pattern in enumerate(patterns):
        rows.append(_Row({}, {}, number))
        _require(rows[-1], subject, pattern)
    if may_copy and not subject.holds_thunks:
        with suppress(_TooLarge):
            return _Compiler(guarded, identify, 200 + _GROWTH_ALLOWED * sum(map(_size, patterns))).decide(rows)
    return _Compiler(guarded, identify, None).decide(rows)


def field_reader(field: Field) -> Op:
    """The primitive that reads the field."""
    constructor = field.record.head.inlined_in
    if constructor and (constructor.identity or constructor.gives_equations) and not field.mutable:
        return Op.PAYLOAD_FIELD
    if field.record.head.flat:
        return Op.MUTABLE_FLAT_FIELD if field.mutable else Op.FLAT_FIELD
    return Op.MUTABLE_FIELD if field.mutable else Op.FIELD


def is_complete(sample: t.Pattern, heads: Collection[object]) -> bool:
    """Whether the patterns that have these keys, of which this is one, cover their type."""
    if isinstance(sample, t.VariantPattern):
        row = row_of(sample.type)
        return row is not None and row.is_fixed and all(tag in heads for tag in row.tags)
    if isinstance(sample, t.ConstructPattern):
        return len(heads) == len(_siblings(sample.constructor))
    return isinstance(sample, t.ProductPattern | t.LazyPattern)


def is_irrefutable(pattern: t.Pattern) -> bool:
    """Whether matching always succeeds and reads nothing mutable, so that it can be put off."""
    if isinstance(pattern, t.ProductPattern):
        fields = zip(pattern.fields or (), pattern.items, strict=False)
        if any(each.mutable and item is not t.ANY for each, item in fields):
            return False
    elif isinstance(pattern, t.ConstructPattern):
        if len(_siblings(pattern.constructor)) != 1:
            return False
    elif not isinstance(pattern, t.AnyPattern | t.BindPattern):
        return False
    return all(is_irrefutable(part) for part in t.subpatterns(pattern))


def always_demands(pattern: t.Pattern) -> bool:
    if isinstance(pattern, t.BindPattern | t.OrPattern):
        return always_demands(t.subpatterns(pattern)[0])
    return not isinstance(pattern, t.AnyPattern)


def needs_order(pattern: t.Pattern) -> bool:
    """Whether the order of its tests matters, because one forces a thunk or shows what type another is at."""
    return isinstance(pattern, t.LazyPattern) or _is_witness(pattern) or any(map(needs_order, t.subpatterns(pattern)))


def _is_witness(pattern: t.Pattern) -> bool:
    return isinstance(pattern, t.ConstructPattern) and pattern.constructor.gives_equations


def has_witness(pattern: t.Pattern) -> bool:
    """Whether matching it may show that two types are equal."""
    return _is_witness(pattern) or any(map(has_witness, t.subpatterns(pattern)))


def are_comparable(one: t.Pattern, other: t.Pattern) -> bool:
    """Whether one test can tell their heads apart. Those in one place always can, unless a GADT gives it two types."""
    match one, other:
        case t.ConstructPattern(first), t.ConstructPattern(second):
            return first.result.head is second.result.head or head_of(first.result) is head_of(second.result)
        case t.LiteralPattern(), t.LiteralPattern():
            return one.type is other.type
        case t.ProductPattern(), t.ProductPattern():
            return len(one.items) == len(other.items)
        case t.VariantPattern(), t.VariantPattern():
            return one.tag != other.tag or len(one.items) == len(other.items)
    return type(one) is type(other)


def _ready_test(row: _Row, place: Place) -> t.Pattern | None:
    """The row's test of `place`, unless that must wait for a test on a GADT."""
    for earlier, pattern in row.tests.items() if place.is_ordered and place in row.tests else ():
        if earlier is place:
            break
        if has_witness(pattern):
            return None
    return row.tests.get(place)


def _size(pattern: t.Pattern) -> int:
    return 1 + sum([_size(part) for part in t.subpatterns(pattern)])


def _siblings(constructor: Constructor) -> list[Constructor]:
    return constructor.result.head.constructors or []


def _require(row: _Row, place: Place, pattern: t.Pattern) -> None:
    """Adds to the row the tests and bindings that `pattern` makes of `place`."""
    while isinstance(pattern, t.BindPattern):
        row.bindings[pattern.value] = place
        pattern = pattern.inner
    is_alone = isinstance(pattern, t.ConstructPattern) and len(_siblings(pattern.constructor)) == 1
    if (is_alone or isinstance(pattern, t.ProductPattern)) and not place.may_be_thunk:
        _require_parts(row, place, pattern)
    elif not isinstance(pattern, t.AnyPattern):
        row.tests[place] = pattern


def _require_parts(row: _Row, place: Place, pattern: t.Pattern) -> None:
    reader: Reader = Op.FIELD
    first = 0
    match pattern:
        case t.ProductPattern(items, fields) if fields:
            for each, item in zip(fields, items, strict=True):
                _require(row, place.part(field_reader(each), each.index), item)
            return
        case t.ConstructPattern(constructor, items) if constructor.record:
            return _require(row, place, items[0])
        case t.ConstructPattern(constructor) if constructor.identity:
            reader, first = Op.PAYLOAD_FIELD, 2
        case t.ConstructPattern(constructor) if constructor.gives_equations:
            reader = Op.PAYLOAD_FIELD
        case t.VariantPattern():
            reader, first = Op.PAYLOAD_FIELD, 1
        case t.ArrayPattern():
            reader = Op.ARRAY_UNSAFE_GET
        case t.LazyPattern():
            reader = SpecialForm.LAZY_CONTENTS
    for index, item in enumerate(t.subpatterns(pattern), first):
        _require(row, place.part(reader, index), item)


def head_key(pattern: t.Pattern, identify: Identify = id) -> object:
    """Equal for patterns that the same test picks out."""
    match pattern:
        case t.ConstructPattern(constructor):
            return identify(constructor.identity) if constructor.identity else constructor.name
        case t.LiteralPattern():
            return pattern.value
        case t.VariantPattern():
            return pattern.tag
    return len(t.subpatterns(pattern))


def _after(row: _Row, place: Place) -> _Row:
    return _Row({other: test for other, test in row.tests.items() if other is not place}, row.bindings.copy(), row.case)


def _replacing(row: _Row, place: Place, require: Callable[[_Row, Place, t.Pattern], None], pattern: t.Pattern) -> _Row:
    """The row with what `require` makes of the pattern, instead of its test of `place`."""
    copy = _after(row, place)
    if not place.is_ordered:
        require(copy, place, pattern)
        return copy
    later, copy.tests = copy.tests, {}
    require(copy, place if require is _require else place.demanded, pattern)
    copy.tests |= later
    return copy


def _alternatives(row: _Row, place: Place) -> list[_Row]:
    """The row once for each option, if it has an or-pattern at `place`."""
    pattern = _ready_test(row, place)
    if not isinstance(pattern, t.OrPattern):
        return [row]
    copies = [_replacing(row, place, _require, option) for option in pattern.options]
    return [alternative for copy in copies for alternative in _alternatives(copy, place)]


class _Compiler:
    def __init__(self, guarded: list[bool], identify: Identify, budget: int | None) -> None:
        self._identify = identify
        self._guarded = guarded.copy()  # by case; an Either adds one
        self._budget = budget  # None: never copy a row

    def decide(self, rows: list[_Row]) -> Decision:
        if not rows:
            return Fail()
        if self._budget is not None:
            self._budget -= len(rows)
            if self._budget < 0:
                raise _TooLarge
        first = rows[0]
        if not first.tests:
            if not self._guarded[first.case]:
                return Leaf(first.case, first.bindings, None)
            return Leaf(first.case, first.bindings, self.decide([row for row in rows if row.case != first.case]))
        place = next(iter(first.tests))
        if not place.is_ordered:
            place = max(first.tests, key=lambda candidate: _run_length(rows, candidate))
        if self._budget is None:
            run = next((count for count, row in enumerate(rows) if not self._needs_no_copy(row, place)), len(rows))
            if (group := max(run, 1)) < len(rows):
                return Backtrack(self.decide(rows[:group]), self.decide(rows[group:]))
            if not run:
                return self._either(first, place)
        if any(isinstance(_ready_test(row, place), t.OrPattern) for row in rows):
            if _is_one_choice(rows, place):
                return self._choose(rows, place)
            return self.decide([alternative for row in rows for alternative in _alternatives(row, place)])
        if (count := self._distinct_rows(rows, place)) < len(rows):
            return Backtrack(self.decide(rows[:count]), self.decide(rows[count:]))
        return self._test(rows, place)

    def _distinct_rows(self, rows: list[_Row], place: Place) -> int:
        """How many rows, from the first, test no two exceptions that may be one, as those of unpacked modules may."""
        keys: set[object] = set()
        has_unknown = False
        for count, row in enumerate(rows):
            pattern = row.tests.get(place)
            if isinstance(pattern, t.ConstructPattern) and pattern.constructor.identity:
                keys.add(key := head_key(pattern, self._identify))
                has_unknown |= isinstance(key, tuple)
                if has_unknown and len(keys) > 1:
                    return count
        return len(rows)

    def _needs_no_copy(self, row: _Row, place: Place) -> bool:
        """Whether the row can join in a test of `place`, with none of its other tests, nor its guard, made twice."""
        if isinstance(row.tests.get(place), t.OrPattern):
            return len(row.tests) == 1 and not self._guarded[row.case]
        return place is next(iter(row.tests), None) if place.is_ordered else place in row.tests

    def _either(self, row: _Row, place: Place) -> Decision:
        pattern, case = row.tests[place], len(self._guarded)
        self._guarded.append(False)
        options = self.decide([_Row({place: pattern}, {}, case)])
        return Either(options, case, t.bound_values(pattern), self.decide([_after(row, place)]))

    def _choose(self, rows: list[_Row], place: Place) -> Decision:
        """`0 | 1` leads to the same rows by either option, so they are compiled once."""
        options = t.subpatterns(rows[0].tests[place])
        rest = self.decide([_after(rows[0], place), *rows[1:]])
        return Test(place, [(option, rest) for option in options], self.decide(rows[1:]))

    def _test(self, rows: list[_Row], place: Place) -> Decision:
        branches: dict[object, tuple[t.Pattern, list[_Row]]] = {}
        others: list[_Row] = []
        for row in rows:
            pattern = _ready_test(row, place)
            if pattern is None or (place.is_ordered and not are_comparable(pattern, rows[0].tests[place])):
                others.append(row)
                for _, branch in branches.values():
                    branch.append(row)
            else:
                specialised = _replacing(row, place, _require_parts, pattern)
                key = head_key(pattern, self._identify)
                if key not in branches:
                    branches[key] = pattern, others.copy()
                branches[key][1].append(specialised)
        complete = is_complete(rows[0].tests[place], branches)
        decided = [(pattern, self.decide(branch)) for pattern, branch in branches.values()]
        return Test(place, decided, None if complete else self.decide(others))


def _run_length(rows: list[_Row], place: Place) -> int:
    """How many rows, from the first, test `place`."""
    return next((count for count, row in enumerate(rows) if place not in row.tests), len(rows))


def _is_one_choice(rows: list[_Row], place: Place) -> bool:
    """Whether only the first row tests `place`, and against constants alone."""
    options = t.subpatterns(rows[0].tests[place])
    return all(place not in row.tests for row in rows[1:]) and all(
        isinstance(option, t.LiteralPattern) or (isinstance(option, t.ConstructPattern) and not option.items)
        for option in options
    )
