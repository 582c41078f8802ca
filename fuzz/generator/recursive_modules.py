"""Recursive modules: safe ones whose functions call each other with less fuel, and perhaps one that holds data.

The unsafe module is evaluated first, wherever it is written. So if it calls the others too soon, the program raises
`Undefined_recursive_module`; pure programs only keep such calls for later.
"""

from __future__ import annotations

from fuzz.generator.declarations import any_type, useful_type
from fuzz.generator.functions import Member
from fuzz.generator.scope import Effects, Name, Scope
from fuzz.generator.structures import Extension, Structures, qualified, specifications, structure
from fuzz.generator.types import FUEL, INT, arrow, lazy_of, list_of


def _binding(writer: Structures, scope: Scope, module: str, names: list[Name], items: list[str]) -> str:
    """It may print, to show when it is evaluated."""
    noise = [f"let () = put {writer.choices.below(100)}"] * (scope.effects is not Effects.NONE)
    return f"{module} : sig {specifications(writer.choices.some(names, len(names)))} end = {structure(noise + items)}"


def declare(writer: Structures, scope: Scope, size: int) -> Extension:
    choices, bindings = writer.choices, []
    taken = [useful_type(choices, scope) for _ in range(choices.pick([1, 2, 1, 3, 6]))]
    result = useful_type(choices, scope)
    measure = list_of(useful_type(choices, scope)) if choices.chance(30) else FUEL
    modules = [choices.name("R") for _ in range(choices.pick([2, 1, 2, 3]))]
    group = [
        Member(f"{module}.{choices.name('g')}", [Name(choices.name("x"), each) for each in taken]) for module in modules
    ]
    functions = [Name(each.name, arrow(measure, *taken, result)) for each in group]
    defined, inner = list(functions), scope
    if choices.chance(60):
        module, calling = choices.name("R"), scope.bind(functions)
        data = Name(choices.name("v"), choices.pick([INT, any_type(choices, scope, 1, only_data=True)]))
        later = Name(choices.name("v"), functions[0].type)
        kept = choices.pick(functions).text if choices.chance(50) else writer.function(calling, later.type, 2)
        items = [
            writer.value(scope if scope.effects is Effects.NONE else calling, data, 3),
            f"let {later.text} = {kept}",
        ]
        bindings.append(_binding(writer, scope, module, [data, later], items))
        inner = scope.bind(qualified(module, [data], {}))
        defined += qualified(module, [data, later], {})
    for module, own, function in zip(modules, group, functions, strict=True):
        text = writer.member(inner, size // len(group), own, group, measure, result).removeprefix(f"{module}.")
        names, items = [Name(own.name.removeprefix(f"{module}."), function.type)], [f"let {text}"]
        if choices.chance(30):
            held = useful_type(choices, scope)
            names.append(Name(choices.name("v"), lazy_of(held)))
            items.append(f"let {names[-1].text} = lazy {writer.expression(inner.bind(functions), held, 2)}")
            defined += qualified(module, names[-1:], {})
        bindings.append(_binding(writer, scope, module, names, items))
    text = "module rec " + "\nand ".join(choices.some(bindings, len(bindings)))
    return [text], scope.bind(choices.some(defined, len(defined)))
