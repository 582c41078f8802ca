"""Types with unknowns, `τ ::= ?n | C(τ1, ..., τn)`, and substitutions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count

from mlc.frontend.parsing import syntax as s
from mlc.machines.tracing.declared import no_machine_has
from mlc.machines.tracing.outcomes import OutOfFuel
from mlc.machines.tracing.sharing import shared
from mlc.machines.tracing.text import Write, bounded

ARROW, PRODUCT = "→", "\N{MULTIPLICATION SIGN}"

_LARGEST, _MOST_VISITED = 20_000, 5_000_000  # different parts: of one type, and over a whole run


@shared
class Unknown:
    name: str


@shared
class Applied:
    constructor: str
    arguments: tuple[Type, ...]


Type = Unknown | Applied


def named(constructor: str, *arguments: Type) -> Type:
    return Applied(constructor, arguments)


def arrow(parameter: Type, result: Type) -> Type:
    return Applied(ARROW, (parameter, result))


def unknowns() -> Iterator[Unknown]:
    return (Unknown(f"?{number}") for number in count(1))


class Substitution:
    """The composition of `{?n := τ}`s. Each is kept as it was made, and later ones are applied to it on demand."""

    def __init__(self) -> None:
        self.bound: dict[Unknown, Type] = {}
        self._applied: dict[Type, Type] = {}
        self._visited = 0

    def bind(self, unknown: Unknown, type_: Type) -> None:
        self.bound[unknown] = type_
        self._applied = {}

    def head(self, type_: Type) -> Type:
        """Applies it only as far as the outermost constructor."""
        passed = []
        while isinstance(type_, Unknown) and type_ in self.bound:
            passed.append(type_)
            type_ = self.bound[type_]
        self.bound.update(dict.fromkeys(passed[:-1], type_))
        return type_

    def __call__(self, type_: Type) -> Type:
        if isinstance(type_ := self.head(type_), Applied) and type_.arguments:
            if type_ not in self._applied:
                self._applied[type_] = Applied(type_.constructor, tuple([self(each) for each in type_.arguments]))
            return self._applied[type_]
        return type_

    def unknowns_in(self, *types: Type) -> list[Unknown]:
        seen: dict[Type, None] = {}
        pending = list(reversed(types))
        while pending:
            if (type_ := self.head(pending.pop())) not in seen:
                seen[type_] = None
                pending += reversed(type_.arguments) if isinstance(type_, Applied) else ()
        self._visited += len(seen)
        if len(seen) > _LARGEST or self._visited > _MOST_VISITED:
            raise OutOfFuel("the types have grown too large")
        return [each for each in seen if isinstance(each, Unknown)]


ANYWHERE, PARAMETER, FACTOR, ARGUMENT = range(4)


def write_type(type_: Type, write: Write, place: int = ANYWHERE) -> None:
    if isinstance(type_, Unknown):
        return write(type_.name)
    constructor, arguments = type_.constructor, type_.arguments
    is_bracketed = bool(arguments) and place > {ARROW: ANYWHERE, PRODUCT: PARAMETER}.get(constructor, FACTOR)
    if is_bracketed:
        write("(")
    if constructor in (ARROW, PRODUCT):
        for position, argument in enumerate(arguments):
            if position > 0:
                write(f" {constructor} ")
            write_type(argument, write, FACTOR if constructor == PRODUCT else ANYWHERE if position else PARAMETER)
    else:
        write(constructor)
        for argument in arguments:
            write(" ")
            write_type(argument, write, ARGUMENT)
    if is_bracketed:
        write(")")


def show_type(type_: Type) -> str:
    return bounded(lambda write: write_type(type_, write))


def constructor_name(written: str) -> str:
    return written[0].upper() + written[1:]


def from_syntax(written: s.Type, variable: Callable[[str], Type], constructor: Callable[..., Type] = named) -> Type:
    def read(part: s.Type) -> Type:
        match part:
            case s.TypeVariable(_, name):
                return variable(name)
            case s.ArrowType(_, parameter, result, None):
                return arrow(read(parameter), read(result))
            case s.ArrowType(_, _, result, str(label)) if label.startswith("?"):
                return read(result)
            case s.TupleType(_, items):
                return named(PRODUCT, *map(read, items))
            case s.NamedType(_, name, arguments):
                return constructor(constructor_name(str(name)), *map(read, arguments))
        raise no_machine_has(part.span, "types of this form")

    return read(written)
