"""The declarations of the program so far, and random types that are made of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from random import Random

from fuzz.verdicts.typed.types import INT, STRING, VARIABLES, Case, Declaration, Type

CONTAINERS = ("list", "option", "ref", "array", "lazy_t")
_TAGS = ("`A", "`B", "`C")
_ARROWS = ("->", "->", "->", "->", "l:->", "?l:->")


class World:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.declarations: dict[str, Declaration] = {}
        self._named: Counter[str] = Counter()

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def fresh(self, stem: str) -> str:
        self._named[stem] += 1
        return f"{stem}{self._named[stem]}"

    def type(self, depth: int, variables: Sequence[Type] = (), bounded: bool = False) -> Type:
        """Rows have bounds only if `bounded`."""

        def part() -> Type:
            return self.type(depth - 1, variables, bounded)

        if depth < 0:
            return self.random.choice([INT, STRING, *variables, *variables])
        match self.random.choice(("leaf", "leaf", "declared", "declared", "container", "arrow", "tuple", "row")):
            case "declared" if self.declarations:
                declaration = self.random.choice(list(self.declarations.values()))
                return declaration.type.with_parts(lambda _: part())
            case "container":
                return Type(self.random.choice(CONTAINERS), (part(),))
            case "arrow":
                return Type(self.random.choice(_ARROWS), (part(), part()))
            case "tuple":
                return Type("*", (part(), part()))
            case "row":
                names = self.random.sample(_TAGS, self.random.randint(1, 2))
                tags = tuple(Type(name, (part(),) if self.chance(0.5) else ()) for name in names)
                return Type(self.random.choice(("[", "[<", "[>")) if bounded else "[", tags)
            case _:
                return self.type(-1, variables)

    def near(self, type: Type) -> Type:
        """Changed in one place: to a subtype, a supertype, an instance, an expansion, or something else."""
        if type.parts and self.chance(0.65):
            parts = list(type.parts)
            place = self.random.randrange(len(parts))
            parts[place] = self.near(parts[place])
            return Type(type.head, tuple(parts))
        if type.is_row:
            tags = self.random.choice([type.parts[1:] or type.parts, (*type.parts, Type("`D")), type.parts[::-1]])
            return Type(type.head, tags)
        if type.head.startswith("`"):
            return type
        if self.chance(0.8) and (expansion := self.expansion(type)):
            return expansion
        return self.type(0, VARIABLES if type in VARIABLES else ())

    def expansion(self, type: Type) -> Type | None:
        declaration = self.declarations.get(type.head)
        return declaration.equal.given(_arguments(type)) if declaration and declaration.equal else None

    def cases(self, type: Type) -> list[Case]:
        declaration = self.declarations.get(type.head)
        return [each.given(_arguments(type)) for each in declaration.cases] if declaration else []

    def is_private(self, type: Type) -> bool:
        return type.head in self.declarations and self.declarations[type.head].is_private


def _arguments(type: Type) -> dict[str, Type]:
    return {variable.head: part for variable, part in zip(VARIABLES, type.parts, strict=False)}
