"""Definitions at the top level, and the structures, signatures and functors that hold them."""

from __future__ import annotations

from dataclasses import replace

from fuzz.generator.declarations import any_type, declare_exception, useful_type
from fuzz.generator.functions import Functions
from fuzz.generator.scope import Effects, Name, Scope
from fuzz.generator.types import Type, abstract, arrow, substitute

OWN = abstract("t")  # a signature's type

Items = tuple[list[str], list[Name]]  # the text, and what it defines
Extension = tuple[list[str], Scope]  # the text, and the scope after it


def qualified(module: str, names: list[Name], types: dict[Type, Type]) -> list[Name]:
    def exported(name: Name) -> Name:
        optional = name.optional and (name.optional[0], substitute(name.optional[1], types))
        return replace(name, text=f"{module}.{name.text}", type=substitute(name.type, types), optional=optional)

    return list(map(exported, names))


def structure(items: list[str]) -> str:
    return "struct\n" + "".join(f"{each}\n" for each in items) + "end"


def specifications(names: list[Name]) -> str:
    return " ".join(f"val {each.text} : {each.type}" for each in names)


class Structures(Functions):
    def value(self, scope: Scope, name: Name, size: int) -> str:
        type_ = name.type
        if type_.name == "->" and not self.choices.chance(30):
            text = self.function(scope, type_, size)
        elif scope.effects is Effects.NONE:
            text = self.expression(scope, type_, size)
        elif size == 0:
            text = self.inert(scope, type_)
        else:
            text = (
                f"try {self.expression(scope, type_, size)}\nwith raised -> report raised; {self.inert(scope, type_)}"
            )
        return f"let {name.text} : {type_} =\n{text}"

    def definition(self, scope: Scope, size: int) -> Items:
        if self.choices.chance(78):
            text, names = self.define_functions(scope, size, None)
            return [text], names
        name = Name(self.choices.name("v"), useful_type(self.choices, scope))
        return [self.value(scope, name, size)], [name]

    # Modules

    def _definitions(self, scope: Scope, size: int) -> Items:
        texts: list[str] = []
        names: list[Name] = []
        for share in self.choices.split(size, self.choices.between(1, 2)):
            more_texts, more_names = self.definition(scope.bind(names), share)
            texts += more_texts
            names += more_names
        return texts, names

    def module(self, scope: Scope, size: int) -> Items:
        module, (texts, names) = self.choices.name("M"), self._definitions(scope, size)
        text = f"module {module} = {structure(texts)}"
        if self.choices.chance(30):
            return [text, f"{self.choices.pick(['open', 'include'])} {module}"], names
        return [text], qualified(module, names, {})

    def signature(self, scope: Scope) -> tuple[str, list[Name]]:
        choices, inner = self.choices, scope.declare(OWN, OWN, OWN)
        types = [OWN, arrow(OWN, any_type(choices, inner, 1), any_type(choices, inner, 1))]
        types += [any_type(choices, inner) for _ in range(choices.below(2))]
        names = [Name(choices.name("v"), each) for each in types]
        return f"sig type t {specifications(names)} end", names

    def implementation(
        self, scope: Scope, names: list[Name], size: int, actual: Type | None = None
    ) -> tuple[str, Type]:
        """With the type that `t` stands for."""
        actual, texts = actual or any_type(self.choices, scope, 1, only_data=True), []
        for name, share in zip(names, [0, *self.choices.split(size, len(names) - 1)], strict=True):
            name = replace(name, type=substitute(name.type, {OWN: actual}))
            texts.append(self.value(scope, name, share))
            scope = scope.bind([name])
        return structure([f"type t = {actual}", *texts]), actual

    def sealed(self, scope: Scope, size: int) -> Items:
        module, (signature, names) = self.choices.name("M"), self.signature(scope)
        text = f"module {module} : {signature} = {self.implementation(scope, names, size)[0]}"
        return [text], qualified(module, names, {OWN: abstract(f"{module}.t")})

    def functor(self, scope: Scope, size: int) -> Items:
        choices, (signature, given) = self.choices, self.signature(scope)
        functor, parameter = choices.name("F"), choices.name("X")
        unknown, body = abstract(f"{parameter}.t"), []
        inner = scope.declare(unknown, unknown).bind(qualified(parameter, given, {OWN: unknown}))
        if scope.effects is not Effects.NONE and choices.chance(30):  # each application makes a new one
            text, inner = declare_exception(choices, inner)
            body.append(text)
        texts, names = self._definitions(inner, size // 2)
        items, defined = [f"module {functor} ({parameter} : {signature}) = {structure(body + texts)}"], []
        for _ in range(choices.between(1, 2)):
            module, (argument, actual) = choices.name("M"), self.implementation(scope, given, size // 4)
            items.append(f"module {module} = {functor} ({argument})")
            defined += qualified(module, names[-1:], {unknown: actual})
        return items, defined
