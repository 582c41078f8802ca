"""GADTs whose values are witnesses of types, so that one variable has a different kind in each case of a match.

    type _ w = A : int w | B : string -> float w | C : 'e w * 'e -> 'e array w
    let g (type a) (w : a w) (x : a) = match w with A -> ((x : a) : int) + 1 | B _ -> narrow ((x : a) : float) | ...

An equation is used only through such a pair of annotations, or by an operator whose result has a fixed type, so no
type is ever ambiguous. A constructor that hides a type also holds a value of it, so that code can always have one.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from fuzz.generator import patterns
from fuzz.generator.declarations import any_type, useful_type
from fuzz.generator.scope import Effects, Encapsulated, Goal, Name, Operation, Scope, annotated
from fuzz.generator.structures import Extension, Structures
from fuzz.generator.types import (
    ANY,
    BOOL,
    FLOAT,
    INT,
    INT64,
    STRING,
    Declaration,
    Shape,
    Substitution,
    Type,
    abstract,
    array_of,
    arrow,
    fill,
    is_data,
    list_of,
    matches,
    option_of,
    parts,
    ref_of,
    shapes_of,
    substitute,
    tuple_of,
)

_KINDS = [INT, STRING, array_of(FLOAT), arrow(FLOAT, FLOAT), INT64, arrow(INT, INT), array_of(INT), BOOL]
_DIRECT_USES = {
    INT: ("({} + $)", INT),
    FLOAT: ("($ -. {})", FLOAT),
    STRING: ("({} ^ $)", STRING),
    INT64: ("(Int64.add {} $)", INT64),
    array_of(FLOAT): ("(Array.fold_left (+.) $ {})", FLOAT),
}


class _Constructor(NamedTuple):
    name: str
    gives: Type  # the index. If it mentions ANY, the fields are a witness of that type and a value of it.
    fields: tuple[Type, ...] = ()

    def hides(self) -> bool:
        return ANY in parts(self.gives)

    def shape(self) -> Shape:
        return Shape(f"({self.name} ({', '.join('$' * len(self.fields))}))" if self.fields else self.name, self.fields)


class _Witness(NamedTuple):
    """A variable that is kept out of the scope, since no other value of its type could be written."""

    text: str
    of: Type  # an abstract type
    recursion: Callable[[_Witness], Name] | None = None  # the function being defined, applied to a part of this


@dataclass(frozen=True, slots=True)
class _Refinement:
    gadt: _Gadt
    witness: _Witness

    def __call__(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        return self.gadt.refinement(self.witness, scope, size, type_, goal)


def _cast(text: str, source: Type, target: Type) -> str:
    return f"(({text} : {source}) : {target})"


def _under_equation(scope: Scope, unknown: Type, actual: Type) -> Scope:
    """The latest names are seen at their new types too, and any value can cross in either direction."""
    seen = [each for each in scope.names if unknown in parts(each.type) and not each.optional][-3:]
    types = [substitute(each.type, {unknown: actual}) for each in seen]
    pairs = [(unknown, actual), (actual, unknown)]
    casts = [Operation(_cast("$", old, new), (old,), new, reaches_code=True) for old, new in pairs]
    names = [Name(_cast(each.text, each.type, type_), type_) for each, type_ in zip(seen, types, strict=True)]
    if actual in _DIRECT_USES:  # the first of its type is annotated where it is bound, and so needs no cast
        first, (text, result) = next(each for each in scope.names if each.type == unknown), _DIRECT_USES[actual]
        casts += [Operation(text.format(first.text), (result,), result, scope.effects, reaches_code=True)] * 2
    return scope.offer(casts).bind(names)


class _Gadt:
    def __init__(self, writer: Structures, scope: Scope) -> None:
        self.writer, self.choices, self.name = writer, writer.choices, writer.choices.name("w")
        choices = self.choices
        indices = [FLOAT, *choices.some(_KINDS, choices.between(1, 2))]
        indices += [any_type(choices, Scope(scope.effects), 1) for _ in range(choices.below(2))]
        indices += choices.some(indices, choices.below(2))
        self._plain = [
            _Constructor(
                choices.name("W"), each, tuple(any_type(choices, scope, 0) for _ in range(choices.pick([0, 0, 1, 2])))
            )
            for each in choices.some(indices, len(indices))
        ]
        nested = choices.some([array_of(ANY), list_of(ANY), tuple_of(ANY, FLOAT), arrow(INT, ANY)], choices.below(2))
        self._all = self._plain + [_Constructor(choices.name("W"), each, (self.at(ANY), ANY)) for each in nested]
        self.may_hold_code = not all(is_data(type_) for each in self._all for type_ in (each.gives, *each.fields))

    def at(self, index: Type) -> Type:
        return Type(self.name, (index,))

    def definitions(self) -> list[str]:
        cases = [
            f"\n| {each.name} : {' * '.join(map(str, each.fields))}{' -> ' * bool(each.fields)}{self.at(each.gives)}"
            for each in self._all
        ]
        proof = f"type (_, _) {self.name}_eq = {self.name.upper()}_refl : ('a, 'a) {self.name}_eq"
        return [f"type _ {self.name} ={''.join(cases)}", *[proof] * (self._all != self._plain)]

    def variable(self) -> Type:
        return abstract(self.choices.name("a"), self.may_hold_code)

    def mentioning(self, scope: Scope, unknown: Type) -> Type:
        """The type of something that goes with a witness."""
        other = any_type(self.choices, scope, 0)
        types = [unknown, array_of(unknown), arrow(unknown, other), arrow(unknown, unknown), list_of(unknown)]
        types += [tuple_of(unknown, other), option_of(unknown), other]
        return self.choices.pick(types + [ref_of(unknown)] * 2 * (scope.effects is Effects.MUTATION))

    def witness(self, scope: Scope, chosen: _Constructor | None = None, depth: int = 2) -> tuple[str, Type]:
        """With the type of which it is one."""
        chosen = chosen or self.choices.pick(self._all if depth else self._plain)
        if chosen.hides():
            inner, hidden = self.witness(scope, depth=depth - 1)
            fields, index = [inner, self.writer.inert(scope, hidden)], substitute(chosen.gives, {ANY: hidden})
        else:
            fields, index = [self.writer.inert(scope, each) for each in chosen.fields], chosen.gives
        text = fill(chosen.shape().text, fields)
        return f"(Sys.opaque_identity {text})" if self.choices.chance(50) else text, index

    def hiding(self, scope: Scope, fields: list[Type]) -> tuple[_Witness, list[Name], Scope]:
        """Variables for the witness of a new type and for fields in which ANY stands for it, and their scope."""
        hidden = _Witness(self.choices.name("x"), self.variable())
        names = [Name(self.choices.name("x"), substitute(each, {ANY: hidden.of})) for each in fields]
        return hidden, [Name(hidden.text, self.at(hidden.of)), *names], scope.declare(hidden.of).bind(names)

    def knowing(self, scope: Scope, witness: _Witness) -> Scope:
        return scope.allow(_Refinement(self, witness))

    def refinement(self, witness: _Witness, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        """A match on the witness. Its last case may stand for several constructors, and then has no equation."""
        choices, cases = self.choices, []
        # Inside a case, a second match on it would be ill typed.
        scope = replace(scope, forms=tuple(each for each in scope.forms if each != _Refinement(self, witness)))
        order = choices.some(self._all, len(self._all))
        count = choices.between(1, len(order) - 1) if choices.chance(30) else len(order)
        for constructor, share in zip(order, choices.split(size - 1, count), strict=False):
            case = self._nested_case if constructor.hides() else self._plain_case
            cases.append(case(witness, constructor, scope, share, type_, goal))
        if rest := [each.name + " _" * bool(each.fields) for each in order[count:]]:
            cases.append(f"{choices.pick(['_', ' | '.join(rest)])} -> {goal(scope, 0)}")
        return "((match " + "\n| ".join([f"{witness.text} with", *cases]) + f") : {type_})"

    def _plain_case(
        self, witness: _Witness, constructor: _Constructor, scope: Scope, size: int, type_: Type, goal: Goal
    ) -> str:
        fields = [patterns.variable(self.choices, each) for each in constructor.fields]
        pattern, guarded = patterns.constructed(constructor.shape(), fields), ""
        inner = _under_equation(scope.bind(pattern.names), witness.of, constructor.gives)
        if self.choices.chance(10):
            guarded = f"{pattern.text} when {self.writer.expression(inner, BOOL, 1)} -> {goal(inner, 0)}\n| "
        return f"{guarded}{pattern.text} -> {self._body(inner, size, type_, goal, {witness.of: constructor.gives})}"

    def _nested_case(
        self, witness: _Witness, constructor: _Constructor, scope: Scope, size: int, type_: Type, goal: Goal
    ) -> str:
        """A pattern cannot name a type that the constructor's result mentions, so a function does, given a proof."""
        part, names, inner = self.hiding(scope, [ANY])
        actual = substitute(constructor.gives, {ANY: part.of})
        inner = self.knowing(inner, part._replace(recursion=witness.recursion))
        inner = _under_equation(inner.bind([witness.recursion(part)] if witness.recursion else []), witness.of, actual)
        body, texts = self._body(inner, size + 2, type_, goal, {witness.of: actual}), [each.text for each in names]
        proof = f"({self.name.upper()}_refl : ({witness.of}, {actual}) {self.name}_eq)"
        function = f"(fun (type {part.of}) {annotated(names)} {proof} ->\n({body} : {type_}))"
        return f"{fill(constructor.shape().text, texts)} -> {function} {' '.join(texts)} {self.name.upper()}_refl"

    def _body(self, scope: Scope, size: int, type_: Type, goal: Goal, equation: Substitution) -> str:
        shown, refined = self.writer.showing(scope, list(scope.names[-3:])), substitute(type_, equation)
        if refined != type_ and self.choices.chance(80):
            return shown + _cast(self.writer.expression(scope, refined, size + 1), refined, type_)
        return shown + goal(scope, size)

    def function(self, scope: Scope, size: int) -> tuple[str, list[Name]]:
        """A function of a witness, and its partial applications, which have ordinary types."""
        choices, name, unknown = self.choices, self.choices.name("g"), self.variable()
        taken = [unknown, *(self.mentioning(scope, unknown) for _ in range(choices.below(3)))]
        result = choices.pick([unknown, self.mentioning(scope, unknown), useful_type(choices, scope)])

        def applied(text: str, index: Type) -> Name:
            return Name(f"({name} {text})", substitute(arrow(*taken, result), {unknown: index}))

        is_recursive = choices.chance(50)
        witness = _Witness(
            choices.name("x"), unknown, (lambda part: applied(part.text, part.of)) if is_recursive else None
        )
        names = [Name(choices.name("x"), each) for each in taken]
        inner = self.knowing(scope.declare(unknown, unknown).bind(names), witness)
        if choices.chance(50):
            body = self.refinement(witness, inner, size, result, self.writer.goal(result))
        else:  # the cases join, and their result lives on with no known kind
            joined = Name(choices.name("x"), choices.pick(taken))
            value = self.refinement(witness, inner, size // 2, joined.type, self.writer.goal(joined.type))
            body = f"let {joined.text} = {value} in\n{self.writer.expression(inner.bind([joined]), result, size // 2)}"
        names.insert(0, Name(witness.text, self.at(unknown)))
        if is_recursive:
            type_, parameters = arrow(self.at(unknown), *taken, result), " ".join(each.text for each in names)
            heading = f"let rec {name} : type {unknown}. {type_} = fun {parameters} ->"
        else:
            heading = f"let {name} (type {unknown}) {annotated(names)} : {result} ="
        uses = choices.some(self._all, choices.pick([3, 3, 2, 1]))
        return f"{heading}\n{body}", [applied(*self.witness(scope, each)) for each in uses]

    def instances(self) -> list[Type]:
        """Such as `float w`, which is an ordinary variant with some of the constructors."""
        nested = [each.gives for each in self._all if each.hides()]
        return [
            Type(
                f"({self.at(index)})",
                (),
                Declaration(tuple(each.shape() for each in self._plain if each.gives == index), (), self.may_hold_code),
            )
            for index in dict.fromkeys(each.gives for each in self._plain)
            if not any(matches(each, index, {}) for each in nested)
        ]

    def refutation(self, instance: Type, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        shapes = shapes_of(instance)
        first, *shares = self.choices.split(size - 1, 1 + len(shapes))
        text = f"match ({self.writer.expression(scope, instance, first)} : {instance}) with"
        for shape, share in zip(shapes, shares, strict=True):
            pattern = patterns.constructed(shape, [patterns.variable(self.choices, each) for each in shape.fields])
            text += f"\n| {pattern.text} -> {goal(scope.bind(pattern.names), share)}"
        return f"{text}\n| _ -> ."


class _Existential(Encapsulated):
    """`type e = E : 'b w * 'b * ('b -> int) -> e`"""

    def __init__(self, gadt: _Gadt, scope: Scope) -> None:
        choices = gadt.choices
        self._gadt, self._writer, self._constructor = gadt, gadt.writer, choices.name("C")
        self._fields = [ANY, *(gadt.mentioning(scope, ANY) for _ in range(choices.below(3)))]
        self.type = self.named(choices.name("t"), gadt.may_hold_code or not all(map(is_data, self._fields)))

    def definition(self) -> str:
        fields = " * ".join(map(str, [self._gadt.at(ANY), *self._fields]))
        return f"type {self.type} = {self._constructor} : {fields} -> {self.type}"

    def build(self, scope: Scope, type_: Type, size: int) -> str:
        witness, index = self._gadt.witness(scope)
        text = f"({self._constructor} ($, {', '.join('$' * len(self._fields))}))"
        fields = [substitute(each, {ANY: index}) for each in self._fields]
        return fill(text, [witness, *(self._writer.expression(scope, each, size // len(fields)) for each in fields)])

    def _pattern(self, scope: Scope) -> tuple[str, _Witness, Scope]:
        witness, names, inner = self._gadt.hiding(scope, self._fields)
        texts, types = ", ".join(each.text for each in names), tuple_of(*(each.type for each in names))
        return f"{self._constructor} (type {witness.of}) ({texts} : {types})", witness, inner

    def digest(self, scope: Scope, name: Name, depth: int) -> str:
        pattern, _, inner = self._pattern(scope)
        digests = self._writer.digests(inner, inner.names[len(scope.names) :], depth - 1)
        return f"(match {name.text} with {pattern} -> {digests})"

    def opening(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        value = self._writer.expression(scope, self.type, size // 3)
        pattern, witness, inner = self._pattern(scope)
        body = self._gadt.refinement(witness, inner, size - size // 3, type_, goal)
        return f"match ({value} : {self.type}) with {pattern} ->\n{body}"


def declare(writer: Structures, scope: Scope, size: int) -> Extension:
    choices, gadt = writer.choices, _Gadt(writer, scope)
    items = gadt.definitions()
    if choices.chance(40):
        for instance in choices.some(gadt.instances(), 1):
            scope = scope.declare(instance).allow(partial(gadt.refutation, instance))
    if choices.chance(45):
        existential = _Existential(gadt, scope)
        items.append(existential.definition())
        scope = scope.declare(existential.type).allow(existential.opening)
    text, names = gadt.function(scope, size)
    return [*items, text], scope.bind(names)
