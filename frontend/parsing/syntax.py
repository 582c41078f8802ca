"""The syntax tree: the program as written, less parentheses and a little sugar."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import field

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


@node
class MethodType:
    span: Span
    name: str
    type: Type
    quantified: list[str] | None = None


@node
class ObjectType:
    span: Span
    fields: list[MethodType | Type]  # a type stands for all its methods
    is_open: bool


@node
class SubclassType:
    """`arguments #name`"""

    span: Span
    name: Name
    arguments: list[Type]


@node
class PackageType:
    """`(module name with type t = u and ...)`"""

    span: Span
    name: Name
    constraints: list[tuple[Name, Type]]


Type = (
    TypeVariable | NamedType | ArrowType | TupleType | RowType | AliasedType | ObjectType | SubclassType | PackageType
)


@node
class TypeEquation:
    """`constraint left = right`"""

    span: Span
    left: Type
    right: Type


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
    existentials: list[str] | None = None  # `C (type a b) argument`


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


@node
class UnpackPattern:
    """`(module name)`"""

    span: Span
    name: str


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
    | UnpackPattern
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


@node
class Unreachable:
    """The body of the refutation case `pattern -> .`"""

    span: Span


@node
class Pack:
    """`(module M)`"""

    span: Span
    module: ModuleExpr


@node
class ExtensionConstructor:
    """`[%extension_constructor name]`"""

    span: Span
    name: Name


@node
class Object:
    """`object (self_pattern) members end`, as an expression or as the body of a class."""

    span: Span
    self_pattern: Pattern | None
    members: list[Member]


@node
class Send:
    """`receiver#method`"""

    span: Span
    receiver: Expr
    method: Name


@node
class New:
    span: Span
    name: Name


@node
class CopySelf:
    """`{< x = value; ... >}`"""

    span: Span
    changes: list[tuple[Name, Expr]]


@node
class SetVariable:
    """`name <- value`, for an instance variable."""

    span: Span
    name: Name
    value: Expr


# A class expression is made of Function, Apply and Let, around one of these three.


@node
class NamedClass:
    """`[arguments] name`, for a class or a class type."""

    span: Span
    name: Name
    arguments: list[Type]


@node
class ClassBody:
    span: Span
    object: Object


@node
class ConstrainedClass:
    span: Span
    inner: Expr
    type: ClassType


ObjectExpr = Object | Send | New | CopySelf | SetVariable | NamedClass | ClassBody | ConstrainedClass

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
    | Unreachable
    | Pack
    | ExtensionConstructor
    | ObjectExpr
)


# Classes


@node
class Inherit:
    span: Span
    parent: Expr | ClassType
    alias: str | None = None
    overrides: bool = False


@node
class InstanceVariable:
    span: Span
    name: Name
    value: Expr | None
    type: Type | None = None  # set if there is no value
    mutable: bool = False
    virtual: bool = False
    overrides: bool = False


@node
class Method:
    span: Span
    name: Name
    body: Expr | None
    type: MethodType | None = None
    private: bool = False
    virtual: bool = False
    overrides: bool = False


@node
class Initializer:
    span: Span
    body: Expr


Member = Inherit | InstanceVariable | Method | Initializer | TypeEquation


@node
class ClassSignature:
    span: Span
    self_type: Type | None
    members: list[Member]


@node
class ClassArrow:
    span: Span
    parameter: Type
    result: ClassType
    label: str | None = None


@node
class OpenedClassType:
    span: Span
    opening: Open
    inner: ClassType


ClassType = NamedClass | ClassSignature | ClassArrow | OpenedClassType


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
    constraints: list[TypeEquation] = field(default_factory=list)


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
    others: list[str] = field(default_factory=list)  # the strings after the first


@node
class ModuleDefinition:
    span: Span
    name: str
    body: ModuleExpr


@node
class SignatureDefinition:
    span: Span
    name: str
    body: ModuleType | None = None  # None: it is abstract


@node
class RecursiveModules:
    span: Span
    definitions: list[ModuleDefinition]  # each body is a Constrained


@node
class ClassDefinition:
    span: Span
    virtual: bool
    parameters: list[TypeParameter]
    name: str
    body: Expr | ClassType


@node
class Classes:
    span: Span
    definitions: list[ClassDefinition]


@node
class ClassTypes:
    span: Span
    definitions: list[ClassDefinition]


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
class RecursiveSpecifications:
    span: Span
    specifications: list[ModuleSpecification]


@node
class ClassSpecifications:
    span: Span
    definitions: list[ClassDefinition]


@node
class SignatureSubstitution:
    """`module type name := body`"""

    span: Span
    name: str
    body: ModuleType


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


ClassItem = Classes | ClassTypes | ClassSpecifications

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
    | RecursiveModules
    | RecursiveSpecifications
    | SignatureSubstitution
    | ClassItem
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


@node
class Unpack:
    """`(val package)`"""

    span: Span
    package: Expr


ModuleExpr = Name | Structure | Functor | FunctorApplication | Constrained | Unpack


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
class SignatureConstraint:
    """`with module type path = type`"""

    span: Span
    path: Name
    type: ModuleType
    destructive: bool


@node
class Refined:
    span: Span
    type: ModuleType
    constraints: list[TypeConstraint | ModuleConstraint | SignatureConstraint]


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
