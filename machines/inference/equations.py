"""Reads equations between types, as in `?1 -> Bool = List ?2 -> ?3, 'a list = int list`.

An unknown is `?1`, `'a`, or one letter. A constructor with a capital comes before its arguments, and another after.
"""

from __future__ import annotations

import re

from mlc.frontend.base.diagnostics import CompileError, Label
from mlc.frontend.base.source import Source, readable
from mlc.frontend.parsing.lexer import MAX_NESTING, too_deep
from mlc.machines.inference.types import ARROW, PRODUCT, Type, Unknown, arrow, constructor_name, named
from mlc.machines.inference.unification import Equation

_SIGNS = {"->": ARROW, "*": PRODUCT, "≟": "=", "=?": "=", "?=": "=", ";": ",", "\n": ","}
_WIDE = r"[\xc0-\xff][\x80-\xbf]*"
_TOKEN = re.compile(rf"\(\*.*?\*\)|[ \t\r]+|(?P<token>[?']?\w[\w']*|->|=\?(?!\w)|\?=|{_WIDE}|.)", re.ASCII | re.DOTALL)
_UNKNOWN = re.compile(r"[?']\w[\w']*|[a-z][0-9']*|X[0-9]+|[\u03b1-\u03c9]")
_NAME = re.compile(r"[A-Za-z][\w']*", re.ASCII)


def read_equations(source: Source) -> list[Equation]:
    return _Parser(source.text).equations()


def looks_like_equations(source: Source) -> bool:
    """Neither of these is in any term."""
    return re.search(r"≟|\?[0-9].*=|=.*\?[0-9]", readable(source.text[:10_000])) is not None


class _Parser:
    def __init__(self, text: str) -> None:
        found = [(readable(each[0]), each.span()) for each in _TOKEN.finditer(text.rstrip()) if each["token"]]
        self._tokens = [
            ("", (len(text.rstrip()),) * 2),
            *((_SIGNS.get(word, word), span) for word, span in found[::-1]),
        ]
        self._depth = 0

    @property
    def _next(self) -> str:
        return self._tokens[-1][0]

    def _take(self, sign: str) -> bool:
        if is_there := self._next == sign:
            self._tokens.pop()
        return is_there

    def _unexpected(self, wanted: str, *labels: Label) -> CompileError:
        word, span = self._tokens[-1]
        note = "equations are written as in `?1 -> Bool = List ?2 -> ?3, ?2 = Int`"
        found = "the end of the equation" if word in ("", ",") else f"`{word}`"
        return CompileError(span, f"syntax error: expected {wanted}, but found {found}", note, labels=labels)

    def equations(self) -> list[Equation]:
        closer = "}" if self._take("{") else ""
        equations: list[Equation] = []
        while True:
            while self._take(","):
                pass
            if (equations or closer) and self._next == closer:
                break
            left = self._type()
            if not self._take("="):
                raise self._unexpected("`=`")
            equations.append((left, self._type()))
            if self._next not in (",", closer):
                raise self._unexpected(f"`,` or `{closer}`" if closer else "`,`")
        if closer and self._take(closer) and self._next:
            raise self._unexpected("nothing more")
        return equations

    def _type(self) -> Type:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise too_deep(self._tokens[-1][1])
        factors = [self._factor()]
        while self._take(PRODUCT):
            factors.append(self._factor())
        type_ = named(PRODUCT, *factors) if factors[1:] else factors[0]
        type_ = arrow(type_, self._type()) if self._take(ARROW) else type_
        self._depth -= 1
        return type_

    def _is_constructor(self) -> bool:
        return bool(_NAME.fullmatch(self._next)) and not _UNKNOWN.fullmatch(self._next)

    def _factor(self) -> Type:
        if self._is_constructor() and self._next[0].isupper():
            name, types = self._tokens.pop()[0], []
            while self._next == "(" or _UNKNOWN.fullmatch(self._next) or self._is_constructor():
                if self._is_constructor() and self._next in ("list", "option"):
                    break
                types += self._atoms()
            types = [named(name, *types)]
        else:
            types = self._atoms()
        while self._is_constructor() and self._next[0].islower():
            types = [named(constructor_name(self._tokens.pop()[0]), *types)]
        if types[1:]:
            raise self._unexpected("the constructor that takes these types")
        return types[0]

    def _atoms(self) -> list[Type]:
        """One, or the several of `(a, b)`."""
        word, span = self._tokens[-1]
        if _UNKNOWN.fullmatch(word):
            return [Unknown(self._tokens.pop()[0])]
        if self._is_constructor():
            return [named(constructor_name(self._tokens.pop()[0]))]
        if not self._take("("):
            raise self._unexpected("a type")
        types = [self._type()]
        while self._take(","):
            types.append(self._type())
        if not self._take(")"):
            raise self._unexpected("`)`", Label(span, "to close this"))
        return types
