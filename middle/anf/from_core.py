"""Conversion to A-normal form: opens Core's indices into unique names, and names every intermediate result.

    fun f x -> f (x * x + 1)    =>    function(f, x)
                                        t1 = mul(x, x)
                                        t2 = add(t1, 1)
                                        t3 = apply f(t2)
                                        return(t3)

Input:     a whole program in Core.
Output:    one function, with all the others nested inside it.
Invariant: a call in tail position is followed at once by a return.
"""

from __future__ import annotations

from mlc.frontend.core import ir as c
from mlc.frontend.core.c_functions import CFunction
from mlc.frontend.core.ir import SCALARS, Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.casts import cast_operands
from mlc.middle.anf.ir import Atom, Block, Label, Var

_TEMPORARY = "t"
_UNNAMED = c.Binder(_TEMPORARY, Kind.UNKNOWN)
_LONGEST_ARRAY = 64  # a longer literal is filled one element at a time, so that they are not all live at once

# Of each range of bytes, which operands are the bytes, the first place and the count. The last is followed by a 1.
_RANGES = {
    Op.BYTES_UNSAFE_SET: [(0, 1, 3)],
    Op.BYTES_BLIT: [(0, 1, 4), (2, 3, 4)],
    Op.BYTES_FILL: [(0, 1, 2)],
    Op.SYS_READ: [(1, 2, 3)],
}
_BLOCKING_CALLS = {Op.SYS_READ: Op.BLOCKING_READ, Op.SYS_COMMAND: Op.BLOCKING_COMMAND}  # which may wait for long


def normalise(program: c.Program) -> a.Function:
    main = a.Function(Var("main", Kind.FUNCTION), [])
    normaliser = _Normaliser(main.body, program.is_threaded)
    for definition in program.definitions:
        normaliser.define(definition)
        if program.uncaught and any(binder.name == program.uncaught for binder in definition.binders):
            normaliser.prim(Op.ON_UNCAUGHT, [normaliser.globals[program.uncaught]])
    normaliser.block.ending = a.Jump(main.result, [0])
    lasting = [each for each in program.definitions if not each.is_lazy or program.uncaught is None]  # a host keeps all
    atoms = [normaliser.globals[binder.name] for definition in lasting for binder in definition.binders]
    named = {atom for atom in atoms if isinstance(atom, Var)}
    for node in a.all_nodes(main):
        for function in node.functions if isinstance(node, a.Functions) else ():
            function.is_top_level = function.name in named
    return main


def _variable(binder: c.Binder, kind: Kind = Kind.UNKNOWN) -> Var:
    """`kind` is what the code that makes its value tells of it."""
    if binder.is_delayed:
        return Var(binder.name, kind, eventual=binder.kind)
    return Var(binder.name, binder.kind if kind is Kind.UNKNOWN else kind)


def _variables(binders: list[c.Binder]) -> list[Var]:
    return list(map(_variable, binders))


class _Normaliser:
    def __init__(self, block: Block, is_threaded: bool) -> None:
        self._is_threaded = is_threaded
        self.block = block  # the one being written
        self.globals: dict[str, Atom] = {}
        self._names: list[Atom] = []
        self._labels: dict[int, Label] = {}
        self._made: list[Var] = []  # the functions of one definition

    def define(self, definition: c.Definition) -> None:
        if definition.recursive:
            names, functions = _variables(definition.binders), []
            self.globals |= {name.name: name for name in names}
            for name, value in zip(names, definition.values, strict=True):
                assert isinstance(value, c.Lambda | c.Delay)
                functions.append(self._function(name, value))
                self._name_after(name.name, name)
            self.block.statements.append(a.Functions(functions, True))
        else:
            binder = definition.binders[0]
            self.globals[binder.name] = self._value(definition.values[0], binder)
            self._name_after(binder.name, self.globals[binder.name])

    def _name_after(self, owner: str, value: Atom) -> None:
        """Local functions are named by their definition, for `perf` and `gdb`."""
        for function in self._made:
            if "." in owner and function is not value:
                function.name = f"{owner}.{function.name}"
        self._made.clear()

    def prim(self, op: Op, operands: list[Atom], target: Var | None = None, index: int = 0) -> Var:
        target = target or Var(_TEMPORARY)
        if op.result in SCALARS:
            target.kind = op.result
        operands = cast_operands(op, operands, self.block.statements)
        self.block.statements.append(a.Prim(target, op, operands, index))
        return target

    def _operate(self, expr: c.Prim, operands: list[Atom], target: Var) -> Atom:
        if not self._is_threaded and expr.op.needs_threads:
            return 0
        if self._is_threaded and isinstance(expr.op, CFunction):
            return self.prim(expr.op.among_threads(), operands, target)
        if self._is_threaded:  # a data race may have outdated the library's own check
            for places in _RANGES.get(expr.op, ()):
                self.prim(Op.CHECK_RANGE, [operands[place] if place < len(operands) else 1 for place in places])
            return self.prim(_BLOCKING_CALLS.get(expr.op, expr.op), operands, target, expr.index)
        return self.prim(expr.op, operands, target, expr.index)

    def _values(self, exprs: list[c.Expr]) -> list[Atom]:
        return [self._value(expr) for expr in reversed(exprs)][::-1]

    def _bindings(self, expr: c.Expr) -> c.Expr:
        """Writes a leading chain of bindings and effects, and gives what is left."""
        while True:
            if isinstance(expr, c.Let):
                self._names.append(self._value(expr.value, expr.binder))
                expr = expr.body
            elif isinstance(expr, c.Seq):
                self._value(expr.first)
                expr = expr.second
            elif isinstance(expr, c.LetRec):
                names = _variables(expr.binders)
                self._names += names
                self._functions(names, expr.values, True)
                expr = expr.body
            else:
                return expr

    def _value(self, expr: c.Expr, binder: c.Binder = _UNNAMED) -> Atom:
        """The binder names the variable that is made for the value. One that exists already is left as it is."""
        match expr:
            case c.Var():
                return self._names[-1 - expr.index]
            case c.Const():
                return expr.value
            case c.Global():
                return self.globals[expr.symbol]
            case c.Prim(Op.FORCE, [operand]):
                atom = self._value(operand)
                if a.is_evaluated(atom):
                    return atom
                return a.mark_evaluated(self.prim(Op.FORCE, [atom], _variable(binder, expr.kind)))
            case c.Prim(Op.ARRAY, operands) if len(operands) > _LONGEST_ARRAY:
                array = self.prim(
                    Op.ARRAY_MAKE, [len(operands), self._value(operands[-1])], _variable(binder, expr.kind)
                )
                for index in reversed(range(len(operands) - 1)):
                    self.prim(Op.ARRAY_UNSAFE_SET, [array, index, self._value(operands[index])])
                return array
            case c.Prim() if expr.op is not Op.RAISE:
                return self._operate(expr, self._values(expr.operands), _variable(binder, expr.kind))
            case c.Apply():
                function, *arguments = self._values([expr.function, *expr.arguments])
                target = _variable(binder, expr.kind)
                self.block.statements.append(a.Call(target, function, arguments))
                return target
            case c.Lambda():
                name = Var("fun" if binder is _UNNAMED else binder.name, Kind.FUNCTION)
                self._functions([name], [expr], False)
                return name
            case c.Delay():
                eventual = binder.kind if expr.kind is Kind.UNKNOWN and binder.is_delayed else expr.kind
                name = Var("thunk" if binder is _UNNAMED else binder.name, eventual=eventual)
                self._functions([name], [expr], False)
                return name
            case c.Let() | c.Seq() | c.LetRec():
                depth = len(self._names)
                atom = self._value(self._bindings(expr), binder)
                del self._names[depth:]
                return atom
            case _:
                return self._joined(expr, binder)

    def _joined(self, expr: c.Expr, binder: c.Binder = _UNNAMED) -> Atom:
        """Its code has one way out, so splitting/long_functions.py can split it, even in a loop."""
        join = a.Join(Label("join", [_variable(binder)]), Block())
        self.block.statements.append(join)
        self._finish(expr, join.label)
        self.block = join.body
        return join.label.parameters[0]

    def _nested(self, names: list[Var], expr: c.Expr, result: Label) -> Block:
        outer, depth = self.block, len(self._names)
        self.block = block = Block()
        self._names += names
        self._finish(expr, result)
        del self._names[depth:]
        self.block = outer
        return block

    def _functions(self, names: list[Var], values: list[c.Lambda | c.Delay], recursive: bool) -> None:
        functions = [self._function(name, value) for name, value in zip(names, values, strict=True)]
        self.block.statements.append(a.Functions(functions, recursive))

    def _function(self, name: Var, value: c.Lambda | c.Delay) -> a.Function:
        self._made.append(name)
        parameters = _variables(value.parameters) if isinstance(value, c.Lambda) else []
        function = a.Function(name, parameters, is_thunk=isinstance(value, c.Delay))
        function.body = self._nested(parameters, value.body, function.result)
        return function

    def _finish(self, expr: c.Expr, result: Label) -> None:
        """Ends the block, passing the value of `expr` to `result`."""
        depth = len(self._names)
        ending = self._ending(self._bindings(expr), result)
        self.block.ending = ending
        del self._names[depth:]

    def _ending(self, expr: c.Expr, result: Label) -> a.Ending:
        match expr:
            case c.Switch():
                subject = self._value(expr.subject)
                cases = [(number, self._nested([], body, result)) for number, body in expr.cases]
                return a.Switch(subject, cases, self._nested([], expr.default, result))
            case c.Catch():
                label = Label("arm", _variables(expr.parameters))
                self.block.statements.append(a.Join(label, self._nested(label.parameters, expr.handler, result)))
                self._labels[expr.label] = label
                return self._ending(self._bindings(expr.body), result)
            case c.Exit():
                return a.Jump(self._labels[expr.label], self._values(expr.arguments))
            case c.Try():
                exception = Var("exception", Kind.POINTER)
                return a.Try(
                    self._nested([], expr.body, result), exception, self._nested([exception], expr.handler, result)
                )
            case c.Prim(Op.RAISE, [operand]):
                return a.Raise(self._value(operand))
            case c.While():
                return self._while(expr, result)
            case c.For():
                return self._for(expr, result)
            case _:
                return a.Jump(result, [self._value(expr)])

    def _while(self, expr: c.While, result: Label) -> a.Ending:
        loop, turn, outer = a.Loop(Label("while", []), [], Block()), Block(), self.block
        self.block = loop.body
        condition = self._value(expr.condition)
        self.block.ending = a.if_else(condition, turn, Block([], a.Jump(result, [0])))
        self.block = turn
        self._joined(expr.body)
        self.block.ending = a.Jump(loop.label, [])
        self.block = outer
        return loop

    def _for(self, expr: c.For, result: Label) -> a.Ending:
        """The counter is tested before it is stepped, so a loop up to max_int ends."""
        first, last = self._value(expr.first), self._value(expr.last)
        before = Op.INT_LT if expr.step > 0 else Op.INT_GT
        is_empty = self.prim(before, [last, first])
        [counter] = _variables([expr.counter])
        loop, again, outer = a.Loop(Label("for", [counter]), [first], Block()), Block(), self.block
        self.block = loop.body
        self._names.append(counter)
        self._joined(expr.body)
        self._names.pop()
        self.block.ending = a.if_else(self.prim(before, [counter, last]), again, Block([], a.Jump(result, [0])))
        self.block = again
        again.ending = a.Jump(loop.label, [self.prim(Op.ADD, [counter, expr.step])])
        self.block = outer
        return a.if_else(is_empty, Block([], a.Jump(result, [0])), Block([], loop))
