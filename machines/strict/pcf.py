"""What machines L and K share: PCF's values, substitution, and frames, which are expressions with a hole."""

from __future__ import annotations

from mlc.machines.strict.language import App, Bool, Expr, Fix, If, Lam, Not, Num, Op, Unit, Var

Frame = App | If | Op | Not

_HOLE = "-"


def hole() -> Expr:
    return Var(_HOLE)


def is_hole(expr: Expr) -> bool:
    return isinstance(expr, Var) and expr.name == _HOLE


def is_value(expr: Expr) -> bool:
    return isinstance(expr, Num | Bool | Unit | Lam)


def plugged(frame: Frame, expr: Expr) -> Expr:
    return substitute(frame, _HOLE, expr)


def substitute(expr: Expr, name: str, value: Expr) -> Expr:
    """`expr[name := value]`. Nothing can be captured, since what is put under a binder is closed."""
    if name not in expr.free:
        return expr
    match expr:
        case Lam(parameter, type_, body) | Fix(parameter, type_, body):
            return type(expr)(parameter, type_, substitute(body, name, value))
        case App(function, argument):
            return App(substitute(function, name, value), substitute(argument, name, value))
        case If(condition, then, otherwise):
            return If(
                substitute(condition, name, value), substitute(then, name, value), substitute(otherwise, name, value)
            )
        case Op(operator, left, right):
            return Op(operator, substitute(left, name, value), substitute(right, name, value))
        case Not(operand):
            return Not(substitute(operand, name, value))
    return value
