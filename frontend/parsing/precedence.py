"""Operator precedence: a flat chain `a + b * c` becomes a tree."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from mlc.frontend.parsing.syntax import Name

Node = TypeVar("Node")

_LEFT, _RIGHT, _FLAT = range(3)  # a flat operator takes all its operands at once: `a, b, c`

_BY_TEXT = {
    "|": (0, _FLAT),
    ":=": (1, _RIGHT),
    ",": (2, _FLAT),
    **dict.fromkeys(["||", "or"], (3, _RIGHT)),
    **dict.fromkeys(["&&", "&"], (4, _RIGHT)),
    "::": (7, _RIGHT),
    **dict.fromkeys(["mod", "land", "lor", "lxor"], (9, _LEFT)),
    **dict.fromkeys(["lsl", "lsr", "asr"], (10, _RIGHT)),
}
_BY_FIRST_CHARACTER = {
    **dict.fromkeys("=<>|&$!", (5, _LEFT)),
    **dict.fromkeys("@^", (6, _RIGHT)),
    **dict.fromkeys("+-", (8, _LEFT)),
    **dict.fromkeys("*/%", (9, _LEFT)),
    "#": (11, _LEFT),
}


def _fixity(operator: str) -> tuple[int, int]:
    if operator.startswith("**"):
        return 10, _RIGHT
    return _BY_TEXT.get(operator) or _BY_FIRST_CHARACTER[operator[0]]


def resolve(chain: list[Any], combine: Callable[[Name, list[Node]], Node]) -> Node:
    """`chain` alternates operands and operator names."""
    operand: Node = chain[0]
    waiting: list[tuple[int, Name, list[Node]]] = []
    for position in range(1, len(chain), 2):
        operator = chain[position]
        level, grouping = _fixity(operator.text)
        while waiting and (waiting[-1][0] > level or (waiting[-1][0] == level and grouping == _LEFT)):
            _, earlier, operands = waiting.pop()
            operand = combine(earlier, [*operands, operand])
        if grouping == _FLAT and waiting and waiting[-1][0] == level:
            waiting[-1][2].append(operand)
        else:
            waiting.append((level, operator, [operand]))
        operand = chain[position + 1]
    for _, operator, operands in reversed(waiting):
        operand = combine(operator, [*operands, operand])
    return operand
