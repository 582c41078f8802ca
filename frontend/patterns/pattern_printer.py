"""Writes a pattern that has no variables, as an example in a warning."""

from __future__ import annotations

from mlc.frontend.base.sexpr import quoted
from mlc.frontend.core.ir import Int64
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.types import CHAR, INT32, INT64

_ITEM, _OPERAND, _ARGUMENT = range(3)  # how tightly the place that it is written in binds
_NAMED = {"'": "\\'", "\\": "\\\\", "\n": "\\n", "\t": "\\t"}


def format_pattern(pattern: t.Pattern, place: int = _ITEM) -> str:
    def applied(head: str, items: list[t.Pattern]) -> str:
        if not items:
            return head
        text = f"{head} {format_pattern(items[0] if len(items) == 1 else t.ProductPattern(items), _ARGUMENT)}"
        return f"({text})" if place == _ARGUMENT else text

    match pattern:
        case t.LiteralPattern():
            return _literal(pattern, place)
        case t.ProductPattern(items, None):
            return f"({', '.join(map(format_pattern, items))})"
        case t.ProductPattern(items, fields) if fields:
            pairs = zip(fields, items, strict=True)
            shown = [f"{each.name} = {format_pattern(item)}" for each, item in pairs if item is not t.ANY]
            return f"{{ {'; '.join(shown + (['_'] if len(shown) < len(items) else []))} }}" if shown else "_"
        case t.ConstructPattern(constructor, [first, rest]) if constructor.name == "::":
            text = f"{format_pattern(first, _OPERAND)} :: {format_pattern(rest)}"
            return text if place == _ITEM else f"({text})"
        case t.ConstructPattern(constructor, items):
            return applied(constructor.name, items)
        case t.VariantPattern(tag, items):
            return applied(f"`{tag}", items)
        case t.LazyPattern(inner):
            return applied("lazy", [inner])
        case t.ArrayPattern(items):
            return f"[| {'; '.join(map(format_pattern, items))} |]" if items else "[||]"
    return "_"


def _literal(pattern: t.LiteralPattern, place: int) -> str:
    value = pattern.value
    if isinstance(value, bytes):
        return quoted(value)
    if isinstance(value, Int64):
        text = (
            f"{value.value >> 32}l"
            if pattern.type is INT32
            else f"{value.value}{'L' if pattern.type is INT64 else 'n'}"
        )
    elif isinstance(value, int) and pattern.type is CHAR:
        text = "'" + _NAMED.get(chr(value), chr(value) if 32 <= value < 127 else f"\\{value:03}") + "'"
    else:
        text = repr(value)
    return f"({text})" if text[0] == "-" and place == _ARGUMENT else text
