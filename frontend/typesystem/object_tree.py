"""The nodes of the typed tree for objects and classes. runtime/library/internal/objects.ml tells how they run.

A class is made in two stages. The first runs once for each class that has instances, and fills a table with methods
and with the slots of instance variables. The second runs for each `new`, and is an ordinary expression.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mlc.frontend.base.nodes import node
from mlc.frontend.typesystem.types import Type, Value

if TYPE_CHECKING:
    from mlc.frontend.typesystem.typed_tree import Expr


@node
class Runtime:
    """A call of a function in objects.ml, which takes its operands by value even in a lazy program."""

    function: str
    operands: list[Expr]


@node
class MethodNumbers:
    """An array of them."""

    names: list[str]


@node
class MethodIn:
    """For a call that does not go through the object's own table."""

    table: Expr
    name: str


@node
class IsUnboxed:
    """Whether a mutable instance variable of this type is kept as an unboxed float."""

    type: Type


@node
class Send:
    receiver: Expr
    method: str
    type: Type


@node
class New:
    constructor: Expr
    type: Type
    takes_arguments: bool


@node
class GetVariable:
    object: Expr
    slot: Expr
    type: Type


@node
class SetVariable:
    variable: GetVariable
    value: Expr
    is_mutable: bool


@node
class Methods:
    """Those of one `object ... end`, with its initializers. Each is a function of self.

    It stands in both stages. The first puts them in the table, and reserves slots for the variables from around the
    object that the methods use. The second stores those variables in the new object.
    """

    scope: Value
    first_slot: Value
    self_value: Value
    object: Value
    definitions: dict[str, Expr]


@node
class Class:
    scope: Value  # the names that it sees in the table
    steps: list[tuple[Value, Expr]]  # the first stage
    given: Value  # the object that a subclass is making, or else 0
    construction: Expr  # the second stage


@node
class Constructor:
    """What `new` calls for the class that `value` will stand for."""

    value: Value
    class_: Class
    function: Expr  # names the same class, as it is at run time
    is_virtual: bool


@node
class ImmediateObject:
    class_: Class
    is_value: bool


ObjectExpr = (
    Runtime
    | MethodNumbers
    | MethodIn
    | IsUnboxed
    | Send
    | New
    | GetVariable
    | SetVariable
    | Methods
    | Class
    | Constructor
    | ImmediateObject
)


def is_value(expr: ObjectExpr) -> bool:
    """For the value restriction."""
    if isinstance(expr, New):
        return expr.takes_arguments
    return expr.is_value if isinstance(expr, ImmediateObject) else isinstance(expr, GetVariable)


def parts_of_object(expr: ObjectExpr) -> list[Expr]:
    match expr:
        case MethodNumbers() | IsUnboxed():
            return []
        case Runtime():
            return expr.operands
        case MethodIn(part) | Send(part) | New(part) | ImmediateObject(part) | Constructor(function=part):
            return [part]
        case GetVariable():
            return [expr.object, expr.slot]
        case SetVariable():
            return [expr.variable, expr.value]
        case Methods():
            return list(expr.definitions.values())
        case Class():
            return [*(step for _, step in expr.steps if not isinstance(step, Methods)), expr.construction]
