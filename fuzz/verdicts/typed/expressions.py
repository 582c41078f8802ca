"""Programs about annotations, coercions and patterns, at types that are the right ones or close to them."""

from __future__ import annotations

from random import Random

from fuzz.verdicts.typed.declarations import declare, definition, instantiated
from fuzz.verdicts.typed.terms import pattern, statement, use, value
from fuzz.verdicts.typed.types import INT, STRING, VARIABLES, Type
from fuzz.verdicts.typed.world import World

_ANNOTATED = (
    "let f : {type} = {value}",
    "let f : 'a 'b. {type} = {value}",
    "let f : 'a. {type} = {value}",
    "let rec f : 'a 'b. {type} = {value}",
    "let rec f : 'a. {type} = {value}",
    "let f = let g : 'a 'b. {type} = {value} in g",
    "let f = Fun.id ({value} : {type})",
    "type r = {{ r : 'a 'b. {type} }} let {{ r = f }} = {{ r = {value} }}",
)
_ABSTRACTED = ("let f : type a b. {type} = {value}", "let f (type a b) : {type} = {value}")
_COERCIONS = ("(x : {source}) = (x :> {target})", "x = (x : {source} :> {target})", "x = (x :> {target})")
_MATCHES = (
    "function {pattern} -> {body} | _ -> raise Exit",
    "fun x -> match x with {pattern} when true -> {body} | _ | (exception Not_found) -> raise Exit",
    "fun x -> try let {pattern} = x in {body} with Match_failure _ -> raise Exit",
)


def _world(random: Random) -> tuple[World, list[str]]:
    world = World(random)
    return world, [definition(declare(world, 0.05)) for _ in range(random.randrange(3))]


def annotated(random: Random) -> list[str]:
    world, lines = _world(random)
    is_bounded = world.chance(0.3)
    type = Type("->", (world.type(1, VARIABLES, is_bounded), world.type(2, VARIABLES, is_bounded)))
    written = _with_holes(world, world.near(type) if world.chance(0.3) else type)
    if world.chance(0.2):
        names = {each.head: Type(each.head[1:]) for each in VARIABLES}
        binding = random.choice(_ABSTRACTED).format(type=written.given(names), value=value(world, type.given(names)))
    else:
        binding = random.choice(_ANNOTATED).format(type=written, value=value(world, type))
    return [*lines, binding, *(statement(use(world, "f", instantiated(world, type))) for _ in range(2))]


def _with_holes(world: World, type: Type) -> Type:
    if type.head.startswith("`") or world.chance(0.9):
        return type.with_parts(lambda part: _with_holes(world, part))
    return Type(world.random.choice(("_", "_", "'c", f"({type} as 'c)", f"({type} as 'a)")))


def coercions(random: Random) -> list[str]:
    world, lines = _world(random)
    rows = [Type("[", (Type("`A"), Type("`B", (INT,)))), Type("[", (Type("`A"),))]
    source = world.type(2, [*rows, *VARIABLES[: random.randrange(2)]], world.chance(0.2))
    target = world.near(world.near(source) if world.chance(0.3) else source)
    coercion = random.choice(_COERCIONS).format(source=source, target=target)
    as_int = {each.head: INT for each in VARIABLES}
    argument = f"({value(world, source.given(as_int))} : {source.given(as_int)})"
    return [*lines, f"let f {coercion}", statement(use(world, f"(f {argument})", target.given(as_int)))]


def patterns(random: Random) -> list[str]:
    """A name that `as` binds may have another type than the value that is matched."""
    world, lines = _world(random)
    type = Type("*", (world.type(2), world.type(1)))
    bound: list[tuple[str, Type]] = []
    matched = pattern(world, world.near(type) if world.chance(0.1) else type, bound)
    uses = []
    for name, each in bound:
        seen = each.given({INT.head: STRING, STRING.head: INT}) if each.parts and world.chance(0.4) else each
        uses.append(use(world, f"({name} : {seen})", seen, 2))
    function = random.choice(_MATCHES).format(pattern=matched, body=f"({'; '.join(uses)})")
    annotation = f" : {type} -> unit" if world.chance(0.6) else ""
    return [*lines, f"let f{annotation} = {function}", statement(f"f {value(world, type)}")]
