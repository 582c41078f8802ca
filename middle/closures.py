"""Closure conversion.

Input:     the program, fresh from the census.
Output:    a list of closed functions, main first.

What top-level functions need is global, so they capture nothing, and their closures are static. Other data is not,
since a global is never collected: it could keep the whole of a stream alive.
A function that is only called directly takes what it captures as extra arguments, unless that is too many.
Any other has a flat closure: its code, then what it captures.
"""

from __future__ import annotations

from dataclasses import dataclass

from mlc.frontend.core import Kind
from mlc.middle import anf as a
from mlc.middle.anf import Atom, Var
from mlc.middle.entries import separate_entries

_MOST_ARGUMENTS = 9
_MOST_PASSED_AROUND = 4  # by a recursive function, which saves each of them across its calls
_FLAT_KINDS = (Kind.INT, Kind.FLOAT, Kind.INT64, Kind.STRING)


@dataclass(slots=True)
class _Plan:
    function: a.Function
    captured: list[Var]
    has_closure: bool  # made at run time


def convert_closures(main: a.Function) -> list[a.Function]:
    separate_entries(main)
    free: dict[a.Function, dict[Var, None]] = {}
    _find_free(main, free)
    captured, lasting = {var for variables in free.values() for var in variables}, _needed_at_top_level(free)
    for block in a.blocks(main.body, a.Loop):
        for node in a.nodes(block):
            if not isinstance(node, a.Functions | a.Loop):
                for var in a.outputs(node):
                    is_cell = isinstance(node, a.Prim) and node.name == "copy"  # it may be assigned, and so be shared
                    var.is_global = var in captured and (var in lasting or var.kind in _FLAT_KINDS or is_cell)
    plans: dict[Var, _Plan] = {}
    for group in a.groups(main):
        _plan(group, free, plans)
    functions = a.all_functions(main)
    main.generic = True  # the runtime calls it as it would a closure
    for function in functions:
        _Converter(plans.get(function.name) or _Plan(main, [], False), plans).convert()
    return functions


def _find_free(function: a.Function, free: dict[a.Function, dict[Var, None]]) -> dict[Var, None]:
    used: dict[Var, None] = {}
    bound = set(function.parameters)
    for block in a.blocks(function.body):
        for node in a.nodes(block):
            bound.update(a.outputs(node))
            for atom in a.inputs(node):
                if isinstance(atom, Var):
                    used[atom] = None
            if isinstance(node, a.Functions):
                for inner in node.functions:
                    used |= _find_free(inner, free)
    free[function] = {var: None for var in used if var not in bound}
    return free[function]


def _needed_at_top_level(free: dict[a.Function, dict[Var, None]]) -> set[Var]:
    by_name = {function.name: variables for function, variables in free.items()}
    needed = {function.name for function in free if function.is_top_level}
    pending = list(needed)
    while pending:
        found = by_name.get(pending.pop(), {}).keys() - needed
        needed |= found
        pending += found
    return needed


def _plan(group: a.Functions, free: dict[a.Function, dict[Var, None]], plans: dict[Var, _Plan]) -> None:
    members = {function.name for function in group.functions}
    outer: dict[Var, None] = {}
    for function in group.functions:
        for var in free[function]:
            if var in plans and not plans[var].has_closure:
                outer |= dict.fromkeys(plans[var].captured)
            elif not var.is_global and var not in members:
                outer[var] = None
    room = _MOST_ARGUMENTS - max(len(function.parameters) for function in group.functions)
    too_many = len(outer) > max(1, min(room, _MOST_PASSED_AROUND) if group.recursive else room)
    closures = [function.name for function in group.functions if outer and (function.generic or too_many)]
    for function in group.functions:
        others = [name for name in closures if name is not function.name]
        plans[function.name] = _Plan(function, [*outer, *others], len(others) < len(closures))


class _Converter:
    def __init__(self, plan: _Plan, plans: dict[Var, _Plan]) -> None:
        self._plans = plans
        self._function = function = plan.function
        self._closure = Var("closure", Kind.POINTER)
        self._fields: dict[Var, int] = {}
        self._out: list[a.Statement] = []
        if plan.has_closure:
            self._fields = {var: index for index, var in enumerate(plan.captured, 1)}
            self._renamed = {function.name: self._closure}
        else:
            self._renamed = {var: a.fresh(var) for var in plan.captured}
        if plan.has_closure or function.generic:
            function.parameters = [self._closure, *function.parameters]
        else:
            function.parameters = [*function.parameters, *self._renamed.values()]

    def convert(self) -> None:
        for block in a.blocks(self._function.body):
            self._out = []
            for statement in block.statements:
                if isinstance(statement, a.Functions):
                    self._allocate([self._plans[each.name] for each in statement.functions])
                    continue
                if isinstance(statement, a.Prim):
                    statement.operands = self._atoms(statement.operands)
                elif isinstance(statement, a.Call):
                    self._call(statement)
                self._out.append(statement)
            match block.ending:
                case a.Jump() | a.Loop():
                    block.ending.arguments = self._atoms(block.ending.arguments)
                case a.Switch():
                    block.ending.subject = self._atom(block.ending.subject)
                case a.Raise():
                    block.ending.exception = self._atom(block.ending.exception)
            block.statements = self._out

    def _atoms(self, atoms: list[Atom]) -> list[Atom]:
        return [self._atom(atom) for atom in atoms]

    def _atom(self, atom: Atom) -> Atom:
        if not isinstance(atom, Var):
            return atom
        if atom in self._fields:  # read at each use, so that only the closure is kept across a call
            self._out.append(read := a.Prim(a.fresh(atom), "field", [self._closure], self._fields[atom]))
            return read.target
        if atom in self._plans and not self._plans[atom].has_closure:
            return a.Code(self._plans[atom].function)
        return self._renamed.get(atom, atom)

    def _call(self, call: a.Call) -> None:
        plan = self._plans.get(call.function) if isinstance(call.function, Var) else None
        if plan is None or plan.function.generic:
            call.function, *call.arguments = self._atoms(a.inputs(call))
        else:
            arguments = a.inputs(call) if plan.has_closure else [*call.arguments, *plan.captured]
            call.direct, call.function, call.arguments = plan.function, 0, self._atoms(arguments)

    def _allocate(self, group: list[_Plan]) -> None:
        """Closures that capture each other are made in turn, and the later ones are then written into the earlier."""
        unmade = {plan.function.name for plan in group if plan.has_closure}
        patches: list[a.Statement] = []
        for plan in group:
            name = plan.function.name
            if plan.has_closure:
                fields = [0 if var in unmade else self._atom(var) for var in plan.captured]
                for index, var in enumerate(plan.captured, 1):
                    if var in unmade:
                        patches.append(a.Prim(Var("t", Kind.INT), "set_field", [name, var], index))
                if plan.function.generic:
                    self._out.append(make_closure(name, plan.function, fields))
                else:
                    self._out.append(a.Prim(name, "mutable_block", [0, *fields]))
                unmade.remove(name)
        self._out += patches


def make_closure(name: Var, function: a.Function, captured: list[Atom]) -> a.Prim:
    return a.Prim(name, "closure", [a.Code(function), *captured])
