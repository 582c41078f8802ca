"""Literals: the plain ones first, and then those at the edges of their types and of the machine's."""

from __future__ import annotations

from fuzz.generator.choices import Choices
from fuzz.generator.types import BOOL, CHAR, FLOAT, FUEL, INDEX, INT, INT64, STRING, Type

_PLAIN = {
    INT: "0 1 2 3 (-1) 5 7 (-2) 10 (-7) 4 8",
    FLOAT: "0. 1. 2.5 (-1.) 0.1 3. (-0.5) 7.25",
    INT64: "0L 1L (-1L) 2L 7L (-5L) 1001L",
    CHAR: "'a' 'b' 'z' '0'",
    STRING: '"" "a" "ab" "b" "abc"',
    FUEL: "0 1 2 3 2 3 4 5 3 6",
    INDEX: "0 1",
}
_EDGES = {
    INT: "4611686018427387903 (-4611686018427387904) 2305843009213693952 (-4611686018427387903) 2147483647 "
    "(-2147483648) 4294967296 1073741824 9007199254740993 255 256 63 64",
    FLOAT: "(-0.) nan infinity neg_infinity max_float min_float epsilon_float 5e-324 1e308 9007199254740992. 1e-17",
    INT64: "9223372036854775807L (-9223372036854775808L) 4611686018427387904L 4294967297L 0x5555555555555555L",
    CHAR: r"'\000' '\255' '\128' '\n'",
    STRING: r'"1234567" "12345678" "123456789" "a\000" "a\000b" "\255" "12345678901234567890123456789012"',
    FUEL: "7 9 12",
    INDEX: "0 1 2 3 (-1)",
}

TYPES = tuple(_PLAIN)

# For operands that change from one turn of a sweep to the next
_TABLES = {
    INT: "0 3 (-1) 4611686018427387903 1 (-7) 2 (-4611686018427387904) 64 5 4294967296",
    FLOAT: "1. nan 0. (-2.5) infinity 0.1 (-0.) 3. 1e308 nan 7.25",
    INT64: "0L 1L (-1L) 9223372036854775807L 7L (-5L) (-9223372036854775808L) 4294967297L 2L 1001L 0L",
    STRING: r'"" "a" "ab" "b" "12345678" "a" "\255" "123456789" "a\000" "abc" "1234567"',
    FUEL: "0 1 2 3 4 2 3 5 1 6 2",
    BOOL: "false true true false true false false true false true false",
}
TURNS = 11  # their length; a prime, so that any stride visits every element

TABLES = {f"{type_.name}s": f"let {type_.name}s = [| {'; '.join(row.split())} |]" for type_, row in _TABLES.items()}


def varies(type_: Type) -> bool:
    return type_ in _TABLES


def varying(choices: Choices, type_: Type) -> str:
    return f"{type_.name}s.((turn * {choices.between(1, 5)} + {choices.below(TURNS)}) mod {TURNS})"


def constant(choices: Choices, type_: Type) -> str:
    return choices.pick((_EDGES if choices.chance(22) else _PLAIN)[type_].split())


def constant_pattern(choices: Choices, type_: Type) -> str:
    if type_ == CHAR and choices.chance(40):
        return choices.pick(["('a' .. 'y')", "('0' .. 'a')", r"('b' .. '\255')"])
    text = constant(choices, type_)
    if text == f"({-(2**62)})":  # with min_int as a pattern, both of OCaml 4.13's compilers may take a wrong arm
        return f"({1 - 2**62})"
    return "_" if text[0].isalpha() else text
