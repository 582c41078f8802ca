"""Recognises the syntax of other languages near an error, and says how the same is written here."""

from __future__ import annotations

import re

from mlc.frontend.base.diagnostics import Label

_REACH = 400  # characters on either side of the error
_INERT = re.compile(r"""'(?:\\?.)'|(?<=")(?:[^"\\\n]|\\.)*"|\(\*.*?\*\)""", re.DOTALL)
_NAME = r"[a-z_][\w']*"

# The first group is what gets marked.
_STANDARD_ML = {
    r"(?:^|;|\blet|\bstruct)[ \t]*(val)\b[^:=\n]*(?::[^=\n]*)?=": "write `let x = ...`",
    rf"^[ \t]*(?:let[ \t]+)?(fun)[ \t]+{_NAME}(?:(?!->)[^=\n])+=(?!.*->)": "write `let rec f x = ...`",
    r"\b(fn)\b[^=\n]*=>": "write `fun x -> ...`",
    r"^[ \t]*(datatype)[ \t]": "write `type t = A | B of int`",
    r"^[ \t]*(structure)[ \t]+[A-Z]": "write `module M = struct ... end`",
    r"^[ \t]*(signature)[ \t]+[A-Z]": "write `module type S = sig ... end`",
    r"\b(handle)\b[^=\n]*=>": "write `try ... with E -> ...`",
    r'(#)"': "a character is written `'a'`",
    r"(#[1-9])": "take a tuple apart with `fst`, `snd` or a pattern",
    r"(~)[0-9]": "a negative number is written `(-1)`",
}
_HASKELL = {
    rf"(\\) ?\(?{_NAME}[^\n]*->": "write `fun x -> ...`",
    rf"^{_NAME}[ \t]*(::)[ \t]*[A-Z(\[a-z][^=\n]*$": "types are inferred, or written as in `let f (x : int) : int =`",
    r"^(data)[ \t]+[A-Z]": "write `type t = A | B of int`",
    r"^(import)[ \t]+[a-zA-Z]": "modules need no import: write `List.map`, or `open List`",
    rf"\b(where)\s+{_NAME}[^=\n]*=": "write `let ... in` before the expression",
    rf"(`{_NAME}`)": "put the function first, as in `f a b`; `mod` takes no quotes",
    r"(?:^|[ \t])(--) ": "a comment is written `(* ... *)`",
    r"(\{-)[ \n]": "a comment is written `(* ... *)`",
    r"\[[^\[\]\n]*[\w ](\.\.)[^\[\]\n]*\]": "make a range with `List.init`",
    r"\[[^\[\]\n]*\|[^\[\]\n]*(<-)": "use `List.map` and `List.filter`",
    rf"\((?:{_NAME})[ ]?(:)[ ]?(?:[a-z]s|rest|_)\)|\w[ ]?(:)[ ]?\[\]": "an element goes before a list with `::`",
    r"=[ \t]*(do)[ \t]*$": "put `;` between statements",
}
_SEVERAL = {
    r"\b(case)\b[^\n]*\bof\b": "this is Standard ML or Haskell: write `match x with | pattern -> ...`",
    r"[ \w)\]](=>)": "this is Standard ML: the arrow is `->`",
    r"\b(elif|elsif|elseif)\b.*\bthen\b": "write `else if`",
    r"(?:^|[ \t])(//|/\*)[ *]": "a comment is written `(* ... *)`",
    rf"^({_NAME})(?:[ \t]+[\w(\[][^=\n]*)?[ \t]=[ \n]": "a definition begins with `let`",
}
_SIGNS = {
    **{pattern: f"this is Standard ML: {advice}" for pattern, advice in _STANDARD_ML.items()},
    **{pattern: f"this is Haskell: {advice}" for pattern, advice in _HASKELL.items()},
    **_SEVERAL,
}
_OWN_WORDS = {"let", "and", "type", "module", "exception", "for", "if", "while", "in", "else", "then", "external"}
_OWN_WORDS |= {"class", "method", "inherit", "initializer", "constraint", "object"}


def foreign_syntax(text: str, start: int, error: int) -> Label | None:
    """Looks from the line of `start` to the end of the line of `error`, and takes the sign that comes first."""
    start = text.rfind("\n", 0, max(start, error - _REACH)) + 1
    if error - start > 2 * _REACH:
        return None
    line_end = text.find("\n", error, error + _REACH)
    end = line_end + 1 if line_end >= 0 else error + _REACH
    region = _INERT.sub(lambda inert: "\0" * len(inert[0]), text[start : end + _REACH].replace("\r", " "))
    own_words = _OWN_WORDS | {"val"} if re.search(r"\bobject\b", text[:end]) else _OWN_WORDS
    found = []
    for pattern, advice in _SIGNS.items():
        for sign in re.finditer(pattern, region, re.MULTILINE | re.ASCII):
            first, last = sign.span(sign.lastindex or 0)
            if start + first < end and region[first:last] not in own_words:
                found.append(Label((start + first, start + last), advice))
    return min(found, key=lambda label: label.span[0], default=None)
