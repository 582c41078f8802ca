"""The language of the strict machines: the λ-calculus with constants, operators, `if`, `let` and a fixed point.

It serves as PCF, as the MSECD thesis's MiniML and, with indices for its names, as MiniML in de Bruijn's notation.
"""

from __future__ import annotations

from functools import cached_property

from mlc.machines.inference.types import Type, write_type
from mlc.machines.tracing.sharing import shared
from mlc.machines.tracing.text import CUT, DEEPEST, LONGEST_SECTION, Legend, Write, bounded

NAMELESS = ""


class _Expr:
    @cached_property
    def free(self) -> frozenset[str]:
        match self:
            case Var(name):
                return frozenset([name])
            case Lam(name, _, body) | Fix(name, _, body):
                return body.free - {name}
            case Let(name, value, body):
                return value.free | (body.free - {name})
        return frozenset().union(*[part.free for part in vars(self).values() if isinstance(part, _Expr)])


@shared
class Num(_Expr):
    value: int


@shared
class Bool(_Expr):
    value: bool


@shared
class Unit(_Expr):
    pass


@shared
class Var(_Expr):
    name: str


@shared
class Index(_Expr):
    index: int


@shared
class Lam(_Expr):
    name: str
    type: Type | None
    body: Expr


@shared
class Fix(_Expr):
    name: str
    type: Type | None
    body: Expr


@shared
class App(_Expr):
    function: Expr
    argument: Expr


@shared
class Let(_Expr):
    name: str
    value: Expr
    body: Expr


@shared
class If(_Expr):
    condition: Expr
    then: Expr
    otherwise: Expr


@shared
class Op(_Expr):
    operator: str
    left: Expr
    right: Expr


@shared
class Not(_Expr):
    operand: Expr


@shared
class Fail(_Expr):
    reason: str
    type: Type | None


Constant = Num | Bool | Unit
Expr = Constant | Var | Index | Lam | Fix | App | Let | If | Op | Not | Fail

_OPEN, _COMPARISON, _SUM, _PRODUCT, _APPLICATION, _ATOM = range(6)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "mod": _PRODUCT}


def show_constant(constant: Constant) -> str:
    return "()" if isinstance(constant, Unit) else str(constant.value).lower()


def show_whole(expr: Expr) -> str:
    return bounded(lambda write: write_expr(expr, write), LONGEST_SECTION)


def show_expr(expr: Expr, legend: Legend) -> str:
    return bounded(lambda write: write_expr(expr, write, legend))


def short_function(function: Lam | Fix, legend: Legend) -> str:
    return legend.short("F", function, lambda write: write_expr(function, write, legend))


def show_part(expr: Expr, legend: Legend) -> str:
    return short_function(expr, legend) if isinstance(expr, Lam | Fix) else show_expr(expr, legend)


def write_expr(expr: Expr, write: Write, legend: Legend | None = None, place: int = _OPEN, depth: int = 0) -> None:
    """With a legend, a long function inside it goes by a name, and what is very deep in it is cut."""

    def part(inner: Expr, level: int = _OPEN) -> None:
        if legend and isinstance(inner, Lam | Fix) and not isinstance(expr, Lam | Fix):
            text = short_function(inner, legend)
            write(f"({text})" if level > _OPEN and not text.isalnum() else text)
        elif legend and depth > DEEPEST:
            write(CUT)
        else:
            write_expr(inner, write, legend, level, depth + 1)

    is_bracketed = _level(expr) < place
    if is_bracketed:
        write("(")
    match expr:
        case Num() | Bool() | Unit():
            write(show_constant(expr))
        case Var(name):
            write(name)
        case Index(index):
            write(f"#{index}")
        case Fail():
            write("fail")
        case Lam(name, type_, body) | Fix(name, type_, body):
            write(("λ" if isinstance(expr, Lam) else "μ") + name + (":" if type_ else ""))
            if type_:
                write_type(type_, write)
            write(". ")
            part(body)
        case App(function, argument):
            part(function, _APPLICATION)
            write(" ")
            part(argument, _ATOM)
        case Not(operand):
            write("not ")
            part(operand, _ATOM)
        case Op(operator, left, right):
            part(left, max(_level(expr), _SUM))
            write(f" {operator} ")
            part(right, _level(expr) + 1)
        case Let(name, value, body):
            write(f"let {name} = " if name else "let ")
            part(value)
            write(" in ")
            part(body)
        case If(condition, then, otherwise):
            for keyword, inner in (("if ", condition), (" then ", then), (" else ", otherwise)):
                write(keyword)
                part(inner)
    if is_bracketed:
        write(")")


def _level(expr: Expr) -> int:
    match expr:
        case Lam() | Fix() | Let() | If():
            return _OPEN
        case Op(operator):
            return _LEVELS.get(operator, _COMPARISON)
        case App() | Not():
            return _APPLICATION
        case Num(value) if value < 0:
            return _OPEN
    return _ATOM
