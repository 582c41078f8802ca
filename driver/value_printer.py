"""Writes a live value as OCaml's toplevel does, going by its type. The text has one character for each byte."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from mlc import heap
from mlc.frontend import types
from mlc.frontend.layout import Box, Break, Document, joined
from mlc.frontend.types import Applied, Constructor, Type
from mlc.frontend.unification import expand, substitute
from mlc.runtime.layout import FLAT_TAG, FLOAT_TAG, STRING_TAG

_MOST_VALUES = 300
_DEEPEST = 100
_ELLIPSIS = "..."
_ESCAPES = {"\n": "\\n", "\t": "\\t", "\r": "\\r", "\b": "\\b", "\\": "\\\\"}

Part = Callable[[], Document]


def value_document(value: int, type_: Type, exceptions: dict[int, Constructor]) -> Document:
    """`exceptions` gives the declaration of each exception, by its number."""
    return _Printer(exceptions).value(value, type_)


def _escaped(text: str, quote: str, keep_high: bool) -> str:
    def escape(char: str) -> str:
        is_plain = " " <= char <= "~" or (keep_high and char >= "\x80")
        return "\\" + char if char == quote else _ESCAPES.get(char) or (char if is_plain else f"\\{ord(char):03}")

    return quote + "".join(map(escape, text)) + quote


def _float(number: float) -> str:
    if not math.isfinite(number):
        return "nan" if number != number else "infinity" if number > 0 else "neg_infinity"
    text = next(text for digits in (12, 15, 18) if float(text := f"{number:.{digits}g}") == number)
    return text + "." * text.lstrip("-").isdigit()


class _Printer:
    def __init__(self, exceptions: dict[int, Constructor]) -> None:
        self._exceptions = exceptions
        self._left = _MOST_VALUES
        self._open: set[int] = set()  # the blocks that this point is inside

    def value(self, value: int | float, type_: Type, as_argument: bool = False) -> Document:
        """A float stands for itself, where it was stored unboxed."""
        self._left -= 1
        if self._left < 0 or len(self._open) > _DEEPEST:
            return _ELLIPSIS
        known = expand(type_)
        if not isinstance(known, Applied):
            return "<poly>"
        if isinstance(value, float) or known.head in (types.INT.head, types.FLOAT.head):
            number = (
                value if isinstance(value, float) else heap.float_field(value) if heap.is_block(value) else value >> 1
            )
            text = _float(number) if isinstance(number, float) else str(number)
            return f"({text})" if as_argument and (text[0] == "-" or number == -math.inf) else text
        if not heap.is_block(value):
            if known.head is types.CHAR.head:
                return _escaped(chr(value >> 1), "'", False)
            constants = [each.name for each in known.head.constructors or () if not each.arguments]
            return constants[value >> 1] if constants else "<abstr>"
        if value in self._open:
            return "<cycle>"
        self._open.add(value)
        document = self._block(value, known, as_argument)
        self._open.discard(value)
        return document

    def _block(self, block: int, type_: Applied, as_argument: bool) -> Document:
        head = type_.head
        if head is types.ARROW:
            return "<fun>"
        if head is types.STRING.head:
            return self._string(block, True)
        if head is types.BYTES.head:
            return _applied("Bytes.of_string", [self._string(block, False)], as_argument)
        if head is types.TUPLE:
            return self._listed("(", ",", ")", self._parts(block, type_.arguments))
        if head is types.ARRAY:
            return self._listed(
                "[|", ";", "|]", self._parts(block, type_.arguments * min(heap.size(block), _MOST_VALUES + 1))
            )
        if head is types.LIST:
            return self._listed("[", ";", "]", self._items(block, type_.arguments[0]))
        if head is types.EXN.head:
            return self._exception(block, as_argument)
        given: dict[Type, Type] = dict(zip(head.parameters, type_.arguments, strict=True))
        if head.fields and not types.is_hidden(head):
            parts = self._parts(block, [substitute(each.type, given) for each in head.fields])
            named = (partial(_labelled, each.name, part) for each, part in zip(head.fields, parts, strict=True))
            return self._listed("{", ";", "}", named)
        for each in head.constructors or ():
            if each.arguments and each.tag == heap.tag(block):
                return self._constructed(
                    each.name, block, [substitute(one, given) for one in each.arguments], 0, as_argument
                )
        return "<abstr>"

    def _string(self, block: int, keep_high: bool) -> str:
        shown, length = heap.text(block, max(8, self._left)), heap.size(block)
        note = f"... (* string length {length}; truncated *)" * (len(shown) < length)
        return _escaped(shown.decode("latin-1"), '"', keep_high) + note

    def _parts(self, block: int, types_: list[Type], first: int = 0) -> list[Part]:
        read = heap.float_field if heap.tag(block) == FLAT_TAG else heap.field
        return [partial(self.value, read(block, index), type_) for index, type_ in enumerate(types_, first)]

    def _items(self, cell: int, type_: Type) -> Iterator[Part]:
        seen = set()
        while heap.is_block(cell):
            if cell in seen:
                yield lambda: "<cycle>"
                return
            seen.add(cell)
            yield partial(self.value, heap.field(cell, 0), type_)
            cell = heap.field(cell, 1)

    def _separated(self, separator: str, parts: Iterable[Part]) -> list[Document]:
        documents = []
        for part in parts:
            documents.append(part())
            if documents[-1] == _ELLIPSIS:
                break
        return joined([separator, Break()], documents)

    def _listed(self, opener: str, separator: str, closer: str, parts: Iterable[Part]) -> Document:
        return Box(len(opener), [opener, *self._separated(separator, parts), closer])

    def _constructed(self, name: str, block: int, types_: list[Type], first: int, as_argument: bool) -> Document:
        if len(types_) == 1:
            return _applied(name, [self.value(heap.field(block, first), types_[0], as_argument=True)], as_argument)
        return _applied(name, ["(", *self._separated(",", self._parts(block, types_, first)), ")"], as_argument)

    def _exception(self, block: int, as_argument: bool) -> Document:
        name, arguments = heap.exception_name(block), heap.fields(block)[2:]
        if not arguments:
            return name
        declared = self._exceptions.get(heap.field(block, 0) >> 1)
        return self._constructed(
            name, block, declared.arguments if declared else list(map(_guess, arguments)), 2, as_argument
        )


def _guess(value: int) -> Type:
    """For the argument of a local exception, whose declaration is gone."""
    known = {STRING_TAG: types.STRING, FLOAT_TAG: types.FLOAT}
    return known.get(heap.tag(value), types.Variable(0)) if heap.is_block(value) else types.INT


def _labelled(name: str, part: Part) -> Document:
    return Box(1, [f"{name} =", Break(), part()])


def _applied(name: str, argument: list[Document], as_argument: bool) -> Document:
    document = Box(1, [name, Break(), *argument])
    return Box(1, ["(", document, ")"]) if as_argument else document
