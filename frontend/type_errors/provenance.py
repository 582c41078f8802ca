"""What inference remembers so that an error can tell where a type came from."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.types import Type


class Link(NamedTuple):
    """How a type variable came to be bound."""

    span: Span
    what: str  # is written there: an expression, a call, a pattern, an annotation...
    part: Type  # that it was bound to, with its own links not yet followed
    whole: Type  # that `part` was found in


Trail = dict[Type, tuple[Span, str, Type, Type]]  # links as plain tuples, which are much quicker to make


class Role(Enum):
    ARGUMENT = auto()
    CONSTRUCTOR = auto()
    FIELD = auto()
    CONDITION = auto()
    BOUND = auto()
    LONE_BRANCH = auto()  # of an `if` without `else`
    BRANCH = auto()  # this and the next pass on what is expected of their owner
    ELEMENT = auto()


class Expectation(NamedTuple):
    """Why a type is expected of the expression that is being checked."""

    role: Role
    owner: s.Expr
    subject: Span
    name: s.Name | None  # of the field
    type: Type | None  # of the function
    outer: Expectation | None


def links_from(trail: Trail, part: Type, whole: Type) -> list[Link]:
    """From the latest cause back to the first, or to a call: what happens inside a function is not of interest."""
    links: dict[Type, Link] = {}
    while (variable := part if part in trail else whole) in trail and variable not in links:
        _, what, part, whole = links[variable] = Link(*trail[variable])
        if what == "call":
            break
    return list(links.values())


def contains(outer: Span, inner: Span) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]
