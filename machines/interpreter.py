"""The reference interpreter. It runs unoptimised Core, and so shares no later stage with native code.

Its stack is a linked list of frames, so tail calls take no room and deep recursion does not touch Python's stack.
"""

from __future__ import annotations

from collections.abc import Callable

from mlc.frontend import core as c
from mlc.frontend.primitives import OUT_OF_MEMORY
from mlc.machines import steps
from mlc.machines.operations import indexed_operation, operations
from mlc.machines.steps import Code
from mlc.machines.system import Exited
from mlc.machines.values import Closure, Frame, Raised, Step, Value, value_of

_FRAME_BYTES = 96  # what a frame counts for against the stack's limit


def interpret(program: c.Program, arguments: list[str], stack_bytes: int) -> int:
    """Runs the program on this process's standard streams, and gives its exit status."""
    translator = _Translator(arguments, stack_bytes // _FRAME_BYTES)
    try:
        try:
            for definition in program.definitions:
                translator.define(definition)
        except Raised as raised:
            assert program.uncaught is not None
            handler = translator.globals[program.uncaught]
            _run(handler.body, (raised.args[0], handler.environment))
    except Exited as exited:
        return int(exited.args[0])
    return 0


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
            stack = stack[2]
        (step, environment), stack = stack[1], stack[2]
        subject = (exception, environment)


class _Translator:
    """`size` is the length of the environment, which also holds operands that had to wait for a call."""

    def __init__(self, arguments: list[str], deepest: int) -> None:
        self.globals: dict[str, Value] = {}
        self._operations = operations(arguments)
        self._deepest = deepest
        self._positions: list[int] = []  # where in the environment each name in scope is, counted from its far end
        self._labels: dict[int, tuple[Code, int, int]] = {}
        self._handlers = 0

    def define(self, definition: c.Definition) -> None:
        if not definition.recursive:
            self.globals[definition.binders[0].name] = _run(self._code(definition.values[0], 0).step, None)
            return
        for binder in definition.binders:
            self.globals[binder.name] = Closure(0, steps.pass_handler, None)
        for binder, value in zip(definition.binders, definition.values, strict=True):
            assert isinstance(value, c.Lambda)
            closure = self.globals[binder.name]
            closure.arity = len(value.parameters)
            closure.body = self._under(closure.arity, value.body, 0).step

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
                return steps.variable(size - 1 - self._positions[-1 - expr.index])
            case c.Global():
                return steps.constant(self.globals[expr.symbol])
            case c.Lambda():
                return steps.function(len(expr.parameters), self._under(len(expr.parameters), expr.body, size))
            case c.Prim():
                operation = indexed_operation(expr.name, expr.index) or self._operations[expr.name]
                return self._using(expr.operands, size, lambda codes, _: steps.operate(operation, codes))
            case c.Apply():
                parts = [expr.function, *expr.arguments]
                return self._using(parts, size, lambda codes, _: steps.apply(codes, self._deepest))
            case c.Let():
                return steps.let(self._code(expr.value, size), self._under(1, expr.body, size))
            case c.Seq():
                return steps.sequence(self._code(expr.first, size), self._code(expr.second, size))
            case c.LetRec():
                return self._let_rec(expr, size)
            case c.Switch():
                return self._using([expr.subject], size, lambda codes, inner: self._switch(codes[0], expr, inner))
            case c.Try():
                self._handlers += 1
                body = self._code(expr.body, size)
                self._handlers -= 1
                return steps.try_with(body, self._under(1, expr.handler, size))
            case c.Catch():
                self._labels[expr.label] = self._under(len(expr.parameters), expr.handler, size), size, self._handlers
                return self._code(expr.body, size)
            case c.Exit():
                target, outer, handlers = self._labels[expr.label]
                crossed = self._handlers - handlers
                return self._using(
                    expr.arguments, size, lambda codes, inner: steps.leave(codes, inner - outer, crossed, target)
                )
            case c.While():
                return steps.while_loop(self._code(expr.condition, size), self._code(expr.body, size))
            case c.For():
                loop = steps.for_loop(expr.step, self._under(1, expr.body, size + 2))
                return steps.let(self._code(expr.first, size), steps.let(self._code(expr.last, size + 1), loop))

    def _using(self, operands: list[c.Expr], size: int, finish: Callable[[list[Code], int], Code]) -> Code:
        """Gives `finish` direct code for each operand. Those that are not direct, and any to their right, are
        evaluated first and kept in the environment."""
        waiting: list[Code] = []
        pending: list[tuple[int, Code]] = []
        places: dict[int, int] = {}
        late = [position for position, operand in enumerate(operands) if _is_atom(operand)]
        for position in reversed(range(len(operands))):
            if not _is_atom(operands[position]):
                pending.append((position, self._code(operands[position], size + len(waiting))))
                if pending[-1][1].direct is None:
                    for count, (each, code) in enumerate(pending):
                        places[each] = size + len(waiting)
                        waiting.append(steps.outside(count, code))
                    pending.clear()
        size += len(waiting)
        codes = {position: steps.variable(size - 1 - place) for position, place in places.items()}
        codes |= {position: self._code(operands[position], size) for position in late} | dict(pending)
        result = finish([codes[position] for position in range(len(operands))], size)
        for code in reversed(waiting):
            result = steps.let(code, result)
        return result

    def _switch(self, subject: Code, expr: c.Switch, size: int) -> Code:
        cases = {number: self._code(body, size) for number, body in expr.cases}
        return steps.switch(subject, cases, self._code(expr.default, size))

    def _let_rec(self, expr: c.LetRec, size: int) -> Code:
        inner = size + len(expr.binders)
        self._positions += range(size, inner)
        arities = [len(each.parameters) for each in expr.functions]
        bodies = [self._under(arity, each.body, inner) for arity, each in zip(arities, expr.functions, strict=True)]
        body = self._code(expr.body, inner)
        del self._positions[-len(expr.binders) :]
        return steps.let_rec(list(zip(arities, bodies, strict=True)), body)


def _is_atom(expr: c.Expr) -> bool:
    return isinstance(expr, c.Const | c.Var | c.Global)
