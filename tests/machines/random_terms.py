"""Seeded random terms, as Mini-ML text that both the compiler and the machines read."""

import random

INT, BOOL = "int", "bool"
LIST, PAIR, TREE = "int list", "int * bool", "tree"
DECLARATIONS = "type tree = Leaf | Node of tree * int * tree;;\n"

_NAMES = "xyzfg"  # few, so that they often shadow one another


class TypedTerms:
    """Each is closed, has the type that is asked for, and has a value. A function's type is a pair."""

    def __init__(self, seed, bases):
        self._random = random.Random(seed)
        self._bases = bases

    def term(self, type_, depth, scope=None):
        scope, choose = scope or {}, self._random.choice
        variables = [name for name, each in scope.items() if each == type_]
        if depth <= 0:
            return choose(variables) if variables and self._random.random() < 0.8 else self._built(type_, 0, scope)
        forms = [self._built] * 4 + [self._apply, self._apply, self._let, self._if, self._cases]
        forms += [self._recursion, self._mutual] * (INT in self._bases) + [self._take_apart] * 3 * (LIST in self._bases)
        return f"({choose(forms)(type_, depth - 1, scope)})"

    def _type(self, depth=2):
        if depth and self._random.random() < 0.3:
            return self._type(depth - 1), self._type(depth - 1)
        return self._random.choice(self._bases)

    def _built(self, type_, depth, scope):
        choose = self._random.choice

        def part(each):
            return self.term(each, depth - self._random.randrange(2), scope)

        if isinstance(type_, tuple):
            name = choose(_NAMES)
            return f"(fun {name} -> {self.term(type_[1], depth, scope | {name: type_[0]})})"
        if type_ == PAIR:
            return f"({part(INT)}, {part(BOOL)})"
        if not depth:
            numbers = ["0", "1", "2", "3", "7", "(-5)", "4611686018427387903"]
            return choose({INT: numbers, BOOL: ["true", "false"], LIST: ["[]", "[4; 5]"], TREE: ["Leaf"]}[type_])
        if type_ == INT:
            operator = choose(["+", "+", "-", "*", "/", "mod"])
            return f"{part(INT)} {operator} {choose(['3', '(-2)']) if operator in ('/', 'mod') else part(INT)}"
        if type_ == BOOL:
            if INT in self._bases and choose([True, False]):
                return f"{part(INT)} {choose(['=', '<>', '<', '<=', '>', '>='])} {part(INT)}"
            return choose([f"{part(BOOL)} && ", f"{part(BOOL)} || ", "not "]) + part(BOOL)
        return f"{part(INT)} :: {part(LIST)}" if type_ == LIST else f"Node ({part(TREE)}, {part(INT)}, {part(TREE)})"

    def _apply(self, type_, depth, scope):
        known = [each[0] for each in scope.values() if isinstance(each, tuple) and each[1] == type_]
        argument = self._random.choice([*known, self._type()])
        function = self.term((argument, type_), depth * (argument not in known), scope)
        return f"{function} {self.term(argument, depth, scope)}"

    def _let(self, type_, depth, scope):
        name, bound = self._random.choice(_NAMES), self._type()
        return f"let {name} = {self.term(bound, depth, scope)} in {self.term(type_, depth, scope | {name: bound})}"

    def _if(self, type_, depth, scope):
        return "if {} then {} else {}".format(*(self.term(each, depth, scope) for each in (BOOL, type_, type_)))

    def _cases(self, type_, depth, scope):
        subject, name = self._random.choice([each for each in self._bases if each in (INT, BOOL)]), "y"
        inner, first = scope | {name: subject}, "0 | 2" if subject == INT else "false"
        guard, bodies = self.term(BOOL, 1, inner), [self.term(type_, depth - 1, each) for each in (scope, inner, scope)]
        cases = f"{first} -> {bodies[0]} | {name} when {guard} -> {bodies[1]} | _ -> {bodies[2]}"
        return f"match {self.term(subject, depth, scope)} with {cases}"

    def _counting_down(self, callee, type_, depth, scope):
        inner, name = scope | {"n": INT}, self._random.choice(_NAMES)
        base, step = self.term(type_, depth - 1, inner), self.term(type_, depth - 1, inner | {name: type_})
        return f"n = if n <= 0 then {base} else let {name} = {callee} (n - 1) in {step}"

    def _recursion(self, type_, depth, scope):
        return f"let rec loop {self._counting_down('loop', type_, depth, scope)} in loop {self._random.randrange(4)}"

    def _mutual(self, type_, depth, scope):
        one, other = (self._counting_down(callee, type_, depth - 1, scope) for callee in ("pong", "ping"))
        return f"let rec ping {one} and pong {other} in {self._random.choice(['ping', 'pong'])} 3"

    def _take_apart(self, type_, depth, scope):
        subject, cases = self._random.choice(
            [
                (LIST, {"[]": {}, "[x] | 1 :: x :: _": {"x": INT}, "x :: (_ :: _ as y)": {"x": INT, "y": LIST}}),
                (PAIR, {"0, x": {"x": BOOL}, "z, true": {"z": INT}, "_": {}}),
                (TREE, {"Node (Leaf, x, y)": {"x": INT, "y": TREE}, "Node (z, _, _)": {"z": TREE}, "Leaf": {}}),
            ]
        )
        arms = [f"{pattern} -> {self.term(type_, depth - 1, scope | bound)}" for pattern, bound in cases.items()]
        return f"match {self.term(subject, depth, scope)} with {' | '.join(arms)}"


def sum_of_products(chance, depth):
    if not depth:
        return str(chance.choice([0, 1, 5, 3037000500]))
    left, right = sum_of_products(chance, depth - 1), sum_of_products(chance, chance.randrange(depth))
    return f"({left} {chance.choice('+*')} {right})"


# Each demands its hole, by value and by need.
_DEMANDING = ["(HOLE + TERM)", "(TERM * HOLE)", "(if HOLE < 1 then TERM else 0)", "((fun v -> v - TERM) HOLE)"]
_DEMANDING += ["(let v = TERM in let w = HOLE in v + w)", "(match HOLE with 0 -> TERM | v -> v)"]
_LOOPS = [
    "(let rec spin n = spin n in spin 1)",
    "(let rec dig n = 1 + dig n in dig 1)",
    "(let rec ping b = if b then pong b else ping true and pong b = ping (not b) in ping true)",
    "((fun x -> x x) (fun x -> x x))",
]


def diverging(seed):
    chance, terms = random.Random(seed), TypedTerms(seed, [INT, BOOL])
    term = _LOOPS[seed % len(_LOOPS)]
    for _ in range(chance.randrange(4)):
        term = chance.choice(_DEMANDING).replace("TERM", terms.term(INT, 1)).replace("HOLE", term)
    return term


_PURE_FORMS = [
    "(fun x -> X)",
    "(fun y -> Y)",
    "(fun x -> X)",
    "(E E)",
    "(E E)",
    "(if E then E else E)",
    "(E + E)",
    "(not E)",
]
_ML_FORMS = ["(let x = E in X)", "(let y = (fun x -> X) in Y)", "(E, E)", "(E :: E)", "(Some E)", "(E = E)", "(fst E)"]
_ML_FORMS += ["(let rec y = fun x -> Z in Y)", "(match E with [] -> E | x :: y -> Z)", "(let (x, y) = (E, E) in Z)"]


def untyped(chance, depth, is_pure, scope=""):
    """Closed, but with no care for types. X, Y and Z are terms that may use x, y or both."""
    if depth <= 0 or chance.random() < 0.15:
        return chance.choice([*scope * 6, "1", "true", "(fun z -> z)"] + ["[]"] * (not is_pure))
    form = chance.choice(_PURE_FORMS + _ML_FORMS * (not is_pure))
    bound = {"E": "", "X": "x", "Y": "y", "Z": "xy"}
    return "".join(untyped(chance, depth - 1, is_pure, scope + bound[char]) if char in bound else char for char in form)
