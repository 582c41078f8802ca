"""The syntax tree: the program as written, less parentheses and a little sugar."""

from __future__ import annotations

from dataclasses import dataclass

from mlc.frontend.source import Span


@dataclass(slots=True, eq=False, repr=False)
class AppliedPath:
    functor: Path
    argument: Path

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.functor))}({'.'.join(map(str, self.argument))})"


Path = tuple[str | AppliedPath, ...]  # of a module; only the first step may be an application


@dataclass(slots=True, eq=False, repr=False)
class Name:
    span: Span
    text: str
    modules: Path = ()

    def __str__(self) -> str:
        return ".".join((*map(str, self.modules), self.text))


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
    label: str | None = None  # with its `~` or `?`, as everywhere


@dataclass(slots=True, eq=False, repr=False)
class TupleType:
    span: Span
    items: list[Type]


@dataclass(slots=True, eq=False, repr=False)
class RowTag:
    span: Span
    name: str
    arguments: list[Type]  # several are a conjunction


@dataclass(slots=True, eq=False, repr=False)
class RowType:
    span: Span
    fields: list[RowTag | Type]
    closed: bool
    required: list[str] | None  # None: all of them


@dataclass(slots=True, eq=False, repr=False)
class AliasedType:
    span: Span
    inner: Type
    name: str


Type = TypeVariable | NamedType | ArrowType | TupleType | RowType | AliasedType


# Literals serve as expressions and as patterns.


@dataclass(slots=True, eq=False, repr=False)
class Literal:
    span: Span
    value: int | float | bytes
    suffix: str | None = None  # of an int32, an int64 or a nativeint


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


@dataclass(slots=True, eq=False, repr=False)
class VariantPattern:
    span: Span
    tag: str
    argument: Pattern | None = None


@dataclass(slots=True, eq=False, repr=False)
class TagsPattern:
    """`#type`"""

    span: Span
    type: Name


@dataclass(slots=True, eq=False, repr=False)
class LazyPattern:
    span: Span
    inner: Pattern


@dataclass(slots=True, eq=False, repr=False)
class OpenPattern:
    span: Span
    module: Name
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
    | VariantPattern
    | TagsPattern
    | LazyPattern
    | OpenPattern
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
class Variant:
    span: Span
    tag: str
    argument: Expr | None = None


@dataclass(slots=True, eq=False, repr=False)
class Labelled:
    span: Span
    label: str
    value: Expr


@dataclass(slots=True, eq=False, repr=False)
class Apply:
    span: Span
    function: Expr
    arguments: list[Expr | Labelled]


@dataclass(slots=True, eq=False, repr=False)
class Case:
    pattern: Pattern
    guard: Expr | None
    body: Expr


@dataclass(slots=True, eq=False, repr=False)
class Function:
    span: Span
    cases: list[Case]
    label: str | None = None
    default: Expr | None = None


@dataclass(slots=True, eq=False, repr=False)
class NewType:
    """`fun (type name) -> body`"""

    span: Span
    name: str
    body: Expr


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
    item: Item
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


@dataclass(slots=True, eq=False, repr=False)
class Coerced:
    span: Span
    inner: Expr
    source: Type | None
    target: Type


@dataclass(slots=True, eq=False, repr=False)
class Lazy:
    span: Span
    inner: Expr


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
    | Variant
    | NewType
    | Coerced
    | Lazy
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
    fields: list[FieldDefinition] | None = None  # an inline record


@dataclass(slots=True, eq=False, repr=False)
class FieldDefinition:
    span: Span
    name: str
    mutable: bool
    type: Type
    quantified: list[str] | None = None


@dataclass(slots=True, eq=False, repr=False)
class TypeParameter:
    name: str
    variance: str | None = None  # "+" or "-"


@dataclass(slots=True, eq=False, repr=False)
class TypeDefinition:
    span: Span
    parameters: list[TypeParameter]
    name: str
    alias: Type | None = None
    constructors: list[ConstructorDefinition] | None = None
    fields: list[FieldDefinition] | None = None
    private: bool = False
    extensible: bool = False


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
class Extension:
    span: Span
    parameters: list[TypeParameter]
    type: Name
    constructors: list[ConstructorDefinition]


@dataclass(slots=True, eq=False, repr=False)
class Open:
    span: Span
    module: ModuleExpr


@dataclass(slots=True, eq=False, repr=False)
class Include:
    span: Span
    module: ModuleExpr


@dataclass(slots=True, eq=False, repr=False)
class External:
    span: Span
    name: str
    type: Type
    primitive: str


@dataclass(slots=True, eq=False, repr=False)
class ModuleDefinition:
    span: Span
    name: str
    body: ModuleExpr


@dataclass(slots=True, eq=False, repr=False)
class SignatureDefinition:
    span: Span
    name: str
    body: ModuleType


# Items that only signatures have


@dataclass(slots=True, eq=False, repr=False)
class ValueSpecification:
    span: Span
    name: str
    type: Type


@dataclass(slots=True, eq=False, repr=False)
class ModuleSpecification:
    span: Span
    name: str
    type: ModuleType


@dataclass(slots=True, eq=False, repr=False)
class IncludeSignature:
    span: Span
    type: ModuleType


@dataclass(slots=True, eq=False, repr=False)
class TypeSubstitution:
    span: Span
    definition: TypeDefinition


Item = (
    Definition
    | Types
    | Extension
    | NewException
    | ExceptionAlias
    | Open
    | Include
    | External
    | ModuleDefinition
    | SignatureDefinition
    | ValueSpecification
    | ModuleSpecification
    | IncludeSignature
    | TypeSubstitution
)


# Modules


@dataclass(slots=True, eq=False, repr=False)
class Structure:
    span: Span
    items: list[Item]


@dataclass(slots=True, eq=False, repr=False)
class FunctorParameter:
    span: Span
    name: str = "_"
    type: ModuleType | None = None  # None: `()`


@dataclass(slots=True, eq=False, repr=False)
class Functor:
    span: Span
    parameter: FunctorParameter
    body: ModuleExpr


@dataclass(slots=True, eq=False, repr=False)
class FunctorApplication:
    span: Span
    functor: ModuleExpr
    argument: ModuleExpr | None = None


@dataclass(slots=True, eq=False, repr=False)
class Constrained:
    span: Span
    module: ModuleExpr
    type: ModuleType


ModuleExpr = Name | Structure | Functor | FunctorApplication | Constrained


@dataclass(slots=True, eq=False, repr=False)
class Signature:
    span: Span
    items: list[Item]


@dataclass(slots=True, eq=False, repr=False)
class FunctorType:
    span: Span
    parameter: FunctorParameter
    result: ModuleType


@dataclass(slots=True, eq=False, repr=False)
class TypeConstraint:
    span: Span
    path: Name
    definition: TypeDefinition
    destructive: bool


@dataclass(slots=True, eq=False, repr=False)
class ModuleConstraint:
    span: Span
    path: Name
    module: Path
    destructive: bool


@dataclass(slots=True, eq=False, repr=False)
class Refined:
    span: Span
    type: ModuleType
    constraints: list[TypeConstraint | ModuleConstraint]


@dataclass(slots=True, eq=False, repr=False)
class TypeOf:
    span: Span
    module: ModuleExpr


ModuleType = Name | Signature | FunctorType | Refined | TypeOf
