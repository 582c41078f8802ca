"""The stack machine's closures, and the primitives that the middle end adds to Core's.

Other values are the reference interpreter's, so a number is the same in a box as out of one.
"""

from __future__ import annotations

import operator
from typing import Any

from mlc.frontend.core import ir as core
from mlc.frontend.core.primitives import RELATIONS
from mlc.machines.operations import Operation, indexed_operation
from mlc.machines.values import Closure, Thunk, Value, settled
from mlc.middle.stack import ir as s

RUNNING: Any = object()  # these two stand in the place of a thunk's code
FAILED: Any = object()

_FAMILIES = ("int", "float", "int64", "nativeint", "string")  # of comparisons

# Core's primitives, by the names that they have once more is known of their operands
_SPECIALISED = {
    "div_nonzero": "div",
    "mod_nonzero": "mod",
    "any_array_get": "array_unsafe_get",
    "any_array_set": "array_unsafe_set",
    "float_array": "array",
    **dict.fromkeys(["cast", "box", "box_int64", "box_nativeint"], "opaque"),
    **{f"{family}_compare": "value_compare" for family in _FAMILIES},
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

    def __init__(self, known: dict[str, Operation], deepest: int) -> None:
        self.uncaught: Value = None  # the closure that is given an exception which nothing handles
        self._running: list[Thunk] = []  # the update frames
        relations = [each for each in RELATIONS if each != "compare"]
        get, put, hash_ = known["array_unsafe_get"], known["array_unsafe_set"], known["hash"]
        self._known = {
            **{f"{sort}_{each}": getattr(operator, each) for sort in _FAMILIES for each in relations},
            **known,
            **{name: known[general] for name, general in _SPECIALISED.items()},
            **dict.fromkeys(["hash_int", "hash_string"], lambda seed, value: hash_(1, 1, seed, value)),
            "check_index": lambda array, index: known["array_get"](array, index) is None,
            "unbox": _unboxing(float),
            "unbox_int64": _unboxing(core.Int64),
            "unbox_nativeint": _unboxing(core.Nativeint),
            "word_array": lambda *items: [*items, 0],
            "array_flatten": lambda array: known["array"](*array[:-1]),
            "word_array_get": _on_array(get, False),
            "word_array_set": _on_array(put, False),
            "int_array_set": _storing_word(_on_array(put, False)),
            "float_array_get": _on_array(get, True),
            "float_array_set": _on_array(put, True),
            "held_by": _held_by,
            "recursion_limit": lambda: deepest,
            "on_uncaught": self._on_uncaught,
            "settled": settled,
            "is_thunk": lambda value: type(value) is Thunk,
            "tag_thunk": operator.itemgetter(0),  # its code is given its fields, with the thunk itself first
            "untag_thunk": operator.attrgetter("contents"),
            "push_update": self._push_update,
            "update": self._update,
            "update_top": lambda: len(self._running),
            "fail_updates": self.fail_updates,
        }

    def find(self, step: s.Operate) -> Operation:
        indexed = indexed_operation(step.name, step.index)
        if indexed and step.name == "set_int_field":
            return _storing_word(indexed)
        return indexed or self._known[step.name]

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
