"""Reads what `mlc trace --rules` is to derive.

That is a judgement without its outputs, such as `[] ⊢ 1 + 2 ⇒`, or only its term, `1 + 2`. Then its other inputs are
empty lists. If the judgement is about another language, the term goes through the file's translations first.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Source
from mlc.machines.rules import built_ins as b
from mlc.machines.rules.checking.program import Program, callees
from mlc.machines.rules.definitions import Function, Judgement, Reading, span_of
from mlc.machines.rules.reading.earley import Nonterminal, Production
from mlc.machines.rules.reading.grammar import ROOT, Grammar, term
from mlc.machines.rules.reading.phrases import PhraseReader
from mlc.machines.rules.reading.tokens import lines_of
from mlc.machines.rules.terms import Application, Shape, Sort, Term

Translations = list[tuple[Sort, Judgement | Function]]  # each with the sort that it makes


class Entrance(NamedTuple):
    """How one term becomes all the inputs of a judgement or a function."""

    into: Judgement | Function
    sort: Sort
    inputs: Callable[[Term], tuple[Term, ...]]


class Request(NamedTuple):
    judgement: Judgement
    terms: tuple[Term, ...]  # its inputs; or one term, if there is a route
    route: list[Entrance]  # the translations, and then the judgement itself


def read_request(program: Program, source: Source, chosen: Judgement | None) -> Request:
    phrase = [token for line in lines_of(source) for token in line]
    if not phrase:
        raise CompileError((0, 0), "there is no term here")
    judgements = [chosen] if chosen else _by_prominence(program)
    choices: dict[Production, tuple[Judgement, list[Entrance]]]
    choices = {root: (each, []) for each in judgements for root in _goal_roots(each)}
    routes = [
        (each, _routes(program, each) if chosen else _entrances(each, _translations(program))) for each in judgements
    ]
    choices |= {
        Production(ROOT, [term(route[0].sort)], lambda each: (each,)): (judgement, route)
        for judgement, own in routes
        for route in own
    }
    reader = PhraseReader(Grammar(program.file), None)
    readings = reader.readings(phrase, list(choices))
    if not (best := next((root for root in choices if any(root is each for each, _ in readings)), None)):
        raise CompileError(span_of(phrase), "no judgement takes this")
    terms = reader.only(phrase, [value for root, value in readings if root is best])
    return Request(choices[best][0], terms, choices[best][1])


def _by_prominence(program: Program) -> list[Judgement]:
    """A judgement that only serves another, such as a look-up, comes after those that serve none."""
    groups = [group.judgements for section in program.file.sections for group in program.groups[section]]
    serving = {
        callee
        for group in groups
        for each in group
        for callee in callees(each)
        if callee not in group and each.reading is Reading.INDUCTIVE and not each.is_transition
    }
    return sorted(
        program.file.judgements,
        key=lambda each: (each.reading is Reading.COINDUCTIVE, each in serving, not each.outputs),
    )


def _goal_roots(judgement: Judgement) -> list[Production]:
    """With `?` for each output, or cut off after the inputs, or after the arrow that follows them."""
    body: list[Nonterminal | str] = []
    for piece in judgement.forms[0]:
        is_output = piece.sort and any(piece.text == each.name for each in judgement.outputs)
        body.append("?" if is_output else term(piece.sort) if piece.sort else piece.text)
    last = max((place for place, each in enumerate(body) if not isinstance(each, str)), default=0)
    ends = [end for end in range(last + 1, len(body) + 1) if end > 1 or isinstance(body[0], str)]
    return [Production(ROOT, body[:end], lambda *inputs: inputs) for end in ends]


def _filling(
    sorts: list[Sort], usual: int, translations: Translations
) -> tuple[Sort, Callable[[Term], tuple[Term, ...]]] | None:
    """The sort that is no list, else one that a translation makes, else the usual one. The rest are empty lists."""
    places = [place for place, sort in enumerate(sorts) if sort.shape is not Shape.LIST]
    if places[1:] or not sorts:
        return None
    places += [place for place, sort in enumerate(sorts) if any(sort is made for made, _ in translations)]
    chosen = usual % len(sorts)
    if places and (chosen not in places or sorts[places[0]].shape is not Shape.LIST):
        chosen = places[0]
    return sorts[chosen], lambda given: tuple(given if n == chosen else b.nil(sort) for n, sort in enumerate(sorts))


def _entrances(into: Judgement | Function, translations: Translations) -> list[list[Entrance]]:
    """A state such as `(c, Δ, s)` may also be given by its code."""
    if not (outer := _filling([each.sort for each in into.inputs], -1, translations)):
        return []
    sort, inputs = outer
    found = [[Entrance(into, sort, inputs)]]
    if len(sort.constructors) == 1 and (inner := _filling(sort.constructors[0].parameters, 0, translations)):
        fields = inner[1]
        found.append([Entrance(into, inner[0], lambda given: inputs(Application(sort.constructors[0], fields(given))))])
    return found


def _translations(program: Program) -> Translations:
    translations: Translations = []
    for section in (each for each in program.file.sections if each.is_translation):
        translations += [(each.outputs[0].sort, each) for each in section.judgements if len(each.outputs) == 1]
        translations += [(each.symbol.sort, each) for each in section.functions]
    return translations


def _routes(program: Program, judgement: Judgement) -> list[list[Entrance]]:
    """The shortest from each sort that has one."""
    translations = _translations(program)
    routes: dict[Sort, list[Entrance]] = {}
    pending = deque(_entrances(judgement, translations))
    while pending:
        route = pending.popleft()
        if (sort := route[0].sort) not in routes:
            routes[sort] = route
            pending += [
                [*way, *route] for made, each in translations if made is sort for way in _entrances(each, translations)
            ]
    return list(routes.values())
