"""The generator's types, and the ways to build and take apart their values."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from fuzz.generator.scope import Encapsulated


class Type(NamedTuple):
    name: str
    arguments: tuple[Type, ...] = ()
    declaration: Declaration | None = None

    def __str__(self) -> str:
        if self.name in ("*", "->"):
            return f"({f' {self.name} '.join(map(str, self.arguments))})"
        return " ".join([*map(str, self.arguments), "int" if self in (FUEL, INDEX) else self.name])


class Shape(NamedTuple):
    """A constructor. Its text has a `$` for each field, and serves for expressions and for patterns."""

    text: str
    fields: tuple[Type, ...] = ()


class Field(NamedTuple):
    name: str
    type: Type
    is_mutable: bool


@dataclass(frozen=True, slots=True, eq=False)
class Declaration:
    shapes: tuple[Shape, ...] = ()  # the first does not mention SELF; none for an abstract type
    fields: tuple[Field, ...] = ()  # of a record
    may_hold_code: bool = False
    encapsulated: Encapsulated | None = None  # in place of shapes


INT, FLOAT, INT64, BOOL, CHAR, STRING, UNIT, EXN = (
    Type(name) for name in ("int", "float", "int64", "bool", "char", "string", "unit", "exn")
)
FUEL = Type("fuel")  # a small int, which bounds a loop or a recursion
INDEX = Type("index")  # an int that is seldom out of bounds
SELF = Type("self")

# Type variables. Data can be compared and hashed; anything else may hold functions or lazy values.
DATA, ANY, OTHER = Type("'a"), Type("'b"), Type("'c")
VARIABLES = (DATA, ANY, OTHER)

Substitution = dict[Type, Type]


def list_of(item: Type) -> Type:
    return Type("list", (item,))


def array_of(item: Type) -> Type:
    return Type("array", (item,))


def option_of(item: Type) -> Type:
    return Type("option", (item,))


def ref_of(item: Type) -> Type:
    return Type("ref", (item,))


def lazy_of(item: Type) -> Type:
    return Type("Lazy.t", (item,))


def tuple_of(*items: Type) -> Type:
    return Type("*", items)


def arrow(first: Type, *rest: Type) -> Type:
    return Type("->", (first, arrow(*rest))) if rest else first


def abstract(name: str, may_hold_code: bool = False) -> Type:
    return Type(name, (), Declaration(may_hold_code=may_hold_code))


def uncurried(type_: Type) -> tuple[list[Type], Type]:
    parameters = []
    while type_.name == "->":
        parameter, type_ = type_.arguments
        parameters.append(parameter)
    return parameters, type_


def encapsulation(type_: Type) -> Encapsulated | None:
    return type_.declaration.encapsulated if type_.declaration else None


def is_abstract(type_: Type) -> bool:
    return type_.declaration is not None and not type_.declaration.shapes and not encapsulation(type_)


def is_data(type_: Type) -> bool:
    if type_.name in ("->", "Lazy.t", "exn") or (type_.declaration and type_.declaration.may_hold_code):
        return False
    return all(map(is_data, type_.arguments))


def parts(type_: Type) -> list[Type]:
    """The type, and all that is written in it."""
    return [type_, *(part for argument in type_.arguments for part in parts(argument))]


def substitute(type_: Type, substitution: Substitution) -> Type:
    if not type_.arguments:
        return substitution.get(type_, type_)
    return Type(type_.name, tuple(substitute(each, substitution) for each in type_.arguments), type_.declaration)


def matches(scheme: Type, type_: Type, found: Substitution) -> bool:
    """Whether the type is an instance of the scheme. What its variables stand for is added to `found`."""
    if scheme in VARIABLES:
        return found.setdefault(scheme, type_) == type_ and (scheme != DATA or is_data(type_))
    if scheme.name != type_.name or len(scheme.arguments) != len(type_.arguments):
        return False
    return all(matches(*pair, found) for pair in zip(scheme.arguments, type_.arguments, strict=True))


def _own(type_: Type) -> Substitution:
    return {SELF: type_} | dict(zip([ANY], type_.arguments, strict=False))


def fields_of(type_: Type) -> list[Field]:
    if type_.name == "ref":
        return [Field("contents", type_.arguments[0], True)]
    fields = type_.declaration.fields if type_.declaration else ()
    return [each._replace(type=substitute(each.type, _own(type_))) for each in fields]


def shapes_of(type_: Type) -> list[Shape]:
    """Every value has one of these, unless it is an array, or there are none. The first is not recursive."""
    items = type_.arguments
    if type_.declaration:
        own = _own(type_)
        return [
            Shape(text, tuple(substitute(each, own) for each in fields)) for text, fields in type_.declaration.shapes
        ]
    match type_.name:
        case "*":
            return [Shape(f"({', '.join('$' * len(items))})", items)]
        case "list":
            return [Shape("[]"), Shape("($ :: $)", (*items, type_))]
        case "option":
            return [Shape("None"), Shape("(Some $)", items)]
        case "array":
            return [Shape(f"[|{'; '.join('$' * count)}|]", items * count) for count in (2, 3, 2, 1, 2, 0)]
        case "ref":
            return [Shape("{ contents = $ }", items)]
        case "Lazy.t":
            return [Shape("(lazy $)", items)]
        case "bool":
            return [Shape("false"), Shape("true")]
    return [Shape("()")] if type_ == UNIT else []


def fill(text: str, pieces: list[str]) -> str:
    first, *gaps = text.split("$")
    return first + "".join(piece + after for piece, after in zip(pieces, gaps, strict=True))
