"""Types, type declarations, and the built-in ones."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from enum import Flag, auto
from functools import cache
from typing import TYPE_CHECKING, Protocol

from mlc.frontend.base.nodes import node, replace
from mlc.frontend.core.primitives import Op, SpecialForm

if TYPE_CHECKING:
    from mlc.frontend.typesystem.class_types import ClassType
    from mlc.frontend.typesystem.equations import Equation
    from mlc.frontend.typesystem.modules import Module

GENERIC = 1 << 40  # the level of a quantified variable
UNIVERSAL = -1  # the level of one that a method's type binds, which nothing lowers or generalises


class Variance(Flag):
    """How a type uses a parameter (Garrigue, "On Variance, Injectivity, and Abstraction").

    An abstract type hides its uses, so there are two bounds: how it may use the parameter, and how it surely does.
    """

    UNUSED = 0
    MAY_GIVE = auto()  # in a positive place, as a function's result
    MAY_TAKE = auto()  # in a negative place, as a function's parameter
    GIVES = auto()
    TAKES = auto()
    HOLDS = auto()  # it surely cannot vary, as in a mutable field
    INJECTIVE = auto()  # equal types have equal arguments here

    UNKNOWN = MAY_GIVE | MAY_TAKE
    COVARIANT = MAY_GIVE | GIVES | INJECTIVE
    CONTRAVARIANT = MAY_TAKE | TAKES | INJECTIVE
    INVARIANT = COVARIANT | CONTRAVARIANT | HOLDS


@node
class Variable:
    level: int  # it rises at each `let` and each declaration of types; this is the least at which it is mentioned
    link: Type | None = None
    name: str | None = None  # from an annotation
    row: Row | None = (
        None  # a polymorphic variant or an object is a variable with this; a type's cycles pass through one
    )


@node
class Row:
    """It belongs to one variable, and unification changes it in place."""

    tags: dict[str, Type | None]  # each with its argument; or each method with its type
    required: set[str]
    closed: bool  # to other tags
    abbreviation: Type | None = None  # that has the same tags; for people only
    conjuncts: dict[str, list[Type | None]] = field(default_factory=dict)  # what follows `&` in `A of int & string
    rigid: bool = False  # it stands for every row within its bounds, so unification may not narrow them
    by_number: dict[int, str] | None = None  # the tags, once any has been added
    is_object: bool = False

    @property
    def is_fixed(self) -> bool:
        return self.closed and len(self.required) == len(self.tags)

    @property
    def arguments(self) -> list[Type]:
        """The first of each tag, and then the conjuncts."""
        found = [argument for argument in self.tags.values() if argument]
        return found + [each for more in self.conjuncts.values() for each in more if each]

    @property
    def methods(self) -> dict[str, Type]:
        return {name: type_ for name, type_ in self.tags.items() if type_}

    def conjunction(self, tag: str) -> list[Type | None]:
        return [self.tags[tag], *self.conjuncts.get(tag, ())]

    def mapped(self, change: Callable[[Type], Type]) -> Row:
        tags = {tag: argument and change(argument) for tag, argument in self.tags.items()}
        conjuncts = {tag: [each and change(each) for each in more] for tag, more in self.conjuncts.items()}
        abbreviation = self.abbreviation and change(self.abbreviation)
        return Row(tags, set(self.required), self.closed, abbreviation, conjuncts, is_object=self.is_object)


@node
class Applied:
    """A type constructor with its arguments. Arrows and tuples are constructors too."""

    head: Declaration
    arguments: list[Type]
    guess: Variable | None = None  # on an arrow that only a call has shown; bound once a definition confirms its label
    variant: Variable | None = None  # what it unfolds to, if that is a variant: kept, since it may be large
    sharing: Sharing | None = None


@node
class Sharing:
    """What the nodes that have been unified in one case of a GADT have in common: see ambivalence.py."""

    case: object  # None once they are generalised
    level: int  # the least of the variables that stand for them
    equation: Equation | None  # the newest that unifying them needed
    link: Sharing | None = None


Type = Variable | Applied


class Package(Protocol):
    """What the head of `(module S with type t = u)` knows. The type `u` is its argument."""

    signature: Module
    names: tuple[str, ...]  # of the constrained types, such as "t" or "M.t"

    def equations(self, actual: Applied, wanted: Applied) -> list[tuple[Type, Type]] | None: ...

    def is_subtype(self, actual: Applied, wanted: Applied) -> bool: ...


@node
class Declaration:
    name: str  # empty once `:=` has taken it out of its signature
    parameters: list[Type]
    home: Module | None = None
    level: int = 0  # no variable of a lower level may stand for it: the type would leave its scope
    variance: list[Variance] = field(default_factory=list)
    alias: Type | None = None
    constructors: list[Constructor] | None = None
    fields: list[Field] | None = None
    flat: bool = False  # a record of floats alone, which are stored unboxed
    private: bool = False
    private_alias: Type | None = None  # only a coercion sees through it
    extensible: bool = False
    opaque: bool = False  # it has a representation, but programs cannot see it
    inlined_in: Constructor | None = None  # for an inline record, whose block is the constructor's
    attributes: frozenset[str] = frozenset()  # see representations.py
    label: str | None = None  # set on arrows: "", "~name" or "?name"
    package: Package | None = None
    is_recent: bool = False  # the library's, and it gives way to a program's own
    class_type: ClassType | None = None  # of the class, or the class type, that declares it
    is_class: bool = False  # the type of a class's objects, which `#` opens

    def strengthened(self) -> Declaration:
        """Another declaration of the same type, as in `type t = M.t = A | B`."""
        return replace(self, alias=Applied(self, self.parameters), private_alias=None)

    @property
    def is_constrained(self) -> bool:
        """Whether its parameters are anything but distinct variables, as after `constraint 'a = 'b list`."""
        return not are_distinct_variables(self.parameters)

    @property
    def is_private_row(self) -> bool:
        """As in `type t = private [> `A ]`: an abstract type that is known to be one of the instances of a row."""
        body = self.private_alias and resolve(self.private_alias)
        return isinstance(body, Variable) and body.row is not None and is_free(body) and not self._is_parameter(body)

    def _is_parameter(self, variable: Variable) -> bool:
        return any(variable in parts_of(each) for each in self.parameters)

    @property
    def is_concrete(self) -> bool:
        """Whether it is a variant or a record, and is known to be one."""
        return not self.opaque and (self.constructors is not None or self.fields is not None or self.extensible)


@dataclass(frozen=True, slots=True)
class External:
    """How a program has declared a value with `external`."""

    names: tuple[str, ...]
    marks: tuple[str, ...]  # of each parameter and the result: "unboxed", "untagged" or ""
    is_noalloc: bool
    library_name: str  # that of the library's value which does the same, if there is one


@node
class Value:
    """What one binder introduces. Identity tells apart binders of the same name."""

    name: str
    type: Type
    symbol: str | None = None  # set for top-level values: unique in the whole program
    primitive: Op | SpecialForm | None = None
    is_external: bool = False  # it is a primitive, or a copy of one, and no `val` of a signature has hidden that
    is_recent: bool = False  # the library's, and newer than OCaml 4.13
    home: Module | None = None  # set if it is no binder, but whatever implements this module has under its name
    inner_type: Type | None = None  # as its own definition sees it, where an annotation may have made that a copy
    descriptor_variables: tuple[Variable, ...] = ()  # it first takes a type descriptor for each of these
    primitive_index: int = 0  # the field or the tag, which `external` gives as in "field:1"
    external: External | None = None


@node
class Constructor:
    name: str
    arguments: list[Type]
    result: Applied
    tag: int = 0  # constant constructors and those with arguments are numbered apart
    identity: Value | None = None  # for an exception, the value that holds its number and name
    private: bool = False  # for an extension; a variant's constructors are private if their type is
    existentials: tuple[Type, ...] | None = None  # set if it is declared with its result, and has its own variables

    @property
    def gives_equations(self) -> bool:
        """Whether its result is more exact than its type applied to distinct variables, as in `Int : int ty`."""
        return self.existentials is not None and not are_distinct_variables(self.result.arguments)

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


def are_distinct_variables(types: list[Type]) -> bool:
    for each in types:
        if isinstance(each, Applied) or each.row or each.link:
            return False
    return len(types) < 2 or len(set(types)) == len(types)


def is_free(variable: Variable) -> bool:
    """False for a row that is settled, which is a variable in name only, and for one that a method's type binds."""
    return variable.level != UNIVERSAL and (variable.row is None or not variable.row.is_fixed)


def parts_of(type_: Type, into_rows: bool = True) -> Collection[Type]:
    """Each once, from the left."""
    seen: dict[Type, None] = {}
    pending = [type_]
    while pending:
        part = pending.pop()
        if type(part) is Variable and part.link is not None:
            part = resolve(part)
        if part not in seen:
            seen[part] = None
            if isinstance(part, Applied):
                pending += part.arguments[::-1]
            elif part.row and into_rows:
                pending += part.row.arguments[::-1]
    return seen


def shallow_key(type_: Type) -> object:
    """Equal for two types that have the same head and the very same arguments."""
    type_ = resolve(type_)
    return (type_.head, *map(resolve, type_.arguments)) if isinstance(type_, Applied) else type_


def spelling(type_: Type) -> object:
    """Equal for types that are written alike."""
    type_ = resolve(type_)
    return (type_.head, *map(spelling, type_.arguments)) if isinstance(type_, Applied) else type_


def _builtin(name: str, *variance: Variance) -> Applied:
    parameters: list[Type] = [Variable(GENERIC) for _ in variance]
    return Applied(Declaration(name, parameters, variance=list(variance)), parameters)


def _variant(type_: Applied, *constructors: tuple[str, list[Type], int]) -> Applied:
    type_.head.constructors = [Constructor(name, arguments, type_, tag) for name, arguments, tag in constructors]
    return type_


INT, FLOAT, CHAR, STRING, BYTES, EXN = map(_builtin, ["int", "float", "char", "string", "bytes", "exn"])
INT32, INT64, NATIVEINT = map(_builtin, ["int32", "int64", "nativeint"])
EXTENSION_CONSTRUCTOR = _builtin("extension_constructor")
EXN.head.extensible = True
UNIT = _variant(_builtin("unit"), ("()", [], 0))
BOOL = _variant(_builtin("bool"), ("false", [], 0), ("true", [], 1))
_list, _option = _builtin("list", Variance.COVARIANT), _builtin("option", Variance.COVARIANT)
LIST = _variant(_list, ("[]", [], 0), ("::", [_list.arguments[0], _list], 0)).head
OPTION = _variant(_option, ("None", [], 0), ("Some", _option.arguments, 0)).head
ARRAY = _builtin("array", Variance.INVARIANT).head
LAZY = _builtin("lazy_t", Variance.COVARIANT).head
TUPLE = _builtin("*").head
FORALL = _builtin(".").head  # see universal_types.py

_SCALARS = [INT, FLOAT, CHAR, STRING, BYTES, EXN, INT32, INT64, NATIVEINT, UNIT, BOOL, EXTENSION_CONSTRUCTOR]
BUILTIN_TYPES = {
    head.name: head for head in [*(each.head for each in _SCALARS), LIST, OPTION, ARRAY, LAZY, TUPLE, FORALL]
}


@cache
def arrow_head(label: str) -> Declaration:
    """Arrows with different labels are different constructors. An optional parameter's type is an option."""
    head = _builtin("->", Variance.CONTRAVARIANT, Variance.COVARIANT).head
    head.label = label
    return head


ARROW = arrow_head("")


def arrow(parameter: Type, result: Type, label: str = "") -> Applied:
    return Applied(arrow_head(label), [parameter, result])


def variances(type_: Applied) -> list[Variance]:
    """Of its head, for each argument."""
    return [Variance.COVARIANT] * len(type_.arguments) if type_.head in (TUPLE, FORALL) else type_.head.variance


def tag_number(tag: str) -> int:
    """OCaml's, since it decides how polymorphic variants compare."""
    number = 0
    for byte in tag.encode("latin-1"):
        number = (223 * number + byte) % (1 << 31)
    return number - (1 << 31) if number >= 1 << 30 else number
