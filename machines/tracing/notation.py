r"""The papers' notation, rewritten token by token into what Mini-ML's parser takes.

`λx y. e`, `\x. e` and `\x -> e` become `fun`; so does `μf. e`, with a parameter named `μf`. A lone parameter may have
a type, as in `λx : Bool. e`.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import readable
from mlc.frontend.parsing.lexer import END, ERROR, Token, tokenise

MU = "\N{GREEK SMALL LETTER MU}"

_BINDERS = {"\\": "", "λ": "", MU: MU, "\N{MICRO SIGN}": MU}
_SIGNS = {
    "→": ("->", "->"),
    "\N{MULTIPLICATION SIGN}": ("*", "*"),
    "\N{MINUS SIGN}": ("-", "-"),
    "≤": ("INFIX", "<="),
    "≥": ("INFIX", ">="),
    "≠": ("INFIX", "<>"),
    "#": ("INFIX", "#"),
}


def tokens_of(text: str) -> list[Token]:
    tokens, rewritten, position = [_plain(token, text) for token in tokenise(text)], [], 0
    while position < len(tokens):
        token = tokens[position]
        position += 1
        if token[0] in _BINDERS:
            head, position = _head(token, tokens, position)
            rewritten += head
        else:
            rewritten.append(token)
    return rewritten


def _plain(token: Token, text: str) -> Token:
    kind, _, start, end = token
    if kind in (ERROR, "#"):
        sign = readable(text[start:end])
        if sign in _SIGNS:
            return *_SIGNS[sign], start, end
        if sign in _BINDERS:
            return sign, sign, start, end
    return token


def _head(binder: Token, tokens: list[Token], position: int) -> tuple[list[Token], int]:
    """From the binder to its dot, as `fun ... ->`; and where the body begins."""
    sign, _, start, end = binder
    parameters: list[Token] = []
    depth, is_typed = 0, False
    while (token := tokens[position])[0] != "." and (token[0] != "->" or depth or is_typed):
        if token[0] in (END, *_BINDERS) or depth < 0:
            raise CompileError((start, end), f"syntax error: this `{sign}` has no `.` after its parameter")
        is_typed |= token[0] == ":" and not depth
        depth += (token[0] == "(") - (token[0] == ")")
        is_type = token[0] == "UIDENT" and any(kind == ":" for kind, *_ in parameters)
        parameters.append(("LIDENT", *token[1:]) if is_type else token)
        position += 1
    if _BINDERS[sign]:
        if not parameters or parameters[0][0] != "LIDENT" or (parameters[1:] and parameters[1][0] != ":"):
            raise CompileError((start, token[3]), f"syntax error: `{sign}` binds one name, as in `{MU}f. λx. e`")
        parameters[0] = ("LIDENT", f"{MU}{parameters[0][1]}", *parameters[0][2:])
    if is_typed:
        parameters = [("(", "(", end, end), *parameters, (")", ")", token[2], token[2])]
    return [("fun", "fun", start, end), *parameters, ("->", "->", *token[2:])], position + 1
