"""The interpreter's steps for laziness: making thunks, entering them, and their update frames."""

from __future__ import annotations

from mlc.frontend.core.exceptions import UNDEFINED
from mlc.machines.steps import Code, direct, stepped
from mlc.machines.values import Environment, Frame, Raised, Step, Thunk, Value, value_of


def _running(_: Value, stack: Frame) -> tuple[Step, Value, Frame]:
    raise Raised(value_of(UNDEFINED))


def _failed(exception: Value, stack: Frame) -> tuple[Step, Value, Frame]:
    raise Raised(exception)


def update(value: Value, frame: Frame) -> tuple[Step, Value, Frame]:
    """Resumes the update frames, and so marks them."""
    _, thunk, stack, _ = frame
    thunk.body, thunk.contents = None, value
    return stack[0], value, stack


def fail(thunk: Thunk, exception: Value) -> None:
    thunk.body, thunk.contents = _failed, exception


def delay(body: Code) -> Code:
    step = body.step
    return direct(lambda env: Thunk(step, env))


def force(operand: Code) -> Code:
    find = operand.direct
    assert find is not None

    def enter(env: Environment, stack: Frame) -> tuple[Step, Value, Frame]:
        value = find(env)
        while type(value) is Thunk:
            body, contents = value.body, value.contents
            if body is None:
                value = contents
            elif body is _running or body is _failed:
                return body, contents, stack
            elif stack[0] is update:  # both will have one value, so they share the frame
                value.body, value.contents = None, stack[1]
                return body, contents, stack
            else:
                value.body, value.contents = _running, None
                return body, contents, (update, value, stack, stack[3])
        return stack[0], value, stack

    return stepped(enter, operand)
