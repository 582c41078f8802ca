"""Types, type declarations, and the built-in ones."""

from __future__ import annotations

from dataclasses import dataclass, field

GENERIC = 1 << 40  # the level of a quantified variable


@dataclass(slots=True, eq=False, repr=False)
class Variable:
    level: int  # the depth of the outermost `let` whose scope mentions it
    link: Type | None = None
    name: str | None = None  # from an annotation


@dataclass(slots=True, eq=False, repr=False)
class Applied:
    """A type constructor with its arguments. Arrows and tuples are constructors too."""

    head: Declaration
    arguments: list[Type]


Type = Variable | Applied


@dataclass(slots=True, eq=False, repr=False)
class Declaration:
    name: str
    parameters: list[Type]
    module: str = ""  # the compilation unit that declares it
    covariant: list[bool] = field(default_factory=list)
    alias: Type | None = None
    constructors: list[Constructor] | None = None
    fields: list[Field] | None = None
    flat: bool = False  # a record of floats alone, which are stored unboxed


@dataclass(slots=True, eq=False, repr=False)
class Value:
    """What one binder introduces. Identity tells apart binders of the same name."""

    name: str
    type: Type
    symbol: str | None = None  # set for top-level values: unique in the whole program
    primitive: str | None = None


@dataclass(slots=True, eq=False, repr=False)
class Constructor:
    name: str
    arguments: list[Type]
    result: Applied
    tag: int = 0  # constant constructors and those with arguments are numbered apart
    identity: Value | None = None  # for an exception, the value that holds its number and name


@dataclass(slots=True, eq=False, repr=False)
class Field:
    name: str
    type: Type
    record: Applied
    index: int
    mutable: bool


def resolve(type_: Type) -> Type:
    if isinstance(type_, Applied) or type_.link is None:
        return type_
    target = type_.link
    while isinstance(target, Variable) and target.link is not None:
        target = target.link
    while isinstance(type_, Variable) and type_.link is not None:
        type_.link, type_ = target, type_.link
    return target


def _builtin(name: str, *covariant: bool) -> Applied:
    parameters: list[Type] = [Variable(GENERIC) for _ in covariant]
    return Applied(Declaration(name, parameters, covariant=list(covariant)), parameters)


def _variant(type_: Applied, *constructors: tuple[str, list[Type], int]) -> Applied:
    type_.head.constructors = [Constructor(name, arguments, type_, tag) for name, arguments, tag in constructors]
    return type_


INT, FLOAT, CHAR, STRING, BYTES, EXN = map(_builtin, ["int", "float", "char", "string", "bytes", "exn"])
UNIT = _variant(_builtin("unit"), ("()", [], 0))
BOOL = _variant(_builtin("bool"), ("false", [], 0), ("true", [], 1))
_list, _option = _builtin("list", True), _builtin("option", True)
LIST = _variant(_list, ("[]", [], 0), ("::", [_list.arguments[0], _list], 0)).head
OPTION = _variant(_option, ("None", [], 0), ("Some", _option.arguments, 0)).head
ARRAY = _builtin("array", False).head
ARROW = _builtin("->", False, True).head
TUPLE = _builtin("*").head

BUILTIN_TYPES = {
    head.name: head
    for head in [
        *(t.head for t in (INT, FLOAT, CHAR, STRING, BYTES, EXN, UNIT, BOOL)),
        LIST,
        OPTION,
        ARRAY,
        ARROW,
        TUPLE,
    ]
}


def arrow(parameter: Type, result: Type) -> Applied:
    return Applied(ARROW, [parameter, result])


def is_covariant(head: Declaration, position: int) -> bool:
    return head is TUPLE or head.covariant[position]


def is_hidden(record: Declaration) -> bool:
    """Whether it is one of the library's, whose fields programs cannot name."""
    return record.module == "Channels"
