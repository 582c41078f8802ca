"""Sorts, symbols and terms. A value is a term that has only constructors, numbers and names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from mlc.frontend.base.source import Span


class Shape(Enum):
    BUILT_IN = auto()
    SYNTAX = auto()
    LIST = auto()  # its constructors are nil and cons
    TUPLE = auto()  # the element of a list such as `(x, v) · Γ`
    OPTION = auto()  # the result of a look-up


class Role(Enum):
    CONSTRUCTOR = auto()
    FUNCTION = auto()  # of the file
    OPERATOR = auto()  # built in


@dataclass(eq=False)
class Sort:
    name: str
    shape: Shape
    letter: str  # its first metavariable
    span: Span = (0, 0)
    constructors: list[Symbol] = field(default_factory=list, repr=False)
    grows_right: bool = False  # a list that is written `Γ, x : t`

    @property
    def element(self) -> Sort:
        return self.constructors[1].parameters[0]


class Piece(NamedTuple):
    """Of concrete syntax: a token, or a hole for a term of some sort."""

    text: str
    sort: Sort | None
    is_spaced: bool  # from the piece before it


Form = list[Piece]


class Precedence(NamedTuple):
    table: int  # only those of one table are compared
    level: int  # higher binds tighter
    side: str  # left, right or nonassoc


@dataclass(eq=False)
class Symbol:
    name: str
    role: Role
    parameters: list[Sort]
    sort: Sort
    forms: list[Form] = field(default_factory=list)  # all are read, and the first is printed
    span: Span = (0, 0)
    precedence: Precedence | None = None


class Variable(NamedTuple):
    name: str
    sort: Sort
    serial: int = 0  # 0 if the file has it


class Application:
    """It keeps its hash, so that a state which comes back is noticed at once."""

    __slots__ = ("_hash", "arguments", "symbol")
    __match_args__ = ("symbol", "arguments")

    def __init__(self, symbol: Symbol, arguments: tuple[Term, ...] = ()) -> None:
        self.symbol = symbol
        self.arguments = arguments
        self._hash = hash((symbol.name, arguments))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Application) or self._hash != other._hash:
            return False
        if self.symbol is not other.symbol or self.arguments != other.arguments:
            return False
        self.arguments = other.arguments  # so that shared parts are not compared again
        return True


Term = Variable | Application | int | str  # a `str` is a name
Substitution = Mapping[Variable, Term]


def holes(form: Form) -> list[Sort]:
    return [piece.sort for piece in form if piece.sort]


def form_text(form: Form) -> str:
    return "".join((" " if piece.is_spaced else "") + piece.text for piece in form)


def subterms(*terms: Term) -> Iterator[Term]:
    """From left to right, each before its parts."""
    pending = list(reversed(terms))
    while pending:
        yield (term := pending.pop())
        if isinstance(term, Application):
            pending += reversed(term.arguments)


def variables_in(terms: Iterable[Term]) -> list[Variable]:
    return list(dict.fromkeys(each for each in subterms(*terms) if isinstance(each, Variable)))


def symbols_in(terms: Iterable[Term]) -> list[Symbol]:
    return list(dict.fromkeys(each.symbol for each in subterms(*terms) if isinstance(each, Application)))


def substitute(term: Term, substitution: Substitution) -> Term:
    if isinstance(term, Variable):
        return substitution.get(term, term)
    if isinstance(term, Application) and term.arguments:
        return Application(term.symbol, substitute_all(term.arguments, substitution))
    return term


def substitute_all(terms: Iterable[Term], substitution: Substitution) -> tuple[Term, ...]:
    return tuple([substitute(term, substitution) for term in terms])
