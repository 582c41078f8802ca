"""The reference interpreter. It runs unoptimised Core, and so shares no later stage with native code.

Its stack is a linked list of frames, so tail calls take no room and deep recursion does not touch Python's stack.
In a lazy program, whatever waits keeps only the names that it needs, and code holds the only references to top-level
values once their definitions have been translated. So an endless list is freed as it is walked. A program with
weak pointers or finalisers is run in the same way, so that a value dies after its last use, as in native code.
"""

from __future__ import annotations

from collections.abc import Callable

from mlc.frontend.core import ir as c
from mlc.frontend.core.exceptions import OUT_OF_MEMORY
from mlc.frontend.core.lifetimes import keep_top_level
from mlc.frontend.core.primitives import Op
from mlc.machines import steps, thunks
from mlc.machines.operations import Operation, indexed_operation
from mlc.machines.pending_actions import pending
from mlc.machines.steps import Code, Direct
from mlc.machines.values import Closure, Frame, Raised, Step, Thunk, Value, value_of

_FRAME_BYTES = 96  # what a frame counts for against the stack's limit


def interpret(program: c.Program, operations: dict[Op, Operation], stack_bytes: int) -> None:
    program, watches = keep_top_level(program), program.watches_lifetimes
    trims, polls = program.is_lazy or watches, program.handles_signals or watches
    translator = _Translator(operations, stack_bytes // _FRAME_BYTES, trims, polls)
    pending.start(lambda action: _call(action, 0))
    last_uses = {symbol: each for each in program.definitions for symbol in c.globals_used(each)}
    try:
        for definition in program.definitions:
            translator.define(definition, last_uses, program.uncaught)
    except Raised as raised:
        assert program.uncaught is not None
        _call(translator.globals[program.uncaught], raised.args[0])


def _call(closure: Closure, argument: Value) -> Value:
    return _run(closure.body, (argument, closure.environment))


def _run(step: Step | None, subject: Value) -> Value:
    stack: Frame = (None, None, None, 0)
    while True:
        try:
            while step is not None:
                step, subject, stack = step(subject, stack)
            return subject
        except Raised as raised:
            exception = raised.args[0]
        except (MemoryError, OverflowError):
            exception = value_of(OUT_OF_MEMORY)
        while stack[0] is not steps.pass_handler:
            if stack[0] is None:
                raise Raised(exception)
            if stack[0] is thunks.update:
                thunks.fail(stack[1], exception)
            stack = stack[2]
        (step, environment), stack = stack[1], stack[2]
        subject = (exception, environment)


class _Translator:
    """`size` is the length of the environment, which also holds operands that had to wait for a call."""

    def __init__(self, known: dict[Op, Operation], deepest: int, trims: bool, polls: bool) -> None:
        self.globals: dict[str, Value] = {}
        self._operations = known
        self._trims = trims
        self._polls = polls
        self._deepest = deepest
        self._positions: list[int] = []  # where in the environment each name in scope is, counted from its far end
        self._labels: dict[int, tuple[Code, int, int]] = {}
        self._handlers = 0

    def define(self, definition: c.Definition, last_uses: dict[str, c.Definition], kept: str | None) -> None:
        names = [binder.name for binder in definition.binders]
        for name, value in zip(names, definition.values, strict=True) if definition.recursive else ():
            self.globals[name] = Thunk(None, None) if isinstance(value, c.Delay) else Closure(0, thunks.update, None)
        placeholders = [self.globals[name] for name in names if definition.recursive]
        unrun = [self._code(value, 0).step for value in definition.values]
        for symbol in c.globals_used(definition):
            if last_uses[symbol] is definition and symbol != kept:
                del self.globals[symbol]
        for placeholder in placeholders:
            steps.fill(placeholder, _run(unrun.pop(0), None))
        if not placeholders:
            self.globals[names[0]] = _run(unrun.pop(), None)

    def _trimming(self, code: Code, size: int) -> Direct | None:
        return steps.trimming(code.needs, size) if self._trims else None

    def _closed(self, made: Code, body: Code, size: int) -> Code:
        """`made` keeps the environment, for `body` to run in later."""
        trim = self._trimming(body, size)
        return _needing(steps.within(trim, made) if trim else made, size, body)

    def _let(self, value: Code, body: Code, size: int) -> Code:
        return _needing(steps.let(value, body, None if value.direct else self._trimming(body, size)), size, value, body)

    def _polling(self, body: Code, size: int) -> Code:
        """For the body of a function or a loop."""
        if not self._polls:
            return body
        return _needing(steps.sequence(steps.operate(pending.poll, []), body, None), size, body)

    def _under(self, names: int, body: c.Expr, size: int) -> Code:
        self._positions += range(size, size + names)
        code = self._code(body, size + names)
        del self._positions[len(self._positions) - names :]
        return code

    def _code(self, expr: c.Expr, size: int) -> Code:
        match expr:
            case c.Const():
                return steps.constant(value_of(expr.value))
            case c.Var():
                return _variable(self._positions[-1 - expr.index], size)
            case c.Global():
                return steps.constant(self.globals[expr.symbol])
            case c.Lambda():
                arity = len(expr.parameters)
                body = self._polling(self._under(arity, expr.body, size), size + arity)
                return self._closed(steps.function(arity, body), body, size)
            case c.Delay():
                body = self._code(expr.body, size)
                return self._closed(thunks.delay(body), body, size)
            case c.Prim(Op.FORCE, [c.Global(symbol) as name]) if type(self.globals[symbol]) is not Thunk:
                return self._code(name, size)
            case c.Prim(Op.FORCE):
                return self._using(expr.operands, size, lambda codes, _: thunks.force(codes[0]))
            case c.Prim():
                operation = indexed_operation(expr.op, expr.index) or self._operations[expr.op]
                return self._using(expr.operands, size, lambda codes, _: steps.operate(operation, codes))
            case c.Apply():
                parts = [expr.function, *expr.arguments]
                return self._using(parts, size, lambda codes, _: steps.apply(codes, self._deepest))
            case c.Let():
                return self._let(self._code(expr.value, size), self._under(1, expr.body, size), size)
            case c.Seq():
                first, rest = self._code(expr.first, size), self._code(expr.second, size)
                trim = None if first.direct else self._trimming(rest, size)
                return _needing(steps.sequence(first, rest, trim), size, first, rest)
            case c.LetRec():
                return self._let_rec(expr, size)
            case c.Switch():
                return self._using([expr.subject], size, lambda codes, inner: self._switch(codes[0], expr, inner))
            case c.Try():
                self._handlers += 1
                body = self._code(expr.body, size)
                self._handlers -= 1
                handler = self._under(1, expr.handler, size)
                return _needing(steps.try_with(body, handler, self._trimming(handler, size)), size, body, handler)
            case c.Catch():
                self._labels[expr.label] = self._under(len(expr.parameters), expr.handler, size), size, self._handlers
                body = self._code(expr.body, size)
                del self._labels[expr.label]
                return body
            case c.Exit():
                return self._using(expr.arguments, size, lambda codes, inner: self._exit(expr.label, codes, inner))
            case c.While():
                condition, body = self._code(expr.condition, size), self._polling(self._code(expr.body, size), size)
                loop = _needing(steps.while_loop(condition, body), size, condition, body)
                return self._closed(loop, loop, size)
            case c.For():
                body = self._polling(self._under(1, expr.body, size + 2), size + 3)
                loop = _needing(steps.for_loop(expr.step, body), size + 2, body)
                loop.needs |= 3 << size  # its bounds
                rest = self._let(self._code(expr.last, size + 1), self._closed(loop, loop, size + 2), size + 1)
                return self._let(self._code(expr.first, size), rest, size)

    def _exit(self, label: int, arguments: list[Code], size: int) -> Code:
        target, outer, handlers = self._labels[label]
        return _needing(steps.leave(arguments, size - outer, self._handlers - handlers, target), outer, target)

    def _using(self, operands: list[c.Expr], size: int, finish: Callable[[list[Code], int], Code]) -> Code:
        """Gives `finish` direct code for each operand. Those that are not direct, and any to their right, are
        evaluated first and kept in the environment."""
        waiting: list[Code] = []
        unplaced: list[tuple[int, Code]] = []
        places: dict[int, int] = {}
        late = [position for position, operand in enumerate(operands) if _is_atom(operand)]
        for position in reversed(range(len(operands))):
            if not _is_atom(operands[position]):
                unplaced.append((position, self._code(operands[position], size + len(waiting))))
                if unplaced[-1][1].direct is None:
                    for count, (each, code) in enumerate(unplaced):
                        places[each] = size + len(waiting)
                        waiting.append(_needing(steps.outside(count, code), size + len(waiting), code))
                    unplaced.clear()
        size += len(waiting)
        codes = {position: _variable(place, size) for position, place in places.items()}
        codes |= {position: self._code(operands[position], size) for position in late} | dict(unplaced)
        result = finish([codes[position] for position in range(len(operands))], size)
        _needing(result, size, result, *codes.values())
        for count, code in enumerate(reversed(waiting), 1):
            result = self._let(code, result, size - count)
        return result

    def _switch(self, subject: Code, expr: c.Switch, size: int) -> Code:
        cases, default = {number: self._code(body, size) for number, body in expr.cases}, self._code(expr.default, size)
        return _needing(steps.switch(subject, cases, default), size, default, *cases.values())

    def _let_rec(self, expr: c.LetRec, size: int) -> Code:
        inner = size + len(expr.binders)
        self._positions += range(size, inner)
        *values, body = [self._code(each, inner) for each in (*expr.values, expr.body)]
        del self._positions[-len(expr.binders) :]
        return _needing(steps.let_rec(values, body), size, body, *values)


def _variable(position: int, size: int) -> Code:
    code = steps.variable(size - 1 - position)
    code.needs = 1 << position
    return code


def _needing(code: Code, size: int, *parts: Code) -> Code:
    """Notes that it reads what its parts read of an environment of that size."""
    needs = 0
    for part in parts:
        needs |= part.needs
    code.needs = needs & (1 << size) - 1
    return code


def _is_atom(expr: c.Expr) -> bool:
    return isinstance(expr, c.Atom)
