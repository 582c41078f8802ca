"""Random patterns."""

from __future__ import annotations

import re
from typing import NamedTuple

from fuzz.generator import constants
from fuzz.generator.choices import Choices
from fuzz.generator.scope import Effects, Name, Scope
from fuzz.generator.types import EXN, FUEL, INDEX, Shape, Type, fill, shapes_of


class Pattern(NamedTuple):
    text: str
    names: list[Name]


def variable(choices: Choices, type_: Type) -> Pattern:
    name = choices.name("x")
    return Pattern(name, [Name(name, type_)])


def constructed(shape: Shape, fields: list[Pattern]) -> Pattern:
    text = fill(shape.text, [each.text for each in fields])
    return Pattern(text, [name for each in fields for name in each.names])


def irrefutable(choices: Choices, type_: Type, depth: int = 2) -> Pattern:
    """Not through a mutable field, which OCaml may read at another time if a later parameter follows."""
    is_record = type_.declaration and type_.declaration.fields
    is_mutable = type_.declaration and any(each.is_mutable for each in type_.declaration.fields)
    if depth and (type_.name == "*" or (is_record and not is_mutable)) and choices.chance(55):
        [shape] = shapes_of(type_)
        return constructed(shape, [irrefutable(choices, each, depth - 1) for each in shape.fields])
    return variable(choices, type_)


def refutable(choices: Choices, scope: Scope, type_: Type, depth: int = 2, may_alias: bool = True) -> Pattern:
    def part(held: Type) -> Pattern:
        if depth and choices.chance(55):
            return refutable(choices, scope, held, depth - 1, may_alias)
        return variable(choices, held) if choices.chance(70) else Pattern("_", [])

    if depth and choices.chance(18):
        return _either(*(refutable(choices, scope, type_, depth - 1, False) for _ in range(2)))
    shapes = list(scope.exceptions) if type_ == EXN else shapes_of(type_)
    if type_ in constants.TYPES and type_ not in (FUEL, INDEX):
        pattern = Pattern(constants.constant_pattern(choices, type_), [])
    elif shapes and (type_.name != "Lazy.t" or scope.effects is Effects.NONE):  # when it forces is left open
        shape = choices.recent(shapes)
        pattern = constructed(shape, [part(each) for each in shape.fields])
    else:
        return variable(choices, type_)
    if may_alias and choices.chance(10):
        whole = variable(choices, type_)
        return Pattern(f"({pattern.text} as {whole.text})", pattern.names + whole.names)
    return pattern


def _either(first: Pattern, second: Pattern) -> Pattern:
    """Both sides must bind the same names, so those of one type are paired, and the others are dropped."""
    renamed = dict.fromkeys((each.text for each in first.names + second.names), "_")
    unpaired, shared = list(second.names), []
    for name in first.names:
        if partner := next((each for each in reversed(unpaired) if each.type == name.type), None):
            unpaired.remove(partner)
            renamed[name.text] = renamed[partner.text] = name.text
            shared.append(name)
    text = re.sub(r"\bx\d+\b", lambda found: renamed[found[0]], f"({first.text} | {second.text})")
    return Pattern(text, shared)
