"""The syntax tree: the program as written, less parentheses and a little sugar."""

from __future__ import annotations

from dataclasses import dataclass

from mlc.frontend.source import Span


@dataclass(slots=True, eq=False, repr=False)
class Name:
    span: Span
    text: str
    modules: tuple[str, ...] = ()

    def __str__(self) -> str:
        return ".".join((*self.modules, self.text))


# Types


@dataclass(slots=True, eq=False, repr=False)
class TypeVariable:
    span: Span
    name: str  # with its quote, or "_"


@dataclass(slots=True, eq=False, repr=False)
class NamedType:
    span: Span
    name: Name
    arguments: list[Type]


@dataclass(slots=True, eq=False, repr=False)
class ArrowType:
    span: Span
    parameter: Type
    result: Type


@dataclass(slots=True, eq=False, repr=False)
class TupleType:
    span: Span
    items: list[Type]


Type = TypeVariable | NamedType | ArrowType | TupleType


# Literals serve as expressions and as patterns.


@dataclass(slots=True, eq=False, repr=False)
class Literal:
    span: Span
    value: int | float | bytes


@dataclass(slots=True, eq=False, repr=False)
class Character:
    span: Span
    code: int


# Patterns


@dataclass(slots=True, eq=False, repr=False)
class AnyPattern:
    span: Span


@dataclass(slots=True, eq=False, repr=False)
class BindPattern:
    span: Span
    name: str
    inner: Pattern | None = None  # `inner as name`


@dataclass(slots=True, eq=False, repr=False)
class RangePattern:
    span: Span
    low: int
    high: int


@dataclass(slots=True, eq=False, repr=False)
class TuplePattern:
    span: Span
    items: list[Pattern]


@dataclass(slots=True, eq=False, repr=False)
class ConstructPattern:
    span: Span
    name: Name
    argument: Pattern | None


@dataclass(slots=True, eq=False, repr=False)
class RecordPattern:
    span: Span
    fields: list[tuple[Name, Pattern]]


@dataclass(slots=True, eq=False, repr=False)
class ArrayPattern:
    span: Span
    items: list[Pattern]


@dataclass(slots=True, eq=False, repr=False)
class OrPattern:
    span: Span
    options: list[Pattern]


@dataclass(slots=True, eq=False, repr=False)
class AnnotatedPattern:
    span: Span
    inner: Pattern
    type: Type


@dataclass(slots=True, eq=False, repr=False)
class ExceptionPattern:
    span: Span
    inner: Pattern


Pattern = (
    Literal
    | Character
    | AnyPattern
    | BindPattern
    | RangePattern
    | TuplePattern
    | ConstructPattern
    | RecordPattern
    | ArrayPattern
    | OrPattern
    | AnnotatedPattern
    | ExceptionPattern
)


# Expressions


@dataclass(slots=True, eq=False, repr=False)
class Variable:
    span: Span
    name: Name


@dataclass(slots=True, eq=False, repr=False)
class Construct:
    span: Span
    name: Name
    argument: Expr | None


@dataclass(slots=True, eq=False, repr=False)
class Apply:
    span: Span
    function: Expr
    arguments: list[Expr]


@dataclass(slots=True, eq=False, repr=False)
class Case:
    pattern: Pattern
    guard: Expr | None
    body: Expr


@dataclass(slots=True, eq=False, repr=False)
class Function:
    span: Span
    cases: list[Case]


@dataclass(slots=True, eq=False, repr=False)
class Match:
    span: Span
    subject: Expr
    cases: list[Case]


@dataclass(slots=True, eq=False, repr=False)
class Try:
    span: Span
    body: Expr
    cases: list[Case]


@dataclass(slots=True, eq=False, repr=False)
class Let:
    span: Span
    item: Definition | Open | NewException | ExceptionAlias
    body: Expr


@dataclass(slots=True, eq=False, repr=False)
class If:
    span: Span
    condition: Expr
    then: Expr
    otherwise: Expr | None


@dataclass(slots=True, eq=False, repr=False)
class Sequence:
    span: Span
    first: Expr
    second: Expr


@dataclass(slots=True, eq=False, repr=False)
class While:
    span: Span
    condition: Expr
    body: Expr


@dataclass(slots=True, eq=False, repr=False)
class For:
    span: Span
    counter: str
    first: Expr
    last: Expr
    step: int
    body: Expr


@dataclass(slots=True, eq=False, repr=False)
class Tuple:
    span: Span
    items: list[Expr]


@dataclass(slots=True, eq=False, repr=False)
class Array:
    span: Span
    items: list[Expr]


@dataclass(slots=True, eq=False, repr=False)
class Record:
    span: Span
    base: Expr | None
    fields: list[tuple[Name, Expr]]


@dataclass(slots=True, eq=False, repr=False)
class GetField:
    span: Span
    record: Expr
    name: Name


@dataclass(slots=True, eq=False, repr=False)
class SetField:
    span: Span
    record: Expr
    name: Name
    value: Expr


@dataclass(slots=True, eq=False, repr=False)
class Index:
    """`a.(i)` or `s.[i]`, and the assignments to them."""

    span: Span
    module: str
    operands: list[Expr]


@dataclass(slots=True, eq=False, repr=False)
class Annotated:
    span: Span
    inner: Expr
    type: Type


@dataclass(slots=True, eq=False, repr=False)
class Assert:
    span: Span
    condition: Expr


Expr = (
    Literal
    | Character
    | Variable
    | Construct
    | Apply
    | Function
    | Match
    | Try
    | Let
    | If
    | Sequence
    | While
    | For
    | Tuple
    | Array
    | Record
    | GetField
    | SetField
    | Index
    | Annotated
    | Assert
)


# Items


@dataclass(slots=True, eq=False, repr=False)
class Binding:
    pattern: Pattern
    value: Expr
    scheme: tuple[list[str], Type] | None = None  # `: 'a 'b. type`


@dataclass(slots=True, eq=False, repr=False)
class Definition:
    span: Span
    recursive: bool
    bindings: list[Binding]


@dataclass(slots=True, eq=False, repr=False)
class ConstructorDefinition:
    span: Span
    name: str
    arguments: list[Type]


@dataclass(slots=True, eq=False, repr=False)
class FieldDefinition:
    span: Span
    name: str
    mutable: bool
    type: Type


@dataclass(slots=True, eq=False, repr=False)
class TypeDefinition:
    span: Span
    parameters: list[str]
    name: str
    alias: Type | None = None
    constructors: list[ConstructorDefinition] | None = None
    fields: list[FieldDefinition] | None = None


@dataclass(slots=True, eq=False, repr=False)
class Types:
    span: Span
    recursive: bool
    definitions: list[TypeDefinition]


@dataclass(slots=True, eq=False, repr=False)
class NewException:
    span: Span
    definition: ConstructorDefinition


@dataclass(slots=True, eq=False, repr=False)
class ExceptionAlias:
    span: Span
    name: str
    original: Name


@dataclass(slots=True, eq=False, repr=False)
class Open:
    span: Span
    module: Name


@dataclass(slots=True, eq=False, repr=False)
class Include:
    span: Span
    module: Name


@dataclass(slots=True, eq=False, repr=False)
class External:
    span: Span
    name: str
    type: Type
    primitive: str


Item = Definition | Types | NewException | ExceptionAlias | Open | Include | External
