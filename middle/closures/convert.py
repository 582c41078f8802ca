"""Closure conversion, with lambda lifting for the functions that are only called directly.

    let plus n = fun x -> x + n   =>    function plus(n)
                                          f = closure(&inner, n)
                                          return(f)
                                        closure code inner(closure, x)
                                          n = field/1(closure)
                                          t = add(x, n)
                                          return(t)

Input:     the program, with its occurrence counts up to date.
Output:    a list of closed functions, main first.

What top-level functions need is global, so they capture nothing, and their closures are static. Other data is not,
since a global is never collected: it could keep the whole of a stream alive.
A function that is only called directly takes what it captures as extra arguments, unless that is too many.
Any other has a flat closure: its code, then what it captures. So has every thunk.

A closure is read at each use, so that only it is kept across a call. In a lazy program, and in a thunk, it is instead
read whole on entry, so that it does not keep the head of a list that the code is walking.
"""

from __future__ import annotations

from typing import NamedTuple

from mlc.frontend.core.ir import SCALARS, Kind
from mlc.frontend.core.primitives import Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.free_variables import free_variables
from mlc.middle.anf.ir import Atom, Var
from mlc.middle.closures.entry_points import separate_entries
from mlc.middle.lazy.selector_thunks import mark_selectors

_MOST_ARGUMENTS = 9
_MOST_PASSED_AROUND = 4  # by a recursive function, which saves each of them across its calls


class _Plan(NamedTuple):
    function: a.Function
    captured: list[Var]
    has_closure: bool  # made at run time


def convert_closures(main: a.Function, is_lazy: bool, makes_static: bool) -> list[a.Function]:
    separate_entries(main)
    free = free_variables(main)
    captured, lasting = {var for variables in free.values() for var in variables}, _needed_at_top_level(free)
    for block in a.blocks(main.body, a.Loop):
        for node in a.nodes(block):
            if isinstance(node, a.Functions):
                for thunk in (each for each in node.functions if each.is_thunk):
                    thunk.name.is_global = thunk.name in lasting and thunk.name in captured
            elif not isinstance(node, a.Loop):
                for var in a.outputs(node):
                    is_mutable = isinstance(node, a.Prim) and node.op is Op.COPY  # so a closure cannot copy it
                    is_small = makes_static and var.kind in SCALARS
                    var.is_global = var in captured and (var in lasting or is_small or is_mutable)
    plans: dict[Var, _Plan] = {}
    for group in a.groups(main):
        _plan(group, free, plans)
    functions = a.all_functions(main)
    main.generic = True  # the runtime calls it as it would a closure
    if is_lazy:
        mark_selectors({plan.function: plan.captured for plan in plans.values()}, functions)
    for function in functions:
        _Converter(plans.get(function.name) or _Plan(main, [], False), plans, is_lazy or function.is_thunk).convert()
    return functions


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
    """A thunk in a recursive group is to the others like any captured value, and captures only what it uses."""
    thunks = [function for function in group.functions if function.is_thunk]
    functions = [function for function in group.functions if not function.is_thunk]
    if functions:
        outer = _captures(functions, free, plans)
        room = _MOST_ARGUMENTS - max(len(function.parameters) for function in functions)
        too_many = len(outer) > max(1, min(room, _MOST_PASSED_AROUND) if group.recursive else room)
        closures = [function.name for function in functions if outer and (function.generic or too_many)]
        for function in functions:
            others = [name for name in closures if name is not function.name]
            plans[function.name] = _Plan(function, [*outer, *others], len(others) < len(closures))
    for thunk in thunks:
        plans[thunk.name] = _Plan(thunk, _captures([thunk], free, plans), True)


def _captures(
    functions: list[a.Function], free: dict[a.Function, dict[Var, None]], plans: dict[Var, _Plan]
) -> list[Var]:
    outer: dict[Var, None] = {}
    for function in functions:
        for var in free[function]:
            if var in plans and not plans[var].has_closure:
                outer |= dict.fromkeys(plans[var].captured)
            elif not var.is_global:
                outer[var] = None
    members = {function.name for function in functions}
    return [var for var in outer if var not in members]


class _Converter:
    def __init__(self, plan: _Plan, plans: dict[Var, _Plan], reads_on_entry: bool) -> None:
        self._plans = plans
        self._function = function = plan.function
        self._closure = Var("closure", Kind.POINTER)
        self._fields: dict[Var, int] = {}
        self._out: list[a.Statement] = []
        self._entry: list[a.Statement] = []
        if plan.has_closure:
            self._fields = {var: index for index, var in enumerate(plan.captured, 1)}
            self._renamed = {function.name: self._closure}
            if function.is_thunk:
                self._renamed[function.name] = itself = Var(function.name.name)
                self._entry.append(a.Prim(itself, Op.TAG_THUNK, [self._closure]))
                self._entry.append(a.Prim(Var("t", Kind.INT), Op.PUSH_UPDATE, [self._closure], 1 + len(plan.captured)))
            while reads_on_entry and self._fields:
                var, index = self._fields.popitem()
                self._renamed[var] = a.fresh(var)
                self._entry.append(a.Prim(self._renamed[var], Op.FIELD, [self._closure], index))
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
            a.replace_inputs(block.ending, self._atoms(a.inputs(block.ending)))
            block.statements = self._out
        self._function.body.statements[:0] = self._entry

    def _atoms(self, atoms: list[Atom]) -> list[Atom]:
        return [self._atom(atom) for atom in atoms]

    def _atom(self, atom: Atom) -> Atom:
        if not isinstance(atom, Var):
            return atom
        if atom in self._fields:
            self._out.append(read := a.Prim(a.fresh(atom), Op.FIELD, [self._closure], self._fields[atom]))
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
                block = name
                if plan.function.is_thunk and unmade.intersection(plan.captured):
                    patches.append(a.Prim(block := Var(name.name, Kind.POINTER), Op.UNTAG_THUNK, [name]))
                for index, var in enumerate(plan.captured, 1):
                    if var in unmade:
                        patches.append(a.Prim(Var("t", Kind.INT), Op.SET_FIELD, [block, var], index))
                if plan.function.generic:
                    self._out.append(make_closure(name, plan.function, fields))
                else:
                    self._out.append(a.Prim(name, Op.MUTABLE_BLOCK, [0, *fields]))
                unmade.remove(name)
        self._out += patches


def make_closure(name: Var, function: a.Function, captured: list[Atom]) -> a.Prim:
    return a.Prim(name, Op.CLOSURE, [a.Code(function), *captured])
