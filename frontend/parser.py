"""Runs the LALR tables over the tokens, building the syntax tree as it reduces."""

from __future__ import annotations

from typing import Any

from mlc.frontend import syntax
from mlc.frontend.diagnostics import CompileError, errors_in, unsupported
from mlc.frontend.lexer import END, Token, tokenise
from mlc.frontend.parse_tables import ParseTables
from mlc.frontend.source import Source
from mlc.frontend.tree_builder import TreeBuilder

MAX_NESTING = 10_000

# `in` and `else` give back the level that `let` and `if` took: their chains are not nesting.
_NESTING = {
    **dict.fromkeys(["(", "[", "[|", "{", "begin", "match", "try", "fun", "function", "while", "for", "let", "if"], 1),
    **dict.fromkeys(["struct", "sig", "functor", "LETOP", "[<", "[>"], 1),
    "in": -1,
    "else": -1,
}
_REFUSED = {
    "refuse_gadt": "GADTs",
    "refuse_object": "objects",
    "refuse_object_type": "object types",
    "refuse_first_class": "first-class modules",
    "refuse_recursive_module": "recursive modules",
    "refuse_index_operator": "Bigarray and user-defined indexing operators",
    "refuse_directive": "`#` directives in a source file",
    "refuse_signature_constraint": "`with module type` constraints",
    "refuse_rebinding": "second names for extension constructors",
    "refuse_refutation": "refutation cases",
}


def parse(source: Source, tables: ParseTables) -> list[syntax.Item]:
    """An interface gives the items of a signature."""
    with errors_in(source):
        marker: list[Token] = [("INTERFACE", "", 0, 0)] * source.is_interface
        return _run(source, marker + tokenise(source.text), tables)


def _run(source: Source, tokens: list[Token], tables: ParseTables) -> list[syntax.Item]:
    builder = TreeBuilder()
    actions = tables.actions
    rules = [
        (f"<{rule.origin}>", rule.length, getattr(builder, rule.alias or "", None), rule.kept) for rule in tables.rules
    ]
    states, starts, depths = [tables.start], [0], [0]
    values: list[Any] = [None]
    last_end = 0
    for position, (kind, value, start, end) in enumerate(tokens):
        while (action := actions[states[-1]].get(kind)) is not None and action < 0:
            origin, length, build, kept = rules[~action]
            base = len(states) - length
            first = starts[base] if length else start
            if build is None:
                node = values[base + kept[0]]
            else:
                node = build((first, last_end), *[values[base + child] for child in kept])
            del states[base:], values[base:], starts[base:], depths[base:]
            state = actions[states[-1]][origin]
            if state == tables.accept:
                items: list[syntax.Item] = node
                return items
            states.append(state)
            values.append(node)
            starts.append(first)
            depths.append(depths[-1])
        if action is None:
            from mlc.frontend.syntax_errors import syntax_error

            raise syntax_error(source, tokens, position, tables)
        if action in tables.completed:
            raise unsupported((start, end), _REFUSED[tables.completed[action]])
        depth = depths[-1] + _NESTING.get(kind, 0)
        if depth > MAX_NESTING:
            raise CompileError((start, end), f"the nesting here is over the limit of {MAX_NESTING:,} levels")
        states.append(action)
        values.append(value)
        starts.append(start)
        depths.append(depth)
        last_end = end
    raise AssertionError(f"{END} is never shifted")
