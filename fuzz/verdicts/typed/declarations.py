"""Programs that declare types, re-export and extend them, and then put their variance and privacy to the test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from fuzz.verdicts.typed.terms import statement, use, value
from fuzz.verdicts.typed.types import INT, STRING, VARIABLES, Case, Declaration, Field, Type
from fuzz.verdicts.typed.world import World

MARKS = ("", "+", "-", "!", "+!")
_ATTRIBUTES = ("[@@unboxed]", "[@@unboxed]", "[@@immediate]")
_QUANTIFIED = Type("'q")
_FEW, _MANY = Type("[", (Type("`A"),)), Type("[", (Type("`A"), Type("`B")))


def declare(world: World, boldness: float) -> list[Declaration]:
    """One definition. `boldness` is the chance of each mark or attribute, which may well be wrong."""
    heads = []
    for _ in range(world.random.choice((1, 1, 1, 2))):
        arity = world.random.choice((0, 1, 1, 1, 2))
        marks = tuple(world.random.choice(MARKS) if world.chance(boldness) else "" for _ in range(arity))
        heads.append(Declaration(world.fresh("t"), marks))
    known = {each.name: each for each in heads}
    if world.chance(0.4):  # they may recur
        world.declarations |= known
    group = [_defined(world, each, boldness) for each in heads]
    world.declarations |= {each.name: each for each in group}
    return group


def definition(group: Sequence[Declaration]) -> str:
    return "type " + " and ".join(map(str, group))


def _defined(world: World, head: Declaration, boldness: float) -> Declaration:
    variables = head.type.parts
    attribute = world.random.choice(_ATTRIBUTES) if world.chance(boldness / 6) else ""
    head = replace(head, is_private=world.chance(0.15), attribute=attribute)
    match world.random.choice(("abbreviation", "abbreviation", "variant", "variant", "record", "other")):
        case "abbreviation":
            return replace(head, equal=world.type(2, variables))
        case "variant":
            return replace(head, cases=tuple(constructor(world, variables) for _ in range(world.random.randint(1, 2))))
        case "record":
            return replace(head, cases=(Case("", _fields(world, variables)),))
        case _:
            return replace(head, is_extensible=world.chance(0.5))


def constructor(world: World, variables: Sequence[Type]) -> Case:
    if world.chance(0.15):
        return Case(world.fresh("C"), _fields(world, variables))
    arity = world.random.choice((0, 1, 1, 2))
    return Case(world.fresh("C"), tuple(Field("", world.type(1, variables)) for _ in range(arity)))


def _fields(world: World, variables: Sequence[Type]) -> tuple[Field, ...]:
    fields = []
    for _ in range(world.random.randint(1, 2)):
        if world.chance(0.15):
            type = Type("->", (_QUANTIFIED, world.type(1, [*variables, _QUANTIFIED])))
            fields.append(Field(world.fresh("f"), type, world.chance(0.2), f"{_QUANTIFIED}. "))
        else:
            fields.append(Field(world.fresh("f"), world.type(1, variables), world.chance(0.2)))
    return tuple(fields)


def altered(world: World, declaration: Declaration) -> Declaration:
    """With one change, which may or may not matter."""
    match world.random.randrange(7):
        case 0:
            return replace(declaration, is_private=not declaration.is_private)
        case 1:
            return replace(declaration, cases=declaration.cases[::-1])
        case 2:
            return replace(declaration, attribute=world.random.choice(("", *_ATTRIBUTES)))
        case 3 | 4 if declaration.cases:
            first, *others = declaration.cases
            fields = tuple(replace(each, type=world.near(each.type)) for each in first.fields[:1])
            return replace(declaration, cases=(replace(first, fields=fields + first.fields[1:]), *others))
        case 3 | 4 if declaration.equal:
            return replace(declaration, equal=world.near(declaration.equal))
        case _:
            return remarked(world, declaration)


def remarked(world: World, declaration: Declaration) -> Declaration:
    return replace(declaration, marks=tuple(world.random.choice(MARKS) for _ in declaration.marks))


def probe(world: World) -> list[str]:
    """Lines whose verdict depends on what is known of one declared type."""
    declaration = world.random.choice(list(world.declarations.values()))

    def instance(*arguments: Type) -> Type:
        return declaration.type.with_parts(lambda _: world.random.choice(arguments))

    match world.random.randrange(7):
        case 0 if declaration.marks:
            return [definition([remarked(world, Declaration(world.fresh("t"), declaration.marks, declaration.type))])]
        case 1 if declaration.marks:
            source, target = instance(_FEW, _MANY), instance(_FEW, _MANY)
            return [statement(use(world, f"({value(world, source)} : {source} :> {target})", target))]
        case 2 if declaration.marks:
            name, unknown = world.fresh("v"), instance(Type("_"))
            uses = f"let _ = (({name} : {instance(INT)} list), ({name} : {instance(STRING)} list))"
            return [f"let {name} = List.rev ([] : {unknown} list)", uses]
        case 3 | 4 if declaration.is_extensible:
            case = constructor(world, declaration.type.parts)
            world.declarations[declaration.name] = replace(declaration, cases=(*declaration.cases, case))
            left = remarked(world, declaration) if world.chance(0.2) else declaration
            return [f"type {left.left_side} += {'private ' if world.chance(0.1) else ''}{case}", *probe(world)]
        case 3 if declaration.cases:
            copy = replace(declaration, name=world.fresh("t"), equal=declaration.type)
            return [definition([altered(world, copy) if world.chance(0.6) else copy])]
        case _:
            type = declaration.type.with_parts(lambda _: world.type(0))
            return [statement(use(world, f"({value(world, type)} : {type})", type))]


def declarations(random: Random) -> list[str]:
    world = World(random)
    lines = [definition(declare(world, 0.25)) for _ in range(random.randint(1, 2))]
    return [*lines, *probe(world), *probe(world)]


def instantiated(world: World, type: Type) -> Type:
    return type.given({each.head: world.random.choice((INT, STRING)) for each in VARIABLES})
