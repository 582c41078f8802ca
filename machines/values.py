"""The interpreter's values: an int, a float, an Int64, bytes for a string, a Closure, a Thunk, or a list of fields that
ends in a tag.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from mlc.frontend.core.exceptions import FUNCTIONAL_VALUE
from mlc.frontend.core.ir import (
    BIGARRAY_TAG,
    CELL_TAG,
    EXCEPTION_TAG,
    FLOAT_TAG,
    INT64_TAG,
    KEYED_TAG,
    LAZY_TAG,
    STRING_TAG,
    WEAK_TAG,
    Block,
    Constant,
    Int64,
    Nativeint,
)
from mlc.machines.bigarrays import numbers_of, shape_of
from mlc.runtime.base.layout import CLOSURE_TAG

Value = Any
Environment = Any  # (the value of index 0, the rest), or None
Frame = Any  # (what resumes it, what it saved, the frame below, its depth)
Step = Callable[[Any, Frame], tuple[Any, Any, Frame]]  # gives the next step and its two arguments

UNORDERED = 2  # what a comparison that meets nan gives


class Closure:
    """A partial application is a closure with fewer parameters left, and a longer environment."""

    __slots__ = ("arity", "body", "environment")

    def __init__(self, arity: int, body: Step, environment: Environment) -> None:
        self.arity = arity
        self.body = body
        self.environment = environment


class Thunk:
    """`body` is the step that takes `contents`; or it is None, and `contents` is the value."""

    __slots__ = ("body", "contents")

    def __init__(self, body: Step | None, contents: Value) -> None:
        self.body = body
        self.contents = contents


def settled(value: Value) -> Value:
    """The value, if it is an evaluated thunk. One thunk may stand for another."""
    while type(value) is Thunk and value.body is None:
        value = value.contents
    return value


def contents_of_lazy(block: list[Value]) -> Value:
    """One that `observe` made has the original as its second field."""
    while len(block) > 2:
        block = block[1]
    return settled(block[0])


class Raised(Exception):
    """Carries a Mini-ML exception, as its only argument."""


def value_of(constant: Constant) -> Value:
    root: list[Value] = [constant]
    pending = [root]
    while pending:
        fields = pending.pop()
        for index, field in enumerate(fields):
            if isinstance(field, Block):
                fields[index] = [*field.fields, field.tag]
                pending.append(fields[index])
    return root[0]


def tag_of(value: Value) -> int:
    if isinstance(value, list):
        return int(value[-1])
    if isinstance(value, Closure):
        return CLOSURE_TAG
    return {float: FLOAT_TAG, Int64: INT64_TAG, Nativeint: INT64_TAG}.get(type(value), STRING_TAG)


def _shape(block: list[Value]) -> tuple[int, int]:
    """Its tag and size in OCaml, where a cell or an exception with arguments is a plain tuple."""
    tag, size = block[-1], len(block) - 1
    return (0, size - 1) if tag == CELL_TAG or (tag == EXCEPTION_TAG and size > 2) else (tag, size)


def _sort_of(value: Value) -> int:
    """Values of two types may be compared too. An integer comes first, and blocks follow by their tags."""
    return -1 if isinstance(value, int) else _shape(value)[0] if isinstance(value, list) else tag_of(value)


def compare(first: Value, second: Value, total: bool) -> int:
    """-1, 0 or 1. In the total order, nan equals itself and is below every other float."""
    pending = [(first, second)]
    while pending:
        a, b = pending.pop()
        if a is b and total:
            continue
        if (type(a) is not type(b) or isinstance(a, list)) and _sort_of(a) != _sort_of(b):
            return -1 if _sort_of(a) < _sort_of(b) else 1
        if isinstance(a, list):
            if a[-1] == WEAK_TAG:
                raise Raised(value_of(FUNCTIONAL_VALUE))
            if a[-1] == BIGARRAY_TAG:
                if shape_of(a) != shape_of(b):
                    return -1 if shape_of(a) < shape_of(b) else 1
                pending += reversed(list(zip(numbers_of(a), numbers_of(b), strict=True)))
            elif a[-1] == LAZY_TAG:
                pending.append(pair := (contents_of_lazy(a), contents_of_lazy(b)))
                if Thunk in map(type, pair):
                    raise Raised(value_of(FUNCTIONAL_VALUE))
            elif a[-1] == KEYED_TAG:
                pending.append((a[0], b[0]))
            elif _shape(a) != _shape(b):
                return -1 if _shape(a) < _shape(b) else 1
            else:
                pending += reversed(list(zip(a[:-1], b[:-1], strict=False)))  # only one may have a cell's last field
        elif isinstance(a, Int64) and type(a) is not type(b):
            return 1 if isinstance(a, Nativeint) else -1
        elif isinstance(a, Closure):
            raise Raised(value_of(FUNCTIONAL_VALUE))
        elif a != b:
            if a < b or a > b:
                return -1 if a < b else 1
            if not total:
                return UNORDERED
            if a == a or b == b:
                return 1 if a == a else -1
    return 0
