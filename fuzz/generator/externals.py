"""`external` declarations of C functions and of OCaml's primitives, which are then used like any other function."""

from __future__ import annotations

from fuzz.generator.declarations import any_type
from fuzz.generator.scope import Name, Scope
from fuzz.generator.structures import Extension, Structures
from fuzz.generator.types import (
    BOOL,
    DATA,
    FLOAT,
    INT,
    INT64,
    STRING,
    Type,
    array_of,
    arrow,
    substitute,
    tuple_of,
)


def _from_libm(name: str, arity: int) -> tuple[str, Type]:
    """Bytecode has a primitive that does the same, and the result is exact, so every engine must agree on it."""
    return f'"caml_{name}_float" "{name}" [@@unboxed] [@@noalloc]', arrow(*[FLOAT] * (arity + 1))


_EXTERNALS = [
    ('"%identity"', arrow(DATA, DATA)),
    ('"%opaque"', arrow(DATA, DATA)),
    ('"%field0"', arrow(tuple_of(DATA, INT), DATA)),
    ('"%field1"', arrow(tuple_of(FLOAT, DATA), DATA)),
    ('"%compare"', arrow(DATA, DATA, INT)),
    ('"%equal"', arrow(DATA, DATA, BOOL)),
    ('"%lessthan"', arrow(DATA, DATA, BOOL)),
    ('"%array_length"', arrow(array_of(DATA), INT)),
    ('"%string_length"', arrow(STRING, INT)),
    ('"%mulint"', arrow(INT, INT, INT)),
    ('"%subfloat"', arrow(FLOAT, FLOAT, FLOAT)),
    ('"%int64_add"', arrow(INT64, INT64, INT64)),
    ('"%identity"', arrow(BOOL, INT)),
    ('"caml_int_compare"', arrow(INT, INT, INT)),
    ('"caml_array_append"', arrow(*[array_of(DATA)] * 3)),
    *(_from_libm(*each) for each in (("trunc", 1), ("round", 1), ("ceil", 1), ("sqrt", 1), ("fmod", 2), ("fma", 3))),
]


def declare(writer: Structures, scope: Scope, size: int) -> Extension:
    choices, items, names = writer.choices, [], []
    for text, scheme in choices.some(_EXTERNALS, 3):
        type_ = (
            scheme if choices.chance(30) else substitute(scheme, {DATA: any_type(choices, scope, 1, only_data=True)})
        )
        names.append(Name(choices.name("e"), type_))
        items.append(f"external {names[-1].text} : {type_} = {text}")
    return items, scope.bind(names)
