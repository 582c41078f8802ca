"""The STG machine, with one stack and push/enter calls (figures 2.8 and 5.2).

A function or a constructor is never the control: a value is a variable that points to one.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from mlc.machines.lazy.environments import show_bindings
from mlc.machines.lazy.language import App, Atom, Case, Con, Expr, Lam, Letrec, Op, Unboxed, Var, distinct
from mlc.machines.lazy.primitives import choose, no_rule, not_a_function, primitive
from mlc.machines.lazy.results import Head
from mlc.machines.lazy.stack import Alternatives, Argument, Frame, Update
from mlc.machines.lazy.stg_language import INT
from mlc.machines.lazy.stg_values import Closure, Environment, Value
from mlc.machines.lazy.transitions import Stepper
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terms import UNUSED

Transition = tuple[str, Expr, Environment]


class Stg(Stepper[Value, Closure]):
    def __init__(self, program: Expr, trace: Trace) -> None:
        super().__init__(program, trace, str, Closure.contents)
        self.environment: Environment = {}
        self.use = {"closures allocated": 0, "words allocated": 0, "closures cloned": 0, "thunks entered": 0}

    def step(self) -> str:
        rule, self.control, self.environment = self.transition(self.control, self.environment)
        return rule

    def transition(self, e: Expr, env: Environment) -> Transition:
        match e:
            case Letrec(names, values, body, is_recursive):
                inner = self.extended(env, names, [Value(self.heap.fresh(x)) for x in names])
                for x, value in zip(names, values, strict=True):
                    self.allocate(str(inner[x].target), self.trimmed(value, inner if is_recursive else env))
                return "letrec" if is_recursive else "let", body, inner
            case Case(subject):
                self.stack.push(Alternatives(self.trimmed(e.continuation, env)))
                return "case1", subject, env
            case App(function, arguments):
                for atom in reversed(arguments):
                    self.stack.push(Argument(value_of(atom, env)))
                return "app1", function, env
            case Op(operator, Var(left), Var(right)):
                result = primitive(operator[:-1], *(Con(int(value_of(x, env).target)) for x in (left, right)))
                assert isinstance(result, Con)
                return "op#", Var(Unboxed(result.tag if isinstance(result.tag, int) else result.tag.rank)), {}
            case Var(Unboxed() as k):
                return self._select(Con(k), Value(k), [], "#")
            case Var(str(x)) if isinstance(env[x].target, Unboxed):
                return "prim#", Var(env[x].target), {}
            case Var(str(x)):
                return self.enter(x, env[x], self.heap[str(env[x].target)], env)
        raise no_rule(e)

    def enter(self, x: str, q: Value, closure: Closure, env: Environment) -> Transition:
        """The control is x, which stands for q, which points to `closure`."""
        match closure.code, self.stack.top:
            case Lam() as function, _:
                return self._call(x, q, function, closure.environment, env)
            case Con(), Update(p):
                self.heap[str(p.target)] = closure
                self.stack.pop()
                return "var3", Var(x), {x: p}
            case Con() as w, Alternatives():
                return self._select(w, q, fields_in(closure))
            case Con() as w, _:
                raise not_a_function(w)
        self.heap.take(str(q.target))
        self.stack.push(Update(q))
        self.use["thunks entered"] += 1
        return "var1", *closure

    def _call(self, x: str, p: Value, function: Lam, own: Environment, env: Environment) -> Transition:
        arguments, beneath = self.arguments_for(function)
        if len(arguments) == len(function.parameters):
            self.stack.pop(len(arguments))
            return "app2", function.body, self.extended(own, function.parameters, arguments)
        if isinstance(beneath, Update):
            self.update_partially(beneath.pointer, partial(x, p, function, arguments), arguments)
            return "var2", Var(x), env
        # The figure has no rule for a function under a case. Here it takes the default, as `seq` needs.
        assert isinstance(beneath, Alternatives) and isinstance(beneath.code.code, Case)
        if choose(beneath.code.code.alternatives, function).variables and arguments:
            self.allocate(q := self.heap.fresh(), partial(x, p, function, arguments))
            p = Value(q)
        self.stack.pop(len(arguments))
        return self._select(function, p, [])

    def _select(self, w: Expr, whole: Value, fields: Sequence[Value], suffix: str = "") -> Transition:
        frame = self.stack.top
        assert isinstance(frame, Alternatives) and isinstance(frame.code.code, Case)
        chosen = choose(frame.code.code.alternatives, w)
        rule = "case2" if chosen.tag is not None else "case2v" if chosen.variables else "case2d"
        env = self.extended(frame.code.environment, chosen.variables, [whole] if chosen.tag is None else fields)
        self.stack.pop()
        return rule + suffix, chosen.body, env

    def arguments_for(self, function: Lam) -> tuple[list[Value], Frame[Value, Closure] | None]:
        """Those on top of the stack; and if they are too few, what is beneath them."""
        arguments: list[Value] = []
        for frame in reversed(self.stack.frames):
            if len(arguments) == len(function.parameters) or not isinstance(frame, Argument):
                return arguments, frame
            arguments.append(frame.pointer)
        return arguments, None

    def update_partially(self, q: Value, closure: Closure, arguments: Sequence[Value]) -> None:
        """The update frame goes from beneath the arguments."""
        self.heap[str(q.target)] = closure
        self.stack.pop(len(arguments) + 1)
        for each in reversed(arguments):
            self.stack.push(Argument(each))

    def extended(self, env: Environment, variables: Sequence[str], values: Iterable[Value]) -> Environment:
        self.heap.spend(len(env) // 50)
        return env | {x: value for x, value in zip(variables, values, strict=False) if x != UNUSED}

    def trimmed(self, code: Expr, env: Environment) -> Closure:
        self.heap.spend(len(code.free))
        return Closure(code, {x: env[x] for x in map(str, code.free)})

    def allocate(self, pointer: str, closure: Closure) -> None:
        """A closure takes a word for its code, and one for each field or free variable."""
        self.heap[pointer] = closure
        self.use["closures allocated"] += 1
        code = closure.code
        self.use["words allocated"] += 1 + len(code.fields if isinstance(code, Con) else closure.environment)

    def in_hand(self) -> tuple[Value, Closure] | None:
        """The pointer that the control stands for, if it does, and its closure."""
        if isinstance(self.control, Var) and isinstance(self.control.atom, str):
            q = self.environment[self.control.atom]
            if isinstance(q.target, str) and q.target in self.heap.cells:
                return q, self.heap[q.target]
        return None

    def is_final(self) -> bool:
        if isinstance(self.stack.top, Update | Alternatives) or not (held := self.in_hand()):
            return False
        if isinstance(code := held[1].code, Lam):
            arguments, beneath = self.arguments_for(code)
            return beneath is None and len(arguments) < len(code.parameters)
        return isinstance(code, Con) and not self.stack.frames

    def result(self) -> Head[Value]:
        held = self.in_hand()
        assert held
        return head_of(held[1])

    def demand(self, field: Value) -> None:
        self.stack.pop(len(self.stack.frames))  # the field before may have been a partial application
        self.control, self.environment = Var("field"), {"field": field}

    def closure(self) -> Closure:
        return Closure(self.control, self.environment)

    def show_environment(self) -> str:
        return show_bindings(reversed(self.environment.items()))

    def describe(self) -> None:
        self.heap.describe(self.trace)
        self.trace.section("Heap use", "\n".join(f"{name}: {count:,}" for name, count in self.use.items()), self.use)


def value_of(atom: Atom, env: Environment) -> Value:
    return Value(atom) if isinstance(atom, Unboxed) else env[str(atom)]


def fields_in(closure: Closure) -> list[Value]:
    assert isinstance(closure.code, Con)
    return [value_of(x, closure.environment) for x in closure.code.fields]


def head_of(closure: Closure) -> Head[Value]:
    if not isinstance(closure.code, Con):
        return None
    fields = fields_in(closure)
    return (int(fields[0].target), ()) if closure.code.tag == INT else (closure.code.tag, fields)


def partial(x: str, p: Value, function: Lam, arguments: Sequence[Value]) -> Closure:
    """`x x1 … xk`, for a function p that wants more."""
    head, *names = distinct([x, *function.parameters[: len(arguments)]])
    code = App(Var(head), tuple(names)) if names else Var(head)
    return Closure(code, dict(zip([head, *names], [p, *arguments], strict=True)))
