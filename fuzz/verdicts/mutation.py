"""Small changes that leave a program's syntax whole, and may change its verdict."""

from __future__ import annotations

import re
from random import Random

_ALIKE = (
    r"\b(?:int|string|bool|float|unit)\b(?! [\w(\"])",
    r"\b(?:list|option|array|ref|lazy_t)\b(?! [\w(\[`])",
    r"(?<![\w'])'[a-z]\b(?!')",
    r"`[A-Z]\b",
    r"\b[A-Z]\d*(?=\.)",
    r"\bt\d+\b",
    r"\bx\d+\b",
    r"\bC\d+\b",
)
_REWRITES = (
    (r"\bprivate ", ""),
    (r"(type (?:\S*'\w )?[a-z]\w* = )(?!private|\[[<>])", r"\1private "),
    (r"\bmutable ", ""),
    (r"\{ (\w+ :)", r"{ mutable \1"),
    (r"(?<!with )(?<!and )(?<!\()\btype (?=(?:'\w )?[a-z]\w* = )", "type nonrec "),
    (r"\btype [-+!]*'", "type +'"),
    (r"\btype [-+!]*'", "type -'"),
    (r"\btype [-+!]*'", "type !'"),
    (r"\btype [-+!]+'", "type '"),
    (r"(with (?:type|module) [^=:]+) = (?!private)", r"\1 := "),
    (r"(with (?:type|module) [^=:]+) := ", r"\1 = "),
    (r"\[[<>]? (?=`\w+ (?:of|\|))", "[< "),
    (r"\[[<>]? (?=`\w+ (?:of|\|))", "[> "),
    (r"\[[<>] (?![^\]]* > )", "[ "),
    (r"\binclude (?=struct|[A-Z]\w*\d)", "open "),
    (r"\bopen\b(?<!let open)", "include"),
    (r"\blet rec\b", "let"),
    (r"^let (?=[a-z]\w* :)", "let rec "),
    (r"(?<=: )'a\. ", ""),
    (r"(let (?:rec )?\w+ : )(?!type|'\w[. ])", r"\1'a. "),
    (r"(?<=[:>] )(?:int|'[a-z])\b(?![.']| ')", "_"),
    (r"(\(\w+) :> ", r"\1 : "),
    (r"~(?=\w)", "?"),
    (r"(module \w+ = )([A-Z][\w.]*)$", r"\1struct include \2 end"),
    (r"(module \w+ = )([A-Z][\w.]*)$", r"\1(\2 : module type of \2)"),
    (r"^(let \w+ = )((?:(?! and | let ).)+)$", r"\1Fun.id (\2)"),
)
_SURROUNDINGS = (
    "include struct {items} end",
    "open struct {items} end",
    "module {Z} = struct {items} end open {Z}",
    "module {Z} = struct {items} end module {Z}Y = {Z} include {Z}Y",
    "module {Z} = struct {items} end include ({Z} : module type of {Z})",
    "module {Z} = struct {items} end include ({Z} : module type of struct include {Z} end)",
    "module {Z} (_ : sig end) = struct {items} end include {Z} (Int)",
    "module {Z} (_ : sig end) = struct {items} end include {Z} (struct end)",
    "module {Z} () = struct {items} end include {Z} ()",
)


def mutated(lines: list[str], random: Random) -> list[str]:
    match random.randrange(4):
        case 0:
            return _surrounded(lines, random)
        case 1:
            return _with_another_word("\n".join(lines), random).split("\n")
        case _:
            return _rewritten("\n".join(lines), random).split("\n")


def _surrounded(lines: list[str], random: Random) -> list[str]:
    """The later lines then see some definitions only through a module."""
    start = random.randrange(len(lines))
    end = random.randint(start + 1, len(lines))
    line = random.choice(_SURROUNDINGS).format(Z=f"Z{random.randrange(100)}", items=" ".join(lines[start:end]))
    return [*lines[:start], line, *lines[end:]]


def _with_another_word(text: str, random: Random) -> str:
    """A word becomes an earlier one of the same sort."""
    sorts = [list(re.finditer(sort, text)) for sort in _ALIKE]
    pairs = [(old, new) for words in sorts for at, old in enumerate(words) for new in words[:at] if old[0] != new[0]]
    if not pairs:
        return text
    old, new = random.choice(pairs)
    return text[: old.start()] + new[0] + text[old.end() :]


def _rewritten(text: str, random: Random) -> str:
    for pattern, replacement in random.sample(_REWRITES, len(_REWRITES)):
        if places := list(re.finditer(pattern, text, re.MULTILINE)):
            place = random.choice(places)
            return text[: place.start()] + place.expand(replacement) + text[place.end() :]
    return text
