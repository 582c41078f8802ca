"""The stack machine's closures, and the primitives that the middle end adds to Core's.

Other values are the reference interpreter's, so a number is the same in a box as out of one.
"""

from __future__ import annotations

import operator
from typing import Any

from mlc.frontend.core import ir as core
from mlc.frontend.core.primitives import COMPARISONS, RELATIONS, Op, Relation
from mlc.machines.operations import Operation, indexed_operation
from mlc.machines.values import Closure, Thunk, Value, settled
from mlc.middle.stack import ir as s

RUNNING: Any = object()  # these two stand in the place of a thunk's code
FAILED: Any = object()

# Core's primitives, by the ones that replace them once more is known of their operands
_SPECIALISED = {
    Op.DIV_NONZERO: Op.DIV,
    Op.MOD_NONZERO: Op.MOD,
    Op.ANY_ARRAY_GET: Op.ARRAY_UNSAFE_GET,
    Op.ANY_ARRAY_SET: Op.ARRAY_UNSAFE_SET,
    Op.MIXED_ARRAY_GET: Op.ARRAY_UNSAFE_GET,
    Op.MIXED_ARRAY_SET: Op.ARRAY_UNSAFE_SET,
    Op.FLOAT_ARRAY: Op.ARRAY,
    **dict.fromkeys([Op.CAST, Op.BOX, Op.BOX_INT64, Op.BOX_NATIVEINT], Op.OPAQUE),
    **{op: Op.VALUE_COMPARE for (_, relation), op in COMPARISONS.items() if relation is Relation.COMPARE},
}


class FlatClosure(Closure):
    """Its body is code that reads what it has captured as its fields from 1 on."""

    __slots__ = ()

    def __getitem__(self, index: int) -> Value:
        return self.environment[index]

    def __setitem__(self, index: int, value: Value) -> None:
        self.environment[index] = value


class Partial(Closure):
    """Its body is a closure, and its environment is the arguments so far."""

    __slots__ = ()


def make_closure(code: Any, captured: list[Value]) -> Value:
    fields = [code, *captured]
    return Thunk(code, fields) if code.arity is None else FlatClosure(code.arity, code, fields)


def as_word(value: Value) -> Value:
    assert isinstance(value, int | core.Int64), "a pointer is hidden from the collector"
    return value


def _unboxing(sort: type) -> Operation:
    def unbox(box: Value) -> Value:
        assert isinstance(box, sort), "what is unboxed is no such box"
        return box

    return unbox


def _on_array(access: Operation, is_flat: bool) -> Operation:
    def checked(array: list[Value], *operands: Value) -> Value:
        assert (array[-1] == core.FLAT_TAG) == is_flat, "an array is taken for one of another layout"
        return access(array, *operands)

    return checked


def _storing_word(store: Operation) -> Operation:
    """It has no write barrier."""
    return lambda *operands: store(*operands[:-1], as_word(operands[-1]))


def _held_by(function: Value, closure: Value) -> Value:
    is_held = type(closure) is Partial and closure.body is function and len(closure.environment) == 1
    return closure.environment[0] if is_held else 0


class Primitives:
    """With the state that some of them have."""

    def __init__(self, known: dict[Op, Operation], deepest: int) -> None:
        self.uncaught: Value = None  # the closure that is given an exception which nothing handles
        self._running: list[Thunk] = []  # the update frames
        get, put, hash_ = known[Op.ARRAY_UNSAFE_GET], known[Op.ARRAY_UNSAFE_SET], known[Op.HASH]
        self._known: dict[Op, Operation] = {
            **{op: RELATIONS[relation] for (_, relation), op in COMPARISONS.items()},
            **known,
            **{op: known[general] for op, general in _SPECIALISED.items()},
            **dict.fromkeys([Op.HASH_INT, Op.HASH_STRING], lambda seed, value: hash_(1, 1, seed, value)),
            Op.CHECK_INDEX: lambda array, index: known[Op.ARRAY_GET](array, index) is None,
            Op.UNBOX: _unboxing(float),
            Op.UNBOX_INT64: _unboxing(core.Int64),
            Op.UNBOX_NATIVEINT: _unboxing(core.Nativeint),
            Op.WORD_ARRAY: lambda *items: [*items, 0],
            Op.ARRAY_FLATTEN: lambda array: known[Op.ARRAY](*array[:-1]),
            Op.WORD_ARRAY_GET: _on_array(get, False),
            Op.WORD_ARRAY_SET: _on_array(put, False),
            Op.INT_ARRAY_SET: _storing_word(_on_array(put, False)),
            Op.FLOAT_ARRAY_GET: _on_array(get, True),
            Op.FLOAT_ARRAY_SET: _on_array(put, True),
            Op.SET_INT_FIELD_AT: _storing_word(put),
            Op.HELD_BY: _held_by,
            Op.RECURSION_LIMIT: lambda: deepest,
            Op.ON_UNCAUGHT: self._on_uncaught,
            Op.SETTLED: settled,
            Op.IS_THUNK: lambda value: type(value) is Thunk,
            Op.TAG_THUNK: operator.itemgetter(0),  # its code is given its fields, with the thunk itself first
            Op.UNTAG_THUNK: operator.attrgetter("contents"),
            Op.PUSH_UPDATE: self._push_update,
            Op.UPDATE: self._update,
            Op.UPDATE_TOP: lambda: len(self._running),
            Op.FAIL_UPDATES: self.fail_updates,
        }

    def find(self, step: s.Operate) -> Operation:
        indexed = indexed_operation(step.op, step.index)
        if indexed and step.op is Op.SET_INT_FIELD:
            return _storing_word(indexed)
        return indexed or self._known[step.op]

    def _on_uncaught(self, closure: Value) -> int:
        self.uncaught = closure
        return 0

    def _push_update(self, fields: list[Value]) -> int:
        self._running.append(thunk := fields[0])
        thunk.body, thunk.contents = RUNNING, None
        return 0

    def _update(self, value: Value) -> int:
        thunk = self._running.pop()
        thunk.body, thunk.contents = None, value
        return 0

    def fail_updates(self, top: int, exception: Value) -> int:
        while len(self._running) > top:
            thunk = self._running.pop()
            thunk.body, thunk.contents = FAILED, exception
        return 0
