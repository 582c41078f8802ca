"""Expressions of a wanted type. `size` is about the number of operations in one; at 0 it calls nothing."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from fuzz.generator import constants, library, patterns
from fuzz.generator.choices import Choices
from fuzz.generator.declarations import useful_type
from fuzz.generator.scope import Effects, Goal, Name, Operation, Scope
from fuzz.generator.types import (
    BOOL,
    DATA,
    EXN,
    FLOAT,
    FUEL,
    INDEX,
    INT,
    INT64,
    UNIT,
    VARIABLES,
    Shape,
    Substitution,
    Type,
    encapsulation,
    fields_of,
    fill,
    is_abstract,
    is_data,
    matches,
    parts,
    shapes_of,
    substitute,
    uncurried,
)

OBSERVED_START, OBSERVED_END = "\x02", "\x03"  # around what is to be observed, in one run of a pure program


def _instances(operations: Sequence[Operation], type_: Type, effects: Effects) -> list[tuple[Operation, Substitution]]:
    fitting = []
    for each in operations:
        found: Substitution = {}
        if each.effects <= effects and (each.result == type_ or matches(each.result, type_, found)):
            fitting.append((each, found))
    return fitting


class Expressions(ABC):
    def __init__(self, choices: Choices, marks_observed: bool) -> None:
        self.choices = choices
        self._marks_observed = marks_observed
        self._noise = choices.pick([0, 8, 20])  # the percentage of expressions that are given an effect

    @abstractmethod
    def control(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        """A form that binds or branches, and ends in the goal, which is of that type."""

    def expression(self, scope: Scope, type_: Type, size: int) -> str:
        def write() -> str:
            text = self._compound(scope, type_, size) if size > 0 else self._leaf(scope, type_)
            if self._noise and scope.effects is not Effects.NONE and self.choices.chance(self._noise):
                text = f"({self._effect(scope)}; {text})"
            is_observed = self._marks_observed and self.choices.chance(10)
            return OBSERVED_START + text + OBSERVED_END if is_observed else text

        return self.choices.together(write)

    def _effect(self, scope: Scope) -> str:
        """Shows whether an expression is evaluated, and when."""
        return self.choices.one_of(
            [
                (6, lambda: f"put {self.choices.below(100)}"),
                (3, lambda: f"risk {self._leaf(scope, INT)}"),
                (1, lambda: f"ignore {self.operator(scope, INT, Effects.OUTPUT)}"),
            ]
        )

    def risk(self, scope: Scope) -> str:
        """Raises on some runs, and does nothing else. Its exception is most often one that the others raise too."""
        test, exception = self.inert(scope, BOOL), self.inert(scope, EXN)
        return f"(if {test} then raise {exception if self.choices.chance(40) else 'Not_found'})"

    def operator(self, scope: Scope, type_: Type, least: Effects) -> str:
        """One from the library, with at least those effects, on operands that call nothing."""
        given = library.operations_giving(type_.name, scope.effects)
        fitting = [each for each in given if each.result.name == type_.name and each.effects >= least]
        return self.apply(scope, *self.choices.pick(_instances(fitting, type_, scope.effects)), 1)

    def goal(self, type_: Type) -> Goal:
        return lambda scope, size: self.expression(scope, type_, size)

    def inert(self, scope: Scope, type_: Type) -> str:
        """It has no effect, and sees none."""
        return self.expression(scope.without_effects(), type_, 0)

    def _leaf(self, scope: Scope, type_: Type, depth: int = 2) -> str:
        choices = self.choices
        if scope.has_turn and constants.varies(type_) and choices.chance(70):
            return constants.varying(choices, type_)
        named = [each.text for each, _ in _instances(scope.operations, type_, scope.effects) if not each.operands]
        if named and (is_abstract(type_) or choices.chance(80)):
            return choices.recent(named)
        if type_ in constants.TYPES:
            text = constants.constant(choices, type_)
            return f"(Sys.opaque_identity {text})" if choices.chance(25) else text
        if type_.name == "->":
            return self.function(scope, type_, 0)
        if encapsulated := encapsulation(type_):
            return encapsulated.build(scope, type_, 0)
        shapes = self._shapes(scope, type_)
        shape = choices.recent(shapes[::-1] if type_.name == "array" else shapes) if depth > 0 else shapes[0]
        return fill(shape.text, [self._leaf(scope, each, depth - 1) for each in shape.fields])

    def _shapes(self, scope: Scope, type_: Type) -> list[Shape]:
        return list(scope.exceptions) if type_ == EXN else shapes_of(type_)

    def _compound(self, scope: Scope, type_: Type, size: int) -> str:
        choices, shapes = self.choices, [each for each in self._shapes(scope, type_) if each.fields]
        own = [each for each in _instances(scope.operations, type_, scope.effects) if each[0].operands]
        given = _instances(library.operations_giving(type_.name, scope.effects), type_, scope.effects)
        is_bounded, fields = type_ in (FUEL, INDEX), fields_of(type_)
        digested = [each for each in scope.names[-4:] if each.type != INT and not each.optional]

        def construct() -> str:
            if encapsulated := encapsulation(type_):
                return encapsulated.build(scope, type_, size)
            shape = choices.pick(shapes)
            return self.apply(scope, Operation(shape.text, shape.fields, type_), {}, size)

        def update() -> str:
            field = choices.pick(fields)
            return self.apply(scope, Operation(f"{{ $ with {field.name} = $ }}", (type_, field.type), type_), {}, size)

        def digest() -> str:
            name = choices.recent(digested)
            return self.digest(scope, name.text, self.instance(scope, name.type), size - 1)

        return choices.one_of(
            [
                (0.3 + (9 if is_bounded else 0), lambda: self._leaf(scope, type_)),
                (
                    min(sum(each.weight for each, _ in given), 20) / 2.5,
                    lambda: self.apply(scope, *choices.weighted([(each[0].weight, each) for each in given]), size),
                ),
                (min(2 * len(own), 8) if not is_bounded else 0, lambda: self.apply(scope, *choices.recent(own), size)),
                (6 if shapes or encapsulation(type_) else 0, construct),
                (2 if len(fields) > 1 else 0, update),
                (12 if type_.name == "->" else 0, lambda: self.function(scope, type_, size)),
                (2.5 if type_ == INT and digested else 0, digest),
                (min(size - 1, 9) if not is_bounded else 0, lambda: self.control(scope, size, type_, self.goal(type_))),
            ]
        )

    def instance(self, scope: Scope, scheme: Type, found: Substitution | None = None) -> Type:
        """Chooses a type for each variable that has none in `found`."""
        found = {} if found is None else found
        for each in parts(scheme):
            if each in VARIABLES and each not in found:
                found[each] = useful_type(self.choices, scope, only_data=each == DATA)
        return substitute(scheme, found)

    def apply(self, scope: Scope, operation: Operation, found: Substitution, size: int) -> str:
        types = [self.instance(scope, each, found) for each in operation.operands]
        if not operation.is_ordered and scope.effects is not Effects.NONE:
            active = self.choices.below(len(types))
            texts = [
                self.expression(scope, each, size - 1) if position == active else self.inert(scope, each)
                for position, each in enumerate(types)
            ]
            return fill(operation.text, texts)
        scopes = [scope] * len(types)
        if operation.stores and not is_data(types[-1]):
            scopes[-1] = scope.without_code()
        sizes = self.choices.split(size - 1, len(types))
        sizes = [max(each, type_.name == "->" and size > 1) for each, type_ in zip(sizes, types, strict=True)]
        return fill(operation.text, [self.expression(*each) for each in zip(scopes, types, sizes, strict=True)])

    def parameters(self, scope: Scope, types: Sequence[Type]) -> tuple[str, Scope]:
        """Those without an annotation may be inferred more general, and are then compiled without their kind."""
        texts = []
        for type_ in types:
            pattern = patterns.irrefutable(self.choices, type_)
            texts.append(f"({pattern.text} : {type_})" if self.choices.chance(40) else pattern.text)
            scope = scope.bind(replace(each, is_parameter=type_.name == "->") for each in pattern.names)
        return " ".join(texts), scope

    def function(self, scope: Scope, type_: Type, size: int) -> str:
        """It may take fewer parameters than its type shows, and do something before it takes the rest."""
        taken = uncurried(type_)[0]
        taken = taken[: 1 if len(taken) > 1 and self.choices.chance(30) else None]
        for _ in taken:
            type_ = type_.arguments[1]
        text, inner = self.parameters(scope, taken)
        if type_.name == "->" and size > 1:
            return f"(fun {text} -> {self.control(inner, size, type_, self.goal(type_))})"
        return f"(fun {text} -> {self.expression(inner, type_, size)})"

    def digests(self, scope: Scope, names: Sequence[Name], depth: int = 3) -> str:
        return f"({' + 3 * '.join(self.digest(scope, each.text, each.type, 0, depth) for each in names) or 0})"

    def digest(self, scope: Scope, text: str, type_: Type, size: int, depth: int = 3) -> str:
        """An int that depends on as much of the value as it can. The text is evaluated once."""
        choices, shapes = self.choices, shapes_of(type_)
        if type_ in (INT, FUEL, INDEX):
            return text
        if type_ in (FLOAT, INT64):
            return f"(fold64 {text if type_ == INT64 else f'(Int64.bits_of_float (tidy {text}))'})"
        if type_ in (UNIT, EXN) or ((depth == 0 or is_abstract(type_)) and not is_data(type_)):
            return f"(ignore {text}; 1)"
        if (encapsulated := encapsulation(type_)) and depth > 0 and not (is_data(type_) and choices.chance(20)):
            held = Name(choices.name("x"), type_)
            return f"(let {held.text} : {type_} = {text} in {encapsulated.digest(scope, held, depth)})"
        if is_data(type_) and (depth == 0 or len(shapes) != 1 or len(shapes[0].fields) > 3 or choices.chance(40)):
            return f"(Hashtbl.hash_param 100 200 {text})"
        name = choices.name("x")
        if type_.name == "->":
            taken, result = uncurried(type_)
            arguments = " ".join(self.inert(scope, each) for each in taken)
            return f"(let {name} = {text} in {self.digest(scope, f'({name} {arguments})', result, size, depth - 1)})"
        if type_.name in ("list", "array"):
            item = self.digest(scope, name, type_.arguments[0], size, depth - 1)
            return f"({type_.name.title()}.fold_left (fun sum {name} -> sum * 31 + {item}) 1 {text})"
        cases = []
        for number, shape in enumerate(shapes):
            pattern = patterns.constructed(shape, [patterns.variable(choices, each) for each in shape.fields])
            deeper = depth - 1 if len(shapes) < 3 else min(depth - 1, 1)  # or a recursive type unfolds into pages
            digests = [
                self.digest(scope, each.text, each.type, size, deeper if each.type != type_ else 0)
                for each in pattern.names[:3]
            ]
            cases.append(f"{pattern.text} -> {' + 3 * '.join(digests) or number}")
        return f"(match {text} with {' | '.join(cases)})"
