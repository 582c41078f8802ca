"""Prints the syntax tree as S-expressions: each node's class, then its parts."""

from __future__ import annotations

import re

from mlc.frontend.base.nodes import parts_of
from mlc.frontend.base.sexpr import Tree, format_tree, quoted
from mlc.frontend.parsing import syntax as s


def format_syntax(items: list[s.Item]) -> str:
    return "".join(format_tree(_tree(item)) + "\n" for item in items)


def _tree(node: object) -> Tree:
    if isinstance(node, s.Variable | s.TypeVariable) or (isinstance(node, s.BindPattern) and node.inner is None):
        return str(node.name)
    if isinstance(node, s.Literal):
        return quoted(node.value) if isinstance(node.value, bytes) else repr(node.value)
    if isinstance(node, list | tuple):
        return [_tree(item) for item in node]
    if isinstance(node, s.Name) or type(node).__module__ != s.__name__:
        return str(node)
    parts: list[Tree] = [re.sub(r"(?<=.)([A-Z])", r"-\1", type(node).__name__).lower()]
    for name, value in parts_of(node).items():
        if value is True:
            parts.append(name)
        elif isinstance(value, list):
            parts += [_tree(item) for item in value]
        elif name != "span" and value is not None and value is not False:
            parts.append(_tree(value))
    return parts
