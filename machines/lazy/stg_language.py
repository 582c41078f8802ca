"""From Launchbury's language to STGL (figures 2.7 and 5.1).

Functions take several arguments, and only a variable is applied. A function or a constructor is only ever bound. A
number is boxed, as `Int 1#`, and an operator is a function of the program that unboxes its operands.
"""

from __future__ import annotations

from collections.abc import Sequence

from mlc.machines.lazy.language import (
    FALSE,
    TRUE,
    Alternative,
    App,
    Atom,
    Case,
    Con,
    Expr,
    Lam,
    Letrec,
    Observed,
    Op,
    Tag,
    Unboxed,
    Var,
    rebuilt,
    subexpressions,
    truth,
)
from mlc.machines.lazy.normaliser import Form, Variables, normalise
from mlc.machines.lazy.primitives import COMPARE, order_of
from mlc.machines.tracing.terms import ARITHMETIC, UNUSED, Program

INT = Tag("Int", 1, -1)  # no constructor of a program has that rank


def to_stg(program: Program) -> Expr:
    variables = Variables()
    return _Translation(normalise(program, Form.LAUNCHBURY, variables), variables).program()


class _Translation:
    def __init__(self, source: Expr, variables: Variables) -> None:
        self._source = source
        self._fresh = variables.fresh
        self._operators: dict[str, str] = {}  # those that are used, with the variables that they are bound to
        self._numbers = {  # the variables that are plainly numbers
            x
            for each in subexpressions(source)
            if isinstance(each, Letrec)
            for x, value in zip(each.names, each.values, strict=True)
            if _is_number(value)
        }

    def program(self) -> Expr:
        """Its one outermost `letrec` begins with the operators."""
        code = self._expr(self._source)
        whole = code if isinstance(code, Letrec) else Letrec((), (), code)
        library = {x: _operator(each) for each, x in self._operators.items() if each != COMPARE}
        if COMPARE in self._operators:
            made = {each.tag for each in subexpressions(code) if isinstance(each, Con) and isinstance(each.tag, Tag)}
            library |= _comparison(self._operators[COMPARE], self._fresh("rank"), (made - {INT}) | {FALSE, TRUE})
        names = (*library, *whole.names)
        return Letrec(names, (*library.values(), *whole.values), whole.body) if names else code

    def _bound(self, e: Expr) -> Expr:
        match e:
            case Con(int(number)):
                return Con(INT, (Unboxed(number),))
            case Con():
                return e
            case Lam():
                parameters: list[str] = []
                while isinstance(e, Lam):
                    parameters += e.parameters
                    e = e.body
                return Lam(tuple(parameters), self._expr(e))
        return self._expr(e)

    def _expr(self, e: Expr) -> Expr:
        match e:
            case Con() | Lam():
                return _returning(self._bound(e))
            case App():
                return self._application(e)
            case Op(operator, Var(left), Var(right)):
                if operator in ARITHMETIC or self._numbers & {left, right}:
                    return self._call(operator, left, right)
                operands = self._call(COMPARE, left, right), self._bound(Con(0))
                return Letrec(("sign", "zero"), operands, self._call(operator, "sign", "zero"), is_recursive=False)
            case Letrec():
                return self._letrec(e)
            case Case(subject, alternatives):
                return Case(self._expr(subject), self._alternatives(alternatives))
        return rebuilt(e, lambda x: x, lambda part, _: self._expr(part))

    def _application(self, e: Expr) -> Expr:
        arguments: list[Atom] = []
        while isinstance(e, App):
            arguments += e.arguments
            e = e.function
        if isinstance(e, Var):
            return App(e, tuple(reversed(arguments)))
        name = self._fresh("fn")
        return Letrec((name,), (self._bound(e),), App(Var(name), tuple(reversed(arguments))), is_recursive=False)

    def _call(self, operator: str, left: Atom, right: Atom) -> Expr:
        if operator not in self._operators:
            self._operators[operator] = self._fresh(operator)
        return App(Var(self._operators[operator]), (left, right))

    def _letrec(self, e: Letrec) -> Expr:
        names, values = e.names, e.values
        if isinstance(e.body, Case) and _is_only_for_default(names[-1], values, e.body):
            *others, default = self._alternatives(e.body.alternatives)
            body: Expr = Case(self._expr(values[-1]), (*others, Alternative(None, names[-1:], default.body)))
            names, values = names[:-1], values[:-1]
        else:
            body = self._expr(e.body)
        is_recursive = not set(names).isdisjoint(x for each in values for x in each.free)
        return Letrec(names, tuple([self._bound(each) for each in values]), body, is_recursive) if names else body

    def _alternatives(self, alternatives: Sequence[Alternative]) -> tuple[Alternative, ...]:
        changed = [Alternative(each.tag, each.variables, self._expr(each.body)) for each in alternatives]
        numbers = [Alternative(Unboxed(each.tag), (), each.body) for each in changed if isinstance(each.tag, int)]
        if not numbers:
            return tuple(changed)
        default = [each for each in changed if each.tag is None]
        others = [each for each in changed if isinstance(each.tag, Tag)]  # only in a term that has no type
        boxed = Alternative(INT, ("n#",), Case(Var("n#"), (*numbers, *default)))
        return (boxed, *others, *default) if others else (boxed,)


def _is_number(e: Expr) -> bool:
    return (isinstance(e, Con) and isinstance(e.tag, int)) or (isinstance(e, Op) and e.operator in ARITHMETIC)


def _is_only_for_default(y: str, values: Sequence[Expr], case: Case) -> bool:
    """Whether `letrec y = e in case y of …; otherwise → e'` can be `case e of …; y → e'`, which needs no closure."""
    *others, last = case.alternatives
    return (
        isinstance(case.subject, Var)
        and case.subject.atom == y
        and last.tag is None
        and not isinstance(values[-1], Con | Lam | Observed)
        and not any(isinstance(each.tag, int) or y in each.body.free for each in others)
        and not any(y in each.free for each in values)
    )


def _returning(value: Expr) -> Expr:
    return Letrec(("sol",), (value,), Var("sol"), is_recursive=False)


def _case(subject: Expr, tag: Tag | None, variable: str, body: Expr) -> Case:
    return Case(subject, (Alternative(tag, (variable,), body),))


def _boxing(unboxed: Expr) -> Expr:
    return _case(unboxed, None, "sol#", _returning(Con(INT, ("sol#",))))


def _unless(subject: Expr, number: int, then: Expr, otherwise: Expr) -> Expr:
    return Case(subject, (Alternative(Unboxed(number), (), then), Alternative(None, (), otherwise)))


def _on_numbers(operator: str) -> Alternative:
    """For when x1 has turned out to be a number."""
    result = Op(f"{operator}#", Var("x1#"), Var("x2#"))
    gives_number = operator in (*ARITHMETIC, COMPARE)
    body = _boxing(result) if gives_number else _unless(result, 1, _returning(truth(True)), _returning(truth(False)))
    return Alternative(INT, ("x1#",), _case(Var("x2"), INT, "x2#", body))


def _operator(operator: str) -> Lam:
    return Lam(("x1", "x2"), Case(Var("x1"), (_on_numbers(operator),)))


def _comparison(compare: str, rank: str, tags: set[Tag]) -> dict[str, Lam]:
    """OCaml's `compare`, for the constructors that the program makes."""
    ordered = sorted(tags, key=order_of)
    ranks = [Alternative(tag, (UNUSED,) * tag.arity, Var(Unboxed(n))) for n, tag in enumerate(ordered)]
    alternatives = [_on_numbers(COMPARE)]
    for n, tag in enumerate(ordered):
        lefts, rights = (tuple(f"{side}{position}" for position in range(1, tag.arity + 1)) for side in "ab")
        by_rank = _case(App(Var(rank), ("x2",)), None, "r#", _boxing(Op(f"{COMPARE}#", Var(Unboxed(n)), Var("r#"))))
        if tag.arity:
            *earlier, last = (App(Var(compare), pair) for pair in zip(lefts, rights, strict=True))
            same: Expr = last
            for call in reversed(earlier):
                same = _case(call, INT, "r#", _unless(Var("r#"), 0, same, _returning(Con(INT, ("r#",)))))
            by_rank = Case(Var("x2"), (Alternative(tag, rights, same), Alternative(None, (), by_rank)))
        alternatives.append(Alternative(tag, lefts, by_rank))
    return {
        compare: Lam(("x1", "x2"), Case(Var("x1"), tuple(alternatives))),
        rank: Lam(("x1",), Case(Var("x1"), tuple(ranks))),
    }
