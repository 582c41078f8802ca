"""Values of a type, patterns that match it, and code that takes a value of it apart and prints the pieces."""

from __future__ import annotations

from collections.abc import Sequence

from fuzz.verdicts.typed.types import INT, STRING, Type
from fuzz.verdicts.typed.world import World

Bound = Sequence[tuple[str, Type]]

_NO_VALUE = "(raise Exit)"
_DEEPEST = 4
_BUILT = {"list": "[ {} ]", "option": "(Some {})", "ref": "(ref {})", "array": "[| {} |]", "lazy_t": "(lazy {})"}
_MATCHED = _BUILT | {"ref": "{{ contents = {} }}"}
_EMPTY = {"list": "[]", "option": "None", "array": "[||]"}
_DETOURS = (
    "(Fun.id {value})",
    "({value} : {type})",
    "({value} :> {type})",
    "(let z = {value} in z)",
    "(match {value} with z -> z)",
    "(if true then {value} else raise Exit)",
)


def value(world: World, type: Type, bound: Bound = (), depth: int = 0) -> str:
    """It raises an exception if the type has no value within reach."""
    names = [name for name, each in bound if each == type]
    text = world.random.choice(names) if names else _built(world, type, bound, depth)
    return world.random.choice(_DETOURS).format(value=text, type=type) if world.chance(0.08) else text


def _built(world: World, type: Type, bound: Bound, depth: int) -> str:
    def part(each: Type) -> str:
        return value(world, each, bound, depth + 1)

    if type == INT:
        return str(world.random.randrange(100))
    if type == STRING:
        return f'"{world.random.choice("pqrs")}"'
    if depth > _DEEPEST or (world.is_private(type) and world.chance(0.9)):
        return _NO_VALUE
    if type.is_arrow:
        name = world.fresh("x")
        parameter = Type("option", type.parts[:1]) if type.label.startswith("?") else type.parts[0]
        body = value(world, type.parts[1], [*bound, (name, parameter)], depth + 1)
        return f"(fun {_label(type)}{name} -> {body})"
    if type.head == "*":
        return f"({', '.join(map(part, type.parts))})"
    if type.head in _BUILT:
        content = part(type.parts[0])
        return _EMPTY[type.head] if _NO_VALUE in content and type.head in _EMPTY else _BUILT[type.head].format(content)
    if type.is_row:
        tag = world.random.choice(type.parts)
        return f"({' '.join([tag.head, *map(part, tag.parts)])})"
    if cases := world.cases(type):
        case = min(cases, key=lambda each: len(each.fields)) if depth > 1 else world.random.choice(cases)
        return case.around([part(each.type) for each in case.fields])
    return part(expansion) if (expansion := world.expansion(type)) else _NO_VALUE


def _label(arrow: Type) -> str:
    return f"~{arrow.label}" if arrow.label[:1].isalpha() else arrow.label


def pattern(world: World, type: Type, bound: list[tuple[str, Type]] | None, depth: int = 0) -> str:
    """Adds the names that it binds to `bound`, or binds none."""
    if bound is not None and world.chance(0.2 * depth):
        bound.append((world.fresh("x"), type))
        return bound[-1][0]
    match world.random.randrange(12):
        case 0 | 1 if bound is not None:
            inner = pattern(world, type, world.random.choice([bound, None]), depth + 1)
            bound.append((world.fresh("x"), type))
            return f"({inner} as {bound[-1][0]})"
        case 2:
            return f"({pattern(world, type, None, depth + 1)} | {pattern(world, type, None, depth + 1)})"
        case 3:
            return f"({pattern(world, type, bound, depth + 1)} : {type})"
        case _:
            return _shape(world, type, bound, depth) if depth < _DEEPEST else "_"


def _shape(world: World, type: Type, bound: list[tuple[str, Type]] | None, depth: int) -> str:
    def part(each: Type) -> str:
        return pattern(world, each, bound, depth + 1)

    if type in (INT, STRING) and world.chance(0.3):
        return _built(world, type, (), depth)
    if type.head == "*":
        return f"({', '.join(map(part, type.parts))})"
    if type.head in _EMPTY and world.chance(0.4):
        return _EMPTY[type.head]
    if type.head in _MATCHED:
        return _MATCHED[type.head].format(part(type.parts[0]))
    if type.is_row:
        tag = world.random.choice(type.parts)
        return f"({' '.join([tag.head, *map(part, tag.parts)])})"
    if cases := world.cases(type):
        case = world.random.choice(cases)
        return case.around([part(each.type) for each in case.fields])
    expansion = world.expansion(type)
    return part(expansion) if expansion and not world.is_private(type) else "_"


def use(world: World, text: str, type: Type, depth: int = 0) -> str:
    def arm(types: Sequence[Type]) -> tuple[list[str], str]:
        names = [world.fresh("y") for _ in types]
        uses = [use(world, name, each, depth + 1) for name, each in zip(names, types, strict=True)]
        return names, "; ".join(uses) or "print_char '.'"

    if type in (INT, STRING):
        return f"print_{type} {text}"
    if depth >= _DEEPEST:
        return f"ignore {text}"
    if type.is_arrow:
        label = _label(type).replace("?", "~")
        return use(world, f"({text} {label}{value(world, type.parts[0], depth=2)})", type.parts[1], depth + 1)
    arms = []
    if type.head == "*" or type.head in _MATCHED:
        names, body = arm(type.parts)
        arms.append(f"{_MATCHED.get(type.head, '{}').format(', '.join(names))} -> {body}")
    for tag in type.parts if type.is_row else ():
        names, body = arm(tag.parts)
        arms.append(f"{' '.join([tag.head, *names])} -> {body}")
    for case in world.cases(type):
        names, body = arm([each.type for each in case.fields])
        arms.append(f"{case.around(names)} -> {body}")
    if arms:
        return f"(match {text} with {' | '.join(arms)} | _ -> ())"
    if expansion := world.expansion(type):
        return use(world, f"({text} : {type} :> {expansion})" if world.is_private(type) else text, expansion, depth + 1)
    return f"ignore {text}"


def statement(text: str) -> str:
    return f"let () = try {text} with Exit -> print_char '!'"
