"""Indexing operators, such as `x.%(i)` and `x.%{i; j} <- v`, whose definitions are any functions of the right types."""

from __future__ import annotations

from fuzz.generator.declarations import any_type, useful_type
from fuzz.generator.scope import Operation, Scope
from fuzz.generator.structures import Extension, Structures, structure
from fuzz.generator.types import UNIT, array_of

_SYMBOLS = str.maketrans("0123456789", "%&+-/=>?@^")


def declare(writer: Structures, scope: Scope, size: int) -> Extension:
    choices, items, operations = writer.choices, [], []
    symbol, (opener, closer) = choices.name("%").translate(_SYMBOLS), choices.pick([("(", ")"), ("[", "]"), ("{", "}")])
    module, count = choices.name("M") if choices.chance(30) else None, choices.pick([1, 1, 2, 3])
    subject, index, element = useful_type(choices, scope), any_type(choices, scope, 0), useful_type(choices, scope)
    name = f".{symbol}{opener}{';..' * (count > 1)}{closer}"
    use = f"($){f'.{module}' if module else ''}.{symbol}{opener}{'; '.join('$' * count)}{closer}"
    for suffix, stored, result in (("", [], element), ("<-", [element], UNIT)):
        parameters, inner = writer.parameters(scope, [subject, array_of(index) if count > 1 else index, *stored])
        items.append(f"let ( {name}{suffix} ) {parameters} =\n{writer.expression(inner, result, size // 2)}")
        text, operands = f"({use}{' <- $' * len(stored)})", (subject, *[index] * count, *stored)
        is_ordered = result.name != "->"
        operations.append(Operation(text, operands, result, scope.effects, is_ordered=is_ordered, reaches_code=True))
    return [f"module {module} = {structure(items)}"] if module else items, scope.offer(operations)
