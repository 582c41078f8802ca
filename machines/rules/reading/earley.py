"""Earley's parser, which takes any grammar without empty productions, and finds out if a text has two readings.

Precedence is applied as it goes. A parse remembers the loosest operator along each of its two edges, and cannot be the
operand of a tighter one on that side. So `1 + if a then b else c + 2` has the one reading that ML gives it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from mlc.machines.rules.terms import Precedence

Nonterminal = tuple[str, Hashable]
Edge = Precedence | None

_MOST_STEPS = 1_000_000


@dataclass(eq=False)
class Production:
    head: Nonterminal
    body: list[Nonterminal | str]
    build: Callable[..., Hashable]  # from the values of the nonterminals
    precedence: Precedence | None = None


class Parse(NamedTuple):
    value: Any
    left: Edge = None
    right: Edge = None


class _Item(NamedTuple):
    production: Production
    dot: int
    origin: int
    parts: tuple[Parse, ...]


class NoParse(Exception):
    def __init__(self, position: int, expected: list[Nonterminal | str], is_by_precedence: bool) -> None:
        self.position = position
        self.expected = expected
        self.is_by_precedence = is_by_precedence


class TooLong(Exception):
    pass


def fits(edge: Edge, operator: Precedence | None, side: str) -> bool:
    """Whether a term with this edge may be the operand on that side."""
    if not edge or not operator or edge.table != operator.table:
        return True
    return edge.level > operator.level or (edge.level == operator.level and operator.side == side)


def _looser(edge: Edge, operator: Precedence) -> Precedence:
    return edge if edge and edge.table == operator.table and edge.level < operator.level else operator


def _finished(item: _Item) -> Parse:
    production, parts = item.production, item.parts
    value = production.build(*[part.value for part in parts])
    if len(production.body) == len(parts) == 1:
        return Parse(value, parts[0].left, parts[0].right)
    if not (precedence := production.precedence):
        return Parse(value)
    left = None if isinstance(production.body[0], str) else _looser(parts[0].left, precedence)
    right = None if isinstance(production.body[-1], str) else _looser(parts[-1].right, precedence)
    return Parse(value, left, right)


class Chart:
    """`leaves` gives what the token at a position is by itself, such as a number or a metavariable."""

    def __init__(
        self,
        productions: dict[Nonterminal, list[Production]],
        tokens: list[str],
        leaves: Callable[[int], Iterable[tuple[Nonterminal, Hashable]]],
    ) -> None:
        self._productions = productions
        self._tokens = [*tokens, ""]
        self._leaves = leaves
        self._waiting: list[dict[Nonterminal | str, list[_Item]]] = []
        self._pending: list[_Item] = []
        self._readings: dict[Hashable, set[Hashable]] = {}
        self._steps = 0
        self._refused_at = -1

    def parse(self, roots: list[Production]) -> list[tuple[Production, Any]]:
        """The readings of all the tokens, at most two for each root."""
        self._pending = [_Item(root, 0, 0, ()) for root in roots]
        for position, token in enumerate(self._tokens):
            found = [each for each in self._close(position) if each[0] in roots]
            if not token and found:
                return found
            waiting, self._readings = self._waiting[position], {}
            for item in waiting.get(token, ()):
                self._add(item._replace(dot=item.dot + 1))
            for head, value in self._leaves(position) if token else ():
                self._advance(head, position, Parse(value))
            if not self._pending:
                begun = [key for key, items in waiting.items() if any(i.dot or i.production in roots for i in items)]
                raise NoParse(position, begun, self._refused_at >= position)
        raise AssertionError("no item waits for the end of the text")

    def _close(self, position: int) -> list[tuple[Production, Any]]:
        waiting: dict[Nonterminal | str, list[_Item]] = defaultdict(list)
        self._waiting.append(waiting)
        token, whole = self._tokens[position], []
        while self._pending:
            item = self._pending.pop()
            production = item.production
            if item.dot == len(production.body):
                parse = _finished(item)
                if not item.origin:
                    whole.append((production, parse.value))
                if self._is_new((production.head, item.origin, parse.left, parse.right), parse.value):
                    self._advance(production.head, item.origin, parse)
                continue
            wanted = production.body[item.dot]
            if wanted not in waiting and not isinstance(wanted, str):
                for each in self._productions.get(wanted, ()):
                    if each.body[0] == token or not isinstance(each.body[0], str):
                        self._pending.append(_Item(each, 0, position, ()))
            waiting[wanted].append(item)
        return whole

    def _advance(self, head: Nonterminal, origin: int, parse: Parse) -> None:
        for item in self._waiting[origin].get(head, ()):
            body, precedence = item.production.body, item.production.precedence
            is_first, is_last = item.dot == 0 and len(body) > 1, item.dot == len(body) - 1 and len(body) > 1
            if (is_first and not fits(parse.right, precedence, "left")) or (
                is_last and not fits(parse.left, precedence, "right")
            ):
                self._note_refusal(item)
            elif not is_first or self._is_wanted(item):
                self._add(_Item(item.production, item.dot + 1, item.origin, (*item.parts, parse)))
            else:
                self._note_refusal(item)

    def _is_wanted(self, item: _Item) -> bool:
        """Not beginning what precedence is sure to refuse keeps `1 + 1 + ... + 1` linear."""
        head, precedence = item.production.head, item.production.precedence
        return not precedence or any(
            each.dot < len(each.production.body) - 1 or fits(precedence, each.production.precedence, "right")
            for each in self._waiting[item.origin].get(head, ())
            if each.dot or each.production.head != head
        )

    def _note_refusal(self, item: _Item) -> None:
        position = len(self._waiting) - 1
        following = item.production.body[item.dot + 1 : item.dot + 2]
        if following and following[0] in self._tokens[position : position + 2]:
            self._refused_at = self._tokens.index(str(following[0]), position)

    def _add(self, item: _Item) -> None:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise TooLong
        edges = tuple((part.left, part.right) for part in item.parts)
        if self._is_new((item.production, item.dot, item.origin, edges), item.parts):
            self._pending.append(item)

    def _is_new(self, key: Hashable, reading: Hashable) -> bool:
        """Two readings are enough to show an ambiguity."""
        known = self._readings.setdefault(key, set())
        if len(known) == 2 or reading in known:
            return False
        known.add(reading)
        return True
