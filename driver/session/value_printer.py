"""Writes a live value as OCaml's toplevel does, going by its type. The text has one character for each byte."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from mlc.base.literals import float_literal, quoted
from mlc.frontend.base.pretty import Box, Break, Document, joined
from mlc.frontend.typesystem import types
from mlc.frontend.typesystem.expansion import arguments_of, head_of, matching, substitute, with_arguments
from mlc.frontend.typesystem.modules import Namespace
from mlc.frontend.typesystem.type_printer import TypePrinter
from mlc.frontend.typesystem.types import Applied, Constructor, Declaration, Row, Type, resolve, tag_number
from mlc.runtime.base.layout import FLAT_TAG, FLOAT_TAG, STRING_TAG, is_thunk
from mlc.session import heap_reader as heap

_MOST_VALUES = 300
_DEEPEST = 100
_ELLIPSIS = "..."
_UNEVALUATED = "<lazy>"
_SIZED = {types.INT32.head: ("l", 32), types.INT64.head: ("L", 0), types.NATIVEINT.head: ("n", 0)}  # with the shift

Part = Callable[[], Document]


class Unevaluated(Exception):
    """Carries a thunk that must be forced before the value can be written."""


def value_document(
    value: int, type_: Type, exceptions: dict[int, Constructor], names: Namespace, demands: bool = False
) -> Document:
    """`exceptions` gives the declaration of each exception, by its number. What is not in `names` is qualified."""
    return _Printer(exceptions, names, demands).value(value, type_)


class _Printer:
    def __init__(self, exceptions: dict[int, Constructor], names: Namespace, demands: bool) -> None:
        self._demands = demands
        self._names = names
        self._exceptions = exceptions
        self._left = _MOST_VALUES
        self._open: set[int] = set()  # the blocks that this point is inside

    def value(self, value: int | float, type_: Type, as_argument: bool = False) -> Document:
        """A float stands for itself, where it was stored unboxed."""
        self._left -= 1
        if self._left < 0 or len(self._open) > _DEEPEST:
            return _ELLIPSIS
        if isinstance(value, int) and is_thunk(value := self._settled(value)):
            return _UNEVALUATED
        known = _revealed(type_)
        if not isinstance(known, Applied):
            if known.row and known.row.is_object:
                return "<obj>"
            return self._variant(int(value), known.row, as_argument) if known.row else "<poly>"
        if known.head in _SIZED:
            suffix, shift = _SIZED[known.head]
            text = f"{heap.field(int(value), 0) >> shift}{suffix}"
            return f"({text})" if as_argument and text[0] == "-" else text
        if isinstance(value, float) or known.head in (types.INT.head, types.FLOAT.head):
            number = (
                value if isinstance(value, float) else heap.float_field(value) if heap.is_block(value) else value >> 1
            )
            text = float_literal(number) if isinstance(number, float) else str(number)
            return f"({text})" if as_argument and (text[0] == "-" or number == -math.inf) else text
        if not heap.is_block(value):
            if known.head is types.CHAR.head:
                return quoted(chr(value >> 1), "'", False)
            constants = [each.name for each in known.head.constructors or () if not each.arguments]
            return self._qualified(known.head, constants[value >> 1]) if constants else "<abstr>"
        if value in self._open:
            return "<cycle>"
        self._open.add(value)
        document = self._block(value, known, as_argument)
        self._open.discard(value)
        return document

    def _settled(self, value: int) -> int:
        value = heap.settled(value)
        if self._demands and is_thunk(value):
            raise Unevaluated(value)
        return value

    def _block(self, block: int, type_: Applied, as_argument: bool) -> Document:
        head = type_.head
        if head.label is not None:
            return "<fun>"
        if head.package:
            return "<module>"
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
        if head_of(type_) is types.LIST:
            return self._listed("[", ";", "]", self._items(block, type_.arguments[0]))
        if head is types.LAZY:
            if is_thunk(contents := heap.contents_of_lazy(block)):
                return _UNEVALUATED
            return _applied("lazy", [self.value(contents, type_.arguments[0], True)], as_argument)
        if head.extensible:
            return self._exception(block, type_, as_argument)
        if head.fields and not head.opaque:
            return self._record(block, head, arguments_of(type_))
        for each in head.constructors or ():
            if each.arguments and each.tag == heap.tag(block):
                name, given = self._qualified(head, each.name), matching(each.result.arguments, type_.arguments)
                if each.record:
                    return _applied(name, [self._record(block, each.record, given)], as_argument)
                return self._constructed(
                    name, block, [substitute(one, given) for one in each.arguments], 0, as_argument
                )
        return "<abstr>"

    def _record(self, block: int, record: Declaration, given: dict[Type, Type]) -> Document:
        fields = record.fields or []
        parts = self._parts(block, [substitute(each.type, given) for each in fields], fields[0].index)
        names = [each.name for each in fields]
        names[0] = names[0] if record.inlined_in else self._qualified(record, names[0])
        return self._listed("{", ";", "}", (partial(_labelled, *each) for each in zip(names, parts, strict=True)))

    def _qualified(self, head: Declaration, name: str) -> str:
        meanings = [each.result for each in self._names.constructors.get(name, ())]
        meanings += [each.record for each in self._names.fields.get(name, ())]
        if any(head_of(each) is head_of(Applied(head, head.parameters)) for each in meanings):
            return name
        return TypePrinter([]).prefix(head.home) + name

    def _variant(self, value: int, row: Row, as_argument: bool) -> Document:
        number = (heap.field(value, 0) if heap.is_block(value) else value) >> 1
        tag = next((tag for tag in row.tags if tag_number(tag) == number), None)
        if tag is None or (argument := row.tags[tag]) is None:
            return "<variant>" if tag is None else f"`{tag}"
        return self._constructed(f"`{tag}", value, [argument], 1, as_argument)

    def _string(self, block: int, keep_high: bool) -> str:
        shown, length = heap.text(block, max(8, self._left)), heap.size(block)
        note = f"... (* string length {length}; truncated *)" if len(shown) < length else ""
        return quoted(shown.decode("latin-1"), '"', keep_high) + note

    def _parts(self, block: int, types_: list[Type], first: int = 0) -> list[Part]:
        read = heap.float_field if heap.tag(block) == FLAT_TAG else heap.field
        return [partial(self.value, read(block, index), type_) for index, type_ in enumerate(types_, first)]

    def _items(self, cell: int, type_: Type) -> Iterator[Part]:
        seen = set()
        while heap.is_block(cell):
            if is_thunk(cell := self._settled(cell)):
                yield lambda: _ELLIPSIS
                return
            if not heap.is_block(cell):
                return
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

    def _exception(self, block: int, type_: Applied, as_argument: bool) -> Document:
        name, arguments = heap.exception_name(block), heap.fields(block)[2:]
        if not arguments:
            return name
        declared = self._exceptions.get(heap.field(block, 0) >> 1)
        if declared is None:
            return self._constructed(name, block, list(map(_guess, arguments)), 2, as_argument)
        given = matching([declared.result], [type_])
        if declared.record:
            return _applied(name, [self._record(block, declared.record, given)], as_argument)
        return self._constructed(name, block, [substitute(each, given) for each in declared.arguments], 2, as_argument)


def _revealed(type_: Type) -> Type:
    """Unfolded only as far as a type with a representation, whose module then qualifies the names."""
    type_ = resolve(type_)
    while isinstance(type_, Applied) and type_.head.constructors is None and type_.head.fields is None:
        if not (body := type_.head.alias or type_.head.private_alias):
            break
        type_ = resolve(with_arguments(body, type_))
    return type_


def _guess(value: int) -> Type:
    """For the argument of a local exception, whose declaration is gone."""
    known = {STRING_TAG: types.STRING, FLOAT_TAG: types.FLOAT}
    if is_thunk(value := heap.settled(value)):
        return types.Variable(0)
    return known.get(heap.tag(value), types.Variable(0)) if heap.is_block(value) else types.INT


def _labelled(name: str, part: Part) -> Document:
    return Box(1, [f"{name} =", Break(), part()])


def _applied(name: str, argument: list[Document], as_argument: bool) -> Document:
    document = Box(1, [name, Break(), *argument])
    return Box(1, ["(", document, ")"]) if as_argument else document
