"""Naturals, booleans, names and lists, with the operators that every rules file has."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from mlc.machines.rules.terms import Application, Piece, Precedence, Role, Shape, Sort, Symbol, Term, Variable

NAT = Sort("nat", Shape.BUILT_IN, "n")
BOOL = Sort("bool", Shape.BUILT_IN, "b")
NAME = Sort("name", Shape.BUILT_IN, "x")

# A value of `nat` is a Python integer. These two are for patterns, such as `{n + 1}`.
ZERO = Symbol("0", Role.CONSTRUCTOR, [], NAT)
SUCCESSOR = Symbol("successor", Role.CONSTRUCTOR, [NAT], NAT)
NAT.constructors = [ZERO, SUCCESSOR]
LARGEST_PATTERN = 16  # a larger number is compared, and not taken apart

BOOL.constructors = [
    Symbol(name, Role.CONSTRUCTOR, [], BOOL, [[Piece(name, None, False)]]) for name in ("true", "false")
]
TRUE, FALSE = map(Application, BOOL.constructors)


def _infix(spellings: str, operand: Sort, result: Sort, level: int, side: str = "left") -> Symbol:
    hole = Piece(operand.letter, operand, True)
    forms = [
        [hole, *(Piece(token, None, True) for token in ([each] if each.isalpha() else each)), hole]
        for each in spellings.split()
    ]
    name = spellings.split()[0]
    return Symbol(name, Role.OPERATOR, [operand, operand], result, forms, precedence=Precedence(0, level, side))


NOT = Symbol("not", Role.OPERATOR, [BOOL], BOOL, precedence=Precedence(0, 3, "right"))
NOT.forms = [[Piece(each, None, False), Piece("b", BOOL, True)] for each in ("not", "¬")]
ADD = _infix("+", NAT, NAT, 5)
OPERATORS = [
    _infix("or \N{LOGICAL OR}", BOOL, BOOL, 1),
    _infix("and ∧", BOOL, BOOL, 2),
    NOT,
    *(_infix(each, sort, BOOL, 4, "nonassoc") for each in ("=", "≠ <> !=") for sort in (NAT, BOOL, NAME)),
    *(_infix(each, NAT, BOOL, 4, "nonassoc") for each in ("<", "≤ <=", ">", "≥ >=")),
    ADD,
    _infix("-", NAT, NAT, 5),
    *(_infix(each, NAT, NAT, 6) for each in ("* \N{MULTIPLICATION SIGN}", "/", "mod")),
]

# The two tests that side conditions come to. In Coq they are propositions, and the operators above are booleans.
AT_MOST = Symbol("at most", Role.OPERATOR, [NAT, NAT], BOOL)


@cache
def same(sort: Sort) -> Symbol:
    return Symbol("same", Role.OPERATOR, [sort, sort], BOOL)


def is_test(symbol: Symbol) -> bool:
    return symbol.role is Role.OPERATOR and symbol.name in ("same", "at most")


@cache
def optional(sort: Sort) -> Sort:
    option = Sort("option", Shape.OPTION, "found")
    option.constructors = [
        Symbol("None", Role.CONSTRUCTOR, [], option),
        Symbol("Some", Role.CONSTRUCTOR, [sort], option),
    ]
    return option


@cache
def look_up(sort: Sort) -> Symbol:
    """In a list of pairs it finds a key, and in any other a position."""
    if sort.element.shape is Shape.TUPLE and len(pair := sort.element.constructors[0].parameters) == 2:
        return Symbol("by key", Role.OPERATOR, [sort, pair[0]], optional(pair[1]))
    return Symbol("by position", Role.OPERATOR, [sort, NAT], optional(sort.element))


@cache
def _append(sort: Sort) -> Symbol:
    return Symbol("append", Role.OPERATOR, [sort, sort], sort)


def sort_of(term: Term) -> Sort:
    if isinstance(term, Variable):
        return term.sort
    if isinstance(term, Application):
        return term.symbol.sort
    return NAT if isinstance(term, int) else NAME


def constructed(term: Term) -> tuple[Symbol, tuple[Term, ...]] | None:
    """Its constructor and that one's arguments, if it begins with one."""
    if isinstance(term, Application):
        return (term.symbol, term.arguments) if term.symbol.role is Role.CONSTRUCTOR else None
    if isinstance(term, int):
        return (SUCCESSOR, (term - 1,)) if term else (ZERO, ())
    return None


def apply_operator(symbol: Symbol, arguments: tuple[Term, ...]) -> Term:
    """`{n + 2}` becomes two successors of n, so that it can be a pattern."""
    term, count = arguments[0], arguments[-1]
    if symbol is not ADD or not isinstance(count, int) or count > LARGEST_PATTERN:
        return Application(symbol, arguments)
    for _ in range(count):
        term = term + 1 if isinstance(term, int) else Application(SUCCESSOR, (term,))
    return term


def nil(sort: Sort) -> Term:
    return Application(sort.constructors[0])


def cons(head: Term, tail: Term) -> Term:
    return Application(sort_of(tail).constructors[1], (head, tail))


def cells(term: Term) -> Iterator[Application]:
    """The conses that a list begins with."""
    while isinstance(term, Application) and term.symbol is term.symbol.sort.constructors[1]:
        yield term
        term = term.arguments[1]


def append(first: Term, second: Term) -> Term:
    """It works out as much as is known of the first list."""
    known, empty = list(cells(first)), nil(sort_of(first))
    rest = known[-1].arguments[1] if known else first
    if rest != empty:
        second = rest if second == empty else Application(_append(sort_of(first)), (rest, second))
    for cell in reversed(known):
        second = cons(cell.arguments[0], second)
    return second
