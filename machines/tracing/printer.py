"""A term as text: in the papers' notation, or as Mini-ML that the compiler takes."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from mlc.machines.tracing import terms as t
from mlc.machines.tracing.text import CUT, Write

OPEN, COMPARISON, CONS, SUM, PRODUCT, APPLICATION, ATOM = range(7)
_LEVELS = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "mod": PRODUCT, "not": APPLICATION}


class TermPrinter:
    """In the papers' notation. `annotation` gives the text that follows a λ's parameter."""

    def __init__(
        self, write: Write, annotation: Callable[[t.Lambda], str] = lambda _: "", deepest: float = math.inf
    ) -> None:
        self.write = write
        self._annotation = annotation
        self._room = deepest

    def name(self, name: str) -> str:
        return name

    def binder(self, term: t.Lambda | t.Mu) -> None:
        self.parts(f"μ{term.name}. " if isinstance(term, t.Mu) else f"λ{term.parameter}{self._annotation(term)}. ")
        self.term(term.body)

    def failure(self, term: t.Fail) -> None:
        self.write("fail")

    def observation(self, term: t.Observe) -> None:
        self.parts(f'observe "{term.label}" ', (term.subject, ATOM))

    def instantiation(self, term: t.Instantiate) -> None:
        self.parts((term.process, ATOM), " # ", (term.argument, ATOM))

    def parts(self, *parts: str | t.Term | tuple[t.Term, int]) -> None:
        for part in parts:
            if isinstance(part, str):
                self.write(part)
            else:
                self.term(*(part if isinstance(part, tuple) else (part, OPEN)))

    def term(self, term: t.Term, place: int = OPEN) -> None:
        if self._room < 0:
            return self.write(CUT)
        self._room -= 1
        level = _level(term)
        if level < place:
            self.write("(")
        match term:
            case t.Integer(_, value) | t.Boolean(_, value):
                self.write(str(value).lower())
            case t.Variable(_, name):
                self.write(self.name(name))
            case t.Lambda() | t.Mu():
                self.binder(term)
            case t.Apply(_, function, argument):
                self.parts((function, ATOM if isinstance(function, t.Construct) else level), " ", (argument, ATOM))
            case t.Let(_, name, value, body):
                self.parts(f"let {self.name(name)} = ", value, " in ", body)
            case t.LetRec(_, bindings, body):
                for position, (name, value) in enumerate(bindings):
                    self.parts(" and " if position else "let rec ", f"{self.name(name)} = ", value)
                self.parts(" in ", body)
            case t.Destructure(_, pattern, value, body):
                self.parts("let ", self.pattern(pattern), " = ", value, " in ", body)
            case t.If(_, condition, then, otherwise):
                self.parts("if ", condition, " then ", (then, COMPARISON), " else ", otherwise)
            case t.Operation(_, operator, [left, right]):
                self.parts((left, max(level, CONS)), f" {operator} ", (right, level + 1))
            case t.Operation(_, operator, [operand]):
                self.parts(f"{operator} ", (operand, ATOM))
            case t.Construct(_, t.CONS):
                items, end = _chain(term)
                for position, item in enumerate(items):
                    self.parts(*([(item, SUM), " :: "] if end else ["; " if position else "[", (item, COMPARISON)]))
                self.parts((end, CONS) if end else "]")
            case t.Construct(_, name, fields):
                for text, at in _layout(name, len(fields)):
                    self.write(text)
                    if at is not None:
                        self.term(fields[at], ATOM if _is_applied(name) and not fields[1:] else COMPARISON)
            case t.Match(_, subject, cases):
                self.parts("match ", subject, " with ")
                for position, case in enumerate(cases):
                    self.parts(" | " if position > 0 else "", self.pattern(case.pattern))
                    if case.guard:
                        self.parts(" when ", (case.guard, COMPARISON))
                    self.parts(" -> ", (case.body, OPEN if case is cases[-1] else COMPARISON))
            case t.Fail():
                self.failure(term)
            case t.Observe():
                self.observation(term)
            case t.Seq(_, first, second) | t.Par(_, first, second):
                self.parts(f"{type(term).__name__.lower()} ", (first, ATOM), " ", (second, ATOM))
            case t.Instantiate():
                self.instantiation(term)
        if level < place:
            self.write(")")
        self._room += 1

    def pattern(self, pattern: t.Pattern, is_inner: bool = False) -> str:
        match pattern:
            case t.Integer(_, value) | t.Boolean(_, value) if value >= 0:
                return str(value).lower()
            case t.Integer(_, value):
                text = str(value)
            case t.BindPattern(_, name, inner):
                if not inner:
                    return self.name(name)
                text = f"{self.pattern(inner, True)} as {self.name(name)}"
            case t.OrPattern(_, options):
                text = " | ".join([self.pattern(option, True) for option in options])
            case t.ConstructPattern(_, t.CONS, [head, tail]):
                is_chain = isinstance(tail, t.ConstructPattern) and tail.name == t.CONS
                text = f"{self.pattern(head, True)} :: {self.pattern(tail, not is_chain)}"
            case t.ConstructPattern(_, name, fields):
                layout = _layout(name, len(fields))
                text = "".join([part + ("" if at is None else self.pattern(fields[at], True)) for part, at in layout])
                is_inner &= bool(fields) and _is_applied(name)
            case _:
                return "_"
        return f"({text})" if is_inner else text


class MiniMLPrinter(TermPrinter):
    """Observations and processes are left out, since they change no value."""

    def __init__(self, write: Write, names: Mapping[str, str]) -> None:
        super().__init__(write)
        self._names = names

    def name(self, name: str) -> str:
        return self._names.get(name, name)

    def binder(self, term: t.Lambda | t.Mu) -> None:
        if isinstance(term, t.Lambda):
            self.parts(f"fun {self.name(term.parameter)} -> ", term.body)
        else:
            self.parts(f"let rec {self.name(term.name)} = ", term.body, f" in {self.name(term.name)}")

    def failure(self, term: t.Fail) -> None:
        self.write("(assert false)")

    def observation(self, term: t.Observe) -> None:
        self.term(term.subject, ATOM)

    def instantiation(self, term: t.Instantiate) -> None:
        self.parts((term.process, ATOM), " ", (term.argument, ATOM))


def as_mini_ml(program: t.Program) -> str:
    """Its declarations of types, and then its term."""
    pieces, fresh = [], t.Names(program.names)
    if program.types:
        declarations = [program.source.text[slice(*each.span)] for each in program.types]
        pieces.append(f"type {' and '.join(declarations)};;\n")
    qualified = {name: fresh.fresh("member") for name in sorted(program.names) if name[0].isupper()}
    MiniMLPrinter(pieces.append, qualified).term(program.term)
    return "".join(pieces)


def _chain(rest: t.Term) -> tuple[list[t.Term], t.Term | None]:
    """The items of a list, and what follows them if that is not `[]`."""
    items = []
    while isinstance(rest, t.Construct) and rest.name == t.CONS:
        items.append(rest.fields[0])
        rest = rest.fields[1]
    return items, None if isinstance(rest, t.Construct) and rest.name == t.NIL else rest


def _is_applied(constructor: str) -> bool:
    return constructor[0].isalpha()


def _layout(name: str, arity: int) -> Sequence[tuple[str, int | None]]:
    """Texts, each with the field that follows it."""
    if not arity:
        return [(name, None)]
    if name.startswith("{"):
        labels = enumerate(name[1:-1].split("; "))
        return [*((f"{'; ' if position else '{'}{label} = ", position) for position, label in labels), ("}", None)]
    if arity == 1:
        return [(f"{name} ", 0)]
    opener = "(" if name == t.TUPLE else f"{name} ("
    return [*((", " if position else opener, position) for position in range(arity)), (")", None)]


def _level(term: t.Term) -> int:
    match term:
        case t.Integer(_, value):
            return OPEN if value < 0 else ATOM
        case t.Boolean() | t.Variable() | t.Fail():
            return ATOM
        case t.Operation(_, operator):
            return _LEVELS.get(operator, COMPARISON)
        case t.Construct(_, name, fields):
            if name == t.CONS and _chain(term)[1]:
                return CONS
            return APPLICATION if fields and _is_applied(name) else ATOM
        case t.Apply() | t.Observe() | t.Seq() | t.Par() | t.Instantiate():
            return APPLICATION
    return OPEN
