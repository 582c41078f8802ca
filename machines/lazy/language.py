"""The normalised λ-calculus that the lazy machines run. Arguments and fields are atoms, and patterns are flat.

A pointer is a name like `p7`, which no variable of a program has, and a program's bound variables all differ, but for
the unused `_`. So substitution captures nothing. A number is a constructor with no fields; the STG machine boxes it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import assert_never

from mlc.machines.tracing.terms import UNUSED


class Index(int):
    """Mark-3's variable. The nearest binder is 1."""

    def __str__(self) -> str:
        return f"#{self:d}"


class Unboxed(int):
    """The STG machine's primitive integer."""

    def __str__(self) -> str:
        return f"{self:d}#"


Atom = str | Index | Unboxed
Place = tuple[int, int]  # in a log of events: the line of the parent, and one of its ports


@dataclass(frozen=True, slots=True)
class Tag:
    """A constructor. Its `rank` is its position in its type."""

    name: str
    arity: int = 0
    rank: int = 0


FALSE, TRUE = Tag("false"), Tag("true", 0, 1)


class _Scoped:
    @cached_property
    def free(self) -> tuple[str | Index, ...]:
        """The free variables and pointers, in the order in which they first occur."""
        found: dict[str | Index, None] = {}
        for part, bound in _parts(self):  # type: ignore[arg-type]
            for atom in part.free if isinstance(part, _Scoped) else [part]:
                if isinstance(atom, Index):
                    if atom > len(bound):
                        found[Index(atom - len(bound))] = None
                elif isinstance(atom, str) and atom not in bound:
                    found[atom] = None
        return tuple(found)


@dataclass(frozen=True, eq=False)
class Var(_Scoped):
    atom: Atom


@dataclass(frozen=True, eq=False)
class Lam(_Scoped):
    parameters: tuple[str, ...]  # only the STG machine has more than one; likewise of arguments
    body: Expr
    observers: tuple[Place, ...] = ()


@dataclass(frozen=True, eq=False)
class App(_Scoped):
    function: Expr
    arguments: tuple[Atom, ...]


@dataclass(frozen=True, eq=False)
class Letrec(_Scoped):
    names: tuple[str, ...]
    values: tuple[Expr, ...]
    body: Expr
    is_recursive: bool = True  # only the STG machine has a plain `let`


@dataclass(frozen=True, eq=False)
class Con(_Scoped):
    tag: Tag | int
    fields: tuple[Atom, ...] = ()


@dataclass(frozen=True, eq=False)
class Alternative:
    tag: Tag | int | None  # None for the default, which comes last, and in the STG machine may name the value
    variables: tuple[str, ...]
    body: Expr


@dataclass(frozen=True, eq=False)
class Case(_Scoped):
    subject: Expr
    alternatives: tuple[Alternative, ...]

    @cached_property
    def continuation(self) -> Case:
        """What waits on a stack while the subject is evaluated."""
        return Case(HOLE, self.alternatives)


@dataclass(frozen=True, eq=False)
class Op(_Scoped):
    operator: str
    left: Expr
    right: Expr


@dataclass(frozen=True, eq=False)
class Observed(_Scoped):
    """`x@label` as it is written, and `p@(r,s)` once it has a place in the log."""

    atom: Atom
    mark: str | Place


@dataclass(frozen=True, eq=False)
class Coordinated(_Scoped):
    """The forms that GpH and Eden add: `x seq y`, `x par y` and `x # y`."""

    operator: str
    left: Atom
    right: Atom


@dataclass(frozen=True, eq=False)
class Fail(_Scoped):
    """An exception. No rule applies to it."""

    reason: str


Expr = Var | Lam | App | Letrec | Con | Case | Op | Observed | Coordinated | Fail

HOLE = Fail("it stands for the subject of a case")


def truth(holds: bool) -> Con:
    return Con(TRUE if holds else FALSE)


def distinct(names: Sequence[Atom]) -> tuple[str, ...]:
    """Variables for a new closure to hold: these if they will do."""
    kept = tuple(dict.fromkeys(each for each in names if isinstance(each, str) and each != UNUSED))
    return kept if len(kept) == len(names) else tuple(f"x{position}" for position in range(1, len(names) + 1))


def _parts(expr: Expr) -> Iterator[tuple[Expr | Atom, tuple[str, ...] | dict[str, None]]]:
    """Each with the variables that `expr` binds in it."""
    match expr:
        case Var(atom) | Observed(atom):
            yield atom, ()
        case Lam(parameters, body):
            yield body, parameters
        case App(function, arguments):
            yield function, ()
            yield from ((each, ()) for each in arguments)
        case Letrec(names, values, body, is_recursive):
            bound = names if "" in names else dict.fromkeys(names)  # Mark-3 only counts its binders
            yield from ((each, bound if is_recursive else ()) for each in values)
            yield body, bound
        case Con(_, fields):
            yield from ((each, ()) for each in fields)
        case Case(subject, alternatives):
            yield subject, ()
            yield from ((each.body, each.variables) for each in alternatives)
        case Op(_, left, right) | Coordinated(_, left, right):
            yield from ((left, ()), (right, ()))
        case Fail():
            pass
        case _:
            assert_never(expr)


def subexpressions(expr: Expr) -> Iterator[Expr]:
    pending = [expr]
    while pending:
        yield (expr := pending.pop())
        pending += [part for part, _ in _parts(expr) if isinstance(part, _Scoped)]


def rebuilt(expr: Expr, atom: Callable[[Atom], Atom], inside: Callable[[Expr, tuple[str, ...]], Expr]) -> Expr:
    """With its own atoms changed by `atom`, and its parts by `inside`, which is told what is bound in each."""
    match expr:
        case Var(name):
            return Var(atom(name))
        case Observed(name, mark):
            return Observed(atom(name), mark)
        case Lam(parameters, body, observers):
            return Lam(parameters, inside(body, parameters), observers)
        case App(function, arguments):
            return App(inside(function, ()), tuple(map(atom, arguments)))
        case Letrec(names, values, body, is_recursive):
            values = tuple([inside(each, names if is_recursive else ()) for each in values])
            return Letrec(names, values, inside(body, names), is_recursive)
        case Con(tag, fields):
            return Con(tag, tuple(map(atom, fields)))
        case Case(subject, alternatives):
            subject = inside(subject, ())
            changed = [
                Alternative(each.tag, each.variables, inside(each.body, each.variables)) for each in alternatives
            ]
            return Case(subject, tuple(changed))
        case Op(operator, left, right):
            return Op(operator, inside(left, ()), inside(right, ()))
        case Coordinated(operator, left, right):
            return Coordinated(operator, atom(left), atom(right))
        case Fail():
            return expr
        case _:
            assert_never(expr)


def with_binders(expr: Expr, rename: Callable[[str], str]) -> Expr:
    """Changes the names where `expr` itself binds them, and nowhere else."""
    match expr:
        case Lam(parameters):
            return replace(expr, parameters=tuple(map(rename, parameters)))
        case Letrec(names):
            return replace(expr, names=tuple(map(rename, names)))
        case Case(subject, alternatives):
            changed = [replace(each, variables=tuple(map(rename, each.variables))) for each in alternatives]
            return Case(subject, tuple(changed))
    return expr


def substitute(expr: Expr, changes: Mapping[str, Atom], spend: Callable[[], None] = lambda: None) -> Expr:
    """`e[p/x]`, for each x ↦ p of `changes`. It calls `spend` for each part that it copies."""

    def atom(name: Atom) -> Atom:
        return changes.get(name, name) if isinstance(name, str) else name

    def inside(part: Expr, _: object = ()) -> Expr:
        spend()
        return rebuilt(part, atom, inside)

    return inside(expr) if changes else expr


def observes(program: Expr) -> bool:
    return any(isinstance(each, Observed) for each in subexpressions(program))
