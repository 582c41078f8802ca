"""Types, type declarations, and the built-in ones."""

from __future__ import annotations

from dataclasses import field
from functools import cache
from typing import TYPE_CHECKING

from mlc.frontend.nodes import node

if TYPE_CHECKING:
    from mlc.frontend.modules import Module

GENERIC = 1 << 40  # the level of a quantified variable


@node
class Variable:
    level: int  # the depth of the outermost `let` whose scope mentions it
    link: Type | None = None
    name: str | None = None  # from an annotation
    row: Row | None = None  # a polymorphic variant is a variable with this constraint; a type's cycles pass through one


@node
class Row:
    tags: dict[str, Type | None]  # each with its argument
    required: frozenset[str]
    closed: bool  # to other tags
    abbreviation: Type | None = None  # that has the same tags; for people only

    @property
    def is_fixed(self) -> bool:
        return self.closed and len(self.required) == len(self.tags)

    @property
    def arguments(self) -> list[Type]:
        return [argument for argument in self.tags.values() if argument]


@node
class Applied:
    """A type constructor with its arguments. Arrows and tuples are constructors too."""

    head: Declaration
    arguments: list[Type]


Type = Variable | Applied


@node
class Declaration:
    name: str  # empty once `:=` has taken it out of its signature
    parameters: list[Type]
    home: Module | None = None
    level: int = 0  # no variable of a lower level may stand for it: the type would leave its scope
    covariant: list[bool] = field(default_factory=list)
    alias: Type | None = None
    constructors: list[Constructor] | None = None
    fields: list[Field] | None = None
    flat: bool = False  # a record of floats alone, which are stored unboxed
    private: bool = False
    private_alias: Type | None = None  # only a coercion sees through it
    extensible: bool = False
    opaque: bool = False  # the library's, with a representation that programs cannot see
    inlined_in: Constructor | None = None  # for an inline record, whose block is the constructor's
    label: str | None = None  # set on arrows: "", "~name" or "?name"


@node
class Value:
    """What one binder introduces. Identity tells apart binders of the same name."""

    name: str
    type: Type
    symbol: str | None = None  # set for top-level values: unique in the whole program
    primitive: str | None = None
    is_external: bool = False  # it is a primitive, or a copy of one, and no `val` of a signature has hidden that
    is_recent: bool = False  # the library's, and newer than OCaml 4.13
    home: Module | None = None  # set if it is no binder, but whatever implements this module has under its name
    inner_type: Type | None = None  # as its own definition sees it, where an annotation may have made that a copy
    described: tuple[Variable, ...] = ()  # it first takes a descriptor for each of these (see descriptors.py)


@node
class Constructor:
    name: str
    arguments: list[Type]
    result: Applied
    tag: int = 0  # constant constructors and those with arguments are numbered apart
    identity: Value | None = None  # for an exception, the value that holds its number and name

    @property
    def record(self) -> Declaration | None:
        first = self.arguments[0] if self.arguments else None
        return first.head if isinstance(first, Applied) and first.head.inlined_in else None


@node
class Field:
    name: str
    type: Type
    record: Applied
    index: int  # in the block
    mutable: bool
    quantified: tuple[Type, ...] = ()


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
INT32, INT64, NATIVEINT = map(_builtin, ["int32", "int64", "nativeint"])
EXN.head.extensible = True
UNIT = _variant(_builtin("unit"), ("()", [], 0))
BOOL = _variant(_builtin("bool"), ("false", [], 0), ("true", [], 1))
_list, _option = _builtin("list", True), _builtin("option", True)
LIST = _variant(_list, ("[]", [], 0), ("::", [_list.arguments[0], _list], 0)).head
OPTION = _variant(_option, ("None", [], 0), ("Some", _option.arguments, 0)).head
ARRAY = _builtin("array", False).head
LAZY = _builtin("lazy_t", True).head
TUPLE = _builtin("*").head

_SCALARS = [INT, FLOAT, CHAR, STRING, BYTES, EXN, INT32, INT64, NATIVEINT, UNIT, BOOL]
BUILTIN_TYPES = {head.name: head for head in [*(each.head for each in _SCALARS), LIST, OPTION, ARRAY, LAZY, TUPLE]}


@cache
def arrow_head(label: str) -> Declaration:
    """Arrows with different labels are different constructors. An optional parameter's type is an option."""
    head = _builtin("->", False, True).head
    head.label = label
    return head


ARROW = arrow_head("")


def arrow(parameter: Type, result: Type, label: str = "") -> Applied:
    return Applied(arrow_head(label), [parameter, result])


def is_covariant(head: Declaration, position: int) -> bool:
    return head is TUPLE or head.covariant[position]


def tag_number(tag: str) -> int:
    """OCaml's, since it decides how polymorphic variants compare."""
    number = 0
    for byte in tag.encode("latin-1"):
        number = (223 * number + byte) % (1 << 31)
    return number - (1 << 31) if number >= 1 << 30 else number
