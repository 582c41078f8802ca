"""Strongly connected components (Tarjan, "Depth-First Search and Linear Graph Algorithms")."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeVar

Node = TypeVar("Node")


def components(edges: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """Each component comes after those that it reaches."""
    found: list[list[Node]] = []
    numbers: dict[Node, int] = {}
    path: list[Node] = []

    def visit(node: Node) -> int:
        if node in numbers:
            return numbers[node]
        own = lowest = numbers[node] = len(numbers)
        start = len(path)
        path.append(node)
        for successor in edges[node]:
            lowest = min(lowest, visit(successor))
        if lowest == own:
            found.append(path[start:])
            numbers.update(dict.fromkeys(path[start:], len(edges)))
            del path[start:]
        return lowest

    for node in edges:
        visit(node)
    return found
