"""What inference knows of the classes and objects around one point of a program."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import field
from typing import TypeVar

from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Span
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.class_types import ClassType
from mlc.frontend.typesystem.object_tree import GetVariable, IsUnboxed, Runtime
from mlc.frontend.typesystem.types import INT, TUPLE, Applied, Declaration, Type, Value

Entry = TypeVar("Entry")

SOME_BLOCK = Applied(TUPLE, [])  # the type of what objects.ml makes, which no program sees


@node
class ClassInProgress:
    """A class expression that is being checked. What it inherits from shares its steps."""

    level: int
    scope: Value
    given: Value
    steps: list[tuple[Value, t.Expr]]
    is_virtual: bool
    declaration: Declaration | None = None  # of the class that it defines
    type: ClassType | None = None  # of its last part, which is `object ... end` or the name of a class

    @staticmethod
    def start(level: int, is_virtual: bool = False) -> ClassInProgress:
        return ClassInProgress(level, Value("scope", SOME_BLOCK), Value("given", SOME_BLOCK), [], is_virtual)

    def step(self, name: str, function: str, *operands: t.Expr, type_: Type = SOME_BLOCK) -> Value:
        """Adds a call to the first stage, and names its result."""
        self.steps.append((value := Value(name, type_), Runtime(function, [t.use(self.scope), *operands])))
        return value


@node
class Body:
    """An `object ... end` that is being checked."""

    class_: ClassInProgress
    type: ClassType
    self_value: Value  # the first parameter of every method
    private_table: Value  # of the private methods that it calls, as the whole class defines them
    is_immediate: bool
    slots: dict[str, Value] = field(default_factory=dict)  # of its instance variables
    exists: bool = False  # this point is in one of its methods, and not in the value of a variable
    private_calls: set[str] = field(default_factory=set)

    def slot(self, name: str) -> Value:
        """The first stage looks it up only if this body declares the variable, or uses it."""
        if name not in self.slots:
            variable = self.type.variables[name]
            operands = t.Literal(name.encode()), IsUnboxed(variable.type) if variable.mutable else t.Literal(0)
            self.slots[name] = self.class_.step(f"slot_of_{name}", "variable_slot", *operands, type_=INT)
        return self.slots[name]

    def variable(self, name: str, object_: Value) -> GetVariable:
        return GetVariable(t.use(object_), t.use(self.slot(name)), self.type.variables[name].type)


@node
class SelfName:
    body: Body


@node
class VariableName:
    body: Body


@node
class ParentName:
    """What `inherit ... as` binds."""

    body: Body
    methods: dict[str, Type]
    table: Value


@node
class Incomplete:
    """A class whose group is being checked."""

    constructor: Type
    is_virtual: bool
    cell: Value | None = None  # that will hold its constructor, if its group uses `new` on it
    self_coercion: Span | None = None  # where its self is coerced to it


@node
class ObjectScope:
    names: dict[Value, SelfName | VariableName | ParentName] = field(default_factory=dict)
    classes: list[ClassInProgress] = field(default_factory=list)  # the innermost is last
    bodies: list[Body] = field(default_factory=list)  # those around this point
    incomplete: dict[Declaration, Incomplete] = field(default_factory=dict)


@contextmanager
def pushed(stack: list[Entry], entry: Entry) -> Iterator[Entry]:
    stack.append(entry)
    try:
        yield entry
    finally:
        stack.pop()
