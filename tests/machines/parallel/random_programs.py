"""Random well-typed terms with `par`, `seq`, `#`, streams, and observed functions that go between processes.

A type is "int", "bool", ("list", a), ("option", a), ("pair", a, b) or ("fun", a, b).
"""

import re
from itertools import count
from random import Random

FROM = "let rec from n = n :: from (n + 1);;\n"


class Generator:
    """Unless `is_total`, a part may fail, loop or need itself."""

    def __init__(self, seed, is_total):
        self.random = Random(seed)
        self.is_total = is_total
        self.names = (f"{self.random.choice(['x', 'p', 'ch'])}{number}" for number in count())

    def type(self, depth=1):
        kind = self.random.choice(["int"] * 3 + ["bool"] + ["list", "option", "pair", "fun", "fun"] * depth)
        parts = {"list": 1, "option": 1, "pair": 2, "fun": 2}.get(kind)
        return (kind, *(self.type(depth - 1) for _ in range(parts))) if parts else kind

    def term(self, type_, scope, depth):
        variables = [name for name, each in scope.items() if each == type_]
        if variables and self.random.random() < (0.15 if depth > 0 else 0.8):
            return self.random.choice(variables)
        forms = [self.value, self.instantiate, self.use, self.spark] * 2 + [self.observe, self.fold, self.stream]
        forms += [self.trouble] * (not self.is_total)
        return f"({(self.random.choice(forms) if depth > 0 else self.value)(type_, scope, depth - 1)})"

    def value(self, type_, scope, depth):
        def part(of):
            return self.term(of, scope, depth)

        choose, is_leaf = self.random.choice, depth < -1 or self.random.random() < 0.15
        match type_:
            case "int":
                return choose("01237") if is_leaf else f"{part('int')} {choose('+-*')} {part('int')}"
            case "bool":
                compared = choose(["int", "int", ("list", "int")])
                return choose(["true", "false"]) if is_leaf else f"{part(compared)} {choose('<=>')} {part(compared)}"
            case ("list", element):
                return "[]" if is_leaf else f"{part(element)} :: {part(type_)}"
            case ("option", element):
                return "None" if is_leaf else f"Some {part(element)}"
            case ("pair", first, second):
                return f"{part(first)}, {part(second)}"
            case ("fun", parameter, result):
                name = next(self.names)
                return f"fun {name} -> {self.using(name, result, scope | {name: parameter}, depth)}"

    def using(self, name, type_, scope, depth):
        """Left to chance, few variables would ever be demanded."""
        a, b = next(self.names), next(self.names)

        def then(**bound):
            return self.term(type_, scope | bound, depth)

        match scope[name]:
            case "int" if type_ == "int":
                return f"{name} + {then()}"
            case "bool":
                return f"if {name} then {then()} else {then()}"
            case ("list", element):
                return f"match {name} with [] -> {then()} | {a} :: {b} -> {then(**{a: element, b: scope[name]})}"
            case ("option", element):
                return f"match {name} with None -> {then()} | Some {a} -> {then(**{a: element})}"
            case ("pair", first, second):
                return f"let {a}, {b} = {name} in {then(**{a: first, b: second})}"
            case ("fun", parameter, result):
                call = f"{name}{self.random.choice([' ', ' # '])}{self.term(parameter, scope, 0)}"
                return f"let {a} = {call} in {self.using(a, type_, scope | {a: result}, depth)}"
        return f"seq {name} {then()}"

    def use(self, type_, scope, depth):
        name, bound = next(self.names), self.random.choice([self.type(), ("fun", self.type(), type_)])
        value = self.random.choice([self.term, self.observe])(bound, scope, depth)
        return f"let {name} = {value} in {self.using(name, type_, scope | {name: bound}, depth)}"

    def spark(self, type_, scope, depth):
        name, bound = next(self.names), self.type()
        rest = self.random.choice([self.using] * 3 + [lambda _, *others: self.term(*others)])
        value = self.term(bound, scope, depth)
        return f"let {name} = {value} in par {name} ({rest(name, type_, scope | {name: bound}, depth)})"

    def instantiate(self, type_, scope, depth):
        argument = self.type()
        function = self.random.choice([self.value, self.observe])(("fun", argument, type_), scope, depth)
        return f"({function}) # {self.term(argument, scope, depth)}"

    def observe(self, type_, scope, depth):
        return f'observe "{next(self.names)}" {self.term(type_, scope, depth)}'

    def fold(self, type_, scope, depth):
        go, head, rest = next(self.names), next(self.names), next(self.names)
        step = self.using(rest, type_, scope | {head: "int", rest: type_}, depth - 1)
        call = self.random.choice([f"{go} tail", f"{go} # tail", f'observe "go" {go} # tail'])
        cases = f"[] -> {self.term(type_, scope, 0)} | {head} :: tail -> let {rest} = {call} in {step}"
        return f"let rec {go} = function {cases} in {go} [{self.term('int', scope, 0)}; 2]"

    def stream(self, type_, scope, depth):
        return f"List.nth ((List.map {self.term(('fun', 'int', type_), scope, depth - 1)}) # (from # 1)) 1"

    def trouble(self, type_, scope, depth):
        name = next(self.names)
        needing_itself = f"let rec {name} = {self.using(name, type_, scope | {name: type_}, depth)} in {name}"
        return self.random.choice(['failwith "no"', "let rec loop n = loop n in loop 0", needing_itself])


def random_program(seed, is_total):
    generator = Generator(seed, is_total)
    return FROM + generator.use(generator.type(), {}, 3)


def unobserved(text):
    return re.sub(r'observe "\w+"', "", text)


def without_processes(text):
    return text.replace(" # ", " ")
