"""Random types, and declarations of types and exceptions."""

from __future__ import annotations

from fuzz.generator.choices import Choices
from fuzz.generator.scope import Effects, Scope
from fuzz.generator.types import (
    ANY,
    BOOL,
    CHAR,
    FLOAT,
    FUEL,
    INT,
    INT64,
    SELF,
    STRING,
    UNIT,
    VARIABLES,
    Declaration,
    Field,
    Shape,
    Type,
    array_of,
    arrow,
    is_data,
    lazy_of,
    list_of,
    option_of,
    parts,
    ref_of,
    substitute,
    tuple_of,
)

_SCALARS = [(10, INT), (6, FLOAT), (2, INT64), (2, STRING), (1.5, BOOL), (0.6, CHAR), (0.4, UNIT)]


def any_type(choices: Choices, scope: Scope, depth: int = 2, only_data: bool = False) -> Type:
    def inner() -> Type:
        return any_type(choices, scope, depth - 1, only_data)

    def declared() -> Type:
        type_ = choices.recent(known)
        return substitute(type_, {ANY: inner()}) if type_.arguments else type_

    known = [each for each in scope.types if is_data(each) or not only_data]
    deep, code = depth > 0, depth > 0 and not only_data
    return choices.one_of(
        [
            (20, lambda: choices.weighted(_SCALARS)),
            (9 if depth >= 0 and known else 0, declared),
            (4 if deep else 0, lambda: list_of(inner())),
            (4 if deep else 0, lambda: tuple_of(*(inner() for _ in range(choices.pick([2, 2, 3]))))),
            (2 if deep else 0, lambda: option_of(inner())),
            (2.5 * deep, lambda: array_of(inner())),
            (3 if deep and scope.effects is Effects.MUTATION else 0, lambda: ref_of(inner())),
            (4.5 * code, lambda: arrow(*(inner() for _ in range(choices.pick([2, 2, 3]))))),
            (1.3 * code, lambda: lazy_of(inner())),
        ]
    )


def useful_type(choices: Choices, scope: Scope, only_data: bool = False) -> Type:
    """Often that of a name in scope, or of a part of one, so that values meet."""
    seen = [
        part
        for name in scope.names[-6:]
        if not any(each in VARIABLES or each == FUEL for each in parts(name.type))
        for part in parts(name.type)
        if is_data(part) or not only_data
    ]
    return choices.recent(seen) if seen and choices.chance(50) else any_type(choices, scope, only_data=only_data)


def declare_type(choices: Choices, scope: Scope) -> tuple[str, Scope]:
    """No value of it can be cyclic, since it holds itself only in immutable fields, and never under an arrow."""
    name, parameters = choices.name("t"), (ANY,) if choices.chance(25) else ()

    def field() -> Type:
        return ANY if parameters and choices.chance(45) else any_type(choices, scope, 1)

    fields: list[Field] = []
    if choices.chance(45):
        is_flat = choices.chance(35)
        for _ in range(choices.weighted([(5, 2), (4, 3), (1, 1), (1, 5), (0.3, 10)])):
            is_mutable = scope.effects is Effects.MUTATION and choices.chance(50)
            fields.append(Field(choices.name("f"), FLOAT if is_flat else field(), is_mutable))
        shapes = [Shape(_record([f"{each.name} = $" for each in fields]), tuple(each.type for each in fields))]
        body = _record([f"{'mutable ' if each.is_mutable else ''}{each.name} : {each.type}" for each in fields])
    else:
        is_tagged, shapes, cases = choices.chance(20), [], []
        for position in range(choices.between(2, 5)):
            count = choices.pick([0, 1, 2, 1, 2, 3])
            held = [SELF if position and choices.chance(35) else field() for _ in range(count)]
            shape, case = _constructor(choices, ("`" if is_tagged else "") + choices.name("C"), held)
            shapes.append(shape)
            cases.append(case.replace(str(SELF), str(Type(name, parameters))))
        body = f"[ {' | '.join(cases)} ]" if is_tagged else " | ".join(cases)
    may_hold_code = not all(is_data(each) for shape in shapes for each in shape.fields)
    type_ = Type(name, parameters, Declaration(tuple(shapes), tuple(fields), may_hold_code))
    return f"type {type_} = {body}", scope.declare(type_)


def declare_exception(choices: Choices, scope: Scope) -> tuple[str, Scope]:
    held = [any_type(choices, scope, 1, only_data=True) for _ in range(choices.below(3))]
    shape, case = _constructor(choices, choices.name("E"), held)
    return f"exception {case}", scope.raising(shape)


def _record(fields: list[str]) -> str:
    return f"{{ {'; '.join(fields)} }}"


def _constructor(choices: Choices, name: str, held: list[Type]) -> tuple[Shape, str]:
    """With the text that declares it."""
    if not held:
        return Shape(name), name
    if name[0] != "`" and choices.chance(12):
        labels = [choices.name("f") for _ in held]
        declared = _record([f"{label} : {type_}" for label, type_ in zip(labels, held, strict=True)])
        return Shape(f"({name} {_record([f'{each} = $' for each in labels])})", tuple(held)), f"{name} of {declared}"
    return Shape(f"({name} ({', '.join('$' * len(held))}))", tuple(held)), f"{name} of {' * '.join(map(str, held))}"
