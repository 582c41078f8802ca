"""The named term that every machine starts from. Each normalises it further, as its rules need.

Names may shadow one another. `&&` and `||` are already `if`, `-e` is `0 - e`, and a function has one parameter, a name.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Source, Span
from mlc.frontend.parsing import syntax

# The constructors that are built in. A record's is its fields' names, as in `{x; y}`.
UNIT, TUPLE, NIL, CONS = "()", ",", "[]", "::"
UNUSED = "_"  # a binder that nothing refers to

ARITHMETIC = ("+", "-", "*", "/", "mod")
COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")


@node
class Integer:
    span: Span
    value: int


@node
class Boolean:
    span: Span
    value: bool


@node
class AnyPattern:
    span: Span


@node
class BindPattern:
    span: Span
    name: str
    inner: Pattern | None = None  # `inner as name`


@node
class ConstructPattern:
    span: Span
    name: str
    fields: list[Pattern]  # as many as the constructor has


@node
class OrPattern:
    span: Span
    options: list[Pattern]


Pattern = Integer | Boolean | AnyPattern | BindPattern | ConstructPattern | OrPattern


@node
class Variable:
    span: Span
    name: str


@node
class Lambda:
    span: Span
    parameter: str
    body: Term
    annotation: syntax.Type | None = None  # of the parameter


@node
class Mu:
    """`μname. body`. The body is most often a function."""

    span: Span
    name: str
    body: Term


@node
class Apply:
    span: Span
    function: Term
    argument: Term


@node
class Let:
    span: Span
    name: str
    value: Term
    body: Term


@node
class LetRec:
    span: Span
    bindings: list[tuple[str, Term]]
    body: Term


@node
class Destructure:
    """`let pattern = value in body`. By need, it matches when one of its names is first used."""

    span: Span
    pattern: Pattern
    value: Term
    body: Term


@node
class If:
    span: Span
    condition: Term
    then: Term
    otherwise: Term


@node
class Operation:
    span: Span
    operator: str  # one of ARITHMETIC or COMPARISONS, or `not`
    operands: list[Term]


@node
class Construct:
    span: Span
    name: str
    fields: list[Term]


@node
class Case:
    pattern: Pattern
    guard: Term | None
    body: Term


@node
class Match:
    span: Span
    subject: Term
    cases: list[Case]


@node
class Fail:
    """`failwith`, `raise` or `assert false`. No machine has handlers, so it is stuck there."""

    span: Span
    reason: str


@node
class Observe:
    span: Span
    label: str
    subject: Term


@node
class Seq:
    """`seq first second`; also `first; second`, and `let _ = first in second`."""

    span: Span
    first: Term
    second: Term


@node
class Par:
    span: Span
    first: Term
    second: Term


@node
class Instantiate:
    """Eden's `process # argument`."""

    span: Span
    process: Term
    argument: Term


Term = (
    Integer
    | Boolean
    | Variable
    | Lambda
    | Mu
    | Apply
    | Let
    | LetRec
    | Destructure
    | If
    | Operation
    | Construct
    | Match
    | Fail
    | Observe
    | Seq
    | Par
    | Instantiate
)


class Names:
    """Gives names that the program does not use."""

    def __init__(self, taken: set[str]) -> None:
        self._taken = set(taken)
        self._counters: dict[str, Iterator[int]] = {}

    def reserve(self, names: Iterable[str]) -> None:
        self._taken.update(names)

    def fresh(self, stem: str) -> str:
        numbers, name = self._counters.setdefault(stem, count(1)), stem
        while name in self._taken:
            name = f"{stem}{next(numbers)}"
        self._taken.add(name)
        return name


@node
class Program:
    source: Source
    term: Term  # with the definitions of the library that it uses around it
    names: set[str]  # every name in it
    siblings: dict[str, dict[str, int]]  # for a declared or built-in constructor, those of its type with their arities
    types: list[syntax.TypeDefinition]
    annotations: dict[Term | Pattern, list[syntax.Type]]
    printed: list[Span]  # the term's value is what is printed here; a tuple, if there are several


def bound_by(pattern: Pattern) -> list[str]:
    match pattern:
        case BindPattern(_, name, inner):
            return [*(bound_by(inner) if inner else []), name]
        case ConstructPattern(_, _, fields):
            return [name for field in fields for name in bound_by(field)]
        case OrPattern(_, options):
            return bound_by(options[0])
    return []


def scopes(term: Term) -> list[tuple[list[str], Term]]:
    """Its subterms from left to right, each with the names that it binds there."""
    match term:
        case Lambda(_, name, body) | Mu(_, name, body):
            return [([name], body)]
        case Let(_, name, value, body):
            return [([], value), ([name], body)]
        case LetRec(_, bindings, body):
            names = [name for name, _ in bindings]
            return [*((names, value) for _, value in bindings), (names, body)]
        case Destructure(_, pattern, value, body):
            return [([], value), (bound_by(pattern), body)]
        case Match(_, subject, cases):
            arms = [(bound_by(case.pattern), part) for case in cases for part in (case.guard, case.body) if part]
            return [([], subject), *arms]
        case Apply(_, first, second) | Seq(_, first, second) | Par(_, first, second) | Instantiate(_, first, second):
            return [([], first), ([], second)]
        case If(_, condition, then, otherwise):
            return [([], condition), ([], then), ([], otherwise)]
        case Operation(_, _, parts) | Construct(_, _, parts):
            return [([], part) for part in parts]
        case Observe(_, _, subject):
            return [([], subject)]
    return []


def subterms(term: Term) -> Iterator[Term]:
    """It and all below it, in the order of the text."""
    pending = [term]
    while pending:
        yield (term := pending.pop())
        pending += [part for _, part in reversed(scopes(term))]


def free_variables(term: Term) -> dict[str, Span]:
    """Each with its first use."""
    found: dict[str, Span] = {}
    binders: dict[str, int] = {}

    def visit(term: Term) -> None:
        if isinstance(term, Variable) and not binders.get(term.name):
            found.setdefault(term.name, term.span)
        for names, part in scopes(term):
            for name in names:
                binders[name] = binders.get(name, 0) + 1
            visit(part)
            for name in names:
                binders[name] -= 1

    visit(term)
    return found
