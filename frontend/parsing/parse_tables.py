"""Has lark turn grammar.lark into LALR tables of plain data, which are quick to cache and to load."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple


class Rule(NamedTuple):
    origin: str
    length: int
    alias: str | None
    kept: tuple[int, ...]  # the positions of the children that are not keywords or punctuation


class ParseTables(NamedTuple):
    actions: list[dict[str, int]]  # per state: n shifts or goes to state n, and ~n reduces by rule n
    rules: list[Rule]
    start: int
    accept: int
    completed: dict[int, str]  # the states that end a `refuse_` rule, with its alias


def build_parse_tables() -> ParseTables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    grammar = Lark(Path(__file__).with_name("grammar.lark").read_text("utf-8"), parser="lalr", lexer="basic")
    table: Any = grammar.parse_interactive("").parser_state.parse_conf.parse_table
    spelling = {terminal.name: terminal.pattern.value for terminal in grammar.terminals}
    numbers = {rule: number for number, rule in enumerate(grammar.rules)}
    rules = [
        Rule(
            str(rule.origin.name),
            len(rule.expansion),
            rule.alias and str(rule.alias),
            tuple(
                position
                for position, symbol in enumerate(rule.expansion)
                if rule.options.keep_all_tokens or symbol.name not in spelling
            ),
        )
        for rule in grammar.rules
    ]
    actions = [
        {
            str(spelling.get(symbol, symbol if symbol.isupper() else f"<{symbol}>")): (
                target if action is Shift else ~numbers[target]
            )
            for symbol, (action, target) in table.states[state].items()
        }
        for state in range(len(table.states))
    ]
    completed = {
        state: alias
        for state, row in enumerate(actions)
        for action in row.values()
        if action < 0 and (alias := rules[~action].alias or "").startswith("refuse_")
    }
    return ParseTables(actions, rules, table.start_states["start"], table.end_states["start"], completed)
