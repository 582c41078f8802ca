"""Errors and warnings as data. message_printer.py writes them out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from mlc.frontend.base.source import Source, Span

MOST_MESSAGES = 50  # for one file; checking stops there
_MOST_LISTED = 12

ASSIGNING_ADVICE = "`=` compares; a reference is assigned with `:=`, and a field with `<-`"
COMMA_ADVICE = "the elements of a list or an array are separated by `;`"
INDEXING_ADVICE = "an array is indexed as `a.(i)`, a string as `s.[i]`, and a list with `List.nth`"


class Label(NamedTuple):
    """Another place in the same file, and what it has to do with the message."""

    span: Span
    text: str


class Message:
    severity = "warning"

    def __init__(self, span: Span, message: str, *notes: str, labels: Iterable[Label] = ()) -> None:
        self.span = span
        self.message = message
        self.notes = list(notes)
        self.labels = list(labels)
        self.source: Source | None = None

    def explain_only(self, cause: Label) -> None:
        """The true cause takes the place of all other advice."""
        self.labels, self.notes = ([], [cause.text]) if cause.span == self.span else ([cause], [])


class CompileError(Message, Exception):
    severity = "error"

    def __str__(self) -> str:
        return self.message

    @property
    def errors(self) -> list[CompileError]:
        return [self]


class CompileErrors(CompileError):
    """Several independent errors. It passes for the first."""

    def __init__(self, errors: Iterable[CompileError]) -> None:
        self._errors = list(dict.fromkeys(each for error in errors for each in error.errors))
        super().__init__(self._errors[0].span, self._errors[0].message)
        self.source = self._errors[0].source

    @property
    def errors(self) -> list[CompileError]:
        return self._errors


class Unfinished(CompileError):
    """More text could mend it."""


class Cascade(CompileError):
    """It may only follow from an error that was found before, and is not shown."""

    def __init__(self, span: Span) -> None:
        super().__init__(span, "this depends on a definition that has an error")


class Unbound(CompileError):
    def __init__(self, span: Span, what: str, name: str, known: Iterable[str], prefix: str = "") -> None:
        from mlc.frontend.base.spelling import nearest, translation

        hints = [f"did you mean `{prefix}{near}`?" for near in nearest(name, known)]
        foreign = translation(prefix + name, what)
        super().__init__(span, f"unbound {what} `{prefix}{name}`", *([foreign] if foreign else hints))
        self.is_foreign = bool(foreign)
        self.is_elsewhere = False  # a module that is not open has it
        self.what = what
        self.name = prefix + name


@contextmanager
def errors_in(source: Source) -> Iterator[None]:
    """Tells errors raised inside which file their span is in."""
    try:
        yield
    except CompileError as error:
        for each in (error, *error.errors):
            each.source = each.source or source
        raise


def unsupported(span: Span, features: str) -> CompileError:
    return CompileError(span, f"{features} are not supported")


def counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")


def ordinal(number: int) -> str:
    words = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
    return words[number - 1] if number <= len(words) else f"no. {number}"
