"""Python values to Mini-ML ones and back, by type. Data is copied; what has no Python form travels as a handle."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import Any, TypeGuard

from mlc.frontend.typesystem import types
from mlc.frontend.typesystem.expansion import expand, head_of, substitute
from mlc.frontend.typesystem.generalisation import Snapshot
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import Applied, Type, Variable
from mlc.frontend.typesystem.unification import Mismatch, unify
from mlc.runtime.base.layout import FLAT_TAG, FLOAT_TAG, INT64_TAG, STRING_TAG, padded_string
from mlc.session import heap_reader as heap
from mlc.session.session import Image, Item, Pinned

CALL_LEVEL = types.GENERIC - 1  # of the type variables that one call chooses

_SCALARS = {bool: types.BOOL, int: types.INT, float: types.FLOAT, str: types.STRING, bytes: types.BYTES}
_WIDTHS = {types.INT32.head: 32, types.INT64.head: 64, types.NATIVEINT.head: 64}


class Handle:
    """A Mini-ML value that Python can only hold and pass back."""

    def __init__(self, pinned: Pinned, type_: Type) -> None:
        self._pinned = pinned
        self._type = type_


def show_type(type_: Type) -> str:
    return TypePrinter([type_]).text(type_)


def _is_int(value: object) -> TypeGuard[int]:
    return isinstance(value, int) and not isinstance(value, bool)


class Encoder:
    def __init__(self, function: Type) -> None:
        self.image = Image()
        self._snapshots = [Snapshot([function])]

    def undo(self) -> None:
        """Frees the weak type variables that a refused call has bound."""
        for snapshot in reversed(self._snapshots):
            snapshot.restore()

    def encode(self, value: object, type_: Type) -> Item:
        if isinstance(value, Handle) and (head_of(type_) is not types.OPTION or head_of(value._type) is types.OPTION):
            return self._handle(value, type_)
        known = self._settled(value, type_)
        head, image = known.head, self.image
        if head is types.INT.head and _is_int(value):
            if not -(1 << 62) <= value < 1 << 62:
                raise TypeError("expected int, but got one that does not fit in 63 bits")
            return value << 1
        if head in _WIDTHS and _is_int(value):
            if not -(1 << _WIDTHS[head] - 1) <= value < 1 << _WIDTHS[head] - 1:
                raise TypeError(f"expected {head.name}, but got an int that does not fit")
            words = [value, 0] if head is types.NATIVEINT.head else [value << 64 - _WIDTHS[head]]
            return image.raw(INT64_TAG, len(words), array("q", words).tobytes())
        if head is types.FLOAT.head:
            return image.raw(FLOAT_TAG, 1, _floats([value]))
        if head is types.BOOL.head and isinstance(value, bool):
            return value << 1
        if value is None and head in (types.UNIT.head, types.OPTION):
            return 0
        if head is types.OPTION:
            return image.block(0, [self.encode(value, known.arguments[0])])
        if head is types.CHAR.head and isinstance(value, str | bytes) and len(value) == 1 and ord(value) < 256:
            return ord(value) << 1
        if (head is types.STRING.head and isinstance(value, str)) or (
            head in (types.STRING.head, types.BYTES.head) and isinstance(value, bytes | bytearray)
        ):
            text = _utf8(value) if isinstance(value, str) else bytes(value)
            return image.raw(STRING_TAG, len(text), padded_string(text))
        if head is types.TUPLE and isinstance(value, tuple) and len(value) == len(known.arguments):
            return image.block(0, [self.encode(*each) for each in zip(value, known.arguments, strict=True)])
        if head in (types.LIST, types.ARRAY) and isinstance(value, list):
            return self._sequence(value, known)
        raise _wrong(value, known)

    def _handle(self, handle: Handle, type_: Type) -> Item:
        self._snapshots.append(Snapshot([handle._type]))
        try:
            unify(substitute(handle._type, {}, CALL_LEVEL), type_)
        except Mismatch:
            raise _wrong(handle, type_) from None
        return handle._pinned

    def _settled(self, value: object, type_: Type) -> Applied:
        """A type variable becomes the type that the value suggests."""
        known = expand(type_)
        if isinstance(known, Applied):
            return known
        if known.row:
            raise _wrong(value, known)
        guess = next((each for python, each in _SCALARS.items() if isinstance(value, python)), None)
        if isinstance(value, tuple) and len(value) > 1:
            guess = Applied(types.TUPLE, [Variable(CALL_LEVEL) for _ in value])
        elif value is None or isinstance(value, list):
            guess = Applied(types.OPTION if value is None else types.LIST, [Variable(CALL_LEVEL)])
        if guess is None:
            raise TypeError(f"{type(value).__name__} has no form in Mini-ML")
        unify(guess, known)
        return guess

    def _sequence(self, values: list[object], type_: Applied) -> Item:
        [element] = type_.arguments
        may_be_flat = type_.head is types.ARRAY and values and not isinstance(values[0], Handle)
        if may_be_flat and self._settled(values[0], element).head is types.FLOAT.head:
            return self.image.raw(FLAT_TAG, len(values), _floats(values))
        items = [self.encode(value, element) for value in values]
        if type_.head is types.ARRAY:
            return self.image.block(0, items)
        rest: Item = 0
        for item in reversed(items):
            rest = self.image.block(0, [item, rest])
        return rest


def _floats(values: list[Any]) -> bytes:
    for value in values:
        if not isinstance(value, float) and not (_is_int(value) and abs(value) < 1e308):
            raise _wrong(value, types.FLOAT)
    return array("d", values).tobytes()


def _utf8(text: str) -> bytes:
    try:
        return text.encode(errors="surrogateescape")
    except UnicodeError:
        raise TypeError("expected string, but got a str that has no UTF-8 form") from None


def _wrong(value: object, expected: Type) -> TypeError:
    given = f"a value of type {show_type(value._type)}" if isinstance(value, Handle) else type(value).__name__
    size = f" of length {len(value)}" if isinstance(value, tuple | str) else ""
    return TypeError(f"expected {show_type(expected)}, but got {given}{size}")


def decode(value: int, type_: Type, handle: Callable[[int, Type], Handle]) -> object:
    known = expand(type_)
    if not isinstance(known, Applied):
        return handle(value, type_)
    head = known.head
    if head is types.INT.head:
        return value >> 1
    if head in _WIDTHS:
        return heap.field(value, 0) >> 64 - _WIDTHS[head]
    if head is types.FLOAT.head:
        return heap.float_field(value)
    if head is types.BOOL.head:
        return value != 0
    if head is types.CHAR.head:
        return chr(value >> 1)
    if head is types.STRING.head:
        return heap.text(value).decode(errors="surrogateescape")
    if head is types.BYTES.head:
        return heap.text(value)
    if head in (types.UNIT.head, types.OPTION) and value == 0:
        return None
    if head is types.TUPLE:
        return tuple(decode(item, each, handle) for item, each in zip(heap.fields(value), known.arguments, strict=True))
    if head is types.ARRAY and heap.tag(value) == FLAT_TAG:
        return heap.float_fields(value)
    if head is types.OPTION and head_of(known.arguments[0]) not in (
        types.OPTION,
        types.UNIT.head,
    ):  # or it could be None
        return decode(heap.field(value, 0), known.arguments[0], handle)
    items = heap.fields(value) if head is types.ARRAY else _list_items(value) if head is types.LIST else None
    return handle(value, type_) if items is None else [decode(item, known.arguments[0], handle) for item in items]


def _list_items(cell: int) -> list[int] | None:
    """None if the list is cyclic (Brent's test)."""
    items: list[int] = []
    landmark = 0
    while heap.is_block(cell):
        if cell == landmark:
            return None
        if len(items) & (len(items) - 1) == 0:
            landmark = cell
        items.append(heap.field(cell, 0))
        cell = heap.field(cell, 1)
    return items
