"""Writes observed values in OCaml's syntax, and as JSON. A value may be millions deep, so nothing here recurses."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Iterator

from mlc.frontend.base.source import readable
from mlc.observe.observations import FUNCTION, UNFINISHED, Observations, Part, by_label
from mlc.observe.reader import Record, printable
from mlc.runtime.observe import log_format as f

_ALONE, _HEAD, _ARGUMENT = range(3)  # where a value stands: `_HEAD` is before a `::`
_ELLIPSIS = "..."
_MOST_UNSEEN = 1000  # elements of an array that the log ends in
_MOST_TRACED = 2000  # parts of a value, and calls of a function, in a trace

Piece = str | tuple[Part | None, int]


def _unfolded(pieces: list[Piece], expand: Callable[[Part | None, int], list[Piece]], cut: float, rest: str) -> str:
    out: list[str] = []
    pending = pieces[::-1]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str) and piece is not _ELLIPSIS:
            out.append(piece)
        elif cut > 0 and not isinstance(piece, str):
            cut -= not _is_cons(piece[0])  # a list counts for its elements
            pending += reversed(expand(*piece))
        elif out[-2:] == [_ELLIPSIS, "; "]:  # one will do for the rest of an array
            out.pop()
        else:
            out.append(rest)
    return "".join(out)


def _joined(separator: str, groups: list[list[Piece]], has_more: bool = False) -> list[Piece]:
    pieces = [piece for group in groups for piece in (separator, *group)]
    return [*pieces, *((separator, _ELLIPSIS) if has_more else ())][1:]


def _fields(part: Part, cut: float) -> tuple[list[Part | None], bool]:
    """Also tells whether there are more."""
    count = part.arity if part.form != f.ARRAY else int(min(part.arity, len(part.ports) + _MOST_UNSEEN, cut))
    return [part.ports.get(port) for port in range(1, count + 1)], count < part.arity


def _is_cons(part: Part | None) -> bool:
    return part is not None and part.text == "::" and part.arity == 2


def _record_names(part: Part) -> tuple[str, list[str]]:
    constructor, _, names = part.text.partition("{")
    return constructor, names.removesuffix("}").split(";")


def _calls(function: Part, cut: float) -> tuple[list[Part], bool]:
    calls = list(function.ports.values())
    return calls[: int(min(cut, len(calls)))], len(calls) > cut


class Text:
    def __init__(self, cut: int | None) -> None:
        self._cut = cut or math.inf

    def report(self, labels: dict[str, list[Part | None]]) -> Iterator[str]:
        for label, values in labels.items():
            yield f"-- {printable(label)}\n"
            for value in values:
                yield from self.entry(value)

    def entry(self, value: Part | None) -> Iterator[str]:
        """The calls of a function each have a line."""
        if value is None or value.form != FUNCTION or len(value.ports) < 2:
            yield self._line([(value, _ALONE)]) + "\n"
            return
        calls, has_more = _calls(value, self._cut)
        for position, call in enumerate(calls):
            yield f"{', ' if position else '{ '}{self._line(self._call(call))}\n"
        yield (f", {_ELLIPSIS}\n" if has_more else "") + "}\n"

    def _line(self, pieces: list[Piece]) -> str:
        if self._cut == math.inf:
            return _unfolded(pieces, self._expand, self._cut, _ELLIPSIS)
        if len(pieces) == 1 and not isinstance(only := pieces[0], str) and only[0] and only[0].form == FUNCTION:
            pieces = self._expand(*only)
        return "".join([_unfolded([piece], self._expand, self._cut, _ELLIPSIS) for piece in pieces])

    def _call(self, call: Part) -> list[Piece]:
        pieces: list[Piece] = ["\\ ", (call.ports.get(0), _ARGUMENT)]
        while (result := call.ports.get(1)) and result.form == FUNCTION and len(result.ports) == 1:
            call = result.ports[0]
            pieces += " ", (call.ports.get(0), _ARGUMENT)
        return [*pieces, " -> ", (result, _ALONE)]

    def _expand(self, part: Part | None, place: int) -> list[Piece]:
        if part is None or part.form == UNFINISHED:
            return ["_" if part is None else "<unfinished>"]
        if part.form == FUNCTION:
            calls, has_more = _calls(part, self._cut)
            return ["{ ", *_joined(" , ", list(map(self._call, calls)), has_more), " }" if calls else "}"]
        if part.arity == 0:
            needs_brackets = place == _ARGUMENT and (part.text[:1] == "-" or part.form == f.BYTES)
            return [f"({self._atom(part)})" if needs_brackets else self._atom(part)]
        if _is_cons(part):
            cell: list[Piece] = [(part.ports.get(1), _HEAD), " :: ", (part.ports.get(2), _ALONE)]
            return cell if place == _ALONE else ["(", *cell, ")"]
        fields, has_more = _fields(part, self._cut)
        items: list[list[Piece]] = [[(each, _ALONE)] for each in fields]
        name = part.text
        if part.form == f.ARRAY:
            return ["[|", *_joined("; ", items, has_more), "|]"]
        if part.form == f.RECORD:
            name, labels = _record_names(part)
            labelled = [[f"{label} = ", *item] for label, item in zip(labels, items, strict=False)]
            inside = ["{", *_joined("; ", labelled), "}"]
        else:
            inside = [(fields[0], _ARGUMENT)] if len(fields) == 1 else ["(", *_joined(", ", items), ")"]
        if part.form == f.TUPLE or not name:
            return inside
        return ["(", f"{name} ", *inside, ")"] if place == _ARGUMENT else [f"{name} ", *inside]

    def _atom(self, part: Part) -> str:
        """Under a cut, each ten bytes of a string count for a part."""
        if part.form not in (f.STRING, f.BYTES):
            return part.text
        start = part.text.index('"') + 1
        if len(part.text) - start - 1 <= 10 * self._cut:
            return part.text
        end = start
        while end - start < 10 * self._cut or "\x80" <= part.text[end] < "\xc0":  # not inside an escape, or a character
            end += 1 if part.text[end] != "\\" else 4 if part.text[end + 1].isdigit() else 2
        return f'{part.text[:end]}"{_ELLIPSIS}'


def report_of(records: Iterable[Record]) -> str:
    """For the log of a textbook machine."""
    observations = Observations()
    observations.add(records)
    return readable("".join(Text(_MOST_TRACED).report(by_label(observations.entries)))).rstrip("\n")


class Json:
    def __init__(self, cut: int | None) -> None:
        self._cut = cut or math.inf
        self._text = Text(cut)

    def report(self, labels: dict[str, list[Part | None]]) -> Iterator[str]:
        for position, (label, values) in enumerate(labels.items()):
            yield f'{"," if position > 0 else ""}\n  {{"label": {_string(label)}, "entries": ['
            for count, value in enumerate(values):
                text = _string("".join(self._text.entry(value)).rstrip())
                tree = _unfolded([(value, 0)], self._expand, self._cut, '{"kind": "cut"}')
                yield f'{"," if count > 0 else ""}\n    {{"text": {text}, "value": {tree}}}'
            yield "]}"

    def _expand(self, part: Part | None, _: int) -> list[Piece]:
        if part is None or part.form == UNFINISHED:
            return ['{"kind": "unevaluated"}' if part is None else '{"kind": "unfinished"}']
        if part.form == FUNCTION:
            calls: list[list[Piece]] = [
                ['{"argument": ', (call.ports.get(0), 0), ', "result": ', (call.ports.get(1), 0), "}"]
                for call in _calls(part, self._cut)[0]
            ]
            return ['{"kind": "function", "calls": [', *_joined(", ", calls), "]}"]
        if _is_cons(part):  # flat, since few readers of JSON can nest as deep as a list is long
            items: list[list[Piece]] = []
            rest: Part | None = part
            while rest and _is_cons(rest) and len(items) < self._cut:
                items.append([(rest.ports.get(1), 0)])
                rest = rest.ports.get(2)
            return ['{"kind": "list", "items": [', *_joined(", ", items), '], "rest": ', (rest, 0), "}"]
        kind = f.FORM_NAMES[part.form]
        if part.form >= f.STRING:
            return [f'{{"kind": "{kind}", "text": {_string(part.text)}}}']
        name, labels = _record_names(part) if part.form == f.RECORD else (part.text, [])
        heading = f', "name": {_string(name)}' if name and part.form in (f.CONSTRUCTOR, f.RECORD) else ""
        if labels:
            heading += f', "labels": {json.dumps(labels)}'
        fields = _joined(", ", [[(each, 0)] for each in _fields(part, self._cut)[0]])
        return [f'{{"kind": "{kind}"{heading}, "fields": [', *fields, "]}"]


def _string(text: str) -> str:
    return json.dumps(readable(text))
