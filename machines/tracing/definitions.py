"""A program's definitions, before they are nested into one term."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.source import Span
from mlc.machines.tracing import terms as t


class Definition(NamedTuple):
    """Something that goes before a term."""

    names: list[str]
    values: list[t.Term]
    around: Callable[[t.Term], t.Term]
    error: CompileError | None = None  # it could not be read, which matters only if it is used


def within(definitions: list[Definition], body: t.Term) -> t.Term:
    for definition in reversed(definitions):
        if definition.error:
            raise definition.error
        body = definition.around(body)
    return body


def let(span: Span, name: str, value: t.Term) -> Definition:
    return Definition([name], [value], lambda body: t.Let(span, name, value, body))


def effect(span: Span, first: t.Term) -> Definition:
    return Definition([], [first], lambda body: t.Seq(span, first, body))
