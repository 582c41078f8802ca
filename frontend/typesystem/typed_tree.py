"""The typed tree: names are resolved, and there are fewer forms than in the syntax."""

from __future__ import annotations

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Source, Span
from mlc.frontend.core.ir import Constant, Scalar
from mlc.frontend.core.primitives import Op, SpecialForm
from mlc.frontend.typesystem.modules import Module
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


Expr = Literal | Variable | Apply | Primitive | Function | Match | Try | Let | If | Sequence | While | For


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


ValueBinding = Bind | RecursiveFunctions | RecursiveValues
Binding = ValueBinding | NewException | BindModule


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


ModuleCode = Module | Structure | Functor | ApplyFunctor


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
        case Literal() | Variable():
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


def right_hand_sides(part: Binding | ModuleCode) -> list[Expr]:
    match part:
        case Bind():
            return [part.value]
        case RecursiveFunctions():
            return [function for _, function in part.functions]
        case RecursiveValues():
            return [expr for _, expr in part.values]
        case BindModule(code=inner) | Functor(body=inner):
            return right_hand_sides(inner)
        case Structure():
            return [value for binding in part.bindings for value in right_hand_sides(binding)]
        case ApplyFunctor():
            return right_hand_sides(part.functor) + right_hand_sides(part.argument)
        case _:
            return []
