"""Terms in their own concrete syntax, with the parentheses that reading them back would need."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from mlc.machines.rules import built_ins as b
from mlc.machines.rules.definitions import Claim, Judgement
from mlc.machines.rules.reading.earley import fits
from mlc.machines.rules.reading.grammar import is_enclosed
from mlc.machines.rules.terms import Application, Form, Role, Shape, Symbol, Term, Variable
from mlc.machines.tracing.text import LONGEST_CELL, Legend, Write, bounded


class Printer:
    """With a legend, long lists get names. An `explicit` one puts every operand in parentheses."""

    def __init__(self, legend: Legend | None = None, is_explicit: bool = False) -> None:
        self._legend = legend
        self._is_explicit = is_explicit

    def term(self, term: Term, limit: int = LONGEST_CELL) -> str:
        return bounded(partial(self._write, term), limit)

    def claim(self, claim: Claim) -> str:
        goal = self.goal(claim.judgement, claim.inputs)
        return f"{goal} {self.result(claim.judgement, claim.inputs, claim.outputs)}".strip()

    def goal(self, judgement: Judgement, inputs: Iterable[Term]) -> str:
        """All that comes before the first output."""
        return self._filled(judgement.forms[0][: _result_start(judgement)], list(inputs))

    def result(self, judgement: Judgement, inputs: Iterable[Term], outputs: Iterable[Term]) -> str:
        form, given, found = judgement.forms[0], iter(inputs), iter(outputs)
        places = range(sum(1 for piece in form if piece.sort))
        terms = [next(found if place in judgement.output_holes else given) for place in places]
        start = _result_start(judgement)
        return self._filled(form[start:], terms[sum(1 for piece in form[:start] if piece.sort) :])

    def _filled(self, form: Form, terms: list[Term]) -> str:
        rest = iter(terms)
        texts = [self._named(next(rest)) if piece.sort else piece.text for piece in form]
        return "".join((" " if piece.is_spaced else "") + text for piece, text in zip(form, texts, strict=True)).strip()

    def _named(self, term: Term) -> str:
        sort = b.sort_of(term)
        if self._legend and sort.shape is Shape.LIST:
            return self._legend.short(sort.letter, term, partial(self._write, term))
        return self.term(term)

    def _write(self, term: Term, write: Write) -> None:
        if not isinstance(term, Application):
            write(term.name if isinstance(term, Variable) else str(term))
        elif term.symbol is b.SUCCESSOR:
            write(f"{{{self.term(term.arguments[0])} + 1}}")
        elif _is_sequence(term):
            self._write_list(term, write)
        elif term.symbol.role is Role.OPERATOR:
            name, operands = term.symbol.name, [self.term(each) for each in term.arguments]
            write("{" + (f" {name} ".join(operands) if operands[1:] else f"{name} {operands[0]}") + "}")
        else:
            self._write_form(term, write)

    def _write_list(self, term: Term, write: Write) -> None:
        sort = b.sort_of(term)
        items: list[Term] = []
        while isinstance(term, Application) and _is_sequence(term) and len(items) < LONGEST_CELL:
            items.append(term.arguments[0])
            term = term.arguments[1]
        if term != b.nil(sort):
            items.append(term)
        separator = "".join(
            (" " if piece.is_spaced else "") + ("" if piece.sort else piece.text)
            for piece in sort.constructors[1].forms[0][1:]
        )
        for position, item in enumerate(reversed(items) if sort.grows_right else items):
            write(separator if position else "")
            self._write_operand(item, _is_sequence(item), write)

    def _write_form(self, term: Application, write: Write) -> None:
        form, arguments = term.symbol.forms[0], iter(term.arguments)
        for place, piece in enumerate(form):
            write(" " if place and (piece.is_spaced or _would_join(form, place)) else "")
            if not piece.sort:
                write(piece.text)
                continue
            operand = next(arguments)
            is_bare = len(form) == 1 and not _is_sequence(operand)
            is_free = is_bare or (is_enclosed(form, place) and not self._is_explicit)
            self._write_operand(operand, not is_free and self._is_loose(operand, term.symbol, place), write)

    def _write_operand(self, term: Term, is_loose: bool, write: Write) -> None:
        if self._legend and _is_sequence(term):
            text = self._named(term)
            is_named = text.removeprefix(b.sort_of(term).letter).isdigit() and not text.isdigit()
            write(f"({text})" if is_loose and not is_named else text)
            return
        write("(" if is_loose else "")
        self._write(term, write)
        write(")" if is_loose else "")

    def _is_loose(self, operand: Term, parent: Symbol, place: int) -> bool:
        """Whether it needs parentheses, in a hole that does not have a token on both sides."""
        if _is_sequence(operand):
            return True
        while isinstance(operand, Application) and [len(each) for each in operand.symbol.forms[:1]] == [1]:
            if not operand.arguments:
                return False
            operand = operand.arguments[0]
        if not isinstance(operand, Application) or not operand.symbol.forms or operand.symbol.role is Role.OPERATOR:
            return False
        form, edge = operand.symbol.forms[0], operand.symbol.precedence
        if not form[0].sort and not form[-1].sort:
            return False
        if self._is_explicit:
            return True
        if edge and parent.precedence and edge.table == parent.precedence.table:
            side = "left" if place == 0 else "right" if place == len(parent.forms[0]) - 1 else "middle"
            return not fits(edge, parent.precedence, side)
        is_spaced = any(piece.is_spaced for piece in form)
        return parent.sort in (form[0].sort, form[-1].sort) or (is_spaced and _is_juxtaposed(parent.forms[0], place))


def _is_sequence(term: Term) -> bool:
    """Whether it is a list that is written with separators."""
    if not isinstance(term, Application) or term.symbol.sort.shape is not Shape.LIST:
        return False
    return term.symbol.role is not Role.FUNCTION and bool(term.arguments)


def _is_juxtaposed(form: Form, place: int) -> bool:
    return any(piece.sort for piece in form[max(place - 1, 0) : place] + form[place + 1 : place + 2])


def _would_join(form: Form, place: int) -> bool:
    """As `λ` and the number 1 would."""
    before = form[place - 1]
    return (bool(before.sort) or before.text.isalnum()) and form[place].sort not in (None, b.NAME)


def _result_start(judgement: Judgement) -> int:
    form = judgement.forms[0]
    places = [place for place, piece in enumerate(form) if piece.sort]
    if not judgement.output_holes:
        return len(form)
    start = places[judgement.output_holes[0]]
    while start and not form[start].is_spaced and not form[start - 1].sort:
        start -= 1
    return start
