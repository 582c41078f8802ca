"""Core: the de Bruijn IR that the front end yields, and that every engine starts from.

Operands and arguments are evaluated right to left, and a function after its arguments.
Where several names are bound at once, the last has index 0.

Core is strict. Laziness is written out in it, with Delay and the primitive `force`. A thunk may be bound, passed, or
kept in an immutable field, but no function returns one, and no thunk's value is another.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from mlc.frontend.base.nodes import node
from mlc.frontend.core.kinds import Kind as Kind
from mlc.frontend.core.primitives import Op

# Tags as in OCaml. Constructors with arguments take those below MAX_CONSTRUCTORS.
MAX_CONSTRUCTORS = 246
LAZY_TAG = 246  # its one field is a thunk, or the value
BOXED_FLOATS_TAG = 247  # a record of floats in a lazy program, which hashes as the flat one of a strict program
EXCEPTION_TAG = 248  # fields: the constructor's number, its name, then any arguments
KEYED_TAG = 249  # a channel or a format, which is compared and hashed by its first field alone
CELL_TAG = 250  # a hash table's cell: OCaml's three fields, then the key's hash, which nothing else may see
BIGARRAY_TAG = 251  # see runtime/base/bigarray_layout.py
STRING_TAG = 252
FLOAT_TAG = 253
FLAT_TAG = 254  # an array or a record of unboxed floats
INT64_TAG = 255  # the box of a nativeint has a second word, since OCaml hashes and marshals it in another way
WEAK_TAG = 256  # a weak array or an ephemeron

BOXED_NUMBERS = frozenset([Kind.FLOAT, Kind.INT64, Kind.NATIVEINT])
SCALARS = BOXED_NUMBERS | {Kind.INT, Kind.STRING}  # no other value is reached from one of these


@node
class Block:
    """Constant immutable data."""

    tag: int
    fields: list[Constant]


@dataclass(slots=True, order=True, unsafe_hash=True)
class Int64:
    """An int32 is the upper half of one, where it wraps, compares and hashes as in OCaml."""

    value: int

    @classmethod
    def wrapped(cls, value: int) -> Int64:
        return cls(((value + (1 << 63)) & ((1 << 64) - 1)) - (1 << 63))


class Nativeint(Int64):
    __slots__ = ()


Scalar = int | float | bytes | Int64
Constant = Scalar | Block

_CONSTANT_KINDS = {
    int: Kind.INT,
    float: Kind.FLOAT,
    bytes: Kind.STRING,
    Int64: Kind.INT64,
    Nativeint: Kind.NATIVEINT,
    Block: Kind.POINTER,
}


@node
class Binder:
    name: str  # for people only
    kind: Kind
    is_delayed: bool = False  # it may be a thunk, whose value has that kind


@node
class Const:
    value: Constant


@node
class Var:
    index: int  # 0 names the nearest binder


@node
class Global:
    symbol: str


@node
class Lambda:
    """Curried, like every function; the parameters are those it takes before it does anything."""

    parameters: list[Binder]
    body: Expr


@node
class Delay:
    """Makes a thunk."""

    body: Expr
    kind: Kind


@node
class Apply:
    function: Expr
    arguments: list[Expr]
    kind: Kind


@node
class Prim:
    op: Op
    operands: list[Expr]
    kind: Kind = Kind.UNKNOWN
    index: int = 0  # the field or the tag, for the primitives that take one


@node
class Let:
    binder: Binder
    value: Expr
    body: Expr


@node
class LetRec:
    binders: list[Binder]
    values: list[Lambda | Delay]
    body: Expr


@node
class Seq:
    first: Expr
    second: Expr


@node
class Switch:
    """Branches on an integer, and a block takes the default. `if` is a switch with the one case 0."""

    subject: Expr
    cases: list[tuple[int, Expr]]
    default: Expr


@node
class Try:
    body: Expr
    handler: Expr  # binds the exception


@node
class Catch:
    """Shares `handler`, which binds `parameters`, among the Exits in tail position of `body`."""

    label: int
    body: Expr
    parameters: list[Binder]
    handler: Expr


@node
class Exit:
    label: int
    arguments: list[Expr]


@node
class While:
    condition: Expr
    body: Expr


@node
class For:
    counter: Binder
    first: Expr  # evaluated before `last`
    last: Expr
    step: int
    body: Expr


Atom = Const | Var | Global
Expr = Atom | Lambda | Delay | Apply | Prim | Let | LetRec | Seq | Switch | Try | Catch | Exit | While | For


@node
class Definition:
    """Top-level values: one, or a recursive group of functions and thunks. Each binder's name is its symbol, or `_`."""

    binders: list[Binder]
    values: list[Expr]
    recursive: bool = False
    is_lazy: bool = False  # so what it refers to may be an endless structure, and must not be kept for the whole run


@node
class Program:
    definitions: list[Definition]  # run in order
    uncaught: str | None  # the function that is given an exception which nothing handled; None leaves it to a host
    is_lazy: bool = False
    is_threaded: bool = False

    def links(self, *symbols: str) -> bool:
        """Whether it reaches any of these definitions of the library."""
        return any(definition.binders[0].name in symbols for definition in self.definitions)

    @property
    def handles_signals(self) -> bool:
        return self.links("Pending.on_signals")

    @property
    def watches_lifetimes(self) -> bool:
        """Whether it can tell when a value dies."""
        return self.links("Lifetimes.create", "Lifetimes.watch")


def if_then_else(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    return Switch(condition, [(0, otherwise)], then)


def kind_of_constant(constant: Constant) -> Kind:
    return _CONSTANT_KINDS[type(constant)]


def wrap_int(value: int) -> int:
    return ((value + (1 << 62)) & ((1 << 63) - 1)) - (1 << 62)


def children(expr: Expr) -> list[tuple[Expr, int]]:
    """Each direct subexpression, with the number of names that `expr` binds around it."""
    match expr:
        case Const() | Var() | Global():
            return []
        case Lambda():
            return [(expr.body, len(expr.parameters))]
        case Delay():
            return [(expr.body, 0)]
        case Apply():
            return [(part, 0) for part in (expr.function, *expr.arguments)]
        case Prim():
            return [(part, 0) for part in expr.operands]
        case Let():
            return [(expr.value, 0), (expr.body, 1)]
        case LetRec():
            return [(part, len(expr.binders)) for part in (*expr.values, expr.body)]
        case Seq():
            return [(expr.first, 0), (expr.second, 0)]
        case Switch():
            return [(expr.subject, 0), *((body, 0) for _, body in expr.cases), (expr.default, 0)]
        case Try():
            return [(expr.body, 0), (expr.handler, 1)]
        case Catch():
            return [(expr.body, 0), (expr.handler, len(expr.parameters))]
        case Exit():
            return [(part, 0) for part in expr.arguments]
        case While():
            return [(expr.condition, 0), (expr.body, 0)]
        case For():
            return [(expr.first, 0), (expr.last, 0), (expr.body, 1)]


def subexpressions(exprs: list[Expr]) -> Iterator[Expr]:
    pending = list(exprs)
    while pending:
        yield (expr := pending.pop())
        pending += [child for child, _ in children(expr)]


def globals_used(definition: Definition) -> list[str]:
    return list({expr.symbol: None for expr in subexpressions(definition.values) if isinstance(expr, Global)})
