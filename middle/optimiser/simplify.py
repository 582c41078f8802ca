"""One round of simplification: inlining, folding, and the removal of join points.

    let square x = x * x in    =>    y * y + 9
    square y + square 3

Input:     the program, with its occurrence counts up to date.
Output:    a new program that shares no variable with it.
Invariant: effects keep their order, and a tail call stays one.

The old program is read through an environment, and a new one is written. A function that has one call is moved
there unread; any other is simplified first, and copies are then made from the new code. A join point's body is
written after all the jumps to it, so it can use what they have in common.
"""

from __future__ import annotations

from functools import reduce
from typing import Any

from mlc.frontend.base.nodes import node
from mlc.frontend.core.ir import FLAT_TAG, Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.casts import cast, cast_operands, either
from mlc.middle.anf.ir import Atom, Block, Label, Var
from mlc.middle.anf.occurrences import analyse_occurrences
from mlc.middle.optimiser import inlining
from mlc.middle.optimiser.fold import evaluate, result_kind, shape_of, specialise
from mlc.middle.optimiser.known_values import KnownValues

# Old variables to atoms or to _Unread, and old labels to labels. A name that is absent is already a new one.
Environment = dict[Var | Label, Any]
_ANCESTRY = Var("ancestry")  # in the environment of a copy

_TESTS = frozenset([Op.TAG, Op.IS_INT, Op.NOT, Op.INT_EQ, Op.INT_NE, Op.INT_LT, Op.INT_LE, Op.INT_GT, Op.INT_GE])


@node
class _Unread:
    function: a.Function
    env: Environment


@node
class _Rest:
    """Old code that waits for jumps: a block from some statement on, and the variables that it takes."""

    parameters: list[Var]
    block: Block
    start: int
    env: Environment


@node
class _Anchor:
    """Where in the new code a Join would go."""

    block: Block
    position: int
    serial: int  # variables older than this are in scope there
    facts: int


def simplify(main: a.Function, first_size: int, makes_static: bool, unroll: bool = False) -> tuple[a.Function, bool]:
    """Also tells whether anything was done that another round could follow up. Unless it `makes_static`, a block
    whose fields turn out to be constants is still built in the heap."""
    simplifier = _Simplifier(first_size, makes_static, unroll)
    result = a.Function(main.name, [])
    simplifier.function(main, result, {}, inlining.Caller(is_copied=False, repeats=False))
    return result, simplifier.progressed


def _bind(env: Environment, parameters: list[Var], arguments: list[Atom], out: Block) -> None:
    """Their binders vanish, so what they knew of a kind is kept by a cast."""
    for parameter, argument in zip(parameters, arguments, strict=True):
        env[parameter] = cast(argument, parameter.kind, out.statements)


def _renamed(env: Environment, variables: list[Var]) -> list[Var]:
    new = [a.fresh(var) for var in variables]
    env.update(zip(variables, new, strict=True))
    return new


class _Simplifier:
    def __init__(self, size: int, makes_static: bool, unroll: bool) -> None:
        self.progressed = False
        self._makes_static = makes_static
        self._unroll = unroll
        self._unrolling: a.Function | None = None
        self._budget = inlining.Budget(size)
        self._facts = KnownValues()
        self._caller = inlining.Caller(False, False)
        self._jumps: dict[Label, list[tuple[Block, a.Jump, int]]] = {}
        self._fences = 0  # the loops and handlers around this point, which code must not be moved into
        self._written = 0

    def function(self, old: a.Function, new: a.Function, env: Environment, caller: inlining.Caller) -> None:
        outer = self._facts, self._caller
        self._facts, self._caller = KnownValues(self._facts), caller
        env.update(zip(old.parameters, new.parameters, strict=True))
        env[old.result] = new.result
        new.result.parameters[0].kind = old.result.parameters[0].kind
        self._write(old.body, 0, env, new.body)
        self._facts.restore(0)
        self._facts, self._caller = outer

    def _atoms(self, atoms: list[Atom], env: Environment) -> list[Atom]:
        found = [env.get(atom, atom) if type(atom) is Var else atom for atom in atoms]
        forced = self._facts.forced
        return [(forced.get(atom) or atom) if type(atom) is Var else atom for atom in found] if forced else found

    def _write(self, block: Block, start: int, env: Environment, out: Block) -> None:
        statements = block.statements
        for position in range(start, len(statements)):
            statement = statements[position]
            if isinstance(statement, a.Prim):
                self._prim(statement, env, out)
            elif isinstance(statement, a.Functions):
                self._define(statement, env, out)
            elif isinstance(statement, a.Join):
                anchor, env[statement.label] = self._anchor(out), Label(statement.label.name, [])
                label = env[statement.label]
                self._write(block, position + 1, env, out)
                return self._join(label, _Rest(statement.label.parameters, statement.body, 0, env), anchor)
            elif inlined := self._call(statement, env, out):
                return self._inline(*inlined, _Rest([statement.target], block, position + 1, env), out)
        self._end(block.ending, env, out)

    def _emit(self, statement: a.Statement, out: Block) -> None:
        out.statements.append(statement)
        self._written += 1
        self._caller.size += 1

    def _prim(self, prim: a.Prim, env: Environment, out: Block) -> None:
        operands = self._atoms(prim.operands, env)
        if prim.op is Op.CAST:
            return _bind(env, [prim.target], operands, out)
        op = specialise(prim.op, operands)
        if op is not prim.op:
            operands = cast_operands(op, operands, out.statements)
        known = evaluate(op, operands, prim.index) if self._makes_static or op is not Op.BLOCK else None
        if known is None:
            new = a.Prim(a.fresh(prim.target), op, operands, prim.index)
            if new.target.kind is Kind.UNKNOWN:
                new.target.kind = result_kind(op, operands)
            known = self._facts.share(new)
            if known is new.target:
                new.target.origin = new
                self._emit(new, out)
        _bind(env, [prim.target], [known], out)

    # Functions

    def _define(self, group: a.Functions, env: Environment, out: Block, may_wait: bool = True) -> None:
        first = group.functions[0]
        if may_wait and not group.recursive and inlining.is_moved_to_its_call(first):
            env[first.name] = _Unread(first, env)
            return
        new = [a.Function(a.fresh(old.name), [a.fresh(each) for each in old.parameters]) for old in group.functions]
        for old, function in zip(group.functions, new, strict=True):
            env[old.name], function.name.origin = function.name, function
            function.family, function.is_top_level, function.is_thunk = old.family, old.is_top_level, old.is_thunk
            function.is_outlined, function.is_vast = old.is_outlined, old.is_vast
        before = self._written
        for old, function in zip(group.functions, new, strict=True):
            is_copied = not group.recursive and old.size <= inlining.SMALL and len(old.name.calls) > 1
            around = self._caller if old.is_thunk else inlining.Caller(is_copied, repeats=True)
            self.function(old, function, env, inlining.Caller(around.is_copied, around.repeats))
        if not group.recursive and not first.is_thunk and self._written - before <= 2 * inlining.SPECIALISED:
            analyse_occurrences(new[0])
        elif self._unroll and len(new) == 1 and inlining.is_worth_unrolling(first):
            new = [self._unrolled(new[0])]
        self._emit(a.Functions(new, group.recursive), out)

    def _unrolled(self, once: a.Function) -> a.Function:
        twice = once.name.origin = a.Function(once.name, [a.fresh(each) for each in once.parameters])
        twice.is_top_level = once.is_top_level
        self._unroll, self._unrolling = False, analyse_occurrences(once)
        self.function(once, twice, {}, inlining.Caller(is_copied=False, repeats=True))
        self._unroll, self._unrolling = True, None
        return twice

    def _call(self, call: a.Call, env: Environment, out: Block) -> tuple[a.Function, Environment] | None:
        """Writes the call, or gives the function to inline in its place, with its parameters bound."""
        callee: Any
        callee, *arguments = self._atoms(a.inputs(call), env)
        ancestry = inlining.merge_ancestries(call.ancestry, env.get(_ANCESTRY, ()))
        if isinstance(callee, _Unread):
            function, inner = callee.function, callee.env
            if inlining.allows_move(function, arguments, self._caller):
                _bind(inner, function.parameters, arguments, out)
                return function, inner
            self._define(a.Functions([function]), inner, out, may_wait=False)
            callee = inner[function.name]
        elif isinstance(callee, Var) and isinstance(callee.origin, a.Function):
            function = callee.origin
            if len(arguments) > len(function.parameters):
                return _in_two_calls(function, arguments, call.target), {_ANCESTRY: ancestry}
            if len(arguments) < len(function.parameters):
                self.progressed = True
                partial = _partial_application(function, arguments, ancestry)
                env[call.target] = partial.name
                self._emit(a.Functions([partial]), out)
                return None
            if self._unrolling and self._unrolling.name is callee:
                function = self._unrolling
            if function is self._unrolling or self._budget.allows_copy(function, arguments, self._caller, ancestry):
                inner = {_ANCESTRY: (*ancestry, function.family)}
                _bind(inner, function.parameters, arguments, out)
                return function, inner
        [target] = _renamed(env, [call.target])
        self._emit(a.Call(target, callee, arguments, ancestry=ancestry), out)
        return None

    def _inline(self, function: a.Function, env: Environment, rest: _Rest, out: Block) -> None:
        self.progressed = True
        anchor, unrolling, onward = self._anchor(out), self._unrolling, _passed_on_to(rest)
        label = env[function.result] = onward or Label("join", [])
        if function is unrolling:
            self._unrolling = None
        self._budget.depth += 1
        self._write(function.body, 0, env, out)
        self._budget.depth -= 1
        self._unrolling = unrolling
        if not onward:
            self._join(label, rest, anchor)

    # Endings

    def _end(self, ending: a.Ending, env: Environment, out: Block) -> None:
        if isinstance(ending, a.Jump):
            jump = out.ending = a.Jump(env[ending.label], self._atoms(ending.arguments, env))
            self._jumps.setdefault(jump.label, []).append((out, jump, self._fences))
        elif isinstance(ending, a.Switch):
            self._switch(ending, env, out)
        elif isinstance(ending, a.Raise):
            out.ending = a.Raise(*self._atoms([ending.exception], env))
        elif isinstance(ending, a.Try):
            body = self._fenced(ending.body, env)
            [exception] = _renamed(env, [ending.exception])
            out.ending = a.Try(body, exception, self._nested(ending.handler, 0, env, Block()))
        else:
            arguments = self._atoms(ending.arguments, env)
            label = env[ending.label] = Label(ending.label.name, _renamed(env, ending.label.parameters))
            repeats, self._caller.repeats = self._caller.repeats, True
            out.ending = a.Loop(label, arguments, self._fenced(ending.body, env))
            self._caller.repeats = repeats

    def _nested(self, block: Block, start: int, env: Environment, out: Block) -> Block:
        mark = self._facts.mark()
        self._write(block, start, env, out)
        self._facts.restore(mark)
        return out

    def _fenced(self, block: Block, env: Environment) -> Block:
        self._fences += 1
        out = self._nested(block, 0, env, Block())
        self._fences -= 1
        return out

    def _switch(self, switch: a.Switch, env: Environment, out: Block) -> None:
        [subject] = self._atoms([switch.subject], env)
        subject, cases, default = self._facts.narrow(subject, switch.cases, switch.default)
        if not cases or not isinstance(subject, Var):
            return self._write(default, 0, env, out)
        self._caller.size += len(cases)

        def arm(block: Block, value: int | frozenset[int]) -> Block:
            mark = self._facts.mark()
            self._facts.learn(subject, value)
            new = Block()
            self._write(block, 0, env, new)
            self._facts.restore(mark)
            return new

        written = [(number, arm(block, number)) for number, block in cases]
        out.ending = a.Switch(subject, written, arm(default, frozenset(number for number, _ in cases)))

    # Join points

    def _anchor(self, out: Block) -> _Anchor:
        return _Anchor(out, len(out.statements), a.next_serial(), self._facts.mark())

    def _join(self, label: Label, rest: _Rest, anchor: _Anchor) -> None:
        """Writes the code that the jumps to `label` are waiting for."""
        jumps = self._jumps.pop(label, [])
        if len(jumps) == 1 and jumps[0][2] == self._fences:
            site, jump, _ = jumps[0]
            _bind(rest.env, rest.parameters, jump.arguments, site)
            (self._write if site is anchor.block else self._nested)(rest.block, rest.start, rest.env, site)
            return
        self._facts.restore(anchor.facts)
        ending = rest.block.ending
        if rest.start == len(rest.block.statements) and isinstance(ending, a.Jump):
            self._at_each(jumps, rest)
        elif _is_decided_by(rest, [jump for _, jump, _ in jumps]):
            self._thread(jumps, rest, anchor)
        elif jumps:
            body = self._receive(label, rest, [jump for _, jump, _ in jumps], anchor.serial)
            anchor.block.statements.insert(anchor.position, a.Join(label, body))
            self._nested(rest.block, rest.start, rest.env, body)

    def _at_each(self, jumps: list[tuple[Block, a.Jump, int]], rest: _Rest) -> None:
        fences = self._fences
        for site, jump, self._fences in jumps:
            _bind(rest.env, rest.parameters, jump.arguments, site)
            self._nested(rest.block, rest.start, rest.env, site)
        self._fences = fences

    def _thread(self, jumps: list[tuple[Block, a.Jump, int]], rest: _Rest, anchor: _Anchor) -> None:
        """Jump threading: makes the test at each jump, where it may be decided, and a join point of each outcome."""
        self.progressed = True
        switch, tests = rest.block.ending, rest.block.statements[rest.start :]
        assert isinstance(switch, a.Switch)
        passed = [*rest.parameters, *(var for test in tests for var in a.outputs(test))]
        outcomes = {arm: Label("arm", passed) for arm in a.arms(switch)}
        labels = {arm: Label("arm", []) for arm in outcomes}
        rest.env.update({outcomes[arm]: label for arm, label in labels.items()})
        stubs = {arm: Block([], a.Jump(label, [*passed])) for arm, label in outcomes.items()}
        head = Block(
            tests, a.Switch(switch.subject, [(n, stubs[arm]) for n, arm in switch.cases], stubs[switch.default])
        )
        self._at_each(jumps, _Rest(rest.parameters, head, 0, rest.env))
        for arm, label in labels.items():
            self._join(label, _Rest(passed, arm, 0, rest.env), anchor)

    def _receive(self, label: Label, rest: _Rest, jumps: list[a.Jump], serial: int) -> Block:
        """Chooses the parameters: none for what every jump agrees on, and the fields for a block made just to pass."""
        body = Block()
        columns: list[list[Atom]] = []
        for position, old in enumerate(rest.parameters):
            column = [jump.arguments[position] for jump in jumps]
            first, shapes = column[0], [shape for atom in column if (shape := shape_of(atom))]
            if not old.uses:
                rest.env[old] = 0
            elif all(atom is first for atom in column) and not (isinstance(first, Var) and first.serial > serial):
                _bind(rest.env, [old], [first], body)
            elif old.uses == old.projections and len(shapes) == len(column) and _alike(shapes):
                self.progressed = True
                tag, passed = shapes[0][0], [*map(list, zip(*[fields for _, fields in shapes], strict=True))]
                kinds = [Kind.FLOAT if tag == FLAT_TAG else reduce(either, map(a.kind_of, each)) for each in passed]
                parts = [Var("part", kind) for kind in kinds]
                [whole] = _renamed(rest.env, [old])
                whole.origin = a.Prim(whole, Op.BLOCK, [*parts], tag)
                body.statements.append(whole.origin)
                label.parameters += parts
                columns += passed
            else:
                label.parameters += _renamed(rest.env, [old])
                columns.append(column)
        for position, jump in enumerate(jumps):
            jump.arguments = [column[position] for column in columns]
        return body


def _passed_on_to(rest: _Rest) -> Label | None:
    """The new label, if all that the code does is to jump there with what it is given."""
    ending = rest.block.ending
    if rest.start == len(rest.block.statements) and isinstance(ending, a.Jump) and ending.arguments == rest.parameters:
        label: Label = rest.env[ending.label]
        return label
    return None


def _alike(shapes: list[tuple[int, list[Atom]]]) -> bool:
    return len({(tag, len(fields)) for tag, fields in shapes}) == 1 and len(shapes[0][1]) <= 8


def _is_decided_by(rest: _Rest, jumps: list[a.Jump]) -> bool:
    """Whether the code begins by testing a parameter, for which some jump has a known value."""
    switch, statements = rest.block.ending, rest.block.statements
    if not isinstance(switch, a.Switch) or len(statements) - rest.start > 2 or len(switch.cases) * len(jumps) > 200:
        return False
    tested = switch.subject
    for statement in reversed(statements[rest.start :]):
        if not isinstance(statement, a.Prim) or statement.op not in _TESTS or statement.target is not tested:
            return False
        tested = statement.operands[0]
    if not isinstance(tested, Var) or tested not in rest.parameters:
        return False
    known = [jump.arguments[rest.parameters.index(tested)] for jump in jumps]
    return any(isinstance(atom, int) or shape_of(atom) for atom in known)


def _in_two_calls(function: a.Function, arguments: list[Atom], target: Var) -> a.Function:
    """Code to inline for a call with too many arguments."""
    arity, code = len(function.parameters), a.Function(Var("call"), [])
    first = a.Call(Var("t", Kind.FUNCTION, uses=1), function.name, arguments[:arity])
    second = a.Call(a.fresh(target), first.target, arguments[arity:])
    code.body = Block([first, second], a.Jump(code.result, [second.target]))
    return code


def _partial_application(function: a.Function, arguments: list[Atom], ancestry: a.Ancestry) -> a.Function:
    partial = a.Function(a.fresh(function.name), [a.fresh(each) for each in function.parameters[len(arguments) :]])
    call = a.Call(Var("t"), function.name, [*arguments, *partial.parameters], ancestry=ancestry)
    partial.body, partial.name.origin = Block([call], a.Jump(partial.result, [call.target])), partial
    return analyse_occurrences(partial)
