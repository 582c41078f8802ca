"""How a procedure is called.

One that may collect takes the heap pointer and the top of the root stack, and gives the heap pointer back. A
guaranteed tail call needs equal prototypes, so those of one convention are all padded to the longest.
"""

from __future__ import annotations

from dataclasses import dataclass

from mlc.backend.targets import linux_x86_64 as target
from mlc.middle.base.conventions import MAX_ARITY
from mlc.middle.stack import ir as s

_POINTERS = 2


@dataclass(frozen=True, slots=True)
class Prototype:
    collects: bool
    words: int
    floats: int  # without registers of their own, floats travel as words
    result: str

    @property
    def returned(self) -> str:
        return f"{{ ptr, {self.result} }}" if self.collects else self.result

    @property
    def pointers(self) -> int:
        return _POINTERS if self.collects else 0

    @property
    def types(self) -> list[str]:
        return ["ptr"] * self.pointers + ["i64"] * self.words + ["double"] * self.floats

    def places(self, floats: list[bool]) -> list[int]:
        """The position in `types` of each argument, or ~n for the nth of those that are passed in memory."""
        first = self.pointers
        words = iter(range(first, first + self.words))
        doubles = iter(range(first + self.words, len(self.types))) if self.floats else words
        places = [next(doubles if is_float else words, -1) for is_float in floats]
        extra = iter(range(len(places)))
        return [place if place >= 0 else ~next(extra) for place in places]


GENERIC = Prototype(True, 1 + MAX_ARITY, 0, "i64")


def type_of(form: s.Form) -> str:
    return "double" if form is s.Form.FLOAT else "i64"


class Prototypes(dict[s.Convention, Prototype]):
    def __missing__(self, convention: s.Convention) -> Prototype:
        members = convention.members
        floats = [sum(each.form is s.Form.FLOAT for each in member.parameters) for member in members]
        words = max(len(member.parameters) - count for member, count in zip(members, floats, strict=True))
        own = Prototype(
            members[0].effects.collects,
            min(words, target.WORD_REGISTERS - _POINTERS),
            min(max(floats), target.FLOAT_REGISTERS),
            type_of(members[0].result),
        )
        self[convention] = GENERIC if convention.generic else own
        return self[convention]


def invoke_arguments(arguments: list[str], code: str) -> list[str]:
    """The arguments of mlc.invoke for a call of `code`; each has its type before it."""
    floats = [each for each in arguments if each.startswith("double")]
    words = [each for each in arguments if not each.startswith("double")]
    return [*words, *["i64 poison"] * (target.WORD_REGISTERS - len(words)), f"ptr {code}", *floats]
