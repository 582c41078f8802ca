"""Types and their declarations, as data that prints as source."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Type:
    """The head is a variable, a type's name, `*`, an arrow with its label, a tag, or the bracket that opens a row."""

    head: str
    parts: tuple[Type, ...] = ()

    @property
    def is_arrow(self) -> bool:
        return self.head.endswith("->")

    @property
    def is_row(self) -> bool:
        return self.head.startswith("[")

    @property
    def label(self) -> str:
        return self.head.removesuffix("->")

    def __str__(self) -> str:
        parts = [str(each) for each in self.parts]
        if self.is_arrow:
            return f"({self.label}{parts[0]} -> {parts[1]})"
        if self.is_row:
            return f"{self.head} {' | '.join(parts)} ]"
        if self.head.startswith("`"):
            return " of ".join([self.head, *parts])
        if self.head == "*":
            return f"({' * '.join(parts)})"
        return applied(parts, self.head)

    def with_parts(self, change: Callable[[Type], Type]) -> Type:
        return Type(self.head, tuple(map(change, self.parts)))

    def given(self, arguments: Mapping[str, Type]) -> Type:
        return arguments.get(self.head) or self.with_parts(lambda part: part.given(arguments))


INT, STRING = Type("int"), Type("string")
VARIABLES = (Type("'a"), Type("'b"))


def applied(arguments: list[str], name: str) -> str:
    if len(arguments) > 1:
        return f"({', '.join(arguments)}) {name}"
    return " ".join([*arguments, name])


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    type: Type
    is_mutable: bool = False
    quantifier: str = ""

    def __str__(self) -> str:
        return f"{'mutable ' if self.is_mutable else ''}{self.name} : {self.quantifier}{self.type}"


@dataclass(frozen=True, slots=True)
class Case:
    """A constructor with arguments or with an inline record. A record is a case that has no name."""

    name: str
    fields: tuple[Field, ...]  # arguments are fields with no names

    @property
    def is_record(self) -> bool:
        return any(each.name for each in self.fields)

    def __str__(self) -> str:
        if self.is_record:
            arguments = f"{{ {'; '.join(map(str, self.fields))} }}"
        else:
            arguments = " * ".join(str(each.type) for each in self.fields)
        return " of ".join(filter(None, [self.name, arguments]))

    def around(self, parts: list[str]) -> str:
        """As an expression or a pattern."""
        if self.is_record:
            fields = (f"{field.name} = {part}" for field, part in zip(self.fields, parts, strict=True))
            return f"({self.name} {{ {'; '.join(fields)} }})"
        return f"({self.name} ({', '.join(parts)}))" if parts else self.name

    def given(self, arguments: Mapping[str, Type]) -> Case:
        return replace(self, fields=tuple(replace(each, type=each.type.given(arguments)) for each in self.fields))


@dataclass(frozen=True, slots=True)
class Declaration:
    name: str
    marks: tuple[str, ...]  # one for each parameter
    equal: Type | None = None
    cases: tuple[Case, ...] = ()
    is_private: bool = False
    is_extensible: bool = False
    attribute: str = ""

    @property
    def type(self) -> Type:
        return Type(self.name, VARIABLES[: len(self.marks)])

    @property
    def left_side(self) -> str:
        return applied([f"{mark}{each}" for mark, each in zip(self.marks, VARIABLES, strict=False)], self.name)

    def __str__(self) -> str:
        representation = ".." if self.is_extensible else " | ".join(map(str, self.cases))
        sides = [str(each) for each in (self.equal, representation) if each]
        if sides and self.is_private:
            sides[-1] = f"private {sides[-1]}"
        return f"{' = '.join([self.left_side, *sides])} {self.attribute}".strip()
