"""What inference notes down for the warnings, which can be decided only when all types are known."""

from __future__ import annotations

import re
from typing import NamedTuple

from mlc.frontend.base.diagnostics import Label, Message
from mlc.frontend.base.source import Source, Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.patterns.inhabitation import Subject
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import Type, Value

_TAKES_CASES = re.compile(r"[(\s]*(?:begin\s+)?(match|try|function)\b")

Matcher = s.Match | s.Try | s.Function
Written = list[s.Expr] | list[s.Pattern]


class Cases(NamedTuple):
    owner: Matcher
    arms: list[tuple[s.Case, t.Pattern]]
    must_cover: bool  # false for handlers
    subject: Subject


class Dropped(NamedTuple):
    expr: s.Expr
    type: Type
    is_statement: bool  # false under `ignore` and `let _`


class WarningCandidates:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.items: list[Span] = []  # the unit's definitions
        self.matches: list[Cases] = []
        self.bindings: list[tuple[Span, t.Pattern, Subject]] = []
        self.locals: list[dict[Value, Span]] = []  # each group is unused only if all of it is
        self.used: set[Value] = set()
        self.dropped: list[Dropped] = []
        self.comma_lists: dict[Span, Type] = {}  # the tuples of `[a, b]`
        self._inner: dict[s.Expr, Matcher] = {}  # the match that a match's last case ends in, with no parentheses
        self._outer: dict[s.Expr, Matcher] = {}

    def note_elements(self, items: Written, type_: Type) -> None:
        """Those of a list or an array, written out."""
        only = items[0] if len(items) == 1 else None
        if isinstance(only, s.Tuple | s.TuplePattern) and only.span[0] == only.items[0].span[0]:
            self.comma_lists[only.span] = type_

    def note_list(self, cell: s.Construct | s.ConstructPattern, items: Written, types: list[Type]) -> None:
        """For any constructor. Only a list of one element has a `::` and a `[]` that both span its brackets."""
        if cell.name.text == "::" and items[-1].span == cell.name.span and cell.span[0] <= cell.name.span[0]:
            self.note_elements(items[:1], types[0])

    def note_nesting(self, outer: Matcher) -> None:
        last = outer.cases[-1].body
        while (tail := _tail_of(last)) is not None and tail.span[1] == last.span[1]:
            last = tail
        if not isinstance(last, Matcher) or len(last.cases) == 1:
            return
        if last.span[1] == last.cases[-1].body.span[1] and self.keyword(outer):
            self._inner[outer], self._outer[last] = last, outer

    def keyword(self, owner: Matcher) -> tuple[Span, str] | None:
        """None for `fun`, and for a parameter."""
        found = _TAKES_CASES.match(self.source.text, owner.span[0])
        return (found.span(1), found[1]) if found else None

    def explain_if_swallowed(self, message: Message, inner: Matcher, case: s.Case) -> bool:
        """For a case that belongs to a nested match, but is laid out as if it were the outer one's."""
        outer = self._outer.get(inner)
        if outer is None or case is inner.cases[0]:
            return False
        (line, column), (outer_line, outer_column) = (
            self.source.locate(each.pattern.span[0]) for each in (case, outer.cases[-1])
        )
        if (column > outer_column and line != outer_line) or not (keyword := self.keyword(inner)):
            return False
        place, word = keyword
        message.labels = [Label(place, f"this `{word}` takes all the cases after it")]
        message.notes.append(f"put parentheses around the inner `{word}` and its own cases")
        return True

    def explain_if_robbed(self, message: Message, outer: Matcher) -> None:
        if inner := self._inner.get(outer):
            self.explain_if_swallowed(message, inner, inner.cases[-1])


def _tail_of(expr: s.Expr) -> s.Expr | None:
    match expr:
        case s.Let():
            return expr.body
        case s.Sequence():
            return expr.second
        case s.If():
            return expr.otherwise or expr.then
    return None
