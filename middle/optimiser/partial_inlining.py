"""Partial inlining: copies the small cases of a function that walks a tree to where it calls itself.

    let rec eval = function                 let rec eval = function
      | Number n -> n                 =>      | Number n -> n
      | Negate a -> - eval a                  | Negate a -> - (match a with Number n -> n | _ -> eval a)
      | ...                                   | ...

Half of a tree's nodes are leaves, and those now cost no call. Each copy also has its own tests, which the processor
predicts better than one that all nodes share.

Input:     the program, with its occurrence counts up to date.
Output:    the same, changed in place.
Invariant: what runs before a copy falls back on the call has no effect, so it may run again.
"""

from __future__ import annotations

from typing import Any

from mlc.frontend.core.primitives import PROJECTIONS
from mlc.middle.anf import ir as a
from mlc.middle.anf.casts import cast

_FEWEST_CASES = 6  # fewer are told apart so quickly that the copies would gain little
_LARGEST_CASE = 10  # nodes
_MOST_GROWTH = 1000  # nodes, in one function

Environment = dict[Any, Any]  # variables and labels, to their copies


def inline_small_cases(main: a.Function) -> bool:
    walkers = [each for each in a.all_functions(main) if each.own_calls and _is_walker(each)]
    changed = [each for each in walkers if _Inliner(each).inline()]
    return bool(changed)


def _start(function: a.Function) -> a.Block:
    """Its body, inside the loop that its tail calls have become."""
    body = function.body
    return body.ending.body if isinstance(body.ending, a.Loop) and not body.statements else body


def _is_test(block: a.Block) -> bool:
    is_pure = all(isinstance(each, a.Prim) and each.op in PROJECTIONS for each in block.statements)
    return is_pure and isinstance(block.ending, a.Switch)


def _count_cases(block: a.Block) -> int:
    return sum(map(_count_cases, a.arms(block.ending))) if _is_test(block) else 1


def _is_walker(function: a.Function) -> bool:
    return not function.is_vast and _count_cases(_start(function)) >= _FEWEST_CASES


class _Inliner:
    def __init__(self, function: a.Function) -> None:
        self._function = function
        self._small: dict[a.Block, tuple[int, int]] = {}  # each small case's size, and its number of calls
        self._find_small(_start(function))

    def _find_small(self, block: a.Block) -> None:
        if _is_test(block):
            for arm in a.arms(block.ending):
                self._find_small(arm)
            return
        nodes = [node for each in a.blocks(block) for node in a.nodes(each)]
        calls = [node for node in nodes if isinstance(node, a.Call)]
        labels = {self._function.result, *(node.label for node in nodes if isinstance(node, a.Join | a.Loop))}
        if len(nodes) > _LARGEST_CASE or any(isinstance(node, a.Functions | a.Try | a.Raise) for node in nodes):
            return
        is_closed = all(node.label in labels for node in nodes if isinstance(node, a.Jump))
        if is_closed and len(calls) <= 1 and all(each.function is self._function.name for each in calls):
            self._small[block] = len(nodes), len(calls)

    def inline(self) -> bool:
        """A case with a call of its own is copied too if there is room, and that call then gets the others."""
        function = self._function
        tail_calls = {call for _, call in a.tail_calls(function)}
        calls = set(function.own_calls or ()) - tail_calls
        leaves = sum(size for size, inner in self._small.values() if not inner)
        branches = sum(size + leaves for size, inner in self._small.values() if inner)
        if not leaves or not calls or leaves * len(calls) > _MOST_GROWTH:
            return False
        depth = 1 if (leaves + branches) * len(calls) <= _MOST_GROWTH else 0
        sites = [(block, each) for block in a.blocks(function.body) for each in block.statements if each in calls]
        copies = [self._instead_of(call, depth) for _, call in sites if isinstance(call, a.Call)]
        for (block, call), copy in reversed(list(zip(sites, copies, strict=True))):
            _splice(block, block.statements.index(call), *copy)
        return bool(sites)

    def _instead_of(self, call: a.Call, depth: int) -> tuple[a.Label, a.Block]:
        """Code that passes the call's result to the label."""
        function, block = self._function, a.Block()
        result, other_cases = a.Label("join", [call.target]), a.Label("other_cases", [])
        env: Environment = {function.result: result}
        for parameter, argument in zip(function.parameters, call.arguments, strict=True):
            env[parameter] = cast(argument, parameter.kind, block.statements)
        if isinstance(loop := function.body.ending, a.Loop) and _start(function) is loop.body:
            for parameter, argument in zip(loop.label.parameters, _renamed(loop.arguments, env), strict=True):
                env[parameter] = cast(argument, parameter.kind, block.statements)
        whole = a.Call(a.fresh(call.target), call.function, call.arguments, ancestry=call.ancestry)
        block.statements.append(a.Join(other_cases, a.Block([whole], a.Jump(result, [whole.target]))))
        front = self._front(_start(function), env, other_cases, depth)
        assert front is not None
        return result, a.Block(block.statements + front.statements, front.ending)

    def _front(self, block: a.Block, env: Environment, other_cases: a.Label, depth: int) -> a.Block | None:
        """A copy of the tests that lead to small cases, and of those. None if there is none."""
        if block in self._small:
            return self._copy(block, env, depth) if self._small[block][1] <= depth else None
        if not _is_test(block) or not isinstance(switch := block.ending, a.Switch):
            return None
        statements = [self._copy_statement(each, env, depth) for each in block.statements]
        *arms, default = [self._front(arm, env, other_cases, depth) for arm in a.arms(switch)]
        if default is None and not any(arms):
            return None
        cases = [
            (number, arm or a.Block([], a.Jump(other_cases, [])))
            for (number, _), arm in zip(switch.cases, arms, strict=True)
            if arm or default
        ]
        [subject] = _renamed([switch.subject], env)
        return a.Block(statements, a.Switch(subject, cases, default or a.Block([], a.Jump(other_cases, []))))

    def _copy(self, block: a.Block, env: Environment, depth: int) -> a.Block:
        copy, ending = a.Block([self._copy_statement(each, env, depth) for each in block.statements]), block.ending
        inputs = _renamed(a.inputs(ending), env)
        if isinstance(ending, a.Switch):
            cases = [(number, self._copy(arm, env, depth)) for number, arm in ending.cases]
            copy.ending = a.Switch(inputs[0], cases, self._copy(ending.default, env, depth))
        elif isinstance(ending, a.Loop):
            copy.ending = a.Loop(_new_label(ending.label, env), inputs, self._copy(ending.body, env, depth))
        else:
            assert isinstance(ending, a.Jump)
            copy.ending = a.Jump(env[ending.label], inputs)
        for position, statement in enumerate(copy.statements):
            if isinstance(statement, a.Call):
                _splice(copy, position, *self._instead_of(statement, depth - 1))
                break
        return copy

    def _copy_statement(self, statement: a.Statement, env: Environment, depth: int) -> a.Statement:
        if isinstance(statement, a.Join):
            return a.Join(_new_label(statement.label, env), self._copy(statement.body, env, depth))
        assert isinstance(statement, a.Prim | a.Call)
        inputs, target = _renamed(a.inputs(statement), env), a.fresh(statement.target)
        env[statement.target] = target
        if isinstance(statement, a.Prim):
            return a.Prim(target, statement.op, inputs, statement.index)
        return a.Call(target, inputs[0], inputs[1:], ancestry=statement.ancestry)


def _renamed(atoms: list[a.Atom], env: Environment) -> list[a.Atom]:
    return [env.get(atom, atom) if isinstance(atom, a.Var) else atom for atom in atoms]


def _new_label(label: a.Label, env: Environment) -> a.Label:
    copy = env[label] = a.Label(label.name, list(map(a.fresh, label.parameters)))
    env.update(zip(label.parameters, copy.parameters, strict=True))
    return copy


def _splice(block: a.Block, position: int, result: a.Label, code: a.Block) -> None:
    """Puts the code in place of one statement. What follows that becomes the join point `result`."""
    rest = a.Block(block.statements[position + 1 :], block.ending)
    block.statements[position:] = [a.Join(result, rest), *code.statements]
    block.ending = code.ending
