"""Occurrence analysis: counts the uses of each name, going backwards and removing dead code on the way.

    let a = x + 1 in    =>    let a = x + 1 in    (* a is used twice *)
    let b = a * 2 in
    let c = x / y in          let c = x / y in    (* unused, but it may raise *)
    a + a                     a + a

Input:     a function.
Output:    the same, with the counts on its variables and the sizes on its functions up to date.
Invariant: each group of functions is one strongly connected component, and `recursive` is exact.
"""

from __future__ import annotations

from collections import defaultdict

from mlc.frontend.core.primitives import PROJECTIONS, Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Atom, Block, Var
from mlc.middle.base.scc import components

_FEW_MEMBERS = 16  # of a recursive group; in a larger one it is quicker to count each function's uses apart


def analyse_occurrences(function: a.Function) -> a.Function:
    _Occurrences().function(function)
    return function


class _Occurrences:
    def __init__(self) -> None:
        self._uses: defaultdict[Var, int] = defaultdict(int)
        self._projections: defaultdict[Atom, int] = defaultdict(int)
        self._calls: defaultdict[Atom, list[a.Call]] = defaultdict(list)
        self._callers: dict[Atom, a.Function | None] = {}
        self._current: a.Function | None = None
        self._reached: set[a.Label] = set()
        self._size = 0
        self._loops = 0
        self._thunks = 0

    def function(self, function: a.Function) -> None:
        size, loops, thunks = self._size, self._loops, self._thunks
        function.caller = self._callers.get(function.name)
        outer, self._current = self._current, None if function.is_thunk else function
        self._block(function.body)
        self._current = outer
        self._record(function.parameters)
        function.size, function.has_loop = self._size - size, self._loops > loops
        function.has_thunk = self._thunks > thunks
        if function.is_thunk:
            self._thunks += 1

    def _use(self, atoms: list[Atom]) -> None:
        uses = self._uses
        for atom in atoms:
            if type(atom) is Var:
                uses[atom] += 1

    def _record(self, variables: list[Var]) -> None:
        for var in variables:
            var.uses, var.projections = self._uses[var], self._projections[var]

    def _block(self, block: Block) -> None:
        ending = block.ending
        for arm in a.arms(ending):
            self._block(arm)
        self._use(a.inputs(ending))
        if isinstance(ending, a.Jump):
            self._reached.add(ending.label)
        elif isinstance(ending, a.Switch):
            self._size += len(ending.cases)
            self._projections[ending.subject] += 1
        else:
            self._size += 1
            if isinstance(ending, a.Loop):
                self._loops += 1
            self._record(a.outputs(ending))
        kept: list[a.Statement] = []
        for statement in reversed(block.statements):
            if isinstance(statement, a.Prim):
                uses = statement.target.uses = self._uses.get(statement.target, 0)
                if not uses and statement.op.droppable:
                    continue
                self._use(statement.operands)
                if statement.op is not Op.CAST:
                    self._size += 1 + len(statement.operands) // 4
                if statement.op in PROJECTIONS:
                    self._projections[statement.operands[0]] += 1
            elif isinstance(statement, a.Call):
                self._record([statement.target])
                self._use(a.inputs(statement))
                self._calls[statement.function].append(statement)
                self._callers[statement.function] = self._current
                self._size += 2
            elif isinstance(statement, a.Join):
                if statement.label not in self._reached:
                    continue
                self._block(statement.body)
                self._record(statement.label.parameters)
            else:
                kept += reversed(self._group(statement))
                continue
            kept.append(statement)
        kept.reverse()
        block.statements = kept

    def _group(self, group: a.Functions) -> list[a.Functions]:
        uses, members = self._uses, {function.name: function for function in group.functions}
        mentions: dict[a.Function, list[a.Function]] = {}
        pending = [function for function in group.functions if uses[function.name]]
        while pending:
            function = pending.pop()
            if function not in mentions:
                name = function.name
                own_uses, own_calls = uses[name], len(self._calls[name])
                mentions[function] = self._mentions(function, members)
                self._size += 2
                pending += mentions[function]
                calls = _saturated(self._calls[name][own_calls:], function)
                function.own_calls = calls if len(calls) == uses[name] - own_uses else None
        for function in mentions:
            function.name.uses = uses[function.name]
            function.name.calls = _saturated(self._calls[function.name], function)
        parts = components(mentions) if len(mentions) > 1 else [[each] for each in mentions]
        return [a.Functions(part, len(part) > 1 or part[0] in mentions[part[0]]) for part in parts]

    def _mentions(self, function: a.Function, members: dict[Var, a.Function]) -> list[a.Function]:
        """Analyses it, and gives the members of its group that it uses."""
        uses = self._uses
        if len(members) <= _FEW_MEMBERS:
            before = [uses[name] for name in members]
            self.function(function)
            return [each for each, old in zip(members.values(), before, strict=True) if uses[each.name] > old]
        own: defaultdict[Var, int] = defaultdict(int)
        self._uses = own
        self.function(function)
        self._uses = uses
        for var, count in own.items():
            uses[var] += count
        return [members[var] for var, count in own.items() if count and var in members]


def _saturated(calls: list[a.Call], function: a.Function) -> list[a.Call]:
    return [call for call in calls if len(call.arguments) == len(function.parameters)]
