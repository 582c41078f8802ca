"""The machine that stack code is written for. Native code must do what this does.

Its state is the code that is left of a block, an operand stack, an environment of locals, and the handler of that
block. A call saves those four on the dump, and a return or an exception restores them.
"""

from __future__ import annotations

from typing import Any

from mlc.frontend.core.exceptions import OUT_OF_MEMORY, STACK_OVERFLOW, UNDEFINED
from mlc.frontend.core.primitives import Op
from mlc.machines.operations import Operation
from mlc.machines.pending_actions import pending
from mlc.machines.stack_loader import Code, load
from mlc.machines.stack_operations import FAILED, RUNNING, Partial, Primitives, as_word, make_closure
from mlc.machines.values import Raised, Thunk, Value, settled, value_of
from mlc.middle.stack.ir import Procedure

Frame = tuple[Any, list[Value], list[Value], Code | None]  # the code, the stack, the locals and the handler

_FRAME_BYTES = 400  # what a frame counts for against the stack's limit
_NOTHING: Any = None  # for the variables of the machine itself, which must keep no value alive
_IDENTITY = Code([("load", 0), ("return", None)])


def run_procedures(procedures: list[Procedure], operations: dict[Op, Operation], stack_bytes: int) -> None:
    deepest = stack_bytes // _FRAME_BYTES
    primitives = Primitives(operations, deepest)
    main, globals_ = load(procedures, primitives), dict[object, Value]()
    pending.start(lambda action: _run(_applying([action], [0]), globals_, deepest))
    try:
        _run(_applying([make_closure(main, [])], []), globals_, deepest)
    except Raised as raised:
        primitives.fail_updates(0, raised.args[0])
        _run(_applying([primitives.uncaught], [raised.args[0]]), globals_, deepest)


def _run(start: Frame, globals_: dict[object, Value], deepest: int) -> None:
    code, stack, local, handler = start
    dump: list[Frame] = []
    target: Any = None  # the block to go on with, if `code` is not yet set to it
    while True:
        try:
            for instruction, x in code:
                match instruction:
                    case "load":
                        stack.append(local[x])
                    case "push":
                        stack.append(x)
                    case "store":
                        local[x] = stack.pop()
                    case "binary":
                        right = stack.pop()
                        stack[-1] = x(stack[-1], right)
                    case "switch":
                        cases, default = x
                        subject = stack.pop()
                        target = cases.get(subject, default) if isinstance(subject, int) else default
                        break
                    case "goto":
                        target = x
                        break
                    case "unary":
                        stack[-1] = x(stack[-1])
                    case "call":
                        target, count, is_tail = x
                        first = len(stack) - count
                        arguments, stack[first:] = stack[first:], ()
                        if not is_tail:
                            dump.append((code, stack, local, handler))
                        target = target or _enter_closure(arguments, dump)
                        stack, local, handler = [], arguments + target.unset, None
                        if len(dump) > deepest:
                            raise Raised(value_of(STACK_OVERFLOW))
                        break
                    case "load global":
                        stack.append(globals_[x])
                    case "store global":
                        globals_[x] = stack.pop()
                    case "pop":
                        stack.pop()
                    case "operate":
                        operation, count = x
                        first = len(stack) - count
                        stack[first:] = [operation(*stack[first:])]
                    case "collect":  # only the roots are kept, and the words, which the collector would not follow
                        roots, words = x
                        kept = [None] * len(local)
                        for place in roots:
                            kept[place] = local[place]
                        for place in words:
                            kept[place] = as_word(local[place])
                        local = kept
                        right = subject = result = exception = arguments = entered = _NOTHING
                    case "force":  # the thunk's own code marks it as running, and ends by updating it
                        stack[-1] = settled(stack[-1])
                        if type(stack[-1]) is Thunk:
                            entered, target = _entering(stack.pop()), None
                            dump.append((code, stack, local, handler))
                            code, stack, local, handler = entered
                            break
                    case "return":
                        if not dump:
                            return
                        result = stack.pop()
                        code, stack, local, handler = dump.pop()
                        stack.append(result)
                        target = None
                        break
                    case "raise":
                        raise Raised(stack.pop())
        except (Raised, MemoryError, OverflowError) as error:
            exception = error.args[0] if isinstance(error, Raised) else value_of(OUT_OF_MEMORY)
            while handler is None:
                if not dump:
                    raise Raised(exception) from None
                _, _, local, handler = dump.pop()
            stack, target = [exception], handler
        if target:
            code, handler = iter(target.instructions), target.handler


def _enter_closure(operands: list[Value], dump: list[Frame]) -> Code:
    """Given a closure and its arguments, leaves the parameters of the code to run. A closure's code takes it first."""
    closure, count = operands[0], len(operands) - 1
    if count < closure.arity:
        operands[:] = [Partial(closure.arity - count, closure, operands[1:])]
        return _IDENTITY
    if type(closure) is Partial:
        operands[:1] = closure.body, *closure.environment
        return _enter_closure(operands, dump)
    if count > closure.arity:
        dump.append(_applying([], operands[1 + closure.arity :]))
        del operands[1 + closure.arity :]
    code: Code = closure.body
    return code


def _applying(stack: list[Value], arguments: list[Value]) -> Frame:
    """A frame that applies the closure on its stack, or the one that is returned to it."""
    code = [*(("push", each) for each in arguments), ("call", (None, 1 + len(arguments), True))]
    return iter(code), stack, [], None


def _entering(thunk: Value) -> Frame:
    """A frame that calls the thunk's code on its fields."""
    if thunk.body is RUNNING:
        raise Raised(value_of(UNDEFINED))
    if thunk.body is FAILED:
        raise Raised(thunk.contents)
    return iter([("call", (thunk.body, 1, True))]), [[thunk, *thunk.contents[1:]]], [], None
