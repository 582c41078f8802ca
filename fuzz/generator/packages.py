"""First-class modules: `(module S)` and `(module S with type t = float)`, packed, unpacked and given to functors."""

from __future__ import annotations

from fuzz.generator.declarations import any_type
from fuzz.generator.scope import Encapsulated, Goal, Name, Operation, Scope
from fuzz.generator.structures import OWN, Extension, Structures, qualified, structure
from fuzz.generator.types import Type, abstract


class _Package(Encapsulated):
    def __init__(self, writer: Structures, signature: str, values: list[Name], actual: Type | None) -> None:
        """`actual` is what the package's type says that `t` is."""
        self._writer, self._choices, self._values, self._actual = writer, writer.choices, values, actual
        self._name = signature
        self._signature = f"{signature} with type t = {actual}" if actual else signature
        self.type = self.named(f"(module {self._signature})")

    def _contents(self, scope: Scope, module: str) -> tuple[Scope, list[Name]]:
        own = self._actual or abstract(f"{module}.t")
        names = qualified(module, self._values, {OWN: own})
        return scope.declare(own).bind(names), names

    def _structure(self, scope: Scope, size: int) -> str:
        """It may be inside another of its kind, so the signature's names come last, where they hide nothing."""
        fresh = [Name(self._choices.name("v"), each.type) for each in self._values]
        aliases = [f"let {each.text} = {own.text}" for each, own in zip(self._values, fresh, strict=True)]
        body = self._writer.implementation(scope, fresh, size, self._actual)[0]
        return structure([f"include {body}", *self._choices.some(aliases, len(aliases))])

    def build(self, scope: Scope, type_: Type, size: int) -> str:
        choices = self._choices
        if size < 2 or choices.chance(50):
            return f"(module {self._structure(scope, size)} : {self._signature})"
        parameter, argument, functor, result = map(choices.name, "XXFM")
        given = self._writer.expression(scope, type_, size // 3)
        body = self._structure(self._contents(scope, parameter)[0], size - size // 3)
        definition = f"functor ({parameter} : {self._signature}) -> {body}"
        if not self._actual and choices.chance(60):  # so it is applied at run time
            definition = f"(val Sys.opaque_identity (module {definition} : {self._name}_to_{self._name}))"
        return (
            f"(let module {argument} = (val {given} : {self._signature}) in\nlet module {functor} = {definition} in\n"
            f"let module {result} = {functor} ({argument}) in\n(module {result} : {self._signature}))"
        )

    def digest(self, scope: Scope, name: Name, depth: int) -> str:
        module = self._choices.name("X")
        digests = self._writer.digests(*self._contents(scope, module), depth - 1)
        return f"(let module {module} = (val {name.text}) in {digests})"

    def unpacking(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        module, (first, rest) = self._choices.name("X"), self._choices.split(size - 1, 2)
        value, (inner, names) = self._writer.expression(scope, self.type, first), self._contents(scope, module)
        body, pattern = self._writer.showing(inner, names) + goal(inner, rest), f"(module {module} : {self._signature})"
        return self._choices.pick(
            [
                f"let module {module} = (val {value} : {self._signature}) in\n{body}",
                f"let {pattern} = {value} in\n{body}",
                f"match {value} with {pattern} ->\n{body}",
                f"(fun {pattern} ->\n({body} : {type_})) {value}",
            ]
        )


def declare(writer: Structures, scope: Scope, size: int) -> Extension:
    choices, name, (signature, values) = writer.choices, writer.choices.name("S"), writer.signature(scope)
    packages = [_Package(writer, name, values, None)]
    if choices.chance(50):
        packages.append(known := _Package(writer, name, values, any_type(choices, scope, 1, only_data=True)))
        scope = scope.offer([Operation(f"($ : {known.type} :> {packages[0].type})", (known.type,), packages[0].type)])
    items = [f"module type {name} = {signature}", f"module type {name}_to_{name} = functor (_ : {name}) -> {name}"]
    return items, scope.declare(*(each.type for each in packages)).allow(*(each.unpacking for each in packages))
