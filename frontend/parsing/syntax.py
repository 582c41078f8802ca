"""The syntax tree: the program as written, less parentheses and a little sugar."""

from __future__ import annotations

from collections.abc import Iterator

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Span


@node
class AppliedPath:
    functor: Path
    argument: Path

    def __str__(self) -> str:
        return f"{'.'.join(map(str, self.functor))}({'.'.join(map(str, self.argument))})"


Path = tuple[str | AppliedPath, ...]  # of a module; only the first step may be an application


@node
class Name:
    span: Span
    text: str
    modules: Path = ()

    def __str__(self) -> str:
        return ".".join((*map(str, self.modules), self.text))


# Types


@node
class TypeVariable:
    span: Span
    name: str  # with its quote, or "_"


@node
class NamedType:
    span: Span
    name: Name
    arguments: list[Type]


@node
class ArrowType:
    span: Span
    parameter: Type
    result: Type
    label: str | None = None  # with its `~` or `?`, as everywhere


@node
class TupleType:
    span: Span
    items: list[Type]


@node
class RowTag:
    span: Span
    name: str
    arguments: list[Type | None]  # several are a conjunction; None stands for no argument


@node
class RowType:
    span: Span
    fields: list[RowTag | Type]
    closed: bool
    required: list[str] | None  # None: all of them


@node
class AliasedType:
    span: Span
    inner: Type
    name: str


Type = TypeVariable | NamedType | ArrowType | TupleType | RowType | AliasedType


# Literals serve as expressions and as patterns.


@node
class Literal:
    span: Span
    value: int | float | bytes
    suffix: str | None = None  # of an int32, an int64 or a nativeint


@node
class Character:
    span: Span
    code: int


# Patterns


@node
class AnyPattern:
    span: Span


@node
class BindPattern:
    span: Span
    name: str
    inner: Pattern | None = None  # `inner as name`


@node
class RangePattern:
    span: Span
    low: int
    high: int


@node
class TuplePattern:
    span: Span
    items: list[Pattern]


@node
class ConstructPattern:
    span: Span
    name: Name
    argument: Pattern | None


@node
class RecordPattern:
    span: Span
    fields: list[tuple[Name, Pattern]]


@node
class ArrayPattern:
    span: Span
    items: list[Pattern]


@node
class OrPattern:
    span: Span
    options: list[Pattern]


@node
class AnnotatedPattern:
    span: Span
    inner: Pattern
    type: Type


@node
class ExceptionPattern:
    span: Span
    inner: Pattern


@node
class VariantPattern:
    span: Span
    tag: str
    argument: Pattern | None = None


@node
class TagsPattern:
    """`#type`"""

    span: Span
    type: Name


@node
class LazyPattern:
    span: Span
    inner: Pattern


@node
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


@node
class Variable:
    span: Span
    name: Name


@node
class Construct:
    span: Span
    name: Name
    argument: Expr | None


@node
class Variant:
    span: Span
    tag: str
    argument: Expr | None = None


@node
class Labelled:
    span: Span
    label: str
    value: Expr


@node
class Apply:
    span: Span
    function: Expr
    arguments: list[Expr | Labelled]


@node
class Case:
    pattern: Pattern
    guard: Expr | None
    body: Expr


@node
class Function:
    span: Span
    cases: list[Case]
    label: str | None = None
    default: Expr | None = None


@node
class NewType:
    """`fun (type name) -> body`"""

    span: Span
    name: str
    body: Expr


@node
class Match:
    span: Span
    subject: Expr
    cases: list[Case]


@node
class Try:
    span: Span
    body: Expr
    cases: list[Case]


@node
class Let:
    span: Span
    item: Item
    body: Expr


@node
class If:
    span: Span
    condition: Expr
    then: Expr
    otherwise: Expr | None


@node
class Sequence:
    span: Span
    first: Expr
    second: Expr


@node
class While:
    span: Span
    condition: Expr
    body: Expr


@node
class For:
    span: Span
    counter: str
    first: Expr
    last: Expr
    step: int
    body: Expr


@node
class Tuple:
    span: Span
    items: list[Expr]


@node
class Array:
    span: Span
    items: list[Expr]


@node
class Record:
    span: Span
    base: Expr | None
    fields: list[tuple[Name, Expr]]


@node
class GetField:
    span: Span
    record: Expr
    name: Name


@node
class SetField:
    span: Span
    record: Expr
    name: Name
    value: Expr


@node
class Index:
    """`a.(i)` or `s.[i]`, and the assignments to them."""

    span: Span
    module: str
    operands: list[Expr]


@node
class Annotated:
    span: Span
    inner: Expr
    type: Type


@node
class Assert:
    span: Span
    condition: Expr


@node
class Coerced:
    span: Span
    inner: Expr
    source: Type | None
    target: Type


@node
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


@node
class Binding:
    pattern: Pattern
    value: Expr
    scheme: tuple[list[str], Type] | None = None  # `: 'a 'b. type`


@node
class Definition:
    span: Span
    recursive: bool
    bindings: list[Binding]


@node
class ConstructorDefinition:
    span: Span
    name: str
    arguments: list[Type]
    fields: list[FieldDefinition] | None = None  # an inline record
    result: Type | None = None  # as in `Pack : 'a -> t`
    original: Name | None = None  # the extension that it is another name for


@node
class FieldDefinition:
    span: Span
    name: str
    mutable: bool
    type: Type
    quantified: list[str] | None = None


@node
class TypeParameter:
    name: str
    marks: str | None = None  # any of "+", "-" and "!"


@node
class TypeDefinition:
    span: Span
    parameters: list[TypeParameter]
    name: str
    alias: Type | None = None
    constructors: list[ConstructorDefinition] | None = None
    fields: list[FieldDefinition] | None = None
    private: bool = False
    extensible: bool = False


@node
class Types:
    span: Span
    recursive: bool
    definitions: list[TypeDefinition]


@node
class NewException:
    span: Span
    definition: ConstructorDefinition


@node
class Extension:
    span: Span
    parameters: list[TypeParameter]
    type: Name
    constructors: list[ConstructorDefinition]
    private: bool = False


@node
class Open:
    span: Span
    module: ModuleExpr


@node
class Include:
    span: Span
    module: ModuleExpr


@node
class External:
    span: Span
    name: str
    type: Type
    primitive: str


@node
class ModuleDefinition:
    span: Span
    name: str
    body: ModuleExpr


@node
class SignatureDefinition:
    span: Span
    name: str
    body: ModuleType


# Items that only signatures have


@node
class ValueSpecification:
    span: Span
    name: str
    type: Type


@node
class ModuleSpecification:
    span: Span
    name: str
    type: ModuleType


@node
class IncludeSignature:
    span: Span
    type: ModuleType


@node
class TypeSubstitution:
    span: Span
    definitions: list[TypeDefinition]


@node
class ModuleSubstitution:
    span: Span
    name: str
    module: Path


@node
class OpenPath:
    span: Span
    module: Path


@node
class Broken:
    """Stands for a definition that has a syntax error."""

    span: Span
    values: list[str]  # what it seems to define
    modules: list[str]
    names: list[str]  # all that it mentions
    opens: bool


Item = (
    Broken
    | Definition
    | Types
    | Extension
    | NewException
    | Open
    | Include
    | External
    | ModuleDefinition
    | SignatureDefinition
    | ValueSpecification
    | ModuleSpecification
    | IncludeSignature
    | TypeSubstitution
    | ModuleSubstitution
    | OpenPath
)


# Modules


@node
class Structure:
    span: Span
    items: list[Item]


@node
class FunctorParameter:
    span: Span
    name: str = "_"
    type: ModuleType | None = None  # None: `()`


@node
class Functor:
    span: Span
    parameter: FunctorParameter
    body: ModuleExpr


@node
class FunctorApplication:
    span: Span
    functor: ModuleExpr
    argument: ModuleExpr | None = None


@node
class Constrained:
    span: Span
    module: ModuleExpr
    type: ModuleType


ModuleExpr = Name | Structure | Functor | FunctorApplication | Constrained


@node
class Signature:
    span: Span
    items: list[Item]


@node
class FunctorType:
    span: Span
    parameter: FunctorParameter
    result: ModuleType


@node
class TypeConstraint:
    span: Span
    path: Name
    definition: TypeDefinition
    destructive: bool


@node
class ModuleConstraint:
    span: Span
    path: Name
    module: Path
    destructive: bool


@node
class Refined:
    span: Span
    type: ModuleType
    constraints: list[TypeConstraint | ModuleConstraint]


@node
class TypeOf:
    span: Span
    module: ModuleExpr


ModuleType = Name | Signature | FunctorType | Refined | TypeOf


def nodes_in(tree: object) -> Iterator[object]:
    """It, and all the nodes below it."""
    pending = [tree]
    while pending:
        if isinstance(part := pending.pop(), list | tuple):
            pending += part
        elif names := getattr(part, "__slots__", ()):
            yield part
            pending += [getattr(part, name) for name in names]
