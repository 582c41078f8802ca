"""`Obj`: values that lose their types and get them back, and arrays that start with dummy elements.

Only what is safe in OCaml is written. Above all, floats go into an array of dummies only in polymorphic code, since
code that knows of the floats would take the array for a flat one.
"""

from __future__ import annotations

from functools import partial

from fuzz.generator.declarations import useful_type
from fuzz.generator.scope import Goal, Name, Operation, Scope
from fuzz.generator.structures import Extension, Structures
from fuzz.generator.types import ANY, DATA, FLOAT, INT, Type, array_of, arrow, is_abstract, list_of

_DUMMIES = ["(Obj.magic 0)", "(Obj.magic ())", "(Obj.magic None)", '(Obj.magic "dummy")', "(Obj.obj (Obj.repr 0))"]

# Each gives back the value that is put for `$`.
_ROUND_TRIPS = [
    "Obj.magic $",
    "Obj.obj (Obj.repr $)",
    "Obj.magic (Sys.opaque_identity (Obj.magic $ : Obj.t))",
    "Obj.obj (List.nth [Obj.repr 1.5; Obj.repr $; Obj.repr 2] 1)",
    "Obj.obj (Obj.field (Obj.repr (0.5, $)) 1)",
    "(Obj.magic (fun (x : Obj.t) -> x) : _ -> _) $",
    "Result.get_ok (Obj.magic (Some $))",
    "fst (Obj.magic [$])",
    "let cell = ref (Obj.magic 0) in cell := $; !cell",
    "let cell = ref (Obj.repr 0) in Obj.set_field (Obj.repr cell) 0 (Obj.repr $); Obj.obj !cell",
]
_LAYOUT = "(let o = Obj.repr $ in if Obj.is_int o then (Obj.obj o : int) else Obj.tag o + 1000 * Obj.size o)"


def _round_trip(writer: Structures, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
    choices = writer.choices
    name, (first, rest) = Name(choices.name("x"), useful_type(choices, scope)), choices.split(size - 1, 2)
    value = f"({writer.expression(scope, name.type, first)} : {name.type})"
    inner, trip = scope.bind([name]), choices.pick(_ROUND_TRIPS).replace("$", value)
    return f"let {name.text} : {name.type} = {trip} in\n{writer.showing(inner, [name])}{goal(inner, rest)}"


def _filled_later(writer: Structures, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
    choices, element = writer.choices, useful_type(writer.choices, scope)
    if element == FLOAT or is_abstract(element):
        element = list_of(element)
    array, counter = Name(choices.name("x"), array_of(element)), Name(choices.name("i"), INT)
    (first, rest), length, inner = choices.split(size - 1, 2), choices.pick([2, 3, 5]), scope.bind([array])
    value = writer.expression(scope.bind([counter]), element, first)
    return (
        f"let {array.text} : {array.type} = Array.make {length} {choices.pick(_DUMMIES)} in\n"
        f"for {counter.text} = 0 to {length - 1} do {array.text}.({counter.text}) <- {value} done;\n"
        f"{writer.showing(inner, [array])}{goal(inner, rest)}"
    )


def _vector(writer: Structures) -> tuple[str, Name]:
    """Pushes a list's elements onto a growing array, and reads them back."""
    choices, name = writer.choices, writer.choices.name("g")
    dummy = choices.pick(_DUMMIES)
    grown = choices.pick(
        [
            f"Array.append !cells (Array.make (i + 1) {dummy})",
            f"(let more = Array.make (2 * i + 1) {dummy} in Array.blit !cells 0 more 0 i; more)",
        ]
    )
    read = choices.pick(
        ["Array.to_list (Array.sub !cells 0 count)", "List.init count (fun i -> !cells.(count - 1 - i))"]
    )
    text = (
        f"let {name} (type a) (items : a list) : a list =\nlet count = List.length items in\n"
        f"let cells = ref (Array.make {choices.pick([1, 0, 2, 300])} {dummy}) in\n"
        f"for i = 0 to count - 1 do\nif i = Array.length !cells then cells := {grown};\n"
        f"!cells.(i) <- List.nth items i\ndone;\n{read}"
    )
    return text, Name(name, arrow(list_of(ANY), list_of(ANY)), 1)


def declare(writer: Structures, scope: Scope, size: int) -> Extension:
    text, vector = _vector(writer)
    scope = scope.bind([vector]).offer([Operation(_LAYOUT, (DATA,), INT)])
    return [text], scope.allow(partial(_round_trip, writer), partial(_filled_later, writer))
