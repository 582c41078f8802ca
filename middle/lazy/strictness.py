"""Strictness analysis: what is sure to be forced is evaluated where it is made, or before the call that is given it.

    let rec fib n =                           =>    let rec fib n =    (* its callers now force n *)
      if force n < 2 then force n                     if force n < 2 then force n
      else fib (delay (force n - 1)) + ...            else fib (force n - 1) + ...

Later passes then remove the forces of `n`, which is never a thunk.

Input:     a lazy program, with its occurrence counts up to date.
Output:    the same, changed in place.
Invariant: effects and exceptions keep their order. The one liberty is that a program which would have run for ever in
           silence may raise an exception instead.

The demand at a point is a list of variables that could be forced there, in that order, without anyone noticing. It is
found backwards. A variable can be moved ahead of some code if the code neither writes nor raises, and the variable's
thunks do not write; so a thunk that prints or observes only ever moves past arithmetic.
"""

from __future__ import annotations

from typing import NamedTuple

from mlc.frontend.core.primitives import Effect, Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Atom, Block, Label, Var
from mlc.middle.lazy.points_to import WRITES, PointsTo, effects_of_primitive

_LONGEST = 12
_MOST_PASSES = 8


class _Demand(NamedTuple):
    variables: tuple[Var, ...] = ()
    diverges: bool = False  # afterwards, in silence; the assumption that a recursion starts from


_NOTHING, _EVERYTHING = _Demand(), _Demand((), True)


def evaluate_demanded(main: a.Function, points_to: PointsTo) -> bool:
    analysis = _Analysis(points_to)
    for _ in range(_MOST_PASSES):
        if analysis.visit(main):
            break
    else:
        analysis.give_up_recursion()
    analysis.is_rewriting = True
    analysis.visit(main)
    return analysis.has_rewritten


def _then(first: tuple[Var, ...], rest: _Demand) -> _Demand:
    variables = tuple(dict.fromkeys(first + rest.variables))
    return _Demand(variables[:_LONGEST], rest.diverges and len(variables) <= _LONGEST)


class _Analysis:
    def __init__(self, points_to: PointsTo) -> None:
        self.is_rewriting = False
        self.has_rewritten = False
        self._points_to = points_to
        self._summaries: dict[a.Function | Label, _Demand] = {}
        self._assumed: set[a.Function | Label] = set()  # those that were used before this pass had found them
        self._found: set[a.Function | Label] = set()
        self._is_stable = True
        self._trusts_assumptions = True
        self._labels: set[Label] = set()  # those that can be reached without leaving a Try
        self._loops: set[Label] = set()

    def visit(self, main: a.Function) -> bool:
        """Tells whether all that it assumed has held."""
        self._is_stable, self._assumed, self._found = True, set(), set()
        self._function(main)
        return self._is_stable

    def give_up_recursion(self) -> None:
        self._trusts_assumptions = False

    def _summary(self, owner: a.Function | Label) -> _Demand:
        if owner not in self._found:
            if not self._trusts_assumptions:
                return _NOTHING
            self._assumed.add(owner)
        return self._summaries.get(owner, _EVERYTHING)

    def _record(self, owner: a.Function | Label, demand: _Demand) -> None:
        if self.is_rewriting and self._trusts_assumptions:
            return  # they are settled, and rewriting changes what the code looks like
        self._is_stable &= owner not in self._assumed or demand == self._summaries.get(owner, _EVERYTHING)
        self._summaries[owner] = demand
        self._found.add(owner)

    def _function(self, function: a.Function) -> None:
        outer, self._labels = self._labels, set()
        self._record(function, self._block(function.body))
        self._labels = outer

    # Demands

    def _past(self, effects: int, demand: _Demand) -> _Demand:
        """What is left of it ahead of code with those effects, which may also run for ever."""
        if effects:
            return _NOTHING
        for position, var in enumerate(demand.variables):
            if self._points_to.of_force(var) & WRITES:
                return _Demand(demand.variables[:position])
        return demand

    def _without(self, bound: list[Var], demand: _Demand) -> _Demand:
        for var in bound:
            if var in demand.variables:
                position = demand.variables.index(var)
                later = _Demand(demand.variables[position + 1 :], demand.diverges)
                demand = _then(demand.variables[:position], self._past(self._points_to.of_force(var), later))
        return demand

    def _can_lead(self, var: Var, variables: list[Var], diverges: bool) -> bool:
        if variables and variables[0] is var:
            return True
        if not diverges and var not in variables:
            return False
        before = variables[: variables.index(var)] if var in variables else variables
        return not self._points_to.of_force(var) & WRITES and not any(map(self._points_to.of_force, before))

    def _either(self, first: _Demand, second: _Demand) -> _Demand:
        if first == second:
            return first
        sides = [(list(each.variables), each.diverges) for each in (first, second)]
        common: list[Var] = []
        for var in dict.fromkeys(first.variables + second.variables):
            if all(self._can_lead(var, *side) for side in sides):
                common.append(var)
                sides = [([each for each in variables if each is not var], diverges) for variables, diverges in sides]
        is_silent = all(diverges and not any(map(self._points_to.of_force, variables)) for variables, diverges in sides)
        return _then(tuple(common), _Demand((), is_silent))

    def _given(self, summary: _Demand, parameters: list[Var], arguments: list[Atom]) -> _Demand:
        passed = dict(zip(parameters, arguments, strict=True))
        atoms = [passed.get(var, var) for var in summary.variables]
        variables = [atom for atom in atoms if isinstance(atom, Var) and self._points_to.may_be_thunk(atom)]
        return _Demand(tuple(dict.fromkeys(variables)), summary.diverges)

    # Code

    def _block(self, block: Block) -> _Demand:
        for statement in block.statements:
            if isinstance(statement, a.Functions):
                for function in statement.functions:
                    self._function(function)
            elif isinstance(statement, a.Join):
                self._record(statement.label, self._block(statement.body))
                self._labels.add(statement.label)
        out: list[a.Statement] = []  # backwards
        demand = self._ending(block.ending, out)
        for statement in reversed(block.statements):
            demand = self._statement(statement, demand, out)
        if self.is_rewriting:
            block.statements = out[::-1]
        return demand

    def _ending(self, ending: a.Ending, out: list[a.Statement]) -> _Demand:
        if isinstance(ending, a.Switch):
            demand, *others = map(self._block, a.arms(ending))
            for other in others:
                demand = self._either(demand, other)
            return demand
        if isinstance(ending, a.Try):
            outer, self._labels = self._labels, set()
            self._block(ending.body)
            self._labels = outer
            self._block(ending.handler)
        elif isinstance(ending, a.Loop):
            self._labels.add(ending.label)
            self._loops.add(ending.label)
            self._record(ending.label, self._block(ending.body))
        if not isinstance(ending, a.Jump | a.Loop) or ending.label not in self._labels:
            return _NOTHING
        summary, parameters = self._summary(ending.label), ending.label.parameters
        demand = self._given(summary, parameters, ending.arguments)
        if ending.label in self._loops:
            ending.arguments = self._force_arguments(summary, parameters, ending.arguments, out)
        return demand

    def _statement(self, statement: a.Statement, after: _Demand, out: list[a.Statement]) -> _Demand:
        thunk = a.lone_thunk(statement)
        if thunk and thunk.name in after.variables:
            return self._demanded_thunk(statement, thunk, after, out)
        out.append(statement)
        if isinstance(statement, a.Join):
            return after
        after = self._without(a.outputs(statement), after)
        if isinstance(statement, a.Call):
            after = self._past(self._points_to.of_call(statement), after)
            if not (callee := self._points_to.callee(statement)):
                return after
            summary = self._summary(callee)
            demand = self._given(summary, callee.parameters, statement.arguments)
            if not a.escapes(callee):
                statement.arguments = self._force_arguments(summary, callee.parameters, statement.arguments, out)
            return demand if demand.diverges else _then(demand.variables, after)
        if not isinstance(statement, a.Prim):
            return after
        if statement.op is Op.FORCE:
            [var] = statement.operands
            return _then((var,), after) if isinstance(var, Var) and self._points_to.may_be_thunk(var) else after
        effects = effects_of_primitive(statement.op)
        return self._past(effects, after) if effects or statement.op.effect is Effect.READS else after

    def _demanded_thunk(
        self, statement: a.Statement, thunk: a.Function, after: _Demand, out: list[a.Statement]
    ) -> _Demand:
        position = after.variables.index(thunk.name)
        before, later = after.variables[:position], _Demand(after.variables[position + 1 :], after.diverges)
        own = self._summary(thunk)
        if self.is_rewriting:
            self.has_rewritten = True
            out += a.evaluate_at_once(thunk), statement
            out += [a.force(var) for var in reversed(before)]
        else:
            out.append(statement)
        rest = _EVERYTHING if own.diverges else self._past(self._points_to.of_function(thunk), later)
        return _then(before + own.variables, rest)

    def _force_arguments(
        self, summary: _Demand, parameters: list[Var], arguments: list[Atom], out: list[a.Statement]
    ) -> list[Atom]:
        """So that the parameters are known to be evaluated, and numbers can be passed unboxed."""
        if not self.is_rewriting:
            return arguments
        wanted = list(self._given(summary, parameters, arguments).variables)
        while wanted and wanted[-1] not in arguments:
            wanted.pop()
        forces = {var: a.force(var) for var in wanted}
        out += reversed(forces.values())
        self.has_rewritten |= bool(forces)
        return [forces[each].target if isinstance(each, Var) and each in forces else each for each in arguments]
