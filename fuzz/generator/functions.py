"""Definitions of functions: plain, polymorphic and recursive.

A recursive function is not in scope in its own body. Its calls are written here, each with less fuel or with a part
of the argument, and so every program terminates.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from fuzz.generator import patterns
from fuzz.generator.control import Control
from fuzz.generator.declarations import useful_type
from fuzz.generator.scope import Goal, Name, Scope
from fuzz.generator.types import (
    ANY,
    DATA,
    FUEL,
    INT,
    Shape,
    Substitution,
    Type,
    abstract,
    arrow,
    fill,
    list_of,
    shapes_of,
    substitute,
)

_COUNTS = [(4, 1), (5, 2), (3, 3), (0.8, 5), (0.5, 8), (0.4, 13)]  # the last two pass arguments in memory


@dataclass(frozen=True, slots=True)
class Member:
    """Of a recursive group. Its first parameter, which is the one that shrinks, is not listed."""

    name: str
    parameters: list[Name]


class Functions(Control):
    def define_functions(self, scope: Scope, size: int, result: Type | None) -> tuple[str, list[Name]]:
        choices = self.choices
        if choices.chance(25):
            variables = [choices.pick([ANY, DATA])] if choices.chance(70) else [DATA, ANY]
            rigid = {abstract(choices.name("a"), each == ANY): each for each in variables}
            return self._polymorphic(scope, size, rigid)
        return self._monomorphic(scope, size, result, [], "")

    def _polymorphic(self, scope: Scope, size: int, rigid: Substitution) -> tuple[str, list[Name]]:
        text, names = self._monomorphic(scope, size, None, list(rigid), f" (type {' '.join(map(str, rigid))})")
        return text, [replace(each, type=substitute(each.type, rigid)) for each in names]

    def _monomorphic(
        self, scope: Scope, size: int, result: Type | None, rigid: list[Type], heading: str
    ) -> tuple[str, list[Name]]:
        """There is a parameter of each rigid type, so that the body can always have a value of it."""
        choices, scope = self.choices, scope.declare(*rigid, *rigid)
        taken = [*rigid, *(useful_type(choices, scope) for _ in range(choices.weighted(_COUNTS) - bool(rigid)))]
        result = result or useful_type(choices, scope)
        if choices.chance(45):
            return self._recursive(scope, size, taken, result, heading)
        name, optional = choices.name("g"), None
        if not rigid and result.name != "->" and choices.chance(8):
            optional = label, type_ = choices.name("o"), useful_type(choices, scope)
            heading = f" ?({label} = {self.inert(scope, type_)})"
            scope = scope.bind([Name(label, type_)])
        text, inner = self.parameters(scope, taken)
        arity = None if result.name == "->" else len(taken)
        defined = Name(name, arrow(*taken, result), arity, optional=optional)
        return f"let {name}{heading} {text} =\n{self.expression(inner, result, size)}", [defined]

    def _recursive(
        self, scope: Scope, size: int, taken: list[Type], result: Type, heading: str
    ) -> tuple[str, list[Name]]:
        choices = self.choices
        trees = [each for each in scope.types if not each.arguments and _wrappers(each)]
        if choices.chance(25):
            result = choices.pick([list_of(result), *trees])
        measure = choices.pick([list_of(useful_type(choices, scope)), *trees]) if choices.chance(40) else FUEL
        orders = [taken, taken[::-1]][: 1 + choices.chance(20)]
        group = [Member(choices.name("g"), [Name(choices.name("x"), each) for each in order]) for order in orders]
        bodies = [self.member(scope, size // len(group), each, group, measure, result) for each in group]
        text, first = "let rec " + "\nand ".join(bodies), group[0].name
        if heading:  # the rigid types must be bound outside the recursion, which is monomorphic
            arguments = " ".join(choices.name("x") for _ in range(1 + len(taken)))
            text, group = f"let {first}{heading} {arguments} =\n{text} in\n{first} {arguments}", group[:1]
        arity = None if result.name == "->" else 1 + len(taken)
        return text, [
            Name(each.name, arrow(measure, *(p.type for p in each.parameters), result), arity) for each in group
        ]

    def member(self, scope: Scope, size: int, own: Member, group: list[Member], measure: Type, result: Type) -> str:
        choices, first = self.choices, self.choices.name("n")
        texts = [f"({each.text} : {each.type})" if choices.chance(30) else each.text for each in own.parameters]
        inner = scope.bind([Name(first, INT if measure == FUEL else measure), *own.parameters])
        heading, style = f"{own.name} {first} {' '.join(texts)} =\n", choices.pick(["tail", "cons", "any", "any"])

        def step(within: Scope, smaller: list[str], share: int) -> str:
            goal = self._recurring(own, group, smaller, result, style)
            if share > 2 and choices.chance(55):
                return self.control(within, share, result, goal)
            return goal(within, share)

        if measure == FUEL:
            stop = self.expression(inner, result, size // 4)
            smaller = [f"({first} / 2)"] * 2 if style == "any" and choices.chance(30) else [f"({first} - 1)"]
            return f"{heading}if {first} <= 0 then {stop}\nelse {step(inner, smaller, size - size // 4)}"
        cases, shapes = "", shapes_of(measure)
        for shape in shapes:
            pattern = patterns.constructed(shape, [patterns.variable(choices, each) for each in shape.fields])
            within, smaller = inner.bind(pattern.names), [each.text for each in pattern.names if each.type == measure]
            body = (
                step(within, smaller, size // len(_wrappers(measure)))
                if smaller
                else self.expression(within, result, 1)
            )
            cases += f"\n| {pattern.text} -> {body}"
        return f"{heading}(match {first} with{cases})"

    def _recurring(self, own: Member, group: list[Member], smaller: list[str], result: Type, style: str) -> Goal:
        """Code that makes at most one call for each of `smaller`."""
        choices = self.choices

        def call(scope: Scope, measure: str, size: int) -> str:
            callee, texts = choices.pick(group), []
            for parameter, share in zip(callee.parameters, choices.split(size, len(callee.parameters)), strict=True):
                is_kept = callee is own and choices.chance(70 if parameter.type.name == "->" else 35)
                if is_kept:
                    texts.append(parameter.text)
                elif result.name == "->":  # the body may be a `fun`, and this a partial application
                    texts.append(self.inert(scope, parameter.type))
                else:
                    texts.append(self.expression(scope, parameter.type, share))
            return f"({callee.name} {measure} {' '.join(texts)})"

        def wrapped(scope: Scope, size: int) -> str:
            text, fields = choices.pick(_wrappers(result))
            holes = [position for position, each in enumerate(fields) if each == result]
            hole = holes[-2] if choices.chance(15) and len(holes) > 1 else holes[-1]
            sizes = choices.split(size, len(fields))
            pieces = [
                call(scope, smaller[-1], share) if position == hole else self.expression(scope, each, share)
                for position, (each, share) in enumerate(zip(fields, sizes, strict=True))
            ]
            return fill(text, pieces)

        def combined(scope: Scope, size: int) -> str:
            text = ""
            for measure in smaller:
                name = choices.name("x")
                text += f"let {name} = {call(scope, measure, size // 3)} in\n"
                scope = scope.bind([Name(name, result)])
            return f"({text}{self.expression(scope, result, max(size // 2, 1))})"

        def goal(scope: Scope, size: int) -> str:
            return choices.one_of(
                [
                    (3, lambda: call(scope, smaller[-1], size + 1)),
                    (0.4, lambda: self.expression(scope, result, size)),
                    (9 if style != "tail" and _wrappers(result) else 0, lambda: wrapped(scope, size + 1)),
                    (9 if style == "any" else 0, lambda: combined(scope, size)),
                ]
            )

        return goal


def _wrappers(type_: Type) -> list[Shape]:
    """The constructors that hold a value of their own type."""
    return [shape for shape in shapes_of(type_) if type_ in shape.fields]
