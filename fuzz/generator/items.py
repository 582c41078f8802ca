"""Whole programs: top-level definitions and modules, each followed by code that prints what it defines."""

from __future__ import annotations

from dataclasses import dataclass, replace

from hypothesis import strategies as st

from fuzz.generator import library
from fuzz.generator.choices import Choices
from fuzz.generator.constants import TURNS
from fuzz.generator.declarations import any_type, declare_exception, declare_type, useful_type
from fuzz.generator.functions import Functions
from fuzz.generator.lifetimes import lifetimes
from fuzz.generator.scope import Effects, Name, Scope
from fuzz.generator.types import (
    BOOL,
    EXN,
    FLOAT,
    INT,
    INT64,
    STRING,
    UNIT,
    Type,
    abstract,
    array_of,
    arrow,
    list_of,
    ref_of,
    substitute,
)

_OWN = abstract("t")  # a signature's type
_SIZE_PER_ITEM = 16

Items = tuple[list[str], list[Name]]  # the text, and what it defines


@dataclass(frozen=True, slots=True)
class Program:
    effects: Effects
    items: tuple[str, ...]  # no exception leaves one
    ending: str  # may end the process, and so is left out if another program follows


@st.composite
def programs(draw: st.DrawFn, effects: Effects, size: int) -> Program:
    return _Writer(Choices(draw), marks_observed=effects is Effects.NONE).program(effects, size)


def _qualified(module: str, names: list[Name], types: dict[Type, Type]) -> list[Name]:
    def exported(name: Name) -> Name:
        optional = name.optional and (name.optional[0], substitute(name.optional[1], types))
        return replace(name, text=f"{module}.{name.text}", type=substitute(name.type, types), optional=optional)

    return list(map(exported, names))


def _structure(items: list[str]) -> str:
    return "struct\n" + "".join(f"{each}\n" for each in items) + "end"


class _Writer(Functions):
    def program(self, effects: Effects, size: int) -> Program:
        choices, scope, items = self.choices, Scope(effects, exceptions=library.EXCEPTIONS), []
        for _ in range(choices.pick([0, 1, 1, 2])):
            text, scope = declare_type(choices, scope)
            items.append(text)
        if effects is not Effects.NONE and choices.chance(50):
            text, scope = declare_exception(choices, scope)
            items.append(text)
        if effects is Effects.MUTATION and choices.chance(45):
            state = Name(choices.name("v"), ref_of(any_type(choices, scope)))
            items.append(f"let {state.text} : {state.type} = ref {self.inert(scope, state.type.arguments[0])}")
            scope = scope.bind([state])
        else:
            state = None
        for share in choices.split(size, choices.between(1, 1 + size // _SIZE_PER_ITEM)):
            form = choices.weighted([(8, self._definition), (1, self._module), (1, self._sealed), (1.5, self._functor)])
            texts, names = form(scope, share)
            scope = scope.bind(names)
            items += texts
            for name in names[-2:]:
                items += self._shown(scope, name)
        if state:
            items += self._shown(scope, state)
        if choices.chance(90):
            items.append(self._formula(Scope(effects, exceptions=library.EXCEPTIONS)))
        if choices.chance(50 if effects is Effects.OUTPUT else 25):
            swept = replace(scope, has_turn=True)
            items.append(self._printed(swept, self.boundary(swept), INT))
        if effects is Effects.MUTATION and choices.chance(10):
            body = f"Sys.opaque_identity (fun () ->\n{lifetimes(self, scope)}) ()"
            items.append(f"let () = try {body} with raised -> report raised")
        return Program(effects, tuple(items), self._ending(scope))

    def _ending(self, scope: Scope) -> str:
        if scope.effects is Effects.NONE or not self.choices.chance(60):
            return ""
        last = f"raise {self.expression(scope, EXN, 1)}" if self.choices.chance(75) else "exit 3"
        return f"let () = {self.expression(scope, UNIT, 2)}; {last}"

    def _shown(self, scope: Scope, name: Name) -> list[str]:
        """A function that is called once is moved to its call, and one that is called twice is not."""
        if name.type.name != "->":
            return [self._printed(scope, name.text, name.type)]
        scopes = [replace(scope, has_turn=True), scope][: self.choices.between(1, 2)]
        return [self._printed(each, *self.call(each, name, self.choices.between(1, 2))) for each in scopes]

    def _printed(self, scope: Scope, text: str, type_: Type) -> str:
        """A sweep runs the code on several operands, which costs far less than compiling more code would."""
        text = f"put {self.digest(scope, text, type_, 0)}"
        if scope.effects is not Effects.NONE:
            text = f"try {text} with raised -> report raised"
        return f"let () = for turn = 1 to {TURNS} do\n{text}\ndone" if "(turn " in text else f"let () = {text}"

    def _formula(self, scope: Scope) -> str:
        """An operator on edge values, whose result a larger program would most often throw away."""
        type_, scope = self.choices.pick([INT, BOOL, FLOAT, BOOL, INT, INT64]), replace(scope, has_turn=True)
        if self.choices.chance(25):  # the runtime makes these, and may collect while it holds the operands
            type_ = self.choices.pick([array_of(type_), array_of(STRING), list_of(type_), STRING])
        return self._printed(scope, self.operator(scope, type_, Effects.NONE), type_)

    def _value(self, scope: Scope, name: Name, size: int) -> str:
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

    def _definition(self, scope: Scope, size: int) -> Items:
        if self.choices.chance(78):
            text, names = self.define_functions(scope, size, None)
            return [text], names
        name = Name(self.choices.name("v"), useful_type(self.choices, scope))
        return [self._value(scope, name, size)], [name]

    # Modules

    def _definitions(self, scope: Scope, size: int) -> Items:
        texts: list[str] = []
        names: list[Name] = []
        for share in self.choices.split(size, self.choices.between(1, 2)):
            more_texts, more_names = self._definition(scope.bind(names), share)
            texts += more_texts
            names += more_names
        return texts, names

    def _module(self, scope: Scope, size: int) -> Items:
        module, (texts, names) = self.choices.name("M"), self._definitions(scope, size)
        text = f"module {module} = {_structure(texts)}"
        if self.choices.chance(30):
            return [text, f"{self.choices.pick(['open', 'include'])} {module}"], names
        return [text], _qualified(module, names, {})

    def _signature(self, scope: Scope) -> tuple[str, list[Name]]:
        choices, inner = self.choices, scope.declare(_OWN, _OWN, _OWN)
        types = [_OWN, arrow(_OWN, any_type(choices, inner, 1), any_type(choices, inner, 1))]
        types += [any_type(choices, inner) for _ in range(choices.below(2))]
        names = [Name(choices.name("v"), each) for each in types]
        return f"sig type t {' '.join(f'val {each.text} : {each.type}' for each in names)} end", names

    def _implementation(self, scope: Scope, names: list[Name], size: int) -> tuple[str, Type]:
        """With the type that `t` stands for."""
        actual, texts = any_type(self.choices, scope, 1, only_data=True), []
        for name, share in zip(names, [0, *self.choices.split(size, len(names) - 1)], strict=True):
            name = replace(name, type=substitute(name.type, {_OWN: actual}))
            texts.append(self._value(scope, name, share))
            scope = scope.bind([name])
        return _structure([f"type t = {actual}", *texts]), actual

    def _sealed(self, scope: Scope, size: int) -> Items:
        module, (signature, names) = self.choices.name("M"), self._signature(scope)
        text = f"module {module} : {signature} = {self._implementation(scope, names, size)[0]}"
        return [text], _qualified(module, names, {_OWN: abstract(f"{module}.t")})

    def _functor(self, scope: Scope, size: int) -> Items:
        choices, (signature, given) = self.choices, self._signature(scope)
        functor, parameter = choices.name("F"), choices.name("X")
        unknown, body = abstract(f"{parameter}.t"), []
        inner = scope.declare(unknown, unknown).bind(_qualified(parameter, given, {_OWN: unknown}))
        if scope.effects is not Effects.NONE and choices.chance(30):  # each application makes a new one
            text, inner = declare_exception(choices, inner)
            body.append(text)
        texts, names = self._definitions(inner, size // 2)
        items, defined = [f"module {functor} ({parameter} : {signature}) = {_structure(body + texts)}"], []
        for _ in range(choices.between(1, 2)):
            module, (argument, actual) = choices.name("M"), self._implementation(scope, given, size // 4)
            items.append(f"module {module} = {functor} ({argument})")
            defined += _qualified(module, names[-1:], {unknown: actual})
        return items, defined
