"""The forms that bind, branch, loop and handle exceptions."""

from __future__ import annotations

from abc import abstractmethod

from fuzz.generator import patterns
from fuzz.generator.declarations import any_type, declare_exception, useful_type
from fuzz.generator.expressions import Expressions
from fuzz.generator.scope import Effects, Form, Goal, Name, Scope
from fuzz.generator.types import (
    BOOL,
    EXN,
    FUEL,
    INT,
    UNIT,
    Type,
    array_of,
    arrow,
    fields_of,
    fill,
    is_data,
    list_of,
    option_of,
    ref_of,
    shapes_of,
    tuple_of,
)


def _has_tags(type_: Type) -> bool:
    """A match that leaves out a polymorphic variant's tag is ill typed, and not just partial."""
    own = type_.declaration.shapes if type_.declaration else ()
    inside = [*type_.arguments, *(field for shape in own for field in shape.fields)]
    return any("`" in shape.text for shape in own) or any(map(_has_tags, inside))


class Control(Expressions):
    @abstractmethod
    def define_functions(self, scope: Scope, size: int, result: Type | None) -> tuple[str, list[Name]]:
        """A `let` without its `in`."""

    def control(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        acts, mutates = scope.effects >= Effects.OUTPUT, scope.effects is Effects.MUTATION
        form = self.choices.weighted(
            [
                (5, self._let),
                (4, self._if),
                (5, self._match),
                (3.5 if size > 3 else 0, self._local_functions),
                (4 if acts else 0, self._sequence),
                (2.5 * acts, self._try),
                *self._boundaries(scope),
                (0.4 * acts, self._local_exception),
                (0.5 * acts, self._loop),
                (4 if mutates and size > 2 else 0, self._accumulation),
                (0.2, self._cycle),
                *((14 / len(scope.forms), each) for each in scope.forms),
            ]
        )
        return f"({form(scope, size, type_, goal)})"

    def boundary(self, scope: Scope) -> str:
        """An int, from a form that tempts the optimiser to move code, or what it knows, across a test or an effect."""
        return f"({self.choices.weighted(self._boundaries(scope))(scope, 1, INT, self.goal(INT))})"

    def _boundaries(self, scope: Scope) -> list[tuple[float, Form]]:
        if scope.effects is Effects.NONE:
            return [(1, self._type_by_path)]
        late = 4 if scope.effects is Effects.OUTPUT else 0.3  # these programs are also run lazily
        return [(1, self._type_by_path), (1, self._after_handler), (late, self._late_demand)]

    def _near(self, scope: Scope, type_: Type) -> Type:
        """Often one from which the wanted type can be had."""
        choices = self.choices
        return choices.one_of(
            [
                (8, lambda: useful_type(choices, scope)),
                (3, lambda: type_),
                (2, lambda: tuple_of(type_, useful_type(choices, scope))),
                (1, lambda: arrow(useful_type(choices, scope), type_)),
                (1.5, lambda: choices.pick([option_of, list_of, array_of])(type_)),
            ]
        )

    def _let(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        bound, (first, rest) = self._near(scope, type_), self.choices.split(size - 1, 2)
        value, pattern = self.expression(scope, bound, first), patterns.irrefutable(self.choices, bound)
        inner = scope.bind(pattern.names)
        return f"let {pattern.text} = {value} in\n{self.showing(inner, pattern.names)}{goal(inner, rest)}"

    def showing(self, scope: Scope, names: list[Name]) -> str:
        """Keeps a value alive that the code which follows may not use."""
        if scope.effects is Effects.NONE or not names or not self.choices.chance(35):
            return ""
        name = self.choices.pick(names)
        return f"put {self.digest(scope, name.text, name.type, 0)}; "

    def _if(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        test, then, otherwise = self.choices.split(size - 1, 3)
        condition = self.expression(scope, BOOL, max(test, 1))
        return f"if {condition}\nthen {goal(scope, then)}\nelse {goal(scope, otherwise)}"

    def _sequence(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        first, rest = self.choices.split(size - 1, 2)
        return f"{self.expression(scope, UNIT, max(first, 1))};\n{goal(scope, rest)}"

    def _local_functions(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        first, rest = self.choices.split(size - 1, 2)
        text, names = self.define_functions(scope, first + 1, type_ if self.choices.chance(70) else None)
        inner, result = scope.bind(names), self.choices.name("x")
        call, returned = self.call(inner, names[0], 1 + rest // 3)
        inner = inner.bind(bound := [Name(result, returned)])
        return f"{text} in\nlet {result} = {call} in\n{self.showing(inner, bound)}{goal(inner, rest - rest // 3)}"

    def call(self, scope: Scope, function: Name, size: int) -> tuple[str, Type]:
        """Some use of the function with at least one argument, and the type of its result."""
        uses = [each for each in Scope(scope.effects).bind([function]).operations if each.operands]
        most = max(len(each.operands) for each in uses)
        whole = [each for each in uses if len(each.operands) == most or function.optional]
        operation, found = self.choices.pick(uses if self.choices.chance(15) else whole[::-1]), dict[Type, Type]()
        return self.apply(scope, operation, found, size), self.instance(scope, operation.result, found)

    # Matching

    def _cases(self, scope: Scope, subject: Type, sizes: list[int], goal: Goal, heading: str = "") -> str:
        cases = []
        for size in sizes:
            pattern = patterns.refutable(self.choices, scope, subject)
            inner = scope.bind(pattern.names)
            guard = f" when {self.expression(inner, BOOL, 1)}" if self.choices.chance(22) else ""
            cases.append(f"\n| {heading}{pattern.text}{guard} -> {goal(inner, size)}")
        return "".join(cases)

    def _match(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        choices, subject = self.choices, self._near(scope, type_)
        if (len(shapes_of(subject)) < 2 and subject.name != "*") or choices.chance(20):
            subject = tuple_of(subject, useful_type(choices, scope)) if choices.chance(60) else subject
        first, last, *sizes = choices.split(size - 1, 2 + choices.pick([1, 2, 1, 2, 3, 5]))
        text = f"match {self.expression(scope, subject, first)} with{self._cases(scope, subject, sizes, goal)}"
        if scope.effects is Effects.NONE or _has_tags(subject) or not choices.chance(6):
            rest = patterns.irrefutable(choices, subject)
            text += f"\n| {rest.text} -> {goal(scope.bind(rest.names), last)}"
        if scope.effects is not Effects.NONE and choices.chance(12):
            text += self._cases(scope, EXN, [last], goal, "exception ")
        return text

    def _try(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        choices = self.choices
        first, rest = choices.split(size // 2, 2)
        risk = ""
        if choices.chance(50):  # or most handlers would never run
            risk = f"if {self.expression(scope, BOOL, 1)} then raise {self.expression(scope, EXN, 0)};\n"
        text = f"try {risk}{goal(scope, size // 2)}\nwith{self._cases(scope, EXN, [first], goal)}"
        return f"{text}\n| _ -> {goal(scope, rest)}" if choices.chance(60) else text

    def _after_handler(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        """A handler that never returns, and then code that it does not cover, which may raise too."""
        choices, bound = self.choices, Name(self.choices.name("x"), self._near(scope, type_))
        (first, rest), inner = choices.split(size - 1, 2), scope.bind([bound])
        value = self.expression(scope, bound.type, first)
        caught = patterns.refutable(choices, scope, EXN).text if choices.chance(25) else "_"
        passed_on = self.inert(scope, EXN) if choices.chance(50) else "raised"
        handler = f"({caught} as raised) -> put {choices.below(100)}; raise {passed_on}"
        after = f"{self.risk(inner)};\n{goal(inner, rest)}"
        if choices.chance(50):
            return f"match {value} with\n| exception {handler}\n| {bound.text} -> {after}"
        return f"let {bound.text} = (try {value} with {handler}) in\n{after}"

    def _late_demand(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        """An argument that may raise, and that is needed only after another effect, which comes first under --lazy.
        The function is recursive, or else the thunk would simply be made later."""
        choices, function, left, name = self.choices, *map(self.choices.name, "gnx")
        held = useful_type(choices, scope)
        between = self.risk(scope) if choices.chance(25) else f"put {choices.below(100)}"
        # Passing it to a function would hide from the analysis what forcing it does.
        demand = f"(match {name} with {patterns.refutable(choices, scope, held, 0).text} -> put 1 | _ -> put 0)"

        def argument() -> str:
            return f"({self.risk(scope)}; {self.inert(scope, held)})"

        again = f"{function} ({left} - 1) {argument() if choices.chance(50) else name}"
        return (
            f"let rec {function} {left} ({name} : {held}) =\n{between}; {demand};\n"
            f"if {left} > 0 then ({again}{'; put 2' if choices.chance(30) else ''}) in\n"
            f"{function} {self.inert(scope, FUEL)} {argument()};\n{goal(scope, size - 1)}"
        )

    def _local_exception(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        text, inner = declare_exception(self.choices, scope)
        return f"let {text} in\n{self._try(inner, size, type_, goal)}"

    def _type_by_path(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        """What is unmarshalled is generalised, so one name has another type on each side of a test."""
        choices, test, name = self.choices, self.choices.name("c"), self.choices.name("x")
        types = [any_type(choices, scope, 1, only_data=True) for _ in range(2)]
        saved = [f"Marshal.to_string ({self.inert(scope, each)} : {each}) []" for each in types]
        sides = []
        for held, share in zip(types, choices.split(size - 1, 2), strict=True):
            inner, seen = scope.bind([Name(name, held)]), Name(choices.name("x"), INT)
            tests = [(3, f"{name} = {self.inert(scope, held)}"), (1, f"{name} < {self.inert(scope, held)}")]
            compared = f"Bool.to_int ({choices.weighted(tests)}) + " if choices.chance(50) else ""
            inner = inner.bind([seen])
            use = f"let {seen.text} = {compared}{self.digest(scope, name, held, 0)} in\n"
            shown = "" if scope.effects is Effects.NONE else f"put {seen.text}; "
            sides.append(f"({use}{shown}{goal(inner, share)})")
        guards = [
            (4, f"if {test} then $\nelse $"),
            (1, f"[| (fun () -> $);\n(fun () -> $) |].(if {test} then 0 else 1) ()"),
            (2, f"match (if not {test} then raise Exit) with () -> $\n| exception Exit -> $"),
            (1, f"match [| () |].(if {test} then 0 else 1) with () -> $\n| exception Invalid_argument _ -> $"),
        ]
        return (
            f"let {test} = Sys.opaque_identity {self.inert(scope, BOOL)} in\n"
            f"let {name} = Marshal.from_string (if {test} then {saved[0]}\nelse {saved[1]}) 0 in\n"
            + fill(choices.weighted(guards), sides)
        )

    # Loops

    def _repeated(self, scope: Scope, body: Goal, size: int) -> str:
        choices, counter = self.choices, self.choices.name("i")
        turns = self.expression(scope, FUEL, choices.below(2))
        if scope.effects is Effects.MUTATION and choices.chance(30):
            test = f" && {self.expression(scope, BOOL, 1)}" if choices.chance(30) else ""
            return (
                f"(let {counter} = ref {turns} in\nwhile !{counter} > 0{test} do\n"
                f"decr {counter};\n{body(scope, size)}\ndone)"
            )
        ranges = ["0 to $", "$ downto 1", "1 to $", "max_int - $ to max_int", "min_int + $ downto min_int"]
        bounds = choices.weighted(list(zip([4, 2, 2, 0.4, 0.4], ranges, strict=True))).replace("$", turns)
        return f"for {counter} = {bounds} do\n{body(scope.bind([Name(counter, INT)]), size)}\ndone"

    def _loop(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        first, rest = self.choices.split(size - 1, 2)
        return f"{self._repeated(scope, self.goal(UNIT), max(first, 1))};\n{goal(scope, rest)}"

    def _accumulation(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        """Cells that a loop updates. They become variables if they do not escape, and are otherwise soon old."""
        choices, text, cells = self.choices, "", []
        records = [each for each in scope.types if not each.arguments and any(f.is_mutable for f in fields_of(each))]
        for _ in range(choices.pick([1, 1, 2])):
            held = (
                type_ if is_data(type_) and choices.chance(50) else useful_type(choices, scope, not choices.chance(15))
            )
            kinds = [(6, ref_of(held)), (1.5, array_of(held)), *((3, each) for each in records[-1:])]
            cells.append(cell := Name(choices.name("r"), choices.weighted(kinds)))
            text += f"let {cell.text} = {self.expression(scope, cell.type, choices.below(2))} in\n"
        inner, (first, rest) = scope.bind(cells), choices.split(size - 1, 2)
        stores = [each for each in inner.operations[len(scope.operations) :] if each.stores]

        def body(within: Scope, share: int) -> str:
            steps = [
                self.apply(within, choices.pick(stores), {}, each + 2)
                if stores and choices.chance(75)
                else self.expression(within, UNIT, each + 1)
                for each in choices.split(share, choices.between(1, 3))
            ]
            return ";\n".join(steps)

        loop = self._repeated(inner, body, first)
        if choices.chance(30):
            loop = f"(try {loop} with _ -> {body(inner, 0)})"
        return f"{text}{loop};\n{self._reading(inner, cells)}{goal(inner, rest)}"

    def _reading(self, scope: Scope, cells: list[Name]) -> str:
        """Prints what they hold, without letting them escape."""
        places = [(f"{cell.text}.{each.name}", each.type) for cell in cells for each in fields_of(cell.type)[:2]]
        places += [(cell.text, cell.type) for cell in cells if cell.type.name == "array"]
        return "".join(f"put {self.digest(scope, text, type_, 0)}; " for text, type_ in places)

    def _cycle(self, scope: Scope, size: int, type_: Type, goal: Goal) -> str:
        """Cyclic data, which is kept out of scope, since other code would walk it for ever."""
        choices, item = self.choices, useful_type(self.choices, scope)
        ring, other, name = choices.name("x"), choices.name("x"), choices.name("x")
        first, second = self.inert(scope, item), self.inert(scope, item)
        return (
            f"let rec {ring} = {first} :: {other} and {other} = {second} :: {ring} in\n"
            f"let {name} = List.nth {ring} {self.expression(scope, FUEL, 0)} in\n"
            f"{goal(scope.bind([Name(name, item)]), size - 1)}"
        )
