"""What a rules file defines."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from mlc.frontend.base.source import Source, Span
from mlc.machines.rules.terms import Form, Sort, Substitution, Symbol, Term, Variable, holes, substitute, substitute_all


class Token(NamedTuple):
    text: str
    span: Span
    gap: int  # the spaces before it


Phrase = list[Token]  # a line, or a part of one


class Reading(Enum):
    """How a judgement's rules are to be read."""

    INDUCTIVE = auto()
    COINDUCTIVE = auto()
    # These three come with a transition, and have no rules. Each is named as in Coq.
    STAR = auto()
    PLUS = auto()
    FOREVER = auto()


@dataclass(eq=False)
class Judgement:
    name: str
    span: Span
    reading: Reading
    forms: list[Form]
    output_holes: list[int] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list, repr=False)
    base: Judgement | None = None  # the transition that this repeats, or the judgement whose divergence this is
    is_transition: bool = False
    finals: list[Term] = field(default_factory=list)  # the states in which a transition may stop

    @property
    def inputs(self) -> list[Variable]:
        return [each for place, each in enumerate(self._holes()) if place not in self.output_holes]

    @property
    def outputs(self) -> list[Variable]:
        return [each for place, each in enumerate(self._holes()) if place in self.output_holes]

    def _holes(self) -> list[Variable]:
        names = [piece.text for piece in self.forms[0] if piece.sort]
        return [Variable(name, sort) for name, sort in zip(names, holes(self.forms[0]), strict=True)]


class Claim(NamedTuple):
    """A judgement, made of some terms."""

    judgement: Judgement
    inputs: tuple[Term, ...]
    outputs: tuple[Term, ...]

    def substituted(self, substitution: Substitution) -> Claim:
        return Claim(
            self.judgement, substitute_all(self.inputs, substitution), substitute_all(self.outputs, substitution)
        )


class Condition(NamedTuple):
    """A side condition: the value of the term matches the pattern. `x ≠ y` is `same(x, y)` and `false`."""

    term: Term
    pattern: Term

    @property
    def inputs(self) -> tuple[Term, ...]:
        return (self.term,)

    @property
    def outputs(self) -> tuple[Term, ...]:
        return (self.pattern,)

    def substituted(self, substitution: Substitution) -> Condition:
        return Condition(substitute(self.term, substitution), substitute(self.pattern, substitution))


Premise = Claim | Condition


@dataclass(eq=False)
class Rule:
    """Of a judgement; or an equation of a function, with its one output."""

    name: str
    span: Span
    premises: list[Premise]  # once it is checked, in the order in which they can run
    inputs: tuple[Term, ...]
    outputs: tuple[Term, ...]
    above: list[Phrase]  # as it was written
    below: Phrase

    @property
    def terms(self) -> list[Term]:
        return [*self.inputs, *terms_of(self.premises), *self.outputs]


@dataclass(eq=False)
class Function:
    symbol: Symbol
    rules: list[Rule] = field(default_factory=list)  # the first that matches is used

    @property
    def inputs(self) -> list[Variable]:
        return [Variable(piece.text, piece.sort) for piece in self.symbol.forms[0] if piece.sort]


class Quantifier(NamedTuple):
    word: str  # exists or forall; it covers what follows it
    variables: list[Variable]


@dataclass(eq=False)
class Theorem:
    name: str
    span: Span
    hypotheses: list[Premise]
    alternatives: list[list[Premise | Quantifier]]  # the conclusion is that all of one of these hold
    above: list[Phrase]
    below: list[Phrase]


@dataclass(eq=False)
class Section:
    """A language or a translation."""

    name: str
    span: Span
    is_translation: bool
    letters: dict[str, Sort]  # the metavariables, with those of earlier sections
    postfix: Span | None = None  # where the file says that the target is postfix code
    sorts: list[Sort] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    judgements: list[Judgement] = field(default_factory=list)
    theorems: list[Theorem] = field(default_factory=list)


@dataclass(eq=False)
class RulesFile:
    source: Source
    sections: list[Section] = field(default_factory=list)

    @property
    def sorts(self) -> list[Sort]:
        return [each for section in self.sections for each in section.sorts]

    @property
    def functions(self) -> list[Function]:
        return [each for section in self.sections for each in section.functions]

    @property
    def judgements(self) -> list[Judgement]:
        return [each for section in self.sections for each in section.judgements]

    @property
    def theorems(self) -> list[Theorem]:
        return [each for section in self.sections for each in section.theorems]


def is_divergence(item: Premise | Quantifier) -> bool:
    return isinstance(item, Claim) and item.judgement.reading in (Reading.COINDUCTIVE, Reading.FOREVER)


def terms_of(premises: list[Premise]) -> list[Term]:
    return [term for premise in premises for term in (*premise.inputs, *premise.outputs)]


def span_of(phrase: Phrase) -> Span:
    return phrase[0].span[0], phrase[-1].span[1]


def text_of(phrase: Phrase) -> str:
    return "".join((" " if token.gap else "") + token.text for token in phrase).strip()
