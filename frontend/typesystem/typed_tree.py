"""The typed tree: names are resolved, and there are fewer forms than in the syntax."""

from __future__ import annotations

from collections.abc import Iterator

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Source, Span
from mlc.frontend.core.ir import Constant, Scalar
from mlc.frontend.core.primitives import Op, SpecialForm
from mlc.frontend.typesystem.modules import Module
from mlc.frontend.typesystem.object_tree import ObjectExpr, parts_of_object
from mlc.frontend.typesystem.types import Constructor, Field, Type, Value

# Patterns


@node
class AnyPattern:
    pass


@node
class BindPattern:
    value: Value
    inner: Pattern


@node
class LiteralPattern:
    value: Scalar
    type: Type


@node
class ProductPattern:
    """A tuple, or a record with every field listed."""

    items: list[Pattern]
    fields: list[Field] | None = None


@node
class ConstructPattern:
    constructor: Constructor
    items: list[Pattern]


@node
class ArrayPattern:
    items: list[Pattern]


@node
class OrPattern:
    options: list[Pattern]


@node
class VariantPattern:
    tag: str
    items: list[Pattern]  # its argument, if it has one
    type: Type


@node
class LazyPattern:
    inner: Pattern


Pattern = (
    AnyPattern
    | BindPattern
    | LiteralPattern
    | ProductPattern
    | ConstructPattern
    | ArrayPattern
    | OrPattern
    | VariantPattern
    | LazyPattern
)

ANY = AnyPattern()


# Expressions


@node
class Literal:
    value: Constant


@node
class Variable:
    value: Value
    type: Type


@node
class Apply:
    function: Expr
    arguments: list[Expr]
    type: Type


@node
class Primitive:
    """Also tuples, records, arrays, constructors and field access."""

    op: Op | SpecialForm
    operands: list[Expr]
    type: Type
    index: int = 0
    copies_state: bool = False  # a record whose mutable fields all come from the one before `with`


@node
class Case:
    pattern: Pattern
    guard: Expr | None
    body: Expr


@node
class Function:
    span: Span
    parameter: Type
    cases: list[Case]


@node
class Match:
    span: Span
    subject: Expr
    cases: list[Case]
    handlers: list[Case]  # the `exception` cases


@node
class Try:
    body: Expr
    handlers: list[Case]


@node
class Let:
    bindings: list[Binding]
    body: Expr


@node
class If:
    condition: Expr
    then: Expr
    otherwise: Expr


@node
class Sequence:
    first: Expr
    second: Expr


@node
class While:
    condition: Expr
    body: Expr


@node
class For:
    counter: Value
    first: Expr
    last: Expr
    step: int
    body: Expr


@node
class Pack:
    """The block of a module, in the order of its own items."""

    module: Module


Expr = (
    Literal
    | Variable
    | Apply
    | Primitive
    | Function
    | Match
    | Try
    | Let
    | If
    | Sequence
    | While
    | For
    | Pack
    | ObjectExpr
)


@node
class Bind:
    span: Span
    pattern: Pattern
    value: Expr
    is_match: bool = False  # it is evaluated in the order of `match value with pattern`


@node
class RecursiveFunctions:
    functions: list[tuple[Value, Function]]


@node
class RecursiveValues:
    """Only in a lazy program."""

    values: list[tuple[Value, Expr]]


@node
class NewException:
    constructor: Constructor
    shown: str  # its name, to which lowering/exception_names.py may add a path


@node
class BindModule:
    module: Module
    code: ModuleCode


@node
class RecursiveModule:
    span: Span
    module: Module
    code: ModuleCode
    is_safe: bool = False  # see evaluation/recursive_modules.py


@node
class RecursiveModules:
    members: list[RecursiveModule]  # in the order of their evaluation


ValueBinding = Bind | RecursiveFunctions | RecursiveValues
Binding = ValueBinding | NewException | BindModule | RecursiveModules


# Modules. Their parts are found by name, so a signature leaves no trace here.


@node
class Structure:
    module: Module
    bindings: list[Binding]


@node
class Functor:
    source: Source
    parameter: Module | None
    body: ModuleCode


@node
class ApplyFunctor:
    span: Span
    functor: ModuleCode
    argument: ModuleCode


@node
class Unpack:
    binding: Bind  # of a name for the block
    signature: Module
    has_effects: bool = False  # so even a lazy program evaluates it here


ModuleCode = Module | Structure | Functor | ApplyFunctor | Unpack


def bind(span: Span, value: Value, expr: Expr) -> Bind:
    return Bind(span, BindPattern(value, ANY), expr)


def use(value: Value) -> Variable:
    return Variable(value, value.type)


def lambda_of(span: Span, parameter: Value, body: Expr) -> Function:
    return Function(span, parameter.type, [Case(BindPattern(parameter, ANY), None, body)])


def without_names(pattern: Pattern) -> Pattern:
    while isinstance(pattern, BindPattern):
        pattern = pattern.inner
    return pattern


def plain_name(pattern: Pattern) -> Value | None:
    return pattern.value if isinstance(pattern, BindPattern) and pattern.inner is ANY else None


def is_module_variable(value: Value) -> bool:
    """The pattern `(module M)` binds the package to a variable that is named `M`."""
    return value.name[:1].isupper()


def named_values(binding: ValueBinding) -> list[tuple[Value, Expr]]:
    """What it defines without a pattern."""
    if isinstance(binding, Bind):
        return [(name, binding.value)] if (name := plain_name(binding.pattern)) else []
    return [*binding.functions] if isinstance(binding, RecursiveFunctions) else binding.values


def subpatterns(pattern: Pattern) -> list[Pattern]:
    match pattern:
        case BindPattern() | LazyPattern():
            return [pattern.inner]
        case ProductPattern() | ConstructPattern() | ArrayPattern() | VariantPattern():
            return pattern.items
        case OrPattern(options=options):
            return options
        case _:
            return []


def bound_values(pattern: Pattern) -> list[Value]:
    found: dict[Value, None] = {}
    pending = [pattern]
    while pending:
        part = pending.pop()
        if isinstance(part, BindPattern):
            found[part.value] = None
        pending += reversed(subpatterns(part))
    return list(found)


def subexpressions(expr: Expr) -> list[Expr]:
    def of_cases(cases: list[Case]) -> list[Expr]:
        return [part for case in cases for part in (case.guard, case.body) if part is not None]

    match expr:
        case Literal() | Variable() | Pack():
            return []
        case Apply():
            return [expr.function, *expr.arguments]
        case Primitive():
            return expr.operands
        case Function():
            return of_cases(expr.cases)
        case Match():
            return [expr.subject, *of_cases(expr.cases + expr.handlers)]
        case Try():
            return [expr.body, *of_cases(expr.handlers)]
        case Let():
            return [*(value for binding in expr.bindings for value in right_hand_sides(binding)), expr.body]
        case If():
            return [expr.condition, expr.then, expr.otherwise]
        case Sequence():
            return [expr.first, expr.second]
        case While():
            return [expr.condition, expr.body]
        case For():
            return [expr.first, expr.last, expr.body]
        case _:
            return parts_of_object(expr)


def right_hand_sides(part: Binding | ModuleCode) -> list[Expr]:
    match part:
        case Bind():
            return [part.value]
        case RecursiveFunctions():
            return [function for _, function in part.functions]
        case RecursiveValues():
            return [expr for _, expr in part.values]
    return [value for inner in inner_parts(part) for value in right_hand_sides(inner)]


def inner_parts(part: Binding | ModuleCode) -> list[Binding | ModuleCode]:
    """What a part of the module language is made of."""
    match part:
        case BindModule(code=inner) | Functor(body=inner):
            return [inner]
        case RecursiveModules(members):
            return [each.code for each in members]
        case Structure(_, bindings):
            return [*bindings]
        case ApplyFunctor(_, functor, argument):
            return [functor, argument]
        case Unpack(binding):
            return [binding]
    return []


def parts_in(code: ModuleCode) -> Iterator[Binding | ModuleCode | Expr | Pattern]:
    """All of them, at any depth."""
    pending: list[Binding | ModuleCode | Expr | Pattern] = [code]
    while pending:
        yield (part := pending.pop())
        if isinstance(part, Pattern):
            pending += subpatterns(part)
        elif isinstance(part, Let):
            pending += [*part.bindings, part.body]
        elif isinstance(part, Expr):
            cases = [*getattr(part, "cases", ()), *getattr(part, "handlers", ())]
            pending += [*subexpressions(part), *(each.pattern for each in cases)]
        elif isinstance(part, ValueBinding):
            pending += [*right_hand_sides(part), *([part.pattern] if isinstance(part, Bind) else [])]
        else:
            pending += inner_parts(part)
