"""Explains a syntax error: what could have come next, and the opener that is still waiting for its closer."""

from __future__ import annotations

from mlc.frontend.diagnostics import CompileError, unsupported
from mlc.frontend.lexer import END, Token
from mlc.frontend.parse_tables import ParseTables
from mlc.frontend.source import Source, readable

_OPENERS = {
    ")": ("(",),
    "]": ("[", "[<", "[>"),
    "|]": ("[|",),
    "}": ("{",),
    "end": ("begin", "struct", "sig"),
    "done": ("do",),
    "in": ("let", "LETOP"),
    "then": ("if",),
    "with": ("match", "try"),
    "do": ("while", "for"),
}
# A token that tells what sort of phrase may start, in the order in which they are tried.
_PHRASES = {
    "if": "an expression",
    "struct": "a module",
    "sig": "a module type",
    "TYPE_VARIABLE": "a type",
    "_": "a pattern",
    "INT": "an expression",
    "LIDENT": "a name",
}
_SEPARATORS = ["->", "to", "=", ":"]

Stack = list[tuple[int, int]]  # a state, and the position of the token that begins its symbol


def syntax_error(source: Source, tokens: list[Token], position: int, tables: ParseTables) -> CompileError:
    kind, _, start, end = tokens[position]
    for before in tokens[max(position - 2, 0) : position + 1]:
        if before[:2] == ("LIDENT", "effect"):
            return unsupported(before[2:], "effects")
    text = readable(source.text[start:end])
    found = {END: "the end of the file", "STRING": "a string"}.get(kind, f"`{text}`")
    # The parser has made reductions that the bad token did not justify, so replay it up to that token.
    stack: Stack = [(tables.start, 0)]
    for index in range(position):
        _advance(stack, tokens[index][0], index, tables)
    expected, notes = _expectation(source, tokens, stack, tables)
    if kind == "else":
        notes = ["an `if` branch ends at its first `;`: put `begin` and `end` around several statements"]
        expected = None
    message = f"expected {expected}, but found {found}" if expected else f"did not expect {found} here"
    return CompileError((start, end), f"syntax error: {message}", *notes)


def _expectation(
    source: Source, tokens: list[Token], stack: Stack, tables: ParseTables
) -> tuple[str | None, list[str]]:
    for closer, openers in _OPENERS.items():
        trial = stack.copy()
        if _advance(trial, closer, len(tokens) - 1, tables) and not _advance(stack.copy(), END, 0, tables):
            opener = next((tokens[first] for _, first in reversed(trial) if tokens[first][0] in openers), None)
            if opener is not None:
                line, column = source.locate(opener[2])
                return f"`{closer}`", [f"it belongs to the `{opener[1]}` at line {line}, column {column + 1}"]
    if _advance(stack.copy(), END, 0, tables):
        return None, []
    for separator in _SEPARATORS:
        if _advance(stack.copy(), separator, 0, tables):
            return f"`{separator}`", []
    return next((phrase for kind, phrase in _PHRASES.items() if _advance(stack.copy(), kind, 0, tables)), None), []


def _advance(stack: Stack, kind: str, position: int, tables: ParseTables) -> bool:
    """Feeds one token to the parser; false if it cannot come next."""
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
