"""Explains a syntax error: what could have come next, and the opener that is still waiting for its closer."""

from __future__ import annotations

from itertools import pairwise

from mlc.frontend.base.diagnostics import CompileError, Label, Unfinished, unsupported
from mlc.frontend.base.source import Source, readable
from mlc.frontend.parsing.foreign_syntax import foreign_syntax
from mlc.frontend.parsing.lexer import END, KEYWORDS, Token
from mlc.frontend.parsing.recogniser import Recogniser

_BRACKETS = {
    ")": ("(",),
    "]": ("[", "[<", "[>"),
    "|]": ("[|",),
    "}": ("{",),
    ">}": ("{<",),
    "end": ("begin", "struct", "sig", "object"),
    "done": ("do",),
}
_OPENERS = _BRACKETS | {
    "in": ("let", "LETOP"),
    "then": ("if",),
    "with": ("match", "try"),
    "do": ("while", "for"),
    "to": ("for",),
    ">": ("<",),
}
_SEPARATORS = {"->": ("fun", "functor"), "=": ("let", "and", "for", "module", "class", "method"), ":": ("val",)}
# Tokens that tell what sort of phrase may start, in the order in which they are tried.
_PHRASES = {
    "if": "an expression",
    "struct": "a module",
    "sig": "a module type",
    "[>": "a type",
    "_ INT": "a pattern",
    "INT": "an expression",
    "object": "a class",
    "LIDENT": "a name",
    "UIDENT": "a name that begins with a capital letter",
}
# A token, the one that is often meant by it, and the advice for when that one would fit.
_MISTAKEN = {
    ":": ("::", "an element goes before a list with `::`; a type annotation needs parentheses"),
    ",": (";", "fields are separated by `;`"),
    "TYPE_VARIABLE": ("STRING", "a string takes double quotes"),
}
_LONGEST_QUOTED = 40


class SyntaxFault:
    def __init__(self, source: Source, tokens: list[Token], first: int, position: int, before: Recogniser) -> None:
        """`first` begins the definition, and `before` has read up to `position`, where it cannot go on."""
        self._source = source
        self._tokens = tokens
        self._first = first
        self._position = position
        self._before = before
        self._kind = tokens[position][0]

    def is_stray(self, follows_error: bool) -> bool:
        """Whether it may close something that was begun in a definition that has been skipped."""
        is_closer = self._kind == "end" or (follows_error and self._kind in (*_BRACKETS, "in"))
        return is_closer and self._before.accepts("type")

    def explain(self) -> CompileError:
        tokens, position = self._tokens, self._position
        for each in tokens[max(position - 2, 0) : position + 1]:
            if each[:2] == ("LIDENT", "effect"):
                return unsupported(each[2:], "effects")
        _, value, start, _ = tokens[position]
        error = value if isinstance(value, CompileError) else self._semicolon_before_else() or self._unexpected()
        meant, advice = _MISTAKEN.get(self._kind, ("", ""))
        if meant and self._before.accepts(meant, tokens[position + 1][0]):
            error.explain_only(Label(error.span, advice))
        if runaway := self.runaway_string():
            error.explain_only(runaway)
        elif foreign := foreign_syntax(self._source.text, tokens[min(self._first, position)][2], start):
            error.explain_only(foreign)
        return error

    def runaway_string(self) -> Label | None:
        """A string without its closing quote takes the next one's opening quote, which inverts the rest of the file."""
        text = self._source.text
        for kind, _, start, end in self._tokens[self._first : self._position]:
            is_long = kind == "STRING" and text[start] == '"' and "\n" in text[start:end].replace("\\\n", "")
            if is_long and (
                text[end : end + 1] not in " \t\r\n;,)]}|^"
                or (text[end - 2] in " ([" and isinstance(self._tokens[-2][1], Unfinished))
            ):
                line = self._source.origin(end)[1]
                return Label((start, start + 1), f"this string runs on to line {line}: is its closing quote missing?")
        return None

    def _text(self, position: int) -> str:
        _, _, start, end = self._tokens[position]
        return readable(self._source.text[start:end])[:_LONGEST_QUOTED]

    def _label(self, position: int, text: str) -> Label:
        return Label(self._tokens[position][2:], text)

    def _error(self, expected: str | None, *notes: str, labels: list[Label] | None = None) -> CompileError:
        found = {END: "the end of the file", "STRING": "a string"}.get(self._kind, f"`{self._text(self._position)}`")
        message = f"expected {expected}, but found {found}" if expected else f"did not expect {found} here"
        sort = Unfinished if self._kind == END else CompileError
        return sort(self._tokens[self._position][2:], f"syntax error: {message}", *notes, labels=labels or ())

    def _semicolon_before_else(self) -> CompileError | None:
        if self._kind != "else":
            return None
        tokens, stack = self._tokens, self._before.stack
        for (_, earlier), (_, first) in reversed(list(pairwise(stack))):
            kinds = [each[0] for each in tokens[earlier:first]]
            if tokens[first][0] == ";" and kinds.count("then") > kinds.count("else"):
                is_last = first + 1 == self._position
                advice = "remove the `;`" if is_last else "put `begin` and `end` around the statements after `then`"
                label = self._label(first, "this `;` ends the `if`")
                span = tokens[self._position][2:]
                return CompileError(span, "syntax error: this `else` has no `if`", advice, labels=[label])
        return None

    def _unexpected(self) -> CompileError:
        before, position = self._before, self._position
        if before.accepts(END):
            return self._after_definition()
        if self._is_meant_as_name():
            return self._error("a name", f"`{self._text(position)}` is a keyword; choose another name")
        for closer, openers in (_OPENERS | _SEPARATORS).items():
            if (trial := before.copy()).advance(closer, position):
                waiting = [first for _, first in trial.stack[1:-1] if self._tokens[first][0] in openers]
                if closer in _OPENERS and waiting:
                    return self._unclosed(waiting[-1], closer)
                if closer in _SEPARATORS:
                    return self._missing_separator(closer, [first for _, first in trial.stack[-4:-1]])
        expected = next((phrase for kinds, phrase in _PHRASES.items() if all(map(before.accepts, kinds.split()))), None)
        is_far = position and self._line(position - 1) != self._line(position)
        labels = [self._label(position - 1, f"{expected} must follow this")] if is_far and expected else []
        return self._error(expected, labels=labels)

    def _is_meant_as_name(self) -> bool:
        """Whether it is a keyword where a name is being defined."""
        before, position = self._before, self._position
        if self._text(position) not in KEYWORDS or before.accepts("if") or before.accepts("INFIX"):
            return False
        previous, following = self._tokens[position - 1][0], self._tokens[position + 1][0]
        return before.accepts("LIDENT", following) and (following in ("=", ":", "->") or previous in ("let", "rec"))

    def _missing_separator(self, separator: str, firsts: list[int]) -> CompileError:
        owners = [first for first in firsts if self._tokens[first][0] in _SEPARATORS[separator]]
        labels = [self._label(first, f"this `{self._text(first)}` has no `{separator}`") for first in owners[-1:]]
        notes = (
            ["a case is written `pattern -> result`"] if separator == "->" and not owners and self._kind == "=" else []
        )
        return self._error(f"`{separator}`", *notes, labels=labels)

    def _unclosed(self, opener: int, closer: str) -> CompileError:
        opener = self._by_indentation(opener, closer) if closer in _BRACKETS else opener
        labels, notes = [self._label(opener, f"this `{self._text(opener)}` has no `{closer}`")], []
        if closer == "in" and self._source.locate(self._tokens[opener][2])[1] == 0 and opener > self._first:
            earlier = self._text(opener - 1)
            labels.append(self._label(opener - 1, f"after this `{earlier}`, a `let` is part of the same definition"))
            notes = [f"remove the `{earlier}`" if earlier == ";" else f"an expression is missing after `{earlier}`"]
        return self._error(f"`{closer}`", *notes, labels=labels)

    def _by_indentation(self, opener: int, closer: str) -> int:
        """The opener that lacks its closer may be an inner one, which has taken that of an outer."""
        inner = []
        for position in range(opener + 1, self._position):
            kind = self._tokens[position][0]
            if kind in _BRACKETS[closer]:
                inner.append(position)
            elif kind == closer and inner:
                taken, starts_line = inner.pop(), self._line(position - 1) != self._line(position)
                if starts_line and self._indent(position) == self._indent([opener, *inner][-1]) < self._indent(taken):
                    return taken
        return opener

    def _after_definition(self) -> CompileError:
        """The file could have ended here."""
        kind, tokens = self._kind, self._tokens
        if kind == "in":
            lets = [first for _, first in self._before.stack[1:] if tokens[first][0] == "let"]
            if lets and self._source.locate(tokens[lets[-1]][2])[1] > 0 and lets[-1] > self._first:
                label = self._label(lets[-1] - 1, "the definition ends after this: is a `;` or an `in` missing?")
                return self._error(None, "a `let` at the top level takes no `in`", labels=[label])
            labels = [self._label(first, "this `let` is at the top level, and takes no `in`") for first in lets[-1:]]
            return self._error(None, "to run an expression there, put `let () =` before it", labels=labels)
        if kind in _OPENERS or kind == "else":
            opener = _OPENERS.get(kind, ("if",))[0]
            return self._error(None, f"there is no `{opener}` for it to belong to")
        if kind == "->" and (start := self._start_of_line()) > self._first and self._is_after_case(start):
            return self._error(None, labels=[self._label(start, "is a `|` missing before this?")])
        if kind in ("|", "of") and tokens[self._first][0] == "type":
            return self._error(None, "the name of a constructor begins with a capital letter")
        if kind in ("if", "for", "while", "match", "try"):
            return self._error(None, "put `;` before it to go on with the definition, or `let () =` to begin another")
        return self._error(None)

    def _start_of_line(self) -> int:
        start = self._position
        while start and self._line(start - 1) == self._line(start):
            start -= 1
        return start

    def _is_after_case(self, position: int) -> bool:
        return any(kind in ("with", "function") for kind, *_ in self._tokens[self._first : position])

    def _line(self, position: int) -> int:
        return self._source.locate(self._tokens[position][2])[0]

    def _indent(self, position: int) -> int:
        return self._source.indentation(self._tokens[position][2])
