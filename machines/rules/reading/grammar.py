"""The context-free grammar of a file's terms and premises.

Each sort has the nonterminal `term`. A list also has `item`, which is an element or a whole list between two
separators, and `atom`, which needs no parentheses as an operand. What stands between braces is `computed`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import partial

from mlc.machines.rules import built_ins as b
from mlc.machines.rules.definitions import Claim, Condition, Judgement, Reading, RulesFile
from mlc.machines.rules.reading.earley import Nonterminal, Production
from mlc.machines.rules.terms import Application, Form, Piece, Precedence, Shape, Sort, Symbol, Term

ROOT: Nonterminal = ("root", None)


def term(sort: Sort) -> Nonterminal:
    return "term", sort


def atom(sort: Sort) -> Nonterminal:
    return ("atom" if sort.shape is Shape.LIST else "term"), sort


def computed(sort: Sort) -> Nonterminal:
    return ("computed" if sort.shape is Shape.BUILT_IN else "term"), sort


def is_enclosed(form: Form, place: int) -> bool:
    """Whether a hole has a token on each side. If not, a list there needs parentheses, as in `IClos (c · IRet)`."""
    return 0 < place < len(form) - 1 and not form[place - 1].sort and not form[place + 1].sort


def body_of(form: Form) -> list[Nonterminal | str]:
    return [
        (term if is_enclosed(form, place) else atom)(piece.sort) if piece.sort else piece.text
        for place, piece in enumerate(form)
    ]


def closures_of(transition: Judgement) -> list[Judgement]:
    """`m →* m'`, `m →+ m'` and `m →∞`."""
    *arrow, result = transition.forms[0]

    def closure(reading: Reading, marks: list[str], end: list[Piece]) -> Judgement:
        forms = [[*arrow, Piece(mark, None, False), *end] for mark in marks]
        return Judgement(transition.name, transition.span, reading, forms, [1] if end else [], base=transition)

    return [
        closure(Reading.STAR, ["*"], [result]),
        closure(Reading.PLUS, ["+"], [result]),
        closure(Reading.FOREVER, ["∞", "forever"], []),
    ]


def claim_roots(judgement: Judgement) -> list[Production]:
    def build(*terms: Term) -> Claim:
        inputs = tuple(each for place, each in enumerate(terms) if place not in judgement.output_holes)
        return Claim(judgement, inputs, tuple(terms[place] for place in judgement.output_holes))

    return [
        Production(ROOT, [term(piece.sort) if piece.sort else piece.text for piece in form], build)
        for form in judgement.forms
    ]


def _itself(value: Hashable) -> Hashable:
    return value


def _application(symbol: Symbol, *arguments: Term) -> Term:
    return Application(symbol, arguments)


def _operation(symbol: Symbol, *arguments: Term) -> Term:
    return b.apply_operator(symbol, arguments)


class Grammar:
    def __init__(self, file: RulesFile) -> None:
        self.productions: dict[Nonterminal, list[Production]] = defaultdict(list)
        self.keywords: set[str] = set()  # which a term cannot use as names
        self.conditions = [Production(ROOT, [computed(b.BOOL)], _holds)]
        self.claims = [root for judgement in file.judgements for root in claim_roots(judgement)]
        for transition in (each for each in file.judgements if each.is_transition):
            self.claims += [root for closure in closures_of(transition) for root in claim_roots(closure)]
        for sort in (b.NAT, b.BOOL, b.NAME, *file.sorts):
            self._add_sort(sort)
        for function in file.functions:
            self._add_symbol(function.symbol)
        for operator in b.OPERATORS:
            for form in operator.forms:
                body: list[Nonterminal | str] = [computed(each.sort) if each.sort else each.text for each in form]
                self._add(computed(operator.sort), body, partial(_operation, operator), operator.precedence)

    def _add(
        self,
        head: Nonterminal,
        body: list[Nonterminal | str],
        build: Callable[..., Hashable] = _itself,
        precedence: Precedence | None = None,
    ) -> None:
        self.productions[head].append(Production(head, body, build, precedence))

    def _add_symbol(self, symbol: Symbol) -> None:
        for form in symbol.forms:
            self._add(atom(symbol.sort), body_of(form), partial(_application, symbol), symbol.precedence)

    def _add_sort(self, sort: Sort) -> None:
        self._add(atom(sort), ["(", term(sort), ")"])
        if sort.shape is Shape.LIST:
            self._add_list(sort)
        else:
            for constructor in sort.constructors:
                self._add_symbol(constructor)
                self.keywords.update(piece.text for form in constructor.forms for piece in form if not piece.sort)
        if sort.shape is Shape.BUILT_IN:
            self._add(term(sort), ["{", computed(sort), "}"])
            self._add(computed(sort), ["(", computed(sort), ")"])
            self._add(computed(sort), [term(sort)])
        else:
            self.conditions.append(Production(ROOT, [term(sort), "=", term(sort)], partial(_compared, "=")))
            for spelling in ("≠", "<>", "!="):
                self.conditions.append(Production(ROOT, [term(sort), *spelling, term(sort)], partial(_compared, "≠")))

    def _add_list(self, sort: Sort) -> None:
        empty, pair = sort.constructors
        item, separator = ("item", sort), [piece.text for piece in pair.forms[0] if not piece.sort]
        self._add_symbol(empty)
        self._add(item, [atom(sort)])
        self._add(item, [atom(sort.element)], lambda element: b.cons(element, b.nil(sort)))
        self._add(term(sort), [item])
        # The items are gathered from the left, which Earley's parser does in linear time.
        items = ("items", sort)
        self._add(items, [item, *separator, item], lambda first, second: (first, second))
        self._add(items, [items, *separator, item], lambda earlier, last: (*earlier, last))
        self._add(term(sort), [items], partial(_joined, sort))

        find = b.look_up(sort)
        (none, some), key = find.sort.constructors, find.parameters[1]
        found: list[Nonterminal | str] = [atom(sort), "(", computed(key), ")", "=", term(some.parameters[0])]
        self.conditions += [
            Production(ROOT, found, lambda s, k, v: Condition(Application(find, (s, k)), Application(some, (v,)))),
            Production(
                ROOT, [term(key), "∉", term(sort)], lambda k, s: Condition(Application(find, (s, k)), Application(none))
            ),
        ]


def _joined(sort: Sort, items: tuple[Term, ...]) -> Term:
    whole = b.nil(sort)
    for item in items if sort.grows_right else reversed(items):
        whole = b.append(item, whole)
    return whole


def _compared(operator: str, left: Term, right: Term, holds: bool = True) -> Condition:
    if operator in ("=", "≠"):
        test = Application(b.same(b.sort_of(left)), (left, right))
    else:
        test = Application(b.AT_MOST, (left, right) if operator in ("≤", ">") else (right, left))
    return Condition(test, b.TRUE if holds == (operator in ("=", "≤", "≥")) else b.FALSE)


def _holds(test: Term, holds: bool = True) -> Condition:
    if isinstance(test, Application) and test.symbol is b.NOT:
        return _holds(test.arguments[0], not holds)
    if isinstance(test, Application) and test.symbol.name in ("=", "≠", "<", "≤", ">", "≥"):
        return _compared(test.symbol.name, test.arguments[0], test.arguments[1], holds)
    return Condition(test, b.TRUE if holds else b.FALSE)
