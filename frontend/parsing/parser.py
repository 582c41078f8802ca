"""Runs the LALR tables over the tokens, building the syntax tree as it reduces."""

from __future__ import annotations

from typing import Any, NamedTuple

from mlc.frontend.base.diagnostics import CompileError, CompileErrors, unsupported
from mlc.frontend.base.source import Source
from mlc.frontend.parsing import syntax
from mlc.frontend.parsing.class_builder import ClassBuilder
from mlc.frontend.parsing.lexer import MAX_NESTING, Token, tokenise, too_deep
from mlc.frontend.parsing.parse_tables import ParseTables

# `in` and `else` give back the level that `let` and `if` took: their chains are not nesting.
_NESTING = {
    **dict.fromkeys(["(", "[", "[|", "{", "begin", "match", "try", "fun", "function", "while", "for", "let", "if"], 1),
    **dict.fromkeys(["struct", "sig", "functor", "LETOP", "[<", "[>", "object", "{<"], 1),
    "in": -1,
    "else": -1,
}
_REFUSED = {"refuse_directive": "`#` directives in a source file"}


class ParsedFile(NamedTuple):
    items: list[syntax.Item]  # an interface has those of a signature
    errors: list[CompileError]  # each has left a Broken item


def parse(source: Source, tables: ParseTables, tokens: list[Token] | None = None) -> list[syntax.Item]:
    items, errors = parse_past_errors(source, tables, tokens)
    if errors:
        raise CompileErrors(errors)
    return items


def parse_past_errors(source: Source, tables: ParseTables, tokens: list[Token] | None = None) -> ParsedFile:
    marker: list[Token] = [("INTERFACE", "", 0, 0)] if source.is_interface else []
    source.attributes, source.directives = {}, []
    tokens = marker + (tokens or tokenise(source.text, source.attributes, source.directives))
    parser = _Parser(tokens, tables)
    recovery = None
    while True:
        fault = None
        try:
            if (items := parser.run()) is not None:
                return ParsedFile(items, recovery.errors if recovery else [])
        except CompileError as error:
            fault = error
        from mlc.frontend.parsing.syntax_recovery import Recovery

        recovery = recovery or Recovery(source, tokens, tables)
        height, parser.position = recovery.skip(fault, parser.position, parser.states, parser.starts, parser.values)
        del parser.states[height:], parser.values[height:], parser.starts[height:], parser.depths[height:]


class _Parser:
    def __init__(self, tokens: list[Token], tables: ParseTables) -> None:
        self._tokens = tokens
        self._tables = tables
        builder = ClassBuilder()
        self._rules = [
            (f"<{rule.origin}>", rule.length, getattr(builder, rule.alias or "", None), rule.kept)
            for rule in tables.rules
        ]
        self.position = 0
        self.states, self.starts, self.depths = [tables.start], [0], [0]
        self.values: list[Any] = [None]

    def run(self) -> list[syntax.Item] | None:
        """None if the token at `position` cannot come there."""
        tables, rules, actions = self._tables, self._rules, self._tables.actions
        states, starts, depths, values = self.states, self.starts, self.depths, self.values
        last_end = 0
        while True:
            kind, value, start, end = self._tokens[self.position]
            while (action := actions[states[-1]].get(kind)) is not None and action < 0:
                origin, length, build, kept = rules[~action]
                base = len(states) - length
                first = starts[base] if length else start
                if build is None:
                    node = values[base + kept[0]]
                else:
                    node = build((first, last_end), *[values[base + child] for child in kept])
                state = actions[states[base - 1]][origin]
                if state == tables.accept:
                    items: list[syntax.Item] = node
                    return items
                if length == 1:
                    states[-1], values[-1], depths[-1] = state, node, depths[-2]
                    continue
                del states[base:], values[base:], starts[base:], depths[base:]
                states.append(state)
                values.append(node)
                starts.append(first)
                depths.append(depths[-1])
            if action is None:
                return None
            if action in tables.completed:
                raise unsupported((start, end), _REFUSED[tables.completed[action]])
            depth = depths[-1] + _NESTING.get(kind, 0)
            if depth > MAX_NESTING:
                raise too_deep((start, end))
            states.append(action)
            values.append(value)
            starts.append(start)
            depths.append(depth)
            last_end = end
            self.position += 1
