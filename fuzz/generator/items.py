"""Whole programs: top-level definitions and modules, each followed by code that prints what it defines."""

from __future__ import annotations

from dataclasses import dataclass, replace

from hypothesis import strategies as st

from fuzz.generator import library
from fuzz.generator.choices import Choices
from fuzz.generator.constants import TURNS
from fuzz.generator.declarations import any_type, declare_exception, declare_type
from fuzz.generator.features import FEATURES
from fuzz.generator.lifetimes import lifetimes
from fuzz.generator.scope import Effects, Name, Scope
from fuzz.generator.structures import Structures
from fuzz.generator.types import (
    BOOL,
    EXN,
    FLOAT,
    INT,
    INT64,
    STRING,
    UNIT,
    Substitution,
    Type,
    array_of,
    list_of,
    ref_of,
)

_SIZE_PER_ITEM = 16


@dataclass(frozen=True, slots=True)
class Program:
    effects: Effects
    items: tuple[str, ...]  # no exception leaves one
    ending: str  # may end the process, and so is left out if another program follows


@st.composite
def programs(draw: st.DrawFn, effects: Effects, size: int, features: tuple[str, ...]) -> Program:
    return _Writer(Choices(draw), marks_observed=effects is Effects.NONE).program(effects, size, features)


class _Writer(Structures):
    def program(self, effects: Effects, size: int, features: tuple[str, ...]) -> Program:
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
        for _ in range(choices.pick([1, 1, 2]) if features else 0):
            texts, extended = choices.weighted([FEATURES[each] for each in features])(self, scope, size)
            items += texts + self._additions_shown(scope, extended, size)
            scope = extended
        for share in choices.split(size, choices.between(1, 1 + size // _SIZE_PER_ITEM)):
            form = choices.weighted([(8, self.definition), (1, self.module), (1, self.sealed), (1.5, self.functor)])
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

    def _additions_shown(self, before: Scope, scope: Scope, size: int) -> list[str]:
        """Uses the names, operations, types and forms that a feature has brought, which later code may pass over."""
        choices, swept, names = self.choices, replace(scope, has_turn=True), scope.names[len(before.names) :]
        of_names = before.bind(names).operations
        offered = [each for each in scope.operations[len(before.operations) :] if each not in of_names]
        items = [item for name in names[-3:] for item in self._shown(scope, name)]
        for operation in choices.some(offered, 2):
            found: Substitution = {}
            text = self.apply(swept, operation, found, 2)
            items.append(self._printed(swept, text, self.instance(swept, operation.result, found)))
        for type_ in choices.some(scope.types[len(before.types) :], 1):
            name = Name(choices.name("x"), type_)
            inner = swept.bind([name])
            work = self.expression(inner, INT, size // 3)
            text = f"let {name.text} = {self.expression(swept, type_, 2)} in\nlet n = {work} in\n"
            items.append(self._printed(swept, f"({text}n + {self.digests(inner, [name])})", INT))
        for form in choices.some(scope.forms[len(before.forms) :], 2):
            items.append(self._printed(swept, f"({form(swept, size // 2, INT, self.goal(INT))})", INT))
        return items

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
