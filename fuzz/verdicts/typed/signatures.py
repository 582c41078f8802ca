"""Programs that match a structure with a signature that is nearly its own, directly or through constraints."""

from __future__ import annotations

from dataclasses import replace
from random import Random

from fuzz.verdicts.typed.declarations import altered, declare, definition, instantiated, probe, remarked
from fuzz.verdicts.typed.terms import statement, use, value
from fuzz.verdicts.typed.types import VARIABLES, Declaration, Type
from fuzz.verdicts.typed.world import World

_MATCHINGS = (
    "module N : S = M",
    "module N : S = M",
    "module N = (struct include M end : S)",
    "module N = (functor (X : S) -> X) (M)",
    "module F (X : module type of M) : S = X module N = F (M)",
    "module N : S = (M : module type of struct include M end)",
)


def signatures(random: Random) -> list[str]:
    world = World(random)
    outer = [definition(declare(world, 0.04)) for _ in range(random.randrange(2))]
    groups = [declare(world, 0.04) for _ in range(random.randint(1, 2))]
    values = [(world.fresh("v"), _function_type(world)) for _ in range(random.randrange(3))]
    structure = [*map(definition, groups), *(_binding(world, name, type) for name, type in values)]

    groups = [[_exported(world, each) for each in group] for group in groups]
    values = [(name, world.near(type) if world.chance(0.25) else type) for name, type in values]
    signature = [*map(definition, groups), *(f"val {name} : {type}" for name, type in values)]
    world.declarations |= {each.name: each for group in groups for each in group}
    constraint = _constraint(world, random.choice(groups[-1])) if world.chance(0.35) else ""
    return [
        *outer,
        f"module M = struct {' '.join(structure)} end",
        f"module type S = sig {' '.join(signature)} end{constraint}",
        random.choice(_MATCHINGS),
        f"open M {random.choice(('open', 'include'))} N",
        *(statement(use(world, name, instantiated(world, type))) for name, type in values),
        *probe(world),
    ]


def _function_type(world: World) -> Type:
    return Type("->", (world.type(1, VARIABLES, bounded=True), world.type(2, VARIABLES, bounded=True)))


def _binding(world: World, name: str, type: Type) -> str:
    return f"let {name}{f' : {type}' if world.chance(0.5) else ''} = {value(world, type)}"


def _exported(world: World, declaration: Declaration) -> Declaration:
    match world.random.randrange(8):
        case 0:
            return Declaration(declaration.name, declaration.marks)
        case 1:
            return remarked(world, Declaration(declaration.name, declaration.marks))
        case 2:
            return replace(declaration, is_private=True)
        case 3:
            return altered(world, declaration)
        case _:
            return declaration


def _constraint(world: World, declaration: Declaration) -> str:
    right = Type(f"M.{declaration.name}", declaration.type.parts)
    if world.chance(0.25):
        right = World(world.random).type(1, right.parts)
    elif world.chance(0.1):
        right = Type(right.head, right.parts[::-1])
    left = remarked(world, declaration) if world.chance(0.1) else declaration
    return f" with type {left.left_side} {world.random.choice(('=', '=', ':=', ':=', '= private'))} {right}"
