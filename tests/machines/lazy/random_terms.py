"""Random well-typed terms with data, nested patterns, failures, recursion and observations.

A type is "int", "bool", "tree", "point", ("list", a), ("pair", a, b) or ("fun", a, b).
"""

import re
from itertools import count
from random import Random

DECLARATIONS = """
type tree = Leaf | Node of tree * int * tree | Tip of bool | Stump
type point = { x : int; y : bool }
"""
INTS = ("list", "int")


class Generator:
    def __init__(self, seed):
        self.random = Random(seed)
        self.numbers = count()

    def name(self):
        """From few, so that some hide others, and some look like pointers or like the normaliser's own."""
        return self.random.choice(["a", "b", "c", "d", "p0", "p1", "t", "n1", "sol", "x1", "arg", "fail", "sign"])

    def type(self, depth=2, functions=True):
        kinds = ["int"] * 4 + ["bool", "tree", "point"] + ["list", "list", "pair", *["fun"] * 2 * functions] * depth
        kind = self.random.choice(kinds)
        parts = {"list": 1, "pair": 2, "fun": 2}.get(kind)
        return (kind, *(self.type(depth - 1, functions) for _ in range(parts))) if parts else kind

    def term(self, type_, scope, depth):
        variables = [name for name, each in scope.items() if each == type_]
        if variables and self.random.random() < (0.2 if depth > 0 else 0.85):
            return self.random.choice(variables)
        if depth <= 0:
            return self.value(type_, scope, 0)
        forms = [self.value] * 4 + [self.observe, self.match, self.call] * 3 + [self.let] * 2
        forms += [self.choice, self.apply, self.destructure, self.recursion, self.seq, self.rarity]
        return f"({self.random.choice(forms)(type_, scope, depth - 1)})"

    def value(self, type_, scope, depth):
        def part(of):
            return self.term(of, scope, depth - 1)

        choose, is_leaf = self.random.choice, depth < 0 or self.random.random() < 0.2
        match type_:
            case "int" if is_leaf or not depth:
                return choose(["0", "1", "2", "3", "7", "(-1)", "4611686018427387903"])
            case "int":
                return f"({part('int')} {choose(['+', '+', '-', '-', '*', '*', '/', 'mod'])} {part('int')})"
            case "bool" if is_leaf or not depth:
                return choose(["true", "false"])
            case "bool":
                compared = self.type(1, functions=False)
                comparison = f"({part(compared)} {choose(['=', '<>', '<', '<=', '>', '>='])} {part(compared)})"
                return choose([comparison] * 3 + [f"(not {comparison})", f"({comparison} || {part('bool')})"])
            case "tree" if is_leaf or depth < -1:
                return choose(["Leaf", "Stump", "(Tip true)"])
            case "tree":
                return f"(Node ({self.value('tree', scope, depth - 1)}, {part('int')}, {part('tree')}))"
            case "point":
                return f"{{ x = {part('int')}; y = {part('bool')} }}"
            case ("list", _) if is_leaf:
                return "[]"
            case ("list", element):
                return f"({part(element)} :: {part(type_)})"
            case ("pair", first, second):
                return f"({part(first)}, {part(second)})"
            case ("fun", parameter, result):
                name = self.name()
                return f"(fun {name} -> {self.term(result, scope | {name: parameter}, depth)})"

    def pattern(self, type_, bound, depth):
        """It adds to `bound`; with None, it binds nothing."""
        choose, chance = self.random.choice, self.random.random()
        if depth == 0 or chance < 0.2 or type_[0] == "fun":
            if bound is None or (name := self.name()) in bound or chance < 0.05:
                return "_"
            bound[name] = type_
            return name
        if chance < 0.3:
            return f"({self.pattern(type_, None, depth)} | {self.pattern(type_, None, depth - 1)})"
        if chance < 0.4 and bound is not None and (name := self.name()) not in bound:
            bound[name] = type_
            if type_ == INTS and chance < 0.37:
                bound[name] = "int"
                return f"([{name}] | _ :: {name} :: _)"
            return f"({self.pattern(type_, bound, depth)} as {name})"

        def part(of):
            return self.pattern(of, bound, depth - 1)

        match type_:
            case "int":
                return choose(["0", "1", "2", "(-1)"])
            case "bool":
                return choose(["true", "false"])
            case "tree" if chance < 0.6:
                return choose(["Leaf", "Stump", "(Tip _)"])
            case "tree":
                return f"(Node ({part('tree')}, {part('int')}, {part('tree')}))"
            case "point":
                return f"{{ x = {part('int')}; y = {part('bool')} }}"
            case ("list", element):
                return "[]" if chance < 0.55 else f"({part(element)} :: {part(type_)})"
            case ("pair", first, second):
                return f"({part(first)}, {part(second)})"

    def observe(self, type_, scope, depth):
        return f'observe "o{next(self.numbers) % 5}" ({self.term(type_, scope, depth)} : {written(type_)})'

    def match(self, type_, scope, depth, variable=None):
        subject, arms = scope.get(variable) or self.random.choice([*scope.values(), self.type()]), []
        for _ in range(self.random.randint(1, 3)):
            pattern = self.pattern(subject, bound := {}, 2)
            guard = f" when {self.term('bool', scope | bound, 2)}" if self.random.random() < 0.2 else ""
            arms.append(f"{pattern}{guard} -> {self.term(type_, scope | bound, depth)}")
        arms += [f"_ -> {self.term(type_, scope, depth - 1)}"] * (self.random.random() < 0.95)
        return f"match {variable or self.term(subject, scope, depth)} with {' | '.join(arms)}"

    def let(self, type_, scope, depth):
        name, bound = self.name(), self.random.choice([self.type(), ("fun", self.type(1), type_), type_])
        value = self.random.choice([self.term, self.observe, self.observe])(bound, scope, depth + 1)
        return f"let {name} = {value} in {self.using(name, type_, scope | {name: bound}, depth)}"

    def using(self, name, type_, scope, depth):
        """Left to chance, few variables would ever be demanded."""
        if scope[name][0] != "fun":
            return self.match(type_, scope, depth, name)
        _, parameter, result = scope[name]
        first, second = (f"{name} {self.term(parameter, scope, 1)}" for _ in range(2))
        got = f"got{next(self.numbers)}"
        body = self.using(got, type_, scope | {got: result}, depth - 1)
        return f"let {got} = {first} in seq ({second}) ({body})"

    def destructure(self, type_, scope, depth):
        whole = ("pair", type_, self.type(1))
        first = self.pattern(type_, bound := {}, 0)
        pattern = f"({first}, {self.pattern(whole[2], bound, 1)})"
        return f"let {pattern} = {self.term(whole, scope, depth)} in {self.term(type_, scope | bound, depth)}"

    def call(self, type_, scope, depth):
        for name, function in self.random.sample(list(scope.items()), len(scope)):
            arguments = []
            while function[0] == "fun":
                arguments.append(function[1])
                if (function := function[2]) == type_:
                    return " ".join([name, *(self.term(each, scope, depth - 1) for each in arguments)])
        return self.let(type_, scope, depth - 1)

    def apply(self, type_, scope, depth):
        argument = self.type(1)
        return f"{self.term(('fun', argument, type_), scope, depth)} {self.term(argument, scope, depth - 1)}"

    def choice(self, type_, scope, depth):
        then, otherwise = (self.term(type_, scope, depth - 1) for _ in range(2))
        return f"if {self.term('bool', scope, depth)} then {then} else {otherwise}"

    def seq(self, type_, scope, depth):
        return f"seq {self.term(self.type(), scope, depth - 1)} {self.term(type_, scope, depth)}"

    def recursion(self, type_, scope, depth):
        step = self.term(type_, scope | {"h": "int", "r": type_}, depth)
        called = self.random.choice(["go", f'observe "go" (go : int list -> {written(type_)})'])
        items = f"{self.term('int', scope, 1)} :: 2 :: {self.term(INTS, scope, depth - 1)}"
        cases = f"[] -> {self.term(type_, scope, 1)} | h :: rest -> let r = {called} rest in {step}"
        return f"let rec go = function {cases} in go ({items})"

    def rarity(self, type_, scope, depth):
        """What may have no value: a failure, a value that needs itself, or a loop."""
        name, chance = self.name(), self.random.random()
        if chance < 0.15:
            return 'failwith "no"'
        if chance < 0.3:
            return f"let rec loop n = loop n in loop {self.term('int', scope, 0)}"
        inner = scope | {name: type_}
        return f"let rec {name} = {self.term(type_, inner, depth)} in {self.term(type_, inner, 0)}"


def written(type_):
    match type_:
        case ("list", element):
            return f"({written(element)} list)"
        case (kind, first, second):
            return f"({written(first)} {'*' if kind == 'pair' else '->'} {written(second)})"
    return type_


def random_term(seed):
    """With its type."""
    generator = Generator(seed)
    type_ = generator.type(1)
    return generator.let(type_, {}, 2), type_


def unobserved(term):
    return re.sub(r'observe "\w+"', "", term)
