"""What the strict machines do alike with their values."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from mlc.machines.strict.language import Bool, Num, Unit, show_constant
from mlc.machines.tracing.operators import ARITHMETIC, operate
from mlc.machines.tracing.outcomes import FUNCTION, Answer, OutOfFuel, Stuck
from mlc.machines.tracing.sharing import Cell, items
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.text import Write

Item = TypeVar("Item")

NATURALS = "naturals"  # the option
MOST_DIGITS = 1_000
_TOO_LARGE = 10**MOST_DIGITS


def answer(value: object) -> Answer:
    return value.value if isinstance(value, Num | Bool) else "()" if isinstance(value, Unit) else FUNCTION


def calculate(operator: str, left: object, right: object, trace: Trace) -> Num | Bool:
    """On Mini-ML's integers; or on the papers' naturals, which have no bound and where `2 - 5` is 0."""
    if trace.options.get(NATURALS) and operator in ARITHMETIC and isinstance(left, Num) and isinstance(right, Num):
        return Num(max(0, unbounded(ARITHMETIC[operator](left.value, right.value))))
    if isinstance(left, Unit) and isinstance(right, Unit) and operator not in ARITHMETIC:
        left = right = Num(0)
    result = operate(
        operator, *[each.value if isinstance(each, Num | Bool) else described(each) for each in (left, right)]
    )
    return Bool(result) if isinstance(result, bool) else Num(result)


def unbounded(number: int) -> int:
    if abs(number) >= _TOO_LARGE:
        raise OutOfFuel(f"a number has over {MOST_DIGITS:,} digits")
    return number


def truth(value: object, user: str = "`if`") -> bool:
    if not isinstance(value, Bool):
        raise Stuck(f"{user} needs a boolean, not {described(value)}")
    return value.value


def not_a_function(value: object) -> Stuck:
    return Stuck(f"{described(value)} is applied, and is not a function")


def described(value: object) -> str:
    return show_constant(value) if isinstance(value, Num | Bool | Unit) else "a function"


def at_index(environment: Cell[Item] | None, index: int) -> Item:
    for position, value in enumerate(items(environment)):
        if position == index:
            return value
    raise Stuck(f"the environment has no entry {index}")


def write_list(cells: Cell[Item] | None, separator: str, show: Callable[[Item], str], write: Write) -> None:
    if cells is None:
        write("[]")
    for position, item in enumerate(items(cells)):
        write((separator if position > 0 else "") + show(item))
