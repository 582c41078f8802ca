"""Reads one term, premise or conclusion, and says what is wrong if it has no reading or several."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

from mlc.frontend.base.diagnostics import CompileError
from mlc.machines.rules import built_ins as b
from mlc.machines.rules.definitions import Claim, Condition, Phrase, Premise, span_of, text_of
from mlc.machines.rules.printer import Printer
from mlc.machines.rules.reading.earley import Chart, Nonterminal, NoParse, Production, TooLong
from mlc.machines.rules.reading.grammar import Grammar, atom, term
from mlc.machines.rules.reading.tokens import is_number, is_quoted, is_word, letter_of, sort_of_word
from mlc.machines.rules.terms import Application, Shape, Sort, Term, Variable, subterms

_MOST_EXPECTED = 8


class PhraseReader:
    """In a rule a word is a metavariable, one of `letters`. In a term to be run there are none, and it is a name."""

    def __init__(self, grammar: Grammar, letters: dict[str, Sort] | None) -> None:
        self.grammar = grammar
        self._letters = letters

    def read(self, phrase: Phrase, roots: list[Production]) -> Any:
        return self.only(phrase, [value for _, value in self.readings(phrase, roots)])

    def premise(self, phrase: Phrase) -> Premise:
        """The file's own judgements come first, and then the simplest reading: `x = y` compares names, not terms."""
        found = self.readings(phrase, self.grammar.claims + self.grammar.conditions)
        ranks = [(not isinstance(value, Claim), _size(value)) for _, value in found]
        best = [root for (root, _), rank in zip(found, ranks, strict=True) if rank == min(ranks)]
        chosen = [value for root, value in found if root in best]
        premise: Premise = self.only(phrase, chosen)
        return premise

    def readings(self, phrase: Phrase, roots: list[Production]) -> list[tuple[Production, Any]]:
        texts = [token.text for token in phrase]
        try:
            return Chart(self.grammar.productions, texts, lambda place: self._leaves(texts[place])).parse(roots)
        except NoParse as failure:
            raise self._explained(phrase, failure) from None
        except TooLong:
            raise CompileError(
                span_of(phrase), "this has too many readings to go through", "add parentheses, or a `precedence` table"
            ) from None

    def only(self, phrase: Phrase, readings: list[Any]) -> Any:
        first, *others = dict.fromkeys(readings)
        if not others:
            return first
        raise CompileError(span_of(phrase), "this is ambiguous", *_difference(first, others[0]))

    def _leaves(self, text: str) -> Iterator[tuple[Nonterminal, Hashable]]:
        if is_number(text):
            yield term(b.NAT), int(text)
        elif is_quoted(text):
            yield term(b.NAME), text[1:-1]
        elif self._letters is None:
            if is_word(text) and text not in self.grammar.keywords:
                yield term(b.NAME), text
        elif sort := sort_of_word(text, self._letters):
            yield atom(sort), Variable(text, sort)

    def _explained(self, phrase: Phrase, failure: NoParse) -> CompileError:
        sorts = [each[1] for each in failure.expected if not isinstance(each, str) and isinstance(each[1], Sort)]
        names = [f"a term of sort `{sort.name}`" for sort in sorts if sort.shape is not Shape.TUPLE]
        tokens = sorted(f"`{each}`" for each in failure.expected if isinstance(each, str))
        choices = list(dict.fromkeys(names or tokens))
        expected = [f"expected {' or '.join(choices)}"] if 0 < len(choices) <= _MOST_EXPECTED else []
        if failure.position == len(phrase):
            return CompileError(phrase[-1].span, f"`{_ending(phrase)}` is not complete", *expected)
        text, span, _ = phrase[failure.position]
        if failure.is_by_precedence:
            return CompileError(span, f"`{text}` needs parentheses here", "its precedence does not let it follow that")
        leaves = [b.sort_of(value) for _, value in self._leaves(text) if isinstance(value, Variable | int | str)]
        if leaves and names:
            return CompileError(span, f"`{text}` has the sort `{leaves[0].name}`, which is wrong here", *expected)
        if self._letters is not None and is_word(text) and not leaves and not self._is_token(text):
            hint = f'declare it with its sort, as in `nat {letter_of(text)}`; a fixed name is written `"{text}"`'
            return CompileError(span, f"`{text}` is not a metavariable, and no syntax has it", hint)
        if self._letters is not None and text in "+-*/" and failure.position:
            expected.append("arithmetic on numbers is written in braces, as in `{n1 + n2}`")
        return CompileError(span, f"`{text}` does not fit here", *expected)

    def _is_token(self, text: str) -> bool:
        groups = [*self.grammar.productions.values(), self.grammar.claims]
        return any(text in production.body for group in groups for production in group)


def _ending(phrase: Phrase) -> str:
    return text_of(phrase) if len(phrase) < 20 else "... " + text_of(phrase[-10:])


def _terms(reading: object) -> list[Term]:
    if isinstance(reading, Claim | Condition):
        return [*reading.inputs, *reading.outputs]
    parts = reading if type(reading) is tuple else (reading,)
    return [each for each in parts if isinstance(each, Application | Variable | int | str)]


def _size(premise: Premise) -> int:
    return sum(1 for _ in subterms(*_terms(premise)))


def _difference(first: object, second: object) -> list[str]:
    """The notes of an ambiguity: the smallest part in which two readings differ."""
    if isinstance(first, Claim) and isinstance(second, Claim) and first.judgement is not second.judgement:
        names = f"`{first.judgement.name}` or `{second.judgement.name}`"
        return [f"it could be the judgement {names}", "give them different syntax, or use a metavariable here"]
    pairs = [pair for pair in zip(_terms(first), _terms(second), strict=False) if pair[0] != pair[1]]
    one, other = pairs[0]
    while isinstance(one, Application) and isinstance(other, Application) and one.symbol is other.symbol:
        pairs = [pair for pair in zip(one.arguments, other.arguments, strict=True) if pair[0] != pair[1]]
        if pairs[1:]:
            break
        one, other = pairs[0]
    texts = [Printer(is_explicit=True).term(each, 200) for each in (one, other)]
    if texts[0] != texts[1]:
        return [
            f"it could be `{texts[0]}` or `{texts[1]}`",
            "add parentheses, or put these forms in one `precedence` table",
        ]
    names = " or ".join(f"`{_maker(each)}`" for each in (one, other))
    return [f"`{texts[0]}` could be made by {names}", "give them different syntax"]


def _maker(term: Term) -> str:
    is_named = isinstance(term, Application) and term.symbol.sort.shape is Shape.SYNTAX
    return term.symbol.name if isinstance(term, Application) and is_named else b.sort_of(term).name
