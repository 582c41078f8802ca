"""A program's term in the strict machines' language, less what a given machine lacks of that."""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple, cast

from mlc.frontend.base.diagnostics import CompileError
from mlc.machines.inference.types import Unknown, from_syntax
from mlc.machines.strict.language import App, Bool, Expr, Fail, Fix, If, Lam, Let, Not, Num, Op, Unit, Var
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.sharing import forget_nodes

_MOST_MUTUAL = 50  # the translation is cubic


class Dialect(NamedTuple):
    has_let: bool  # else it is an application
    has_not: bool  # else an `if`
    has_fix: bool  # else the combinator Z
    has_types: bool


PCF = Dialect(has_let=False, has_not=True, has_fix=True, has_types=True)
MINIML = Dialect(has_let=True, has_not=False, has_fix=True, has_types=False)
BOOLEAN_CALCULUS = Dialect(has_let=False, has_not=False, has_fix=False, has_types=False)


def normalise(program: t.Program, dialect: Dialect) -> Expr:
    forget_nodes()
    return _Normaliser(t.Names(program.names), dialect).expr(program.term)


class _Normaliser:
    def __init__(self, names: t.Names, dialect: Dialect) -> None:
        self._names = names
        self._dialect = dialect

    def expr(self, term: t.Term) -> Expr:
        match term:
            case t.Integer(_, value):
                return Num(value)
            case t.Boolean(_, value):
                return Bool(value)
            case t.Construct(_, t.UNIT):
                return Unit()
            case t.Variable(_, name):
                return Var(name)
            case t.Lambda(_, name, body, written):
                type_ = from_syntax(written, Unknown) if written and self._dialect.has_types else None
                return Lam(name, type_, self.expr(body))
            case t.Mu(_, name, body):
                return self._fix(name, self.expr(body))
            case t.Apply(_, function, argument):
                return App(self.expr(function), self.expr(argument))
            case t.Let(_, name, value, body) if self._dialect.has_let:
                return Let(name, self.expr(value), self.expr(body))
            case t.Let(_, name, value, body):
                return self._let(name, self.expr(value), self.expr(body))
            case t.Seq(_, first, second) | t.Par(_, first, second):
                return self._let(t.UNUSED, self.expr(first), self.expr(second))
            case t.LetRec(span, bindings, body):
                if len(bindings) > _MOST_MUTUAL:
                    raise CompileError(span, f"this machine takes at most {_MOST_MUTUAL} functions in one `let rec`")
                return self._let_rec({name: self.expr(value) for name, value in bindings}, self.expr(body))
            case t.If(_, condition, then, otherwise):
                return If(self.expr(condition), self.expr(then), self.expr(otherwise))
            case t.Operation(_, "not", [operand]):
                return self._not(self.expr(operand))
            case t.Operation(_, operator, [left, right]):
                return Op(operator, self.expr(left), self.expr(right))
            case t.Match(_, subject, cases):
                return self._match(self.expr(subject), cases)
            case t.Destructure(_, pattern, value, body):
                return self._match(self.expr(value), [t.Case(pattern, None, body)])
            case t.Fail(_, reason):
                return Fail(reason, None)
        raise AssertionError(f"{type(term).__name__} should have been refused")

    def _let(self, name: str, value: Expr, body: Expr) -> Expr:
        if body is Var(name):
            return value
        return Let(name, value, body) if self._dialect.has_let else App(Lam(name, None, body), value)

    def _not(self, operand: Expr) -> Expr:
        return Not(operand) if self._dialect.has_not else If(operand, Bool(False), Bool(True))

    def _fix(self, name: str, body: Expr) -> Expr:
        if self._dialect.has_fix:
            return Fix(name, None, body)
        half = Lam("x", None, App(Var("f"), Lam("v", None, App(App(Var("x"), Var("x")), Var("v")))))
        return App(Lam("f", None, App(half, half)), Lam(name, None, body))

    def _let_rec(self, group: dict[str, Expr], body: Expr) -> Expr:
        """Each function but the first is made by one that takes those before it, and so needs only its own μ."""
        names = list(group)
        makers = [self._names.fresh("make_" + name.rpartition(".")[2]) for name in names]

        def with_those_after(position: int, inner: Expr) -> Expr:
            for later in reversed(range(position + 1, len(names))):
                if names[later] in inner.free:
                    made = reduce(App, [Var(name) for name in names[:later]], cast(Expr, Var(makers[later])))
                    inner = self._let(names[later], made, inner)
            return inner

        def tied(position: int) -> Expr:
            function = group[names[position]]
            if not isinstance(function, Lam):
                return self._fix(names[position], with_those_after(position, function))
            parameter, inner = function.name, function.body
            if parameter in group and len(group) > 1:
                parameter = self._names.fresh(parameter)
                inner = self._let(function.name, Var(parameter), inner)
            return self._fix(names[position], Lam(parameter, function.type, with_those_after(position, inner)))

        result = self._let(names[0], tied(0), with_those_after(0, body))
        for position in range(1, len(names)):
            maker = tied(position)
            for name in reversed(names[:position]):
                maker = Lam(name, None, maker)
            result = self._let(makers[position], maker, result)
        return result

    def _match(self, subject: Expr, cases: list[t.Case]) -> Expr:
        """A chain of `if`s. The patterns are constants and names."""
        if not isinstance(subject, Var):
            name = self._names.fresh("subject")
            return self._let(name, subject, self._match(Var(name), cases))

        def bound(pattern: t.Pattern, inner: t.Term) -> Expr:
            result = self.expr(inner)
            for name in t.bound_by(pattern):
                result = self._let(name, subject, result)
            return result

        result: Expr = Fail("exception Match_failure", None)
        truths = {each.pattern.value for each in cases if isinstance(each.pattern, t.Boolean) and not each.guard}
        for case in reversed(cases):
            is_last_truth = len(truths) == 2 and case is cases[-1] and not case.guard
            test = None if is_last_truth else self._test(subject, case.pattern)
            if case.guard:
                guard = bound(case.pattern, case.guard)
                test = If(test, guard, Bool(False)) if test else guard
            body = bound(case.pattern, case.body)
            result = If(test, body, result) if test else body
        return result

    def _test(self, subject: Expr, pattern: t.Pattern) -> Expr | None:
        """None if it always matches."""
        match pattern:
            case t.Integer(_, value):
                return Op("=", subject, Num(value))
            case t.Boolean(_, value):
                return subject if value else self._not(subject)
            case t.BindPattern(_, _, inner) if inner:
                return self._test(subject, inner)
            case t.OrPattern(_, options):
                tests = [test for option in options if (test := self._test(subject, option))]
                if len(tests) == len(options):
                    return reduce(lambda rest, test: If(test, Bool(True), rest), reversed(tests))
        return None
