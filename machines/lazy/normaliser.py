"""From a source term to the normalised language: `f (g 1)` becomes `letrec n1 = 1; t = g n1 in f t`.

Every binding moves out to the nearest λ or alternative, where all those that meet form one `letrec`. They are made in
the order of the text, but each after those that came out of it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from typing import assert_never

from mlc.machines.lazy.language import (
    FALSE,
    TRUE,
    Alternative,
    App,
    Case,
    Con,
    Coordinated,
    Expr,
    Fail,
    Lam,
    Letrec,
    Observed,
    Op,
    Tag,
    Var,
    truth,
)
from mlc.machines.lazy.matching import NO_MATCH, Bound, Failure, Matcher, Plan, Success
from mlc.machines.tracing import terms as t

Bindings = dict[str, Expr]

_STEMS = {t.NIL: "nil", t.CONS: "cell", t.UNIT: "unit", t.TUPLE: "tuple", "true": "yes", "false": "no"}


class Form(Enum):
    """What else must be a variable, besides arguments and fields."""

    SESTOFT = auto()  # nothing
    LAUNCHBURY = auto()  # operands
    PARALLEL = auto()  # operands, functions that are applied, and subjects of cases; `seq` and `par` are kept


class Variables:
    """Gives variables that differ from one another and from every pointer."""

    def __init__(self) -> None:
        self.taken: set[str] = set()
        self._last: dict[str, int] = {}

    def fresh(self, stem: str) -> str:
        if stem == t.UNUSED:
            return stem
        name = f"{stem}'" if re.fullmatch(r"p\d+", stem) else stem
        while name in self.taken:
            self._last[stem] = self._last.get(stem, 0) + 1
            name = f"{stem}_{self._last[stem]}"
        self.taken.add(name)
        return name


def normalise(program: t.Program, form: Form, variables: Variables | None = None) -> Expr:
    return _Normaliser(program, form, variables or Variables()).expr(program.term)


class _Normaliser:
    def __init__(self, program: t.Program, form: Form, variables: Variables) -> None:
        self._form = form
        self._written = program.names
        self._fresh = variables.fresh
        self._matcher = Matcher(program.siblings, self._fresh)
        self._scope: Bound = {}

    def expr(self, term: t.Term) -> Expr:
        out: Bindings = {}
        return _within(out, self._unnamed(self._floated(term, out), out))

    def _floated(self, term: t.Term, out: Bindings) -> Expr:
        """What is left of `term` once its bindings are in `out`."""
        match term:
            case t.Integer(_, value):
                return Con(value)
            case t.Boolean(_, value):
                return truth(value)
            case t.Variable(_, name):
                return Var(self._scope[name])
            case t.Lambda(_, parameter, body):
                with self._binding([parameter]) as bound:
                    return Lam((bound[parameter],), self.expr(body))
            case t.Apply(_, function, argument):
                return App(self._head(function, out), (self._atom(argument, out),))
            case t.Let(_, name, value, body):
                if name == t.UNUSED:
                    return self._floated(body, out)
                variable = self._fresh(name)
                out[variable] = self._floated(value, out)
                with self._scoped({name: variable}):
                    return self._floated(body, out)
            case t.Mu(span, name, body):
                return self._floated(t.LetRec(span, [(name, body)], t.Variable(span, name)), out)
            case t.LetRec(_, bindings, body):
                bound = {name: self._fresh("unused" if name == t.UNUSED else name) for name, _ in bindings}
                with self._scoped(bound):
                    for name, value in bindings:
                        out[bound[name]] = self._floated(value, out)
                    return self._floated(body, out)
            case t.Destructure(_, pattern, value, body):
                whole = self._atom(value, out)
                with self._binding(t.bound_by(pattern)) as bound:
                    for name, variable in bound.items():
                        out[variable] = self._matcher.match(whole, [(pattern, _selecting(name))])
                    return self._floated(body, out)
            case t.If(_, condition, then, otherwise):
                return _choice(self._head(condition, out), self.expr(then), self.expr(otherwise))
            case t.Operation(_, "not", [operand]):
                return _choice(self._head(operand, out), truth(False), truth(True))
            case t.Operation(_, operator, operands):
                return Op(operator, self._operand(operands[0], out), self._operand(operands[1], out))
            case t.Construct(_, name, fields):
                return Con(self._matcher.tag(name, len(fields)), tuple([self._atom(each, out) for each in fields]))
            case t.Match():
                return self._match(term, out)
            case t.Fail(_, reason):
                return Fail(reason)
            case t.Observe(_, label, subject):
                return Observed(self._atom(subject, out), label)
            case t.Seq(_, first, second) if self._form is not Form.PARALLEL:
                return Case(self._head(first, out), (Alternative(None, (), self.expr(second)),))
            case t.Par(_, _, second) if self._form is not Form.PARALLEL:
                return self._floated(second, out)
            case t.Seq(_, left, right) | t.Par(_, left, right) | t.Instantiate(_, left, right):
                operator = "seq" if isinstance(term, t.Seq) else "par" if isinstance(term, t.Par) else "#"
                return Coordinated(operator, self._atom(left, out), self._atom(right, out))
            case _:
                assert_never(term)

    def _match(self, term: t.Match, out: Bindings) -> Expr:
        value = self._unnamed(self._floated(term.subject, out), out)
        subject = self._named(value, out)
        code = self._matcher.match(subject, [(case.pattern, self._arm(case)) for case in term.cases])
        if isinstance(value, Var) or self._form is Form.PARALLEL or not isinstance(code, Case):
            return code
        is_subject = isinstance(code.subject, Var) and code.subject.atom == subject
        if is_subject and not any(subject in each.body.free for each in code.alternatives):
            return Case(out.pop(subject), code.alternatives)  # it is used once, and needs no name after all
        return code

    def _arm(self, case: t.Case) -> Success:
        def success(bound: Bound, failure: Failure) -> Plan:
            otherwise = failure() if case.guard else lambda: NO_MATCH

            def build() -> Expr:
                out: Bindings = {}
                with self._scoped(bound):
                    guard, body = case.guard and self._head(case.guard, out), self.expr(case.body)
                return _within(out, _choice(guard, body, otherwise())) if guard else body

            return build

        return success

    def _atom(self, term: t.Term, out: Bindings) -> str:
        return self._named(self._floated(term, out), out)

    def _head(self, term: t.Term, out: Bindings) -> Expr:
        """A function that is applied, or the subject of a case."""
        expr = self._floated(term, out)
        return Var(self._named(expr, out)) if self._form is Form.PARALLEL else self._unnamed(expr, out)

    def _operand(self, term: t.Term, out: Bindings) -> Expr:
        expr = self._floated(term, out)
        return self._unnamed(expr, out) if self._form is Form.SESTOFT else Var(self._named(expr, out))

    def _unnamed(self, expr: Expr, out: Bindings) -> Expr:
        """Anything may stay where it is but an observation, which is only ever bound."""
        return Var(self._named(expr, out)) if isinstance(expr, Observed) else expr

    def _named(self, expr: Expr, out: Bindings) -> str:
        if isinstance(expr, Var):
            return str(expr.atom)
        stem = _stem(expr)
        variable = self._fresh(f"{stem}'" if stem in self._written else stem)  # the program's own keep their names
        out[variable] = expr
        return variable

    @contextmanager
    def _binding(self, names: list[str]) -> Iterator[Bound]:
        with self._scoped(bound := {name: self._fresh(name) for name in names}):
            yield bound

    @contextmanager
    def _scoped(self, bound: Bound) -> Iterator[None]:
        hidden = {name: self._scope[name] for name in bound if name in self._scope}
        self._scope |= bound
        yield
        self._scope |= hidden


def _stem(expr: Expr) -> str:
    match expr:
        case Con(int(number)):
            return f"n{number}" if number >= 0 else f"minus{-number}"
        case Con(Tag(name)):
            return _STEMS.get(name, "c")
        case Observed(atom):
            return f"{atom}O"
    return "fn" if isinstance(expr, Lam) else "t"


def _selecting(name: str) -> Success:
    return lambda bound, _: lambda: Var(bound[name])


def _choice(condition: Expr, then: Expr, otherwise: Expr) -> Case:
    return Case(condition, (Alternative(TRUE, (), then), Alternative(FALSE, (), otherwise)))


def _within(bindings: Bindings, body: Expr) -> Expr:
    return Letrec(tuple(bindings), tuple(bindings.values()), body) if bindings else body
