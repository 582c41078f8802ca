"""The parser's automaton without its tree, for asking what could have come next."""

from __future__ import annotations

from mlc.frontend.parsing.parse_tables import ParseTables

Stack = list[tuple[int, int]]  # a state, and the position of the token that begins its symbol


class Recogniser:
    def __init__(self, tables: ParseTables, stack: Stack) -> None:
        self._tables = tables
        self.stack = stack

    def copy(self) -> Recogniser:
        return Recogniser(self._tables, self.stack.copy())

    def accepts(self, *kinds: str) -> bool:
        trial = self.copy()
        return all(trial.advance(kind, 0) for kind in kinds)

    def advance(self, kind: str, position: int) -> bool:
        """Feeds it one token; false if that cannot come next."""
        stack, tables = self.stack, self._tables
        while (action := tables.actions[stack[-1][0]].get(kind)) is not None:
            if action >= 0:
                stack.append((action, position))
                return action not in tables.completed
            rule = tables.rules[~action]
            base = len(stack) - rule.length
            first = stack[base][1] if rule.length else position
            del stack[base:]
            stack.append((tables.actions[stack[-1][0]][f"<{rule.origin}>"], first))
            if stack[-1][0] == tables.accept:
                return True
        return False
