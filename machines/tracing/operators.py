"""The operators on numbers and booleans. Numbers are Mini-ML's: 63 bits, which wrap."""

from __future__ import annotations

import operator
from collections.abc import Callable

from mlc.frontend.core.ir import wrap_int
from mlc.machines.tracing.outcomes import Stuck


def _quotient(left: int, right: int) -> int:
    if right == 0:
        raise Stuck("division by zero")
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "mod": lambda left, right: left - right * _quotient(left, right),
}
_COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def operate(name: str, left: object, right: object) -> int | bool:
    """An operand that is neither an `int` nor a `bool` leaves the machine stuck."""
    if isinstance(left, int) and isinstance(right, int) and type(left) is type(right):
        if name in _COMPARISONS:
            return _COMPARISONS[name](left, right)
        if not isinstance(left, bool):
            return wrap_int(ARITHMETIC[name](left, right))
    wanted = "two numbers or two booleans" if name in _COMPARISONS else "two numbers"
    raise Stuck(f"`{name}` needs {wanted}, not {_described(left)} and {_described(right)}")


def _described(operand: object) -> str:
    return str(operand).lower() if isinstance(operand, int) else operand if isinstance(operand, str) else "a function"
