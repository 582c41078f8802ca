"""The type of a class says what its instances and its subclasses may rely on.

    class counter : int -> object ('self) val mutable n : int method private tick : unit method copy : 'self end

The public methods are the row of the type of self, which is open, since a subclass may add more. The class also names
the type of its instances: that same row, but closed. A module holds a class as that type's declaration, which carries
the class type, and as a value whose name no source can spell. That value is a function of `()`, so that
a recursive module can forward it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import field
from typing import NamedTuple

from mlc.frontend.base.nodes import node, replace
from mlc.frontend.typesystem.expansion import as_arrow, substitute
from mlc.frontend.typesystem.object_types import methods_of
from mlc.frontend.typesystem.types import TUPLE, Applied, Declaration, Row, Type, Value, Variable, arrow, resolve
from mlc.frontend.typesystem.universal_types import dependent_parts

CLASS_PREFIX = "class "  # of the name of a class's value


class InstanceVariable(NamedTuple):
    type: Type
    mutable: bool
    virtual: bool


@node
class ClassType:
    self_type: Type
    constructor: Type  # a function from the class's parameters to the type of self
    variables: dict[str, InstanceVariable] = field(default_factory=dict)
    private_methods: dict[str, Type] = field(default_factory=dict)
    defined: set[str] = field(default_factory=set)  # the methods that are not virtual
    name: Type | None = None  # another class that has the same members; for people only
    parameters: list[Type] = field(default_factory=list)  # these three are set once it is declared
    is_virtual: bool = False
    has_code: bool = False  # false for what `class type` declares

    @property
    def row(self) -> Row:
        row = methods_of(self.self_type)
        assert row is not None
        return row

    @property
    def methods(self) -> dict[str, Type]:
        return self.row.methods | self.private_methods

    @property
    def virtual_methods(self) -> list[str]:
        return sorted(self.methods.keys() - self.defined)

    @property
    def virtual_variables(self) -> list[str]:
        return sorted(name for name, each in self.variables.items() if each.virtual)

    def as_one_type(self) -> Type:
        """A tuple of all the types in it."""
        members = [*(each.type for each in self.variables.values()), *self.private_methods.values()]
        return Applied(TUPLE, [*self.parameters, self.constructor, *members])

    def mapped(self, change: Callable[[Type], Type]) -> ClassType:
        return replace(
            self,
            self_type=change(self.self_type),
            constructor=change(self.constructor),
            variables={name: each._replace(type=change(each.type)) for name, each in self.variables.items()},
            private_methods={name: change(each) for name, each in self.private_methods.items()},
            name=self.name and change(self.name),
            parameters=list(map(change, self.parameters)),
        )

    def instance(self, level: int) -> ClassType:
        """Self is new in it even if the class is still being defined, and so is not yet generalised."""
        copies: dict[Type, Type] = {}
        copy = self.mapped(replacing([self.self_type], self.as_one_type(), {}))
        return copy.mapped(lambda part: substitute(part, copies, level))

    def closed(self, head: Declaration, level: int) -> ClassType:
        """An instance in which self is an object of just this class."""
        copy = self.instance(level)
        named = Applied(head, copy.parameters)
        copy.row.closed, copy.row.abbreviation = True, named
        copy.constructor = with_result(copy.constructor, named)
        return copy


def class_of_value(value: Value) -> Declaration | None:
    """None for an ordinary value."""
    if not value.name.startswith(CLASS_PREFIX):
        return None
    parts = as_arrow(value.type)
    result = parts and resolve(parts[2])
    assert isinstance(result, Applied)
    return result.head


def replacing(changed: list[Type], whole: Type, copies: dict[Type, Type]) -> Callable[[Type], Type]:
    """Copies the parts of `whole` that mention a `changed` one, except for those that `copies` has already."""
    dependent = dependent_parts(whole, changed)

    def copy(part: Type) -> Type:
        part = resolve(part)
        if part in dependent and part not in copies:
            if isinstance(part, Applied):
                copies[part] = Applied(part.head, list(map(copy, part.arguments)))
            else:
                variable = copies[part] = Variable(part.level, name=part.name)
                variable.row = part.row and part.row.mapped(copy)
        return copies.get(part, part)

    return copy


def class_parameters(constructor: Type) -> list[tuple[str, Type]]:
    """Each with its label."""
    found = []
    while parts := as_arrow(constructor):
        label, parameter, constructor = parts
        found.append((label, parameter))
    return found


def with_result(constructor: Type, result: Type) -> Type:
    for label, parameter in reversed(class_parameters(constructor)):
        result = arrow(parameter, result, label)
    return result
