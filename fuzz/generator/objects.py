"""Classes that inherit from each other, and immediate objects of the same types.

The methods of a family have one order. Each may call only earlier ones through self, and those or itself through
`super`, so every call ends whichever class overrides what.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from fuzz.generator.declarations import any_type, useful_type
from fuzz.generator.scope import Effects, Encapsulated, Name, Operation, Scope, annotated
from fuzz.generator.structures import Extension, Structures, structure
from fuzz.generator.types import FLOAT, INT, SELF, UNIT, Field, Type, arrow, substitute, uncurried


class _Method(NamedTuple):
    name: str
    type: Type  # it ends in SELF if the method returns a changed copy
    is_private: bool = False

    def copies(self) -> bool:
        return uncurried(self.type)[1] == SELF


def _calls(receiver: str, methods: Iterable[_Method], effects: Effects, own: Type | None = None) -> Iterator[Operation]:
    """A copy is of no use unless the receiver's type has a name, which is `own`."""
    for method in methods:
        if own or not method.copies():
            taken, result = uncurried(substitute(method.type, {SELF: own or SELF}))
            for count in sorted({len(taken), len(taken) // 2}):
                text, left = f"({receiver}#{method.name}{' $' * count})", arrow(*taken[count:], result)
                yield Operation(text, tuple(taken[:count]), left, effects, is_ordered=False, reaches_code=True)


@dataclass(slots=True)
class _Body:
    """Writes what comes between `object` and `end`."""

    writer: Structures
    methods: list[_Method]
    variables: list[Field] = field(default_factory=list)
    supers: dict[str, list[_Method]] = field(default_factory=dict)  # the methods that each parent defines
    lines: list[str] = field(default_factory=list)

    def add_variables(self, scope: Scope, count: int, size: int) -> None:
        choices = self.writer.choices
        for _ in range(count):
            is_mutable = scope.effects is Effects.MUTATION and choices.chance(70)
            type_ = FLOAT if choices.chance(35) else useful_type(choices, scope, only_data=is_mutable)
            variable = Field(choices.name("v"), type_, is_mutable)
            if self.variables and self.supers and choices.chance(15):  # it replaces the parent's
                variable = choices.pick(self.variables)
            if not any(f" {variable.name} :" in line for line in self.lines):
                value = self.writer.expression(scope, variable.type, size)
                self.lines.append(f"val {'mutable ' * variable.is_mutable}{variable.name} : {variable.type} = {value}")
                self.variables += [variable] * (variable not in self.variables)

    def finish(self, scope: Scope, defined: list[_Method], size: int) -> str:
        choices, self_name = self.writer.choices, self.writer.choices.name("self")
        scope = scope.bind(Name(each.name, each.type) for each in self.variables if not each.is_mutable)
        for name, type_, _ in self._mutable():
            scope = scope.offer([Operation(name, (), type_, Effects.MUTATION), _assignment(name, type_)])
        for method in defined:
            earlier = self.methods[: self.methods.index(method)]
            inner = scope.offer(_calls(self_name, earlier, scope.effects))
            for name, above in self.supers.items():
                inner = inner.offer(_calls(name, [each for each in above if each in (*earlier, method)], scope.effects))
            self.lines.append(
                self._method(inner, method, inner.operations[len(scope.operations) :], size // len(defined))
            )
        if size and scope.effects is not Effects.NONE and choices.chance(40):
            inner = scope.offer(calls := list(_calls(self_name, self.methods, scope.effects)))
            work, inner = self._work(inner, calls)
            self.lines.append(f"initializer {work}{self.writer.expression(inner, UNIT, 2)}")
        return "\n".join([f"object ({self_name})", *self.lines, "end"])

    def _mutable(self) -> list[Field]:
        return [each for each in self.variables if each.is_mutable]

    def _work(self, scope: Scope, calls: Iterable[Operation]) -> tuple[str, Scope]:
        """Assigns and calls, which an expression of some given type would seldom happen to do."""
        writer, choices, text = self.writer, self.writer.choices, ""
        for name, type_, _ in choices.some(self._mutable(), choices.below(2)):
            text += f"{writer.apply(scope, _assignment(name, type_), {}, 3)};\n"
        if (calls := list(calls)) and choices.chance(70):
            call = choices.recent(calls)
            result = Name(choices.name("x"), call.result)
            text += f"let {result.text} = {writer.apply(scope, call, {}, 1) if call.operands else call.text} in\n"
            scope = scope.bind([result])
        seen = [Name(each.name, each.type) for each in self.variables] + list(scope.names[-1:])
        if seen and choices.chance(70):
            digest = Name(choices.name("x"), INT)
            text += f"let {digest.text} = {writer.digests(scope, choices.some(seen, 2), 1)} in\n"
            text += f"put {digest.text}; " * (scope.effects is not Effects.NONE)
            scope = scope.bind([digest])
        return text, scope

    def _method(self, scope: Scope, method: _Method, calls: Iterable[Operation], size: int) -> str:
        writer, choices = self.writer, self.writer.choices
        heading, (taken, result) = f"method {'private ' * method.is_private}{method.name}", uncurried(method.type)
        if taken and not method.copies() and choices.chance(20):  # it does something before it takes its arguments
            taken, result = [], method.type
        names = [Name(choices.name("x"), each) for each in taken]
        heading += f" {annotated(names)}"
        work, scope = self._work(scope.bind(names), calls) if size else ("", scope.bind(names))
        if not method.copies():
            return f"{heading} : {result} =\n{work}{writer.expression(scope, result, size)}"
        changed = choices.some(self.variables, choices.between(1, 2))
        fields = "; ".join(f"{each.name} = {writer.expression(scope, each.type, size)}" for each in changed)
        return f"{heading} =\n{work}{{< {fields} >}}"


def _assignment(name: str, type_: Type) -> Operation:
    return Operation(f"({name} <- $)", (type_,), UNIT, Effects.MUTATION, stores=True)


class _ObjectType(Encapsulated):
    def __init__(self, writer: Structures, methods: list[_Method]) -> None:
        self._writer, self._methods = writer, [each for each in methods if not each.is_private]

    def build(self, scope: Scope, type_: Type, size: int) -> str:
        body = _Body(self._writer, self._methods)
        body.add_variables(scope, self._writer.choices.below(3 if size else 2), size // 3)
        return f"({body.finish(scope, self._methods, size)} : {type_})"

    def uses(self, name: Name, effects: Effects) -> Iterable[Operation]:
        return _calls(name.text, self._methods, effects, name.type)

    def digest(self, scope: Scope, name: Name, depth: int) -> str:
        """It calls the methods, and looks at one copy only if the object is not itself deep in a value."""
        methods = [each for each in self._methods if depth > 2 or not each.copies()]
        results = [Name(f"({name.text}#{each.name})", substitute(each.type, {SELF: name.type})) for each in methods]
        return self._writer.digests(scope, self._writer.choices.some(results, depth + 1), depth - 1)


class _Class(NamedTuple):
    type: Type
    parameters: tuple[Type, ...]
    body: _Body
    virtual: list[_Method]
    ancestors: list[Type]


def _new_methods(writer: Structures, scope: Scope, count: int) -> list[_Method]:
    choices, methods = writer.choices, []
    for _ in range(count):
        taken = [any_type(choices, scope, 1) for _ in range(choices.pick([0, 1, 1, 2]))]
        result = choices.pick([any_type(choices, scope, 1), any_type(choices, scope, 0), FLOAT, SELF])
        # A table is sorted by the methods' names or by their hashes, so the names do not follow the order of the text.
        methods.append(_Method(choices.name(choices.pick("mkzq")), arrow(*taken, result), choices.chance(12)))
    return methods


def _inherit(writer: Structures, scope: Scope, body: _Body, parent: _Class) -> None:
    """Two parents may have an ancestor in common, whose members are then shared."""
    name, text = writer.choices.name("super"), f"{parent.type}{' $' * len(parent.parameters)}"
    if parent.parameters:
        text = writer.apply(scope, Operation(text, parent.parameters, UNIT, is_ordered=False), {}, 2)
    body.lines.append(f"inherit {text} as {name}")
    body.supers[name] = [each for each in parent.body.methods if each not in parent.virtual]
    body.methods += [each for each in parent.body.methods if each not in body.methods]
    body.variables += [each for each in parent.body.variables if each not in body.variables]


def _class(writer: Structures, scope: Scope, parents: list[_Class], is_last: bool, size: int) -> tuple[str, _Class]:
    choices, name, body = writer.choices, writer.choices.name("c"), _Body(writer, [])
    parameters = [Name(choices.name("x"), useful_type(choices, scope)) for _ in range(choices.pick([1, 0, 2, 1]))]
    heading = f"{name} {annotated(parameters)} =\n"
    new = _new_methods(writer, scope, choices.between(0, 1) if parents else choices.between(2, 3))
    scope = scope.bind(parameters)
    if parameters and choices.chance(30):  # with none, it would run at the top level, where nothing may raise
        local = Name(choices.name("x"), useful_type(choices, scope))
        heading += f"let {local.text} : {local.type} = {writer.expression(scope, local.type, 1)} in\n"
        scope = scope.bind([local])
    for parent in parents:
        _inherit(writer, scope, body, parent)
    overridden = choices.some(body.methods, choices.between(1, 2)) + [each for p in parents for each in p.virtual]
    body.methods += new
    virtual = [] if is_last else choices.some([each for each in new if not each.copies()], choices.chance(25))
    body.lines += [f"method {'private ' * each.is_private}virtual {each.name} : {each.type}" for each in virtual]
    body.add_variables(scope, choices.between(0 if parents else 1, 2), 1)
    text = body.finish(scope, [each for each in dict.fromkeys(overridden + new) if each not in virtual], size)
    ancestors = [each for parent in parents for each in (parent.type, *parent.ancestors)]
    type_, taken = _ObjectType(writer, body.methods).named(name), tuple(each.type for each in parameters)
    return f"class {'virtual ' * bool(virtual)}{heading}{text}", _Class(type_, taken, body, virtual, ancestors)


def _through_package(writer: Structures, text: str) -> list[str]:
    """The class is then known only at run time, and so are the slots of those that inherit it."""
    module, signature = writer.choices.name("M"), writer.choices.name("S")
    return [
        f"module {module} = {structure([text])}",
        f"module type {signature} = module type of {module}",
        f"include (val Sys.opaque_identity (module {module} : {signature}) : {signature})",
    ]


def _ways_to_make(writer: Structures, made: _Class, effects: Effects) -> Iterator[Operation]:
    new = f"(new {made.type}{' $' * len(made.parameters)})"
    ways = [(new, made.type), (f"(Oo.copy {new})", made.type)][: 1 + writer.choices.chance(20)]
    ways += [(f"({new} : {made.type} :> {each})", each) for each in made.ancestors]
    for text, type_ in [] if made.virtual else ways:
        yield Operation(text, made.parameters, type_, effects, is_ordered=False, reaches_code=True)
    for each in made.ancestors[:1]:
        yield Operation(f"($ : {made.type} :> {each})", (made.type,), each)


def declare(writer: Structures, scope: Scope, size: int) -> Extension:
    choices, count, items, family = writer.choices, writer.choices.pick([1, 2, 2, 3, 3]), [], list[_Class]()
    for number in range(1, count + 1):
        is_last = number == count
        parents = choices.some(family, 2) if choices.chance(50) else family[-1:]
        if not is_last and choices.chance(40):  # a second root
            parents = []
        text, made = _class(writer, scope, parents, is_last, max(size // count, 4))
        items += _through_package(writer, text) if choices.chance(20) else [text]
        family.append(made)
    for made in family:
        scope = scope.declare(made.type).offer(_ways_to_make(writer, made, scope.effects))
    return items, scope
