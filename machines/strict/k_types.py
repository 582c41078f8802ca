"""The types of machine K. A frame, or a stack, has the type `T ⇒ S` if it awaits a T and then gives an S.

A term is annotated once, by inference. Each state is then checked by the rules alone, so that the column of types
shows that they are preserved.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from mlc.machines.inference.types import (
    ARROW,
    PARAMETER,
    Applied,
    Substitution,
    Type,
    Unknown,
    arrow,
    named,
    show_type,
    unknowns,
    write_type,
)
from mlc.machines.inference.unification import Equation, NoUnifier, unify
from mlc.machines.strict.language import App, Bool, Expr, Fail, Fix, If, Lam, Not, Num, Op, Unit, Var
from mlc.machines.strict.pcf import Frame
from mlc.machines.tracing.outcomes import OutOfFuel
from mlc.machines.tracing.sharing import Cell, items
from mlc.machines.tracing.terms import ARITHMETIC
from mlc.machines.tracing.text import Write, bounded

_MOST_STEPS = 100_000  # of unification
_NUMBERS = ("Int", "Nat")


class IllTyped(Exception):
    pass


class Checker:
    def __init__(self, number: Type) -> None:
        self._number, self._bool = number, named("Bool")
        self._closed: dict[Expr, Type] = {}

    def type_of(self, expr: Expr, context: dict[str, Type]) -> Type:
        if expr.free:
            return self._by_rule(expr, context)
        if expr not in self._closed:
            self._closed[expr] = self._by_rule(expr, {})
        return self._closed[expr]

    def _by_rule(self, expr: Expr, context: dict[str, Type]) -> Type:
        def require(part: Expr, wanted: Type, context: dict[str, Type] = context) -> Type:
            if self.type_of(part, context) is not wanted:
                raise IllTyped
            return wanted

        match expr:
            case Num():
                return self._number
            case Bool() | Unit():
                return named(type(expr).__name__)
            case Var(x):
                return context[x]
            case Fail(_, type_) if type_:
                return type_
            case Lam(x, type_, e) if type_:
                return arrow(type_, self.type_of(e, context | {x: type_}))
            case Fix(x, type_, e) if type_:
                return require(e, type_, context | {x: type_})
            case Not(e):
                return require(e, self._bool)
            case Op(operator, e1, e2) if operator in ARITHMETIC:
                return require(e2, require(e1, self._number))
            case Op(_, e1, e2):
                require(e2, self.type_of(e1, context))
                return self._bool
            case If(e, e1, e2):
                require(e, self._bool)
                return require(e2, self.type_of(e1, context))
            case App(e1, e2):
                match self.type_of(e1, context):
                    case Applied(constructor, (parameter, result)) if constructor == ARROW:
                        require(e2, parameter)
                        return result
        raise IllTyped

    def along(self, stack: Cell[Frame] | None, expr: Expr) -> Iterator[Type]:
        """The expression's type, and what each frame makes of it: `m : T ⇒ S` if m has type S when its hole has T."""
        yield (type_ := self.type_of(expr, {}))
        for frame in items(stack):
            yield (type_ := self.type_of(frame, dict.fromkeys(frame.free, type_)))

    def show_state(self, stack: Cell[Frame] | None, expr: Expr) -> str:
        def chain(write: Write) -> None:
            for position, type_ in enumerate(self.along(stack, expr)):
                if position > 0:
                    write(" ⇒ ")
                write_type(type_, write, PARAMETER)
            if not stack:
                write(" ⇒ ")
                write_type(type_, write, PARAMETER)

        try:
            return bounded(chain)
        except IllTyped:
            return "not ok"


def annotate(expr: Expr, has_naturals: bool) -> tuple[Expr, Checker | None, str]:
    """With a type at each binder, if it has a simple type; and that type, or why it has none."""
    fresh, solution, steps = unknowns(), Substitution(), iter(range(_MOST_STEPS))
    equations: list[Equation] = []
    number, boolean = Unknown("number"), named("Bool")
    spellings = ["Nat" if has_naturals else "Int"]
    variables: dict[str, Type] = {}
    context: dict[str, Type] = {}

    def written(type_: Type) -> Type:
        if isinstance(type_, Unknown):
            return next(fresh) if type_.name == "_" else variables.setdefault(type_.name, next(fresh))
        if type_.constructor in _NUMBERS:
            spellings.append(type_.constructor)
            return number
        return named(type_.constructor, *map(written, type_.arguments))

    def visit(expr: Expr, wanted: Type) -> Callable[[], Expr]:
        """Gives what rebuilds it once the equations are solved."""
        match expr:
            case Lam(x, type_, e) | Fix(x, type_, e):
                binder, own = type(expr), written(type_) if type_ else next(fresh)
                result = next(fresh) if binder is Lam else own
                equations.append((arrow(own, result) if binder is Lam else own, wanted))
                outer, context[x] = context.get(x, own), own
                body, context[x] = visit(e, result), outer
                return lambda: binder(x, solution(own), body())
            case App(e1, e2):
                parameter = next(fresh)
                function, argument = visit(e1, arrow(parameter, wanted)), visit(e2, parameter)
                return lambda: App(function(), argument())
            case If(e, e1, e2):
                condition, then, otherwise = visit(e, boolean), visit(e1, wanted), visit(e2, wanted)
                return lambda: If(condition(), then(), otherwise())
            case Op(operator, e1, e2):
                operand = number if operator in ARITHMETIC else next(fresh)
                equations.append((number if operator in ARITHMETIC else boolean, wanted))
                left, right = visit(e1, operand), visit(e2, operand)
                return lambda: Op(operator, left(), right())
            case Not(e):
                equations.append((boolean, wanted))
                inner = visit(e, boolean)
                return lambda: Not(inner())
            case Fail(reason):
                return lambda: Fail(reason, solution(wanted))
            case Var(x):
                equations.append((context[x], wanted))
            case _:
                equations.append((number if isinstance(expr, Num) else named(type(expr).__name__), wanted))
        return lambda: expr

    def count(*_: object) -> None:
        if next(steps, None) is None:
            raise OutOfFuel("the types have grown too large")

    rebuild = visit(expr, whole := next(fresh))
    solution.bind(number, named(spellings[-1]))
    try:
        unify(equations, solution, count)
        left = solution.unknowns_in(whole, *solution.bound)
    except OutOfFuel as stop:
        return expr, None, f"Its states are not typed, since {stop}."
    except NoUnifier as failure:
        return expr, None, f"It has no simple type, so its states are not typed: {failure}."
    for unknown, tidy in zip(left, unknowns(), strict=False):
        solution.bind(unknown, named(tidy.name))
    return rebuild(), Checker(solution(number)), show_type(solution(whole))
