"""Reshapes functions that call themselves, so that fewer of them do, and more of them can be inlined.

A self tail call becomes a jump:

    let rec gcd a b =                         =>    let gcd a0 b0 = loop again(a, b) from (a0, b0)
      if b = 0 then a else gcd b (a mod b)            if b = 0 then a else goto again(b, a mod b)

So does a self call under a constructor (tail recursion modulo cons), by filling in the cell that was made last:

    let rec copy l =             =>    let copy l0 = let head = _ :: _ in loop again(l, last) from (l0, head)
      match l with                       match l with
      | [] -> []                         | [] -> last.tail <- []; head.tail
      | x :: r -> x :: copy r            | x :: r -> let cell = x :: _ in last.tail <- cell; goto again(r, cell)

Input:     the program, with its occurrence counts up to date.
Output:    the same, changed in place; the counts are then out of date.
Invariant: a recursion that would fill the stack still raises Stack_overflow.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mlc.frontend.core.exceptions import STACK_OVERFLOW
from mlc.frontend.core.ir import FLAT_TAG, Kind
from mlc.frontend.core.primitives import Effect, Op
from mlc.middle.anf import ir as a
from mlc.middle.anf.ir import Block, Label, Var


def loop_tail_calls(main: a.Function) -> bool:
    """Makes loops of self tail calls, and takes fixed function arguments out of the recursion that is left."""
    changed = False
    for function in _self_recursive(main):
        sites = [(block, call) for block, call in a.tail_calls(function) if _is_self_call(call, function)]
        if sites:
            _make_loop(function, sites)
        looped = {call for _, call in sites}
        others = [call for call in function.own_calls or () if call not in looped]
        changed |= bool(others and _fix_function_arguments(function, others)) or bool(sites)
    return changed


def loop_under_constructors(main: a.Function) -> bool:
    """Tail recursion modulo cons: `x :: self rest` makes the cell first, and a loop then fills in its tail."""
    changed = False
    for function in _self_recursive(main):
        if function.own_calls and not a.tail_calls(function):
            sites = [site for block in a.blocks(function.body, a.Try) if (site := _wrapped_call(block, function))]
            if len(sites) == len(function.own_calls) and len({hole for _, _, _, hole in sites}) == 1:
                _fill_holes(function, sites)
                changed = True
    return changed


def _self_recursive(main: a.Function) -> Iterator[a.Function]:
    for group in list(a.groups(main)):
        if group.recursive:
            yield from group.functions


def _is_self_call(call: a.Call, function: a.Function) -> bool:
    return call.function is function.name and len(call.arguments) == len(function.parameters)


def _varying(function: a.Function, calls: Sequence[a.Call]) -> list[int]:
    return [
        position
        for position, parameter in enumerate(function.parameters)
        if any(call.arguments[position] is not parameter for call in calls)
    ]


def _hand_over(function: a.Function, positions: list[int]) -> tuple[list[Var], list[a.Atom]]:
    """Frees these parameters to be bound by something inside, and gives them with the ones that replace them."""
    old = [function.parameters[position] for position in positions]
    for position in positions:
        function.parameters[position] = a.fresh(function.parameters[position])
    return old, [function.parameters[position] for position in positions]


def _make_loop(function: a.Function, sites: list[tuple[Block, a.Call]]) -> None:
    varying = _varying(function, [call for _, call in sites])
    parameters, arguments = _hand_over(function, varying)
    label = Label("again", parameters)
    for block, call in sites:
        block.statements.pop()
        block.ending = a.Jump(label, [call.arguments[position] for position in varying])
    function.body = Block([], a.Loop(label, arguments, function.body))


def _is_function(var: Var) -> bool:
    return Kind.FUNCTION in (var.kind, var.eventual)


def _fix_function_arguments(function: a.Function, calls: list[a.Call]) -> bool:
    """`let rec map f l` becomes `let map f l = let rec map l = ... in map l`, which inlining specialises."""
    varying = _varying(function, calls)
    passed = [i for i, each in enumerate(function.parameters) if i in varying or not _is_function(each)]
    if len(passed) in (0, len(function.parameters)):
        return False
    parameters, arguments = _hand_over(function, passed)
    inner = a.Function(a.fresh(function.name), parameters, function.body, function.result)
    for call in calls:
        call.function, call.arguments = inner.name, [call.arguments[position] for position in passed]
    function.result = Label("return", [a.fresh(inner.result.parameters[0])])
    start = a.Call(a.fresh(inner.result.parameters[0]), inner.name, arguments)
    function.body = Block([a.Functions([inner], True), start], a.Jump(function.result, [start.target]))
    return True


def _wrapped_call(block: Block, function: a.Function) -> tuple[Block, a.Call, a.Prim, int] | None:
    """The self call whose result the block only puts in a new cell to return, that cell, and the field."""
    ending = block.ending
    if not isinstance(ending, a.Jump) or ending.label is not function.result or not block.statements:
        return None
    cell = block.statements[-1]
    if not isinstance(cell, a.Prim) or cell.op is not Op.BLOCK or cell.index == FLAT_TAG:
        return None
    for statement in reversed(block.statements):
        if isinstance(statement, a.Call):
            result = statement.target
            fits = _is_self_call(statement, function) and result.uses == 1 and cell.target is ending.arguments[0]
            return (block, statement, cell, cell.operands.index(result)) if fits and result in cell.operands else None
        if not isinstance(statement, a.Prim):
            return None
        if statement.op.effect is not Effect.PURE or statement.op.raises:
            return None
    return None


def _fill_holes(function: a.Function, sites: list[tuple[Block, a.Call, a.Prim, int]]) -> None:
    hole = sites[0][3]
    varying = _varying(function, [call for _, call, _, _ in sites])
    parameters, arguments = _hand_over(function, varying)
    head, last, room = Var("head", Kind.POINTER), Var("last", Kind.POINTER), Var("room", Kind.INT)
    label = Label("again", [*parameters, last, room])
    done = Label("done", [Var("last", Kind.POINTER), Var("tail", Kind.POINTER)])
    for block, call, cell, _ in sites:
        block.statements.remove(call)
        cell.op, cell.operands[hole], cell.target.origin = Op.MUTABLE_BLOCK, 0, None
        left = Var("room", Kind.INT)
        block.statements += (
            a.Prim(Var("t", Kind.INT), Op.SET_FIELD, [last, cell.target], hole),
            a.Prim(left, Op.SUB, [room, 1]),
        )
        again = a.Jump(label, [*(call.arguments[position] for position in varying), cell.target, left])
        block.ending = a.if_else(left, Block([], again), Block([], a.Raise(STACK_OVERFLOW)))
    for block in a.blocks(function.body):
        if isinstance(block.ending, a.Jump) and block.ending.label is function.result:
            block.ending = a.Jump(done, [last, *block.ending.arguments])
    limit, result = Var("room", Kind.INT), Var("result", Kind.POINTER)
    finish: list[a.Statement] = [
        a.Prim(Var("t", Kind.INT), Op.SET_FIELD, [*done.parameters], hole),
        a.Prim(result, Op.MUTABLE_FIELD, [head], hole),
    ]
    start: list[a.Statement] = [
        a.Prim(head, Op.MUTABLE_BLOCK, [0] * (hole + 1)),
        a.Prim(limit, Op.RECURSION_LIMIT, []),
        a.Join(done, Block(finish, a.Jump(function.result, [result]))),
    ]
    function.body = Block(start, a.Loop(label, [*arguments, head, limit], function.body))
