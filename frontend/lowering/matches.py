"""Writes a decision tree out as Core. A part of the subject is read where it is first needed, and an arm that
several leaves reach is written once, as the handler of a Catch.

    function [] -> 0 | [x] -> x | _ -> 2   becomes   fun l -> if l then (if l.1 then 2 else l.0) else 0
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from operator import itemgetter

from mlc.frontend.base.nodes import node
from mlc.frontend.core import ir as c
from mlc.frontend.core.ir import Kind
from mlc.frontend.core.primitives import COMPARISONS, UNFLATTENED, Op, Relation, SpecialForm
from mlc.frontend.lowering.defunctorise import Frame
from mlc.frontend.lowering.value_kinds import kind_of
from mlc.frontend.patterns.decision_trees import (
    Backtrack,
    Decision,
    Either,
    Fail,
    Leaf,
    Place,
    Test,
    compile_match,
    needs_order,
)
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Value, tag_number

Later = Callable[[int], c.Expr]  # code that is written once the number of names in scope is known
Branches = list[tuple[t.Pattern, c.Expr]]

_FEW_STRINGS = 3  # are compared one by one


@node
class Arm:
    pattern: t.Pattern
    guard: Later | None
    body: Later


class MatchLowering:
    def __init__(
        self,
        arms: list[Arm],
        failure: Later,
        frame: Frame,
        labels: Iterator[int],
        may_copy: bool,
        has_thunks: bool,
    ) -> None:
        self._may_copy = may_copy
        self._arms = arms
        self._failure = failure
        self._frame = frame
        self._labels = labels
        self._has_thunks = has_thunks
        is_ordered = has_thunks or any(needs_order(arm.pattern) for arm in arms)
        self._subject = Place(may_be_thunk=has_thunks, holds_thunks=has_thunks, is_ordered=is_ordered)
        self._parts: list[int] = []
        self._read: dict[Place, int] = {}  # the level of each place read on the way here
        self._shared: dict[int, tuple[int, list[Value]]] = {}

    def of_value(self, level: int, depth: int) -> c.Expr:
        self._read[self._subject] = level
        return self._write(depth)

    def of_tuple(self, levels: list[int], depth: int) -> c.Expr:
        """The tuple is built only by arms that name it whole."""
        self._parts, self._subject.may_be_thunk = levels, False
        self._read = {self._subject.part(Op.FIELD, index): level for index, level in enumerate(levels)}
        return self._write(depth)

    def _write(self, depth: int) -> c.Expr:
        arms = self._arms
        guarded = [arm.guard is not None for arm in arms]
        tree = compile_match(self._subject, [arm.pattern for arm in arms], guarded, self._may_copy, self._frame.locate)
        for case, leaves in _count_leaves(tree).items():
            if leaves > 1 and case < len(arms):
                self._shared[case] = next(self._labels), t.bound_values(arms[case].pattern)
        result = self._decide(tree, self._failure, depth)
        for case in list(self._shared):
            result = self._catch(case, result, arms[case].body, depth)
        return result

    def _catch(self, case: int, code: c.Expr, handler: Later, depth: int) -> c.Expr:
        """Around `code`, which has all the leaves of the shared case."""
        label, values = self._shared.pop(case)
        self._frame.places.update({value: level for level, value in enumerate(values, depth)})
        return c.Catch(label, code, list(map(self._binder, values)), handler(depth + len(values)))

    def _binder(self, value: Value) -> c.Binder:
        return c.Binder(value.name, kind_of(value.type, self._frame), self._has_thunks)

    def _decide(self, decision: Decision, fail: Later, depth: int) -> c.Expr:
        if isinstance(decision, Fail):
            return fail(depth)
        if isinstance(decision, Backtrack):
            label = next(self._labels)
            first = self._decide(decision.first, lambda _: c.Exit(label, []), depth)
            return c.Catch(label, first, [], self._decide(decision.second, fail, depth))
        if isinstance(decision, Either):
            self._shared[decision.case] = next(self._labels), decision.values
            options = self._decide(decision.options, fail, depth)
            return self._catch(decision.case, options, partial(self._decide, decision.rest, fail), depth)
        reads: list[tuple[Place, c.Binder, c.Expr]] = []
        if isinstance(decision, Leaf):
            for value, place in decision.bindings.items():
                self._frame.places[value] = self._fetch(place, self._binder(value), reads, depth)
            result = self._leaf(decision, fail, depth + len(reads))
        else:
            sample, tested = decision.branches[0][0], decision.place.demanded
            if isinstance(sample, t.LazyPattern):  # whether or not its value is wanted
                self._fetch(tested.part(SpecialForm.LAZY_CONTENTS, 0), c.Binder("forced", Kind.UNKNOWN), reads, depth)
            level = self._fetch(tested, c.Binder("part", _tested_kind(sample, self._frame)), reads, depth)
            result = self._test(decision, c.Var(depth + len(reads) - 1 - level), fail, depth + len(reads))
        for place, binder, read in reversed(reads):
            del self._read[place]
            result = c.Let(binder, read, result)
        return result

    def _fetch(self, place: Place, binder: c.Binder, reads: list[tuple[Place, c.Binder, c.Expr]], depth: int) -> int:
        """The level of the place, after adding to `reads` whatever is needed to reach it."""
        if place not in self._read:
            if place.parent is None:
                read: c.Expr = c.Prim(
                    Op.BLOCK, [c.Var(depth + len(reads) - 1 - part) for part in self._parts], Kind.POINTER
                )
            else:
                whole = c.Binder(
                    "part", Kind.POINTER if place.reader is not Op.FORCE else binder.kind, place.reader is Op.FORCE
                )
                parent = self._fetch(place.parent, whole, reads, depth)
                read = self._reading(place, c.Var(depth + len(reads) - 1 - parent), binder)
            self._read[place] = depth + len(reads)
            reads.append((place, binder, read))
        return self._read[place]

    def _reading(self, place: Place, parent: c.Expr, binder: c.Binder) -> c.Expr:
        if place.reader is Op.ARRAY_UNSAFE_GET:
            return c.Prim(place.reader, [parent, c.Const(place.index)], binder.kind)
        if place.reader is SpecialForm.LAZY_CONTENTS:
            return c.Prim(Op.FORCE, [c.Prim(Op.FIELD, [parent])], binder.kind)
        reader = UNFLATTENED.get(place.reader, place.reader) if self._has_thunks else place.reader
        return c.Prim(reader, [parent], Kind.UNKNOWN if binder.is_delayed else binder.kind, place.index)

    def _leaf(self, leaf: Leaf, fail: Later, depth: int) -> c.Expr:
        if leaf.case in self._shared:
            label, values = self._shared[leaf.case]
            body: c.Expr = c.Exit(label, [self._frame.reference(value, depth, self._has_thunks) for value in values])
        else:
            body = self._arms[leaf.case].body(depth)
        if leaf.otherwise is None or (guard := self._arms[leaf.case].guard) is None:
            return body
        return c.if_then_else(guard(depth), body, self._decide(leaf.otherwise, fail, depth))

    def _test(self, test: Test, subject: c.Expr, fail: Later, depth: int) -> c.Expr:
        handlers: list[tuple[int, c.Expr]] = []

        def share(code: c.Expr) -> c.Expr:
            if isinstance(code, c.Exit | c.Const):
                return code
            handlers.append((next(self._labels), code))
            return c.Exit(handlers[-1][0], [])

        written: dict[Decision, c.Expr] = {}
        for decision, uses in Counter(decision for _, decision in test.branches).items():
            code = self._decide(decision, fail, depth)
            written[decision] = share(code) if uses > 1 else code
        branches = [(pattern, written[decision]) for pattern, decision in test.branches]
        default = None if test.default is None else self._decide(test.default, fail, depth)
        sample = branches[0][0]
        if isinstance(sample, t.ConstructPattern) and sample.constructor.identity is None:
            result = _switch_on_constructor(subject, branches, default, share)
        elif isinstance(sample, t.VariantPattern):
            result = _switch_on_tag(subject, branches, default, share)
        elif isinstance(sample, t.LazyPattern | t.ProductPattern):
            result = branches[0][1]
        elif default is not None and len(strings := _string_cases(branches)) > _FEW_STRINGS:
            result = _switch_on_string(subject, strings, share(default))
        else:
            assert default is not None
            result = self._switch_on_other(subject, branches, default, depth)
        for label, handler in handlers:
            result = c.Catch(label, result, [], handler)
        return result

    def _switch_on_other(self, subject: c.Expr, branches: Branches, default: c.Expr, depth: int) -> c.Expr:
        numbered: dict[int, c.Expr] = {}
        for pattern, code in reversed(branches):
            match pattern:
                case t.ArrayPattern(items):
                    numbered[len(items)] = code
                case t.LiteralPattern(int(number)):
                    numbered[number] = code
                case t.LiteralPattern(value):
                    equal = COMPARISONS[c.kind_of_constant(value), Relation.EQ]
                    default = c.if_then_else(c.Prim(equal, [subject, c.Const(value)], Kind.INT), code, default)
                case t.ConstructPattern(constructor) if constructor.identity is not None:
                    both = subject, self._frame.reference(constructor.identity, depth, self._has_thunks)
                    same = c.Prim(Op.INT_EQ, [c.Prim(Op.FIELD, [each], Kind.INT) for each in both], Kind.INT)
                    default = c.if_then_else(same, code, default)
        if isinstance(branches[0][0], t.ArrayPattern):
            subject = c.Prim(Op.ARRAY_LENGTH, [subject], Kind.INT)
        return _switch(subject, numbered, default)


def _switch(subject: c.Expr, cases: dict[int, c.Expr], default: c.Expr | None) -> c.Expr:
    ordered = [(number, cases[number]) for number in sorted(cases)]
    if default is None:
        default = ordered.pop()[1]
    return c.Switch(subject, ordered, default) if ordered else default


def _string_cases(branches: Branches) -> dict[bytes, c.Expr]:
    literals = [(pattern.value, code) for pattern, code in branches if isinstance(pattern, t.LiteralPattern)]
    return {value: code for value, code in literals if isinstance(value, bytes)}


def _switch_on_string(subject: c.Expr, cases: dict[bytes, c.Expr], default: c.Expr) -> c.Expr:
    """By length, then by the bytes that differ most, until one candidate is left to compare."""

    def by(key: Callable[[bytes], int], read: c.Expr, candidates: list[bytes]) -> c.Expr:
        groups: dict[int, list[bytes]] = {}
        for text in candidates:
            groups.setdefault(key(text), []).append(text)
        return _switch(read, {number: among(group) for number, group in groups.items()}, default)

    def among(candidates: list[bytes]) -> c.Expr:
        first = candidates[0]
        if len(candidates) == 1:
            return c.if_then_else(c.Prim(Op.STRING_EQ, [subject, c.Const(first)], Kind.INT), cases[first], default)
        position = max(range(len(first)), key=lambda each: len({text[each] for text in candidates}))
        character = c.Prim(Op.STRING_UNSAFE_GET, [subject, c.Const(position)], Kind.INT)
        return by(itemgetter(position), character, candidates)

    return by(len, c.Prim(Op.STRING_LENGTH, [subject], Kind.INT), list(cases))


def _switch_on_constructor(
    subject: c.Expr, branches: Branches, default: c.Expr | None, share: Callable[[c.Expr], c.Expr]
) -> c.Expr:
    tested = [(pattern.constructor, code) for pattern, code in branches if isinstance(pattern, t.ConstructPattern)]
    constants = {each.tag: code for each, code in reversed(tested) if not each.arguments}
    blocks = {each.tag: code for each, code in tested if each.arguments}
    declared = Counter(bool(each.arguments) for each in tested[0][0].result.head.constructors or ())
    constants_left, blocks_left = declared[False] - len(constants), declared[True] - len(blocks)
    if not blocks:
        return _switch(subject, constants, default if constants_left or blocks_left else None)
    if default is not None and constants_left and blocks_left:
        default = share(default)
    by_tag = _switch(c.Prim(Op.TAG, [subject], Kind.INT), blocks, default if blocks_left else None)
    if not declared[False]:
        return by_tag
    by_number = _switch(subject, constants, default if constants_left else None)
    if declared[False] == 1:
        return c.Switch(subject, [(0, by_number)], by_tag)
    return c.if_then_else(c.Prim(Op.IS_INT, [subject], Kind.INT), by_number, by_tag)


def _switch_on_tag(
    subject: c.Expr, branches: Branches, default: c.Expr | None, share: Callable[[c.Expr], c.Expr]
) -> c.Expr:
    tested = [(pattern, code) for pattern, code in branches if isinstance(pattern, t.VariantPattern)]
    constants = {tag_number(each.tag): code for each, code in tested if not each.items}
    blocks = {tag_number(each.tag): code for each, code in tested if each.items}
    if not blocks:
        return _switch(subject, constants, default)
    default = default and share(default)
    by_field = _switch(c.Prim(Op.FIELD, [subject], Kind.INT), blocks, default)
    if not constants and default is None:
        return by_field
    return c.if_then_else(c.Prim(Op.IS_INT, [subject], Kind.INT), _switch(subject, constants, default), by_field)


def _tested_kind(pattern: t.Pattern, frame: Frame) -> Kind:
    if isinstance(pattern, t.LiteralPattern):
        return c.kind_of_constant(pattern.value)
    return kind_of(pattern.constructor.result, frame) if isinstance(pattern, t.ConstructPattern) else Kind.POINTER


def _count_leaves(tree: Decision) -> Counter[int]:
    counts: Counter[int] = Counter()
    pending: list[Decision | None] = [tree]
    while pending:
        match pending.pop():
            case Leaf(case, _, otherwise):
                counts[case] += 1
                pending.append(otherwise)
            case Test(_, branches, default):
                pending += [*dict.fromkeys(decision for _, decision in branches), default]
            case Backtrack(first, second) | Either(first, _, _, second):
                pending += first, second
    return counts
