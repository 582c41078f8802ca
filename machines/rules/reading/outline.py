"""Cuts a file into declarations. Each begins with a keyword at the start of a line."""

from __future__ import annotations

from typing import NamedTuple

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Source
from mlc.frontend.base.spelling import nearest
from mlc.machines.rules.definitions import Phrase, Token, span_of
from mlc.machines.rules.reading.tokens import is_word, lines_of

KEYWORDS = (
    *("language", "translation", "postfix", "nat", "bool", "name", "syntax", "list", "precedence"),
    *("function", "judgement", "transition", "coinductive", "theorem"),
)
_SYNONYMS = {"judgment": "judgement", "lemma": "theorem"}


class Declaration(NamedTuple):
    keyword: str
    first: Phrase  # the line of the keyword
    lines: list[Phrase]

    @property
    def name(self) -> Token:
        if len(self.first) < 2 or not is_word(self.first[1].text):
            raise CompileError(self.first[:2][-1].span, f"`{self.first[0].text}` needs a name after it")
        return self.first[1]

    def require_end(self, length: int) -> None:
        if extra := self.first[length:] or (self.lines and self.lines[0]):
            raise CompileError(span_of(extra), f"this is not part of a `{self.first[0].text}` declaration")


def declarations_of(source: Source) -> list[Declaration]:
    declarations: list[Declaration] = []
    for line in lines_of(source):
        word, span, indent = line[0]
        keyword = _SYNONYMS.get(word, word)
        is_call = len(line) > 1 and not line[1].gap
        if keyword in KEYWORDS and not indent and not is_call:
            declarations.append(Declaration(keyword, line, []))
            continue
        near = [] if indent or len(word) < 6 or is_call else nearest(word, KEYWORDS)
        if near or not declarations:
            hint = f"did you mean `{near[0]}`?" if near else f"one begins with {', '.join(KEYWORDS)}"
            raise CompileError(span, "a declaration was expected, at the start of the line", hint)
        declarations[-1].lines.append(line)
    return declarations


def bar_of(line: Phrase) -> tuple[str, Phrase] | None:
    """If the line is that of a rule: its character, and what follows it."""
    stroke = line[0].text
    length = next((place for place, token in enumerate(line) if token.text != stroke), len(line))
    return (stroke, line[length:]) if stroke in "-=─═" and length >= 3 else None


def words_of(phrase: Phrase) -> list[Token]:
    """Of a list such as `x, y`."""
    words = [token for token in phrase if token.text != ","]
    for token in words:
        if not is_word(token.text):
            raise CompileError(token.span, f"a word was expected, and not `{token.text}`")
    return words
