"""The pieces that the interpreter builds a program from: a CEK machine, with its transitions made in advance.

An expression that calls nothing is *direct*: a Python function from the environment to a value. Any other is a
step, which takes the environment and the stack, and gives the next step to the machine's loop.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from mlc.frontend.core.exceptions import STACK_OVERFLOW
from mlc.machines.operations import Operation
from mlc.machines.values import Closure, Environment, Frame, Raised, Step, Value, value_of

Direct = Callable[[Environment], Value]

_MAX_HEIGHT = 40
_EMPTY: list[Value] = [None]  # an environment of any length
_EMPTY.append(_EMPTY)


@dataclass(slots=True)
class Code:
    step: Step
    height: int  # how deep Python's own stack gets while it runs
    direct: Direct | None = None
    needs: int = 0  # a bit for each entry of the environment that it reads, counted from the far end


def direct(function: Direct, *parts: Code) -> Code:
    height = 1 + max([part.height for part in parts], default=0)
    if height > _MAX_HEIGHT:
        return stepped(lambda env, stack: (stack[0], function(env), stack), *parts)
    return Code(lambda env, stack: (stack[0], function(env), stack), height, function)


def stepped(step: Step, *parts: Code) -> Code:
    height = 1 + max([part.height for part in parts], default=0)
    return Code(step, height) if height <= _MAX_HEIGHT else Code(lambda env, stack: (step, env, stack), 1)


def _directs(codes: list[Code]) -> list[Direct]:
    return [code.direct for code in codes if code.direct is not None]


def constant(value: Value) -> Code:
    return direct(lambda _: value)


def _drop(env: Environment, count: int) -> Environment:
    for _ in range(count):
        env = env[1]
    return env


_NEAR: list[Direct] = [
    lambda env: env[0],
    lambda env: env[1][0],
    lambda env: env[1][1][0],
    lambda env: env[1][1][1][0],
    lambda env: env[1][1][1][1][0],
    lambda env: env[1][1][1][1][1][0],
    lambda env: env[1][1][1][1][1][1][0],
    lambda env: env[1][1][1][1][1][1][1][0],
]


def variable(offset: int) -> Code:
    return direct(_NEAR[offset] if offset < len(_NEAR) else lambda env: _drop(env, offset)[0])


def _whole(env: Environment) -> Environment:
    return env


def trimming(needs: int, size: int) -> Direct:
    """Empties the entries that some code does not need, so that they can be freed while it waits (Sestoft, "Deriving a
    Lazy Abstract Machine")."""
    kept = [needs >> position & 1 for position in reversed(range(size))]
    if all(kept):
        return _whole
    if not any(kept):
        return lambda _: _EMPTY
    while not kept[-1]:
        kept.pop()

    def trim(env: Environment) -> Environment:
        values = []
        for is_kept in kept:
            values.append(env[0] if is_kept else None)
            env = env[1]
        env = _EMPTY
        for value in reversed(values):
            env = (value, env)
        return env

    return trim


def function(arity: int, body: Code) -> Code:
    step = body.step
    return direct(lambda env: Closure(arity, step, env))


def operate(operation: Operation, operands: list[Code]) -> Code:
    """The operands are direct, here and below."""
    match _directs(operands):
        case [only]:
            return direct(lambda env: operation(only(env)), *operands)
        case [left, right]:

            def binary(env: Environment) -> Value:
                second = right(env)
                return operation(left(env), second)

            return direct(binary, *operands)
        case parts:
            parts.reverse()
            return direct(lambda env: operation(*[part(env) for part in parts][::-1]), *operands)


def apply(operands: list[Code], deepest: int) -> Code:
    callee, *arguments = _directs(operands)
    arguments.reverse()
    count = len(arguments)

    def call(env: Environment, stack: Frame) -> tuple[Step, Value, Frame]:
        values = [argument(env) for argument in arguments]
        closure = callee(env)
        if stack[3] > deepest:
            raise Raised(value_of(STACK_OVERFLOW))
        if closure.arity != count:
            return _apply_to(closure, values, stack)
        inner = closure.environment
        for value in reversed(values):
            inner = (value, inner)
        return closure.body, inner, stack

    return stepped(call, *operands)


def _apply_to(closure: Closure, values: list[Value], stack: Frame) -> tuple[Step, Value, Frame]:
    """`values` has the first argument last."""
    env, missing = closure.environment, closure.arity
    while values and missing:
        env, missing = (values.pop(), env), missing - 1
    if missing:
        return stack[0], Closure(missing, closure.body, env), stack
    return closure.body, env, (_apply_to_rest, values, stack, stack[3] + 1) if values else stack


def _apply_to_rest(closure: Closure, frame: Frame) -> tuple[Step, Value, Frame]:
    return _apply_to(closure, frame[1], frame[2])


def let(value: Code, body: Code, trim: Direct | None) -> Code:
    first, rest, rest_step = value.direct, body.direct, body.step
    if first and rest:
        return direct(lambda env: rest((first(env), env)), value, body)
    if first:
        return stepped(lambda env, stack: rest_step((first(env), env), stack), value, body)

    def resume(result: Value, frame: Frame) -> tuple[Step, Value, Frame]:
        return rest_step((result, frame[1]), frame[2])

    return _before(value, resume, trim)


def _before(first: Code, resume: Step, trim: Direct | None) -> Code:
    step = first.step
    if trim is None or trim is _whole:
        return stepped(lambda env, stack: step(env, (resume, env, stack, stack[3] + 1)), first)
    return stepped(lambda env, stack: step(env, (resume, trim(env), stack, stack[3] + 1)), first)


def sequence(effect: Code, body: Code, trim: Direct | None) -> Code:
    first, rest_step = effect.direct, body.step
    if first:
        return within(lambda env: (first(env), env)[1], body, effect)

    def resume(_: Value, frame: Frame) -> tuple[Step, Value, Frame]:
        return rest_step(frame[1], frame[2])

    return _before(effect, resume, trim)


def outside(names: int, body: Code) -> Code:
    """Runs `body` without the nearest names."""
    return within(lambda env: _drop(env, names), body) if names else body


def let_rec(values: list[Code], body: Code) -> Code:
    """Each value is first made with no environment, and then takes the parts of one that is made with all of them."""
    makers = _directs(values)

    def tie(env: Environment) -> Environment:
        made = [make(_EMPTY) for make in makers]
        for each in made:
            env = (each, env)
        for each, make in zip(made, makers, strict=True):
            fill(each, make(env))
        return env

    return within(tie, body)


def fill(placeholder: Value, value: Value) -> None:
    for slot in value.__slots__:
        setattr(placeholder, slot, getattr(value, slot))


def within(enter: Direct, body: Code, *parts: Code) -> Code:
    """Runs `body` in the environment that `enter` gives."""
    rest, step = body.direct, body.step
    if rest:
        return direct(lambda env: rest(enter(env)), body, *parts)
    return stepped(lambda env, stack: step(enter(env), stack), body, *parts)


def switch(subject: Code, cases: dict[int, Code], default: Code) -> Code:
    [test], arms = _directs([subject]), [*cases.values(), default]
    directs = _directs(arms)
    if len(directs) == len(arms):
        choices, otherwise = dict(zip(cases, directs, strict=False)), directs[-1]

        def choose(env: Environment) -> Value:
            value = test(env)
            return (choices.get(value, otherwise) if isinstance(value, int) else otherwise)(env)

        return direct(choose, subject, *arms)
    steps, last = {number: code.step for number, code in cases.items()}, default.step

    def branch(env: Environment, stack: Frame) -> tuple[Step, Value, Frame]:
        value = test(env)
        return (steps.get(value, last) if isinstance(value, int) else last)(env, stack)

    return stepped(branch, subject, *arms)


def leave(arguments: list[Code], names: int, handlers: int, target: Code) -> Code:
    """An Exit: forgets that many names and handlers, and goes on at `target` with the arguments bound."""
    parts = _directs(arguments)[::-1]

    def rebind(env: Environment) -> Environment:
        values = [part(env) for part in parts]
        env = _drop(env, names)
        for value in reversed(values):
            env = (value, env)
        return env

    if not handlers:
        return within(rebind, target, *arguments)

    def unwind(env: Environment, stack: Frame) -> tuple[Step, Value, Frame]:
        for _ in range(handlers):
            stack = stack[2]
        return target.step, rebind(env), stack

    return stepped(unwind, *arguments)


def pass_handler(value: Value, frame: Frame) -> tuple[Step, Value, Frame]:
    """Resumes the frames of `try`, and so marks them."""
    return frame[2][0], value, frame[2]


def try_with(body: Code, handler: Code, trim: Direct | None) -> Code:
    # Going through the machine's loop lets it see the handler.
    step, catch, keep = body.step, handler.step, trim or _whole
    return stepped(lambda env, stack: (step, env, (pass_handler, (catch, keep(env)), stack, stack[3] + 1)))


def while_loop(condition: Code, body: Code) -> Code:
    test, action = condition.direct, body.direct
    if test and action:

        def run(env: Environment) -> int:
            while test(env):
                action(env)
            return 0

        return direct(run, condition, body)

    def start(env: Environment, stack: Frame) -> tuple[Step, Value, Frame]:
        return condition.step, env, (tested, env, stack, stack[3] + 1)

    def tested(holds: Value, frame: Frame) -> tuple[Step, Value, Frame]:
        _, env, stack, depth = frame
        return body.step(env, (again, env, stack, depth)) if holds else (stack[0], 0, stack)

    def again(_: Value, frame: Frame) -> tuple[Step, Value, Frame]:
        return start(frame[1], frame[2])

    return stepped(start)


def for_loop(by: int, body: Code) -> Code:
    """The last and the first value of the counter are the two nearest names."""
    action = body.direct
    if action:

        def run(env: Environment) -> int:
            for counter in range(env[1][0], env[0] + by, by):
                action((counter, env))
            return 0

        return direct(run, body)

    def turn(counter: int, env: Environment, stack: Frame) -> tuple[Step, Value, Frame]:
        if (counter - env[0]) * by > 0:
            return stack[0], 0, stack
        inner = (counter, env)
        return body.step, inner, (again, inner, stack, stack[3] + 1)

    def again(_: Value, frame: Frame) -> tuple[Step, Value, Frame]:
        return turn(frame[1][0] + by, frame[1][1], frame[2])

    return stepped(lambda env, stack: turn(env[1][0], env, stack))
