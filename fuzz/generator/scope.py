"""What code may use at one point of a program. A name in scope is kept as the operations that it makes possible."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

from fuzz.generator.types import (
    INDEX,
    UNIT,
    Declaration,
    Shape,
    Type,
    arrow,
    encapsulation,
    fields_of,
    is_abstract,
    is_data,
    option_of,
    parts,
    uncurried,
)

_OPAQUE = "Sys.opaque_identity"


class Effects(IntEnum):
    NONE = 0  # so the result is the same under --lazy
    OUTPUT = 1  # and exceptions. Under --lazy their order is another, but the program still terminates.
    MUTATION = 2


@dataclass(frozen=True, slots=True)
class Operation:
    text: str  # with a `$` for each operand
    operands: tuple[Type, ...]
    result: Type
    effects: Effects = Effects.NONE
    weight: float = 1
    is_ordered: bool = True  # false where ocamlopt and bytecode evaluate the operands in different orders
    stores: bool = False  # its last operand, in a mutable cell
    reaches_code: bool = False  # a function or a lazy value of the program


@dataclass(frozen=True, slots=True)
class Name:
    text: str
    type: Type
    arity: int | None = None  # as the function is written, if OCaml can see that
    is_parameter: bool = False  # so OCaml knows nothing of it
    optional: tuple[str, Type] | None = None  # a parameter that comes before the others


def annotated(parameters: Iterable[Name]) -> str:
    return " ".join(f"({each.text} : {each.type})" for each in parameters)


Goal = Callable[["Scope", int], str]  # writes what comes in tail position, given the scope there and a size
Form = Callable[["Scope", int, Type, Goal], str]  # binds or branches, and ends in the goal, which is of that type


class Encapsulated(ABC):
    """How to write code for a type whose values have no plain constructors, such as an object or a package."""

    def named(self, name: str, may_hold_code: bool = True) -> Type:
        return Type(name, (), Declaration(may_hold_code=may_hold_code, encapsulated=self))

    @abstractmethod
    def build(self, scope: Scope, type_: Type, size: int) -> str:
        """A new value, which needs no name in scope."""

    @abstractmethod
    def digest(self, scope: Scope, name: Name, depth: int) -> str:
        """An int that depends on the parts of the value, down to that depth."""

    def uses(self, name: Name, effects: Effects) -> Iterable[Operation]:
        return ()


@dataclass(frozen=True, slots=True)
class Scope:
    effects: Effects
    names: tuple[Name, ...] = ()
    operations: tuple[Operation, ...] = ()
    types: tuple[Type, ...] = ()  # declared ones, with ANY for a parameter
    exceptions: tuple[Shape, ...] = ()
    has_turn: bool = False  # whether it is inside a sweep, whose counter is `turn`
    forms: tuple[Form, ...] = ()  # beyond those that every program has

    def bind(self, names: Iterable[Name]) -> Scope:
        names = tuple(names)
        added = [
            replace(operation, reaches_code=not is_data(name.type) and not is_abstract(name.type))
            for name in names
            for operation in _uses(name, self.effects)
        ]
        return replace(self, names=self.names + names, operations=(*self.operations, *added))

    def declare(self, *types: Type) -> Scope:
        return replace(self, types=self.types + types)

    def offer(self, operations: Iterable[Operation]) -> Scope:
        return replace(self, operations=(*self.operations, *operations))

    def allow(self, *forms: Form) -> Scope:
        return replace(self, forms=self.forms + forms)

    def raising(self, exception: Shape) -> Scope:
        return replace(self, exceptions=(*self.exceptions, exception))

    def without_effects(self) -> Scope:
        """For operands of size 0, which call nothing."""
        return replace(self, effects=Effects.NONE)

    def without_code(self) -> Scope:
        """For a function that is to be stored in a cell, through which it must not call itself."""
        names = tuple(each for each in self.names if is_data(each.type))
        operations = tuple(each for each in self.operations if not each.reaches_code)
        return replace(self, names=names, operations=operations, forms=())


def _uses(name: Name, effects: Effects) -> Iterator[Operation]:
    parameters, result = uncurried(name.type)
    if name.optional:
        label, type_ = name.optional
        rest = " $" * len(parameters)
        for text, first in (("", ()), (f" ~{label}:$", (type_,)), (f" ?{label}:$", (option_of(type_),))):
            yield Operation(f"({name.text}{text}{rest})", (*first, *parameters), result, effects, is_ordered=False)
        return
    yield from _parts(name.text, name.type, effects, 2)
    for count in range(1, len(parameters) + 1):
        operands, left, rest = tuple(parameters[:count]), arrow(*parameters[count:], result), " $" * count
        yield Operation(f"(({_OPAQUE} {name.text}){rest})", operands, left, effects)
        is_ordered = name.is_parameter or count == name.arity
        yield from [Operation(f"({name.text}{rest})", operands, left, effects, is_ordered=is_ordered)] * 3


def _parts(text: str, type_: Type, effects: Effects, depth: int, needs: Effects = Effects.NONE) -> Iterator[Operation]:
    """The value itself, what can be read from it, and what can be stored in it."""
    yield Operation(text, (), type_, needs)
    if depth == 0:
        return
    for field in fields_of(type_):
        place = f"(!{text})" if type_.name == "ref" and "." not in text else f"{text}.{field.name}"
        yield from _parts(place, field.type, effects, depth - 1, Effects.MUTATION if field.is_mutable else needs)
        if field.is_mutable:
            store = f"({text} := $)" if type_.name == "ref" else f"({text}.{field.name} <- $)"
            yield from _stores(store, (field.type,))
    if type_.name == "*" and len(type_.arguments) == 2:
        for function, item in zip(("fst", "snd"), type_.arguments, strict=True):
            yield from _parts(f"({function} {text})", item, effects, depth - 1, needs)
    elif type_.name == "Lazy.t":
        yield from _parts(f"(Lazy.force {text})", type_.arguments[0], effects, 0, max(effects, needs))
    elif type_.name == "array" and needs is Effects.NONE:
        yield Operation(f"{text}.($)", (INDEX,), type_.arguments[0], max(effects, Effects.OUTPUT))
        yield from _stores(f"({text}.($) <- $)", (INDEX, type_.arguments[0]))
    elif (encapsulated := encapsulation(type_)) and needs is Effects.NONE:
        yield from encapsulated.uses(Name(text, type_), effects)


def _stores(text: str, operands: tuple[Type, ...]) -> list[Operation]:
    """Not of a type variable that may stand for a function, since that one might read the same cell."""
    is_safe = all(is_data(each) for each in parts(operands[-1]) if is_abstract(each))
    store = Operation(text, operands, UNIT, Effects.MUTATION, stores=True)
    return [store, store] if is_safe else []
